"""Names of symbols and functions."""

import re
from functools import lru_cache

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_LOWER = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _GREEK_NAMES.split(), strict=True))
GREEK = (
    _LOWER
    | {letter.upper(): name.capitalize() for letter, name in _LOWER.items()}
    | {"ϕ": "phi", "ϵ": "epsilon", "ϑ": "vartheta", "\N{MICRO SIGN}": "mu", "\N{OHM SIGN}": "Omega"}
)

# The endings that stand for marks: F' is F_prime, and the allowable value [σ] is sigma_allow.
PRIME, ALLOWED = "_prime", "_allow"

TAKE_ANGLES = frozenset(["sin", "cos", "tan", "cot", "sec", "csc", "inv"])
GIVE_ANGLES = frozenset(["asin", "acos", "atan", "acot", "atan2"])
_OF_ONE = (
    "sin cos tan cot sec csc inv asin acos atan acot sinh cosh tanh coth asinh acosh atanh "
    "exp lg sqrt cbrt Abs sign floor ceiling erf"
)
_MANY = 1000

# The whitelist: each function with its least and greatest number of arguments.
FUNCTIONS = dict.fromkeys(_OF_ONE.split(), (1, 1)) | {
    "log": (1, 2),
    "atan2": (2, 2),
    "Mod": (2, 2),
    "gcd": (2, 2),
    "Min": (2, _MANY),
    "Max": (2, _MANY),
    "Piecewise": (1, _MANY),
    "diff": (2, 3),
    "Integral": (2, 2),
    "Sum": (2, 2),
    "Limit": (3, 4),
}
FUNCTION_ALIASES = {
    "tg": "tan",
    "ctg": "cot",
    "arctg": "atan",
    "arcctg": "acot",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "ln": "log",
    "log10": "lg",
    "abs": "Abs",
    "min": "Min",
    "max": "Max",
    "ceil": "ceiling",
}


@lru_cache(maxsize=65536)
def symbol_key(name: str) -> str:
    """The same for every spelling of one symbol: d1, d_1 and d_{1}."""
    return re.sub(r"^([^\W\d_]+)_(?=\d)", r"\1", name.replace("{", "").replace("}", ""))
