"""Honest mistakes in a check must not end in `proved` or `bounded`."""

import contextlib
from dataclasses import replace

import pytest
from own_files import standing

import deriv
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.verify.methods import derive

SYMBOLS = """[symbols]
a = { range = [1, 10] }
b = { range = [1, 10] }
w = { range = [1, 4] }
s = { values = [1, -1] }
h = { range = [-inf, inf] }
y = { range = [-inf, inf] }
x = {}
z = { range = [1, 10], integer = true }
k = { range = [1, 10], integer = true }
dx = { differential = true }
dy = { differential = true }
n = { unit = "rpm" }
omega = { unit = "rad/s" }
rate = { unit = "1/s" }
T = { unit = "degC" }
dT = { unit = "delta_degC" }
"""


@pytest.fixture
def result(write):
    def run(equation, check, parent="y = 2*w", where=(), parent_where=(), parent_check=""):
        body = f"""{SYMBOLS}
[formula.p]
kind = "{"derived" if parent_check else "empirical"}"
units = "any"
equation = "{parent}"
where = {list(parent_where)}
[formula.claim]
units = "any"
equation = {equation!r}
where = {list(where)}
[[check]]
formula = "claim"
method = "{"bound" if "tolerance" in check else "derive"}"
"""
        check += f'; [[check]]; formula = "p"; method = "derive"; {parent_check}' if parent_check else ""
        return standing(Catalogue([write(body + check.replace("; ", "\n"))]), "mine.claim").result

    return run


@pytest.mark.parametrize(
    ("equation", "check", "parent", "words"),
    [
        ("y = h*b", 'from = ["p"]; given = ["h = a*x"]', "y = Integral(h, (x, 0, b))", "holds it constant"),
        ("rate = a*n/b", 'from = ["p"]; let = { omega = "n/b" }', "rate = a*omega", "counts turns"),
        ("rate = a*n", 'from = ["p"]; given = ["omega = n"]', "rate = a*omega", "counts turns"),
        ("y = T/T", 'from = ["p"]; let = { dT = "T" }', "y = dT/dT", "a difference"),
    ],
)
def test_a_slip_is_refused(result, equation, check, parent, words):
    with pytest.raises(DerivError, match=words):
        result(equation, check, parent)


@pytest.mark.parametrize(
    ("right", "held_constant", "check"),
    [
        ("y = a*b**2/2", "y = h*b", 'given = ["y = Integral(h, (x, 0, b))", "h = a*x"]'),
        ("y = a*b**2/2", "y = h*b", 'given = ["y = Integral(h, (x, 0, b))", "h = a*x"]; depends = { x = ["h"] }'),
        ("y = a*b**2/2", "y = h*b", 'given = ["y = Integral(h, (x, 0, b))", "h(x) = a*x"]'),
        ("y = a*cos(a*x) + b", "y = b", 'given = ["y = diff(w, x)", "w = sin(h) + b*x", "h = a*x"]'),
    ],
)
def test_a_symbol_given_in_terms_of_a_variable_varies_with_it(result, right, held_constant, check):
    assert result(right, check).verdict == "proved"
    with contextlib.suppress(DerivError):
        assert result(held_constant, check).verdict in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("equation", "check", "options", "where", "verdict"),
    [
        ("y = a - b", 'given = ["h = a - b", "h >= 0", "y = Abs(h)"]', {}, "a >= b", "proved"),
        ("y = 4*a", 'from = ["p"]; given = ["w = 2*a"]', {}, "a <= 2", "proved"),
        (
            "y = 4*a",
            'from = ["p"]; given = ["x = 2*a"]',
            {"parent": "y = 2*x", "parent_where": ["x < 9"]},
            "a < 4",
            "proved",
        ),
        ("x = (a - 5)**2", 'from = ["p"]', {"parent": "sqrt(x) = a - 5"}, "a > 5", "proved"),
        (
            "y = a",
            'given = ["x = a/100", "y = 100*sin(x)"]; symbols.x = { range = [0, 0.02] }; tolerance = "0.01%"',
            {},
            "a <= 2",
            "bounded",
        ),
    ],
)
def test_a_helper_does_not_shrink_the_range_unsaid(result, equation, check, options, where, verdict):
    assert result(equation, check, **options).verdict == "undecided"
    assert result(equation, check, where=[where], **options).verdict == verdict


