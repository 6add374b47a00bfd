"""Where to look for a symbol that has no closed form, and whether its range holds one root only."""

import math
from dataclasses import replace
from itertools import cycle, islice, pairwise

import numpy as np
import sympy as sp

from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.kernels.plan import make_plan
from deriv.kernels.points import balancing_forms, draws, in_range, meets, pointwise_conditions
from deriv.kernels.problem import Implicit, Problem
from deriv.kernels.python_source import function
from deriv.kernels.terms import HELPERS
from deriv.numeric.reals import ends_of, real_or_none

_TRIES, _POINTS = 600, 60


def bracketed(formula: Formula, gap: sp.Expr, x: sp.Symbol) -> Implicit:
    """Refuses if, at seeded solutions, the first root in the range is not the solution or there is a second."""
    if formula.symbols[x.name].values:
        raise DerivError(f"{x} takes only listed values, so it cannot be searched for")
    others = tuple(sorted(gap.free_symbols - {x}, key=str))
    low, high = map(float, ends_of(formula.symbols[x.name].stated_range()))
    implicit = Implicit(x, gap, _nodes(low, high))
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
    columns = list(np.array([[float(point[y]) for y in others] for point in islice(draws(formula), _TRIES)]).T)
    first, last = (_roots(replace(implicit, nodes=implicit.nodes[::way]), others, columns) for way in (1, -1))
    if np.isnan(first).all():
        raise DerivError(f"no {x} in its range was found to satisfy it")
    if not _same(first[~np.isnan(first)], last[~np.isnan(first)]):
        raise DerivError(f"more than one {x} in its range can satisfy it; narrow the range of {x}")
    return implicit


def _nodes(low: float, high: float) -> tuple[float, ...]:
    if math.isfinite(high - low):
        steps = np.geomspace(low, high, 9) if 0 < 20 * low < high else np.linspace(low, high, 9)
        slack = 1e-12 * (high - low)  # a root at the very end must survive the rounding of the inputs
        return (low - min(slack, 1e-12 * abs(low)), *(float(f"{x:.12g}") for x in steps[1:-1]), high + slack)
    sizes = [0.0, *(10.0**k for k in (-30, -15, -9, -6, *range(-3, 7), 9, 12, 15, 30))]
    start = low if low > -math.inf else high if high < math.inf else 0.0
    nodes = sorted(x for size in sizes for x in (start - size, start + size) if low <= x <= high)
    return (nodes[0], *(b for a, b in pairwise(nodes) if a != b))


def _solutions(formula: Formula, gap: sp.Expr, x: sp.Symbol, others: tuple[sp.Symbol, ...]) -> np.ndarray:
    """Rows of `x` and the others, made without any search: a symbol that stands linearly balances the equation."""
    rows, conditions = [], pointwise_conditions(formula)
    for (y, form), point in islice(zip(cycle(balancing_forms(formula, gap)), draws(formula)), _TRIES):
        point[y] = real_or_none(form, point)
        if point[y] is not None and in_range(formula, point, [y]) and meets(conditions, point):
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
