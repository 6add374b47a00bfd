import pytest
import sympy as sp

from deriv.errors import DerivError
from deriv.notation.unit_names import EVERYDAY, ask_pint
from deriv.notation.units import convert, parse_unit


def converted(number, given, target):
    return convert(sp.Rational(number), parse_unit(given), parse_unit(target))


@pytest.mark.parametrize("name", [name for name in EVERYDAY if name != "percent"])
def test_everyday_units_agree_with_pint(name):
    ours, theirs = EVERYDAY[name], ask_pint(name)
    assert ours.scale == theirs.scale
    assert (*ours.dimension, *[0] * 7)[:7] == theirs.dimension


@pytest.mark.parametrize(
    ("given", "target", "factor"),
    [
        *((name, "rad/s", sp.pi / 30) for name in ("rpm", "1/min", "min-1", "min⁻¹", "r/min", "rev/min", "об/мин")),
        ("Hz", "rpm", 60),
        ("Hz", "1/s", 1),
        ("MHz", "rad/s", 2_000_000 * sp.pi),
        ("deg/s", "rpm", sp.Rational(1, 6)),
        ("rpm/s", "rad/s**2", sp.pi / 30),
        ("turn", "°", 360),
        ("N*m/deg", "N*m/rad", 180 / sp.pi),
        *((name, "N*mm", 1000) for name in ("Nm", "N m", "N·m", "N.m", "N-m", "Н·м")),
        ("N/mm2", "MPa", 1),
        ("kgf/cm²", "Pa", sp.Rational("98066.5")),
        ("µm", "nm", 1000),
        ("W/(m**2*°C)", "W/(m**2*K)", 1),
        ("°K", "K", 1),
        ("lbs", "lb", 1),
        ("mm**(1/3)", "m**(1/3)", sp.Rational(1, 10)),
    ],
)
def test_factors(given, target, factor):
    assert converted(1, given, target) == factor


def test_temperatures_and_differences():
    assert converted(212, "°F", "°C") == 100
    assert converted(300, "K", "degC") == sp.Rational("26.85")
    assert converted(20, "°C", "delta_degC") == converted(20, "K", "delta_degC") == 20
    assert converted(18, "°F", "delta_K") == 10


@pytest.mark.parametrize(
    ("given", "target"),
    [("1/s", "rad/s"), ("rad/s", "1/s"), ("°C", "K"), ("delta_degC", "degC"), ("deg", "1"), ("%", "rad"), ("kg", "N")],
)
def test_conversions_that_could_be_misread_are_refused(given, target):
    with pytest.raises(DerivError):
        converted(1, given, target)


@pytest.mark.parametrize(
    "text",
    ["W/m2 K", "W/m*K", "ton", "grad", "м/c", "C", "dB", "2 m", "m+s", "m**999", "zz"],
)
def test_ambiguous_and_unknown_units_are_refused(text):
    with pytest.raises(DerivError):
        parse_unit(text)
