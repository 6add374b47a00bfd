"""Where to look for a symbol that has no closed form, and whether its range holds one root only."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.algebra.linear import balancing_forms
from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.kernels.plan import make_plan
from deriv.kernels.problem import Implicit, Problem
from deriv.kernels.python_source import function
from deriv.kernels.terms import HELPERS
from deriv.numeric.domain import Domain
from deriv.numeric.points import Form, Point, balanced, draws
from deriv.numeric.reals import ends_of, real_or_none
from deriv.numeric.roots import bisection_nodes

_TRIES, _POINTS = 600, 60


def bracketed(formula: Formula, gap: sp.Expr, x: sp.Symbol) -> Implicit:
    """Refuses if, at seeded solutions, the first root in the range is not the solution or there is a second."""
    if formula.symbols[x.name].values:
        raise DerivError(f"{x} takes only listed values, so it cannot be searched for")
    others = tuple(sorted(gap.free_symbols - {x}, key=str))
    low, high = map(float, ends_of(formula.symbols[x.name].stated_range()))
    implicit = Implicit(x, gap, bisection_nodes(low, high))
    rows = _solutions(formula, gap, x, others)
    if len(rows):
        wanted, *columns = rows.T
        found = _roots(implicit, others, columns)
        if np.isnan(found).any() and (fraction := sp.together(gap).as_numer_denom())[1].has(x):
            implicit = replace(implicit, gap=fraction[0])  # a pole beside a root undoes its change of sign
            found = _roots(implicit, others, columns)
        if np.isnan(found).any():
            raise DerivError(f"a pole or a second root can hide {x} from the search; narrow the range of {x}")
        if not _same(found, wanted):
            raise DerivError(f"more than one {x} in its range can satisfy it; narrow the range of {x}")
        return implicit
    points = islice(draws(pointwise(formula), formula.listed()), _TRIES)
    columns = list(np.array([[float(point[y]) for y in others] for point in points]).T)
    first, last = (_roots(replace(implicit, nodes=implicit.nodes[::way]), others, columns) for way in (1, -1))
    if np.isnan(first).all():
        raise DerivError(f"no {x} in its range was found to satisfy it")
    if not _same(first[~np.isnan(first)], last[~np.isnan(first)]):
        raise DerivError(f"more than one {x} in its range can satisfy it; narrow the range of {x}")
    return implicit


def pointwise(formula: Formula) -> Domain:
    """In the symbols' units, with the inequalities of `where` that are between plain numbers."""
    domain = formula.domain(coherent=False)
    return replace(domain, conditions=tuple(c for c in domain.conditions if not c.atoms(AppliedUndef, sp.Derivative)))


def solutions(formula: Formula, gap: sp.Expr, tries: int) -> Iterator[tuple[Point, Form]]:
    """Made without any search: a continuous symbol that stands linearly balances the equation."""
    domain, listed = pointwise(formula), formula.listed()
    forms = balancing_forms(gap, [y for y, limits in domain.ranges.items() if not (y in listed or limits.integer)])
    return balanced(islice(draws(domain, listed), tries), forms, domain)


def _solutions(formula: Formula, gap: sp.Expr, x: sp.Symbol, others: tuple[sp.Symbol, ...]) -> np.ndarray:
    """Rows of `x` and the others."""
    rows = []
    for point, (y, form) in solutions(formula, gap, _TRIES):
        nearby = real_or_none(form, {**point, x: point[x] * (1 + 1e-6)})
        if nearby is not None and abs(nearby - point[y]) > 1e-9 * abs(point[y]):  # else floats cannot fix x
            rows.append([float(point[z]) for z in (x, *others)])
        if len(rows) == _POINTS:
            break
    return np.array([row for row in rows if np.isfinite(row).all()])


def _roots(implicit: Implicit, others: tuple[sp.Symbol, ...], columns: list[np.ndarray]) -> np.ndarray:
    plan = make_plan(Problem(others, (implicit.unknown,), implicit=implicit), inline=HELPERS)
    with np.errstate(all="ignore"):
        return np.atleast_1d(function(plan, arrays=True, single=True)(*columns))


def _same(found: np.ndarray, wanted: np.ndarray) -> bool:
    return bool(np.allclose(found, wanted, rtol=1e-6, atol=0))
