"""Seeded exact points that are certified to lie in a domain."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product

import sympy as sp

from deriv.intervals.program import symbols_of
from deriv.intervals.values import enclose, holds_at, rational, sign_at, span
from deriv.numeric.defined import difference
from deriv.numeric.domain import Domain, Point, Range
from deriv.numeric.points import End, draw, shortest

_TRIES = 60
_MOST_CORNERS = 64


def contains(domain: Domain, point: Point) -> bool:
    """Whether the point is certified to lie in the domain. It must give every symbol of the conditions."""
    return all(within(domain.range_of(s), sp.S(v)) for s, v in point.items()) and _meets(domain, point)


def within(limits: Range, value: sp.Expr) -> bool:
    if limits.integer and not value.is_Integer:
        return False
    return all(
        end.is_infinite or sign_at(value - end, {}) in ((side,) if is_open else (side, 0))
        for end, is_open, side in limits.ends
    )


def samples(
    domain: Domain, count: int, seed: int = 0, *, symbols: Iterable[sp.Symbol] = (), edges: bool = False
) -> Iterator[Point]:
    """Up to `count` different rational points, giving the domain's symbols and also `symbols`.

    With `edges` the corners come first, and later points often lie on a face or just inside it.
    """
    names = symbols_of(*domain.ranges, *domain.conditions, *symbols)
    seen: set[tuple[sp.Expr, ...]] = set()
    for point in _candidates(domain, names, count, random.Random(seed), edges):
        if len(seen) >= count:
            return
        key = tuple(point.values())
        if key not in seen and contains(domain, point):
            seen.add(key)
            yield point


@lru_cache(maxsize=1024)
def inner_ends(limits: Range) -> tuple[sp.Rational, ...]:
    """Rational points at the finite ends; just inside those that are open or irrational."""
    low, high = span(limits)
    width = min(float(high - low), 1.0) if low.is_finite() and high.is_finite() else 1.0
    step = sp.Integer(10) ** (math.floor(math.log10(width)) - 12) if width > 0 else sp.S.One
    found = []
    for end, near, side in ((limits.low, low, 1), (limits.high, high, -1)):
        if near.is_finite():
            value = end if end.is_Rational and not limits.integer else rational(near)
            if not (limits.integer or (end.is_Rational and within(limits, value))):
                value = (round(value / step) + side) * step
            found.append(value)
    return tuple(found)


def decimal_between(low: sp.Rational, high: sp.Rational) -> sp.Rational:
    """A number with few digits in [low, high]."""
    return sp.Rational(shortest(fraction(low), fraction(high)))


def fraction(x: sp.Rational) -> Fraction:
    return Fraction(int(x.p), int(x.q))


@lru_cache(maxsize=1024)
def _exact_span(limits: Range) -> tuple[End, ...]:
    return tuple(fraction(rational(end)) if end.is_finite() else None for end in span(limits))


def _meets(domain: Domain, point: Point) -> bool:
    return all(c.free_symbols <= point.keys() and holds_at(c, point) for c in domain.conditions)


def _candidates(
    domain: Domain, names: tuple[sp.Symbol, ...], count: int, rng: random.Random, edges: bool
) -> Iterator[Point]:
    ranges = [domain.range_of(s) for s in names]
    if edges:
        ends = [inner_ends(r) or (sp.S.Zero,) for r in ranges]
        if math.prod(map(len, ends)) <= _MOST_CORNERS:
            yield from (dict(zip(names, corner, strict=True)) for corner in product(*ends))
    for attempt in range(_TRIES + count * (_TRIES if domain.conditions else 3) if names else 1):
        point = {s: _draw(r, rng, edges) for s, r in zip(names, ranges, strict=True)}
        if attempt % 2 and not _meets(domain, point):
            _repair(domain, point, rng, edges)
        yield point


def _repair(domain: Domain, point: Point, rng: random.Random, edges: bool) -> None:
    """Draw symbols again between the limits that linear conditions set: chance alone misses a thin domain."""
    for symbol in rng.sample(list(point), len(point)):
        limits = domain.range_of(symbol)
        for condition in domain.conditions:
            edge = linear_edge(condition, symbol)
            value = edge[0].xreplace(point) if edge else None
            if edge and value is not None and value.is_Rational and within(replace(limits, integer=False), value):
                limits = replace(limits, low=value) if edge[1] > 0 else replace(limits, high=value)
        point[symbol] = _draw(limits, rng, edges)
        if _meets(domain, point):
            return


@lru_cache(maxsize=1024)
def linear_edge(condition: sp.Basic, symbol: sp.Symbol) -> tuple[sp.Expr, int] | None:
    """(e, 1) if the condition says that the symbol is above e; (e, -1) if below."""
    if not isinstance(condition, sp.Rel) or condition.rel_op in ("!=", "=="):
        return None
    rest, term = difference(condition).as_independent(symbol, as_Add=True)
    slope = term / symbol
    if term == 0 or slope.free_symbols:
        return None
    low, high = enclose(slope, Domain())
    return (-rest / slope, 1 if low > 0 else -1) if low > 0 or high < 0 else None


def _draw(limits: Range, rng: random.Random, edges: bool) -> sp.Rational:
    first, last = span(limits)
    if first >= last or limits.low == limits.high:  # the ends of 1/10 differ in binary
        return inner_ends(limits)[0]
    if edges and rng.random() < 0.3 and inner_ends(limits):
        return rng.choice(inner_ends(limits))
    low, high = _exact_span(limits)
    return sp.Rational(draw(low, high, rng, edges, limits.integer))
