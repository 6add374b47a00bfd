"""What each named unit is worth, exactly.

Loading Pint's registry takes longer than a whole `deriv eval`, so the everyday units are listed here (a test holds
them against Pint) and Pint is asked for the rest. Angles and turns are never left to Pint, which confuses them.
"""

import re
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from deriv.errors import DerivError, suggest

BASES = ("m", "kg", "s", "K", "A", "mol", "cd")
_PINT_BASES = ("length", "mass", "time", "temperature", "current", "substance", "luminosity")
_PINT_ROOTS = {"meter", "gram", "second", "kelvin", "ampere", "mole", "candela"}


class Named(NamedTuple):
    scale: sp.Expr  # in coherent SI units, where a radian is 1 and so is a counted turn
    dimension: tuple[int | Fraction, ...] = ()  # exponents of BASES
    angle: int = 0
    turns: int = 0


def _family(dimension: tuple[int, ...], **scales: str) -> dict[str, Named]:
    return {name: Named(sp.Rational(scale), dimension) for name, scale in scales.items()}


EVERYDAY = {
    **_family((1,), m="1", mm="0.001", cm="0.01", dm="0.1", km="1000", um="1e-6", inch="0.0254", ft="0.3048"),
    **_family((3,), L="0.001"),
    **_family((0, 1), kg="1", g="0.001", t="1000", lb="0.45359237"),
    **_family((0, 0, 1), s="1", ms="0.001", min="60", h="3600", hour="3600"),
    **_family((0, 0, 0, 1), K="1", delta_degC="1", delta_degF="5/9"),
    **_family((1, 1, -2), N="1", mN="0.001", kN="1000", MN="1e6", kgf="9.80665", lbf="4.4482216152605"),
    **_family((-1, 1, -2), Pa="1", kPa="1000", MPa="1e6", GPa="1e9", bar="1e5"),
    **_family((2, 1, -2), J="1", kJ="1000", MJ="1e6"),
    **_family((2, 1, -3), W="1", kW="1000", MW="1e6"),
    **_family((), percent="0.01"),
}
_PER_SECOND = (0, 0, -1)
_OWN = {
    "rad": Named(sp.S.One, angle=1),
    "mrad": Named(sp.Rational(1, 1000), angle=1),
    "deg": Named(sp.pi / 180, angle=1),
    "arcmin": Named(sp.pi / 10800, angle=1),
    "arcsec": Named(sp.pi / 648000, angle=1),
    "turn": Named(sp.S.One, turns=1),
    "rpm": Named(sp.Rational(1, 60), _PER_SECOND, turns=1),
    "rps": Named(sp.S.One, _PER_SECOND, turns=1),
    "Hz": Named(sp.S.One, _PER_SECOND, turns=1),
    "kHz": Named(sp.Integer(1000), _PER_SECOND, turns=1),
    "Nm": EVERYDAY["J"],
    "Nmm": Named(sp.Rational(1, 1000), EVERYDAY["J"].dimension),
    "kNm": EVERYDAY["kJ"],
    "mNm": Named(sp.Rational(1, 1000), EVERYDAY["J"].dimension),
    "PS": Named(sp.Rational("735.49875"), EVERYDAY["W"].dimension),
}
_SPELLINGS = {
    "rad": "radian radians рад",
    "deg": "degree degrees град",
    "turn": "turns rev revs r revolution revolutions cycle cycles об",
    "mrad": "milliradian",
    "arcmin": "arcminute",
    "arcsec": "arcsecond",
    "rpm": "RPM revolutions_per_minute",
    "rps": "revolutions_per_second",
    "Hz": "hertz Гц",
    "inch": "in",
    "um": "µm μm мкм",
    "delta_degC": "degC celsius degree_Celsius delta_degree_Celsius delta_K",
    "delta_degF": "degF fahrenheit degree_Fahrenheit delta_degree_Fahrenheit",
    "K": "kelvin К",
    "s": "sec second seconds с",
    "min": "minute minutes мин хв",
    "h": "hr hours ч",
    "m": "м",
    "mm": "мм",
    "cm": "см",
    "km": "км",
    "kg": "кг",
    "N": "Н",
    "kN": "кН",
    "kgf": "kp кгс",
    "Pa": "Па",
    "kPa": "кПа",
    "MPa": "МПа",
    "GPa": "ГПа",
    "J": "Дж",
    "W": "Вт",
    "kW": "кВт",
}
ALIASES = {alias: name for name, aliases in _SPELLINGS.items() for alias in aliases.split()}
_AMBIGUOUS = {
    "ton": "write t for 1000 kg, or short_ton or long_ton",
    "tons": "write t for 1000 kg, or short_ton or long_ton",
    "mil": "write thou for a thousandth of an inch",
    "grad": "write deg for degrees",
    "c": "write s for seconds",
    "C": "write degC for degrees Celsius, or coulomb",
    "F": "write degF for degrees Fahrenheit, or farad",
    "H": "write N for newtons, or henry",
    "R": "write r or rev for turns, or degR",
}


def look_up(name: str) -> Named:
    name = ALIASES.get(name, name)
    if name in _AMBIGUOUS:
        raise DerivError(f"the unit {name} is ambiguous; {_AMBIGUOUS[name]}")
    return EVERYDAY.get(name) or _OWN.get(name) or ask_pint(name)


@cache
def _exact_registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


@cache
def ask_pint(name: str) -> Named:
    import pint

    registry = _exact_registry()
    try:
        unit = registry.Unit(registry.get_name(name))
        factor, root = registry.get_root_units(unit)
        is_proportional = registry.Quantity(Fraction(0), unit).to(root).magnitude == 0
    except (pint.PintError, ValueError, TypeError, AttributeError):
        raise DerivError(f"{name} is not a known unit.{suggest(name, [*EVERYDAY, *_OWN])}") from None
    # Pint reads Ns and Pas as plurals of N and Pa, and daNm as a count of yarn.
    if re.fullmatch(r"\w{0,2}(N|Pa|W|J|V|A|kg|kgf|kp)s", name) or registry.get_name(name).endswith("number_meter"):
        raise DerivError(f"the unit {name} is ambiguous; for a product write {name[:-1]}*{name[-1]}")
    roots = dict(registry.Quantity(1, root).unit_items())
    powers = [Fraction(unit.dimensionality.get(f"[{base}]", 0)) for base in _PINT_BASES]
    if not is_proportional or not roots or set(roots) - _PINT_ROOTS:
        raise DerivError(f"the unit {name} is not supported; for angles use rad, deg or turn")
    # Pint's root unit of mass is the gram.
    scale = sp.Rational(str(factor)) / sp.Integer(1000) ** sp.Rational(powers[1])
    return Named(scale, tuple(powers), turns=int(registry.get_name(name).endswith("hertz")))
