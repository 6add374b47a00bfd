import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

TRUCK = ("--with", Path(__file__).parents[2] / "examples" / "truck.toml")


def deriv(*words):
    return subprocess.run([sys.executable, "-m", "deriv", *map(str, words)], capture_output=True, text=True)


@pytest.mark.slow
def test_modes_as_json_and_as_a_plot(tmp_path):
    options = "--locked", "M_clutch", "--at", "0.001Hz", "--plot", tmp_path / "a.png", "--json"
    found = json.loads(deriv("modes", "truck.line", *TRUCK, "--locked", "M_road", *options).stdout)
    assert len(found["frequencies_hz"]) == 5
    # With the vehicle held, a steady torque reaches the two half-shafts multiplied by both ratios.
    assert found["response"]["outputs"]["M_half_left"]["amplitudes"] == [pytest.approx(4.1 * 6.32 / 2, rel=1e-5)]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_simulate_writes_csv_and_a_plot(tmp_path):
    files = "-o", tmp_path / "a.csv", "--plot", tmp_path / "a.svg"
    done = deriv("simulate", "truck.line", *TRUCK, "--time", "150ms", "--points", "301", *files, "--json")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (len(rows), rows[-1]["t [s]"]) == (301, "0.15")
    highest = max(float(row["M_half_left [N*m]"]) for row in rows)
    assert json.loads(done.stdout)["peaks"]["M_half_left"]["value"] == pytest.approx(highest, rel=1e-3)
    assert "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.slow
def test_a_missing_value_is_bad_input():
    done = deriv("simulate", "clutch.two_mass_model", "I_e=1")
    assert done.returncode == 2
    assert "missing for I_a" in done.stderr
