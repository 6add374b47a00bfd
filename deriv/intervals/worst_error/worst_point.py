"""The worst exact point found so far, which is the lower end of an error bound."""

import sympy as sp
from flint import arb

from deriv.intervals import arithmetic as ia
from deriv.intervals.arithmetic import ZERO
from deriv.intervals.boxes import middle
from deriv.intervals.program import Box, Symbols
from deriv.intervals.sampling import contains, decimal_between, inner_ends
from deriv.intervals.values import rational, span, value_at
from deriv.notation.numbers import figures
from deriv.numeric.domain import Domain, Point, Range

_BITS = (128, 1024, 8192)
_CLIMBS = 14
_NOTICEABLE = arb((2**100 + 1, -100))  # more than rounding, so that ties keep the first, plainest point
_LARGEST = arb(10) ** 300


class Witness:
    """Keeps the point where `error`, as the user wrote it, is certified to be largest in size."""

    def __init__(self, error: sp.Expr, domain: Domain, base: Point) -> None:
        self.error, self.domain = error, domain
        self.point: Point | None = None
        self.base = base
        self.size = ZERO
        self.points_by_sign: dict[int, Point] = {}

    def offer(self, moves: Point) -> bool:
        point = {**self.base, **moves}
        for bits in _BITS:
            value = value_at(self.error, point, bits)
            if value is None or value.rel_accuracy_bits() > 50 or ia.up(abs(value)) <= self.size:
                break
            if bits > _BITS[0] and not self.size > ZERO:
                break  # The sides may well be equal.
        if value is None:
            return False
        size, sign = max(ZERO, ia.down(abs(value))), 1 if value > ZERO else -1 if value < ZERO else 0
        better = size > self.size * _NOTICEABLE or self.point is None
        if not (better or sign not in self.points_by_sign) or not contains(self.domain, point):
            return False
        self.points_by_sign.setdefault(sign, point)
        if better:
            self.point, self.size = point, size
        return better

    def offer_centre(self, symbols: Symbols, box: Box) -> None:
        centre = [middle(part) for part in box]
        if all(c.is_zero() or 1 / _LARGEST < abs(c) < _LARGEST for c in centre):
            parts = zip(symbols, centre, box, strict=True)
            self.offer({s: nearby(self.domain.range_of(s), c, _slack(c, part)) for s, c, part in parts})

    def climb(self, symbols: Symbols) -> None:
        """Polish the point by ever shorter steps along each symbol."""
        for halving in range(2, _CLIMBS):
            for symbol in symbols if self.point else ():
                limits, start = self.domain.range_of(symbol), self.point or {}
                low, high = span(limits)
                here = (arb(int(start[symbol].p)) / int(start[symbol].q)).mid()
                step = (high - low if ia.bounded((low, high)) else abs(here) + 1) / 2**halving
                for target in (here + step, here - step):
                    value = nearby(limits, target.mid(), step / 4)
                    if value != start[symbol] and self.offer({**start, symbol: value}):
                        break


def _slack(centre: arb, part: ia.Interval) -> arb:
    return min(ia.down(centre - part[0]), ia.down(part[1] - centre), key=abs) / 64 if ia.bounded(part) else ZERO


def nearby(limits: Range, target: arb, slack: arb) -> sp.Rational:
    """A short decimal within `slack` of the target, or the end of the range if the target is at or past it."""
    low, high = span(limits)
    if target <= low or target >= high:
        return inner_ends(limits)[0 if target <= low else -1]
    if limits.integer:
        return round(rational(target))
    return decimal_between(rational((target - slack).mid()), rational((target + slack).mid()))


def describe(point: Point) -> str:
    return ", ".join(f"{symbol} = {figures(value)}" for symbol, value in point.items())
