"""Equal forms of expressions that lose their digits by cancellation, such as exp(x) - 1 near zero."""

from collections.abc import Iterator, Set
from itertools import chain, permutations

import sympy as sp


class Operation(sp.Function):
    """An operation of `terms` that SymPy lacks or would undo. The class is named after it."""


def _operation(name: str) -> sp.FunctionClass:
    return type(name, (Operation,), {})


expm1, log1p, erfc, inv = map(_operation, ("expm1", "log1p", "erfc", "inv"))
if_positive = _operation("if_positive")  # of a value, the result if it is positive, and the result otherwise
as_written = _operation("as_written")  # hides its argument from the rule that has just been applied to it
_TAILS = {f: _operation(f"{f.__name__}_tail") for f in (sp.sin, sp.sinh, sp.atan, sp.asin, sp.tanh, expm1, log1p)}
_TAILS[sp.tan] = inv
_LONGEST = 40  # terms in a sum, or operations in a form that is expanded

Rule = tuple[sp.Expr, sp.Expr]  # what must be added to a factor, and the steady form of that sum


def steadier(expr: sp.Basic, positive: Set[sp.Symbol]) -> sp.Basic:
    """One rewrite at the top of `expr`, or `expr` itself. `positive` holds symbols that are never negative."""
    if isinstance(expr, sp.log) and (rest := _beyond_one(expr.args[0])) is not None:
        return log1p(rest)
    if isinstance(expr, sp.acos) and (rest := _beyond_one(expr.args[0]) or _cosines_less_one(expr.args[0])):
        return 2 * sp.asin(sp.sqrt(-rest / 2))
    if not expr.is_Add or len(expr.args) > _LONGEST:
        return expr
    terms = set(expr.args)
    for term in expr.args:
        for factor in sp.Mul.make_args(term):
            for partner, steady in () if factor.is_number else _rules(factor):
                scale = term / factor
                for wanted in ({scale * partner}, {scale * part for part in sp.Add.make_args(partner)}):
                    if wanted <= terms - {term}:
                        return sp.Add(*(terms - wanted - {term}), scale * steady)
    return next(chain(_differences(expr), _cosines(expr, positive), _conjugates(expr, positive)), expr)


def _beyond_one(expr: sp.Expr) -> sp.Expr | None:
    return expr - 1 if expr.is_Add and sp.S.One in expr.args and not expr.is_number else None


def _cosines_less_one(expr: sp.Expr) -> sp.Expr | None:
    """For a product or quotient of cosines: a*b - 1 = (a - 1)*b + (b - 1)."""
    total = sp.S.Zero
    for factor in sp.Mul.make_args(expr):
        base, exponent = factor.as_base_exp()
        if base.func != sp.cos or exponent not in (1, -1):
            return None
        drop = 2 * sp.sin(base.args[0] / 2) ** 2
        total = total * factor + (-drop if exponent == 1 else drop / base)
    return total


def _rules(factor: sp.Expr) -> Iterator[Rule]:
    one = sp.S.One
    if factor.is_Pow:
        yield from _power_rules(*factor.args)
        return
    if factor.is_Add and (inner := factor + 1).func == sp.exp:
        factor = expm1(inner.args[0])
    if len(factor.args) != 1:
        return
    u = factor.args[0]
    if factor.func == expm1:
        as_it_is = as_written(factor) - u * sp.exp(u)
        yield -u * sp.exp(u), if_positive(1 - abs(u), -sp.exp(u) * _TAILS[expm1](-u), as_it_is)
    if factor.func in _TAILS:
        yield -u, _TAILS[factor.func](u)
    match factor.func:
        case sp.exp:
            yield -one, expm1(u)
            yield -sp.exp(-u), 2 * sp.sinh(u)
        case sp.log if (rest := _beyond_one(u)) is not None:
            yield -rest, _TAILS[log1p](rest)
        case sp.cos:
            yield -one, -2 * sp.sin(u / 2) ** 2
            yield one, 2 * sp.cos(u / 2) ** 2
        case sp.sin:
            yield -one, -2 * sp.sin(sp.pi / 4 - u / 2, evaluate=False) ** 2
            yield -u * sp.cos(u), sp.cos(u) * inv(u)
            yield -sp.tan(u), -2 * sp.tan(u) * sp.sin(u / 2) ** 2
        case sp.sec:
            yield -one, 2 * sp.sin(u / 2) ** 2 / sp.cos(u)
        case sp.erf:
            yield -one, -erfc(u)
            yield one, erfc(-u)
        case sp.cosh:
            yield -one, 2 * sp.sinh(u / 2) ** 2


