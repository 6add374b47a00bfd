"""The one test of accuracy: any back end or target against the untuned equation at 50 digits."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import sympy as sp

from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.kernels.implicit import pointwise, solutions
from deriv.kernels.plan import make_plan
from deriv.kernels.problem import Problem
from deriv.kernels.python_source import function
from deriv.kernels.terms import HELPERS
from deriv.notation.symbolic import symbol
from deriv.numeric.points import Point, draws, in_range, meets
from deriv.numeric.reals import Real, Undefined, mp, real
from deriv.numeric.roots import refined

TOLERANCE = 1e-12
_NUDGE = 2.0**-49  # 8 units in the last place: the rounding that a few operations put on an input
_TRIES = 40  # for each point wanted


@dataclass(frozen=True)
class Case:
    """One point. `expected` holds the exact results, rounded once; a condition is 1.0 or 0.0."""

    problem: Problem
    point: Point
    exact: tuple[Real, ...]
    whole: frozenset[sp.Symbol] = frozenset()  # counts and listed values, which carry no rounding

    @property
    def inputs(self) -> tuple[float, ...]:
        return tuple(float(self.point[x]) for x in self.problem.arguments)

    @property
    def expected(self) -> tuple[float, ...]:
        return tuple(map(float, self.exact))

    @cached_property
    def allowed(self) -> tuple[float, ...]:
        """The absolute error that each result may have.

        It is 1e-12 of the result, or more where the formula is ill-conditioned: as much as the exact result moves when
        the inputs move in their last digits. It is infinite where so small a move leaves the formula's domain.
        """
        moves = [self._moves(x) for x in self.problem.arguments]
        return tuple(max(TOLERANCE * abs(y), sum(move[k] for move in moves)) for k, y in enumerate(self.expected))

    @property
    def well_conditioned(self) -> bool:
        return all(limit <= TOLERANCE * abs(y) for limit, y in zip(self.allowed, self.expected, strict=True))

    def _moves(self, x: sp.Symbol) -> list[float]:
        sides = [exact_results(self.problem, {**self.point, x: self.point[x] * (1 + d)}) for d in (_NUDGE, -_NUDGE)]
        moves = [
            max(math.inf if side is None else float(abs(side[k] - y)) for side in sides)
            for k, y in enumerate(self.exact)
        ]
        if x in self.whole:  # it may cancel against another, but is never on the wrong side of a step
            return [move if move < 1e-6 * max(abs(y), 1) else 0.0 for move, y in zip(moves, self.expected, strict=True)]
        return moves


def exact_results(problem: Problem, point: Point) -> tuple[Real, ...] | None:
    """None outside the domain. An implicit unknown is refined from the value that `point` has for it."""
    try:
        if implicit := problem.implicit:
            point = {**point, implicit.unknown: refined(implicit.gap, implicit.unknown, point)}
        results = tuple(_value(result, point) for result in problem.results)
    except Undefined:
        return None
    return results if all(not y or 1e-250 < abs(y) < 1e250 for y in results) else None


def _value(result: sp.Basic, point: Point) -> Real:
    value = mp.mpf(real(result, point))
    if not (result.has(sp.erf) and isinstance(result, sp.Expr)):
        return value
    # In its tails erf is 1 to more than 50 digits, so SymPy raises the precision until 50 are left.
    exact = {x: sp.Float(point[x], 400) for x in result.free_symbols}
    return real(result.xreplace(exact).evalf(50, maxn=1000, chop=False))


def cases(formula: Formula, problem: Problem, count: int = 24) -> list[Case]:
    """Up to `count` distinct seeded points in the ranges and `where`. Those whose results are in range come first."""
    whole = frozenset(symbol(name) for name, item in formula.symbols.items() if item.integer or item.values)
    outputs = {k: symbol(name) for k, name in enumerate(problem.outputs) if name in formula.symbols}
    domain = pointwise(formula)
    on_inputs = [test for test in domain.conditions if not test.free_symbols & set(outputs.values())]
    found: dict[tuple[float, ...], tuple[int, Case]] = {}
    good = 0
    for point in islice(_starts(formula, problem), _TRIES * max(count, 24)):
        if good == count or (len(found) >= 4 * count) or (found and not problem.arguments):
            break
        if not meets(on_inputs, point) or (exact := exact_results(problem, point)) is None:
            continue
        case, solved = Case(problem, point, exact, whole), {**point, **{y: exact[k] for k, y in outputs.items()}}
        if case.inputs not in found and meets(domain.conditions, solved):
            inside = in_range(domain, solved, outputs.values())
            found[case.inputs], good = (not inside, case), good + inside
    if not found:
        raise DerivError("no point was found in its ranges at which it has a value")
    return [case for _, case in sorted(found.values(), key=lambda pair: pair[0])[:count]]


def _starts(formula: Formula, problem: Problem) -> Iterator[Point]:
    """Random inputs; for an implicit unknown, ones that have a root, and a value close to it."""
    points = draws(pointwise(formula), formula.listed())
    if (implicit := problem.implicit) is None:
        yield from points
        return
    yield from ({**point, y: mp.mpf(float(point[y]))} for point, (y, _) in solutions(formula, implicit.gap, 2000))
    x = implicit.unknown
    search = function(make_plan(Problem(problem.arguments, (x,), implicit=implicit), inline=HELPERS), arrays=False)
    for point in islice(points, 1000):
        with suppress(ArithmeticError, ValueError):  # only a start: it is still refined on the untuned equation
            point[x] = mp.mpf(float(search(*(float(point[z]) for z in problem.arguments))[0]))
            yield from [point] * in_range(pointwise(formula), point, [x])
