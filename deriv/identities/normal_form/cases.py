"""A part of the domain, what is known on it, and how it splits into smaller parts."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from deriv.identities.normal_form.ring import Nowhere
from deriv.identities.suspects import few_points
from deriv.intervals.signs import signs_of
from deriv.intervals.values import sign_at
from deriv.numeric.domain import Domain, Point, Range
from deriv.numeric.signs import ANY, MINUS, NIL, NONNEGATIVE, NONPOSITIVE, NONZERO, PLUS, Signs, product_signs

RELATIONS = {PLUS: ">", NONNEGATIVE: ">=", NIL: "==", NONPOSITIVE: "<=", MINUS: "<", NONZERO: "!="}
MAX_ENUMERATED = 100
QUICK_BUDGET, FULL_BUDGET = 10, 600  # in boxes
CORNERS = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.floor, sp.Piecewise)


def settled(signs: Signs, strictly: bool = False) -> bool:
    return len(signs) == 1 if strictly else not signs >= NONZERO


def brief(expr: sp.Basic) -> str:
    text = str(expr)
    return text if len(text) <= 70 else text[:67] + "..."


@dataclass
class Log:
    """Shared by all cases of a proof."""

    steps: dict[str, None] = field(default_factory=dict)  # an ordered set
    searches_left: int = 16  # for signs, counting only those that fail


@dataclass
class Case:
    """Everything here holds at the points of `domain` where the claim is defined."""

    domain: Domain
    log: Log
    known: dict[sp.Expr, Signs] = field(default_factory=dict)
    zeros: list[sp.Expr] = field(default_factory=list)
    units: dict[tuple[str, sp.Expr], sp.Rational] = field(default_factory=dict)
    efforts: set[str] = field(default_factory=set)  # costlier or less canonical rules that are switched on
    _asked: set[tuple[sp.Expr, int]] = field(default_factory=set)

    @cached_property
    def points(self) -> list[Point]:
        return few_points(self.domain)

    def note(self, step: str) -> None:
        self.log.steps[step] = None

    def sign(self, expr: sp.Expr, strictly: bool = False, quickly: bool = False) -> Signs:
        # A corner is resolved far sooner by splitting the case than by searching across it.
        quickly = quickly or expr.has(*CORNERS) or self.log.searches_left <= 0
        for budget in (QUICK_BUDGET,) if quickly else (QUICK_BUDGET, FULL_BUDGET):
            if not settled(self.known.get(expr, ANY), strictly) and (expr, budget) not in self._asked:
                self._asked.add((expr, budget))
                found = signs_of(expr, self.domain, budget)
                self.certify(expr, found)
                if budget == FULL_BUDGET and not settled(found):
                    self.log.searches_left -= 1
        return self.known.get(expr, ANY)

    def certify(self, expr: sp.Expr, signs: Signs) -> None:
        if self.learn(expr, signs) and not expr.is_Atom and not expr.is_number:
            self.note(f"Certified that {brief(expr)} {RELATIONS[self.known[expr]]} 0.")

    def learn(self, expr: sp.Expr, signs: Signs) -> bool:
        """Whether this is news."""
        before = self.known.get(expr, ANY)
        if not before & signs:
            raise Nowhere
        self.known[expr] = before & signs
        return not before <= signs

    def split(self, expr: sp.Expr) -> Iterator["Case"]:
        """Cases that together cover this one, each knowing more about the sign of `expr`."""
        signs = self.known.get(expr, ANY)
        self.note(f"Split into cases by the sign of {brief(expr)}.")
        for part in (NONNEGATIVE, NONPOSITIVE) if signs == ANY else [frozenset({sign}) for sign in sorted(signs)]:
            zeros = [*self.zeros, expr] if part == NIL else list(self.zeros)
            yield Case(_restrict(self.domain, expr, part), self.log, {**self.known, expr: part}, zeros)

    def whole_numbers(self, symbol: sp.Symbol) -> list["Case"]:
        """One case for each value of an integer symbol; none if it has too many, or only one."""
        span = self.domain.range_of(symbol)
        if not (span.integer and span.low.is_finite and span.high.is_finite):
            return []
        low, high = span.whole_ends()
        if span.low == span.high or high - low > MAX_ENUMERATED:
            return []
        ranges = [Range(sp.Integer(n), sp.Integer(n), integer=True) for n in range(low, high + 1)]
        return [Case(self.domain.with_range(symbol, one), self.log, dict(self.known), [*self.zeros]) for one in ranges]


def _restrict(domain: Domain, expr: sp.Expr, signs: Signs) -> Domain:
    narrowed = _narrow(domain, expr, signs)
    if narrowed is not None:
        return narrowed
    relations = (">=", "<=") if signs == NIL else (RELATIONS[signs],)
    return domain.where(*(sp.Rel(expr, 0, op, evaluate=False) for op in relations))


def _narrow(domain: Domain, expr: sp.Expr, signs: Signs) -> Domain | None:
    """A linear condition on one symbol is a smaller range, which intervals and sampling handle better."""
    if len(expr.free_symbols) != 1:
        return None
    (symbol,) = expr.free_symbols
    offset, term = expr.as_independent(symbol, as_Add=True)
    slope, rest = term.as_coeff_Mul()
    if rest != symbol:
        return None
    root, span = -offset / slope, domain.range_of(symbol)
    above = 1 if span.low == -sp.oo else sign_at(root - span.low, {})
    below = 1 if span.high == sp.oo else sign_at(span.high - root, {})
    if above not in (0, 1) or below not in (0, 1):
        return None
    sides = product_signs(signs, PLUS if slope > 0 else MINUS)
    if -1 not in sides:
        span = replace(span, low=root, open_low=0 not in sides or (above == 0 and span.open_low))
    if 1 not in sides:
        span = replace(span, high=root, open_high=0 not in sides or (below == 0 and span.open_high))
    return domain.with_range(symbol, span)
