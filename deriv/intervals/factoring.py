"""Quick exact factoring, in which every function and root is an opaque letter."""

from functools import lru_cache, reduce

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

Fraction = tuple[fmpq_mpoly, fmpq_mpoly]

_HIGHEST_POWER = 24
_MOST_PRODUCTS = 20_000
_MOST_TERMS = 200


class _TooLarge(Exception):
    pass


@lru_cache(maxsize=4096)
def factored(expr: sp.Expr) -> sp.Expr:
    """One fraction in lowest terms, equal to the expression wherever that is defined; itself if too large."""
    letters = sorted(_letters(expr), key=sp.default_sort_key)
    if not letters:
        return expr
    ring = fmpq_mpoly_ctx.get(("x", len(letters)), "lex")
    try:
        top, bottom = _fraction(expr, dict(zip(letters, ring.gens(), strict=True)), ring.constant(1))
    except _TooLarge:
        return expr
    if len(top) + len(bottom) > _MOST_TERMS:
        return expr
    return sp.Mul(*_factors(top, letters, 1), *_factors(bottom, letters, -1))


def _as_power(expr: sp.Expr) -> tuple[sp.Expr, int]:
    """The expression as a whole power of something: x**(3/2) is sqrt(x) cubed, and exp(-2*x) is exp(x)**-2."""
    if expr.is_Pow and expr.exp.is_Rational and abs(expr.exp.p) <= _HIGHEST_POWER:
        if expr.exp.q == 1:
            return expr.base, int(expr.exp)
        if expr.exp.p != 1:
            return sp.Pow(expr.base, sp.Rational(1, expr.exp.q), evaluate=False), int(expr.exp.p)
    if isinstance(expr, sp.exp):
        times, rest = expr.args[0].as_coeff_Mul()
        if times.is_Integer and times != 1 and abs(times) <= _HIGHEST_POWER:
            return sp.exp(rest), int(times)
    return expr, 1


def _letters(expr: sp.Expr) -> set[sp.Expr]:
    if expr.is_Rational:
        return set()
    if expr.is_Add or expr.is_Mul:
        return set().union(*map(_letters, expr.args))
    base, times = _as_power(expr)
    return {expr} if times == 1 else _letters(base)


def _fraction(expr: sp.Expr, letters: dict[sp.Expr, fmpq_mpoly], one: fmpq_mpoly) -> Fraction:
    if expr.is_Rational:
        return one * fmpq(int(expr.p), int(expr.q)), one
    if expr in letters:
        return letters[expr], one
    if expr.is_Add or expr.is_Mul:
        return reduce(_sum if expr.is_Add else _product, (_fraction(a, letters, one) for a in expr.args))
    base, times = _as_power(expr)
    top, bottom = _fraction(base, letters, one)
    return reduce(_product, [(top, bottom) if times > 0 else (bottom, top)] * abs(times), (one, one))


def _times(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if len(a) * len(b) > _MOST_PRODUCTS:
        raise _TooLarge
    return a * b


def _lowest(top: fmpq_mpoly, bottom: fmpq_mpoly) -> Fraction:
    if bottom.is_zero() or max(top.total_degree(), bottom.total_degree()) > 4 * _HIGHEST_POWER:
        raise _TooLarge
    common = top.gcd(bottom)
    return top / common, bottom / common


def _sum(a: Fraction, b: Fraction) -> Fraction:
    return _lowest(_times(a[0], b[1]) + _times(b[0], a[1]), _times(a[1], b[1]))


def _product(a: Fraction, b: Fraction) -> Fraction:
    return _lowest(_times(a[0], b[0]), _times(a[1], b[1]))


def _factors(polynomial: fmpq_mpoly, letters: list[sp.Expr], side: int) -> list[sp.Expr]:
    number, factors = polynomial.factor()
    return [from_fmpq(number) ** side] + [_expression(f, letters) ** (side * int(n)) for f, n in factors]


def from_fmpq(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


def _expression(polynomial: fmpq_mpoly, letters: list[sp.Expr]) -> sp.Expr:
    terms = []
    for powers, number in polynomial.terms():
        terms.append(sp.Mul(from_fmpq(number), *(x ** int(n) for x, n in zip(letters, powers, strict=True) if n)))
    return sp.Add(*terms)
