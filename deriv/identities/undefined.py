"""Where an expression has no real value: poles, negative radicands, arguments out of range."""

from collections.abc import Iterator
from itertools import chain, islice

import sympy as sp

from deriv.identities.normal_form.cases import brief
from deriv.identities.suspects import Scout, by_name, corners, few_points
from deriv.intervals.sampling import contains
from deriv.intervals.signs import is_defined, is_empty, signs_of
from deriv.intervals.values import sign_at, value_at
from deriv.notation.numbers import figures
from deriv.numeric.defined import SPELLED_OUT, Need, requirements
from deriv.numeric.domain import Domain, Point
from deriv.numeric.signs import NONNEGATIVE, NONZERO, PLUS

FAILS = {NONZERO: "= 0", NONNEGATIVE: "< 0", PLUS: "<= 0"}
NO_BRANCH = "no branch applies"
MAX_SEARCHES = 6
MAX_POINTS = 100

Conditions = tuple[sp.Rel, ...]


def describe(expr: sp.Expr, domain: Domain) -> Iterator[str]:
    if expr.has(sp.nan, sp.zoo, sp.I) and not expr.has(sp.Piecewise):
        yield "is undefined everywhere: it divides by zero or is not real"
        return
    searches = 0
    for need, conditions in dict.fromkeys(_needs(expr, domain, ())):
        part = domain.where(*conditions)
        if signs_of(need.guard, part) <= need.signs or (conditions and is_empty(part)):
            continue
        searches += 1
        place = _place(expr, need, part) if searches <= MAX_SEARCHES else None
        where = f"where {brief(need.guard)} {FAILS[need.signs]} ({need.cause})"
        where = f"where {NO_BRANCH}" if need.cause == NO_BRANCH else where
        yield f"may be undefined {where}" if place is None else f"is undefined {where}{place}"


def _place(expr: sp.Expr, need: Need, domain: Domain) -> str | None:
    symbols, bases = by_name(need.guard), few_points(domain)
    edges = (point for base in bases[:1] for point in corners(domain, symbols, base, 16) if contains(domain, point))
    for point in islice(chain(bases, edges, Scout(domain).around([need.guard])), MAX_POINTS):
        value = value_at(need.guard, point, 128)
        if value is None:
            continue
        sign = 1 if value > 0 else -1 if value < 0 else sign_at(need.guard, point)
        if sign is not None and sign not in need.signs and value_at(expr, point, 128) is None:
            shown = by_name(expr) if need.cause == NO_BRANCH else symbols
            return f", as at {_show(point, shown)}" if shown else ""
        if need.signs == NONZERO and _crosses(need.guard, point, domain):
            return f", near {_show(point, symbols)}"
    return None


def _crosses(guard: sp.Expr, point: Point, domain: Domain) -> bool:
    """Whether the guard passes through zero right beside the point, as it does at an irrational pole."""
    value = value_at(guard, point, 256)
    if value is None or not abs(value) < 1e-25:
        return False
    for symbol in by_name(guard):
        beside = [point | {symbol: point[symbol] * (1 + sp.Rational(side, 10**20))} for side in (1, -1)]
        if all(contains(domain, near) for near in beside) and {sign_at(guard, near) for near in beside} == {1, -1}:
            return True
    return False


def _show(point: Point, symbols: list[sp.Symbol]) -> str:
    return ", ".join(f"{symbol} = {figures(point[symbol], 12)}" for symbol in symbols)


def _needs(expr: sp.Basic, domain: Domain, conditions: Conditions) -> Iterator[tuple[Need, Conditions]]:
    """Each need, with the conditions under which it applies."""
    if isinstance(expr, sp.Piecewise):
        for branch, condition in expr.args:
            yield from _needs(condition, domain, conditions)
            yield from _needs(branch, domain, conditions + _relations(condition))
            conditions += _relations(sp.Not(condition).to_nnf() if isinstance(condition, sp.Or) else ~condition)
        last = expr.args[-1].cond
        if last != sp.true and all(isinstance(piece.cond, sp.Rel) for piece in expr.args):
            yield Need(sp.S.Zero, NONZERO, NO_BRANCH), conditions
        return
    if expr.func in SPELLED_OUT:
        expr = SPELLED_OUT[expr.func](*expr.args)
    for argument in expr.args:
        yield from _needs(argument, domain, conditions)
    if isinstance(expr, sp.Pow) and not expr.exp.is_Rational and is_defined(expr, domain.where(*conditions)):
        return  # as (-1)**n is, and 0**y
    for guard, signs, cause in requirements(expr):
        for factor in _zero_factors(guard) if signs == NONZERO else [guard]:
            yield Need(factor, signs, cause), conditions


def _relations(condition: sp.Basic) -> Conditions:
    found: list[sp.Rel] = []
    for part in sp.And.make_args(condition):
        if isinstance(part, sp.Eq):
            found += [sp.Ge(*part.args, evaluate=False), sp.Le(*part.args, evaluate=False)]
        elif isinstance(part, sp.Rel):
            found.append(part)
    return tuple(found)


def _zero_factors(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Mul:
        for factor in expr.args:
            yield from _zero_factors(factor)
    elif expr.is_Pow and expr.exp.is_Rational:
        yield from _zero_factors(expr.base) if expr.exp > 0 else ()
    elif not (expr.is_Rational and expr != 0):
        yield expr
