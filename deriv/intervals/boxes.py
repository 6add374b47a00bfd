"""Enclose an expression on the part of a box that meets the conditions, and choose where to cut the box."""

import math
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from flint import arb

from deriv.intervals import arithmetic as ia
from deriv.intervals.arithmetic import CONTINUOUS, ONE, ZERO, Interval, Undefined
from deriv.intervals.program import Box, Program, Symbols, compared, truth
from deriv.numeric.domain import Domain


@dataclass(slots=True)
class Estimate:
    value: Interval
    grade: int
    slopes: list[Interval] | None = None
    centre: Interval | None = None


class Space:
    """A domain's symbols, in the order that boxes give them."""

    def __init__(self, domain: Domain, symbols: Symbols) -> None:
        self.domain, self.symbols = domain, symbols
        self.whole = [domain.range_of(s).integer for s in symbols]

    def open_conditions(self, box: Box, conditions: tuple[sp.Rel, ...]) -> tuple[sp.Rel, ...]:
        """Those that may fail in the box. Raises Undefined if one fails in all of it."""
        answers = [truth(c, self.symbols, box)[0] for c in conditions]
        if False in answers:
            raise Undefined
        return tuple(c for c, answer in zip(conditions, answers, strict=True) if not answer)

    def halves(self, box: Box, i: int) -> list[Box]:
        (low, high), cut = box[i], middle(box[i])
        parts = (low, cut), (cut, high)
        if self.whole[i]:
            last = min(ia.down(cut.floor()), ia.up(high - 1))
            parts = (low, last), (ia.down(last + 1), high)
        return [(*box[:i], part, *box[i + 1 :]) for part in parts]

    def under_conditions(self, found: Estimate, box: Box, conditions: tuple[sp.Rel, ...], side: int) -> arb:
        """An upper bound of side*f where each g >= 0: that of side*f + m*g, for a helpful m > 0."""
        best = ia.INF
        if found.slopes is None or found.centre is None:
            return best
        slopes = found.slopes if side > 0 else [ia.neg(s) for s in found.slopes]
        centre = found.centre if side > 0 else ia.neg(found.centre)
        for condition in conditions:
            if not isinstance(condition, sp.Rel) or condition.rel_op == "!=":
                continue
            limit = estimate(compared(condition, self.symbols), box)
            if limit.slopes is None or limit.centre is None:
                continue
            for own, other in zip(slopes, limit.slopes, strict=True):
                multiplier = (-(own[0] + own[1]) / (other[0] + other[1])).mid()
                if multiplier.is_finite() and multiplier > ZERO:
                    m = multiplier, multiplier
                    mixed = [ia.add(s, ia.mul(m, t)) for s, t in zip(slopes, limit.slopes, strict=True)]
                    best = min(best, _mean_value(ia.add(centre, ia.mul(m, limit.centre)), mixed, box)[1])
        return best


def middle(a: Interval) -> arb:
    """Where to cut: at zero, else halfway, counting in decades if the interval spans many."""
    low, high = a
    if low == high:
        return low
    if low < ZERO < high:
        return ZERO
    if high <= ZERO:
        return min(max((-middle(ia.neg(a))).mid(), low), high)
    if not high.is_finite():
        return ia.up(low * 16) if low > ZERO else ONE
    cut = (low * high).sqrt() if low > ZERO and high > 16 * low else (low + high) / 2
    return min(max(cut.mid(), low), high)


def centre_of(box: Box) -> Box:
    return tuple((m, m) for m in map(middle, box))


def estimate(program: Program, box: Box) -> Estimate:
    """The plain enclosure, narrowed by the mean-value form. Raises Undefined if there is no value in the box."""
    run = program.run(box)
    if run.grade < CONTINUOUS or all(low == high for low, high in box):
        return Estimate(run.value, run.grade)
    slopes, centre = program.slopes(run, box), program.run(centre_of(box)).value
    return Estimate(ia.meet(run.value, _mean_value(centre, slopes, box)), run.grade, slopes, centre)


def _mean_value(centre: Interval, slopes: list[Interval], box: Box) -> Interval:
    steps = (ia.mul(s, ia.sub(x, c)) for s, x, c in zip(slopes, box, centre_of(box), strict=True))
    return reduce(ia.add, steps, centre)


def uphill(box: Box, slopes: list[Interval], side: int, fixed: set[int]) -> Box:
    """The face of the box on which side*f is greatest, along the symbols in which f is monotonic."""
    face = list(box)
    for i, (slope, (low, high)) in enumerate(zip(slopes, box, strict=True)):
        if i not in fixed and (slope[0] >= ZERO or slope[1] <= ZERO):
            end = high if (slope[0] >= ZERO) == (side > 0) else low
            if end.is_finite():
                face[i] = end, end
    return tuple(face)


def relative_width(part: Interval, whole: Interval) -> float:
    """How much there is left to cut, from 0 to 1."""
    if not ia.bounded(part):
        return 1 / (1 + float(ia.magnitude(part)[0])) ** 0.25
    width = part[1] - part[0]
    if ia.bounded(whole):
        share = float(width / (whole[1] - whole[0])) if width > ZERO else 0.0
    else:
        share = float(width / (1 + ia.magnitude(part)[1]))
    own = float(width / ia.magnitude(part)[1]) if part[0] > ZERO or part[1] < ZERO else 0.0
    return max(share, own / 2) if math.isfinite(share) else 0.0
