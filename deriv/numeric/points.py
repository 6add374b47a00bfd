"""Seeded points: evenly, by decades, at the ends of a range and close to zero."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import cycle

import sympy as sp

from deriv.numeric.domain import Domain, Range
from deriv.numeric.reals import Real, contains, ends_of, mp, real, real_or_none

_NEAREST_ZERO = 1e-9  # of a range; any closer, and a cancellation can use up 50 digits

Point = dict[sp.Symbol, Real]
Form = tuple[sp.Symbol, sp.Expr]  # a symbol, with the value that balances an equation
End = Fraction | None  # None is infinite


def draw(low: End, high: End, chance: random.Random, edges: bool = False, whole: bool = False) -> Fraction:
    """A decimal with few digits; with `edges`, often very near an end or zero.

    Python's fractions are many times quicker than SymPy's, and drawing points is a large part of a proof.
    """
    if low is None or high is None:
        size = Fraction(10 ** (chance.uniform(-1, 1) * chance.choice((1, 1, 3)) + whole))
        start, side = (low, 1) if low is not None else (high, -1) if high is not None else (0, chance.choice((-1, 1)))
        offset = side * max(abs(Fraction(start)), Fraction(1)) * size
    else:
        start, share, first, last = low, chance.random(), float(low), float(high)
        if edges and chance.random() < 0.3:
            if low < 0 < high and share < 0.5:
                start, low, high, share = 0, Fraction(0), chance.choice((low, high)), (0.3 + share) ** 16
            else:
                share = chance.choice((share**20, 1 - share**20))
        elif (first > 0 and last > 100 * first) and chance.random() < 0.7:
            share = (first ** (1 - share) * last**share - first) / (last - first)
        offset = (high - low) * Fraction(share)
    if whole:
        return Fraction(round(start + offset))
    return shortest(*sorted((start + offset * Fraction(999, 1000), start + offset)))


def shortest(low: Fraction, high: Fraction) -> Fraction:
    """A number with few digits in [low, high]."""
    if low >= high or low <= 0 <= high:
        return low if low >= high else Fraction(0)
    width = high - low
    step = Fraction(10) ** (math.ceil(math.log10(width.numerator) - math.log10(width.denominator)) + 1)
    while (value := -(-low // step) * step) > high:
        step /= 10
    return value


def draws(domain: Domain, listed: Mapping[sp.Symbol, Sequence[sp.Expr]] = {}, edges: bool = True) -> Iterator[Point]:
    """A float for each symbol, without end and without regard to the conditions. Some take only `listed` values."""
    chance = random.Random(0)
    ends = {
        x: [Fraction(float(end)) if mp.isfinite(end) else None for end in ends_of(r)] for x, r in domain.ranges.items()
    }

    def value(x: sp.Symbol, limits: Range) -> Real:
        low, high = ends[x]
        if listed.get(x):
            return real(chance.choice(listed[x]))
        both = (low, limits.open_low), (high, limits.open_high)
        closed = [end for end, is_open in both if end is not None and not is_open]
        if closed and (low == high or (edges and chance.random() < 0.1)):
            found = chance.choice(closed)
        else:
            found = draw(low, high, chance, edges, limits.integer)
        if low is not None and high is not None and low <= 0 < abs(found) < (high - low) * _NEAREST_ZERO:
            found = draw(low, high, chance)
        if limits.integer and not contains(limits, mp.mpf(float(found := Fraction(round(found))))):
            found += 1 if low is not None and found <= low else -1
        return mp.mpf(float(found))

    while True:
        yield {x: value(x, limits) for x, limits in domain.ranges.items()}


def balanced(points: Iterable[Point], forms: Sequence[Form], domain: Domain) -> Iterator[tuple[Point, Form]]:
    """Solutions of an equation within the domain, made with no search: each form in turn gives its symbol."""
    for point, (y, value) in zip(points, cycle(forms), strict=False):
        solved = {**point, y: real_or_none(value, point)}
        if solved[y] is not None and in_range(domain, solved, [y]) and meets(domain.conditions, solved):
            yield solved, (y, value)


def in_range(domain: Domain, point: Point, symbols: Iterable[sp.Symbol]) -> bool:
    return all(contains(domain.range_of(x), point[x]) for x in symbols)


def meets(conditions: Iterable[sp.Basic], point: Point) -> bool:
    return all(real_or_none(condition, point) for condition in conditions)
