import math

import pint
import pytest
import sympy as sp
from pytest import approx

from deriv.calc.evaluate import evaluate
from deriv.calc.report import NoSolution
from deriv.errors import DerivError
from deriv.kernels.formula_kernel import formula_kernel
from deriv.kernels.solving import closed_form
from deriv.notation.symbolic import symbol

REAL = "range = [-inf, inf]"
SPEED = {"v": 'unit = "m/s"', "d1": 'unit = "mm", range = [63, 500]', "n": 'unit = "rpm"'}
STRESS = {"F": 'unit = "kN"', "A": 'unit = "mm**2"', "s": 'unit = "MPa"', "s_max": 'unit = "MPa"'}


@pytest.fixture(params=[("v = pi*d1*n/60000", "stated"), ("v = pi*d1*n", "any")])
def speed(request, formula):
    return formula(request.param[0], f'units = "{request.param[1]}"', **SPEED)


def test_any_symbol_in_any_unit(speed):
    assert evaluate(speed, {"d_1": "14 cm", "n": "151.8436 rad/s"}).value == approx(10.62905, rel=1e-6)
    answer = evaluate(speed, {"d1": 100, "v": "5 m/s"}, unit="rad/s")
    assert (answer.symbol, answer.value, answer.warnings) == ("n", approx(100), ())


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({"d1": "3 kg", "n": 1}, {}, "mine.f: d1: kg cannot be converted to mm"),
        ({"D1": 1, "n": 1}, {}, "Did you mean d1"),
        ({"d1": 1, "d_1": 1}, {}, "given twice"),
        ({"d1": 100}, {}, "missing"),
        ({"d1": 100, "n": 1}, {"target": "n"}, "both given and asked for"),
        ({"d1": 100, "n": 1}, {"unit": "kg"}, "cannot be converted"),
        ({"d1": [1, 2], "n": 1}, {}, "not a list"),
        ({"d1": "1e300", "n": "1e300"}, {}, "too large"),
        ({"n": 0, "v": 0}, {}, "do not determine"),
        ({"n": 0, "v": 1}, {}, "no real value of d1"),
    ],
)
def test_refusals(speed, values, options, message):
    with pytest.raises(DerivError, match=message):
        evaluate(speed, values, **options)


def test_all_symbols_given(speed):
    assert evaluate(speed, {"d1": 140, "n": 1450, "v": 10.63}).holds
    wrong = evaluate(speed, {"d1": 140, "n": 1450, "v": 11})
    assert wrong.holds is False and "3.37%" in wrong.notes[0]


def test_warnings_and_notes(formula):
    extra = 'where = "x <= z"\nreading = "restored"'
    rule = formula("y = k*x*z", extra, x="range = [1, 2]", z="integer = true", k="default = 2")
    answer = evaluate(rule, {"x": 3, "z": 1.5})
    assert answer.value == 9
    for words in ("x = 3 is outside", "whole number", "x <= z", "k = 2 by default", "restored"):
        assert words in " ".join(answer.warnings + answer.notes)
    assert evaluate(rule, {"x": 1, "z": 2, "y": 10}).symbol == "k"


