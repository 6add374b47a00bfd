"""Cancel 0/0. By Taylor's theorem, a factor g(u) that vanishes to order m at u = 0 is u**m times a mean of its
m-th derivative between 0 and u; the powers of u then cancel, and the mean has an ordinary enclosure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb

from deriv.intervals import arithmetic as ia
from deriv.intervals.arithmetic import PARTIAL, SMOOTH, Graded, Interval, Undefined
from deriv.intervals.factoring import factored
from deriv.intervals.program import Box, Enclosed, Program, Symbols, compiled, symbols_of
from deriv.intervals.values import enclose
from deriv.intervals.worst_error.rewriting import cancelled, split_roots
from deriv.numeric.defined import KINKED
from deriv.numeric.domain import Domain

_U = sp.Dummy("u", real=True)
_HIGHEST_ORDER = 10
_LARGEST_DERIVATIVE = 1500
_MOST_ZEROS = 12


@dataclass(frozen=True)
class Zero:
    """A factor, the distance from where it vanishes, and the factor with a power of that distance taken out."""

    factor: sp.Expr
    distance: sp.Expr
    rewritten: sp.Expr


class Mean(Enclosed):
    """g(u, ...)/u**order, continued to u = 0."""

    order: int
    letters: Symbols
    original: sp.Expr
    derivative: sp.Expr

    @classmethod
    def enclosure(cls, args: Box) -> Graded:
        way = (ia.hull(args[0], ia.NOUGHT), *args[1:])
        try:
            run = compiled(cls.derivative, cls.letters).run(way)
            if min(run.grade, compiled(cls.original, cls.letters).run(way).grade) == SMOOTH:
                return ia.mul(run.value, ia.around(1 / arb(math.factorial(cls.order)))), SMOOTH
        except Undefined:
            pass
        return ia.WHOLE, PARTIAL

    @classmethod
    def slope(cls, args: Box, k: int) -> Interval:
        way = (ia.hull(args[0], ia.NOUGHT), *args[1:])
        program = compiled(cls.derivative, cls.letters)
        weight = 1 / arb(math.factorial(cls.order + (k == 0)))
        return ia.mul(program.slopes(program.run(way), way)[k], ia.around(weight))


class Regular:
    """Forms of one expression, each free of 0/0 near some of its zeros."""

    def __init__(self, expr: sp.Expr, domain: Domain, symbols: Symbols) -> None:
        self.expr, self.domain, self.symbols = _unfolded(expr, domain), domain, symbols
        factors = list(dict.fromkeys(_factors(self.expr)))
        found = (z for f in factors for z in _zeros(f, factors, domain))
        self.zeros = list(dict.fromkeys(found))
        self._programs: dict[tuple[int, ...], Program] = {}

    def near(self, box: Box) -> Program | None:
        """The form for this box; None if no zero is close to it."""
        closest: dict[sp.Expr, tuple[float, int]] = {}
        for i, zero in enumerate(self.zeros):
            low, high = ia.magnitude(compiled(zero.distance, self.symbols).run(box).value)
            if low < 0.1 or low < high - low:
                closest[zero.factor] = min(closest.get(zero.factor, (math.inf, i)), (float(low), i))
        chosen = tuple(i for _, i in closest.values())
        if chosen and chosen not in self._programs:
            swaps = {self.zeros[i].factor: self.zeros[i].rewritten for i in chosen}
            self._programs[chosen] = compiled(self._swapped(self.expr, swaps), self.symbols)
        return self._programs.get(chosen)

    def _swapped(self, expr: sp.Expr, swaps: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        if not _divides(expr) or isinstance(expr, sp.Piecewise):
            return expr
        if not expr.is_Mul:
            return expr.func(*(self._swapped(a, swaps) for a in expr.args))
        parts = (swaps.get(base, self._swapped(base, swaps)) ** n for base, n in map(_as_power, expr.args))
        return cancelled(sp.Mul(*parts), self.domain)


def _unfolded(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """Bring out the root that acos hides at 1, and the quotient in a power such as (1 + x)**(1/x)."""

    def unfold(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.acos) and _may_vanish(node, domain):
            return 2 * sp.asin(sp.sqrt((1 - node.args[0]) / 2))
        if node.is_Pow and _divides(node.exp) and enclose(node.base, domain)[0] > 0:
            return sp.exp(node.exp * sp.log(node.base), evaluate=False)
        return node

    unfolded = expr.replace(lambda node: node.is_Pow or isinstance(node, sp.acos), unfold)
    return split_roots(unfolded, domain) if expr.has(sp.acos) else unfolded


def _as_power(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return expr.args if expr.is_Pow and expr.exp.is_Rational else (expr, sp.S.One)


def _divides(expr: sp.Expr) -> bool:
    return any(p.exp.is_negative and p.base.free_symbols for p in expr.atoms(sp.Pow))


def _factors(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The factors of each quotient whose divisor varies."""
    if _divides(expr) and not isinstance(expr, sp.Piecewise):
        if expr.is_Mul:
            yield from (base for base, _ in map(_as_power, expr.args) if base.free_symbols)
        for arg in expr.args:
            yield from _factors(arg)


