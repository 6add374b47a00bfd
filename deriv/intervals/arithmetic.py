"""Intervals as pairs of exact Arb numbers, rounded outward.

Arb's own balls are loose when wide and fail at the edge of a function's domain, so they serve only for the ends.
Every operation encloses its values at the points where it is defined.
"""

import math
from collections.abc import Callable

from flint import arb

from deriv.numeric.precision import precision
from deriv.numeric.signs import Signs

Interval = tuple[arb, arb]

# What is certified about a function on a whole box, weakest first.
PARTIAL, DEFINED, CONTINUOUS, SMOOTH = range(4)
Graded = tuple[Interval, int]

ZERO, ONE, MINUS_ONE, INF, MINUS_INF = arb(0), arb(1), arb(-1), arb.pos_inf(), arb.neg_inf()
NOUGHT, UNITY, SIGNED_UNIT = (ZERO, ZERO), (ONE, ONE), (MINUS_ONE, ONE)
WHOLE, HALF_LINE = (MINUS_INF, INF), (ZERO, INF)


class Undefined(Exception):
    """The function has no real value anywhere in the box."""


def down(x: arb) -> arb:
    return x.lower() if x.is_finite() else MINUS_INF


def up(x: arb) -> arb:
    return x.upper() if x.is_finite() else INF


def float_up(x: arb) -> float:
    near = float(x)
    return near if arb(near) >= x else math.nextafter(near, math.inf)


def float_down(x: arb) -> float:
    near = float(x)
    return near if arb(near) <= x else math.nextafter(near, -math.inf)


def around(x: arb) -> Interval:
    return down(x), up(x)


def ball(a: Interval) -> arb:
    return a[0].union(a[1])


def bounded(a: Interval) -> bool:
    return a[0].is_finite() and a[1].is_finite()


def signs(a: Interval) -> Signs:
    low, high = a
    return frozenset(s for s, possible in ((-1, low < ZERO), (0, low <= ZERO <= high), (1, high > ZERO)) if possible)


def hull(a: Interval, b: Interval) -> Interval:
    return min(a[0], b[0]), max(a[1], b[1])


def meet(a: Interval, b: Interval) -> Interval:
    low, high = max(a[0], b[0]), min(a[1], b[1])
    if low > high:
        raise Undefined
    return low, high


def add(a: Interval, b: Interval) -> Interval:
    return down(a[0] + b[0]), up(a[1] + b[1])


def sub(a: Interval, b: Interval) -> Interval:
    return down(a[0] - b[1]), up(a[1] - b[0])


def neg(a: Interval) -> Interval:
    return down(-a[1]), up(-a[0])


def mul(a: Interval, b: Interval) -> Interval:
    (p, q), (r, s) = a, b
    if p >= ZERO:
        if q.is_zero() or (r.is_zero() and s.is_zero()):
            return NOUGHT
        return down((p if r >= ZERO else q) * r), up((p if s <= ZERO else q) * s)
    if r.is_zero() and s.is_zero():
        return NOUGHT
    if q <= ZERO:
        return down((q if s <= ZERO else p) * s), up((q if r >= ZERO else p) * r)
    if r >= ZERO or s <= ZERO:
        return mul(b, a)
    return min(down(p * s), down(q * r)), max(up(p * r), up(q * s))


def magnitude(a: Interval) -> Interval:
    if a[0] >= ZERO:
        return a
    return neg(a) if a[1] <= ZERO else (ZERO, max(up(-a[0]), a[1]))


def inverse(a: Interval) -> Interval:
    low, high = a
    if low.is_zero() and high.is_zero():
        raise Undefined
    if low < ZERO < high:
        return WHOLE
    return down(ONE / high) if high.is_finite() else ZERO, up(ONE / low) if low.is_finite() else ZERO


def whole_power(a: Interval, n: int) -> Interval:
    if n == 1:
        return a
    if n < 0:
        return inverse(whole_power(a, -n))
    if n % 2:
        return down(a[0] ** n), up(a[1] ** n)
    low, high = magnitude(a)
    return max(ZERO, down(low**n)), up(high**n)