@pytest.mark.parametrize(
    ("equation", "keys", "y", "roots"),
    [
        ("y = x**2", "", 4, [2]),
        ("y = x**2", "range = [-5, -1]", 4, [-2]),
        ("y = x**2", REAL, 4, [2, -2]),
        ("y = x**2", REAL, 0, [0]),
        ("y = x**3", "", 1e-60, [1e-20]),
        ("y = (x - 1.2345)**2", "", 0, [1.2345]),
        ("y = (x - 1.2345)**2", "", 1e-12, [1.234499, 1.234501]),
        ("y = (x - 1)*(x - 2)*(x - 3)", "", 0, [1, 2, 3]),
        ("y = sqrt(x - 1.2345)", "", 0, [1.2345]),
        ("y = sqrt(x - 1.2345)", "", 1e-4, [1.23450001]),
        ("y = 1/(x - 1.2345)", "", 1e4, [1.2346]),
        ("y = tan(x)", "range = [0, 3]", -1, [3 * math.pi / 4]),
        ("y = tan(x)", "range = [0, 3]", 1e4, [math.atan(1e4)]),
        ("y = inv(x)", 'unit = "deg", range = [0, 90]', math.tan(math.pi / 9) - math.pi / 9, [20]),
        ("y = sin(x)", 'unit = "deg", range = [0, 180]', 0.5, [30, 150]),
        ("y = sin(x)", 'unit = "deg", range = [0, 180]', 1, [90]),
        ("y = x*exp(x)", "", 1, [0.5671432904097838]),
        ("y = 3 + x", "values = [1, -1]", 2, [-1]),
        ("y = Piecewise((x, x < 1), (2*x, True))", "", 3, [1.5]),
        ("y = Integral(z**2, (z, 0, x))", "range = [0, 10]", 9, [3]),
    ],
)
def test_roots(formula, equation, keys, y, roots):
    answer = evaluate(formula(equation, x=keys, y=REAL), {"y": y})
    assert [answer.value, *answer.alternatives] == approx(roots, rel=1e-10, abs=1e-40)
    assert len(answer.warnings) == (len(roots) > 1)


@pytest.mark.parametrize(
    ("equation", "values"),
    [
        ("y = sqrt(x - 2)", {"x": 1}),
        ("y = 1/(x - 0.3)", {"x": 0.3}),
        ("y = tan(x)", {"x": "pi/2"}),
        ("y = asin(x)", {"x": 2}),
        ("y = log(x)", {"x": 0}),
        ("y = exp(exp(exp(x)))", {"x": 9}),
        ("y = 1/(x - 1.234)", {"y": 0}),
        ("y = 1 - exp(-x)", {"y": 1}),
        ("y = sqrt(x)", {"y": -1}),
        ("y = floor(x)", {"y": 2}),
        ("y = Piecewise((x, x < 1), (2*x, True))", {"y": 1.5}),
        ("y = Piecewise((x, x < 1))", {"x": 2}),
        ("y = Integral(1/z, (z, -1, x))", {"x": 1}),
        ("y = Integral(1/z, (z, 0, x))", {"x": 1}),
        ("y = Integral(1/z, (z, x, oo))", {"x": 1}),
    ],
)
def test_no_answer_is_made_up(formula, equation, values):
    with pytest.raises(NoSolution, match=r"mine\.f"):
        evaluate(formula(equation), values)


def test_where_picks_the_root_and_an_outside_root_warns(formula):
    assert evaluate(formula("y = (x - 3)**2", 'where = "x > 3"'), {"y": 1}).value == approx(4)
    outside = evaluate(formula("y = x**2", x="range = [1, 2]"), {"y": 100})
    assert outside.value == approx(10) and len(outside.warnings) == 1 and "outside" in outside.warnings[0]


@pytest.mark.parametrize(
    ("equation", "x", "y"),
    [
        ("y = floor(x/0.1)", 0.3, 3),
        ("y = Piecewise((1, 3*x <= 0.3), (2, True))", 0.1, 1),
        ("y = Integral(Abs(z - 1), (z, 0, x))", 3, 2.5),
        ("y = Integral(exp(-x*z), (z, 0, oo))", 2, 0.5),
        ("y = Integral(sqrt(x**2 - z**2), (z, 0, x))", 2, math.pi),
        ("y = Integral(z**-2, (z, x, oo))", 4, 0.25),
        ("y = Sum(i**2, (i, 1, x))", 4, 30),
        ("y = Limit(sin(x*z)/z, z, 0)", 4, 4),
    ],
)
def test_values(formula, equation, x, y):
    assert evaluate(formula(equation), {"x": x}).value == approx(y, rel=1e-11)


def test_mismatched_units_and_unlisted_values_are_refused(formula):
    with pytest.raises(DerivError, match="units do not match"):
        evaluate(formula("s = F*A", **STRESS), {"F": 1, "A": 1})
    with pytest.raises(DerivError, match="1 or -1"):
        evaluate(formula("y = 3 + x", x="values = [1, -1]"), {"x": 0})


