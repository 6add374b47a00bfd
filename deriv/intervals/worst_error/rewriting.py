"""Rewrite an error so that intervals see less of it. Each form is equal to the original wherever that is defined."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

import sympy as sp
from flint import arb

from deriv.intervals import arithmetic as ia
from deriv.intervals.arithmetic import ONE, ZERO, Undefined
from deriv.intervals.boxes import estimate, middle
from deriv.intervals.factoring import factored
from deriv.intervals.program import Box, Symbols, compiled, symbols_of
from deriv.intervals.signs import is_defined, signs_of
from deriv.intervals.values import box_of, enclose
from deriv.numeric.defined import difference
from deriv.numeric.domain import Domain, Point, Range

_SIGN_BUDGET = 100
_MOST_SCALED = 8


def split_roots(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """Take each root of a product factor by factor, so that the factors can cancel."""
    if not expr.args or not expr.free_symbols or isinstance(expr, sp.Piecewise):
        return expr
    args = [split_roots(a, domain) for a in expr.args]
    if isinstance(expr, sp.Abs):
        return _size(args[0], domain)
    is_root = expr.is_Pow and not expr.exp.is_Integer
    if is_root and (expr.exp.is_Rational or -1 not in signs_of(expr.base, domain, _SIGN_BUDGET)):
        factors = sp.Mul.make_args(factored(args[0]))
        powers = [f.args if f.is_Pow and f.exp.is_Rational else (f, 1) for f in factors]
        return sp.Mul(*(_size(base, domain) ** (n * args[1]) for base, n in powers))
    return expr if tuple(args) == expr.args else expr.func(*args)


def _size(expr: sp.Expr, domain: Domain) -> sp.Expr:
    signs = signs_of(expr, domain, _SIGN_BUDGET)
    return expr if -1 not in signs else -expr if 1 not in signs else sp.Abs(expr, evaluate=False)


def cancelled(expr: sp.Expr, domain: Domain) -> sp.Expr:
    # The first pass may turn sqrt(u)**2 into u, which leaves more to cancel.
    return factored(factored(split_roots(expr, domain)))


def error_forms(approx: sp.Expr, exact: sp.Expr, domain: Domain, absolute: bool) -> tuple[sp.Expr, sp.Expr]:
    """The error in the form that intervals like best, and as one product (plus a number) that shows its zeros."""
    gap = cancelled(approx - exact, domain)
    if absolute:
        product, forms = gap, [approx - exact, sp.expand_mul(approx - exact)]
    else:
        product = cancelled(approx / exact, domain) - 1
        forms = [approx / exact - 1, (approx - exact) / exact, gap / exact, factored(factored(product))]
    forms += [product, split_roots(forms[0], domain)]
    if (turned := [_conjugated(side, domain) for side in (approx, exact)]) != [approx, exact]:
        forms.append(turned[0] - turned[1] if absolute else cancelled(turned[0] / turned[1], domain) - 1)
    if product.has(sp.tan):
        plain = factored(product.replace(sp.tan, lambda x: sp.sin(x) / sp.cos(x)))
        forms += [plain] if plain.free_symbols < product.free_symbols else []
    return _tightest(dict.fromkeys(forms), domain), product


def _conjugated(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """Write sqrt(a) - b as (a - b**2)/(sqrt(a) + b), in which nothing nearly cancels."""

    def turn(pair: sp.Add) -> sp.Expr:
        a, b = pair.args
        if not any(f.is_Pow and f.exp == sp.S.Half and f.free_symbols for f in sp.Mul.make_args(a * b) + pair.args):
            return pair
        if signs_of(a * b, domain, _SIGN_BUDGET) != {-1}:
            return pair
        return factored(a**2 - b**2) / (a - b)

    return expr if expr.has(sp.Piecewise) else expr.replace(lambda e: e.is_Add and len(e.args) == 2, turn)


def _tightest(forms: Iterable[sp.Expr], domain: Domain) -> sp.Expr:
    def cost(form: sp.Expr) -> tuple[int, float]:
        symbols = symbols_of(form)
        program, width = compiled(form, symbols), ZERO
        for place in range(3):
            try:
                low, high = estimate(program, _trial_box(box_of(domain, symbols), place)).value
            except Undefined:
                continue
            width += high - low if ia.bounded((low, high)) else 1e30
        return len(symbols), float(width) * len(program.steps) ** 0.5

    return min(forms, key=cost)


def _trial_box(box: Box, place: int) -> Box:
    parts = []
    for i, (low, high) in enumerate(box):
        for turn in ((0, 1, 0, 1), (1, 0, 0, 1), (1, 0, 1, 0))[(place + i) % 3]:
            low, high = (middle((low, high)), high) if turn else (low, middle((low, high)))
        parts.append((low, high))
    return tuple(parts)


def in_fewer_symbols(expr: sp.Expr, domain: Domain, point: Point) -> Iterator[tuple[sp.Expr, Domain]]:
    """The expression with a symbol for an argument such as (d2 - d1)/a, on a domain that holds all its values.

    The new range ends exactly at the argument's value at the point, if it goes no further.
    """
    u = sp.Dummy("u", real=True)
    arguments = {f.args[0] for f in expr.atoms(sp.Function) if not isinstance(f, sp.Piecewise)}
    for inner in sorted(arguments, key=sp.default_sort_key):
        if len(inner.free_symbols) < 2 or not inner.free_symbols <= point.keys() or not inner.is_rational_function():
            continue
        for symbol in symbols_of(inner):
            slope = factored(inner.diff(symbol))
            if slope.has(symbol) or 0 in signs_of(slope, domain) or not is_defined(slope, domain):
                continue
            solved = symbol + (u - inner) / slope
            single = factored(expr.xreplace({inner: u}).xreplace({symbol: factored(solved)}))
            if len(single.free_symbols) < len(expr.free_symbols):
                marks = (inner.xreplace(point), *_limits(domain, symbol, solved, u))
                wider = Domain({**domain.ranges, u: _reach(inner, domain, marks)})
                yield min(single, cancelled(single, wider), key=lambda form: len(form.free_symbols)), wider
                return


def _limits(domain: Domain, symbol: sp.Symbol, solved: sp.Expr, u: sp.Dummy) -> Iterator[sp.Expr]:
    """The values of u at which a condition comes to its edge, as d2 - d1 <= sqrt(2)*a does."""
    for condition in (c for c in domain.conditions if isinstance(c, sp.Rel)):
        for factor in sp.Mul.make_args(sp.factor_terms(sp.expand(difference(condition).xreplace({symbol: solved})))):
            if factor.free_symbols == {u} and not (slope := factor.diff(u)).has(u):
                yield -factor.xreplace({u: 0}) / slope


def _reach(expr: sp.Expr, domain: Domain, known: tuple[sp.Expr, ...]) -> Range:
    low, high = (sp.Rational(end) if math.isfinite(end) else sp.S(end) for end in enclose(expr, domain))
    for mark in (sp.S.Zero, *known, sp.S.One, -sp.S.One, sp.S.Half, -sp.S.Half):
        if not (mark.is_comparable and low < mark < high):
            continue
        signs = signs_of(expr - mark, domain)
        low, high = low if -1 in signs else max(low, mark), high if 1 in signs else min(high, mark)
    return Range(low, high)


def faces(expr: sp.Expr, domain: Domain, symbols: Symbols) -> list[Box]:
    """Boxes that hold every value of the expression.

    If scaling some symbols together changes nothing, each point can be scaled out to a far face of the ranges.
    """
    box = box_of(domain, symbols)
    if len(symbols) > _MOST_SCALED or not all(isinstance(c, sp.Rel) for c in domain.conditions):
        return [box]
    free = [i for i, s in enumerate(symbols) if not domain.range_of(s).integer]
    for size in range(len(free), 1, -1):
        for group in combinations(free, size):
            scaled = {symbols[i] for i in group}
            if _degree(expr, scaled) != 0 or any(_degree(difference(c), scaled) is None for c in domain.conditions):
                continue
            if all(box[i] == ia.HALF_LINE for i in group):
                box = tuple((ZERO, ONE) if i in group else part for i, part in enumerate(box))
            if all(ia.bounded(box[i]) for i in group) and (far := _far_faces(box, group)):
                return far
    return [box]


def _far_faces(box: Box, group: tuple[int, ...]) -> list[Box]:
    ends: list[tuple[int, arb]] = [(i, box[i][1]) for i in group if box[i][1] > ZERO]
    ends += [(i, box[i][0]) for i in group if box[i][0] < ZERO]
    return [(*box[:i], (end, end), *box[i + 1 :]) for i, end in ends]


def _degree(expr: sp.Expr, scaled: set[sp.Symbol]) -> sp.Expr | None:
    """The n for which scaling the symbols by s > 0 scales the expression by s**n."""
    if not expr.free_symbols & scaled:
        return sp.S.Zero
    if expr.is_Symbol:
        return sp.S.One
    if isinstance(expr, sp.Piecewise):
        return None
    degrees = [_degree(a, scaled) for a in expr.args]
    if None in degrees:
        return None
    if expr.is_Mul:
        return sp.Add(*degrees)
    if expr.is_Pow and expr.exp.is_Rational:
        return degrees[0] * expr.exp
    if isinstance(expr, sp.Add | sp.Abs | sp.Min | sp.Max):
        return degrees[0] if len(set(degrees)) == 1 else None
    return sp.S.Zero if set(degrees) == {0} else None
