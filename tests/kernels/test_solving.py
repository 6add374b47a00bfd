"""Kernels for other symbols, for systems and for gradients."""

import numpy as np
import pytest
import sympy as sp
from kernel_faults import faults
from numpy.testing import assert_allclose
from pytest import approx

import deriv
from deriv.kernels.accuracy import cases
from deriv.kernels.solving import formula_problem

x, y = sp.symbols("x y")


@pytest.fixture
def formula(write):
    def make(equation, **ranges):
        symbols = "".join(f"{name} = {{ range = {span} }}\n" for name, span in ranges.items())
        return deriv.load(write(f'[symbols]\n{symbols}[formula.f]\ntitle = "F"\nequation = {equation!r}\n'))["mine.f"]

    return make


@pytest.mark.slow
def test_the_inverse_involute(backend, formula):
    involute = formula("y = tan(x) - x", x=[0, 1.5], y=[0, 13])
    k = involute.kernel("x")
    assert k(0.014904383867336446) == approx(np.radians(20), rel=1e-14)
    assert_allclose(k([0, 1e-30 / 3, -1, 20, np.nan]), [0, 1e-10, np.nan, np.nan, np.nan], 1e-14)
    assert k.backend == backend
    assert faults(cases(involute._entry, formula_problem(involute._entry, "x"), 100), k) == []
    angles = np.linspace(0.1, 1.5, 1000)
    assert_allclose(k.gradient()(np.tan(angles) - angles), [1 / np.tan(angles) ** 2], 1e-11)


@pytest.mark.slow
def test_a_root_beside_the_edge_of_the_domain_or_a_pole(backend, formula):
    k = formula("y = x + c*asin(c/x)", x=[0, 1000], c=[1, 2], y=[0, 2000]).kernel
    with pytest.raises(deriv.DerivError, match="narrow the range"):
        formula("y = sin(x) + x/9", x=[0, 9], y=[-1, 3]).kernel("x")
    assert k("c")(y=5 + 1.5 * np.arcsin(0.3), x=[5, 5]) == approx([1.5, 1.5], rel=1e-13)
    edge = formula("y = x + sqrt(x - c)", x=[0, 1000], c=[1, 2], y=[0, 2000]).kernel("x")
    assert_allclose(edge(y=[1.5101, 0.5], c=1.5), [1.5001, np.nan], 1e-13)
    assert edge(y=1.5101, c=1.5) == approx(1.5001, rel=1e-13)
    far = formula("y = x + sqrt(x - c)", x=[0, 10], c=[9, 9.5], y=[0, 20]).kernel("x")
    assert [*far(y=[10.9] * 2, c=9.19), far(y=10.9, c=9.19)] == approx([10] * 3, rel=1e-13)
    pole = formula("y = 1/(x - 1.3) - x**3 + x**2/9", x=[1, 1.75], y=[-20, 10]).kernel("x")
    at = np.array([1.05, 1.7])
    values = 1 / (at - 1.3) - at**3 + at**2 / 9
    assert_allclose(pole(values), at, 1e-13)


def test_a_root_close_to_a_pole(formula):
    k = formula("y = 1/((x - c)*(x + c)**2)", x=[1, 100], c=[1, 50], y="[0, inf]").kernel("x")
    assert k(y=1 / (0.5 * 40.5**2), c=20) == approx(20.5, rel=1e-14)


def test_a_symbol_with_no_upper_end(formula):
    k = formula("y = x*exp(x)", x="[0, inf]", y="[0, inf]").kernel("x")
    assert k([1, 1e-20, 1e100]) == approx([0.5671432904097838, 1e-20, 224.8431064451185], rel=1e-13)


@pytest.mark.slow
def test_systems(backend, formula):
    wide = dict.fromkeys("abuv", "[-9, 9]")
    chained = formula(["u = a + b", "v = u*b"], **wide)
    assert (chained.kernel().names, chained.kernel().outputs) == (("a", "b"), ("u", "v"))
    assert_allclose(chained.kernel()([1, 2], 3), [[4, 5], [12, 15]])
    assert chained.kernel(["v"])(1, 3) == (12,)
    assert_allclose(chained.kernel(["a", "b"])(u=[4, 5], v=[12, 15]), [[1, 2], [3, 3]])
    coupled = formula(["u = a - v", "v = u/2 + b"], **wide)
    assert_allclose(coupled.kernel()(a=[5, 8], b=2), [[2, 4], [3, 4]])
    assert coupled.kernel("v")(a=5, b=2) == approx(3)
    crossing = formula(["u = a*cos(v)", "v = u"], a=[0.1, 1], u=[0, 1], v=[0, 1])
    assert_allclose(crossing.kernel()([1, 1]), np.full((2, 2), 0.7390851332151607), 1e-14)
    with pytest.raises(deriv.DerivError, match="do not determine"):
        chained.kernel(["a", "b", "u"])


def test_gradients(formula):
    k = deriv.kernel([x, y], x**2 * sp.sin(y))
    assert k.gradient()(3, 1) == approx((6 * np.sin(1), 9 * np.cos(1)))
    assert k.gradient("y").gradient(x)(3, 1)[0] == approx((6 * np.cos(1),))
    assert deriv.kernel([x, y], [x * y, x]).gradient()(2, 3) == [(3, 2), (1, 0)]
    corners = deriv.kernel(x, [abs(1 - sp.sqrt(x)), sp.floor(x) * x, sp.Mod(x, 3), sp.Max(x, 5), sp.sign(x)])
    assert corners.gradient()(6.25) == [(approx(0.2),), (6,), (1,), (1,), (0,)]
    assert formula("y = c*x**2", x=[0, 1], c=[0, 1], y=[0, 1]).kernel().gradient("x").outputs == ("dy/dx",)
    with pytest.raises(deriv.DerivError, match="no gradient"):
        deriv.kernel(x, x > 1).gradient()
