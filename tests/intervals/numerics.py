"""Short ways to write expressions and domains, and random expressions with values from mpmath."""

import re

import mpmath
import sympy as sp
from hypothesis import strategies as st

from deriv.numeric.domain import Domain, Range

x, y = sp.symbols("x y", real=True)


def read(text):
    names = set(re.findall(r"(?<![\w.])[A-Za-z]\w*(?![\w(])", str(text))) - {"pi", "oo", "True"}
    return sp.sympify(str(text), {n: sp.Symbol(n, real=True) for n in names}, rational=True)


def where(*conditions, **ranges):
    limits = {read(name): Range(read(ends[0]), read(ends[1]), *ends[2:]) for name, ends in ranges.items()}
    return Domain(limits, tuple(map(read, conditions)))


UNARY = [sp.sin, sp.cos, sp.tan, sp.atan, sp.asin, sp.acos, sp.sqrt, sp.log, sp.tanh, sp.asinh, sp.erf, sp.Abs]
UNARY += [lambda a: a**2, lambda a: a**3, lambda a: a ** sp.Rational(2, 3), lambda a: sp.exp(-(a**2))]
BINARY = [sp.Add, sp.Mul, lambda a, b: a - b, lambda a, b: a / b, lambda a, b: sp.Max(a, b, evaluate=False)]


def _build(choice):
    try:
        built = choice[0](*choice[1:])
    except (ValueError, TypeError):
        return x
    return built if built.free_symbols and not built.has(sp.I, sp.zoo, sp.nan, sp.re, sp.im, sp.arg) else x


expressions = st.recursive(
    st.sampled_from([x, y, x + 1, x * y, y - x, x / 3, 2 - y]),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(UNARY), inner), st.tuples(st.sampled_from(BINARY), inner, inner)
    ).map(_build),
    max_leaves=4,
)
_ends = st.sampled_from([(0, 1), (0.1, 0.9), (-1, 1), (1, 3), (-2, -0.5), (0, 0.3), (0.5, 40)])
domains = st.builds(
    lambda a, b, c: where(*c, x=a, y=b), _ends, _ends, st.sampled_from([(), (), ("y >= x",), ("x + y < 1.5",)])
)


def grid(domain, steps=7):
    """Points of the domain, found without the code under test."""
    axes = [
        [r.low + (r.high - r.low) * sp.Rational(k, steps) for k in range(steps + 1)]
        for r in map(domain.range_of, (x, y))
    ]
    points = [{x: a, y: b} for a in axes[0] for b in axes[1]]
    return [p for p in points if all(c.xreplace(p) for c in domain.conditions)]


def reference(expr, point):
    """The value to about 30 digits; None if any step is not real or is nearly singular."""
    with mpmath.workdps(100):
        try:
            return _walk(expr, point)
        except (ArithmeticError, ValueError):
            return None


def _walk(expr, point):
    expr = point.get(expr, expr)
    if not expr.args:
        return mpmath.mpf(expr.p) / expr.q if expr.is_Rational else mpmath.mpf(expr.evalf(100))
    own = {"Add": lambda *a: mpmath.fsum(a), "Mul": lambda *a: mpmath.fprod(a), "Pow": pow, "Abs": abs, "Max": max}
    name, args = type(expr).__name__, [_walk(a, point) for a in expr.args]
    value = (own.get(name) or getattr(mpmath, name))(*args)
    if (
        not isinstance(value, mpmath.mpf)
        or not abs(value) < 1e20
        or (name in ("log", "Pow") and 0 < abs(args[0]) < 1e-40)
    ):
        raise ValueError
    return value
