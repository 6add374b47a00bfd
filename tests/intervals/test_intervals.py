import math
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from flint import ctx
from hypothesis import given
from intervals.numerics import domains, expressions, grid, read, reference, where, x, y

from deriv.intervals.sampling import contains, samples
from deriv.intervals.values import enclose, sign_at, undefined_at, value_at

NAMES = "exp log sin cos tan cot sec csc asin acos atan acot asec acsc sinh cosh tanh coth sech csch asinh acosh atanh"
NAMES += " acoth asech acsch Abs sign floor ceiling erf sqrt"
TEXTS = [f"{name}(x)" for name in NAMES.split()]
TEXTS += ["atan2(x, 0.7 - x)", "atan2(-1, x)", "Mod(x, 0.7)", "Mod(2, x)", "Min(x, 1)", "x**1.85", "2**x", "x**-2"]
TEXTS += ["Piecewise((x, x < 0), (x**2, x < 1), (3, True))"]


@pytest.mark.parametrize("text", TEXTS)
def test_each_function_agrees_with_sympy_or_is_not_real(text):
    expr = read(text)
    for at in map(read, ("-2.3", "-0.4", "0.3", "1.7")):
        wanted, got = expr.subs(x, at).evalf(30), value_at(expr, {x: at})
        if wanted.is_real:
            assert float(got) == pytest.approx(float(wanted), rel=1e-14)
            for ends in ((at - 1, at + 2), (at, "oo"), (at - read("0.01"), at)):
                low, high = enclose(expr, where(x=ends))
                assert low <= float(wanted) <= high
        else:
            assert got is None and undefined_at(expr, {x: at})


@pytest.mark.parametrize(
    ("text", "at", "sign"),
    [
        ("sqrt(0.09 - x**2)", "0.3", 0),
        ("sqrt(x + 2*sqrt(2)) - 1 - sqrt(2)", "3", 0),
        ("sin(x) - x", "1e-200", -1),
        ("cos(x)", "pi/2", 0),
        ("x**1000000 - 1", "1.1", 1),
        ("sin(x)/x", "0", None),
        ("tan(x)", "pi/2", None),
        ("1/(1 + 1/(x - 0.1))", "0.1", None),
        ("x**(1/3)", "-8", None),
    ],
)
def test_sign_at_a_point(text, at, sign):
    assert sign_at(read(text), {x: read(at)}) == sign


def test_enclosures_keep_edges_and_reach_infinity():
    assert enclose(sp.sqrt(1 - x**2), where(x=(0, 1))) == (0, 1)
    assert enclose(1 / (1 + x), where()) == (0, 1)
    assert enclose(sp.tan(x), where(x=(1, 2))) == (-math.inf, math.inf)


def test_threads_keep_their_own_precision():
    before = ctx.prec
    with ThreadPoolExecutor(4) as pool:
        asked = [64, 2000] * 100
        got = pool.map(lambda bits: value_at(sp.exp(x) + sp.sin(x), {x: sp.S(2)}, bits).rel_accuracy_bits(), asked)
        assert all(abs(a - b) < 10 for a, b in zip(asked, got, strict=True))
    assert ctx.prec == before


@given(expressions, domains)
def test_no_value_escapes_its_enclosure(expr, domain):
    low, high = enclose(expr, domain)
    values = [v for p in grid(domain, 5) if (v := reference(expr, p)) is not None]
    assert all(low - 1e-25 <= v + 1e-25 and v - 1e-25 <= high + 1e-25 for v in values)


def test_samples_are_repeatable_and_find_a_thin_domain():
    domain = where("y > x", "y < x + 1e-6", x=(0, 5))
    points = list(samples(domain, 5))
    assert points == list(samples(domain, 5)) != list(samples(domain, 5, seed=1))
    assert len(points) == 5 and all(0 < p[y] - p[x] < sp.Rational(1, 10**6) for p in points)


def test_samples_honour_whole_numbers_open_ends_and_corners():
    assert {p[x] for p in samples(where(x=(1, 4, True, False, True)), 20, edges=True)} == {2, 3, 4}
    first, second = (p[x] for p in samples(where(x=(0, "pi")), 2, edges=True))
    assert first == 0 and second.is_Rational and 0 < math.pi - float(second) < 1e-9
    assert not contains(where(x=(0, 1, True)), {x: sp.S.Zero})