def power(base: Interval, exponent: Interval) -> Graded:
    """A negative base has only whole powers."""
    low, high = exponent
    if low == high and low.is_integer() and abs(low) < 1e9:
        n = int(float(low))
        valid = n >= 0 or base[0] > ZERO or base[1] < ZERO
        return whole_power(base, n) if n else UNITY, (SMOOTH if base[0] > ZERO else DEFINED) if valid else PARTIAL
    if base[0] < ZERO and not low.ceil() > high:
        size = power(magnitude(base), exponent)[0]
        return hull(size, neg(size)), PARTIAL
    clipped = meet(base, HALF_LINE)
    grade = SMOOTH if base[0] > ZERO else CONTINUOUS if base[0].is_zero() and low > ZERO else PARTIAL
    if clipped[1].is_zero():
        if high < ZERO:
            raise Undefined
        return NOUGHT if low > ZERO else (ZERO, ONE), grade
    return exp(mul(exponent, log(clipped)[0]))[0], grade


def rising(
    f: Callable[[arb], arb], source: Interval = WHOLE, image: Interval = WHOLE, closed: bool = True
) -> Callable[[Interval], Graded]:
    """The interval form of an increasing function from `source` to within `image`."""

    def apply(a: Interval) -> Graded:
        grade = SMOOTH
        if source is not WHOLE and (a[0] <= source[0] or (a[1] >= source[1] and source[1].is_finite())):
            grade = CONTINUOUS if closed and a[0] >= source[0] and a[1] <= source[1] else PARTIAL
            a = meet(a, source)
            if not closed and (a[1] == source[0] or a[0] == source[1]):
                raise Undefined
        low = max(down(f(a[0])), image[0]) if a[0].is_finite() else image[0]
        return (low, min(up(f(a[1])), image[1]) if a[1].is_finite() else image[1]), grade

    return apply


with precision(128):
    _RIGHT_ANGLES = hull(around(-arb.pi() / 2), around(arb.pi() / 2))

exp = rising(arb.exp, image=HALF_LINE)
log = rising(arb.log, HALF_LINE, closed=False)
sqrt = rising(arb.sqrt, HALF_LINE, HALF_LINE)
_minus_acos = rising(lambda x: -x.acos(), SIGNED_UNIT, (MINUS_INF, ZERO))
_cosh = rising(arb.cosh, image=(ONE, INF))


def _acos(a: Interval) -> Graded:
    value, grade = _minus_acos(a)
    return neg(value), grade


def _wave(a: Interval, f: Callable[[arb], arb], crest: float) -> Graded:
    """Sine or cosine, whose crests are at (crest + 2k) pi."""
    if not a[1] - a[0] < 7:
        return SIGNED_UNIT, SMOOTH
    low, high = meet(hull(around(f(a[0])), around(f(a[1]))), SIGNED_UNIT)
    first, last = down(a[0] / arb.pi() - crest), up(a[1] / arb.pi() - crest)
    if not (first / 2).ceil() > last / 2:
        high = ONE
    if not ((first - 1) / 2).ceil() > (last - 1) / 2:
        low = MINUS_ONE
    return (low, high), SMOOTH


def sin(a: Interval) -> Graded:
    return _wave(a, arb.sin, 0.5)


def cos(a: Interval) -> Graded:
    return _wave(a, arb.cos, 0)


def _tan(a: Interval) -> Graded:
    if bounded(a) and (a[0] / arb.pi() - 0.5).ceil() > a[1] / arb.pi() - 0.5:
        return (down(a[0].tan()), up(a[1].tan())), SMOOTH
    return WHOLE, PARTIAL


def _steps(f: Callable[[arb], arb], a: Interval) -> Graded:
    low, high = down(f(a[0])), up(f(a[1]))
    return (low, high), SMOOTH if low == high else DEFINED


def _sign(x: arb) -> arb:
    return ONE if x > ZERO else MINUS_ONE if x < ZERO else ZERO


