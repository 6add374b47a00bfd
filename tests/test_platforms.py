"""What differs on other systems, in other locales and with other viewers."""

import os
import subprocess
import sys
import threading

import pytest
import sympy as sp

from deriv.files import write_atomically
from deriv.kernels.native import compiler
from deriv.mechanics import sparse
from deriv.numeric.precision import precision
from deriv.render.formats.markdown import over_budget
from deriv.render.formats.mathml import mathml
from deriv.render.formats.plain_maths import as_text


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C", "PYTHONUTF8": "0"}])
def test_a_redirected_table_is_utf8(tmp_path, settings):
    (tmp_path / "cases.csv").write_text("drive,d1,n1\nшкив,140,1450\n", encoding="utf-8")
    command = [sys.executable, "-m", "deriv", "eval", "belt.speed", "--table", tmp_path / "cases.csv"]
    assert "шкив".encode() in subprocess.run(command, env=os.environ | settings, capture_output=True).stdout


@pytest.mark.skipif(os.name == "nt", reason="it needs links and file modes")
def test_writing_keeps_a_link_and_a_private_mode(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o600)


def test_a_windows_path_to_the_compiler_keeps_its_backslashes():
    assert compiler._words(r'"C:\Program Files\gcc.exe" -m64') == [r"C:\Program Files\gcc.exe", "-m64"]
    assert compiler._words(r"C:\mingw\bin\gcc.exe") == [r"C:\mingw\bin\gcc.exe"]


def test_sparse_elimination_waits_for_its_turn_at_the_precision():
    def convert():
        with sparse._numbers([{0: sp.sqrt(2)}]):
            pass

    thread = threading.Thread(target=convert)
    with precision(64):
        thread.start()
        thread.join(0.2)
        assert thread.is_alive()
    thread.join()


@pytest.mark.parametrize(
    ("latex", "letter"), [(r"\boldsymbol{\omega}", "𝝎"), (r"\mathbf{F}", "𝐅"), (r"\boldsymbol{x}", "𝒙")]
)
def test_bold_has_letters_of_its_own(latex, letter):
    assert letter in mathml(latex)


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\sigma_{H,\mathrm{max}}", "<i>σ</i><sub><i>H</i>,max</sub>"),
        (r"d_{1} = 2.5 \cdot 10^{-3}\,\mathrm{m}", "<i>d</i><sub>1</sub> = 2.5 · 10<sup>−3</sup>\u202fm"),
        (r"\mathrm{N}{\cdot}\mathrm{mm}^{2}", "N·mm<sup>2</sup>"),
        (r"{>}\,0", "&gt;\u202f0"),
        (r"20^{\circ}", "20°"),
        *((latex, None) for latex in (r"\frac{a}{b}", "a + b", r"\bar{x}", "a b", r"x_{a_{b}}", r"\text{<b>}", "h^*")),
    ],
)
def test_markdown_sets_only_lone_symbols_and_numbers_as_text(latex, text):
    assert as_text(latex) == text


def test_a_page_past_githubs_budget_is_warned_of():
    assert not over_budget("$`\\frac{a}{b}`$ " * 666)
    assert "GitHub" in over_budget("$`\\frac{a}{b}`$ " * 667)
