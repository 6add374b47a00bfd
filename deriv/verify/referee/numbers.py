"""Real arithmetic for the referee: sums that notice cancellation, and calculus by differences and quadrature."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeAlias

import mpmath

mp = mpmath.mp.clone()
mp.dps = 60
Real: TypeAlias = Any  # an mp.mpf
Function: TypeAlias = Callable[[Real], Real]

_STEPS = (mp.mpf("1e-24"), mp.mpf("1e-36"))  # towards a limit
_NODES = 16
_MOST_PANELS = 200


class NoValue(ArithmeticError):
    """There is no real, finite value here."""


def total(terms: Iterable[Real]) -> Real:
    """Zero where the terms cancel but for rounding, so that sqrt(1 - sin(x)**2) has a value at 90°."""
    terms = list(terms)
    found = mp.fsum(terms)
    return mp.zero if found and mp.mag(found) < max(map(mp.mag, terms)) - mp.prec + 30 else found


def snapped(x: Real) -> Real:
    """A whole number, if it is one but for rounding."""
    return x if mp.isint(x) or total([x, -mp.nint(x)]) else mp.nint(x)


def settled(function: Function, digits: int) -> Real:
    """What `function(h)` tends to as h falls to zero."""
    with mp.extradps(digits):
        coarse, fine = map(function, _STEPS)
    if abs(fine) <= abs(coarse) / 1000:
        return mp.zero
    if abs(fine - coarse) > 1e-8 * abs(fine):
        raise NoValue
    return fine


def derivative(function: Function, x: Real, order: int) -> Real:
    def quotient(h: Real) -> Real:
        h *= abs(x) or 1
        terms = ((-1) ** (order - k) * math.comb(order, k) * function(x + k * h) for k in range(order + 1))
        return total(terms) / h**order

    return settled(quotient, 40 * order)


def limit(function: Function, x: Real, sides: Iterable[int]) -> Real:
    """The sides must agree. One on which the function has no value takes no part."""
    if mp.isinf(x):
        return settled(lambda h: function(mp.sign(x) / h), 200)
    found = []
    for side in sides:
        step = side * (abs(x) or 1)
        try:
            function(x + step * _STEPS[0])
        except NoValue:
            continue
        found.append(settled(lambda h, step=step: function(x + step * h), 200))  # type: ignore[misc]
    if not found or abs(found[0] - found[-1]) > 1e-10 * abs(found[0]):
        raise NoValue
    return found[0]


@cache
def _rule() -> list[tuple[Real, Real]]:
    """Clenshaw and Curtis's nodes and weights on [0, 1]. They include the ends, so no corner hides beside one."""

    def weight(k: int) -> Real:
        waves = ((2 - (2 * j == _NODES)) * mp.cospi(mp.mpf(2 * j * k) / _NODES) / (4 * j * j - 1) for j in range(1, 9))
        return (1 - mp.fsum(waves)) / _NODES / (1 + (k in (0, _NODES)))

    return [((1 - mp.cospi(mp.mpf(k) / _NODES)) / 2, weight(k)) for k in range(_NODES + 1)]


def integral(function: Function, low: Real, high: Real) -> Real:
    """Panels are split until two parts agree with their whole. They split off centre, so a pole cannot cancel."""
    if low == high:
        return mp.zero
    if mp.isinf(low):
        middle = mp.zero if mp.isinf(high) else high
        return integral(function, middle, high) - integral(function, middle, low)

    def integrand(u: Real) -> Real:
        """This substitution tames a square root at either end, and brings infinity in to u = 1."""
        s, slope = u * u * (3 - 2 * u), 6 * u * (1 - u)
        if not slope:
            return mp.zero
        if mp.isinf(high):
            return function(low + mp.sign(high) * s / (1 - s)) * mp.sign(high) * slope / (1 - s) ** 2
        return function(low + (high - low) * s) * (high - low) * slope

    def panel(a: Real, b: Real) -> Real:
        return (b - a) * mp.fsum(weight * integrand(a + (b - a) * u) for u, weight in _rule())

    waiting, parts, size = [(mp.zero, mp.one, panel(mp.zero, mp.one))], [], mp.zero
    for _ in range(_MOST_PANELS):
        a, b, whole = waiting.pop(0)
        cut = a + (b - a) * 31 / 64
        left, right = panel(a, cut), panel(cut, b)
        size = max(size, abs(left) + abs(right))
        if abs(left + right - whole) <= 1e-14 * size:
            parts += [left, right]
        else:
            waiting += [(a, cut, left), (cut, b, right)]
        if not waiting:
            return found if abs(found := mp.fsum(parts)) > 1e-13 * size else mp.zero
    raise NoValue
