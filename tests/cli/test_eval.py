import json
import subprocess
import sys

import pytest


def run(*args):
    return subprocess.run([sys.executable, "-m", "deriv", "eval", *map(str, args)], capture_output=True, text=True)


@pytest.mark.slow
def test_a_published_example():
    # Khurmi and Gupta, Theory of Machines, example 11.4
    done = run("belt.euler_tension", "S1=2.5", "kN", "f=0.25", "alpha=160°", "--for", "S2", "--unit", "kN", "--json")
    answer = json.loads(done.stdout)
    assert (answer["symbol"], answer["value"], answer["unit"]) == ("S2", pytest.approx(1.24378, rel=1e-5), "kN")


@pytest.mark.slow
def test_bad_input_exits_2():
    done = run("belt.speed", "d1=140", "n1=1,450")
    assert done.returncode == 2 and "n1: 1,450 is ambiguous" in done.stderr and not done.stdout


def test_a_failed_criterion_exits_1(write):
    path = write('[symbols]\nx = {}\n[formula.small]\nequation = "x <= 2"')
    done = run("mine.small", "x=3", "--with", path)
    assert done.returncode == 1 and "fails by 50%" in done.stdout
