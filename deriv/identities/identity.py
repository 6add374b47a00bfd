"""Is a equal to b everywhere on a domain? A symbolic proof, a certified counterexample, or an honest neither."""

from dataclasses import dataclass

import sympy as sp

from deriv.identities.constant import by_derivative
from deriv.identities.hunt import Hunt
from deriv.identities.search import IdentitySearch
from deriv.identities.suspects import by_name
from deriv.identities.undefined import describe
from deriv.intervals.sampling import contains, samples
from deriv.numeric.domain import Domain, Point
from deriv.verdict import PROVED, REFUTED, TESTED, UNDECIDED, Verdict

SPOT_CHECKS = 8
MAX_STEPS = 12


@dataclass(frozen=True)
class Proof:
    """`proved`: equal wherever both sides are defined. `refuted`: both are defined at `witness`, and differ.

    `tested`: no proof, but equal at every point tried. `undecided`: no point was found where both can be evaluated.
    """

    verdict: Verdict
    steps: tuple[str, ...] = ()
    witness: Point | None = None
    undefined: tuple[str, ...] = ()


def prove(a: sp.Expr, b: sp.Expr, domain: Domain) -> Proof:
    domain = _with_symbols(domain, a, b)
    verdict, steps, witness = _decide_with_fixed_symbols(a, b, domain)
    sides = (("The left side", a), ("The right side", b))
    undefined = tuple(f"{name} {fault}." for name, side in sides for fault in describe(side, domain))
    return Proof(verdict, steps, witness, undefined)


def is_zero(expr: sp.Expr, domain: Domain) -> bool:
    """Whether symbolic steps show that `expr` is zero wherever it is defined. False means only "not shown"."""
    domain = _with_symbols(domain, expr)
    if Hunt(expr, sp.S.Zero, domain).try_points(samples(domain, 2, 1)):
        return False
    return IdentitySearch(expr, sp.S.Zero).run(domain)


def undefined_points(expr: sp.Expr, domain: Domain) -> tuple[str, ...]:
    """A sentence for each way that `expr`, as written, lacks a value on the domain; none if it certainly has one.

    "is undefined" comes with a point; "may be undefined" means that it could be neither found nor ruled out.
    """
    return tuple(f"It {fault}." for fault in describe(expr, _with_symbols(domain, expr)))


def _with_symbols(domain: Domain, *exprs: sp.Basic) -> Domain:
    added = {symbol: domain.range_of(symbol) for symbol in by_name(*exprs, *domain.conditions)}
    return Domain({**domain.ranges, **added}, domain.conditions)


def _decide_with_fixed_symbols(a: sp.Expr, b: sp.Expr, domain: Domain) -> tuple[Verdict, tuple[str, ...], Point | None]:
    """A range of one irrational point has no rational sample, so that value is put in first."""
    fixed = {s: r.low for s, r in domain.ranges.items() if r.low == r.high and contains(Domain({s: r}), {s: r.low})}
    fixed = {symbol: value for symbol, value in fixed.items() if not value.is_Rational}
    a, b, *conditions = (_put(expr, fixed) for expr in (a, b, *domain.conditions))
    evidence = Hunt(a, b, Domain({s: r for s, r in domain.ranges.items() if s not in fixed}, tuple(conditions)))
    verdict, steps = _decide(evidence)
    return verdict, steps, None if evidence.witness is None else evidence.witness | fixed


def _put(expr: sp.Expr, values: Point) -> sp.Expr:
    """Substitute without evaluating, which could hide that the result is undefined."""
    if not expr.free_symbols & values.keys():
        return expr
    if expr.is_Symbol:
        return values[expr]
    args = [_put(arg, values) for arg in expr.args]
    return expr.func(*args, evaluate=False) if isinstance(expr, sp.Expr | sp.Rel) else expr.func(*args)


def _decide(evidence: Hunt) -> tuple[Verdict, tuple[str, ...]]:
    if not any(True for _ in samples(evidence.domain, 1, 1)):
        return UNDECIDED, ("No point was found that meets the ranges and conditions.",)
    refuted = REFUTED, ("The sides differ at the witness, in certified arithmetic.",)
    if evidence.try_points(samples(evidence.domain, SPOT_CHECKS, 1)) or evidence.try_corners(2):
        return refuted
    search = IdentitySearch(evidence.a, evidence.b, evidence.try_special)
    proved = search.run(evidence.domain)
    # The hunt runs after a proof too, so that a fault in the search cannot pass a false identity.
    if evidence.witness is not None or evidence.hunt(search.stuck_on):
        return refuted
    if not evidence.agreed:
        return UNDECIDED, ("No point was found where both sides can be evaluated.",)
    agreement = "The sides agree to 35 digits" + (f" at {evidence.agreed} points." if evidence.agreed > 1 else ".")
    steps = list(search.log.steps) if proved else by_derivative(evidence.a, evidence.b, evidence.domain)
    if steps is None:
        return TESTED, ("No symbolic proof was found.", agreement)
    if len(steps) > MAX_STEPS:
        steps[MAX_STEPS:] = [f"Took {len(steps) - MAX_STEPS} more steps of these kinds."]
    return PROVED, (*steps, "The difference of the sides reduces to zero.", agreement)
