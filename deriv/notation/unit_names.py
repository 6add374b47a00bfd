"""What each named unit is worth, exactly.

Loading Pint's registry takes longer than a whole `deriv eval`, so the everyday units are listed here (a test holds
them against Pint) and Pint is asked for the rest. Angles and turns are never left to Pint, which confuses them.
"""

import re
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from deriv.errors import DerivError, in_latin, suggest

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
}
_GLUED = "N*m N*cm N*mm kN*m kN*cm kN*mm MN*m mN*m daN*m daN*cm kgf*m kgf*cm kp*m kp*cm kg*m kg*cm kg*mm g*cm g*mm"
_GLUED += " N*s kN*s Pa*s mPa*s N*m*s"
# Products that are written without a sign. To Pint, Nm is a count of yarn and Ns are newtons.
GLUED = {product.replace("*", ""): product for product in _GLUED.split()}
# Names that Pint lacks, or reads as something else, in units that it knows.
DEFINED = GLUED | {
    "PS": "metric_horsepower",
    "lbm": "pound",  # a mass wherever it stands
    "Msi": "Mpsi",
    "ksf": "kip/ft**2",
    "psf": "lbf/ft**2",
    "pcf": "lb/ft**3",
    "klf": "kip/ft",
    "plf": "lbf/ft",
    "fpm": "ft/min",
    "ipm": "inch/min",
    "ips": "inch/s",
    "gpm": "gallon/min",
    "cfm": "ft**3/min",
    "lpm": "L/min",
    "kmh": "km/h",
    "microstrain": "um/m",
    "ppm": "um/m",
    "permille": "mm/m",
}
_SPELLINGS = {
    "rad": "radian radians рад",
    "deg": "degree degrees Grad град",
    "turn": "turns rev revs r revolution revolutions cycle cycles Umdr об",
    "mrad": "milliradian",
    "arcmin": "arcminute",
    "arcsec": "arcsecond",
    "rpm": "RPM Upm revolutions_per_minute",
    "rps": "revolutions_per_second",
    "Hz": "hertz cps",
    "inch": "in inches Zoll дюйм",
    "thou": "mil mils",
    "um": "µm μm",
    "mm": "MM",
    "delta_degC": "degC celsius degree_Celsius delta_degree_Celsius delta_K",
    "delta_degF": "degF fahrenheit degree_Fahrenheit delta_degree_Fahrenheit",
    "K": "kelvin К",
    "s": "sec second seconds Sek сек",
    "min": "minute minutes Min мин хв",
    "h": "hr hrs hours Std ч час",
    "t": "т",
    "lb": "lbs",
    "lbf": "lb_f",
    "kgf": "kp кгс кГ кГс",
    "tf": "тс",
    "at": "ат",
    "atm": "атм",
    "PS": "CV",
    "hp": "HP Hp bhp",
    "psi": "psia",
    "kip": "kips",
    "fpm": "sfm sfpm",
    "microstrain": "ue uepsilon",
    "Nm": "NM Нм",
    "Ncm": "Нсм",
    "Nmm": "Нмм",
    "kNm": "кНм",
    "daNm": "даНм",
    "kgm": "кгм",
    "kgfm": "кГм",
    "Pas": "Пас",
    "kWh": "кВтч",
    "cP": "сП",
    "cSt": "сСт",
}
_PREFIXES = {"": "", "мк": "u", "м": "m", "с": "c", "д": "d", "да": "da", "к": "k", "М": "M", "Г": "G"}
_PREFIXED = {
    ("м", "m"): "мк м с д к",
    ("г", "g"): "м к",
    ("с", "s"): "мк м",
    ("л", "L"): "м",
    ("Н", "N"): "м да к М",
    ("Па", "Pa"): "м к М Г",
    ("бар", "bar"): "м",
    ("Дж", "J"): "м к М",
    ("Вт", "W"): "м к М",
    ("Гц", "Hz"): "к М",
    ("В", "V"): "м к",
    ("А", "A"): "м",
    ("Ом", "ohm"): "к",
}
ALIASES = {alias: name for name, aliases in _SPELLINGS.items() for alias in aliases.split()}
ALIASES |= {
    prefix + cyrillic: _PREFIXES[prefix] + latin
    for (cyrillic, latin), prefixes in _PREFIXED.items()
    for prefix in ("", *prefixes.split())
}
_FROM_PINT = "psi ksi kip hp oz ozf slug yd mph gal Btu kWh kcal atm mbar hPa daN MHz year day tonne ohm kV mA cP cSt"
# What can be told for a unit without asking Pint, to which almost any short word is one.
FAMILIAR = frozenset([*EVERYDAY, *_OWN, *DEFINED, *ALIASES, *_FROM_PINT.split()])
_AMBIGUOUS = {
    "ton": "write t for 1000 kg, or short_ton or long_ton",
    "tons": "write t for 1000 kg, or short_ton or long_ton",
    "grad": "write deg for degrees",
    "c": "write s for seconds",
    "C": "write degC for degrees Celsius, or coulomb",
    "F": "write degF for degrees Fahrenheit, or farad",
    "H": "write N for newtons, or henry",
    "R": "write r or rev for turns, or degR",
    "psig": "write psi, and add the atmosphere if the pressure should be absolute",
    "barg": "write bar, and add the atmosphere if the pressure should be absolute",
    "tonf": "write tf for the weight of 1000 kg, or short_ton_force or long_ton_force",
    "mt": "write t for 1000 kg",
    "MT": "write t for 1000 kg",
    "mpa": "write MPa or mPa",
    "год": "write h for hours, or year",
    "кгсм": "write кгс·м or кг·см",
}


def look_up(name: str) -> Named:
    """A name as `standard_name` gives it, but none of DEFINED."""
    return EVERYDAY.get(name) or _OWN.get(name) or ask_pint(name)


@cache
def standard_name(name: str) -> str:
    """The name under which we or Pint know a unit. KW and Mpa have one meaning each, though they are no units."""
    if name in _AMBIGUOUS:
        raise DerivError(f"the unit {name} is ambiguous; {_AMBIGUOUS[name]}")
    if name in FAMILIAR or len(name) < 2 or name in _exact_registry():
        return ALIASES.get(name, name)
    meant = {ALIASES.get(known, known) for known in FAMILIAR if _looks(known) & _looks(name)}
    return meant.pop() if len(meant) == 1 else name


def _looks(name: str) -> set[str]:
    """Without case or alphabet, but that m is milli and M is mega."""
    return {word[0] + word[1:].lower() if word[0] in "mMмМ" else word.lower() for word in (name, in_latin(name))}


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
        raise DerivError(f"{name} is not a known unit.{suggest(name, FAMILIAR)}") from None
    # Pint reads Ws and kgs as plurals of W and kg, and cNm as a count of yarn.
    if re.fullmatch(r"\w{0,2}(N|Pa|W|J|V|A|kg|kgf|kp)s", name) or registry.get_name(name).endswith("number_meter"):
        raise DerivError(f"the unit {name} is ambiguous; for a product write {name[:-1]}*{name[-1]}")
    roots = dict(registry.Quantity(1, root).unit_items())
    powers = [Fraction(unit.dimensionality.get(f"[{base}]", 0)) for base in _PINT_BASES]
    if not is_proportional or not roots or set(roots) - _PINT_ROOTS:
        raise DerivError(f"the unit {name} is not supported; for angles use rad, deg or turn")
    # Pint's root unit of mass is the gram.
    scale = sp.Rational(str(factor)) / sp.Integer(1000) ** sp.Rational(powers[1])
    return Named(scale, tuple(powers), turns=int(registry.get_name(name).endswith("hertz")))
