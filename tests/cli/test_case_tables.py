import json
import subprocess
import sys

import openpyxl
import pytest

FILE = """
[symbols]
x = { unit = "mm", range = [-100, 100] }
y = { unit = "mm", range = [-900, 900] }
[formula.half]
kind = "definition"
equation = "y = x/2"
[procedure.size]
inputs.x = {}
inputs.most = { unit = "mm", default = 10 }
steps = [{ use = "half" }, { round = "y", to = "up", as = "b" }, { check = "b <= most", advice = "Lower x." }]
"""
HOSTILE = ["=1+1", "@SUM(A1)", "+A1", "-2+3", "\t=A1"]


@pytest.fixture
def deriv(tmp_path, write):
    path = write(FILE)

    def run(content, *args):
        (tmp_path / "in.csv").write_text(content, encoding="utf-8")
        command = [sys.executable, "-m", "deriv", *args, "--table", "in.csv", "--with", path]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    return run


@pytest.mark.slow
def test_results_come_in_the_files_own_dialect(deriv, tmp_path):
    done = deriv("sep=;\nимя;x [cm]\nа;-1,5\n", "eval", "mine.half", "-o", "out.csv", "--unit", "m")
    wanted = "sep=;\r\nимя;x [cm];y [m];status;message\r\nа;-1,5;-0,0075;ok;\r\n"
    assert (done.returncode, done.stdout) == (0, "")
    assert (tmp_path / "out.csv").read_bytes() == wanted.encode("utf-8-sig")


@pytest.mark.slow
def test_copied_text_is_never_a_formula(deriv, tmp_path):
    content = "\n".join(["=note,x", *(f"{text},-3" for text in HOSTILE), "007,bad"])
    done = deriv(content, "eval", "mine.half")
    lines = done.stdout.splitlines()
    assert lines[:6] == ["'=note,x,y [mm],status,message", *(f"'{text.strip()},-3,-1.5,ok," for text in HOSTILE)]
    assert done.returncode == 2 and "in.csv: row 7: x: 'bad' is not a number" in done.stderr
    deriv(content, "eval", "mine.half", "-o", "out.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_rows())
    assert [(row[0].value, row[0].data_type) for row in rows] == [(t.strip(), "s") for t in ("=note", *HOSTILE, "007")]
    assert [cell.value for cell in rows[1][1:3]] == [-3, -1.5]


@pytest.mark.slow
def test_a_design_for_each_row(deriv):
    done = deriv("x,b\n15,\n30,\n15,9\n", "design", "mine.size", "--json")
    rows = json.loads(done.stdout)["rows"]
    assert [(row["row"], row["values"]["b"]["value"], row["status"]) for row in rows] == [
        (2, 8, "ok"),
        (3, 15, "failed"),
        (4, 9, "ok"),
    ]
    assert done.returncode == 1 and rows[1]["margin"] == -0.5 and "Lower x." in rows[1]["message"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("eval", "mine.half", "-o", "in.csv"), "would replace the cases"),
        (("eval", "mine.half", "x=1"), "given on the command line"),
    ],
)
def test_refusals(deriv, tmp_path, args, message):
    done = deriv("x\n1\n", *args)
    assert done.returncode == 2 and message in done.stderr and (tmp_path / "in.csv").read_text() == "x\n1\n"
