"""Certified signs of an expression on a domain, and whether it is defined there."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from deriv.intervals.signs.reasoner import DEPTH, Reasoner
from deriv.intervals.signs.rules import Frozen, freeze, relevant, thaw
from deriv.numeric.domain import Domain
from deriv.numeric.signs import Signs

BUDGET = 1500


def signs_of(expr: sp.Expr, domain: Domain, budget: int = BUDGET) -> Signs:
    """A set of -1, 0 and 1 that holds every sign that the expression takes."""
    expr = sp.S(expr)
    return _signs_of(expr, freeze(domain, expr), budget)


def is_defined(expr: sp.Expr, domain: Domain, budget: int = BUDGET) -> bool:
    """Whether the expression is certified real and finite on the whole domain."""
    return next(doubts(sp.S(expr), domain, budget), None) is None


def doubts(expr: sp.Expr, domain: Domain, budget: int = BUDGET) -> Iterator[tuple[sp.Expr, Signs]]:
    """The parts that are not certified to have the signs that the expression needs, with those signs."""
    return Reasoner(relevant(domain, expr), [2 * budget]).doubts(expr, DEPTH)


def is_empty(domain: Domain) -> bool:
    """Whether the domain is certified to have no point."""
    return Reasoner(domain, [BUDGET]).is_empty()


@lru_cache(maxsize=16384)
def _signs_of(expr: sp.Expr, frozen: Frozen, budget: int) -> Signs:
    return Reasoner(thaw(frozen), [budget]).signs(expr, DEPTH)
