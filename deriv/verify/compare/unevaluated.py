"""Sides with integrals, sums or limits: closed forms go before the referee, and the rest is judged by numbers."""

from dataclasses import replace
from itertools import islice

import sympy as sp

from deriv.errors import DerivError
from deriv.identities.identity import Proof
from deriv.intervals.sampling import samples
from deriv.intervals.signs import is_defined
from deriv.notation.parser import parse
from deriv.notation.symbolic import to_text
from deriv.notation.tree import Node
from deriv.numeric.domain import Domain, Point, Range
from deriv.numeric.reals import Real, real, real_or_none
from deriv.verdict import REFUTED, TESTED, UNDECIDED
from deriv.verify.argument.hand_over import NOT_JUDGED
from deriv.verify.compare.claim import PLACES, Claim
from deriv.verify.referee.case import Case, Solution, Span
from deriv.verify.referee.ruling import Dissent, confirm_proof, confirm_refutation
from deriv.verify.referee.values import CannotApply

CALCULUS = (sp.Integral, sp.Sum, sp.Limit)
_POINTS = 10
_BOXES = 100
_APART = 1e-9  # quadrature is good to about 1e-13


def has_value(expr: sp.Expr, domain: Domain) -> bool:
    """At some point. Quadrature of a multiple integral takes minutes, so its integrand must be certified finite."""
    if not is_computable(expr):
        return False
    rough = expr.replace(sp.Integral, _at_inner_point)
    likely = (point for point in samples(domain, _POINTS) if _value(rough, point) is not None)
    if is_multiple(expr):
        return any(_has_finite_integrand(expr, point) for point in islice(likely, 2))
    return any(_value(expr, point) is not None for point in islice(likely, 2))


def _has_finite_integrand(expr: sp.Expr, point: Point) -> bool:
    """On the whole of a finite region, its edges included."""
    shares: dict[sp.Symbol, Range] = {}

    def across(body: sp.Expr, *limits: sp.Tuple) -> sp.Expr:
        for x, low, high in limits:
            share = sp.Dummy(f"share_{len(shares)}", real=True)
            shares[share] = Range(sp.S.Zero, sp.S.One)
            body = body.xreplace({x: low + (high - low) * share}) * (high - low)
        return body

    if any(limit.has(sp.oo, -sp.oo) for part in expr.atoms(sp.Integral) for limit in part.limits):
        return False
    return is_defined(expr.replace(sp.Integral, across).xreplace(point), Domain(shares), _BOXES)


def _at_inner_point(body: sp.Expr, *limits: sp.Tuple) -> sp.Expr:
    for x, low, high in limits:
        finite = sum(end for end in (low, high) if not end.is_infinite)
        a, b = (finite + sp.sign(end) if end.is_infinite else end for end in (low, high))
        body = body.xreplace({x: (4 * a + 3 * b) / 7})
    return body


def is_multiple(expr: sp.Expr) -> bool:
    return any(part.limits[1:] or part.function.has(sp.Integral) for part in expr.atoms(sp.Integral))


def by_numbers(claim: Claim) -> Proof:
    """Where no closed form was found. Agreement is then a test, and never a proof."""
    if not all(map(is_computable, claim.values)):
        sides = " A limit must be the same from both sides, unless it names one: Limit(f, x, 0, '+')."
        is_limit = any(side.has(sp.Limit) for side in claim.values)
        return Proof(UNDECIDED, ("No value was found for a limit or an infinite sum." + sides * is_limit,))
    if claim.are_equations:
        return Proof(UNDECIDED, ("No closed form was found for an integral or a sum in the equations.",))
    agreed, lacking = 0, ""
    for point in samples(claim.domain, _POINTS, edges=True):
        a, b = (_value(side, point) for side in claim.values)
        if a is not None and b is not None and abs(a - b) > _APART * max(abs(a), abs(b)) > 0:
            return Proof(REFUTED, ("No closed form was found. By quadrature, the sides differ at the witness.",), point)
        agreed += a is not None and b is not None
        if (a is None) != (b is None):
            lacking = f"At {', '.join(f'{s} = {x}' for s, x in point.items())}, {PLACES[b is None]} has no value."
    if lacking or not agreed:
        return Proof(UNDECIDED, (lacking or "No point was found where both sides can be evaluated.",))
    return Proof(TESTED, (f"No closed form was found. By quadrature, the sides agree at {agreed} points.",))


def refereed(proof: Proof, claim: Claim) -> Proof:
    """The hunt for a counterexample sees only the closed forms. The referee sees the sides as they were typed."""
    if proof.verdict == UNDECIDED:
        return proof
    if claim.are_equations:
        return replace(proof, steps=(*proof.steps, f"{NOT_JUDGED}: it compares values, and these are relations."))
    ranges = claim.domain.ranges
    spans = {s.name: Span(r.low, r.high, (r.open_low, r.open_high), r.integer) for s, r in ranges.items()}
    inner = {name: Span(-sp.oo, sp.oo) for node in claim.typed_values for name in node.names()}
    conditions = tuple(parse(to_text(condition)) for condition in claim.domain.conditions)
    case = Case(inner | spans, conditions, (Node("relation", claim.typed_values, "="),))
    solution = Solution({}, [{s.name: value for s, value in (proof.witness or {}).items()}])
    try:
        (confirm_refutation if proof.verdict == REFUTED else confirm_proof)(case, [solution])
    except CannotApply as cause:
        return replace(proof, steps=(*proof.steps, f"{NOT_JUDGED}: {cause}."))
    except Dissent as cause:
        return Proof(UNDECIDED, (f"The prover says {proof.verdict}, but the referee does not agree: {cause}.",))
    return replace(proof, steps=(*proof.steps, "The referee evaluated the sides as they were typed, and agrees."))


def is_computable(expr: sp.Expr) -> bool:
    return not expr.has(sp.Limit) and not any(part.has(sp.oo, -sp.oo) for part in expr.atoms(sp.Sum))


def _value(expr: sp.Expr, point: Point) -> Real | None:
    try:
        return real_or_none(expr, {s: real(x) for s, x in point.items()})
    except DerivError:  # a function that only SymPy's answers contain
        return None