def _power_rules(base: sp.Expr, exponent: sp.Expr) -> Iterator[Rule]:
    less = -sp.S.One
    if exponent == 2 and base.func in (sp.sin, sp.cos):
        yield less, -((sp.cos if base.func == sp.sin else sp.sin)(base.args[0]) ** 2)
    elif base.is_number and base.is_positive:
        yield less, expm1(exponent * sp.log(base))
    elif (rest := -2 * sp.sin(base.args[0] / 2) ** 2 if base.func == sp.cos else _beyond_one(base)) is not None:
        if exponent == -1:
            yield less, -rest / base
        elif exponent == 2:
            yield less, rest * (base + 1)
        elif exponent == sp.S.Half:
            yield less, rest / (sp.sqrt(base) + 1)
        else:
            yield less, _power_less_one(base, exponent, log1p(rest))
    elif not exponent.is_number:
        yield less, _power_less_one(base, exponent, sp.log(base))


def _power_less_one(base: sp.Expr, exponent: sp.Expr, logarithm: sp.Expr) -> sp.Expr:
    return if_positive(base, expm1(exponent * logarithm), as_written(base**exponent) - 1)


def _differences(expr: sp.Add) -> Iterator[sp.Expr]:
    """f(u) - f(v) where f is flat: the cosine near zero, and the error function far from it."""
    found = [(term, f) for term in expr.args for f in sp.Mul.make_args(term) if f.func in (sp.cos, sp.erf)]
    for (term, first), (other, second) in permutations(found, 2):
        if first.func == second.func and term / first == -other / second:
            u, v = first.args[0], second.args[0]
            if first.func == sp.cos:
                steady = -2 * sp.sin((u + v) / 2) * sp.sin((u - v) / 2)
            else:
                below = if_positive(-u - v - 1, erfc(-u) - erfc(-v), as_written(first) - second)
                steady = if_positive(u + v - 1, erfc(v) - erfc(u), below)
            yield expr - term - other + term / first * steady


def _cosines(expr: sp.Add, positive: Set[sp.Symbol]) -> Iterator[sp.Expr]:
    """The law of cosines for a thin triangle."""
    found = [(term, f) for term in expr.args for f in sp.Mul.make_args(term) if f.func == sp.cos and not f.is_number]
    for term, cosine in found:
        scale, u = term / cosine, cosine.args[0]
        if not scale.free_symbols <= positive or scale.atoms(sp.Add, sp.Function):
            continue
        for first in expr.args:
            last = scale**2 / (4 * first)
            if first != term and last != first and last in expr.args and not first.could_extract_minus_sign():
                a, b = (sp.powdenest(sp.sqrt(square), force=True) for square in (first, last))
                half = sp.sin(u / 2) if scale.could_extract_minus_sign() else sp.cos(u / 2)
                yield expr - term - first - last + (a - b) ** 2 + 4 * a * b * half**2


def _conjugates(expr: sp.Add, positive: Set[sp.Symbol]) -> Iterator[sp.Expr]:
    """a - sqrt(a**2 + b) as -b/(a + sqrt(a**2 + b)), wherever the two terms have opposite signs."""
    for term in expr.args:
        roots = [f for f in sp.Mul.make_args(term) if f.is_Pow and f.exp == sp.S.Half and f.base.is_Add]
        if len(roots) != 1 or term.is_number or sp.count_ops(expr) > _LONGEST:
            continue
        rest = expr - term
        alike = any(p.could_extract_minus_sign() == term.could_extract_minus_sign() for p in sp.Add.make_args(rest))
        if (alike and expr.free_symbols <= positive) or any(
            p.exp.is_number and abs(p.exp) > 4 for p in expr.atoms(sp.Pow)
        ):
            continue
        left, right = sp.expand(rest**2), sp.expand(term**2)
        if set(sp.Add.make_args(left)) & set(sp.Add.make_args(right)):
            difference = sp.factor(left - right) if (left - right).is_polynomial() else left - right
            hidden = as_written(term)
            yield if_positive(-hidden * rest, difference / (rest - hidden), rest + hidden)
