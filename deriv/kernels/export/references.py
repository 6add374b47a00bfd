"""The points of a self-test: few, in round numbers, and with results from the 50-digit reference."""

from collections.abc import Iterator
from dataclasses import replace

from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.kernels.accuracy import Case, cases, exact_results
from deriv.kernels.export.routine import Reference
from deriv.kernels.implicit import pointwise
from deriv.kernels.problem import Problem
from deriv.notation.numbers import nearest
from deriv.notation.symbolic import symbol
from deriv.numeric.points import in_range, meets
from deriv.numeric.reals import mp

_WANTED, _DRAWN = 3, 8


def references(formula: Formula, problem: Problem) -> tuple[Reference, ...]:
    """Empty if no point in the ranges has a value."""
    try:
        drawn = cases(formula, problem, _DRAWN)
    except DerivError:
        return ()
    found: dict[tuple[float, ...], Reference] = {}
    for case in _best_first([_rounded(formula, case) for case in drawn]):
        allowed = tuple(nearest(error, 2) for error in case.allowed)
        found.setdefault(case.inputs, Reference(case.inputs, case.expected, allowed))
        if len(found) == _WANTED:
            break
    return tuple(found.values())


def _best_first(points: list[Case]) -> Iterator[Case]:
    """Those that tell most: well conditioned, away from zero, and with results that differ, as a criterion's do."""
    seen: set[tuple[float, ...]] = set()
    for case in sorted(points, key=lambda case: (not all(case.expected), any(abs(x) < 1e-3 for x in case.inputs))):
        if case.expected not in seen and case.well_conditioned:
            seen.add(case.expected)
            yield case
    yield from (case for case in points if case.well_conditioned)
    # A limit as large as the result would let anything pass.
    yield from (
        case for case in points if all(a <= 1e-6 * abs(y) for a, y in zip(case.allowed, case.expected, strict=True))
    )


def _rounded(formula: Formula, case: Case) -> Case:
    """With inputs of three figures, if the point is then still a valid one."""
    problem, domain = case.problem, pointwise(formula)
    loose = [x for x in problem.arguments if x not in case.whole]
    point = {**case.point, **{x: mp.mpf(nearest(case.point[x], 3)) for x in loose}}
    if not in_range(domain, point, loose) or (exact := exact_results(problem, point)) is None:
        return case
    results = {symbol(name): y for name, y in zip(problem.outputs, exact, strict=True) if name in formula.symbols}
    if problem.implicit and not (problem.implicit.unknown in results and in_range(domain, results, list(results))):
        return case  # the search would not find a root that has left its range
    valid = meets(domain.conditions, {**point, **results})
    return replace(case, point=point, exact=exact) if valid else case
