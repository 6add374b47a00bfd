"""Whether an argument reaches the formula's whole range, or helper symbols confine it to a part."""

from collections.abc import Iterator
from itertools import chain

import sympy as sp

from deriv.algebra.domain import Domain, Point, Range
from deriv.algebra.elimination import CHOSEN, Branch
from deriv.algebra.intervals import holds_at
from deriv.algebra.sampling import samples, within
from deriv.algebra.signs import signs_of
from deriv.catalogue.formula import Formula
from deriv.notation.symbolic import gcd, symbol, to_text
from deriv.verify import spot
from deriv.verify.argument import Argument, Problem, Undecided, gap, on_sides
from deriv.verify.soundness import FORBIDDEN, lowering, parent_conditions

_TRIES = 12
_JUMPS = (sp.floor, sp.ceiling, sp.Mod, sp.sign, sp.Piecewise, gcd)  # a rounded point may fall on the wrong side of one
_SLACK = sp.Rational(1, 10**30)  # eliminated symbols are rounded, so one at the end of a range may seem to be past it


def _claimed(argument: Argument, problem: Problem) -> Domain:
    """The stated ranges under the formula's own `where`, without the premises' inequalities."""
    symbols, lowered = argument.symbols, lowering(argument)
    ranges = {s: symbols[s.name].coherent_range() if s.name in symbols else r for s, r in problem.domain.ranges.items()}
    where = [c for c in argument.premises.where if not isinstance(c, sp.Eq)]
    conditions = [c.func(*(lowered(side).xreplace(problem.case) for side in c.args)) for c in where]
    return Domain(ranges, tuple(c for c in conditions if c != sp.true))


def require_unconfined(argument: Argument, problem: Problem, branch: Branch) -> None:
    """An inline inequality may choose a root, but not cut down the range of an equation's inputs."""
    if not any(isinstance(goal, sp.Eq) for goal in argument.goals):
        return
    for inline in (inline for inline in argument.premises.inline if not isinstance(inline.relation, sp.Eq)):
        margin = lowering(argument)(gap(inline.relation)).xreplace(problem.case).xreplace(branch.values)
        if margin.free_symbols <= problem.own:
            domain = _claimed(argument, problem)
            solved = (on_sides(c, lambda side: side.xreplace(branch.values)) for c in domain.conditions)
            domain = Domain(domain.ranges, (*domain.conditions, *solved))
            if signs_of(margin, domain) & FORBIDDEN[inline.relation.rel_op]:
                needed = to_text(inline.relation.func(margin, 0, evaluate=False))
                raise Undecided(f"the premise {inline.node} needs {needed} (as quantities); add that to `where`")


def _inside(limits: Range, value: sp.Expr) -> bool:
    return any(within(limits, value + step * _SLACK * (abs(value) or 1)) for step in (0, 1, -1))


def _points(argument: Argument, problem: Problem, branch: Branch, edges: bool = True) -> Iterator[Point]:
    """Solutions of the premises, corners included, at which every symbol of the formula is in its range."""
    stated, values = _claimed(argument, problem), branch.values
    free = Domain({s: limits for s, limits in stated.ranges.items() if s not in values}, branch.domain.conditions)
    for drawn in chain(samples(free, _TRIES), samples(free, 2 * _TRIES, 1, edges=True) if edges else ()):
        point = spot.completed(drawn, values)
        fixed = (s for s in values if s in problem.own)
        if point and all(_inside(stated.range_of(s), point[s]) for s in fixed) and not spot.wrong_signs(point, stated):
            yield point | problem.case


def require_true_roots(argument: Argument, problem: Problem, branch: Branch) -> None:
    """Squaring sqrt(x) = a - 5 gives an x for every a, but the premise has no solution below 5."""
    smooth = [equation for equation in problem.equations if not equation.has(*_JUMPS)]
    if all(equation.is_rational_function() for equation in smooth):
        return
    for point in _points(argument, problem, branch, edges=False):
        if any(spot.balances(equation, point) is False for equation in smooth):
            own = spot.describe(point, argument.premises.formula.symbols)
            at = ", ".join(f"{name} = {value}" for name, value in own.items() if symbol(name) not in branch.values)
            if set(point) - set(branch.values) <= problem.own:
                raise Undecided(f"the premises have no solution at {at}; narrow a range or add a `where` condition")


def require_helpers_in_range(argument: Argument, problem: Problem, branch: Branch) -> None:
    """A bound runs only where its helpers are in their ranges, so those must not cut down the formula's."""
    values = branch.values
    fixed = [s for s in values if problem.ranks[s] == CHOSEN and values[s].free_symbols <= problem.own]
    for point in _points(argument, problem, branch) if fixed else ():
        if strays := [s for s in fixed if not _inside(problem.domain.range_of(s), point[s])]:
            raise Undecided(
                f"{strays[0]} = {to_text(values[strays[0]])} leaves its range within the formula's; "
                "widen it, or add a `where` condition"
            )


def helpers_beyond(argument: Argument, problem: Problem, branch: Branch) -> tuple[dict[str, str], dict[str, str]]:
    """Like `parents_beyond`, for the symbols of parents that the formula fixes through helpers. By sampling."""
    found: tuple[dict[str, str], dict[str, str]] = {}, {}
    tests = list(_indirect_needs(argument, branch))
    for point in _points(argument, problem, branch) if tests else ():
        for is_condition, parent, need, how in tests:
            if need.free_symbols <= set(point) and holds_at(need, point) is False:
                found[is_condition].setdefault(parent, how)
    return found


def _indirect_needs(argument: Argument, branch: Branch) -> Iterator[tuple[bool, str, sp.Rel, str]]:
    """Whether it is a condition or a range, the parent, what must hold, and the words for its failure."""
    lowered, values = lowering(argument), branch.values
    own = {symbol(name) for name in argument.premises.own}
    taken_in_range = {move.symbol for move in branch.moves if move.by_range}

    def is_indirect(expr: sp.Basic) -> bool:
        return not expr.free_symbols <= own and all(values.get(s, s).free_symbols <= own for s in expr.free_symbols)

    for citation, mapping in zip(argument.premises.citations, argument.premises.mappings, strict=True):
        parent = citation.parent
        for name, term in mapping.items():
            value, limits = lowered(term), parent.symbols[name].coherent_range()
            if _range_matters(parent, name) and is_indirect(value) and value not in taken_in_range:
                usage = f"{parent.id} is used with {name} = {to_text(value.xreplace(values))}"
                for kind, end, outward in ((sp.Ge, limits.low, -1), (sp.Le, limits.high, 1)):
                    if end.is_finite:
                        need = kind(value, end + outward * _SLACK * (abs(end) or 1), evaluate=False)
                        yield False, parent.id, need, f"{usage}, which leaves its range there"
        for relation in parent_conditions(argument, citation, mapping):
            if not isinstance(relation, sp.Eq | sp.Ne) and is_indirect(relation):
                need = relation.func(gap(relation), -_SLACK if ">" in relation.rel_op else _SLACK, evaluate=False)
                yield True, parent.id, need, f"{parent.id} holds only where {to_text(relation)}; ensure it in `where`"


def _range_matters(parent: Formula, name: str) -> bool:
    """An exact formula holds at any scale, so only the ranges of its angles and ratios can limit it."""
    item = parent.symbols[name]
    if not item.range or item.differential or name in parent.outputs or parent.kind in ("definition", "principle"):
        return False
    return parent.kind != "derived" or not any(item.unit.dimension)
