import json
import subprocess
import sys

import pytest

import deriv


def run(*arguments):
    return subprocess.run([sys.executable, "-m", "deriv", "compare", *arguments], capture_output=True, text=True)


@pytest.mark.slow
def test_a_refuted_claim_exits_1_with_an_exact_witness():
    done = run("-x", "Abs(x)", "--where", "x=0.1", "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout)["witness"] == {"x": "0.1"}


@pytest.mark.slow
def test_a_bound_exits_0_and_shows_its_readings_and_plot(tmp_path):
    done = run(r"\sin x", "x", "--where", "x=0..10deg", "--tolerance", "1%", "--plot", str(tmp_path / "error.png"))
    assert done.returncode == 0
    assert done.stdout.startswith("bounded")
    assert "sin(x)" in done.stdout
    assert (tmp_path / "error.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_bad_input_exits_2():
    done = run("$a/bc$", "a")
    assert done.returncode == 2
    assert "the first side: this is ambiguous" in done.stderr


@pytest.mark.slow
def test_a_condition_that_both_formulas_have_is_given_once():
    text = run("belt.wrap_angle", "belt.wrap_angle_exact", "--tolerance", "11%").stdout
    assert text.count("d2 >= d1") == 1 and "/1000" not in text


@pytest.mark.slow
def test_a_d_that_may_be_a_differential_is_remarked_on():
    assert "differential" in str(deriv.compare(r"$\frac{dS}{S}$", "d"))
    assert "differential" not in str(deriv.compare(r"$\frac{\pi d S}{S}$", "pi*d"))
