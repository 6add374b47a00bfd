import json
import subprocess
import sys

import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.notation.parser import parse
from deriv.verify.audit import run as auditing
from deriv.verify.audit.equivalence import Allowance, Judge
from deriv.verify.audit.mutations import KINDS, Mutant, mutants
from deriv.verify.result import Result
from deriv.verify.run.workers import Unfinished

SYMBOLS = """
[symbols]
x = { range = [0.1, 1] }
y = {}
z = { range = [1, 2] }
k = {}
w = { depends = ["x"] }
"""
CHECKED = """
[formula.law]
kind = "definition"
equation = "y/2 = x"
[[check]]
formula = "f"
method = "derive"
from = ["law"]
"""


@pytest.fixture
def formula(write):
    return lambda keys: Catalogue([write(f"{SYMBOLS}[formula.f]\n{keys}\n")]).formula("mine.f")


def test_every_kind_is_among_the_first_and_the_order_is_seeded(formula):
    item = formula('equation = "y = 3*sin(x) - z**2"')
    assert [mutant.kind for mutant in mutants(item)[:5]] == list(KINDS)
    assert mutants(item) == mutants(item)
    expected = {"y = 3*sin(x) + z**2", "y = 4*sin(x) - z**2", "y = 3*sin(x) - z**3", "y = 3*cos(x) - z**2"}
    assert expected <= {str(mutant.node) for mutant in mutants(item)}


@pytest.mark.parametrize(
    ("keys", "mutant", "is_wrong"),
    [
        ('equation = "y = cos(x - z)"', "y = cos(z - x)", False),
        ('equation = "y = cos(x - z)"', "y = cos(x + z)", True),
        ('equation = "y = Max(x, z)"', "y = Max(x**2, z)", False),  # x <= 1 <= z
        ('equation = "y = x*k"\nwhere = "k = z"', "y = x*z", False),
        ('equation = "z*sin(y) - x*z = 0"', "z**2*sin(y) - x*z**2 = 0", False),
        ('equation = "z*sin(y) - x*z = 0"', "z*tan(y) - x*z = 0", True),
        ('equation = "y = -diff(w, x)"', "y = -2*diff(w, x)", True),
        ('equation = "y = Integral(w*z, (x, 0, 1))"', "y = z*Integral(w, (x, 0, 1))", False),
        ('equation = "y = Sum(w*z, (x, 1, 3))"', "y = Sum(w*z**2, (x, 1, 3))", True),
        ('equation = "y <= z"', "y <= 2*z", False),  # weaker, so still true
        ('equation = "y <= z"', "y >= z", True),
    ],
)
def test_only_wrong_mutants_count(formula, keys, mutant, is_wrong):
    assert Judge(formula(keys)).is_wrong(Mutant("sign", 0, parse(mutant))) == is_wrong


@pytest.mark.parametrize(("factor", "is_wrong"), [("1.04", False), ("1.07", True)])
def test_a_mutant_within_tolerance_is_discarded(formula, factor, is_wrong):
    judge = Judge(formula('equation = "y = x"'), Allowance(0.05, 0.01, None, (), False))
    assert judge.is_wrong(Mutant("constant", 0, parse(f"y = {factor}*x"))) == is_wrong


def run(path):
    command = [sys.executable, "-m", "deriv", "audit", path, "--json", "--per-formula", "0"]
    done = subprocess.run(command, capture_output=True, check=False)
    return done.returncode, json.loads(done.stdout)


@pytest.mark.slow
def test_a_sound_check_catches_every_mutant(write):
    path = write(f'{SYMBOLS}[formula.f]\nkind = "derived"\nequation = "y = 2*x"\n{CHECKED}')
    code, found = run(path)
    assert (code, found["survivors"]) == (0, [])
    assert found["mutants"] == found["caught"] == found["caught_by"]["refuted"] == 4  # -2*x, 2*2*x, 3*x, 2*x**2
    assert run(path) == (code, found)  # from the cache


@pytest.mark.slow
def test_a_part_that_no_premise_pins_survives(write):
    system = 'equation = ["y = 2*x*k/k", "k = 3*z"]'
    code, found = run(write(f'{SYMBOLS}[formula.f]\nkind = "derived"\n{system}\n{CHECKED}defines = ["k"]\n'))
    assert code == 1
    assert "k = 4*z" in [item["mutant"] for item in found["survivors"]]
    assert {item["written"] for item in found["survivors"]} == {"k = 3*z"}


def test_a_check_that_runs_out_of_budget_catches_nothing():
    class Slow:
        def call(self, function, *_):
            if function is auditing._choose:
                return [(Mutant("sign", 0, parse("y = -x")), {}, True)]
            raise Unfinished("the budget ran out")

    found = auditing._summary({"mine.f": auditing._examine(6, Slow(), Result("mine.f", "derived", "proved"))})
    assert (found["mutants"], found["caught"], found["survivors"][0]["reason"]) == (1, 0, "the budget ran out")
