"""Names of symbols."""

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


@lru_cache(maxsize=65536)
def symbol_key(name: str) -> str:
    """The same for every spelling of one symbol: d1, d_1 and d_{1}."""
    return re.sub(r"^([^\W\d_]+)_(?=\d)", r"\1", name.replace("{", "").replace("}", ""))
