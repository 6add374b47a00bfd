"""Counterexamples that an engineer can picture: round values of a usual size, at which the difference shows."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp
from flint import arb

from deriv.algebra.elimination import Branch
from deriv.catalogue.symbols import Symbol
from deriv.intervals.sampling import contains, samples, within
from deriv.intervals.values import value_at
from deriv.notation.numbers import figures
from deriv.notation.unit_names import BASES
from deriv.numeric.domain import Domain, Point, Range
from deriv.verify.argument import solutions
from deriv.verify.argument.problem import ProofProblem

_TRIES = 16
_PLAIN = 0.05  # a relative difference that nobody can miss
# A part of 5 cm and 2 kg that moves in a hundredth of a second gives 1 kN, 50 N*m, 5 kW, 5 m/s and 100 rad/s.
_MACHINE = {"m": 0.05, "kg": 2.0, "s": 0.01, "K": 300.0}


def usual_points(
    problem: ProofProblem, branch: Branch, stated: Domain, symbols: Mapping[str, Symbol]
) -> Iterator[Point]:
    """Solutions of the premises whose free symbols have two figures in their own units."""
    free = solutions.free_domain(branch, stated)
    usual = {s: _usual(r, symbols[s.name]) if s.name in symbols else r for s, r in free.ranges.items()}
    for drawn in samples(replace(free, ranges=usual), _TRIES):
        rounded = {s: _rounded(x, symbols[s.name]) if s.name in symbols else x for s, x in drawn.items()}
        yield from solutions.solved([rounded if contains(free, rounded) else drawn], branch, problem.equations)


def clearest(points: list[Point], claim: sp.Rel, stated: Domain, own: frozenset[sp.Symbol]) -> Point:
    """Within the formula's ranges if possible, then with a plain difference, then of usual size, then the first."""

    def rank(point: Point) -> tuple[int, int]:
        left, right = (value_at(side, point) or arb(0) for side in claim.args)
        size = abs(left).max(abs(right))  # in balls, since a side may be too large for a float
        share = min(float(abs(left - right) / size), _PLAIN) if size > 0 else 0
        strays = sum(not within(stated.range_of(s), point[s]) for s in point if s in own)
        return strays, round(-math.log10(share / _PLAIN)) if share else 99

    return min(points, key=rank)


def _usual(limits: Range, item: Symbol) -> Range:
    """For a symbol with no upper end. Whoever chose mm or MPa expects tens of them."""
    if limits.high.is_finite or limits.low > 0:
        return limits
    size = math.prod(
        _MACHINE.get(base, 1.0) ** float(power) for base, power in zip(BASES, item.unit.dimension, strict=True)
    )
    if item.unit.angle and not any(item.unit.dimension):
        size = 0.4
    elif item.unit.scale != 1 and not item.unit.turns:
        size = 40 * float(item.unit.scale)
    low, high = (sp.Rational(figures(size * factor, 2)) for factor in (0.4, 2.5))
    return limits if limits.integer else Range(low, high)


def _rounded(value: sp.Expr, item: Symbol) -> sp.Expr:
    return item.unit.to_coherent(sp.Rational(figures(item.unit.from_coherent(value), 2)))