def test_chains(formula):
    chain = formula(["a = 2*x", "b = a + y", "c = a*z"])
    answer = evaluate(chain, {"x": 1, "y": 5})
    assert (answer.symbol, answer.value, [str(v) for v in answer.others]) == ("b", 7, ["a = 2"])
    assert evaluate(chain, {"b": 7, "y": 5}, "x").value == 1
    with pytest.raises(DerivError, match="do not determine c"):
        evaluate(chain, {"x": 1, "y": 5}, "c")
    with pytest.raises(NoSolution, match="contradict"):
        evaluate(chain, {"x": 1, "a": 3, "y": 5})


@pytest.mark.parametrize(
    ("equations", "values", "x"),
    [
        (["a = x + y", "b = x - y"], {"a": 5, "b": 1}, 3),
        (["a = x*y", "b = x/y"], {"a": 6, "b": 1.5}, 3),
        (["a = x**2 + y**2", "b = x**3 - y**3"], {"a": 13, "b": 19}, 3),
        (["a = x + y", "b = 2*x + 2*y", "c = x - y"], {"a": 5, "b": 10, "c": 1}, 3),
        (["a = (x - 2)**2", "b = (x - 4)**2"], {"a": 1, "b": 1}, 3),
    ],
)
def test_simultaneous(formula, equations, values, x):
    answer = evaluate(formula(equations), values, "x")
    assert (answer.value, answer.warnings) == (approx(x), ())


def test_an_equality_in_where_supplies_a_missing_value(formula):
    tied = formula("y = a*x", 'where = "a = 2*x"')
    assert evaluate(tied, {"x": 3}, "y").value == 18
    assert evaluate(tied, {"y": 18}, "x").value == approx(3)
    assert "a = 2*x" in evaluate(tied, {"x": 3, "a": 1}).warnings[0]


def test_a_criterion_that_turns_at_a_step_gives_no_limit(formula):
    with pytest.raises(DerivError):
        evaluate(formula("floor(x) <= a"), {"a": 2})


def test_a_pole_of_a_criterion_is_no_limit(formula):
    assert str(evaluate(formula("1/(x - 1) >= a"), {"a": 2})) == "x <= 1.5"


def test_dependent_equations_determine_nothing(formula):
    with pytest.raises(DerivError, match="do not determine"):
        evaluate(formula(["a = x + y", "b = 2*x + 2*y"]), {"a": 5, "b": 10}, "x")


@pytest.mark.parametrize("equation", ["F/A <= s_max", ["s = F/A", "s <= s_max"]])
def test_criteria(formula, equation):
    rule = formula(equation, **STRESS)
    met = evaluate(rule, {"F": 8, "A": 100, "s_max": 100})
    assert (met.holds, met.margin, met.value, met.unit.text) == (True, approx(0.2), approx(80), "MPa")
    assert evaluate(rule, {"F": 10, "A": 100, "s_max": 100}).holds
    assert evaluate(rule, {"F": 10.001, "A": 100, "s_max": 100}).holds is False
    assert str(evaluate(rule, {"F": 8, "s_max": 100})) == "A >= 80 mm**2"
    assert str(evaluate(rule, {"A": 100, "s_max": 100}, unit="N")) == "F <= 10000 N"


def test_a_band_has_two_limits(formula):
    answer = evaluate(formula("2*a < x <= 3*a"), {"a": 1})
    assert (str(answer), answer.alternatives) == ("x > 2", (3,))


def test_a_criterion_without_a_bare_symbol_keeps_its_unit(formula):
    assert str(evaluate(formula("F/A <= 2*s", **STRESS), {"F": 8, "A": 100, "s": 1}, unit="MPa")) == "F/A = 80 MPa"


