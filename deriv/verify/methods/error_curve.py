"""An approximation's error along one symbol's range, through the worst point. Sheets plot it; it proves nothing."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from deriv.catalogue.symbols import Symbol
from deriv.intervals.values import holds_at, value_at
from deriv.numeric.domain import Domain, Point, Range

_SAMPLES = 48
_TRIAL = 8
_LOGARITHMIC = 50  # from this ratio of a range's ends

Error = Callable[[Point], float | None]


def error_function(approx: sp.Expr, exact: sp.Expr, domain: Domain, unit: float | None) -> Error:
    """The signed error, relative or else in multiples of `unit`; None outside the domain."""

    def error(point: Point) -> float | None:
        if not all(holds_at(condition, point) for condition in domain.conditions):
            return None
        value = value_at(approx - exact if unit else approx / exact - 1, point)
        return float(f"{float(value.mid()) / (unit or 1):.6g}") if value is not None else None

    return error


def error_curve(error: Error, domain: Domain, worst: Point, symbols: Mapping[str, Symbol]) -> dict[str, Any]:
    """Along the symbol that changes the error most. `x` is in its unit, and an error of None is a gap."""
    needed = {item for condition in domain.conditions for item in condition.free_symbols}
    if not needed <= worst.keys():
        return {}
    spreads = {}
    for item in sorted((item for item in worst if item.name in symbols), key=str):
        places, _ = _places(domain.range_of(item), worst[item], _TRIAL)
        found = [value for x in places if (value := error(worst | {item: x})) is not None]
        if found[1:]:
            spreads[item] = max(found) - min(found)
    if not spreads:
        return {}
    along = max(spreads, key=spreads.__getitem__)
    if spreads[along] == 0:
        return {"constant": True}
    limits = _narrowed(domain.range_of(along), worst[along], lambda x: error(worst | {along: x}) is not None)
    places, logarithmic = _places(limits, worst[along], _SAMPLES)
    own = symbols[along.name]
    return {
        "symbol": own.name,
        "latex": own.latex,
        "unit": own.unit.text,
        "logarithmic": logarithmic and not own.unit.offset,
        "whole": domain.range_of(along).integer,
        "x": [float(f"{float(own.unit.from_coherent(x)):.8g}") for x in places],
        "error": [error(worst | {along: x}) for x in places],
        "worst": places.index(worst[along]),
        "held": sorted(item.name for item in spreads if item != along and spreads[item]),
    }


def _narrowed(limits: Range, worst: sp.Expr, has_value: Callable[[sp.Expr], bool]) -> Range:
    """Side conditions may leave only a part of the range."""
    places, _ = _places(limits, worst, _SAMPLES)
    inside = [at for at, x in enumerate(places) if x == worst or has_value(x)]
    return Range(places[max(inside[0] - 1, 0)], places[min(inside[-1] + 1, len(places) - 1)], integer=limits.integer)


def _places(limits: Range, worst: sp.Expr, count: int) -> tuple[list[sp.Expr], bool]:
    """Values across the range, with the worst among them. An endless range is cut off some way beyond it."""
    reach = 4 * abs(float(worst)) or 1.0
    low = float(limits.low) if limits.low.is_finite else float(worst) - reach
    high = float(limits.high) if limits.high.is_finite else float(worst) + reach
    logarithmic = low > 0 and high >= _LOGARITHMIC * low
    shares = (at / count for at in range(1, count))
    inner = [low * (high / low) ** share if logarithmic else low + (high - low) * share for share in shares]
    places = {sp.Integer(round(x)) if limits.integer else sp.Rational(x) for x in inner if math.isfinite(x)}
    places = {x for x in places if low <= x <= high}
    ends = (limits.low, limits.open_low), (limits.high, limits.open_high)
    places |= {end for end, is_open in ends if end.is_finite and not is_open and (end.is_Integer or not limits.integer)}
    return sorted({x for x in places if float(x) != float(worst)} | {worst}, key=float), logarithmic
