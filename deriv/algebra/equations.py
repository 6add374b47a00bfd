"""Are two equations one claim? They are if the same points of the domain satisfy both."""

from collections.abc import Iterator

import sympy as sp

from deriv.identities.identity import Proof, is_zero, prove
from deriv.identities.isolate import roots, solve_for
from deriv.intervals.sampling import contains, samples
from deriv.intervals.signs import is_empty, signs_of
from deriv.intervals.values import decimal, sign_at, undefined_at, value_at
from deriv.numeric.domain import Domain, Point
from deriv.verdict import PROVED, REFUTED, TESTED, UNDECIDED

_MAX_OPERATIONS = 150


def equivalent(first: sp.Expr, second: sp.Expr, domain: Domain) -> Proof:
    """Each expression is set to zero. A witness satisfies one equation and not the other."""
    if step := _in_proportion(first, second, domain):
        return Proof(PROVED, (step,))
    if not (_can_hold(first, domain) or _can_hold(second, domain)):
        return Proof(UNDECIDED, ("No point of the ranges satisfies either equation; give ranges with other signs.",))
    steps: list[str] = []
    verdicts = []
    for given, claim, names in ((first, second, ("first", "second")), (second, first, ("second", "first"))):
        proof = _implies(given, claim, domain, names)
        if proof.verdict == REFUTED:
            return proof
        steps += proof.steps
        verdicts.append(proof.verdict)
    return Proof(max(verdicts, key=(PROVED, TESTED, UNDECIDED).index), tuple(steps))


def _can_hold(gap: sp.Expr, domain: Domain) -> bool:
    return 0 in signs_of(gap, domain)


def _in_proportion(first: sp.Expr, second: sp.Expr, domain: Domain) -> str:
    if any(is_zero(first - other, domain) and _is_proved(first, other, domain) for other in (second, -second)):
        return "Moving all terms to one side gives the same equation."
    if second != 0 and sp.count_ops(first) + sp.count_ops(second) < _MAX_OPERATIONS and _is_small(first * second):
        factor = sp.cancel(first / second)
        is_nonzero = all(0 not in signs_of(part, domain) for part in sp.fraction(factor))
        # Any two equations that never hold are in proportion, as a + b = 0 and a + 2*b = 0 are for positive symbols.
        is_plain = not any(part.is_Add for side in sp.fraction(factor) for part in sp.Mul.make_args(side))
        if is_nonzero and (is_plain or _can_hold(first, domain)) and _is_proved(first, factor * second, domain):
            return f"The first equation is the second times {factor}, which is never zero."
    return ""


def _is_proved(a: sp.Expr, b: sp.Expr, domain: Domain) -> bool:
    return prove(a, b, domain).verdict == PROVED


def _is_small(expr: sp.Expr) -> bool:
    return all(abs(power.exp.p) <= 6 for power in expr.atoms(sp.Pow) if power.exp.is_Rational)


def _solvable(gap: sp.Expr) -> list[sp.Symbol]:
    """The easiest first. Solving x**0.375798 for x raises every constant to a power that SymPy never finishes."""
    buried = {s for power in gap.atoms(sp.Pow) if not _is_exact(power) for s in power.free_symbols}
    return sorted(gap.free_symbols - buried or gap.free_symbols, key=lambda s: (gap.count(s), str(s)))


def _implies(given: sp.Expr, claim: sp.Expr, domain: Domain, names: tuple[str, str]) -> Proof:
    best = Proof(UNDECIDED, (f"The {names[0]} equation could not be solved for any symbol.",))
    for symbol in _solvable(given):
        solution = None if domain.range_of(symbol).integer else solve_for(given, symbol, domain)
        if solution is None:
            continue
        verdicts = []
        for root in solution.roots:
            verdict, witness = _holds_at(root, symbol, given, claim, domain)
            if witness is not None:
                step = f"At the witness the {names[0]} equation holds and the {names[1]} does not."
                return Proof(REFUTED, (step,), witness)
            verdicts.append(verdict)
        is_complete = all(0 not in signs_of(divisor, domain) for divisor in solution.divisors)
        solved = f"Solved the {names[0]} equation for {symbol}"
        if is_complete and PROVED in verdicts and set(verdicts) <= {PROVED, "outside"}:
            return Proof(PROVED, (f"{solved}; every root in the range satisfies the {names[1]}.",))
        if {PROVED, TESTED} & set(verdicts):
            best = Proof(TESTED, (f"{solved}; the {names[1]} holds at every root that was tried.",))
    return best


