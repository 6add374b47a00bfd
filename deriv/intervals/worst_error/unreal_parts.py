"""Parts of a domain where an expression is not real. A divisor that is zero on a point or a line is no such part."""

import sympy as sp

from deriv.intervals import arithmetic as ia
from deriv.intervals.branch_and_bound import BranchAndBound
from deriv.intervals.program import symbols_of
from deriv.intervals.sampling import samples
from deriv.intervals.signs import doubts, signs_of
from deriv.intervals.signs.rules import relevant
from deriv.intervals.values import BITS, sign_at, undefined_at
from deriv.intervals.worst_error.rewriting import cancelled, in_fewer_symbols
from deriv.intervals.worst_error.worst_point import Witness, describe
from deriv.numeric.defined import KINKED
from deriv.numeric.domain import Domain, Point
from deriv.numeric.precision import precision
from deriv.numeric.signs import Signs

_BUDGET = 1500


def find_gap(expr: sp.Expr, domain: Domain, name: str) -> tuple[Point | None, str] | None:
    """None if the expression is certified to have no gap; else a point in the gap, if one is found, and a sentence."""
    unsure = [
        part
        for part, signs in doubts(expr, domain)
        if not (_fails_only_thinly(part, signs, domain) or _holds_in_fewer_symbols(part, signs, domain))
    ]
    if not unsure:
        return None
    points = list(samples(domain, 24, symbols=symbols_of(expr)))
    if points:
        points += [{**points[0], **p} for part in unsure if (p := _negative_point(part, domain, points[0]))]
    point = next((p for p in points if undefined_at(expr, p)), None)
    if point is None:
        return None, f"The {name} could not be shown to be real on the whole range, because of {unsure[0]}."
    return point, f"The {name} has no real value at {describe(point) or 'any point'}, so no bound covers the range."


def _fails_only_thinly(part: sp.Expr, signs: Signs, domain: Domain) -> bool:
    """An analytic function that is not zero everywhere is zero on no region. Whole numbers are points that count."""
    if not signs or (-1 not in signs and -1 in signs_of(part, domain)):
        return False
    while isinstance(part, sp.Abs):
        part = part.args[0]
    if part.has(*KINKED) or all(domain.range_of(s).integer for s in part.free_symbols):
        return False
    zeros = [p for p in samples(domain, 8, symbols=part.free_symbols) if not sign_at(part, p)]
    return len(zeros) < 2


def _holds_in_fewer_symbols(part: sp.Expr, signs: Signs, domain: Domain) -> bool:
    point = next(samples(domain, 1, symbols=part.free_symbols), {})
    return any(signs_of(cancelled(e, wider), wider) <= signs for e, wider in in_fewer_symbols(part, domain, point))


def _negative_point(part: sp.Expr, domain: Domain, base: Point) -> Point | None:
    with precision(BITS):
        search = BranchAndBound(part, relevant(domain, part), floor=ia.ZERO)
        witness = Witness(part, domain, base)
        search.start((-1,))
        while search.spent < _BUDGET and (cell := search.worst) and -1 not in witness.points_by_sign:
            centre = search.centre_value(cell)
            if centre and centre[1] < ia.ZERO:
                witness.offer_centre(search.symbols, cell.box)
            if not search.step():
                break
        return witness.points_by_sign.get(-1)
