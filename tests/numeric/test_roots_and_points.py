import math
from fractions import Fraction
from itertools import islice

import pytest
import sympy as sp

from deriv.numeric.domain import POSITIVE, Domain, Range
from deriv.numeric.points import draws
from deriv.numeric.reals import mp
from deriv.numeric.roots import close_in

x, n, s = sp.symbols("x n s")


@pytest.mark.parametrize("kind", [float, Fraction, mp.mpf])
def test_a_root_is_found_in_any_type_of_number(kind):
    (root, _), _ = close_in(lambda v: v * v - 2, (kind(0), kind(-2)), (kind(2), kind(2)), lambda _: kind(1) / 10**13)
    assert isinstance(root, kind)
    assert float(root) == pytest.approx(math.sqrt(2), abs=1e-12)


def test_a_steep_side_does_not_stop_the_search_early():
    def curve(v):
        return mp.exp(400 * v) - 2

    (root, _), _ = close_in(curve, (mp.zero, curve(mp.zero)), (mp.one, curve(mp.one)), lambda v: 1e-40 * abs(v))
    assert float(root) == pytest.approx(math.log(2) / 400, rel=1e-14)


def test_drawn_points_keep_to_their_ranges_and_reach_the_ends():
    whole = Range(POSITIVE.low, POSITIVE.high, True, True, integer=True)
    domain = Domain({x: Range(sp.S(-2), sp.S(3)), n: whole, s: Range(sp.S(-1), sp.S(1))})
    points = list(islice(draws(domain, {s: [sp.S(1), sp.S(-1)]}), 400))
    assert (min(p[x] for p in points), max(p[x] for p in points)) == (-2, 3)
    assert min(abs(p[x]) for p in points) < 1e-4
    assert all(p[n] >= 1 and p[n] == int(p[n]) and abs(p[s]) == 1 for p in points)