def _holds_at(
    root: sp.Expr, symbol: sp.Symbol, given: sp.Expr, claim: sp.Expr, domain: Domain
) -> tuple[str, Point | None]:
    rest = without(domain, symbol, root)
    if rest is None or is_empty(rest):
        return "outside", None
    there = claim.xreplace({symbol: root})
    if there.has(sp.zoo, sp.nan, sp.I):
        return UNDECIDED, None
    proof = prove(there, sp.S.Zero, rest)
    if proof.witness is None:
        return proof.verdict, None
    for point in _completed([proof.witness, *samples(rest, 8)], symbol, root):
        is_apart = sign_at(claim, point) in (1, -1) and (_is_exact(root) or sign_at(there, point) in (1, -1))
        if is_apart and contains(domain, point) and _is_root(given, symbol, root, point):
            return REFUTED, point
    # A candidate that never satisfies its own equation is no root.
    return "outside" if 0 not in signs_of(given.xreplace({symbol: root}), rest) else UNDECIDED, None


def lone_solution(given: sp.Expr, own: sp.Expr, other: sp.Expr, domain: Domain) -> Point | None:
    """An ordinary point at which `given` is zero and `own` has a value, but `other` has none."""
    for symbol in _solvable(given):
        for root in roots(given, symbol, domain):
            for point in _completed(list(samples(domain, 24)), symbol, root):
                is_lone = contains(domain, point) and undefined_at(other, point) and value_at(own, point) is not None
                if is_lone and _is_root(given, symbol, root, point):
                    return point
    return None


def _completed(points: list[Point], symbol: sp.Symbol, root: sp.Expr) -> Iterator[Point]:
    for point in points:
        if (ball := value_at(root, point)) is not None:
            yield point | {symbol: root.xreplace(point) if _is_exact(root) else decimal(ball, 20)}


def _is_exact(expr: sp.Expr) -> bool:
    """SymPy never finishes (2/3)**0.375798, so with such a power a witness gives its last symbol to 20 digits."""
    return all(power.exp.q <= 12 for power in expr.atoms(sp.Pow) if power.exp.is_Rational)


def _is_root(given: sp.Expr, symbol: sp.Symbol, root: sp.Expr, point: Point) -> bool:
    if _is_exact(given) and _is_exact(root):
        residue = given.xreplace(point)
        return value_at(residue, {}) is not None and is_zero(residue, Domain())
    residue, size = given.xreplace({symbol: root}), value_at(given, point | {symbol: point[symbol] * 101 / 100})
    left = value_at(residue, point, 512)
    return left is not None and size is not None and abs(left) < abs(size) * 1e-100


def without(domain: Domain, symbol: sp.Symbol, value: sp.Expr) -> Domain | None:
    """The domain of the other symbols, where `value` lies in the range of `symbol`; None if it never does."""
    limits = domain.range_of(symbol)
    ranges = {s: r for s, r in domain.ranges.items() if s != symbol}
    needs = [(c.func, (c.lhs - c.rhs).xreplace({symbol: value})) for c in domain.conditions]
    if limits.low.is_finite:
        needs.append((sp.Gt if limits.open_low else sp.Ge, value - limits.low))
    if limits.high.is_finite:
        needs.append((sp.Lt if limits.open_high else sp.Le, value - limits.high))
    conditions = []
    for relation, gap in needs:
        met = {bool(relation(sign, 0)) for sign in signs_of(gap, Domain(ranges), 200)}
        if True not in met:
            return None
        if False in met:
            conditions.append(relation(gap, 0, evaluate=False))
    return Domain(ranges, tuple(conditions))
