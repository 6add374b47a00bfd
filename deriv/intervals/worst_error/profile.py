"""An approximation's error along lines through one point. Plots are drawn from it; it proves nothing."""

import math
from dataclasses import dataclass

import sympy as sp

from deriv.intervals.values import holds_at, value_at
from deriv.numeric.domain import Domain, Point, Range

_TRIAL = 8
_LOGARITHMIC = 50  # from this ratio of a range's ends


@dataclass(frozen=True)
class Profile:
    error: sp.Expr
    domain: Domain
    base: Point  # usually the worst point
    scale: float = 1

    def at(self, moved: Point) -> float:
        """Signed, and nan outside the domain. In balls: floats would draw their own rounding where it is small."""
        point = self.base | moved
        if not all(holds_at(condition, point) for condition in self.domain.conditions):
            return math.nan
        value = value_at(self.error, point)
        return math.nan if value is None else float(value) * self.scale

    def spread(self, x: sp.Symbol) -> float | None:
        """How much the error changes with one symbol; None if it cannot move."""
        found = [y for place in self.places(x, _TRIAL)[0] if math.isfinite(y := self.at({x: place}))]
        return max(found) - min(found) if found[1:] else None

    def places(
        self, x: sp.Symbol, count: int, limits: Range | None = None, even: bool = False
    ) -> tuple[list[sp.Expr], bool]:
        """Values across the range, and whether they go by decades.

        The base is among them, so that a narrow spike shows. An endless range is cut off some way beyond it.
        """
        limits, base = limits or self.domain.range_of(x), self.base[x]
        reach = 4 * abs(float(base)) or 1.0
        low = float(limits.low) if limits.low.is_finite else float(base) - reach
        high = float(limits.high) if limits.high.is_finite else float(base) + reach
        logarithmic = not even and low > 0 and high >= _LOGARITHMIC * low
        shares = (at / count for at in range(1, count))
        inner = [low * (high / low) ** share if logarithmic else low + (high - low) * share for share in shares]
        found = {sp.Integer(round(v)) if limits.integer else sp.Rational(v) for v in inner if math.isfinite(v)}
        found = {v for v in found if low <= v <= high}
        closed = (v for v, is_open, _ in limits.ends if v.is_finite and not is_open)
        found |= {v for v in closed if v.is_Integer or not limits.integer}
        return sorted({v for v in found if float(v) != float(base)} | {base}, key=float), logarithmic

    def reach(self, x: sp.Symbol, count: int) -> Range:
        """Side conditions may leave only a part of the range."""
        places, _ = self.places(x, count)
        inside = [at for at, v in enumerate(places) if v == self.base[x] or not math.isnan(self.at({x: v}))]
        low, high = places[max(inside[0] - 1, 0)], places[min(inside[-1] + 1, len(places) - 1)]
        return Range(low, high, integer=self.domain.range_of(x).integer)
