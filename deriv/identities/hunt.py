"""Numeric evidence: points where two expressions certainly differ, and a count of those where they agree."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import combinations, islice

import sympy as sp
from flint import arb

from deriv.identities.suspects import Scout, by_name, corners, few_points
from deriv.intervals.sampling import contains, samples
from deriv.intervals.values import sign_at, value_at
from deriv.numeric.domain import Domain, Point

PRECISIONS = (256, 2048)
AGREEING_BITS = 120
MAX_GUARDS = 40
MAX_SEARCHED_SYMBOLS = 4
SEARCH_BUDGET = 600


@dataclass
class Hunt:
    a: sp.Expr
    b: sp.Expr
    domain: Domain
    agreed: int = 0
    witness: Point | None = None
    _scouted: bool = False
    _tried: set[frozenset] = field(default_factory=set)

    def try_points(self, points: Iterable[Point]) -> bool:
        """Whether one of the points is a witness."""
        return any(self._is_new(point) and self._differs(point) for point in points)

    def _is_new(self, point: Point) -> bool:
        key = frozenset(point.items())
        is_new = key not in self._tried
        self._tried.add(key)
        return is_new

    def _differs(self, point: Point) -> bool:
        for bits in PRECISIONS:
            left, right = value_at(self.a, point, bits), value_at(self.b, point, bits)
            if left is None or right is None:
                return False
            if not left.overlaps(right):
                return self._accept(self._shortened(point, abs(left - right)))
            if all(side.rel_accuracy_bits() >= AGREEING_BITS or abs(side) < 2.0**-200 for side in (left, right)):
                self.agreed += 1
                return False
        # Exactly on a jump, balls hold both branches however fine they are.
        return self._try_tiny([point])

    def _shortened(self, point: Point, gap: arb) -> Point:
        """A point with fewer digits, if the sides differ there by a good part of `gap`."""
        if all(value.q <= 10**9 for value in point.values()):
            return point
        for digits in (3, 5, 7, 9, 12, 15, 20, 25):
            near = {symbol: sp.Rational(f"{Decimal(v.p) / v.q:.{digits}e}") for symbol, v in point.items()}
            left, right = (value_at(side, near, PRECISIONS[0]) for side in (self.a, self.b))
            if left is None or right is None or left.overlaps(right):
                continue
            if 4 * abs(left - right) > gap and contains(self.domain, near):
                return near
        return point

    def _accept(self, point: Point) -> bool:
        if contains(self.domain, point):
            self.witness = point
        return self.witness is not None

    def try_corners(self, limit: int) -> bool:
        symbols = by_name(self.a, self.b)
        found = (point for base in samples(self.domain, 1, 3) for point in corners(self.domain, symbols, base, limit))
        return self.try_points(point for point in found if contains(self.domain, point))

    def try_special(self) -> bool:
        """Corners, and the places where branches change. Tried once, as they are the same every time."""
        if self._scouted:
            return False
        self._scouted = True
        return self.try_corners(128) or self.try_points(Scout(self.domain).around(guards(self.a, self.b)))

    def hunt(self, suspect: Domain | None) -> bool:
        """Look everywhere that a small or narrow difference may hide; `suspect` is where a proof failed."""
        if not (self.a.free_symbols or self.b.free_symbols):
            return self._try_tiny(samples(self.domain, 1, 3))
        suspects = [] if suspect is None or suspect == self.domain else few_points(suspect)
        return (
            self.try_points(suspects)
            or self.try_special()
            or self.try_points(samples(self.domain, 100, 2, edges=True))
            or self._try_tiny([*samples(self.domain, 4, 3), *suspects[:2]])
            or self._try_worst()
        )

    def _try_worst(self) -> bool:
        """Branch and bound closes in on a spike of any shape."""
        from deriv.intervals.worst_error.bounds import worst_error

        if not self.agreed or len(self.a.free_symbols | self.b.free_symbols) > MAX_SEARCHED_SYMBOLS:
            return False
        worst = worst_error(self.a, self.b, self.domain, absolute=True, budget=SEARCH_BUDGET).point
        return worst is not None and self.try_points(base | worst for base in samples(self.domain, 1, 3))

    def _try_tiny(self, points: Iterable[Point]) -> bool:
        """Terms common to both sides cancel in a - b, which leaves a difference that no precision would show."""
        for point in points:
            defined = all(value_at(side, point, PRECISIONS[0]) is not None for side in (self.a, self.b))
            if defined and sign_at(self.a - self.b, point) in (1, -1) and self._accept(point):
                return True
        return False


def guards(*exprs: sp.Expr) -> list[sp.Expr]:
    """Inner expressions at whose zeros or turning points a branch changes or a spike stands."""
    found = (guard for expr in exprs for node in sp.postorder_traversal(expr) for guard in _guards_of(node))
    return list(islice(dict.fromkeys(guard for guard in found if guard.free_symbols), MAX_GUARDS))


def _guards_of(node: sp.Basic) -> Iterator[sp.Expr]:
    if isinstance(node, sp.Rel):
        yield node.lhs - node.rhs
    elif isinstance(node, sp.Max | sp.Min):
        yield from (one - other for one, other in combinations(node.args, 2))
    elif isinstance(node, sp.Pow):
        yield from node.args
    elif isinstance(node, sp.floor | sp.ceiling):
        yield sp.sin(sp.pi * node.args[0], evaluate=False)
    elif isinstance(node, sp.Mod):
        yield sp.sin(sp.pi * node.args[0] / node.args[1], evaluate=False)
    elif isinstance(node, sp.sin | sp.cos | sp.tan | sp.cot | sp.sec | sp.csc):
        yield sp.sin(2 * node.args[0], evaluate=False)
        yield node.args[0]
    elif isinstance(node, sp.Function) and not isinstance(node, sp.Piecewise):
        yield from (argument for argument in node.args if isinstance(argument, sp.Expr))
