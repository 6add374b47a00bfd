"""Whether a mutant is really wrong, told from numbers alone: none of the checks under test has a say."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.algebra.linear import linear_parts
from deriv.calc.system import Relation, State, System
from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.intervals.sampling import samples
from deriv.notation.symbolic import symbol
from deriv.notation.tree import Node
from deriv.notation.units import parse_unit
from deriv.numeric.domain import Domain
from deriv.numeric.reals import Undefined, Values, real
from deriv.verify.audit.mutations import Mutant

_POINTS = 12
_POINTS_WITH_INTEGRALS = 3
_TRIES = 48
_EQUAL = 1e-12
_INFINITESIMAL = 1e-16
_FEW_TERMS = 5


@dataclass(frozen=True)
class Allowance:
    """What a bound grants: `tolerance`, of which the formula itself uses up to `error`."""

    tolerance: float
    error: float
    unit: str | None  # None if they are relative
    defines: tuple[str, ...]
    is_own_exact: bool  # the left side is the exact form, so the equation does not hold


@dataclass
class Judge:
    formula: Formula
    allowance: Allowance | None = None

    def is_wrong(self, mutant: Mutant) -> bool:
        """Whether it fails at a point where the formula holds. Without such points, whether it reads differently."""
        try:
            changed = self._relation(mutant.node)
        except DerivError:
            return False  # such as a division by zero: no file could hold it
        original = self._written[mutant.line]
        if changed.is_equation and changed.gap in (original.gap, -original.gap):
            return False
        return not self._points or any(self._fails(mutant.line, changed, point) for point in self._points)

    def _fails(self, line: int, changed: Relation, point: Values) -> bool:
        try:
            if self.allowance:
                return self._exceeds(self.allowance, line, changed, point)
            return changed.discrepancy(point) > _EQUAL if changed.is_equation else not real(changed.numeric, point)
        except Undefined:
            return True

    def _exceeds(self, allowance: Allowance, line: int, changed: Relation, point: Values) -> bool:
        """By the triangle inequality: so far from the formula that it cannot be within tolerance of the exact form."""
        lines = [changed if number == line else item for number, item in enumerate(self._written)]
        defining = [item for item in lines if str(item.written.args[0]) in allowance.defines]
        for item in defining * len(defining):
            x = symbol(item.written.args[0].text)
            slope, rest = linear_parts(item.gap, x) or (sp.S.One, -x)
            point = {**point, x: real(-rest / slope, point)}
        used = 0.0 if allowance.is_own_exact else allowance.error
        for item in (item for item in lines if item not in defining):
            left, gap = abs(real(item.numeric.lhs, point)), abs(real(item.gap, point))
            if allowance.unit is None:
                distance = gap / left * (1 - used) if left else 0
            else:
                side = item.written.args[0]
                own = self.formula.symbols[side.text].unit.scale if self.formula.units == "stated" else 1
                distance = gap * real(own / parse_unit(allowance.unit).scale)
            if distance > (allowance.tolerance + used) * (1 + 1e-9) + _EQUAL:
                return True
        return False

    def _relation(self, node: Node) -> Relation:
        relation = self.formula.scope.numeric(node)
        return Relation(node, relation.func(*map(_concrete, relation.args), evaluate=False))

    @cached_property
    def _written(self) -> list[Relation]:
        return [self._relation(node) for node in self.formula.written]

    @cached_property
    def _points(self) -> list[Values]:
        """Solutions of the formula, wholly within its ranges if enough of those are found."""
        inside: list[Values] = []
        outside: list[Values] = []
        is_costly = any(item.numeric.has(sp.Integral) for item in self._written)
        for point, is_inside in islice(self._solutions(), _POINTS_WITH_INTEGRALS if is_costly else None):
            (inside if is_inside else outside).append(point)
            if len(inside) == _POINTS:
                break
        return inside if len(inside) >= _POINTS // 4 else (inside + outside)[:_POINTS]

    def _solutions(self) -> Iterator[tuple[Values, bool]]:
        symbols = {symbol(name): item for name, item in self.formula.symbols.items()}
        where = [self._relation(node) for node in self.formula.where]
        held = self._written
        if self.allowance and self.allowance.is_own_exact:
            held = [item for item in held if str(item.written.args[0]) in self.allowance.defines]
        equations = [item for item in held + where if item.is_equation]
        unknowns, system = self._unknowns(equations), System(symbols, where)
        for known in self._inputs(unknowns, where):
            with suppress(Undefined, DerivError):
                values = self._in_band(system.solve([State(known, tuple(equations))])[0].values)
                if symbols.keys() <= values.keys() and all(_holds(item, values) for item in held + where):
                    yield values, all(system.is_in_range(x, values[x]) for x in unknowns)

    def _in_band(self, values: Values) -> Values:
        """Chance misses the narrow band between a lower and an upper limit on one symbol, so put it there."""
        limits = [item for item in self._written if not item.is_equation and item.written.args[0].op == "name"]
        if len(limits) != 2 or limits[0].written.args[0] != limits[1].written.args[0]:
            return values
        x = symbol(limits[0].written.args[0].text)
        ends = [real(-parts[1] / parts[0], values) for item in limits if (parts := linear_parts(item.gap, x))]
        share = random.Random(str(ends)).choice((0.001, 0.5, 0.999))
        return {**values, x: ends[0] + (ends[1] - ends[0]) * share} if len(ends) == 2 else values

    def _unknowns(self, equations: list[Relation]) -> list[sp.Symbol]:
        """A symbol for each equation to fix: its result, or else one that is easy to solve for."""
        chosen: list[sp.Symbol] = []
        for item in sorted(equations, key=lambda item: item.written.args[0].op != "name"):
            options = [symbol(name) for name in item.written.names() if not self.formula.symbols[name].values]
            options = [x for x in options if x not in chosen and x in item.numeric.free_symbols]
            results = [x for x in options if x.name == str(item.written.args[0])]
            options = [x for x in options if not self.formula.symbols[x.name].integer] or options
            # A common factor is no use: it would come out as zero, and then anything holds.
            parts = {x: linear_parts(item.gap, x) for x in options}
            easy = [x for x, found in parts.items() if found and found[1] != 0]
            chosen += (results or easy or [x for x in options if not parts[x]] or options)[:1]
        return chosen

    def _inputs(self, unknowns: list[sp.Symbol], where: list[Relation]) -> Iterator[Values]:
        free = {symbol(name): item for name, item in self.formula.symbols.items() if symbol(name) not in unknowns}
        tests = tuple(c.numeric for c in where if not c.is_equation and c.numeric.free_symbols <= free.keys())
        sums = [part for item in self._written for part in item.numeric.atoms(sp.Sum)]
        counts = {x for part in sums for limits in part.limits for x in limits[2].free_symbols}
        chance = random.Random(0)
        for point in samples(Domain({x: item.stated_range() for x, item in free.items()}, tests), _TRIES):
            point |= {x: chance.choice(item.values) for x, item in free.items() if item.values}
            point |= {x: sp.Integer(chance.randint(2, _FEW_TERMS)) for x in free if x in counts}
            yield {x: real(point[x]) * (_INFINITESIMAL if item.differential else 1) for x, item in free.items()}


def _holds(relation: Relation, values: Values) -> bool:
    return relation.discrepancy(values) <= _EQUAL / 100 if relation.is_equation else real(relation.numeric, values)


def _concrete(expr: sp.Expr) -> sp.Expr:
    """With each unknown function as its own symbol times a seeded smooth curve, so that calculus gives numbers."""

    def curve(function: sp.Expr) -> sp.Expr:
        chance = random.Random(function.name)
        height, shift = (sp.Rational(chance.randint(10, 99), 200) for _ in range(2))
        return symbol(function.name) * (1 + sum(height / (1 + (x + shift) ** 2) for x in function.args))

    expr = expr.replace(lambda part: isinstance(part, AppliedUndef), curve)
    return expr.replace(lambda part: isinstance(part, sp.Derivative | sp.Subs | sp.Limit), lambda part: part.doit())
