"""Names of symbols."""

import re
from functools import lru_cache

_ALPHABET = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_LOWER = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _ALPHABET.split(), strict=True))
GREEK = (
    _LOWER
    | {letter.upper(): name.capitalize() for letter, name in _LOWER.items()}
    | {"ϕ": "phi", "ϵ": "epsilon", "ϑ": "vartheta", "\N{MICRO SIGN}": "mu", "\N{OHM SIGN}": "Omega"}
)
_VARIANTS = ("varphi", "varepsilon", "vartheta", "varrho", "varsigma", "varkappa", "varpi")
GREEK_NAMES = frozenset([*GREEK.values(), *_VARIANTS])
_LOOK_LATIN = "Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron Rho Tau Chi omicron"  # TeX has no command for these
AS_LATIN = dict(zip(_LOOK_LATIN.split(), "ABEZHIKMNOPTXo", strict=True))

# The endings that stand for marks: F' is F_prime, and the allowable value [σ] is sigma_allow.
PRIME, ALLOWED = "_prime", "_allow"


@lru_cache(maxsize=65536)
def symbol_key(name: str) -> str:
    """The same for every spelling of one symbol: d1, d_1 and d_{1}."""
    return re.sub(r"^([^\W\d_]+)_(?=\d)", r"\1", name.replace("{", "").replace("}", ""))


def stem(name: str) -> str:
    """Without its subscript: Re for Re_x, and d for d1."""
    return re.split(r"[_\d]", name)[0]