@pytest.mark.parametrize(("sign", "verdict"), [("-1", "proved"), ("0", "undecided")])
def test_a_parent_takes_only_its_listed_values(result, sign, verdict):
    assert result(f"y = a + {sign}", f'from = ["p"]; let = {{ s = "{sign}" }}', "y = a + s").verdict == verdict


@pytest.mark.parametrize("link", ['let = {{ z = "{}" }}', 'given = ["z = {}"]'])
@pytest.mark.parametrize(("name", "verdict"), [("k", "proved"), ("a", "undecided")])
def test_a_proof_for_whole_numbers_is_cited_only_for_them(result, link, name, verdict):
    parent = {"parent": "y*floor(z) = z", "parent_check": 'given = ["y = 1"]'}
    assert result(f"y = {name}/floor({name})", f'from = ["p"]; {link.format(name)}', **parent).verdict == verdict


@pytest.mark.parametrize(("name", "verdict"), [("z", "proved"), ("a", "undecided")])
def test_a_sum_has_a_whole_number_of_terms(result, name, verdict):
    assert result(f"y = {name}*({name} + 1)/2", f'given = ["y = Sum(k, (k, 1, {name}))"]').verdict == verdict


def test_a_line_that_follows_from_the_others_hides_no_tie(result):
    system, check = ["y = a + b", "h = y + a", "h = 2*a + b"], 'given = ["y = 2*a", "h = 3*b", "x = 2*a", "x = 2*b"]'
    assert "only where a = b" in result(system, check).message
    assert result(system, check, where=["a = b"]).verdict == "proved"


@pytest.mark.parametrize(("place", "value", "verdict"), [("1", 1, "proved"), ("oo", 0, "undecided")])
def test_a_limit_stays_within_an_empirical_parent(result, place, value, verdict):
    assert result(f"y = a + {value}", f'from = ["p"]; limit = {{ w = "{place}" }}', "y = a + 1/w").verdict == verdict


@pytest.mark.parametrize(
    "given",
    ['"dy = dx + dx**2", "h = dy - dx", "y = a + h/dx**2"', '"dy = dx + dx**2", "h = dy/dx", "y = a + (h - 1)/dx"'],
)
def test_a_dropped_term_does_not_come_back_through_a_helper(result, given):
    assert result("y = a", f"given = [{given}]").verdict == "undecided"  # the truth is a + 1


@pytest.mark.parametrize(("height", "verdict"), [(2, "proved"), (3, "undecided")])
def test_a_helper_may_not_leave_a_parents_range_in_a_sliver(result, height, verdict):
    spike = f"{height}/(1 + 10**8*(a - 3.3)**2)"
    assert result(f"y = 4 + 2*{spike}", f'from = ["p"]; given = ["w = 2 + {spike}"]').verdict == verdict


def test_premises_with_no_solution_in_a_sliver_prove_nothing(result):
    found = result("x = (a - 1.001)**2", 'given = ["sqrt(x) = h", "h + 1.001 = a"]')
    assert found.verdict == "undecided" and "no solution" in found.message


def test_equations_that_never_hold_are_not_therefore_one_claim():
    assert deriv.compare("F + k*x = 0", "F + 2*k*x = 0").verdict == "undecided"
    assert deriv.compare("F + k*x = 0", "F + 2*k*x = 0", where=["x=-1..1"]).verdict == "refuted"
    assert deriv.compare("F + k*x = 0", "F/k + x = 0").verdict == "proved"


def test_a_relative_bound_on_a_temperature_names_its_scale(result):
    found = result("T = dT", 'exact = "1.01*dT"; tolerance = "2%"')
    assert found.verdict == "bounded" and "kelvins" in " ".join(found.notes)


@pytest.mark.slow
def test_a_wrong_criterion_with_a_symbolic_power_is_refuted():
    catalogue = Catalogue()
    right = catalogue.get("fatigue.mileage_factor_criterion")
    wrong = replace(right, written=(right.scope.parse("N_sum**2*sigma_p**m <= sigma_R**m*N_0"),))
    assert derive.run(catalogue.checks(right.id)[0], catalogue.with_entry(wrong)).verdict == "refuted"
