"""Points where a claim is likeliest to fail: corners, and the zeros and turning points of its inner expressions."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise, product

import sympy as sp
from flint import arb

from deriv.intervals.sampling import contains, samples
from deriv.intervals.values import value_at
from deriv.numeric.domain import Domain, Point
from deriv.numeric.roots import Sample, close_in, scan_grid

BITS = 320
GRID, MAX_GRID = 24, 1000
MAX_ROOTS = 6
MAX_EVALUATIONS = 5000
OFFSETS = [Fraction(1, 10**digits) for digits in (3, 6, 9, 14, 22, 40)]
FAR = Fraction(10**12)


def midpoint(value: arb) -> Fraction:
    """Exact, except that a size no search could use is clipped."""
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Fraction(2) ** max(-4000, min(4000, int(exponent)))


def ends(domain: Domain, symbol: sp.Symbol) -> tuple[Fraction, Fraction]:
    """Rationals at the ends of a range, or just inside them."""
    span = domain.range_of(symbol)
    found = []
    for end, is_open, inward in span.ends:
        if end.is_Rational:
            value, inset = Fraction(end.p, end.q), OFFSETS[-1] * is_open
        elif (ball := value_at(end, {}, BITS) if end.is_finite else None) is not None:
            value, inset = Fraction(round(midpoint(ball) * 10**45), 10**45), OFFSETS[-1]
        else:
            value, inset = -inward * FAR, Fraction(0)
        value += inward * inset
        found.append(Fraction(-inward * (-inward * value // 1)) if span.integer else value)
    return found[0], found[1]


def corners(domain: Domain, symbols: list[sp.Symbol], base: Point, limit: int) -> Iterator[Point]:
    """Corners in `symbols`: the two extreme ones first, as a sliver is most often there."""
    spans = [[sp.Rational(end) for end in ends(domain, symbol)] for symbol in symbols]
    sides = [(0,) * len(spans), (1,) * len(spans), *islice(product((0, 1), repeat=len(spans)), 1, limit)]
    for side in dict.fromkeys(sides):
        yield base | {symbol: span[end] for symbol, span, end in zip(symbols, spans, side, strict=True)}


def few_points(domain: Domain) -> list[Point]:
    """Sampling an empty or thin domain is slow, so one point is sought before more are."""
    return list(samples(domain, 10, 7)) if any(True for _ in samples(domain, 1, 7)) else []


def by_name(*exprs: sp.Basic) -> list[sp.Symbol]:
    return sorted({symbol for expr in exprs for symbol in expr.free_symbols}, key=str)


class Scout:
    """Looks along lines through the domain, within a fixed number of evaluations."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.left = MAX_EVALUATIONS
        self.marks: dict[sp.Symbol, dict[sp.Rational, None]] = {}

    def around(self, guards: list[sp.Expr]) -> Iterator[Point]:
        """Points of the domain at, near and between the zeros and turning points of each guard."""
        for base in samples(self.domain, 1, 3):
            yield from (point for point in self._around(guards, base) if contains(self.domain, point))

    def _around(self, guards: list[sp.Expr], base: Point) -> Iterator[Point]:
        for guard in guards:
            yield from self._lines(guard, base | _vertex(guard))
        # A spike in several symbols at once stands where their marks cross.
        for values in islice(product(*self.marks.values()), 200):
            yield base | dict(zip(self.marks, values, strict=True))
        for guard in guards:
            if len(guard.free_symbols) > 1:
                for corner in corners(self.domain, by_name(guard), base, 8):
                    yield from self._lines(guard, corner)

    def _lines(self, guard: sp.Expr, base: Point) -> Iterator[Point]:
        yield base
        for symbol in by_name(guard):
            if self.left <= 0:
                return
            low, high = ends(self.domain, symbol)
            grid = _grid(low, high, self._steps(guard, base, symbol, low, high))
            turns = self._roots(_slope(guard, symbol), base, symbol, grid, guard)
            roots = self._roots(guard, base, symbol, sorted({*grid, *turns}), guard)
            marks = sorted({*roots, *turns})
            self.marks.setdefault(symbol, {}).update(dict.fromkeys(map(sp.Rational, marks)))
            between = [(a + b) / 2 for a, b in pairwise([low, *marks, high])] if marks else []
            near = [r + side * offset * (abs(r) or 1) for offset in OFFSETS for r in roots for side in (1, -1)]
            values = [*marks, *between, *near]
            if self.domain.range_of(symbol).integer:
                values = [Fraction(mark // 1 + step) for mark in marks for step in (0, 1, -1)]
            self.left -= len(values)
            yield from (base | {symbol: sp.Rational(value)} for value in values)
            if turns:
                base = base | {symbol: sp.Rational(turns[0])}

    def _steps(self, guard: sp.Expr, base: Point, symbol: sp.Symbol, low: Fraction, high: Fraction) -> int:
        """Enough to follow each wave of a sum of waves, whose deepest trough may be any of them."""
        steps = GRID
        for wave in guard.atoms(sp.sin, sp.cos) if guard.is_Add else ():
            first, last = (self._value(wave.args[0], base, symbol, at) for at in (low, high))
            if first is not None and last is not None:
                steps = max(steps, int(abs(last - first)))
        return steps if steps <= MAX_GRID else GRID

    def _value(self, expr: sp.Expr, base: Point, symbol: sp.Symbol, at: Fraction) -> Fraction | None:
        self.left -= 1
        value = value_at(expr, base | {symbol: sp.Rational(at)}, BITS)
        return None if value is None else Fraction(0) if value.contains(0) else midpoint(value)

    def _roots(
        self, expr: sp.Expr, base: Point, symbol: sp.Symbol, grid: list[Fraction], guard: sp.Expr
    ) -> list[Fraction]:
        """Zeros of `expr`; of many, those where `guard` is nearest to zero."""
        if not expr.has(symbol):
            return []
        known = [(at, value) for at in grid if (value := self._value(expr, base, symbol, at)) is not None]
        roots = [at for at, value in known if value == 0][:MAX_ROOTS]
        crossings = [(left, right) for left, right in pairwise(known) if left[1] * right[1] < 0]
        if len(crossings) > MAX_ROOTS:
            crossings.sort(key=lambda pair: float(abs(self._value(guard, base, symbol, _secant(*pair)) or 0)))
        for left, right in crossings[:MAX_ROOTS]:
            roots.append(self._close_in(expr, base, symbol, left, right))
        return roots

    def _close_in(self, expr: sp.Expr, base: Point, symbol: sp.Symbol, left: Sample, right: Sample) -> Fraction:
        """A short fraction is preferred: it may be exact."""
        scale = max(abs(left[0]), abs(right[0]))

        def tidy(x: Fraction) -> Fraction:
            return Fraction(round(x / scale * 2**280), 2**280) * scale

        found = close_in(partial(self._value, expr, base, symbol), left, right, lambda _: scale / 2**220, 70, tidy)
        at = found[0][0] if found else left[0]
        return (at / scale).limit_denominator(10**45) * scale if scale < OFFSETS[3] else at.limit_denominator(10**32)


def _secant(left: tuple[Fraction, Fraction], right: tuple[Fraction, Fraction]) -> Fraction:
    return right[0] + right[1] / (right[1] - left[1]) * (left[0] - right[0])


def _grid(low: Fraction, high: Fraction, steps: int) -> list[Fraction]:
    is_wide = high - low > 1000 * min(abs(low), abs(high)) and high - low > 1000
    return scan_grid(low, high, steps, range(-6, 19) if is_wide else ())


def _slope(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    if sp.count_ops(expr) > 80 or expr.has(sp.floor, sp.ceiling, sp.Mod, sp.sign):
        return sp.S.Zero
    slope = expr.diff(symbol)
    return sp.S.Zero if slope.has(sp.Derivative, sp.re, sp.im, sp.Heaviside, sp.DiracDelta) else slope


def _vertex(guard: sp.Expr) -> Point:
    """Where a quadratic in several symbols is stationary; moving one symbol at a time would only creep there."""
    symbols = by_name(guard)
    if not (1 < len(symbols) <= 6 and guard.is_polynomial(*symbols)) or any(p.exp > 2 for p in guard.atoms(sp.Pow)):
        return {}
    slopes = sp.Matrix([guard.diff(symbol) for symbol in symbols])
    curvature, offset = slopes.jacobian(symbols), slopes.xreplace(dict.fromkeys(symbols, sp.S.Zero))
    if not all(entry.is_Rational for entry in [*curvature, *offset]) or curvature.det() == 0:
        return {}
    return dict(zip(symbols, curvature.LUsolve(-offset), strict=True))
