"""An expression as a list of interval operations, giving its values and its slopes on a box."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from deriv.intervals import arithmetic as ia
from deriv.intervals.arithmetic import CONTINUOUS, DEFINED, PARTIAL, SMOOTH, ZERO, Graded, Interval, Undefined
from deriv.numeric.defined import ALLOWED, SPELLED_OUT, difference

Box = tuple[Interval, ...]
Symbols = tuple[sp.Symbol, ...]
Step = tuple[str, tuple[int, ...], Any]


@lru_cache(maxsize=16384)
def symbols_of(*expressions: sp.Basic) -> Symbols:
    """The free symbols, in the same order on every run."""
    return tuple(sorted(set().union(*map(_free, expressions)), key=lambda s: (s.name, s.sort_key())))


@lru_cache(maxsize=16384)
def _free(expr: sp.Basic) -> frozenset[sp.Symbol]:
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return frozenset().union(*map(_free, expr.args))
    return frozenset(expr.free_symbols)


@lru_cache(maxsize=16384)
def size_of(expr: sp.Basic) -> int:
    return 1 + sum(map(size_of, expr.args))


class Enclosed(sp.Function):
    """A real function that is known only by its enclosures."""

    is_real = True

    @classmethod
    def enclosure(cls, args: Box) -> Graded:
        raise NotImplementedError

    @classmethod
    def slope(cls, args: Box, k: int) -> Interval:
        raise NotImplementedError


@dataclass(slots=True)
class Run:
    """The value of each step on one box, and what is certified about the whole expression there."""

    values: list[Interval]
    grade: int

    @property
    def value(self) -> Interval:
        return self.values[-1]


class Program:
    """Call its methods inside `precision`."""

    def __init__(self, expr: sp.Expr, symbols: Symbols) -> None:
        self.symbols = symbols
        self.steps: list[Step] = []
        self.varies: list[bool] = []
        self._places: dict[sp.Basic, int] = {}
        self._numbers: dict[tuple[int, int], Interval] = {}
        self._place(expr)

    def _place(self, expr: sp.Expr) -> int:
        if expr.func in SPELLED_OUT:
            return self._place(SPELLED_OUT[expr.func](*expr.args))
        if expr not in self._places:
            name, args, extra = self._describe(expr)
            places = tuple(self._place(a) for a in args)
            self._places[expr] = len(self.steps)
            self.steps.append((name, places, extra))
            self.varies.append(name in ("symbol", "cases") or any(self.varies[p] for p in places))
        return self._places[expr]

    def _describe(self, expr: sp.Expr) -> tuple[str, Sequence[sp.Expr], Any]:
        name = type(expr).__name__
        if expr.is_Symbol:
            return "symbol", (), self.symbols.index(expr)
        if expr.is_Rational or expr.is_Float:
            exact = sp.Rational(expr)
            return "number", (), lambda: arb(fmpq(int(exact.p), int(exact.q)))
        if expr in (sp.pi, sp.E):
            return "number", (), arb.pi if expr == sp.pi else arb.const_e
        if expr.is_Pow and expr.exp.is_Integer and expr.exp != 0:
            return "whole", (expr.base,), int(expr.exp)
        if expr.is_Pow and expr.exp == sp.S.Half:
            return "sqrt", (expr.base,), None
        if isinstance(expr, Enclosed):
            return "enclosed", expr.args, type(expr)
        if isinstance(expr, sp.Piecewise):
            return "cases", (), [(compiled(e, self.symbols), c) for e, c in expr.args]
        if name in ("Add", "Mul") or name in _SEVERAL or (name in ia.FUNCTIONS and len(expr.args) == 1):
            return name, expr.args, None
        return "nowhere" if expr in (sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo) else "unknown", (), None

    def run(self, box: Box) -> Run:
        """Raises Undefined if the expression has no value anywhere in the box."""
        values: list[Interval] = []
        grade = SMOOTH
        for _ in self.steps:
            value, own = self.advance(values, box)
            values.append(value)
            if own < grade:
                grade = own
        return Run(values, grade)

    def advance(self, values: list[Interval], box: Box) -> Graded:
        """The step that follows those whose values are given."""
        name, args, extra = self.steps[len(values)]
        if name == "Mul" or name == "Add":
            combine = ia.mul if name == "Mul" else ia.add
            value = values[args[0]]
            for arg in args[1:]:
                value = combine(value, values[arg])
            return value, SMOOTH
        if name == "symbol":
            return box[extra], SMOOTH
        if name == "number":
            key = ctx.prec, len(values)
            return self._numbers.get(key) or self._numbers.setdefault(key, ia.around(extra())), SMOOTH
        if name == "whole":
            base = values[args[0]]
            return ia.whole_power(base, extra), PARTIAL if extra < 0 and base[0] <= ZERO <= base[1] else SMOOTH
        return self._apply(name, [values[a] for a in args], extra, box)

    def _apply(self, name: str, args: list[Interval], extra: Any, box: Box) -> Graded:
        if name in ia.FUNCTIONS:
            return ia.FUNCTIONS[name](args[0])
        if name in _SEVERAL:
            return _SEVERAL[name](*args)
        if name == "enclosed":
            return extra.enclosure(tuple(args))
        if name == "nowhere":
            raise Undefined
        return self._cases(extra, box) if name == "cases" else (ia.WHOLE, PARTIAL)

    def branches(self, cases: list[tuple["Program", sp.Basic]], box: Box) -> tuple[list["Program"], bool]:
        """The branches of a Piecewise that may apply in the box, and whether one surely does at each point."""
        live, sure = [], True
        for branch, condition in cases:
            holds, defined = truth(condition, self.symbols, box)
            sure = sure and defined
            if holds is not False:
                live.append(branch)
            if holds:
                return live, sure
        return live, False

    def _cases(self, cases: list[tuple["Program", sp.Basic]], box: Box) -> Graded:
        live, sure = self.branches(cases, box)
        grade = PARTIAL if not sure else SMOOTH if len(live) == 1 else DEFINED
        values = []
        for branch in live:
            try:
                run = branch.run(box)
            except Undefined:
                grade = PARTIAL
            else:
                values.append(run.value)
                grade = min(grade, run.grade)
        if not values:
            raise Undefined
        return reduce(ia.hull, values), grade

    def slopes(self, run: Run, box: Box) -> list[Interval]:
        """Intervals s with f(p) - f(q) in sum(s*(p - q)) for all p, q in the box. The run must be CONTINUOUS."""
        weights: dict[int, Interval] = {len(self.steps) - 1: ia.UNITY}
        slopes = [ia.NOUGHT] * len(box)
        for place in reversed(range(len(self.steps))):
            if place not in weights:
                continue
            weight, (name, args, extra) = weights[place], self.steps[place]
            if name == "symbol":
                slopes[extra] = ia.add(slopes[extra], weight)
            elif name == "cases":
                branch = self.branches(extra, box)[0][0]
                inner = branch.slopes(branch.run(box), box)
                for i, slope in enumerate(inner):
                    slopes[i] = ia.add(slopes[i], ia.mul(weight, slope))
            for k, arg in enumerate(args):
                if self.varies[arg]:
                    share = weight if name == "Add" else ia.mul(weight, self._slope(place, k, run.values))
                    weights[arg] = ia.add(weights[arg], share) if arg in weights else share
        return slopes

    def _slope(self, place: int, k: int, values: list[Interval]) -> Interval:
        """The slope of a step along its k-th argument."""
        name, args, extra = self.steps[place]
        if name == "Mul":
            return reduce(ia.mul, [values[a] for i, a in enumerate(args) if i != k])
        try:
            if name in ia.SLOPES:
                return ia.SLOPES[name](values[args[0]], values[place])
            if name == "enclosed":
                return extra.slope(tuple(values[a] for a in args), k)
            if name == "whole":
                lowered = ia.whole_power(values[args[0]], extra - 1) if extra != 1 else ia.UNITY
                return ia.mul(ia.around(arb(extra)), lowered)
            return _slope_of_several(name, [values[a] for a in args], k, values[place])
        except Undefined:
            return ia.WHOLE


def _slope_of_several(name: str, args: list[Interval], k: int, value: Interval) -> Interval:
    if name == "Pow":
        if k:
            return ia.mul(value, ia.log(args[0])[0])
        return ia.mul(args[1], ia.power(args[0], ia.sub(args[1], ia.UNITY))[0])
    if name == "atan2":
        radius = ia.add(ia.whole_power(args[0], 2), ia.whole_power(args[1], 2))
        return ia.mul(ia.neg(args[0]) if k else args[1], ia.inverse(radius))
    if name == "acot":
        return ia.neg(ia.SLOPES["atan"](args[0], value))
    if name == "Mod":
        return ia.neg(_quotient(*args)[0]) if k else ia.UNITY
    if name in ("Min", "Max"):
        rivals = contenders(name, args)
        return ia.NOUGHT if k not in rivals else ia.UNITY if len(rivals) == 1 else (ZERO, ia.ONE)
    return ia.WHOLE


def contenders(name: str, args: Sequence[Interval]) -> list[int]:
    """Which arguments of a Min or Max may be its value."""
    if name == "Min":
        return [i for i, a in enumerate(args) if a[0] <= min(b[1] for b in args)]
    return [i for i, a in enumerate(args) if a[1] >= max(b[0] for b in args)]


def _extreme(name: str, args: Sequence[Interval]) -> Graded:
    pick = min if name == "Min" else max
    value = pick(a[0] for a in args), pick(a[1] for a in args)
    return value, SMOOTH if len(contenders(name, args)) == 1 else CONTINUOUS


def _quotient(a: Interval, b: Interval) -> Graded:
    return ia.FUNCTIONS["floor"](ia.mul(a, ia.inverse(b)))


def _mod(a: Interval, b: Interval) -> Graded:
    whole, grade = _quotient(a, b)
    return ia.meet(ia.sub(a, ia.mul(b, whole)), ia.hull(ia.NOUGHT, b)), PARTIAL if b[0] <= ZERO <= b[1] else grade


def _acot(a: Interval) -> Graded:
    """As in SymPy, it jumps at zero, where it is pi/2."""
    if a[1] < ZERO:
        return ia.FUNCTIONS["atan"](ia.inverse(a))
    value = ia.atan2(ia.UNITY, a)[0]
    return (value, SMOOTH) if a[0] >= ZERO else (ia.FUNCTIONS["atan"](ia.WHOLE)[0], DEFINED)


def _gcd(*args: Interval) -> Graded:
    if all(a[0] == a[1] and a[0].is_integer() for a in args):
        return ia.around(arb(math.gcd(*(int(a[0].unique_fmpz() or 0) for a in args)))), DEFINED
    return ia.HALF_LINE, PARTIAL


_SEVERAL: dict[str, Callable[..., Graded]] = {
    "Pow": ia.power,
    "atan2": ia.atan2,
    "acot": _acot,
    "Min": lambda *args: _extreme("Min", args),
    "Max": lambda *args: _extreme("Max", args),
    "Mod": _mod,
    "gcd": _gcd,
}


@lru_cache(maxsize=4096)
def compiled(expr: sp.Expr, symbols: Symbols) -> Program:
    return Program(expr, symbols)


@lru_cache(maxsize=1024)
def compared(relation: sp.Rel, symbols: Symbols) -> Program:
    return compiled(difference(relation), symbols)


def truth(condition: sp.Basic, symbols: Symbols, box: Box) -> tuple[bool | None, bool]:
    """Whether the condition holds in the whole box (True) or nowhere (False), and whether it has a meaning in all."""
    if condition in (sp.true, sp.false):
        return bool(condition), True
    if isinstance(condition, sp.And | sp.Or | sp.Not):
        answers, defined = zip(*(truth(part, symbols, box) for part in condition.args), strict=True)
        if isinstance(condition, sp.Not):
            return None if answers[0] is None or not defined[0] else not answers[0], defined[0]
        decisive = isinstance(condition, sp.Or)
        return decisive if decisive in answers else None if None in answers else not decisive, all(defined)
    if not isinstance(condition, sp.Rel):
        return None, False
    try:
        run = compared(condition, symbols).run(box)
    except Undefined:
        return False, False
    met = [s in ALLOWED[condition.rel_op] for s in ia.signs(run.value)]
    total = run.grade >= DEFINED
    return False if not any(met) else True if all(met) and total else None, total
