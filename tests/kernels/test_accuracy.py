"""Every back end against 50 digits: a sample of the handbook, or all of it in CI, and the forms that cancel."""

import os
import zlib
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from kernel_faults import faults

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.kernels.accuracy import cases
from deriv.kernels.evaluator import Evaluator
from deriv.kernels.kernel import Caller, kernel
from deriv.kernels.native.loop import INLINE, compiled
from deriv.kernels.plan import make_plan
from deriv.kernels.solving import formula_problem

CANCELLING = [
    "exp(x) - 1", "a*(1 - exp(-a*x))", "1 - cos(x)", "tan(x) - x", "x - sin(x)", "sinh(x) - x", "x - atan(x)",
    "asin(x) - x", "x - tanh(x)", "exp(x) - 1 - x", "x - log(1 + x)", "log(1 + x)", "log(1 - a*x**2/4)", "cosh(x) - 1",
    "1/cos(x) - 1", "1 - cos(x)**2", "1 - cos(x)**3", "1 - sqrt(1 - x**2/4)", "(1 + x)**a - 1", "1 - 1/(1 + x)",
    "a - sqrt(a**2 + x**2)", "sqrt(a**2 + x**2) - sqrt(a**2 + 2*x**2)", "sin(x) - x*cos(x)", "tan(x) - sin(x)",
    "exp(x) - exp(-x)", "cos(x) - cos(3*x)", "acos(1 - x**2)", "2**x - 1", "x*exp(x)/a - (exp(x) - 1)/a",
    "a**x - 1", "1 - erf(6*x)",
    "erf(6*x + 1) - erf(6*x)", "inv(a*x/4) - inv(x/8)", "sqrt(a**2 + (a + x/10**6)**2 - 2*a*(a + x/10**6)*cos(1))",
    "acos(cos(x)*cos(a*x))",
]  # fmt: skip


def prepared(formulas, count):
    problems = [(formula, formula_problem(formula)) for formula in formulas]
    return [(formula.id, problem, cases(formula, problem, count)) for formula, problem in problems]


@cache
def handbook():
    catalogue, kept = Catalogue(), []
    chosen = [i for i in catalogue.select([]) if os.environ.get("CI") or zlib.crc32(i.encode()) % 16 == 0]
    formulas = [entry for entry in map(catalogue.get, chosen) if entry.type == "formula"]
    for formula in formulas:
        try:
            make_plan(formula_problem(formula))
        except DerivError:
            continue
        kept.append(formula)
    assert len(kept) > 0.7 * len(formulas)
    return prepared(kept, 24)


def all_faults(items, backend):
    """One compilation serves them all."""
    loops = compiled([make_plan(problem, inline=INLINE) for _, problem, _ in items]) or [None] * len(items)
    found = {}
    for (name, problem, points), loop in zip(items, loops, strict=True):
        assert (loop.backend if loop else "numpy") == backend
        columns, evaluator = list(np.array([case.inputs for case in points]).T), Evaluator(problem)
        outputs = [np.empty(len(points), kind) for kind in evaluator.types]
        if loop:
            loop(columns, [], outputs, False)
        else:
            evaluator(columns, outputs)
            floats = Caller(problem, evaluator.plan.arguments, [None] * len(columns), [None] * len(outputs), {}).kernel
            found[f"{name} on floats"] = faults(points, [floats(*case.inputs) for case in points])
        found[name] = faults(points, np.transpose(outputs))
    return {name: lines[0] for name, lines in found.items() if lines}


@pytest.mark.slow
def test_the_handbook(backend):
    assert all_faults(handbook(), backend) == {}


def made(write, forms):
    body = "[symbols]\nx = { range = [-0.99, 0.99] }\na = { range = [0.5, 3] }\ny = { range = [-inf, inf] }\n"
    body += "".join(f'[formula.f{k}]\ntitle = "A form"\nequation = "y = {form}"\n' for k, form in enumerate(forms))
    catalogue = Catalogue([write(body)])
    return [catalogue.get(f"mine.f{k}") for k in range(len(forms))]


@pytest.mark.slow
def test_cancelling_forms(backend, write):
    assert all_faults(prepared(made(write, CANCELLING), 40), backend) == {}


def test_the_tester_catches_cancellation_and_allows_for_ill_conditioning(write):
    (_, _, cosine), (_, _, arc), (_, _, step) = prepared(
        made(write, ["1 - cos(x)", "asin(x/0.99 - 10**-9)", "floor(a)"]), 60
    )
    assert faults(cosine, lambda x: 1 - np.cos(x))
    assert not faults(cosine, lambda x: 2 * np.sin(x / 2) ** 2)
    assert len(faults(cosine, lambda x: 2 * np.sin(x / 2) ** 2 * (1 + 3e-12))) == 60
    assert len(faults(cosine, [[np.nan]] * 60)) == 60
    assert [case.inputs for case in arc if not case.well_conditioned and case.inputs[0] > 0.1] == [(0.99,)]
    assert faults(step, np.ceil) and not faults(step, np.floor)


@pytest.mark.parametrize("backend", ["vector-c"], indirect=True)
def test_the_inline_functions_to_their_last_places(backend):
    x, chance = sp.Symbol("x"), np.random.default_rng(0)
    decades = 10 ** chance.uniform(-12, 12, 300)
    angles = np.concatenate([chance.uniform(-7, 7, 300), decades, np.pi / 2 * np.arange(1, 50)])
    within = np.concatenate([chance.uniform(-1, 1, 300), 1 - decades[decades < 1]])
    forms = {
        **dict.fromkeys([sp.sin(x), sp.cos(x), sp.tan(x), sp.atan(x)], angles),
        **dict.fromkeys([sp.asin(x), sp.acos(x), sp.exp(x) - 1, sp.log(1 + x)], within),
        **dict.fromkeys([sp.log(x), sp.cbrt(x)], np.concatenate([decades**25, 1 + within])),
        sp.exp(x): 708 * within,
        x ** sp.Rational(-101, 32): decades,
    }
    for k, (form, values) in enumerate(forms.items()):
        results, exact = kernel(x, list(forms))(values)[k], sp.lambdify(x, form, "mpmath")
        with mpmath.workdps(50):
            errors = [abs(exact(mpmath.mpf(v)) - r) / np.spacing(abs(r)) for v, r in zip(values, results, strict=True)]
        assert all(error <= 4 for error in errors), form
