import json
import math
import subprocess
import sys

import pytest

import deriv
from deriv.errors import DerivError

PARTS = """
[symbols]
F = { about = "force", unit = "N" }
d = { about = "diameter", unit = "mm" }
s = { about = "stress", unit = "MPa" }
s_allow = { about = "allowed stress", unit = "MPa" }
K = { about = "notch factor", default = 1 }
F_i = { about = "one load", unit = "N", depends = "i" }
n = { about = "number of loads", integer = true }

[formula.stress]
equation = "s = 4*K*F/(pi*d**2)"
units = "any"
where = "K >= 1"

[formula.strength]
equation = "s <= s_allow"

[formula.total]
equation = "F = Sum(F_i, (i, 1, n))"

[formula.chain]
equation = ["s = F/d**2", "s_allow = 2*s"]

[procedure.chained]
inputs.F = {}
inputs.d = {}
steps = [{ use = "chain", find = "s" }, { use = "chain", find = "s_allow" }]

[table.bars]
columns.d = { unit = "mm", match = "up" }
rows = ["<=6", 8, 10, 12, 16, 20]

[table.steels]
columns.steel = { match = "exact" }
columns.s_allow = { unit = "MPa" }
rows = [["mild", 100], ["alloy", 300]]

[procedure.direct]
inputs.F = {}
inputs.steel = { choices = ["mild", "alloy"], default = "mild" }
steps = [
  { use = "steels" },
  { use = "stress", find = "d", as = "d_min", let = { s = "s_allow" } },
  { round = "d_min", to = "up", series = "bars", as = "d" },
  { use = "stress" },
  { check = "strength", advice = "Take a thicker bar." },
]

[procedure.search]
inputs.F = {}
inputs.s_allow = { why = "the source reads it from a chart that is lost" }
steps = [{ try = "d", series = "bars" }, { use = "stress" }, { check = "strength" }]

[procedure.branches]
inputs.F = {}
inputs.duty = { choices = ["calm", "rough"] }
steps = [
  { set = "k", value = 2, when = { duty = "rough" } },
  { set = "k", value = 1 },
  { set = "F_design", value = "k*F" },
  { round = "F_design", to = "up", multiple = "0.5 kN", as = "F_rated" },
]

[procedure.loads]
inputs.G = { unit = "kN", list = true }
steps = [{ set = "H", value = "2*G" }, { use = "total", let = { F_i = "H" } }, { set = "top", value = "Max(H)" }]
"""


@pytest.fixture
def book(write):
    return deriv.load(write(PARTS))


@pytest.fixture
def command(write):
    def run(*words):
        line = [sys.executable, "-m", "deriv", *words, "--with", write(PARTS)]
        return subprocess.run(line, capture_output=True, text=True)

    return run


@pytest.mark.slow
def test_it_solves_rounds_and_checks(book):
    result = book["mine.direct"](F="10 kN")
    assert result["d_min"].m == pytest.approx(math.sqrt(400 / math.pi))
    assert (result["d"].m, result["steel"], result.passed) == (12, "mild", True)
    assert result["s"].m == pytest.approx(10_000 / (36 * math.pi))


def test_a_fixed_choice_replaces_its_step_and_can_fail(book):
    with pytest.warns(UserWarning, match="below the 12 mm"):
        result = book["mine.direct"](F="10 kN", d="1 cm")
    assert (result["d"].m, result.passed) == (10, False)
    assert "Take a thicker bar." in str(result)


@pytest.mark.slow
def test_a_value_off_a_table_is_an_error_unless_the_choice_is_fixed(book):
    with pytest.raises(DerivError, match=r"step 3.*give d yourself"):
        book["mine.direct"](F="100 kN")
    assert book["mine.direct"](F="100 kN", d=40).passed


@pytest.mark.slow
def test_a_broken_condition_of_a_formula_fails_the_design(book):
    assert not book["mine.direct"](F="10 kN", K=0.5).passed


@pytest.mark.slow
def test_try_takes_the_first_candidate_that_passes_or_the_nearest(book):
    assert book["mine.search"](F=10_000, s_allow=100)["d"].m == 12
    result = book["mine.search"](F=100_000, s_allow=100)
    assert (result["d"].m, result.passed) == (20, False)


def test_a_fixed_value_carries_through_a_system(book):
    assert book["mine.chained"](F=100, d=2)["s_allow"].m == 50
    assert book["mine.chained"](F=100, d=2, s=30)["s_allow"].m == 60


def test_missing_inputs_are_named_with_the_reason(book):
    with pytest.raises(DerivError, match=r"(?s)F: force \[N\].*s_allow.*chart that is lost"):
        book["mine.search"]()


@pytest.mark.parametrize(("duty", "rated"), [("calm", 1500), ("ROUGH", 2500)])
def test_the_first_step_that_applies_gives_the_value(book, duty, rated):
    assert book["mine.branches"](F=1100, duty=duty)["F_rated"].to("N").m == rated


