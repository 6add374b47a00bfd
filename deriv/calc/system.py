"""Find everything that known values determine through a set of equations, along each choice of roots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import sympy as sp

from deriv.algebra.linear import linear_parts, substituted_away
from deriv.calc.simultaneous import newton, smallest_block
from deriv.catalogue.symbols import Symbol
from deriv.notation.tree import Node
from deriv.numeric.domain import Range
from deriv.numeric.reals import Real, Undefined, Values, contains, ends_of, real, real_or_none
from deriv.numeric.roots import Undetermined, linear_root, search

AGREEMENT = 1e-3  # inputs are rounded, so an equation among them is met if its sides are this close
_MAX_BRANCHES = 24
LEFT_OPEN = "these inputs do not determine"  # how the cause begins where there are too many solutions, not none


@dataclass(frozen=True)
class Relation:
    """An equation or inequality between numbers in the symbols' units."""

    written: Node
    numeric: sp.Rel

    @property
    def is_equation(self) -> bool:
        return self.numeric.rel_op == "=="

    @property
    def gap(self) -> sp.Expr:
        return self.numeric.lhs - self.numeric.rhs

    def unknowns(self, values: Values) -> list[sp.Symbol]:
        return sorted(self.numeric.free_symbols - values.keys(), key=str)

    def discrepancy(self, values: Values) -> Real:
        """The gap between its sides, as a fraction of the larger; of the largest term, if one side is zero."""
        sides = self.numeric.args if 0 not in self.numeric.args else sp.Add.make_args(self.gap)
        gap = real(self.gap, values)
        return gap and abs(gap) / max(abs(real(side, values)) for side in sides)

    def is_met(self, values: Values) -> bool:
        try:
            return self.discrepancy(values) <= AGREEMENT if self.is_equation else real(self.numeric, values)
        except Undefined:
            return False


@dataclass(frozen=True)
class State:
    values: Values
    unused: tuple[Relation, ...]
    inputs: Mapping[sp.Symbol, frozenset[sp.Symbol]] = field(default_factory=dict)  # of each symbol found, in order
    failures: tuple[tuple[tuple[sp.Symbol, ...], str], ...] = ()  # the symbols that have no value, and why

    @property
    def testable(self) -> list[Relation]:
        return [relation for relation in self.unused if not relation.unknowns(self.values)]