def atan2(y: Interval, x: Interval) -> Graded:
    atan = FUNCTIONS["atan"]
    half_turn = around(arb.pi())
    if x[0] > ZERO:
        return atan(mul(y, inverse(x)))
    if y[0] > ZERO or y[1] < ZERO:
        quarter = around(arb.pi() / 2 * _sign(y[0]))
        return sub(quarter, atan(mul(x, inverse(y)))[0]), SMOOTH
    if x[1] < ZERO and y[0] >= ZERO:
        return add(half_turn, atan(mul(y, inverse(x)))[0]), CONTINUOUS
    if x == NOUGHT and y == NOUGHT:
        raise Undefined
    reach = _RIGHT_ANGLES[1] if x[0] >= ZERO else half_turn[1]
    return (ZERO if y[0] >= ZERO else down(-reach), reach), DEFINED if x[1] < ZERO else PARTIAL


FUNCTIONS: dict[str, Callable[[Interval], Graded]] = {
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
    "sin": sin,
    "cos": cos,
    "tan": _tan,
    "asin": rising(arb.asin, SIGNED_UNIT),
    "acos": _acos,
    "atan": rising(arb.atan, image=_RIGHT_ANGLES),
    "sinh": rising(arb.sinh),
    "cosh": lambda a: _cosh(magnitude(a)),
    "tanh": rising(arb.tanh, image=SIGNED_UNIT),
    "asinh": rising(arb.asinh),
    "acosh": rising(arb.acosh, (ONE, INF), HALF_LINE),
    "atanh": rising(arb.atanh, SIGNED_UNIT, closed=False),
    "erf": rising(arb.erf, image=SIGNED_UNIT),
    "Abs": lambda a: (magnitude(a), SMOOTH if a[0] >= ZERO or a[1] <= ZERO else CONTINUOUS),
    "sign": lambda a: _steps(_sign, a),
    "floor": lambda a: _steps(arb.floor, a),
    "ceiling": lambda a: _steps(arb.ceil, a),
}


def _one_plus_square(a: Interval, sign: Interval = UNITY) -> Interval:
    return add(UNITY, mul(sign, whole_power(a, 2)))


def _inverse_root(a: Interval) -> Interval:
    return inverse(sqrt(a)[0])


_MINUS = (MINUS_ONE, MINUS_ONE)

# Each function's slopes, from its argument a and its value v. A step function is asked only where it is flat.
SLOPES: dict[str, Callable[[Interval, Interval], Interval]] = {
    "exp": lambda a, v: v,
    "log": lambda a, v: inverse(a),
    "sqrt": lambda a, v: inverse(add(v, v)),
    "sin": lambda a, v: cos(a)[0],
    "cos": lambda a, v: neg(sin(a)[0]),
    "tan": lambda a, v: _one_plus_square(v),
    "asin": lambda a, v: _inverse_root(_one_plus_square(a, _MINUS)),
    "acos": lambda a, v: neg(_inverse_root(_one_plus_square(a, _MINUS))),
    "atan": lambda a, v: inverse(_one_plus_square(a)),
    "sinh": lambda a, v: _cosh(magnitude(a))[0],
    "cosh": lambda a, v: FUNCTIONS["sinh"](a)[0],
    "tanh": lambda a, v: _one_plus_square(v, _MINUS),
    "asinh": lambda a, v: _inverse_root(_one_plus_square(a)),
    "acosh": lambda a, v: _inverse_root(sub(whole_power(a, 2), UNITY)),
    "atanh": lambda a, v: inverse(_one_plus_square(a, _MINUS)),
    "erf": lambda a, v: mul(around(2 / arb.pi().sqrt()), exp(neg(whole_power(a, 2)))[0]),
    "Abs": lambda a, v: UNITY if a[0] >= ZERO else _MINUS if a[1] <= ZERO else SIGNED_UNIT,
    "sign": lambda a, v: NOUGHT,
    "floor": lambda a, v: NOUGHT,
    "ceiling": lambda a, v: NOUGHT,
}
