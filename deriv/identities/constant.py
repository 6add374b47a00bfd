"""A difference with zero derivative is constant, so one exact value proves it zero."""

from dataclasses import replace

import sympy as sp

from deriv.identities.search import IdentitySearch
from deriv.identities.suspects import by_name
from deriv.intervals.sampling import samples, within
from deriv.intervals.signs import is_defined, signs_of
from deriv.notation.functions import SMOOTH_SHAPES
from deriv.numeric.defined import SPELLED_OUT, requirements, shaped
from deriv.numeric.domain import Domain, Range

_SMOOTH = (sp.Add, sp.Mul, sp.Pow, *shaped(*SMOOTH_SHAPES))
_INVERSES = tuple(set(shaped("rising", "falling")) - {sp.exp, sp.sinh, sp.tanh})


def by_derivative(a: sp.Expr, b: sp.Expr, domain: Domain) -> list[str] | None:
    """The steps of a proof on the whole box of the ranges. Conditions are dropped, as they could cut it in two."""
    symbols = by_name(a, b)
    box = Domain({s: replace(domain.range_of(s), integer=False) for s in symbols})
    inside = Domain({s: Range(r.low, r.high, r.low != r.high, r.low != r.high) for s, r in box.ranges.items()})
    if not (a - b).has(*_INVERSES):  # differentiation makes nothing else simpler
        return None
    if not all(_is_smooth(side, inside) and is_defined(side, box) for side in (a, b)):
        return None
    gap, steps = a - b, []
    for symbol in symbols:
        if not IdentitySearch(sp.diff(gap, symbol), sp.S.Zero).run(inside):
            continue
        steps.append(f"The difference is continuous, and its derivative by {symbol} is zero inside the range.")
        values = _plain_values(symbol, box)
        for value in values:
            if IdentitySearch(gap.xreplace({symbol: value}), sp.S.Zero).run(box):
                return [*steps, f"Took its exact value at {symbol} = {value}."]
        # An inner value keeps the rest smooth. The gap does not depend on it.
        gap = gap.xreplace({symbol: next(samples(inside, 1, 1))[symbol]})
    return None


def _plain_values(symbol: sp.Symbol, box: Domain) -> list[sp.Expr]:
    limits = box.range_of(symbol)
    values = dict.fromkeys([sp.S.Zero, sp.S.One, -sp.S.One, sp.S.Half, sp.pi / 4, sp.S(2), limits.low, limits.high])
    return [value for value in values if value.is_finite and within(limits, value)][:4]


def _is_smooth(expr: sp.Expr, inside: Domain) -> bool:
    if expr.is_Atom:
        return True
    if expr.func not in _SMOOTH or not all(_is_smooth(arg, inside) for arg in expr.args):
        return False
    if expr.func in SPELLED_OUT:
        return _is_smooth(SPELLED_OUT[expr.func](*expr.args), inside)
    margins = [need.guard for need in requirements(expr) if 0 in need.signs]
    return not expr.free_symbols or all(signs_of(margin, inside) == {1} for margin in margins)
