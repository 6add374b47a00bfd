"""The value of an expression at a point, to 50 digits and in real numbers only.

What is zero but for rounding counts as zero, so tan(pi/2) is a pole and floor(0.3/0.1) is 3.
"""

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import mpmath
import sympy as sp

from deriv.errors import DerivError
from deriv.notation.functions import TABLE
from deriv.notation.symbolic import to_text
from deriv.numeric.defined import SPELLED_OUT
from deriv.numeric.domain import Range

mp = mpmath.mp.clone()
mp.dps = 50
Real: TypeAlias = Any  # an mp.mpf
Values: TypeAlias = Mapping[sp.Symbol, Real]

_NOISE = mp.mpf("1e-42")
_HUGE = 100_000  # the largest natural logarithm of a value
_MAX_TERMS = 100_000
_MAX_PANELS = 120


class Undefined(ArithmeticError):
    """There is no real value here. The message says why."""


def real(expr: sp.Basic, values: Values | None = None) -> Any:
    """A finite number, or the truth of a condition. Raises Undefined."""
    if expr.is_Symbol:
        return (values or {})[expr]
    if expr.is_Atom:
        return _constant(expr)
    name, values = type(expr).__name__, values or {}
    if name in _LAZY:
        return _LAZY[name](expr, values)
    if expr.func in SPELLED_OUT:
        return real(SPELLED_OUT[expr.func](*expr.args), values)
    if name not in _FUNCTIONS:
        raise DerivError(f"{to_text(expr)} cannot be evaluated")
    try:
        result = _FUNCTIONS[name](*(real(arg, values) for arg in expr.args))
    except ZeroDivisionError:
        raise Undefined("it divides by zero") from None
    if isinstance(result, mp.mpc) or not mp.isfinite(result):
        raise Undefined(f"the argument of {name} is outside the function's domain")
    return result


def real_or_none(expr: sp.Basic, values: Values) -> Any:
    try:
        return real(expr, values)
    except Undefined:
        return None


def ends_of(span: Range) -> tuple[Real, Real]:
    return -mp.inf if span.low.is_infinite else real(span.low), mp.inf if span.high.is_infinite else real(span.high)


def contains(span: Range, x: Real) -> bool:
    low, high = ends_of(span)
    for end, is_open in ((low, span.open_low), (high, span.open_high)):
        if mp.isfinite(end) and abs(x - end) <= 1e-15 * abs(end):
            return not is_open
    return low < x < high


@lru_cache(maxsize=4096)
def _constant(atom: sp.Basic) -> Any:
    if atom in (sp.true, sp.false):
        return bool(atom)
    if not atom.is_real:
        raise Undefined("it is not a finite real number")
    return mp.mpf(sp.Float(atom.evalf(55), 55)._mpf_)


def _add(*terms: Real) -> Real:
    total = mp.fsum(terms)
    return total if abs(total) > _NOISE * max(map(abs, terms), default=0) else mp.zero


def _power(base: Real, exponent: Real) -> Real:
    exponent = _snapped(exponent)
    if base < 0 and not mp.isint(exponent):
        raise Undefined("it takes a root of a negative number")
    if base and abs(exponent) > 16:
        _moderate(exponent * mp.log(abs(base)))
    return base**exponent


def _moderate(x: Real) -> Real:
    if x > _HUGE:
        raise Undefined("it is too large")
    return x


def _snapped(x: Real) -> Real:
    whole = mp.nint(x)
    return whole if abs(x - whole) <= _NOISE * abs(x) else x


def _wave(function: Callable[[Real], Real]) -> Callable[[Real], Real]:
    def value(x: Real) -> Real:
        if abs(x) > 1e25:
            raise Undefined("an angle is too large")
        y = function(x)
        return y if abs(y) > _NOISE * abs(x) else mp.zero

    return value


def _with_edge(function: Callable[[Real], Real]) -> Callable[[Real], Real]:
    """Rounding must not push an argument of 1 out of the domain."""
    return lambda x: function(_snapped(x))


def _gcd(a: Real, b: Real) -> Real:
    if not (mp.isint(_snapped(a)) and mp.isint(_snapped(b))):
        raise Undefined("gcd needs whole numbers")
    return mp.mpf(sp.igcd(int(_snapped(a)), int(_snapped(b))))


def _compare(test: Callable[[Real, int], bool]) -> Callable[[Real, Real], bool]:
    return lambda a, b: test(_add(a, -b), 0)


def _piecewise(expr: sp.Piecewise, values: Values) -> Real:
    for piece, condition in expr.args:
        if real(condition, values):
            return real(piece, values)
    raise Undefined("none of its cases applies")


