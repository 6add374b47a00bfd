import pytest
import sympy as sp
from sympy.physics.mechanics import LagrangesMethod, dynamicsymbols

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.model_forms import first_order
from deriv.errors import DerivError
from deriv.notation.symbolic import symbol
from deriv.verify.methods import lagrange, run_check

CART = {
    "coordinates": ["x", "q1"],
    "kinetic": "m*diff(x, t)**2 + m*(diff(x + l*sin(q1), t)**2 + diff(l*cos(q1), t)**2)/2",
    "potential": "k*x**2/2 - m*g*l*cos(q1)",
    "dissipation": "c*diff(q1, t)**2/2",
    "forces": ["F", 0],
}
SPINNING = {"coordinates": ["x"], "kinetic": "m*(diff(x, t)**2 + (Omega*x)**2)/2", "potential": "k*x**2/2"}
PAIR = '[[check]]\nformula = "b"\nmethod = "eigenvalue"\nfrom = ["driveline.geared_pair_model"]\n'
PAIR_SYMBOLS = """[symbols]
J = { unit = "kg*m**2" }
k = { unit = "N*m/rad" }
f = { unit = "Hz" }
w = { unit = "rad/s" }
"""


def checked(write, equation, let):
    catalogue = Catalogue([write(f'{PAIR_SYMBOLS}[formula.b]\nequation = "{equation}"\n{PAIR}{let}')])
    return run_check(catalogue.checks("mine.b")[0], catalogue)


def test_matrices_and_first_order_form_agree_with_sympy_mechanics(model):
    m, length, k, g, c, force = sp.symbols("m l k g c F")
    x, q = dynamicsymbols("x q1")
    kinetic = (
        m * x.diff() ** 2 + m * ((x + length * sp.sin(q)).diff("t") ** 2 + (length * sp.cos(q)).diff("t") ** 2) / 2
    )
    method = LagrangesMethod(kinetic - k * x**2 / 2 + m * g * length * sp.cos(q), [x, q])
    method.form_lagranges_equations()
    forcing = method.forcing + sp.Matrix([force, -c * q.diff()])
    states = [x, q, x.diff(), q.diff()]
    names = dict(zip(states, sp.symbols("x q1 x_dot q1_dot"), strict=True))
    rest = dict.fromkeys(states, 0)
    cart = model(**CART)
    with pytest.warns(UserWarning, match="linearised about rest"):
        found = cart.matrices()
    expected = method.mass_matrix, -forcing.jacobian(states[2:]), -forcing.jacobian(states[:2])
    assert found == tuple(matrix.xreplace(rest).expand() for matrix in expected)
    rates = cart.first_order()
    assert list(rates) == list(names.values())
    point = {item: sp.Rational(n + 2, 7) for n, item in enumerate([*names.values(), m, length, k, g, c, force])}
    theirs = method.mass_matrix.LUsolve(forcing).xreplace(names).subs(point)
    assert [float(rate.subs(point)) for rate in [*rates.values()][2:]] == pytest.approx([float(a) for a in theirs])


def test_first_order_form_in_the_symbols_own_units(model):
    spring = model(coordinates=["z"], kinetic="m*diff(z, t)**2/2", potential="k_z*z**2/2", units="any")
    form = first_order(spring._entry, coherent=False)
    assert form.states[1].unit.text == "mm/s"
    assert form.rates == (symbol("z_dot"), -1000 * symbol("k_z") * symbol("z") / symbol("m"))


def test_a_singular_mass_matrix_has_no_first_order_form(model):
    with pytest.raises(DerivError, match="singular"):
        model(coordinates=["q1", "q2"], kinetic="J1*diff(q1 + q2, t)**2/2").first_order()


@pytest.mark.parametrize(("keys", "energy"), [(CART, "T + V"), (SPINNING, "Jacobi")])
def test_the_energy_balance_is_proved(model, keys, energy):
    outcome = lagrange.run(model(**keys)._entry)
    assert outcome.details["energy_balance"] == "proved"
    assert energy in outcome.steps[-1].text


def test_the_energy_balance_catches_a_wrong_derivation(model):
    entry = model(**SPINNING)._entry
    entry.system.__dict__["left_sides"] = (entry.system.left_sides[0] + symbol("k") * symbol("x"),)
    assert lagrange.run(entry).verdict == "undecided"


@pytest.mark.parametrize(
    ("equation", "verdict"),
    [
        ("w = sqrt(3*k/(2*J))", "proved"),
        ("w**2 = 3*k/(2*J)", "proved"),
        ("f = sqrt(3*k/(2*J))/(2*pi)", "proved"),
        ("f = sqrt(3*k/(2*J))", "refuted"),
        ("w = sqrt(k/J)", "refuted"),
        ("w = -sqrt(3*k/(2*J))", "undecided"),
    ],
)
def test_eigenvalue_check(write, equation, verdict):
    let = 'let = { I1 = "J", I2 = "2*J", e12 = "1/k" }'
    assert checked(write, equation, let).verdict == verdict


def test_eigenvalue_check_refuses_a_circular_let(write):
    let = 'let = { I1 = "J", I2 = "J", e12 = "2/(J*w**2)" }'
    with pytest.raises(DerivError, match="do not depend on the frequency"):
        checked(write, "w = sqrt(k/J)", let)
