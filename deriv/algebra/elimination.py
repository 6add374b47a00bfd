"""Solving premises one at a time and substituting, keeping account of every division and every choice of root."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import sympy as sp

from deriv.identities.identity import is_zero
from deriv.identities.isolate import Solution, degree, solve_for
from deriv.intervals.factoring import factored
from deriv.intervals.signs import signs_of
from deriv.numeric.domain import REAL, Domain, Range
from deriv.numeric.signs import Signs

# How willing we are to eliminate a symbol. One with no rank, such as the variable of a limit, is never eliminated.
HELPER, OUTPUT, PARAMETER, CHOSEN, INPUT = range(5)
MOST_BRANCHES = 16
_BUDGET = 100


@dataclass(frozen=True)
class Move:
    symbol: sp.Symbol
    value: sp.Expr  # in symbols that were still free at that step
    by_range: bool


@dataclass(frozen=True)
class Branch:
    """One family of solutions. The branches of a system together hold every solution in the domain."""

    equations: tuple[sp.Expr, ...]  # each is zero; those left at the end could not be solved
    domain: Domain  # its conditions are in the free symbols
    nonzero: tuple[sp.Expr, ...] = ()
    moves: tuple[Move, ...] = ()
    doubts: tuple[sp.Expr, ...] = ()  # divisors that may be zero
    sure: "Branch | None" = None  # as it stood before the first of those
    conflict: str = ""  # why it has no solution, if that was shown

    @property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """Each eliminated symbol in the free ones."""
        found: dict[sp.Symbol, sp.Expr] = {}
        for move in reversed(self.moves):
            found[move.symbol] = move.value.xreplace(found)
        return found

    def implies_directly(self, goal: sp.Expr) -> bool:
        """Whether `goal` is a multiple of an equation that is still unsolved, by a factor with no pole."""
        rest = factored(goal.xreplace(self.values))
        ratios = (factored(rest / equation) for equation in self.equations)
        return rest == 0 or any(not self.may_vanish(ratio.as_numer_denom()[1]) for ratio in ratios)

    def signs(self, expr: sp.Expr) -> Signs:
        return signs_of(expr, self.domain, _BUDGET)

    def may_vanish(self, expr: sp.Expr) -> list[sp.Expr]:
        """The factors of `expr` that are not known to be nonzero."""
        if 0 not in self.signs(expr):
            return []
        unsure = [factor for factor in factors(expr) if 0 in self.signs(factor)]
        known = {
            factor for other in self.nonzero if other.free_symbols & expr.free_symbols for factor in factors(other)
        }
        return [factor for factor in unsure if factor not in known and -factor not in known]


def factors(expr: sp.Expr) -> list[sp.Expr]:
    """The factors of the numerator, each without its power."""
    parts = sp.Mul.make_args(factored(expr).as_numer_denom()[0])
    return [part.base if part.is_Pow and part.exp.is_positive else part for part in parts]


def denominators(*expressions: sp.Basic) -> tuple[sp.Expr, ...]:
    """What must be nonzero for the expressions to have a value. One under a Piecewise need not be."""
    found: dict[sp.Expr, None] = {}
    for expr in expressions:
        walk = sp.preorder_traversal(expr)
        for part in walk:
            if isinstance(part, sp.Piecewise):
                walk.skip()
            elif part.is_Pow and part.exp.is_negative:
                found[part.base] = None
    return tuple(found)


def eliminate(start: Branch, ranks: Mapping[sp.Symbol, int]) -> list[Branch] | None:
    """Every branch, including those in conflict; None if there are too many."""
    found = list(islice(_branches(start, ranks, tidy=False), MOST_BRANCHES + 1))
    return found if len(found) <= MOST_BRANCHES else None


def _branches(branch: Branch, ranks: Mapping[sp.Symbol, int], tidy: bool) -> Iterator[Branch]:
    while not branch.conflict and (equations := tuple(e for e in branch.equations if e != 0)):
        branch = replace(branch, equations=equations)
        choice = _plain_choice(branch, ranks)
        if choice is None and not tidy:
            branch, tidy = _tidied(branch), True
            continue
        choice = choice or _best_choice(branch, ranks)
        if choice is None:
            break
        index, symbol, solution = choice
        forks = [_applied(branch, index, symbol, root, solution) for root in solution.roots]
        if len(forks) != 1:
            for fork in forks or [replace(branch, conflict=f"{equations[index]} = 0 has no real solution")]:
                yield from _branches(fork, ranks, tidy=False)
            return
        branch, tidy = forks[0], False
    yield replace(branch, equations=tuple(e for e in branch.equations if e != 0))


_Choice = tuple[int, sp.Symbol, Solution]


def _candidates(branch: Branch, ranks: Mapping[sp.Symbol, int]) -> list[tuple[int, int, sp.Symbol]]:
    """(stage, equation, symbol) in order of preference: helpers first, so that results are in the formula's terms."""
    found = []
    for index, equation in enumerate(branch.equations):
        unknowns = [symbol for symbol in equation.free_symbols if symbol in ranks]
        has_helper = any(ranks[symbol] == HELPER for symbol in unknowns)
        for symbol in unknowns:
            stage = ranks[symbol] + (INPUT if has_helper and ranks[symbol] != HELPER else 0)
            if stage == HELPER and all(ranks[other] == INPUT for other in unknowns if other != symbol):
                stage = -1  # working forward from the inputs lets each helper's own range choose its root
            alone = symbol in equation.args or -symbol in equation.args
            found.append(((stage, not alone, len(unknowns), index, symbol.name), symbol))
    return [(key[0], key[3], symbol) for key, symbol in sorted(found, key=lambda item: item[0])]


