"""The rewritings of an expression or a domain that keep its signs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from deriv.intervals.factoring import factored
from deriv.intervals.program import size_of, symbols_of
from deriv.intervals.sampling import linear_edge, samples
from deriv.numeric.defined import shaped
from deriv.numeric.domain import Domain, Point, Range

Frozen = tuple[tuple[tuple[sp.Symbol, Range], ...], tuple[sp.Rel, ...]]

_MONOTONIC = shaped("rising", "falling")


def relevant(domain: Domain, *expressions: sp.Expr) -> Domain:
    """The ranges and conditions that bear on the expressions, directly or through other conditions."""
    symbols = set(symbols_of(*expressions))
    for _ in domain.conditions:
        symbols = symbols.union(*(c.free_symbols for c in domain.conditions if c.free_symbols & symbols))
    conditions = tuple(c for c in domain.conditions if c.free_symbols & symbols)
    return Domain({s: domain.range_of(s) for s in symbols_of(*symbols)}, conditions)


def freeze(domain: Domain, expr: sp.Expr) -> Frozen:
    domain = relevant(domain, expr)
    return tuple(domain.ranges.items()), domain.conditions


def thaw(frozen: Frozen) -> Domain:
    return Domain(dict(frozen[0]), frozen[1])


@lru_cache(maxsize=512)
def probes(frozen: Frozen) -> list[Point]:
    domain = thaw(frozen)
    return [*samples(domain, 4), *samples(domain, 8, edges=True)]


def equivalents(expr: sp.Add) -> Iterator[sp.Expr]:
    """Other expressions with the same sign wherever this one is defined."""
    if len(expr.args) == 2:
        (p, f), (q, g) = (term.as_coeff_Mul() for term in expr.args)
        if p == -q and f.func == g.func and isinstance(f, _MONOTONIC):
            yield (q if isinstance(f, sp.acos) else p) * (f.args[0] - g.args[0])
        if p == -q and f.is_Pow and g.is_Pow and f.exp == g.exp and f.exp.is_Rational and not f.exp.is_Integer:
            yield p * f.exp * (f.base - g.base)
        if f == 1 and p * q < 0 and isinstance(g, sp.exp):
            yield q * (g.args[0] - sp.log(-p / q))
        if f == 1 and p == -q and g.is_Pow and not g.exp.is_Integer and (g.exp.is_Rational or g.base.is_positive):
            yield q * g.exp * (g.base - 1)
    if (simpler := factored(expr)) != expr:
        yield simpler


def completed_squares(expr: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """For a*x**2 + b*x + c: a, and the r with which 4*a times it is a square plus r."""
    if size_of(expr) > 80 or not expr.is_polynomial() or any(p.exp > 2 for p in expr.atoms(sp.Pow) if p.exp.is_Number):
        return
    for symbol in symbols_of(expr)[:3]:
        terms = sp.Poly(expr, symbol).all_coeffs()
        if len(terms) == 3:
            a, b, c = terms
            yield a, factored(4 * a * c - b**2)


def multiples(expr: sp.Expr, fact: sp.Expr) -> list[sp.Expr]:
    """Factors m for which expr - m*fact loses a term."""
    found = []
    for part in sp.Add.make_args(fact):
        for term in sp.Add.make_args(expr):
            if part.free_symbols and part.free_symbols <= term.free_symbols:
                ratio = term / part
                if not ratio.free_symbols & part.free_symbols and ratio not in found and _is_total(ratio):
                    found.append(ratio)
    return found[:3]


def _is_total(expr: sp.Expr) -> bool:
    return bool(expr.is_polynomial()) or not expr.free_symbols


def paths(domain: Domain, symbol: sp.Symbol) -> Iterator[tuple[sp.Expr, int, Domain, Domain]]:
    """Edges from which the symbol reaches every point, and on which side of them it lies.

    With each come two domains that hold the whole way: one with its ends, and one that may lack them.
    """
    limits = replace(domain.range_of(symbol), integer=False)
    others = tuple(c for c in domain.conditions if symbol not in c.free_symbols)

    def along(way: Range, *conditions: sp.Rel) -> Domain:
        return Domain({**domain.ranges, symbol: way}, others + conditions)

    inside = replace(limits, open_low=True, open_high=True)
    for end, _, side in limits.ends:
        if not end.is_infinite and limits.low != limits.high:
            closed = replace(limits, open_low=False) if side > 0 else replace(limits, open_high=False)
            yield end, side, along(closed), along(inside)
    for condition in domain.conditions:
        edge, side = linear_edge(condition, symbol) or (None, 0)
        if edge is not None and _is_total(edge):
            reach = domain.range_of(edge) if edge.is_Symbol else Range(-sp.oo, sp.oo)
            if side > 0:
                way = replace(limits, low=reach.low, open_low=reach.open_low)
            else:
                way = replace(limits, high=reach.high, open_high=reach.open_high)
            gap = side * (symbol - edge)
            yield edge, side, along(way, sp.Ge(gap, 0, evaluate=False)), along(way, sp.Gt(gap, 0, evaluate=False))
