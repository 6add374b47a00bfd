import math

import numpy as np
import pytest
import sympy as sp

import deriv

MINE = """
[symbols]
F = { unit = "N" }
A = { unit = "mm**2" }
lambda = { unit = "MPa" }
x = { unit = "m", depends = "t", range = [-inf, inf] }
v = { unit = "m/s" }

[formula.strong]
equation = "F/A <= lambda"

[formula.moving]
equation = ["v = diff(x, t)", "F = lambda*A"]
reading = "restored"

[table.sizes]
columns = { d = { unit = "mm", match = "up" }, b = { unit = "mm" } }
rows = [[10, 3.5], [20, 6]]
"""


@pytest.fixture
def book(write):
    return deriv.load(write(MINE))


@pytest.fixture
def euler(book):
    return book["belt.euler_tension"]


def test_the_book_is_a_mapping(book):
    assert {"mine.strong", "belt.speed"} <= set(book)
    assert "mine.strong" in book
    assert "mine" not in book
    assert 3 not in book
    assert book.get("mine.absent") is None
    with pytest.raises(deriv.DerivError, match=r"^there is no entry mine\.strng\. Did you mean mine\.strong"):
        book["mine.strng"]


def test_equations_are_over_plain_symbols(book, euler):
    S1, S2, f, alpha, v, t = sp.symbols("S1 S2 f alpha v t")
    assert euler.equation == sp.Eq(S1, S2 * sp.exp(f * alpha))
    assert euler.solve("alpha").subs({S1: 8, S2: 2, f: 0.5}).evalf() == pytest.approx(2 * math.log(4))
    assert book["mine.moving"].equation[0] == sp.Eq(v, sp.Function("x")(t).diff(t))


@pytest.mark.slow
def test_a_call_gives_a_quantity_and_warns_outside_the_range(euler):
    tension = euler(S2="400 N", f=0.3, alpha="160 deg")
    assert tension.m_as("N") == pytest.approx(400 * math.exp(0.3 * math.radians(160)))
    assert euler("alpha", "deg", S1=tension, S2=400, f=0.3).magnitude == pytest.approx(160)
    with pytest.warns(UserWarning, match="f"):
        euler(S2=400, f=1e-6, alpha=1)


def test_a_criterion_gives_its_truth_or_its_limit(book):
    strong = book["mine.strong"]
    assert strong(F=1000, A=10, lambda_=120) is True
    assert strong(F=1000, A=10, lambda_=80) is False
    assert strong(A=10, lambda_=80).m_as("N") == pytest.approx(800)


def test_a_table_is_called_with_its_keys(book):
    assert book["mine.sizes"](d="1.2 cm").m_as("mm") == 6


def test_kernels(euler):
    slack = np.array([100, 200])
    assert euler.kernel()(S2=slack, f=0.3, alpha=2.8) == pytest.approx(slack * math.exp(0.84))
    x = sp.Symbol("x")
    assert list(deriv.kernel([x], x**2)(slack)) == [1e4, 4e4]


@pytest.mark.slow
def test_display_and_verdicts(book, euler):
    assert r"\alpha" in euler.latex()
    assert euler.latex() in euler._repr_latex_()
    moving = book["mine.moving"]
    assert "restored" in repr(moving)
    assert "restored" in moving._repr_latex_()
    assert moving.verify().unconfirmed
    assert [result.id for result in book.verify("mine")] == ["mine.strong", "mine.moving", "mine.sizes"]


@pytest.mark.parametrize("entry_id", ["mine.strong", "mine.sizes"])
def test_values_without_names_are_refused(write, entry_id):
    with pytest.raises(deriv.DerivError, match="by name"):
        deriv.load(write(MINE))[entry_id](140, 1450)