@pytest.mark.slow
def test_lists_run_case_by_case_until_they_are_summed(book):
    assert book["mine.loads"](G="1; 2; 0,5")["F"].m == 7000
    assert book["mine.loads"](G="1; 2; 0,5")["top"].to("N").m == 4000
    assert book["mine.loads"](G=3)["F"].m == 6000


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"F": "3 kg"}, "F"),
        ({"F": 1, "steel": "mlid"}, "mild"),
        ({"F": 1, "D": 3}, "no symbol D"),
        ({"F": "1;2"}, "list"),
    ],
)
def test_bad_values_are_refused(book, values, words):
    with pytest.raises(DerivError, match=words):
        book["mine.direct"](**values)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ('{ use = "stress" }', "nothing gives d"),
        ('{ use = "strss" }', "mine.stress"),
        ('{ use = "stress", let = { d = "F" } }', "cannot be converted"),
        ('{ use = "stress", let = { d = 5 } }, { use = "stress", let = { d = 6 } }', "already has a value"),
        ('{ check = "F >= 3*pi" }', "units"),
        ('{ use = "stress", round = "F" }', "exactly one"),
        ('{ try = "d", series = "bars" }, { use = "stress" }', "check"),
    ],
)
def test_a_badly_written_procedure_names_its_file_and_cause(write, steps, words):
    path = write(f"{PARTS}\n[procedure.bad]\ninputs.F = {{}}\nsteps = [{steps}]")
    with pytest.raises(DerivError, match=rf"mine\.toml: mine\.bad.*{words}"):
        deriv.load(path)["mine.bad"].verify()


@pytest.mark.slow
def test_results_must_be_values_of_the_procedure(write):
    path = write(PARTS.replace("[procedure.direct]", '[procedure.direct]\nresults = ["d_mn"]'))
    with pytest.raises(DerivError, match=r"`results` names d_mn.*d_min"):
        deriv.load(path)["mine.direct"].verify()


@pytest.mark.slow
@pytest.mark.parametrize(("printed", "verdict"), [("88.4", "tested"), ("88.5", "refuted")])
def test_a_worked_example_tests_a_procedure(write, printed, verdict):
    check = f'[[check]]\nformula = "direct"\nmethod = "design"\ninputs = {{ F = 1e4 }}\nprinted = {{ s = "{printed}" }}'
    assert deriv.load(write(PARTS + check))["mine.direct"].verify().verdict == verdict


@pytest.mark.slow
def test_a_procedure_on_a_refuted_formula_is_undecided_and_warns(write):
    procedure = deriv.load(write(PARTS + '[[check]]\nformula = "stress"\nmethod = "derive"\ngiven = "s*d**2 = K*F"'))
    assert procedure["mine.direct"].verify().verdict == "undecided"
    with pytest.warns(UserWarning, match="rests on mine.stress, which is refuted"):
        procedure["mine.direct"](F=1000)


@pytest.mark.slow
def test_the_command_gives_json_and_exit_codes(command):
    done = command("design", "mine.direct", "F=10 kN", "--json")
    data = json.loads(done.stdout)
    assert (done.returncode, data["passed"], data["values"]["d"]) == (0, True, {"value": 12, "unit": "mm"})
    assert data["criteria"][0]["margin"] == pytest.approx(1 - 100 / (36 * math.pi))
    assert command("design", "mine.direct", "F=10 kN", "d=8").returncode == 1
    assert command("design", "mine.direct").returncode == 2


@pytest.mark.slow
def test_show_lists_inputs_and_defaults(command):
    lines = [line.split() for line in command("show", "mine.direct").stdout.splitlines()]
    assert ["F", "force", "N", "required"] in lines
    assert any(words[:1] == ["steel"] and words[-1] == "mild" for words in lines)


PLATE = """
[symbols]
h = { about = "height", unit = "mm", range = [1, 50] }
A = { about = "area", unit = "mm**2" }
w = { about = "width of the plate", unit = "m" }

[formula.square]
equation = "A = h**2"

[procedure.plate]
inputs.w = {}
steps = [{ use = "square", let = { h = "w" } }]
"""


def test_an_input_fed_through_let_keeps_its_own_meaning(write):
    with pytest.raises(DerivError, match=r"w: width of the plate \[mm\]"):
        deriv.load(write(PLATE))["mine.plate"]()


def test_a_negative_input_is_refused_where_its_range_has_none(write):
    with pytest.raises(DerivError, match="w = -5 mm: it cannot be negative"):
        deriv.load(write(PLATE))["mine.plate"](w=-5)


def test_the_symbols_of_a_procedure_are_its_inputs(book):
    symbols = book["mine.direct"].symbols
    assert (list(symbols), symbols["F"].unit.text) == (["F", "steel", "K"], "N")