def _outermost(expr: sp.Sum | sp.Integral) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """SymPy merges nested sums and integrals into one; take the outermost apart."""
    *inner, outer = expr.limits
    return (expr.func(expr.function, *inner) if inner else expr.function, *outer)


def _sum(expr: sp.Sum, values: Values) -> Real:
    body, index, *ends = _outermost(expr)
    low, high = (_snapped(real(end, values)) for end in ends)
    if not (mp.isint(low) and mp.isint(high) and -1 <= high - low < _MAX_TERMS):
        raise Undefined(f"a sum needs whole, ascending limits and {_MAX_TERMS} terms at most")
    return _add(*(real(body, {**values, index: mp.mpf(k)}) for k in range(int(low), int(high) + 1)))


def _integral(expr: sp.Integral, values: Values) -> Real:
    """Panels are halved until two halves agree with their whole: a corner costs time, and a pole is refused."""
    body, x, *ends = _outermost(expr)
    low, high = (mp.inf * int(sp.sign(end)) if end.is_infinite else real(end, values) for end in ends)

    def panel(a: Real, b: Real) -> Real:
        def integrand(at: Real) -> Real:
            with mp.workdps(50):
                return real(body, {**values, x: at})

        with mp.workdps(30):
            return mp.quad(integrand, [a, b], maxdegree=3)

    pending, parts, size = [(low, high, panel(low, high))], [], mp.zero
    for _ in range(_MAX_PANELS):
        a, b, whole = pending.pop()
        cut = _split_point(a, b)
        left, right = panel(a, cut), panel(cut, b)
        size = max(size, abs(left) + abs(right))
        # Quadrature cuts an infinite tail short, so a divergent one can agree with itself: it must be small too.
        tail = abs(whole) if mp.isinf(a) or mp.isinf(b) else 0
        if abs(left + right - whole) <= 1e-13 * size and tail <= 1e-3 * size:
            parts += [left, right]
        else:
            pending += [(a, cut, left), (cut, b, right)]
        if not pending:
            total = mp.fsum(parts)
            return total if abs(total) > 1e-13 * size else mp.zero
    raise Undefined("its integral does not converge")


def _split_point(a: Real, b: Real) -> Real:
    """Off centre, so that a pole's two sides cannot cancel."""
    if mp.isinf(a) and mp.isinf(b):
        return mp.zero
    if mp.isinf(a) or mp.isinf(b):
        end, far = (a, b) if mp.isinf(b) else (b, a)
        if abs(end) > 1e20:  # further out, quadrature sees too little of the tail to tell
            raise Undefined("its integral does not converge")
        return end + mp.sign(far) * (1 + 3 * abs(end))
    return a + (b - a) * mp.mpf("0.4871")


_sin, _cos = _wave(mp.sin), _wave(mp.cos)
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(mp, name) for name, row in TABLE.items() if hasattr(mp, name) and not row.spelled},
    **{name: _with_edge(getattr(mp, name)) for name, row in TABLE.items() if row.needs and hasattr(mp, name)},
    "Add": _add,
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": _power,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda x: _sin(x) / _cos(x),
    "atan2": lambda y, x: mp.atan2(y, x) if x or y else mp.nan,
    "exp": lambda x: mp.exp(_moderate(x)),
    "sinh": lambda x: mp.sign(x) * mp.sinh(_moderate(abs(x))),
    "cosh": lambda x: mp.cosh(_moderate(abs(x))),
    "Abs": abs,
    "Min": min,
    "Max": max,
    "floor": lambda x: mp.floor(_snapped(x)),
    "ceiling": lambda x: mp.ceil(_snapped(x)),
    "Mod": lambda a, b: _add(a, -b * mp.floor(_snapped(a / b))),
    "gcd": _gcd,
    "Heaviside": lambda x, at_zero: (mp.sign(x) + 1) / 2 if x else at_zero,
    "Equality": _compare(operator.eq),
    "Unequality": _compare(operator.ne),
    "LessThan": _compare(operator.le),
    "StrictLessThan": _compare(operator.lt),
    "GreaterThan": _compare(operator.ge),
    "StrictGreaterThan": _compare(operator.gt),
    "And": lambda *truths: all(truths),
    "Or": lambda *truths: any(truths),
    "Not": operator.not_,
    "ITE": lambda test, then, otherwise: then if test else otherwise,
}
_LAZY: dict[str, Callable[[Any, Values], Real]] = {"Piecewise": _piecewise, "Sum": _sum, "Integral": _integral}
