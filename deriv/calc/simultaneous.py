"""Equations that must be solved together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp

from deriv.numeric.domain import Domain, Range
from deriv.numeric.points import draws
from deriv.numeric.reals import Real, Undefined, Values, mp, real
from deriv.numeric.roots import Undetermined

_STARTS = 16


def smallest_block(unknowns: Sequence[Sequence[sp.Symbol]]) -> list[int]:
    """The fewest equations that hold as many unknowns as there are equations; `unknowns` lists each one's."""
    owner: dict[sp.Symbol, int] = {}

    def assign(equation: int, tried: set[sp.Symbol]) -> bool:
        for x in unknowns[equation]:
            if x not in tried:
                tried.add(x)
                if x not in owner or assign(owner[x], tried):
                    owner[x] = equation
                    return True
        return False

    def closure(equation: int) -> list[int]:
        block = [equation]
        for member in block:
            if any(x not in owner for x in unknowns[member]):
                return []
            block += [owner[x] for x in unknowns[member] if owner[x] not in block]
        return sorted(block)

    matched = [equation for equation in range(len(unknowns)) if assign(equation, set())]
    return min(filter(None, map(closure, matched)), key=len, default=[])


def newton(
    gaps: list[sp.Expr], unknowns: list[sp.Symbol], values: Values, ranges: Mapping[sp.Symbol, Range]
) -> list[list[Real]]:
    """The distinct solutions reached from seeded starts in the ranges."""
    found: list[list[Real]] = []
    for start in islice(draws(Domain({x: replace(ranges[x], integer=False) for x in unknowns}), edges=False), _STARTS):
        try:
            point = _descend(gaps, unknowns, values, list(start.values()))
        except (Undefined, ZeroDivisionError, TypeError):  # mpmath raises the last two for a singular matrix
            continue
        if point and not any(mp.norm(mp.matrix(point) - mp.matrix(old)) <= 1e-12 * mp.norm(old) for old in found):
            found.append(point)
    if len(found) > _STARTS * 3 // 4:
        raise Undetermined
    return sorted(found, key=lambda point: abs(point[0]))


def _descend(gaps: list[sp.Expr], unknowns: list[sp.Symbol], values: Values, start: list[Real]) -> list[Real]:
    def residual(at: Real) -> Real:
        return mp.matrix([real(gap, {**values, **dict(zip(unknowns, at, strict=True))}) for gap in gaps])

    point = mp.matrix(start)
    for _ in range(40):
        here, slopes = residual(point), mp.matrix(len(gaps))
        for k in range(len(gaps)):
            moved, step = point.copy(), (abs(point[k]) + 1e-6) * 1e-18
            moved[k] += step
            slopes[:, k] = (residual(moved) - here) / step
        inverse = mp.inverse(slopes)
        change = inverse * here
        if all(abs(change[k]) <= 1e-30 * (abs(point[k]) + 1e-6) for k in range(len(gaps))):
            return list(point - change)
        for halvings in range(12):
            trial = point - change / 2**halvings
            try:
                if mp.norm(inverse * residual(trial)) < mp.norm(change):
                    break
            except Undefined:
                continue
        else:
            return []
        point = trial
    return []
