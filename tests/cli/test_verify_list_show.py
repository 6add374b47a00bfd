import json
import os
import subprocess
import sys

import pytest

from deriv import __version__

SPEED = """
[symbols]
d = { about = "pulley diameter ⌀", unit = "mm", range = [63, 500], range_from = "source" }
n = { about = "pulley speed", unit = "rpm", range = [100.5, 6000] }
v = { about = "belt speed", unit = "m/s" }

[formula.speed]
title = "Belt speed"
kind = "derived"
equation = "v = pi*d*n/60000"
units = "stated"
source = "Belt drives, section 1.5"

[formula.limit]
title = "Speed limit"
equation = "v <= 30"
units = "stated"
reading = "restored"

[[check]]
formula = "mine.speed"
method = "derive"
from = ["belt.speed"]
let = { d1 = "d", n1 = "n", V = "v" }
"""
OTHERS = """
[symbols]
q = { unit = "m" }
m = { unit = "kg" }
k = { unit = "N/m" }

[model.spring]
coordinates = ["q"]
kinetic = "m*diff(q, t)**2/2"
potential = "k*q**2/2"
equations = ["m*diff(q, t, 2) + k*q = 0"]

[table.sizes]
columns = { d = { unit = "mm", match = "up" }, b = { unit = "mm" } }
rows = [[10, 3.50], [20, 6]]
"""


@pytest.fixture
def deriv(cli):
    def run(*args):
        done = cli(*args)
        return done.returncode, done.stdout + done.stderr

    return run


@pytest.mark.slow
def test_a_right_formula_is_proved_and_shown(deriv, write):
    code, text = deriv("verify", write(SPEED))
    assert code == 0
    assert "2 entries: 1 proved, 1 stated" in text
    assert "no check confirms it" in text
    code, text = deriv("show", "mine.speed", "--with", write(SPEED))
    assert code == 0
    for part in ("v = pi*d*n/60000", "63 to 500 (source)", "100.5 to 6000 (estimate)", "section 1.5", "belt.speed"):
        assert part in text
    assert "no check confirms it" in deriv("show", "mine.limit", "--with", write(SPEED))[1]
    [shown] = json.loads(deriv("show", "mine.speed", "--with", write(SPEED), "--json")[1])
    assert [shown[key] for key in ("id", "type", "title", "verdict")] == [
        "mine.speed",
        "formula",
        "Belt speed",
        "proved",
    ]


@pytest.mark.slow
def test_a_wrong_formula_exits_1_with_a_witness(deriv, write):
    path = write(SPEED.replace("60000", "6000"))
    code, text = deriv("verify", path)
    assert code == 1
    assert "witness: " in text
    code, text = deriv("verify", path, "--json")
    result = json.loads(text)["results"][0]
    assert (code, result["id"], result["kind"], result["verdict"]) == (1, "mine.speed", "derived", "refuted")
    assert {"d", "n"} <= set(result["witness"])


@pytest.mark.slow
def test_models_and_tables_are_shown(deriv, write):
    code, text = deriv("show", write(OTHERS))
    assert code == 0
    for part in ("k*q**2/2", "Verdict   proved", "First-order form", "3.50", "rounded up"):
        assert part in text
    model, table = json.loads(deriv("show", write(OTHERS), "--json")[1])
    assert (model["kind"], model["coordinates"], table["verdict"]) == ("model", ["q"], "stated")


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["show", "mechanics.torqe"], "Did you mean mechanics.torque"),
        (["verify", "absent.toml"], "absent.toml"),
        (["verify", "mechanics", "--budget", "0"], "budget"),
        (["verify", "mechanics", "--budget", "nan"], "budget"),
    ],
)
def test_bad_input_exits_2(deriv, args, cause):
    code, text = deriv(*args)
    assert code == 2
    assert cause in text


def test_list_and_version(deriv, write):
    listed = json.loads(deriv("list", "limit", write(SPEED), "--json")[1])
    assert listed == [{"id": "mine.limit", "type": "formula", "title": "Speed limit"}]
    assert deriv("--version") == (0, f"deriv {__version__}\n")


@pytest.mark.parametrize("args", [["--help"], ["list", "belt"]])
def test_quick_commands_import_nothing_heavy(args):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "deriv", *args], capture_output=True, text=True)
    assert done.returncode == 0
    assert not {line.split()[-1] for line in done.stderr.splitlines()} & {"sympy", "numpy", "pint", "rich", "jinja2"}


@pytest.mark.parametrize("args", [["list"], ["list", "mechanics.torque"]])
def test_a_closed_pipe_is_no_error_message(args):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "deriv", *args], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