def _doubts(branch: Branch, solution: Solution) -> list[sp.Expr]:
    return [factor for divisor in solution.divisors for factor in branch.may_vanish(divisor)]


def _plain_choice(branch: Branch, ranks: Mapping[sp.Symbol, int]) -> _Choice | None:
    """A linear step with a safe divisor, of the best stage there is. It keeps the author's form, and is quick."""
    candidates = _candidates(branch, ranks)
    for stage, index, symbol in candidates:
        if stage > candidates[0][0]:
            break
        if degree(branch.equations[index], symbol) == 1:
            solution = solve_for(branch.equations[index], symbol, branch.domain)
            if solution and len(solution.roots) == 1 and not _doubts(branch, solution):
                return index, symbol, solution
    return None


def _best_choice(branch: Branch, ranks: Mapping[sp.Symbol, int]) -> _Choice | None:
    """The first step with one root and safe divisors; failing that, one with several roots; then a doubtful one."""
    best: tuple[tuple[bool, bool, int, bool], _Choice] | None = None
    for stage, index, symbol in _candidates(branch, ranks):
        if best and best[0] <= (False, False, stage, False):
            break
        solution = solve_for(branch.equations[index], symbol, branch.domain)
        if solution is None:
            continue
        possible = [root for root in solution.roots if not _outside(branch, symbol, root, len(solution.roots) > 1)]
        if 0 < len(possible) < len(solution.roots):
            solution = Solution(possible, solution.divisors, by_range=True)
        is_rational = all(root.is_rational_function() for root in solution.roots)
        cost = (bool(_doubts(branch, solution)), len(solution.roots) > 1, stage, not is_rational)
        if best is None or cost < best[0]:
            best = cost, (index, symbol, solution)
    return best[1] if best else None


def _outside(branch: Branch, symbol: sp.Symbol, value: sp.Expr, whole_range: bool) -> bool:
    """Whether the value is certainly out of the symbol's range, or of the wrong sign if not `whole_range`."""
    limits = branch.domain.range_of(symbol)
    limits = limits if whole_range else sign_range(limits)
    return any(
        end.is_finite and not branch.signs(value - end) & ({inward} if is_open else {inward, 0})
        for end, is_open, inward in limits.ends
    )


def sign_range(limits: Range) -> Range:
    """The widest range with the same signs."""
    if limits.low >= 0:
        return Range(sp.S.Zero, sp.oo, bool(limits.low > 0 or limits.open_low), True)
    if limits.high <= 0:
        return Range(-sp.oo, sp.S.Zero, True, bool(limits.high < 0 or limits.open_high))
    return REAL


def _applied(branch: Branch, index: int, symbol: sp.Symbol, value: sp.Expr, solution: Solution) -> Branch:
    if _outside(branch, symbol, value, whole_range=False):
        return replace(branch, conflict=f"they give {symbol} = {value}, which is outside its range")
    swap = {symbol: value}
    try:
        conditions = tuple(condition.xreplace(swap) for condition in branch.domain.conditions)
        equations = tuple(equation.xreplace(swap) for n, equation in enumerate(branch.equations) if n != index)
    except TypeError:  # SymPy refuses to compare what has no real value
        conditions, equations = (), (sp.nan,)
    if sp.false in conditions or any(equation.has(sp.zoo, sp.nan) for equation in equations):
        return replace(branch, conflict=f"they give {symbol} = {value}, which another premise or condition rules out")
    nonzero = [expr.xreplace(swap) for expr in branch.nonzero] + [value] * (0 not in branch.signs(symbol))
    doubts = _doubts(branch, solution)
    return Branch(
        equations,
        Domain(branch.domain.ranges, tuple(condition for condition in conditions if condition != sp.true)),
        tuple(dict.fromkeys(expr for expr in nonzero if not expr.is_number)),
        (*branch.moves, Move(symbol, value, solution.by_range)),
        (*branch.doubts, *doubts),
        branch.sure or (branch if doubts else None),
    )


def _tidied(branch: Branch) -> Branch:
    """Drop the equations that say nothing and the factors that cannot vanish, and notice a contradiction."""
    equations = []
    for equation in branch.equations:
        if factored(equation) == 0 or is_zero(equation, branch.domain):
            continue
        remaining = branch.may_vanish(equation)
        if not remaining:
            return replace(branch, conflict=f"they need {factored(equation)} = 0, which the ranges rule out")
        reduced = sp.Mul(*remaining)
        keeps_form = reduced.free_symbols == equation.free_symbols and len(remaining) == 1
        equations.append(equation if keeps_form and not _has_common_factor(equation) else reduced)
    return replace(branch, equations=tuple(equations))


def _has_common_factor(equation: sp.Expr) -> bool:
    return sum(not factor.is_number for factor in factors(equation)) > 1
