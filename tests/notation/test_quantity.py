import math
from decimal import Decimal
from fractions import Fraction

import pint
import pytest
import sympy as sp

from deriv.errors import DerivError
from deriv.notation.quantity import last_place, read_quantity
from deriv.notation.units import parse_unit


@pytest.mark.parametrize(
    ("value", "unit", "wanted"),
    [
        ("160°", "deg", 160),
        ("-20°30'", "deg", "-20.5"),
        ("20° 30′ 36″", "deg", "20.51"),
        ("pi/2 rad", "deg", 90),
        ("1450 1/min", "rpm", 1450),
        ("1450/min", "rpm", 1450),
        ("1\N{NO-BREAK SPACE}450 rpm", "rpm", 1450),
        ("100 kgf", "N", "980.665"),
        ("140,5 mm", "mm", "140.5"),
        ("0,450", "mm", "0.45"),
        ("1,450.5", "mm", "1450.5"),
        ("1.450,5", "mm", "1450.5"),
        ("1,450,000", "1", 1450000),
        ("1 in^4", "cm**4", "41.62314256"),
        ("0.6m", "mm", 600),
        ("2.1e5 MPa", "GPa", 210),
        ("2,1·10^5", "1", 210000),
        ("2×10⁻³ m", "mm", 2),
        ("3/4 in", "mm", "19.05"),
        ("1 1/2 in", "mm", "38.1"),
        ("5%", "1", "0.05"),
        ("−3", "mm", -3),
        (0.1, "mm", "0.1"),
        (-1e-7, "mm", "-1e-7"),
        (Decimal("1.5E+3"), "mm", 1500),
        (Fraction(1, 3), "mm", "1/3"),
    ],
)
def test_values_are_exact(value, unit, wanted):
    assert read_quantity(value, parse_unit(unit)) == sp.Rational(wanted)


@pytest.mark.parametrize(
    "value",
    [
        *("1,450", "12,345 mm", "nan", "-inf", "", "mm", "1 2", "1.2.3", "1/0", "1-2", "20°75'", "9**9**9", "5 mm 3"),
        *("1e999999", "__import__('os')", math.nan, math.inf, Decimal("NaN"), True, None, 1j),
    ],
)
def test_refusals(value):
    with pytest.raises(DerivError):
        read_quantity(value, parse_unit("mm"))


def test_pint_quantities_of_any_registry():
    quantity = pint.UnitRegistry().Quantity
    for speed in (quantity(600, "rpm"), quantity(10, "Hz"), quantity(600, "1/min"), quantity(20 * math.pi, "rad/s")):
        assert float(read_quantity(speed, parse_unit("rpm"))) == pytest.approx(600)
    assert read_quantity(quantity(68, "degF"), parse_unit("degC")) == 20
    assert read_quantity(quantity(9, "delta_degF"), parse_unit("K")) == 5
    assert read_quantity(quantity(2, "kN/mm**2"), parse_unit("GPa")) == 2
    assert read_quantity(quantity(2, ""), parse_unit("1")) == 2


@pytest.mark.parametrize(
    ("text", "place"), [("10.60", "0.01"), ("1.5e3", 100), ("2,1·10^5", 10**4), ("20°30'", "1/60")]
)
def test_last_place(text, place):
    assert last_place(text) == sp.Rational(place)


POUND_FORCE, INCH = 0.45359237 * 9.80665, 0.0254


@pytest.mark.parametrize(
    ("typed", "unit", "wanted"),
    [
        ("100 lb", "N", 100 * POUND_FORCE),
        ("100 lb", "kg", 45.359237),
        ("100 ft-lb", "N*m", 1200 * INCH * POUND_FORCE),
        ("100 in-lb", "N*m", 100 * INCH * POUND_FORCE),
        ("2 lb*ft**2", "kg*m**2", 2 * 0.45359237 * 0.3048**2),
        ("10 HP", "W", 5500 * 12 * INCH * POUND_FORCE),
        ("50 PSI", "Pa", 50 * POUND_FORCE / INCH**2),
        ("30 Msi", "Pa", 30e6 * POUND_FORCE / INCH**2),
        ("4000 fpm", "m/s", 20.32),
        ("2 klf", "N/m", 2000 * POUND_FORCE / 0.3048),
        ("5 mils", "mm", 0.127),
        ("500 microstrain", "1", 5e-4),
        ('6"', "mm", 152.4),
        ("5'6\"", "mm", 1676.4),
        ("1-1/2 in", "mm", 38.1),
        ("2 101/128 in", "in", 2 + 101 / 128),
        ("20 Нм", "N*m", 20),
        ("2 кНм", "N*m", 2000),
        ("3 даН", "N", 30),
        ("100 л.с.", "W", 7500 * 9.80665),
        ("2 т", "kg", 2000),
        ("6 бар", "MPa", 0.6),
        ("1450 об./мин", "rpm", 1450),
        ("1450 об/хв", "rpm", 1450),
        ("1450 U/min", "rpm", 1450),
        ("0,5 kgm²", "kg*m**2", 0.5),
        ("4 Ns/m", "kg/s", 4),
        ("4 Pas", "Pa*s", 4),
    ],
)
def test_spellings_of_other_countries(typed, unit, wanted):
    assert float(read_quantity(typed, parse_unit(unit))) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "unit", "advice"),
    [
        ("100 kg", "N", "kgf"),
        ("20 nm", "N*m", r"N\*m"),
        ("5 mpa", "MPa", "MPa or mPa"),
        ("30 psig", "Pa", "atmosphere"),
        ("1-1/2 mm", "mm", "1 1/2"),
        ("2 101/300 in", "in", "ambiguous"),
        ("5'14\"", "mm", "below 12"),
    ],
)
def test_a_spelling_with_two_meanings_is_refused_with_the_right_one(typed, unit, advice):
    with pytest.raises(DerivError, match=advice):
        read_quantity(typed, parse_unit(unit))
