import pytest
import sympy as sp

from deriv.errors import DerivError
from deriv.notation.numbers import exact_digits, figures, percent
from deriv.notation.tolerance import read_share, read_tolerance
from deriv.notation.units import parse_unit


def test_a_bound_is_rounded_outwards():
    assert [percent(0.012341, rounding=way) for way in ("down", "nearest", "up")] == ["1.23", "1.23", "1.24"]
    assert (percent(0.0123, rounding="up"), figures(-0.0), figures(1234567)) == ("1.23", "0", "1.23457e+06")


@pytest.mark.parametrize(
    ("value", "digits"), [("59/50", "1.18"), ("250000", "250000"), ("1/10**9", "1e-9"), ("1/3", None)]
)
def test_an_exact_decimal(value, digits):
    assert exact_digits(sp.S(value)) == digits


@pytest.mark.parametrize("text", ["0.002", "0.2%", "0.2 percent", "2 mm/m", 0.002])
def test_a_tolerance_without_a_dimension_is_a_share(text):
    assert read_share(text) == 0.002


def test_a_tolerance_with_a_unit_is_absolute():
    assert read_tolerance("2 mm").size_in(parse_unit("cm")) == sp.Rational(1, 5)
    assert read_tolerance("9 K").size_in(parse_unit("degC")) == 9
    with pytest.raises(DerivError, match="must be a share"):
        read_share("2 mm")
