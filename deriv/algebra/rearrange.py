"""One symbol of an equation as an expression in the others."""

from collections.abc import Mapping, Sequence
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.algebra.linear import balancing_forms, linear_parts
from deriv.errors import DerivError
from deriv.notation.symbolic import to_text
from deriv.numeric.domain import Domain
from deriv.numeric.points import balanced, draws
from deriv.numeric.reals import Real, real_or_none

_TRIES, _POINTS = 1500, 60
ADVICE = "evaluate the formula to get a numeric root"

Line = tuple[sp.Symbol | None, sp.Expr]  # what an equation has alone on its left, and its left less its right


def explicit(gap: sp.Expr, x: sp.Symbol, domain: Domain, listed: Mapping[sp.Symbol, Sequence[sp.Expr]]) -> sp.Expr:
    """The closed form that stays in range. A root that is not linear is substituted back at seeded points."""
    if (parts := linear_parts(gap, x)) and parts[0] != 0:
        return -parts[1] / parts[0] if parts[0].is_number else sp.signsimp(-parts[1] / parts[0])
    from deriv.identities.isolate import roots

    candidates = [] if gap.has(sp.Integral, sp.Sum, AppliedUndef) else roots(gap, x, domain)
    if not candidates:
        raise DerivError(f"no closed form was found for {x}; {ADVICE}")
    # Some solutions are made without the candidates, so that a missed branch shows.
    forms = balancing_forms(gap, [y for y in domain.ranges if y != x and y not in listed])
    forms += [(x, root) for root in candidates]
    solved = (point for point, _ in balanced(islice(draws(domain, listed, edges=False), _TRIES), forms, domain))
    points = list(islice((point for point in solved if real_or_none(gap, point) == 0), _POINTS))
    right = [root for root in candidates if points and all(_agree(real_or_none(root, p), p[x]) for p in points)]
    if not right:
        named = " or ".join(map(to_text, candidates))
        raise DerivError(f"no one closed form gives {x} on the whole range ({named}); narrow the ranges, or {ADVICE}")
    return right[0]


def equation_for(lines: Sequence[Line], x: sp.Symbol) -> sp.Expr | None:
    """The one equation that fixes `x`, once a system's intermediate results are substituted into it.

    None if those results depend on each other.
    """
    defined: dict[sp.Symbol, tuple[int, sp.Expr]] = {}
    for k, (own, gap) in enumerate(lines):
        for y, value in balancing_forms(gap, [own] if own else []):
            defined.setdefault(y, (k, value))
    steps = {y: k for y, (k, _) in defined.items() if any(gap.has(y) for j, (_, gap) in enumerate(lines) if j != k)}
    chosen = [defined[x][0]] if x in defined else [k for k in range(len(lines)) if k not in steps.values()]
    for k in chosen:
        gap, values = lines[k][1], {y: defined[y][1] for y, j in steps.items() if j != k}
        for _ in values:
            gap = gap.xreplace(values)
        if gap.free_symbols & values.keys():
            return None
        if x in gap.free_symbols:
            return gap
    raise DerivError(f"no equation of it gives {x} in closed form")


def _agree(a: Real | None, b: Real) -> bool:
    return a is not None and abs(a - b) <= 1e-15 * abs(b)
