import math
import pickle

import numpy as np
import pytest
import sympy as sp
from pytest import approx

from deriv.errors import DerivError
from deriv.kernels.kernel import kernel
from deriv.notation.functions import FUNCTIONS
from deriv.notation.parser import parse
from deriv.notation.symbolic import symbol, to_sympy

x, y, e = sp.symbols("x y e")


@pytest.mark.parametrize("name", [name for name, row in FUNCTIONS.items() if row.arity[0] == 1 and name != "Piecewise"])
@pytest.mark.parametrize("at", [-0.7, 1.3])
def test_every_function_matches_sympy(name, at):
    expr = to_sympy(parse(f"{name}(x)"))
    wanted = complex(expr.subs(symbol("x"), at).evalf(20))
    assert kernel("x", expr)(at) == approx(math.nan if wanted.imag else wanted.real, rel=1e-14, nan_ok=True)


def test_the_traps_of_lambdify():
    assert kernel(e, e * sp.E)(2) == 2 * math.e
    assert kernel(x, x * sp.Float(0.1 + 0.2))(1) == 0.1 + 0.2
    assert kernel(x, x**3)(np.array([10**7]))[0] == 1e21
    assert kernel([x, y], 5)(np.zeros(3), np.zeros((2, 1))).tolist() == [[5] * 3] * 2


def test_what_lambdify_takes():
    assert kernel("x, y", "x/y")(y=4, x=2) == 0.5
    assert kernel([x, (y, e)], [x + y, (e, 1)])(1, (2, 3)) == [3, (3, 1)]
    assert kernel(x, sp.Matrix([[x, 1], [0, x**2]]))(3).tolist() == [[3, 1], [0, 9]]
    f = sp.Function("f")(x)
    assert kernel([f, f.diff(x)], f * f.diff(x))(2, 3) == 6
    assert kernel(sp.Symbol("lambda"), 2 * sp.Symbol("lambda"))(lambda_=2) == 4


def test_steps_and_cases():
    assert kernel("x y", "Mod(x, y) + gcd(x, y) + Max(x, y, 0)")(-4, 6) == 2 + 2 + 6
    assert kernel(x, sp.floor(x / 49))(49) == 1
    cases = kernel(x, "Piecewise((1, sqrt(x) < 1), (2, True))")([-1, 0, 4, math.nan])
    assert cases == approx([math.nan, 1, 2, math.nan], nan_ok=True)
    assert kernel(x, "Piecewise((0, x < 0), (1, sqrt(x) < 1), (2, True))")(-1) == 0


def test_results_are_fresh_and_kernels_pickle():
    values = np.ones(3)
    assert not np.shares_memory(kernel(x, x)(values), values)
    assert pickle.loads(pickle.dumps(kernel([x, y], x * x - y)))(3, 1) == 8


def test_refusals():
    for call in (lambda: kernel(x, x + y), lambda: kernel(x, x)(), lambda: kernel(x, x)(1j), lambda: kernel([x, x], x)):
        with pytest.raises(DerivError):
            call()


def test_every_spelling_of_a_name():
    k = kernel(sp.symbols("d1 n_2 lambda"), sp.Symbol("d1") - sp.Symbol("n_2") / sp.Symbol("lambda"))
    assert k(d1=5.0, n_2=6.0, lambda_=3.0) == k(d_1=5.0, n2=6.0, **{"lambda": 3.0}) == 3
    with pytest.raises(DerivError, match="given twice"):
        k(5.0, 6.0, 3.0, d_1=1.0)
    with pytest.raises(TypeError, match="d2"):
        k(5.0, 6.0, 3.0, d2=1.0)
    a, b = sp.Dummy("a"), sp.Dummy("a")
    assert kernel([a, b], a - b)(3.0, 1.0) == 2


def test_cube_roots_of_floats():
    assert kernel([x], sp.floor(sp.cbrt(x)))(125.0) == 5
    assert kernel([x, y], y * sp.cbrt(x))(125.0, 2.0) == approx(10, rel=1e-15)
    assert np.isnan(kernel([x, y], y * sp.cbrt(x))(-125.0, 2.0))
