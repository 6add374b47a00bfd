"""The exported code as its users call it."""

import math
import runpy
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.integrate import solve_ivp

from deriv.catalogue.catalogue import open_selection
from deriv.kernels.export import javascript, targets
from deriv.kernels.export.gather import Judgement, gather
from deriv.kernels.export.names import Names

AWKWARD = str(Path(__file__).with_name("awkward.toml"))
# 2 kg on 0.008 N/mm swings at 2 rad/s, so from rest at 5 mm it is at 5 cos(2) mm after a second.
SWUNG = 5 * math.cos(2)


def only(name):
    return pytest.mark.parametrize("target", [name], indirect=True)


@pytest.fixture(scope="module")
def library():
    catalogue, ids = open_selection([AWKWARD])
    return gather([(catalogue.get(key), Judgement("stated")) for key in ids])


def test_a_renamed_symbol_never_takes_the_name_of_another():
    names = Names(["lambda"], fold=True).take_all(["D", "lambda", "d", "lambda_", "д", "de", "x'", "E" * 70])
    assert names == ["D_upper", "lambda_2", "d", "lambda_", "de_", "de", "x_prime", "E" * 57 + "_2"]


@only("python")
def test_python_takes_arrays_and_drives_scipy(target, library):
    code = runpy.run_path(str(target.written(library) / "awkward_formulas.py"))
    assert code["awkward_with_default"]([2, 4]).tolist() == [2.5, 5]
    assert code["awkward_power"](np.array([[2], [10]]), np.array([-1, 20])).tolist() == [[0.5, 2**20], [0.1, 1e20]]
    angles = code["awkward_involute"]([[0.014904383867336446, -1]])
    np.testing.assert_allclose(angles, [[20, np.nan]], rtol=1e-12)
    assert isinstance(code["awkward_branches"](0.5), float)
    assert r'''*/ /* ??/ """ \N ''' in code["awkward_words"].__doc__
    motion = solve_ivp(code["awkward_spring"], (0, 1), [5, 0], args=(0.008,), rtol=1e-9, atol=1e-9)
    assert motion.y[0, -1] == pytest.approx(SWUNG, rel=1e-6)


@only("matlab")
def test_matlab_takes_arrays_and_drives_ode45(target, library):
    script = """
        [~, y] = ode45(@(t, y) awkward_spring(t, y, 0.008), [0, 1], [5; 0], odeset('RelTol', 1e-9, 'AbsTol', 1e-9));
        fprintf('%.17g ', y(end, 1), awkward_with_default(int32([1, 2])), awkward_branches([-4, 0.5, 3]));
        fprintf('%.17g ', awkward_involute([0.014904383867336446; -1]), awkward_power([-8, 4], 0.5));
    """
    printed = target.call(target.written(library), "octave", "--norc", "--no-history", "-q", "--eval", script).stdout
    expected = [SWUNG, 1.25, 2.5, 2, 1, 9, 20, math.nan, math.nan, 2]
    assert list(map(float, printed.split())) == pytest.approx(expected, rel=1e-6, nan_ok=True)


@only("fortran")
def test_fortran_is_elemental(target, library):
    folder = target.written(library)
    (folder / "main.f90").write_text("use awkward_formulas\nprint *, awkward_branches([-4d0, 0.5d0, 3d0])\nend\n")
    target.call(folder, "gfortran", "-O2", "awkward_formulas.f90", "main.f90")
    assert list(map(float, target.call(folder, "./a.out").stdout.split())) == [2, 1, 9]


@only("javascript")
def test_the_script_for_a_page_holds_none_of_the_users_text(target, library, tmp_path):
    source, names = javascript.script(library.routines)
    assert "</script" not in source
    (tmp_path / "page.js").write_text(f"{source}console.log({names['awkward.with_default']}(2));")
    assert target.call(tmp_path, "node", "page.js").stdout == "2.5\n"


@pytest.mark.slow
@only("excel")
def test_the_workbook_is_live_and_text_stays_text(target, library):
    folder = target.written(targets.expressible(library, "excel"))
    book = openpyxl.load_workbook(folder / "awkward_formulas.xlsx")
    sheet = book["awkward"]
    assert (sheet["A1"].value[:4], sheet["A1"].data_type, sheet["A1"].quotePrefix) == ("=1+1", "s", True)
    assert [sheet[cell].value for cell in ("A4", "A5", "B5")] == ["x", "y", "=2*B4"]
    assert {"awkward.slope", "awkward.involute", "awkward.spring"} <= {row[0] for row in book["About"].values}
    sheet["B4"] = 21
    book.save(folder / "awkward_formulas.xlsx")
    sheet = target.recalculated(folder)["awkward"]
    assert (sheet["B5"].value, sheet["F7"].value) == (42, "passed")
