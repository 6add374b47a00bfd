"""A fault in the prover costs an `undecided`, and never a false `proved` or `refuted`."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp
from derivations import KINDS, derivation, verdicts
from own_files import checked, claim_file

import deriv.verify.referee
from deriv.algebra import calculus
from deriv.api.comparison import Request, decide, read_claim, read_where
from deriv.errors import DerivError
from deriv.identities.hunt import Hunt
from deriv.identities.search import IdentitySearch
from deriv.verify.argument import coverage, dependence, problem, proof, solutions

SIGNED = {"range": [-100, 100]}
ENERGY = {"given": ["M = F*x", "W = Integral(M**2/(2*a), (x, 0, s)) + F**2/(2*k)", "y = diff(W, F)"]}


@pytest.fixture
def check(write):
    return lambda equation, **options: checked(write(claim_file(equation, **options)))


@pytest.fixture
def blind(monkeypatch):
    """The prover's own numeric checks see nothing wrong, so only the referee is left."""
    monkeypatch.setattr(solutions, "balances", lambda *_: True)
    monkeypatch.setattr(coverage, "require_true_roots", lambda *_: None)
    monkeypatch.setattr(Hunt, "try_points", lambda *_: False)


def is_stopped_by_the_referee(outcome):
    return outcome.verdict == "undecided" and "the referee does not agree" in outcome.message


def test_it_imports_nothing_of_the_prover():
    for path in Path(deriv.verify.referee.__file__).parent.glob("*.py"):
        imports = [
            n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Import | ast.ImportFrom)
        ]
        names = [getattr(node, "module", None) or alias.name for node in imports for alias in node.names]
        own = [name for name in names if name.startswith("deriv")]
        assert all(name.startswith(("deriv.notation.", "deriv.verify.referee")) for name in own), path.name


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4 * len(KINDS)))
def test_a_generated_derivation_is_proved_and_its_twin_is_not(seed, tmp_path):
    right, wrong = verdicts(seed, tmp_path / "mine.toml")
    assert right == "proved"
    assert wrong in ("refuted", "warned", "undecided")


@pytest.mark.parametrize("seed", [seed for seed in range(3 * len(KINDS)) if KINDS[seed % 5].__name__ != "inequality"])
def test_an_identity_search_that_always_says_yes_proves_nothing_false(seed, check, blind, monkeypatch):
    monkeypatch.setattr(IdentitySearch, "run", lambda *_: True)
    made = derivation(seed)
    try:
        assert check(made.wrong, **made.options).verdict not in ("proved", "tested")
    except DerivError as error:
        assert "restates" in str(error) or "contradict" in str(error)


def test_an_inequality_prover_that_always_says_yes_proves_nothing_false(check, monkeypatch):
    monkeypatch.setattr(proof, "follows", lambda *_: True)
    assert is_stopped_by_the_referee(check("d >= sqrt(1.01*F/s)", given=["w <= s", "w = F/d**2"]))
    assert check("d >= sqrt(0.99*F/s)", given=["w <= s", "w = F/d**2"]).warnings


def test_a_derivative_that_drops_a_term(check, monkeypatch):
    whole = sp.Add._eval_derivative
    monkeypatch.setattr(sp.Add, "_eval_derivative", lambda terms, x: whole(terms, x) - terms.args[-1].diff(x))
    sp.core.cache.clear_cache()
    try:
        given = {"given": ["y = diff(a*x**2 + b*x**3, x)"]}
        found = [check(f"y = {value}", **given) for value in ("2*a*x", "3*b*x**2", "2*a*x + 3*b*x**2")]
    finally:
        monkeypatch.undo()
        sp.core.cache.clear_cache()
    assert [outcome.verdict for outcome in found] == ["undecided"] * 3
    assert any(map(is_stopped_by_the_referee, found))


@pytest.mark.slow
def test_a_symbol_that_is_wrongly_held_constant(check, monkeypatch):
    assert check("y = F*s**3/(3*a) + F/k", **ENERGY).verdict == "proved"
    assert "nothing fixes a, s" in check("y = F/k", **ENERGY).message
    monkeypatch.setattr(dependence, "_given_in", lambda variable, *_: {variable, *["M"] * (variable == "x")})
    assert check("y = F/k", **ENERGY).verdict == "undecided"
    assert check("y = F*s**3/(3*a) + F/k", **ENERGY).verdict != "refuted"


def test_an_integral_that_is_wrong(check, monkeypatch):
    right = calculus._integral
    monkeypatch.setattr(calculus, "_integral", lambda *args: 2 * right(*args))
    for value in ("k*s**2", "k*s**2/2"):
        assert is_stopped_by_the_referee(check(f"W = {value}", given=["W = Integral(F, (x, 0, s))", "F = k*x"]))
    request = Request(("Integral(k*x, (x, 0, s))", "k*s**2"), read_where(None))
    assert decide(read_claim(request)).verdict == "undecided"


def test_a_root_that_is_wrong(check, blind, monkeypatch):
    right = problem.eliminate

    def with_the_other_sign(*args):
        def flipped(move):
            return replace(move, value=move.value.replace(lambda p: p.is_Pow and p.exp == sp.S.Half, lambda p: -p))

        return [replace(branch, moves=tuple(map(flipped, branch.moves))) for branch in right(*args)]

    monkeypatch.setattr(problem, "eliminate", with_the_other_sign)
    outcome = check("y = a - sqrt(b)", given=["y = a + w", "w**2 = b"], symbols={"y": SIGNED})
    assert outcome.verdict == "undecided"


@pytest.mark.parametrize("kept", [0, 1])
def test_a_root_that_is_dropped(check, monkeypatch, kept):
    right = problem.eliminate
    monkeypatch.setattr(problem, "eliminate", lambda *args: [right(*args)[-kept]])
    options = {"given": ["y = a + w", "w**2 = b"], "symbols": {"y": SIGNED, "w": SIGNED}}
    assert all(is_stopped_by_the_referee(check(f"y = a {sign} sqrt(b)", **options)) for sign in "+-")


def test_where_it_cannot_apply_the_result_says_so(check):
    symbols = {"x": {"depends": "i"}, "y": {"depends": "i"}, "i": {}}
    outcome = check("W = a*Sum(x, (i, 1, n))", given=["W = Sum(y, (i, 1, n))", "y = a*x"], symbols=symbols)
    assert (outcome.verdict, outcome.refereed) == ("proved", True)  # an arbitrary function is given a concrete form
    outcome = check("W = 2*a", given=["W = Sum(a/2**k, (k, 0, oo))"], symbols={"k": {"integer": True}})
    assert outcome.refereed is False
    assert "could not judge" in outcome.assumptions[-1]
