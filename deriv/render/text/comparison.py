"""A comparison in words."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import sympy as sp

from deriv.intervals.values import value_at
from deriv.notation.symbolic import to_text
from deriv.numeric.domain import Point, Range
from deriv.verify.compare.claim import Claim
from deriv.verify.compare.decide import Finding, variables_of
from deriv.verify.compare.unevaluated import CALCULUS

_SIDES = {
    "above": "the first is never below the second",
    "below": "the first is never above the second",
    "both": "the first is above the second in some places and below it in others",
}


def exact_text(value: sp.Expr) -> str:
    """A decimal where that is exact and short."""
    if value.is_Rational and value.q > 1 and 10**60 % value.q == 0:
        return str(Context(prec=500).divide(Decimal(value.p), Decimal(value.q))).lower()
    return to_text(value)


def unit_text(claim: Claim, name: str) -> str:
    unit = claim.units.get(name)
    return "" if unit is None or unit.text == "1" else unit.text


def _point(finding: Finding, point: Point, exact: bool) -> str:
    def number(value: sp.Expr) -> str:
        return exact_text(value) if exact else f"{float(value):.6g}"

    ordered = sorted(point.items(), key=lambda item: item[0].name)
    return ", ".join(f"{s} = {number(value)} {unit_text(finding.claim, s.name)}".strip() for s, value in ordered)


def _span(finding: Finding, name: str, limits: Range) -> str:
    low, high = exact_text(limits.low), exact_text(limits.high)
    text = f"{low} {'<' if limits.open_low else '<='} {name} {'<' if limits.open_high else '<='} {high}"
    if limits.high == sp.oo and limits.low.is_finite:
        text = f"{name} {'>' if limits.open_low else '>='} {low}"
    return f"{f'{name} = {low}' if low == high else text} {unit_text(finding.claim, name)}".strip()


def _error(finding: Finding, size: float, rounding: str | None = None) -> str:
    """Ends are rounded outwards, so that what is printed is still an enclosure."""
    number = Context(prec=4, rounding=rounding).plus(
        Decimal(repr(min(size, 1e300) if rounding == ROUND_FLOOR else size)).scaleb(0 if finding.absolute else 2)
    )
    return f"{float(number):.4g} {unit_text(finding.claim, finding.claim.output) if finding.absolute else '%'}".strip()


def headline(finding: Finding) -> str:
    both = "the inequalities" if finding.claim.orders else "the equations"
    same = f"{both} are the same claim" if finding.claim.are_equations else "the sides are equal"
    if finding.verdict == "proved":
        may_lack = finding.undefined or finding.claim.typed_values
        return f"{same} {'wherever both are defined' if may_lack else 'on the whole range'}"
    if finding.verdict == "tested":
        return f"{same} at every point tried, but there is no proof"
    if finding.tolerance is not None and finding.bound and not finding.steps:
        verb = {"bounded": "stays within", "refuted": "exceeds"}.get(finding.verdict, "could not be set against")
        return f"the error {verb} the tolerance of {_error(finding, float(finding.tolerance))}"
    if finding.verdict == "refuted":
        return f"{both} are different claims" if finding.claim.are_equations else "the sides differ"
    return "neither a proof nor a counterexample was found"


def rows(finding: Finding) -> list[tuple[str, str]]:
    """Labelled lines: the readings first, then the evidence."""
    claim, domain = finding.claim, finding.claim.domain
    found = [("first", str(claim.nodes[0])), ("second", str(claim.nodes[1]))]
    ranges = [_span(finding, s.name, limits) for s, limits in domain.ranges.items()]
    if ranges:
        found.append(("where", ", ".join([*ranges, *map(to_text, domain.conditions)])))
    if finding.witness and not (finding.bound and finding.tolerance is not None and not finding.steps):
        found.append(("witness", _point(finding, finding.witness, exact=True)))
    is_open = any(side.has(*CALCULUS) for side in claim.values)
    if finding.witness is not None and finding.steps and not claim.are_equations and not is_open:
        values = [value_at(side, finding.witness, 2048) for side in (*claim.values, claim.values[0] - claim.values[1])]
        if (gap := values[2]) is not None and not gap.contains(0):
            first, second, apart = (v.str(8, radius=False) if v is not None else "" for v in values)
            found.append(("values", f"{first} and {second}, which differ by {apart}"))
    if finding.bound and finding.verdict != "proved":
        found += _error_rows(finding)
    if finding.verdict != "refuted" or not finding.bound or "no real value" in "".join(finding.steps):
        found += [("step", step) for step in finding.steps]
    found += [("undefined", fault) for fault in finding.undefined]
    return found + [("note", note) for note in (*(finding.bound.notes if finding.bound else ()), *claim.notes)]


def _error_rows(finding: Finding) -> list[tuple[str, str]]:
    bound, found = finding.bound, []
    if bound is None or bound.point is None:
        return []
    low, kind = _error(finding, bound.low, ROUND_FLOOR), "absolute" if finding.absolute else "relative"
    if math.isfinite(bound.high):
        size = f"between {low} and {_error(finding, bound.high, ROUND_CEILING)}"
    else:
        size = f"at least {low}"
    found.append(("error", f"the worst {kind} error is {size}"))
    if bound.point:
        there = {1: ", where the first is above the second", -1: ", where the first is below the second"}
        there_text = "" if bound.side in ("above", "below") else there.get(bound.sign or 0, "")
        found.append(("worst at", _point(finding, bound.point, exact=False) + there_text))
    if bound.side:
        found.append(("sign", _SIDES[bound.side]))
    if finding.valid is not None:
        spans = [_span(finding, variables_of(finding.claim)[0].name, part) for part in finding.valid]
        found.append(("holds for", "; ".join(spans) or "no part of the range that could be certified"))
    return found
