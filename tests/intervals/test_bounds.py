import math

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from intervals.numerics import domains, expressions, grid, read, reference, where, x

from deriv.errors import DerivError
from deriv.intervals import taylor
from deriv.intervals.arithmetic import Undefined
from deriv.intervals.program import compiled, symbols_of
from deriv.intervals.values import box_of
from deriv.intervals.worst_error.bounds import worst_error
from deriv.intervals.worst_error.validity import valid_ranges
from deriv.numeric.precision import precision

BELT = "2*a + pi*(d1 + d2)/2 + (d2 - d1)**2/(4*a)"
EXACT_BELT = "2*a*cos(asin((d2 - d1)/(2*a))) + pi*(d1 + d2)/2 + (d2 - d1)*asin((d2 - d1)/(2*a))"
DRIVE = {"d": (63, 500), "D": (63, 2000), "a": (100, 5000)}
SIX = dict.fromkeys("xyzuvw", (-0.01, 0.01))

# Each worst error is a closed form at the worst point, or comes from a dense search with optimisation.
CASES = [
    (BELT, EXACT_BELT, where(d1=(80, 200), d2=(200, 630), a=(500, 2000)), 0.0018562245, "below"),
    ("pi - 57*pi/180*x", "pi - 2*asin(x/2)", where(x=(0, 1)), 0.025, "above"),
    ("9550*P/n", "60000*P/(2*pi*n)", where(), 9550 * math.pi / 30000 - 1, "above"),
    ("0.418*sqrt(q*E/r)", "sqrt(q*E/(2*pi*0.91*r))", where(), 1 - 0.418 * math.sqrt(1.82 * math.pi), "below"),
    ("sin(x)", "x", where(x=(0, 0.3)), 1 - math.sin(0.3) / 0.3, "below"),
    ("x**3/3", "tan(x) - x", where(x=(0, 0.6)), 1 - 0.072 / (math.tan(0.6) - 0.6), "below"),
    ("(D + d)/4", "(D**3 - d**3)/(3*(D**2 - d**2))", where("d < D"), 0.25, "below"),
    ("g/(g + r)", "tan(g)/tan(g + r)", where(g=(0, 0.45), r=(0, 0.08)), 0.029855071, "above"),
    ("16*x*(pi - x)/(5*pi**2 - 4*x*(pi - x))", "sin(x)", where(x=(0, "pi")), 3.2 / math.pi - 1, "both"),
    ("sqrt(2*x)", "acos(1 - x)", where(x=(0, 0.5)), 1 - 3 / math.pi, "below"),
    ("1/(2*sqrt(x))", "sqrt(x + 1) - sqrt(x)", where(x=(1e14, 1e18)), 2.5e-15, "above"),
    ("x*(1 + 0.02*exp(-1e8*(x - 1.37)**2))", "x", where(x=(1, 2)), 0.02, "above"),
    ("sqrt(M**2 + 0.75*T**2)", "sqrt(M**2 + T**2)", where(), 1 - math.sqrt(0.75), "below"),
    ("(4*c + 2)/(4*c - 3)", "(4*c - 1)/(4*c - 4) + 0.615/c", where(c=(4, "oo")), 1 - 18 / 13 / 1.40375, "below"),
    ("1 + x + y + z + u + v + w", "(1+x)*(1+y)*(1+z)*(1+u)*(1+v)*(1+w)", where(**SIX), 1 - 0.94 / 0.99**6, "both"),
    ("1 + x*y", "1", where("x + y <= 1", x=(0, 1), y=(0, 1)), 0.25, "above"),
    ("1 + 1/(1 + 100*(n - 2.5)**2)", "1", where(n=(1, 9, False, False, True)), 1 / 26, "above"),
    ("Max(x, y) + 0.4*Min(x, y)", "sqrt(x**2 + y**2)", where(x=(0, 1), y=(0, 1)), math.sqrt(1.16) - 1, "both"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("approx", "exact", "domain", "worst", "side"), CASES)
def test_worst_error_is_enclosed_to_one_percent(approx, exact, domain, worst, side):
    bound = worst_error(read(approx), read(exact), domain)
    assert bound.low <= worst * (1 + 1e-6) and worst * (1 - 1e-6) <= bound.high <= 1.01 * bound.low
    assert (bound.side, bound.trouble) == (side, None)
    error = (read(approx) / read(exact) - 1).subs(bound.point).evalf(30)
    assert abs(error) >= bound.low * (1 - 1e-15) and sp.sign(error) == bound.sign


@pytest.mark.slow
@pytest.mark.parametrize(
    ("approx", "exact", "domain", "worst"),
    [
        ("1.02*x", "x", where(), "0.02"),
        ("pi - 57*pi/180*(D - d)/a", "pi - 2*asin((D - d)/(2*a))", where("D >= d", "D - d <= a", **DRIVE), "0.025"),
        ("0.96*x + 0.4*y", "sqrt(x**2 + y**2)", where(x=(1, 2), y=(0, 1)), "0.04"),
        ("pi - 57*pi/180*x", "pi - 2*asin(x/2)", where(x=(0, 1)), "0.025"),
    ],
)
def test_a_tolerance_is_decided_exactly(approx, exact, domain, worst):
    assert worst_error(read(approx), read(exact), domain, tolerance=float(worst)).within is True
    assert worst_error(read(approx), read(exact), domain, tolerance=read(f"{worst} - 1e-25")).within is False


@pytest.mark.parametrize(
    ("approx", "exact", "domain", "trouble"),
    [
        ("x", "sin(x)", where(x=(1, 4)), "zero"),
        ("tan(x)", "x", where(x=(1, 2)), "pole"),
        ("x + 1e-12/(x - 1.37)", "x", where(x=(1, 2)), "pole"),
        ("x**2 + x", "x", where(), "pole"),
        ("1.01*sqrt(x - 1e-9)", "sqrt(x - 1e-9)", where(x=(0, 2)), "undefined"),
    ],
)
def test_no_finite_bound_is_given_where_there_is_none(approx, exact, domain, trouble):
    bound = worst_error(read(approx), read(exact), domain, tolerance=0.5)
    assert (bound.high, bound.trouble) == (math.inf, trouble) and bound.notes and not bound.within
    assert (bound.undefined_at is not None) == (trouble == "undefined")


def test_absolute_error_and_equal_sides():
    bound = worst_error(sp.sin(x), x, where(x=(-1, 1)), absolute=True)
    assert bound.low <= 1 - math.sin(1) + 1e-15 and 1 - math.sin(1) - 1e-15 <= bound.high <= 1.01 * bound.low
    assert worst_error(read("(x + 1)**2"), read("x**2 + 2*x + 1"), where()).high == 0


def test_bad_input_is_refused():
    with pytest.raises(DerivError, match="no point"):
        worst_error(x, x + 1, where("x > 2", x=(0, 1)))
    with pytest.raises(DerivError, match="tolerance"):
        worst_error(x, x + 1, where(), tolerance=-1.0)


def test_valid_ranges():
    (small,) = valid_ranges(sp.sin(x), x, x, where(x=(-2, 2)), 0.01)
    assert -0.2453179 < small.low < -0.2453 and 0.2453 < small.high < 0.2453179
    left, right = valid_ranges(x + 1, x, x, where(x=("-oo", "oo")), 0.01)
    assert (left.low, right.high) == (-sp.oo, sp.oo) and -100.01 < left.high <= -100 and 100 <= right.low < 100.01
    (real,) = valid_ranges(read("1.001*sqrt(x - 1)"), read("sqrt(x - 1)"), x, where(x=(0, 3)), 0.01)
    assert 1 <= real.low < 1.001 and real.high == 3
    assert valid_ranges(2 * x, x, x, where(), 0.01) == []


@pytest.mark.slow
@settings(max_examples=30)
@given(expressions, expressions, domains, st.booleans())
def test_no_sampled_error_exceeds_a_bound(exact, extra, domain, absolute):
    approx, points = exact + extra / 10, grid(domain)
    assume(points and approx != 0)
    bound = worst_error(approx, exact, domain, absolute=absolute, budget=400)
    for point in points:
        a, b = reference(approx, point), reference(exact, point)
        if a is not None and b is not None and abs(b) > 1e-20:
            assert abs(a - b) / (1 if absolute else abs(b)) <= bound.high * (1 + 1e-14) + 1e-25
            assert (a - b) * {"above": 1, "below": -1}.get(bound.side, 0) >= -1e-25


@settings(max_examples=50)
@given(expressions, st.sampled_from([(0.2, 0.3), (0.5, 0.9), (1.1, 1.2), (-0.7, -0.4)]))
def test_no_value_escapes_a_taylor_model(expr, ends):
    domain, symbols = where(x=ends, y=(0.35, 0.45)), symbols_of(expr)
    with precision(128):
        try:
            low, high = taylor.enclosure(compiled(expr, symbols), box_of(domain, symbols))[0]
        except Undefined:
            assume(False)
    values = [v for p in grid(domain, 4) if (v := reference(expr, p)) is not None]
    assert all(float(low) - 1e-12 * abs(v) <= v <= float(high) + 1e-12 * abs(v) for v in values)
