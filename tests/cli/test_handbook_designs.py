"""The handbook's belt procedures, as a user runs them. Each worked example is also a `design` check."""

import json
import subprocess
import sys

import pytest

CONVEYOR = ("vbelt.design", "P1=5.71 kW", "n1=1450", "u=3")


def run(*args):
    return subprocess.run([sys.executable, "-m", "deriv", "design", *args], capture_output=True, text=True)


def passing_values(*args):
    done = run(*args, "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    report = json.loads(done.stdout)
    assert report["passed"] and not report["warnings"]
    return {name: item["value"] for name, item in report["values"].items()}


@pytest.mark.slow
def test_a_v_belt_drive_runs_on_defaults_with_its_choices_fixed():
    found = passing_values(*CONVEYOR, "section=B", "d1=140", "d2=400", "L=2500")
    assert found["a"] == pytest.approx(815.5, abs=0.05)
    assert found["V"] == pytest.approx(10.63, abs=0.005)
    assert found["z"] == 3


@pytest.mark.slow
def test_a_design_ends_with_its_main_results():
    summary = run(*CONVEYOR, "section=B", "d1=140", "d2=400", "L=2500").stdout.partition("\nResults\n")[2]
    assert "a = 815.5" in summary and "z = 3 " in summary and "C_alpha" not in summary


@pytest.mark.slow
@pytest.mark.parametrize("choice", ["d1=-140", "L=-2500", "z=-3"])
def test_a_negative_choice_is_refused(choice):
    done = run(*CONVEYOR, "section=B", choice)
    assert done.returncode == 2 and "cannot be negative" in done.stderr


@pytest.mark.slow
def test_a_drive_chosen_from_the_duty_alone_has_strength_and_life():
    found = passing_values(*CONVEYOR, "section=B")
    assert found["d2"] / found["d1"] == pytest.approx(3, rel=0.05)
    drive = [f"{name}={found[name]}" for name in ("section", "d1", "n1", "u", "L", "z", "S0", "F_t")]
    assert passing_values("vbelt.verification", *drive)["L_h"] > 2000


@pytest.mark.slow
def test_the_section_is_asked_for_because_its_chart_is_lost():
    done = run(*CONVEYOR)
    assert done.returncode == 2 and "section" in done.stderr and "lost" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("choice", "advice"), [("z=2", "Use more belts"), ("L=800", "Take a longer belt"), ("a=500", "as a_0")]
)
def test_a_bad_choice_fails_with_advice(choice, advice):
    done = run(*CONVEYOR, "section=B", "d1=140", choice)
    assert done.returncode == 1 and advice in done.stdout


@pytest.mark.slow
def test_timing_belt_example_7_5_fails_because_its_pulleys_overlap():
    example = ("timingbelt.design", "P1=7.5 kW", "n1=2900", "u=4", "K_p=1.7", "m=7")
    done = run(*example, "z_b=130")
    assert done.returncode == 1 and "The pulleys overlap. Take a belt with more teeth" in done.stdout
    assert passing_values(*example, "z_b=140")["a"] > (210 + 840) / 2