@dataclass(frozen=True)
class System:
    symbols: Mapping[sp.Symbol, Symbol]
    where: Sequence[Relation]

    def solve(self, states: Sequence[State]) -> list[State]:
        """The best ways to go on from `states`: several, if the ranges and conditions cannot tell them apart."""
        branches = [end for state in states for end in islice(self._branches(state), _MAX_BRANCHES)]
        best = min(map(self._faults, branches))
        return sorted((state for state in branches if self._faults(state) == best), key=self._overshoot)

    def broken_conditions(self, values: Values) -> list[Relation]:
        return [item for item in self.where if not item.unknowns(values) and not item.is_met(values)]

    def is_in_range(self, x: sp.Symbol, value: Real) -> bool:
        return contains(self.symbols[x].stated_range(), value)

    def _faults(self, state: State) -> tuple[int, ...]:
        """Worst first. A `where` outranks a range, which is often only an estimate."""
        outside = [x for x in state.inputs if not self.is_in_range(x, state.values[x])]
        spans = ((state.values[x], *ends_of(self.symbols[x].stated_range())) for x in outside)
        return (
            len(state.failures),
            sum(item.is_equation and not item.is_met(state.values) for item in state.testable),
            sum(value <= 0 <= low or high <= 0 <= value for value, low, high in spans),
            len(self.broken_conditions(state.values)),
            len(outside),
        )

    def _overshoot(self, state: State) -> Real:
        spans = ((state.values[x], *ends_of(self.symbols[x].stated_range())) for x in state.inputs)
        return sum(max(low - value, value - high, 0) for value, low, high in spans)

    def _branches(self, state: State) -> Iterator[State]:
        block = _next_block(state)
        if not block:
            yield state
            return
        unknowns = sorted({x for item in block for x in item.unknowns(state.values)}, key=str)
        rest = tuple(item for item in state.unused if item not in block)
        names, lines = ", ".join(map(str, unknowns)), " and ".join(str(item.written) for item in block)
        try:
            solutions = self._solutions([item.gap for item in block], unknowns, state.values)
            cause = f"no real value of {names} satisfies {lines} with these inputs"
        except Undefined as error:
            solutions, cause = [], f"{names} has no real value for these inputs: {error}, in {lines}"
        except Undetermined:
            solutions, cause = [], f"{LEFT_OPEN} {names}: many values satisfy {lines}"
            rest = (*rest, *block[:-1])  # the last adds nothing, but another equation may take its place
        if not solutions:
            yield from self._branches(replace(state, unused=rest, failures=(*state.failures, (tuple(unknowns), cause))))
        used = {x for item in block for x in item.numeric.free_symbols} - set(unknowns)
        sources = frozenset(used.union(*(state.inputs.get(x, ()) for x in used)))
        for values in solutions:
            inputs = {**state.inputs, **dict.fromkeys(unknowns, sources)}
            yield from self._branches(State(values, rest, inputs, state.failures))

    def _solutions(self, gaps: list[sp.Expr], unknowns: list[sp.Symbol], values: Values) -> list[Values]:
        def cost(_: int, x: sp.Symbol, slope: sp.Expr, others: list[sp.Symbol]) -> tuple[bool] | None:
            return (True,) if slope.has(*others) else (False,) if real(slope, values) else None

        left, free, recover = substituted_away(gaps, unknowns, cost, keep=1)
        ranges = {x: self.symbols[x].stated_range() for x in free}

        def completed(points: Sequence[Sequence[Real]]) -> list[Values]:
            found = []
            for point in points:
                known = {**values, **dict(zip(free, point, strict=True))}
                try:
                    for x, expression in recover:
                        known[x] = real(expression, known)
                except Undefined:
                    continue
                if all(real_or_none(gap, known) is not None for gap in gaps):
                    found.append(known)
            return [known for known in found if all(self._is_allowed(x, known[x]) for x in unknowns)]

        if len(left) < len(free):  # an equation followed from the others, so these do not fix the unknowns
            return []
        if len(free) > 1:
            return completed(newton(left, free, values, ranges))
        (gap,), (x,) = left, free
        if choices := self.symbols[x].values:
            trial = Relation(Node("name"), sp.Eq(gap, 0, evaluate=False))
            return completed([[real(v)] for v in choices if trial.is_met({**values, x: real(v)})])
        if parts := linear_parts(gap, x):
            return completed([[root] for root in linear_root(parts, values)])
        found = completed([[root] for root in _roots(gap, x, values, ranges[x], inside=True)])
        if all(self.broken_conditions(known) for known in found):
            found += completed([[root] for root in _roots(gap, x, values, ranges[x], inside=False)])
        return found

    def _is_allowed(self, x: sp.Symbol, value: Real) -> bool:
        choices = [real(choice) for choice in self.symbols[x].values]
        return not choices or any(abs(value - choice) <= AGREEMENT * abs(choice) for choice in choices)


def _roots(gap: sp.Expr, x: sp.Symbol, values: Values, span: Range, inside: bool) -> list[Real]:
    if any(x in end.free_symbols for part in gap.atoms(sp.Sum) for limit in part.limits for end in limit[1:]):
        raise Undefined(f"the number of terms of a sum cannot be solved for; give {x}")
    return search(gap, x, values, span, inside)


def _next_block(state: State) -> list[Relation]:
    """One equation that gives its own left side, else one with a single unknown, else several together."""
    open_ones = [item for item in state.unused if item.is_equation and item.unknowns(state.values)]
    single = [item for item in open_ones if len(item.unknowns(state.values)) == 1]
    if single:
        return [min(single, key=lambda item: not item.numeric.rhs.free_symbols <= state.values.keys())]
    return [open_ones[k] for k in smallest_block([item.unknowns(state.values) for item in open_ones])]