@pytest.mark.parametrize("values", ["1;2;3", "[1, 2, 3]", [1, 2, 3], "0,1; 0,2; 0,3 cm", "[0.1, 0.2, 0.3] cm"])
def test_sums_take_lists(formula, values):
    total = formula("y = Sum(k*x, (i, 1, n))", x='unit = "mm", depends = "i"', y='unit = "mm"', n="integer = true")
    assert evaluate(total, {"x": values, "k": 2}).value == approx(12)
    assert evaluate(total, {"x": values, "y": 18}).value == approx(3)
    with pytest.raises(DerivError, match="4 terms"):
        evaluate(total, {"x": values, "k": 2, "n": 4})


def test_varying_symbols(formula):
    area, varies = "y = Integral(x, (z, 0, a))", 'depends = "z"'
    constant = evaluate(formula(area, x=varies), {"x": 2, "a": 3})
    assert constant.value == approx(6) and "constant" in constant.notes[0]
    assert evaluate(formula(["x = k*z", area], x=varies), {"k": 2, "a": 3}, "y").value == approx(9)
    with pytest.raises(DerivError, match="varies with z"):
        evaluate(formula(area, x=varies), {"y": 2, "a": 3})
    with pytest.raises(DerivError, match="derivative of an unknown function"):
        evaluate(formula("y = diff(x, z)"), {"x": 1})


def test_temperatures(formula):
    warm = formula("b = a + x", a='unit = "degC"', b='unit = "degC"', x='unit = "delta_degC"')
    assert evaluate(warm, {"a": "68 °F", "x": "10 K"}, unit="K").value == approx(303.15)
    assert evaluate(warm, {"a": 20, "x": 10}).quantity().m_as("degF") == approx(86)
    assert evaluate(warm, {"a": 20, "b": 30}).quantity().m_as("K") == approx(10)


@pytest.mark.parametrize("unit", ["rpm", "1/min", "Hz", "rad/s", "об/мин"])
def test_pint_results_keep_turns_and_radians_apart(speed, unit):
    n = evaluate(speed, {"d1": 100, "v": math.pi}, unit=unit).quantity()
    assert isinstance(n, pint.Quantity)
    assert [n.m_as(other) for other in ("rpm", "1/min", "Hz", "rad/s")] == approx([600, 600, 10, 20 * math.pi])
    assert evaluate(speed, {"d1": 100, "n": n}).value == approx(math.pi)


def test_closed_forms(formula):
    x, y, a = map(symbol, "xya")
    assert closed_form(formula("y = x**2"), "x") == sp.sqrt(y)
    assert closed_form(formula("y = x**2", x="range = [-9, 0]"), "x") == -sp.sqrt(y)
    assert sp.expand(closed_form(formula("y = exp(a*x)"), "x") - sp.log(y) / a) == 0
    assert closed_form(formula(["a = 2*x", "y = a + 1"]), "y") == 2 * x + 1
    for ambiguous in (formula("y = x**2", x=REAL), formula("y = sin(x)", x="range = [0, 3]"), formula("y = inv(x)")):
        with pytest.raises(DerivError, match="closed form"):
            closed_form(ambiguous, "x")


def test_formula_kernels_work_in_the_symbols_units(speed, formula):
    assert formula_kernel(speed)(d_1=[140, 280], n=1450) == approx([10.62905, 21.2581], rel=1e-6)
    assert formula_kernel(speed, "n")(math.pi, 100) == approx(600)
    assert formula_kernel(formula("y = k*sin(x)", k="default = 4", x='unit = "deg"'))(30) == approx(2)
    assert list(formula_kernel(formula("F/A <= s", **STRESS))(F=[8, 12], A=100, s=100)) == [True, False]


def test_a_result_is_given_though_other_symbols_stay_open(formula):
    two_ways = formula(["y = a*b/c", "y = x/c"], 'units = "any"\nwhere = "x = a*b"')
    answer = evaluate(two_ways, {"x": 12, "c": 4})
    assert (answer.symbol, answer.value, answer.warnings) == ("y", 3, ())
    assert "the inputs do not determine a, b" in answer.notes
