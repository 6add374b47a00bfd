"""Equations that must be solved together."""

import random
from collections.abc import Mapping, Sequence

import sympy as sp

from deriv.algebra.linear import linear_parts
from deriv.calc.roots import Undetermined
from deriv.numeric.domain import Range
from deriv.numeric.reals import Real, Undefined, Values, draw, mp, real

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


def eliminate(
    gaps: list[sp.Expr], unknowns: list[sp.Symbol], values: Values
) -> tuple[list[sp.Expr], list[sp.Symbol], list[tuple[sp.Symbol, sp.Expr]]]:
    """Substitute away the unknowns that stand linearly. Gives what is left, and how to recover the others in turn."""
    recover: list[tuple[sp.Symbol, sp.Expr]] = []
    while len(unknowns) > 1:
        linear = [(gap, x, parts) for gap in gaps for x in unknowns if (parts := linear_parts(gap, x))]
        usable = [item for item in linear if item[2][0].has(*unknowns) or real(item[2][0], values) != 0]
        if not usable:
            break
        gap, x, (slope, rest) = min(usable, key=lambda item: item[2][0].has(*unknowns))
        recover.insert(0, (x, -rest / slope))
        gaps = [other.subs(x, -rest / slope) for other in gaps if other is not gap]
        unknowns = [other for other in unknowns if other != x]
    return gaps, unknowns, recover


def newton(
    gaps: list[sp.Expr], unknowns: list[sp.Symbol], values: Values, ranges: Mapping[sp.Symbol, Range]
) -> list[list[Real]]:
    """The distinct solutions reached from seeded starts in the ranges."""
    chance = random.Random(0)
    found: list[list[Real]] = []
    for _ in range(_STARTS):
        try:
            point = _descend(gaps, unknowns, values, [draw(ranges[x], chance) for x in unknowns])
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
