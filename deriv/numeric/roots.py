"""The real roots of one equation in one unknown: where to look for them, and closing in on them."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise

import sympy as sp

from deriv.notation.numbers import nearest
from deriv.numeric.domain import Range
from deriv.numeric.reals import Real, Undefined, Values, contains, ends_of, mp, real, real_or_none

MAX_ROOTS = 6
Curve = Callable[[Real], Real | None]
Map = Callable[[Real], Real]
Sample = tuple[Real, Real]  # a place, and the value there or None


class Undetermined(Exception):
    """The equations hold for a whole stretch of values."""


def linear_root(parts: tuple[sp.Expr, sp.Expr], values: Values) -> list[Real]:
    slope, rest = (real(part, values) for part in parts)
    if not slope and not rest:
        raise Undetermined
    return [-rest / slope] if slope else []


def _curve(gap: sp.Expr, x: sp.Symbol, values: Values) -> Curve:
    return lambda at: real_or_none(gap, {**values, x: at})


def search(gap: sp.Expr, x: sp.Symbol, values: Values, span: Range, inside: bool) -> list[Real]:
    """Roots of `gap` inside `span`, or else outside it, nearest to zero or to the span first."""
    curve = _curve(gap, x, values)
    low, high = ends_of(span)
    density = 1 if gap.has(sp.Integral) else 8
    if inside:
        start = min(max(mp.zero, low), high)
        stretches = [(start, high), (start, low)]
    else:
        stretches = [(high, mp.inf), (low, -mp.inf)]
    found: list[Real] = []
    for start, end in stretches:
        if start != end:
            roots = _roots_along(curve, _grid(start, end, density))
            found += islice((root for root in roots if contains(span, root) == inside), MAX_ROOTS)
    if low == high and inside and curve(low) == 0:
        found.append(low)
    return distinct(found)


def distinct(roots: list[Real]) -> list[Real]:
    kept: list[Real] = []
    for root in roots:
        if not any(abs(root - other) <= 1e-14 * abs(root) for other in kept):
            kept.append(root)
    return kept


def scan_grid(low: Real, high: Real, steps: int, powers: Iterable[int] = ()) -> list[Real]:
    """Even steps, with the powers of ten of either sign that lie between the ends. In any type of number."""
    decades = {side * type(low)(10) ** power for power in powers for side in (1, -1)}
    return sorted({low + (high - low) * k / steps for k in range(steps + 1)} | {x for x in decades if low < x < high})


def bisection_nodes(low: float, high: float) -> tuple[float, ...]:
    """The few places at which a kernel looks for a change of sign."""
    if math.isfinite(high - low):
        steps = [low * (high / low) ** (k / 8) for k in range(9)] if 0 < 20 * low < high else scan_grid(low, high, 8)
        slack = 1e-12 * (high - low)  # a root at the very end must survive the rounding of the inputs
        return (low - min(slack, 1e-12 * abs(low)), *(nearest(x, 12) for x in steps[1:8]), high + slack)
    sizes = [0.0, *(10.0**k for k in (-30, -15, -9, -6, *range(-3, 7), 9, 12, 15, 30))]
    start = low if low > -math.inf else high if high < math.inf else 0.0
    nodes = sorted(x for size in sizes for x in (start - size, start + size) if low <= x <= high)
    return (nodes[0], *(b for a, b in pairwise(nodes) if a != b))


def _grid(start: Real, end: Real, density: int) -> list[Real]:
    """Even steps, and geometric ones for ranges that span decades. The same on every run."""
    direction, length = mp.sign(end - start), abs(end - start)
    reach = length if mp.isfinite(length) else max(2 * abs(start), 7)
    steps = set(scan_grid(mp.zero, mp.mpf(reach), 16 * density))
    steps |= {mp.mpf(10 ** (k / density)) for k in range(-3 * density, 6 * density)}
    steps |= {mp.mpf(10) ** k for k in (*range(-15, 16), -30, -24, -18, 18, 24, 30)}
    points = {start + direction * step for step in steps if step < length}
    if start * direction < 0 < end * direction:
        points |= {direction * mp.mpf(10) ** k * side for k in range(-9, 7) for side in (-1, 0, 1)}
    points = {point for point in points if min(start, end) <= point <= max(start, end)}
    return sorted(points | {end} if mp.isfinite(end) else points, reverse=direction < 0)


def _samples(curve: Curve, grid: list[Real]) -> Iterator[Sample]:
    """The curve on the grid, and at the edges of its domain."""
    previous: Sample | None = None
    for x in grid:
        y = curve(x)
        if previous and (y is None) != (previous[1] is None):
            yield _edge(curve, previous, x) if y is None else _edge(curve, (x, y), previous[0])
        previous = (x, y)
        yield previous


def _edge(curve: Curve, defined: Sample, beyond: Real) -> Sample:
    for _ in range(150 if beyond else 30):
        middle = (defined[0] + beyond) / 2
        if (y := curve(middle)) is None:
            beyond = middle
        else:
            defined = (middle, y)
    return defined


def _roots_along(curve: Curve, grid: list[Real]) -> Iterator[Real]:
    before: Sample = (mp.zero, None)
    for (a, ya), (b, yb) in pairwise(_samples(curve, grid)):
        if ya == 0 == yb and abs(a - b) > 1e-6 * max(abs(a), abs(b), 1) and abs(b) < 1e9 and curve((a + b) / 2) == 0:
            raise Undetermined
        yield from (x for x, y in ((a, ya), (b, yb)) if y == 0 and _is_isolated(curve, x))
        if ya and yb and ya * yb < 0:
            yield from _crossing(curve, (a, ya), (b, yb))
        elif ya and yb and before[1] and before[1] * ya > 0 and abs(ya) * (1 + 1e-9) < max(abs(before[1]), abs(yb)):
            yield from _dip(curve, before, (b, yb)) if abs(before[1]) > abs(ya) <= abs(yb) else ()
        before = (a, ya)


def _is_isolated(curve: Curve, x: Real) -> bool:
    """Far along an asymptote the gap is zero only because the digits run out."""
    return not x or all(curve(x * factor) != 0 for factor in (0.999, 1.001))


def close_in(
    curve: Curve, first: Sample, second: Sample, width: Map, steps: int = 240, tidy: Map = lambda x: x
) -> tuple[Sample, Sample] | None:
    """Narrow a change of sign to `width(x)`, in any type of number. The better end comes first; None if it has a gap.

    Secant steps alternate with halving, which also finds a jump. `tidy` keeps exact fractions short.
    """
    (a, ya), (b, yb) = older, newer = first, second
    for step in range(steps):
        x = (a + b) / 2
        if step % 3 != 2 and newer[1] != older[1]:
            move = newer[1] * (older[0] - newer[0]) / (newer[1] - older[1])
            move = move if abs(move) > width(x) / 2 else width(x) / (2 if x > newer[0] else -2)
            x = newer[0] + move if min(a, b) < newer[0] + move < max(a, b) else x
        if (y := curve(x := tidy(x))) is None:
            return None
        older, newer = newer, (x, y)
        a, ya, b, yb = (x, y, b, yb) if y * ya > 0 else (a, ya, x, y)
        if y == 0 or abs(b - a) <= width(x):
            break
    return ((a, ya), (b, yb)) if abs(ya) < abs(yb) else ((b, yb), (a, ya))


def _crossing(curve: Curve, first: Sample, second: Sample) -> Iterator[Real]:
    """The root at a change of sign, unless it is a pole or a jump."""
    if ends := close_in(curve, first, second, lambda x: 1e-40 * abs(x)):
        (x, y), size = ends[0], min(abs(first[1]), abs(second[1]))
        if abs(ends[1][1]) <= 1e-12 * size or abs(y) <= 1e-25 * size:
            yield x


def refined(gap: sp.Expr, x: sp.Symbol, values: Values) -> Real:
    """The simple root that is close to the value which `x` has already."""
    curve = _curve(gap, x, values)
    start = values[x], real(gap, values)
    if not start[1]:
        return start[0]
    for step in (side * 10.0**power for power in range(-14, -1, 3) for side in (1, -1)):
        if (y := curve(other := start[0] + step * (abs(start[0]) or 1e-15))) is not None and y * start[1] <= 0:
            for root in _crossing(curve, start, (other, y)) if y else [other]:
                return root
    raise Undefined("the root is not simple")


def _dip(curve: Curve, first: Sample, last: Sample) -> Iterator[Real]:
    """Where the curve turns back short of zero between samples, it may yet touch zero or cross it twice."""
    (a, ya), (b, yb) = first, last
    low, high = a, b
    for step in range(140):
        p, q = low + (high - low) / 3, high - (high - low) / 3
        yp, yq = curve(p), curve(q)
        if yp is None or yq is None:
            return
        x, y = (p, yp) if yp / ya < yq / ya else (q, yq)
        if y == 0:
            yield from [x] if _is_isolated(curve, x) else []
            return
        if y * ya < 0:
            yield from _crossing(curve, (a, ya), (x, y))
            yield from _crossing(curve, (x, y), (b, yb))
            return
        if step > 20 and abs(y) > abs(ya) * 1000 * abs((high - low) / (b - a)):
            return
        low, high = (low, q) if x == p else (p, high)
    if abs(y) <= 1e-20 * abs(ya):
        yield x
