from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import deriv
from deriv.errors import DerivError
from deriv.notation.latex.lines import display_latex
from deriv.notation.latex.printer import Printer, to_latex
from deriv.notation.latex.reader import read_latex
from deriv.notation.parser import parse
from deriv.notation.symbolic import to_sympy

LINES = Path(__file__).with_name("latex_readings.txt").read_text(encoding="utf-8").splitlines()
CASES = [line.split("  ==>  ") for line in LINES]


@pytest.mark.parametrize(("latex", "plain"), [case for case in CASES if case[1] != "refused"])
def test_latex_reads_as_its_plain_text(latex, plain):
    assert to_sympy(read_latex(latex, lenient=True).node) == to_sympy(parse(plain))


@pytest.mark.parametrize("latex", [latex for latex, plain in CASES if plain == "refused"])
def test_what_is_ambiguous_or_broken_is_refused_at_its_place(latex):
    with pytest.raises(DerivError, match=r"\n +\^$"):
        read_latex(latex, lenient=True)


@pytest.mark.parametrize(
    "latex", [r"\log x", "9{,}550 P", r"\ln(x)^2", "{a+b}c", r"\sin kx", r"\ln D/d", r"\frac{a}{b}^2"]
)
def test_a_usual_reading_is_taken_only_if_the_user_is_told(latex):
    assert "was read as" in read_latex(latex, lenient=True).notes[0]
    with pytest.raises(DerivError, match="ambiguous"):
        read_latex(latex)


@pytest.mark.parametrize("latex", [r"5\,\text{mm}", r"10^{3}\,\text{N}"])
def test_a_quantity_is_refused_where_no_note_would_be_shown(latex):
    with pytest.raises(DerivError, match="is a unit"):
        read_latex(latex)


def test_dots_and_fractions_of_differentials_are_derivatives():
    node = read_latex(r"J\ddot\varphi_1 + c\dot{x} + \frac{d\omega}{dt}").node
    assert str(node) == "J*diff(varphi_1, t, 2) + c*diff(x, t) + diff(omega, t)"


def test_known_symbols_are_read_by_their_own_latex():
    names = {"e": "", "d": "", "flow": r"\dot m", "i": "i^{H}_{12}", "phi": "", "v": "v_{b}"}
    node = read_latex(r"e^2 \dot{m} i^H_{12} \varphi v_b \frac{d x}{d y}", names).node
    assert to_sympy(node) == to_sympy(parse("e**2*flow*i*phi*v*x/y"))
    with pytest.raises(DerivError, match="written alike"):
        read_latex("v_b", {"v": "v_b", "v_b": ""})


def test_a_well_known_name_gives_way_to_its_declared_letters():
    assert str(read_latex(r"\Delta KE + Pr", dict.fromkeys(["Delta_K", "E", "P", "r"], "")).node) == "Delta_K*E + P*r"


@pytest.mark.parametrize("latex", ["(" * 500 + "x" + ")" * 500, "{" * 500 + "x+1" + "}" * 500])
def test_input_past_the_limits_is_refused(latex):
    with pytest.raises(DerivError, match="deep"):
        read_latex(latex)


def test_threads_read_alike():
    texts = ["-".join(["a b"] * n) + r"\cdot c" for n in range(1, 17)]
    with ThreadPoolExecutor(4) as pool:
        assert [found.node for found in pool.map(read_latex, texts)] == [
            parse("-".join(["a*b"] * n) + "*c") for n in range(1, 17)
        ]


NAMES = ["x", "d", "D", "e", "I", "d1", "alpha_w", "K_Hbeta", "phi", "HB", "Delta_T", "F_t_prime", "tau_allow", "omega"]
UNARY = ["-({})", "sin({})", "cos({})**2", "log({})", "lg({})", "exp({})", "sqrt({})", "Abs({})", "atan({})", "({})°"]
BINARY = ["({})+({})", "({})-({})", "({})*({})", "({})/({})", "({})**({})", "Max({}, {})", "{}*{}", "{}/{}"]


def grow(inner):
    return st.builds(str.format, st.sampled_from(UNARY), inner) | st.builds(
        str.format, st.sampled_from(BINARY), inner, inner
    )


@pytest.mark.slow
@settings(max_examples=300)
@given(st.recursive(st.sampled_from([*NAMES, "2", "0.5", "125", "3e-4", "pi"]), grow, max_leaves=7), st.booleans())
def test_a_printed_expression_reads_back_as_itself(text, is_broken):
    node = parse(f"y = {text}")
    try:
        expected = to_sympy(node).rhs
    except DerivError:
        assume(False)
    latex = display_latex(Printer.of([node], {}), [node], 9) if is_broken else to_latex(node)
    found = to_sympy(read_latex(latex, dict.fromkeys(node.names(), "")).node).rhs
    assert found == expected or sp.expand(found) == sp.expand(expected)


FILE = r"""
[symbols]
d = { unit = "mm" }
n = { unit = "rpm" }
v = { unit = "m/s", latex = 'v_b' }
[formula.speed]
units = "stated"
"""


def test_a_formula_file_may_hold_latex(write):
    speed = deriv.load(write(FILE + r"latex = 'v_b = \frac{n \pi d}{60\,000{,}0}'"))["mine.speed"]
    assert speed(d=140, n=1450).magnitude == pytest.approx(10.629, abs=1e-3)
    assert r"v_b = \frac{n \pi d}{60000.0}" in speed.latex()


def test_a_formula_has_one_form(write):
    with pytest.raises(DerivError, match="not both"):
        deriv.load(write(FILE + "latex = 'v = d n'\nequation = 'v = d*n'"))["mine.speed"]
