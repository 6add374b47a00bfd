"""Certified values at exact points, and cheap enclosures on a domain."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import arb

from deriv.intervals import arithmetic as ia
from deriv.intervals.arithmetic import DEFINED, ZERO, Interval, Undefined
from deriv.intervals.program import Box, Run, Symbols, compiled, symbols_of
from deriv.numeric.defined import ALLOWED, SPELLED_OUT, difference, requirements, shaped
from deriv.numeric.domain import Domain, Point, Range
from deriv.numeric.precision import precision
from deriv.numeric.signs import ANY, Signs

BITS = 128
_FINER = (1024, 8192)
_STEPPED = shaped("step")
_LARGEST_EXACT_POWER = 20_000  # bits
_LARGEST_FACTORED = 200  # bits; SymPy factors a number to take its root, slowly and not always rightly


class _Unsettled(Exception):
    """Exact arithmetic could not tell."""


def value_at(expr: sp.Expr, point: Point, bits: int = BITS) -> arb | None:
    """A ball that holds the value; None unless the expression is certified real and finite at the point."""
    try:
        value = _interval_at(expr, point, bits)
        if value is None:
            finer = max(bits, _FINER[0])
            value = None if expr.has(*_STEPPED) else _interval_at(expr, point, finer)
            value = value or _interval_at(_exactly(expr, point), {}, finer)
        elif value[0] != value[1] and expr.has(*_STEPPED):  # Rounding may have put the point on both sides of a step.
            with suppress(_Unsettled):
                value = _interval_at(_exactly(expr, point), {}, bits) or value
    except (Undefined, _Unsettled):
        return None
    with precision(bits):
        return ia.ball(value) if value and ia.bounded(value) else None


def sign_at(expr: sp.Expr, point: Point) -> int | None:
    """The certified sign; None where there is no real value, or it cannot be told from zero."""
    try:
        return _sign(expr, point)
    except (Undefined, _Unsettled):
        return None


def constant_signs(number: sp.Expr) -> Signs:
    sign = sign_at(number, {})
    return ANY if sign is None else frozenset({sign})


def undefined_at(expr: sp.Expr, point: Point) -> bool:
    """Whether the expression is certified to have no real, finite value at the point."""
    try:
        if _interval_at(expr, point, BITS) is None:
            _exactly(expr, point)
    except Undefined:
        return True
    except _Unsettled:
        pass
    return False


def holds_at(condition: sp.Basic, point: Point) -> bool | None:
    try:
        return _holds(condition, point)
    except Undefined:
        return False
    except _Unsettled:
        return None


def enclose(expr: sp.Expr, domain: Domain) -> tuple[float, float]:
    """Floats, perhaps infinite, between which the expression lies wherever it is defined in the ranges."""
    low, high = on_ranges(expr, domain).value
    return ia.float_down(low), ia.float_up(high)


def on_ranges(expr: sp.Expr, domain: Domain) -> Run:
    """The plain enclosure on the whole box. If there is no value in it, nothing is claimed."""
    symbols = symbols_of(expr)
    with precision(BITS):
        try:
            return compiled(expr, symbols).run(box_of(domain, symbols))
        except Undefined:
            return Run([ia.WHOLE], ia.PARTIAL)


def box_of(domain: Domain, symbols: Symbols) -> Box:
    return tuple(span(domain.range_of(s)) for s in symbols)


@lru_cache(maxsize=4096)
def span(limits: Range) -> Interval:
    """A closed interval that holds the range. Its ends cross if the range is plainly empty."""
    first, last = limits.whole_ends() if limits.integer else (limits.low, limits.high)
    with precision(BITS):
        low = ia.MINUS_INF if first.is_infinite else compiled(first, ()).run(()).value[0]
        return low, ia.INF if last.is_infinite else compiled(last, ()).run(()).value[1]


def rational(x: arb) -> sp.Rational:
    """The exact value of a finite end of an interval."""
    mantissa, exponent = x.man_exp()
    return sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)


def decimal(ball: arb, digits: int) -> sp.Rational:
    """Its middle, rounded to so many digits."""
    return sp.Rational(str(sp.Float(rational(ball.mid()), digits)))


def _interval_at(expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr], bits: int) -> Interval | None:
    """None if rounding leaves in doubt whether the value exists."""
    symbols = symbols_of(expr)
    with precision(bits):
        box = tuple(_coordinate(sp.S(point[s])) for s in symbols)
        run = compiled(expr, symbols).run(box)
    return run.value if run.grade >= DEFINED else None


def _coordinate(number: sp.Expr) -> Interval:
    if number.is_Rational:
        return ia.around(arb(int(number.p)) / arb(int(number.q)))
    run = compiled(number, ()).run(())
    if run.grade < DEFINED:
        raise _Unsettled
    return run.value


def _plain_sign(expr: sp.Expr, point: Point, bits: int) -> int | None:
    value = _interval_at(expr, point, bits)
    if value is None:
        return None
    return 1 if value[0] > ZERO else -1 if value[1] < ZERO else 0 if value == ia.NOUGHT else None


def _sign(expr: sp.Expr, point: Point) -> int:
    if expr.is_Rational:
        return (expr.p > 0) - (expr.p < 0)
    sign = _plain_sign(expr, point, BITS)
    if sign is not None:
        return sign
    try:
        number = _exactly(expr, point)
    except _Unsettled:
        return _refined_sign(expr, point)
    return _sign_of_number(number)


def _refined_sign(expr: sp.Expr, point: Point) -> int:
    for bits in _FINER:
        sign = _plain_sign(expr, point, bits)
        if sign is not None:
            return sign
    raise _Unsettled


def _sign_of_number(number: sp.Expr) -> int:
    if number.is_Rational:
        return _sign(number, {})
    try:
        return _refined_sign(number, {})
    except _Unsettled:
        if _is_algebraic_zero(number):
            return 0
        raise


def _is_algebraic_zero(number: sp.Expr) -> bool:
    powers = number.atoms(sp.Pow)
    if number.count_ops() > 60 or not all(p.exp.is_Rational and abs(p.exp) <= 8 for p in powers):
        return False
    if sp.expand(number) == 0:
        return True
    if number.atoms(sp.Function, sp.NumberSymbol, sp.Min, sp.Max) or sp.prod(p.exp.q for p in powers) > 16:
        return False
    return bool(sp.minimal_polynomial(number).is_Symbol)


def _holds(condition: sp.Basic, point: Point) -> bool:
    if condition in (sp.true, sp.false):
        return bool(condition)
    if isinstance(condition, sp.Rel):
        return _sign(difference(condition), point) in ALLOWED[condition.rel_op]
    if not isinstance(condition, sp.And | sp.Or | sp.Not):
        raise _Unsettled
    parts = (_holds(part, point) for part in condition.args)
    return all(parts) if isinstance(condition, sp.And) else any(parts) == isinstance(condition, sp.Or)


def _exactly(expr: sp.Expr, point: Point) -> sp.Expr:
    """Substitute from the leaves up, checking each step: plain substitution hides 1/(1/0) and sqrt(-1)**2."""
    if not expr.args:
        return sp.S(point.get(expr, expr))
    if expr.func in SPELLED_OUT:
        return _exactly(SPELLED_OUT[expr.func](*expr.args), point)
    if isinstance(expr, sp.Piecewise):
        return _exact_branch(expr, point)
    if not isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Min | sp.Max):
        raise _Unsettled
    args = [_exactly(a, point) for a in expr.args]
    if expr.is_Add or expr.is_Mul:
        return expr.func(*args)
    if expr.is_Pow:
        return _exact_power(*args)
    if isinstance(expr, sp.Min | sp.Max):
        best = args[0]
        for other in args[1:]:
            best = other if (_sign_of_number(other - best) > 0) == isinstance(expr, sp.Max) else best
        return best
    if isinstance(expr, sp.Abs | sp.sign):
        return _sign_of_number(args[0]) * (args[0] if isinstance(expr, sp.Abs) else sp.S.One)
    if isinstance(expr, sp.floor | sp.ceiling | sp.Mod) and not all(a.is_Rational for a in args):
        raise _Unsettled  # SymPy would decide these by uncertified floating point.
    for needed, signs, _ in requirements(expr.func(*args, evaluate=False)):
        if _sign_of_number(needed) not in signs:
            raise Undefined
    return expr.func(*args)


def _exact_branch(expr: sp.Piecewise, point: Point) -> sp.Expr:
    for branch, condition in expr.args:
        try:
            applies = _holds(condition, point)
        except Undefined:
            raise _Unsettled from None
        if applies:
            return _exactly(branch, point)
    raise Undefined


def _exact_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if not (exponent.is_Integer and exponent >= 0):
        sign = _sign_of_number(base)
        if sign == 0:
            if _sign_of_number(exponent) < 0:
                raise Undefined
            return sp.S.Zero if _sign_of_number(exponent) else sp.S.One
        if sign < 0 and not exponent.is_Integer:
            raise Undefined if exponent.is_Rational else _Unsettled
    if exponent.is_Rational and abs(base) != 1 and base != 0:
        size = sum(n.p.bit_length() + n.q.bit_length() for n in base.atoms(sp.Rational))
        if size * max(abs(exponent.p), exponent.q) > _LARGEST_EXACT_POWER:
            raise _Unsettled
        if exponent.q > 1 and size > _LARGEST_FACTORED and not _is_perfect_power(base, exponent.q):
            raise _Unsettled
    try:
        return base**exponent
    except ZeroDivisionError:  # SymPy takes log(1 + 1e-40) for zero
        raise _Unsettled from None


def _is_perfect_power(base: sp.Expr, degree: int) -> bool:
    return base.is_Rational and all(sp.integer_nthroot(part, degree)[1] for part in (base.p, base.q))
