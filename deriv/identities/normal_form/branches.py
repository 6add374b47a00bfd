"""Functions with corners and jumps, resolved by the certified sign of their argument."""

import math
from collections.abc import Callable

import sympy as sp

from deriv.identities.normal_form.angles import inverse
from deriv.identities.normal_form.cases import RELATIONS, settled
from deriv.identities.normal_form.conversion import Conversion, Parts
from deriv.identities.normal_form.ring import Quotient
from deriv.identities.suspects import midpoint
from deriv.intervals.signs import is_defined
from deriv.intervals.values import value_at
from deriv.numeric.signs import MINUS, NONNEGATIVE, NONZERO, PLUS

Convert = Callable[[sp.Expr], Quotient]
TRUE_FOR = {relation: signs for signs, relation in RELATIONS.items()}


def absolute(form: Conversion, parts: Parts, written: sp.Expr | None = None) -> Quotient:
    signs = form.sign(parts, written=written)
    result = form.ring.number(1)
    if settled(signs):
        for part, power in parts:
            result *= part**power
        return -result if -1 in signs else result
    number, factors = form.factors(parts)
    for poly, count in factors:
        result *= form.ring.whole(form.magnitude(poly) if count % 2 else poly) ** count
    return result * abs(number)


def extreme(form: Conversion, values: list[Quotient], side: int) -> Quotient:
    """The largest value for side 1, the smallest for -1."""
    result = values[0]
    for value in values[1:]:
        result = (result + value + absolute(form, [(result - value, 1)]) * side) / 2
    return result


def signum(form: Conversion, parts: Parts, value: Quotient, written: sp.Expr) -> Quotient:
    signs = form.sign(parts, strictly=True, written=written)
    return form.ring.number(min(signs)) if len(signs) == 1 else form.applied(sp.sign, value)


def floor(form: Conversion, value: Quotient) -> Quotient:
    whole = form.ring.number(0)
    for multiple, term in value.terms():
        if form.is_integer(term) and (term.top.is_constant() or multiple.q == 1):
            whole += term * (multiple.p // multiple.q)
    rest = value - whole
    if rest.as_number() is not None:
        return whole + sp.floor(rest.as_number())
    guess = _floor_somewhere(form, rest.expr())
    if guess is not None and _within(form, rest, guess):
        return whole + guess
    return whole + form.applied(sp.floor, rest)


def _floor_somewhere(form: Conversion, expr: sp.Expr) -> int | None:
    for point in form.case.points if expr.free_symbols else [{}]:
        value = value_at(expr, point, 256)
        if value is not None and abs(value) < 2**200:
            return math.floor(midpoint(value))
    return None


def _within(form: Conversion, value: Quotient, whole: int) -> bool:
    above = form.sign([(value - whole, 1)]) <= NONNEGATIVE
    if not above:
        form.sign([(value - whole, 1)], strictly=True)
    return above and form.sign([(value - (whole + 1), 1)], strictly=True) == MINUS


def truth(form: Conversion, condition: sp.Basic, convert: Convert) -> bool | None:
    """Whether a condition holds on the whole case, or fails on the whole of it."""
    if condition in (sp.true, sp.false):
        return bool(condition)
    if isinstance(condition, sp.Rel):
        gap, wanted = [(convert(condition.lhs) - convert(condition.rhs), 1)], TRUE_FOR[condition.rel_op]
        for strictly in (False, True):
            signs = form.sign(gap, strictly)
            if signs <= wanted or not signs & wanted:
                return signs <= wanted
        return None
    if isinstance(condition, sp.Not):
        inner = truth(form, condition.args[0], convert)
        return None if inner is None else not inner
    if isinstance(condition, sp.And | sp.Or):
        # One part may decide where another is undefined, and converting that other would assume it is defined.
        found = [truth(form, part, convert) if _total(form, part) else None for part in condition.args]
        decisive = isinstance(condition, sp.Or)
        return decisive if decisive in found else None if None in found else not decisive
    return truth(form, condition.to_nnf(), convert) if isinstance(condition, sp.ITE) else None


def _total(form: Conversion, condition: sp.Basic) -> bool:
    return all(is_defined(side, form.case.domain) for part in condition.atoms(sp.Rel) for side in part.args)


def arccotangent(form: Conversion, value: Quotient) -> Quotient:
    """atan(1/x), except that it is defined at 0."""
    if value.is_zero():
        return form.pi() / 2
    if form.sign([(value, 1)], strictly=True) <= NONZERO:
        return inverse(form, sp.atan, form.ring.number(1) / value)
    return form.applied(sp.acot, value)


def polar_angle(form: Conversion, up: Quotient, across: Quotient) -> Quotient:
    side = form.sign([(across, 1)], strictly=True)
    if side == PLUS:
        return inverse(form, sp.atan, up / across)
    height = form.sign([(up, 1)], strictly=True)
    if height in (PLUS, MINUS):
        return form.pi() * min(height) / 2 - inverse(form, sp.atan, across / up)
    if side == MINUS and height <= NONNEGATIVE:
        return form.pi() + inverse(form, sp.atan, up / across)
    return form.applied(sp.atan2, up, across)
