"""Seeded points across a formula's ranges: evenly, by decades, at the ends and close to zero."""

import math
import random
from collections.abc import Iterator, Sequence

import sympy as sp

from deriv.algebra.linear import linear_parts
from deriv.catalogue.formula import Formula
from deriv.catalogue.symbols import Symbol
from deriv.notation.symbolic import symbol
from deriv.numeric.reals import Real, contains, ends_of, mp, real_or_none

Point = dict[sp.Symbol, Real]


def draws(formula: Formula) -> Iterator[Point]:
    """A float for every symbol, without end and without regard to the equations."""
    chance = random.Random(0)
    spans = [(symbol(name), item, ends_of(item.stated_range())) for name, item in formula.symbols.items()]
    while True:
        yield {x: mp.mpf(_draw(item, float(low), float(high), chance)) for x, item, (low, high) in spans}


def _draw(item: Symbol, low: float, high: float, chance: random.Random) -> float:
    if item.values:
        return float(chance.choice(item.values))
    style = chance.random()
    if math.isinf(high - low):
        size = 10 ** chance.uniform(-6 if style < 0.1 else -1, 3)
        value = low + size if low > -math.inf else high - size if high < math.inf else size * chance.choice((1, -1))
    elif style < 0.1:
        value = chance.choice((low, high))
    elif style < 0.4 and low > 0:
        value = low * (high / low) ** chance.random()
    elif style < 0.3 and low <= 0 <= high:
        value = chance.choice((low or high, high or low)) * 10 ** chance.uniform(-9, 0)
    else:
        value = chance.uniform(low, high)
    if item.integer:
        value = round(value)
        return value + (value < low or (value == low and item.range is None)) - (value > high)
    return value


def in_range(formula: Formula, point: Point, symbols: Sequence[sp.Symbol]) -> bool:
    return all(contains(formula.symbols[x.name].stated_range(), point[x]) for x in symbols)


def meets(conditions: Sequence[sp.Basic], point: Point) -> bool:
    return all(real_or_none(condition, point) for condition in conditions)


def pointwise_conditions(formula: Formula) -> list[sp.Basic]:
    """The inequalities in `where` that are between plain numbers."""
    unknown = (sp.core.function.AppliedUndef, sp.Derivative)
    return [test for test in formula.domain(coherent=False).conditions if not test.atoms(*unknown)]


def balancing_forms(formula: Formula, gap: sp.Expr) -> list[tuple[sp.Symbol, sp.Expr]]:
    """Each continuous symbol in which `gap` is linear, with the value that makes it zero."""
    free = [symbol(name) for name, item in formula.symbols.items() if not (item.values or item.integer)]
    return [(y, -parts[1] / parts[0]) for y in free if (parts := linear_parts(gap, y)) and parts[0] != 0]