def _zeros(factor: sp.Expr, others: list[sp.Expr], domain: Domain) -> Iterator[Zero]:
    if factor.is_polynomial() is True or factor.has(*KINKED) or not _may_vanish(factor, domain):
        return
    for symbol in symbols_of(factor):
        # A function of x**(1/q) is smooth in that root, though not in x.
        roots = [p for p in factor.atoms(sp.Pow) if p.base == symbol and p.exp.is_Rational]
        q = math.lcm(*(p.exp.q for p in roots))
        if 1 < q <= 6 and enclose(symbol, domain)[0] == 0:
            mean = _mean(factor.xreplace({symbol: _U**q, **{p: _U ** (p.exp * q) for p in roots}}))
            if mean:
                distance = sp.root(symbol, q)
                yield Zero(factor, distance, distance**mean.order * mean(distance, *mean.letters[1:]))
    for part, root in dict.fromkeys(_suspects(factor, others, domain)):
        if _may_vanish(part - root, domain) and (mean := _mean(factor.xreplace({part: root + _U}))):
            distance = part - root
            yield Zero(factor, distance, distance**mean.order * mean(distance, *mean.letters[1:]))


def _may_vanish(expr: sp.Expr, domain: Domain) -> bool:
    low, high = enclose(expr, domain)
    return low < 1e-3 and high > -1e-3


def _suspects(factor: sp.Expr, others: list[sp.Expr], domain: Domain) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Parts of the factor, each with a value at which it may make the factor vanish."""
    for call in sorted(factor.atoms(sp.Function), key=sp.default_sort_key):
        arg = call.args[0]
        if arg.free_symbols:
            yield arg, sp.S.One if isinstance(call, sp.log) else sp.S.Zero
            low, high = enclose(arg * 2 / sp.pi, domain)
            if isinstance(call, sp.sin | sp.cos | sp.tan) and high - low < _MOST_ZEROS:
                yield from ((arg, k * sp.pi / 2) for k in range(math.floor(low), math.ceil(high) + 1))
    symbols = symbols_of(factor)
    for symbol in symbols:
        limits = domain.range_of(symbol)
        roots = [sp.S.Zero, sp.S.One, limits.low, limits.high, *(s for s in symbols if s != symbol)]
        for other in others:
            rest, term = other.as_independent(symbol, as_Add=True)
            if term != 0 and not (term / symbol).free_symbols and rest.free_symbols <= set(symbols):
                roots.append(-rest * symbol / term)
        yield from ((symbol, root) for root in roots if not root.is_infinite)


@lru_cache(maxsize=512)
def _mean(g: sp.Expr) -> type[Mean] | None:
    if g.has(*KINKED):
        return None
    derivative, order = g, 0
    while order < _HIGHEST_ORDER and derivative.has(_U) and factored(derivative.xreplace({_U: sp.S.Zero})) == 0:
        derivative, order = derivative.diff(_U), order + 1
        if derivative.count_ops() > _LARGEST_DERIVATIVE:
            break
    if not order:
        return None
    letters = (_U, *(s for s in symbols_of(g) if s != _U))
    facts = {"order": order, "letters": letters, "original": g, "derivative": derivative}
    return type(f"Mean[{g}]", (Mean,), facts)
