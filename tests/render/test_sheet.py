import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.notation.latex.commands import _ARGUMENTS
from deriv.notation.latex.text import CYRILLIC, escape
from deriv.render.compose.sheet import compose
from deriv.render.formats.tex import render
from deriv.verify.result import CertifiedError, Outcome, Result, Step

AWKWARD = Path(__file__).with_name("awkward.toml")


def deriv(*args, **env):
    command = [sys.executable, "-m", "deriv", "sheet", *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | env, timeout=300, check=False)


def sheet_of(*results):
    return render(compose(Catalogue([AWKWARD]), results))


@pytest.mark.slow
def test_an_awkward_file_compiles_and_its_text_stays_text(typeset, tmp_path):
    done = deriv(AWKWARD, "-o", tmp_path / "out.tex")
    assert done.returncode == 1, done.stderr
    assert "mine.wrong" in done.stdout
    text = typeset((tmp_path / "out.tex").read_text(encoding="utf-8"))
    for expected in (
        r"Сила тертя & 5% of a_b #2 \input{notes} <x>",
        "Ґудзик їжака, объём",
        "REFUTED Do not use (1.3)",
        "REFUTED: do not use",
        "holds only for numbers in the units listed",
        "Restored from a damaged source, and no check confirms it",
        "Potential energy",
        "Table 1.1",
        "1.12",
        "Stiffness matrix",
        "Printed Correct",
        "A zero is lost",
        "Erratum.",
        "20.9%",
        "rounded up to a multiple of 5",
        "the dashes the tolerance",
    ):
        assert expected in text


@pytest.mark.parametrize("suffix", ["tex", "html", "md", "pdf"])
def test_the_same_bytes_on_every_run(tmp_path, tool, suffix):
    if suffix == "pdf":
        tool("pdflatex")
    for seed in "12":
        deriv(AWKWARD, "-o", tmp_path / f"{seed}.{suffix}", PYTHONHASHSEED=seed)
    assert (tmp_path / f"1.{suffix}").read_bytes() == (tmp_path / f"2.{suffix}").read_bytes()


@pytest.mark.slow
def test_check_fails_on_a_missing_or_stale_sheet_and_writes_nothing(write, tmp_path):
    body = '[symbols]\na = {}\nb = {}\n[formula.twice]\nkind = "definition"\nequation = "a = 2*b"\n'
    path, out = write(body), tmp_path / "out.md"
    assert (deriv(path, "-o", out, "--check").returncode, out.exists()) == (1, False)
    deriv(path, "-o", out)
    out.write_bytes(before := out.read_bytes().replace(b"\n", b"\r\n"))
    assert deriv(path, "-o", out, "--check").returncode == 0
    done = deriv(write(body.replace("2*b", "3*b")), "-o", out, "--check")
    assert (done.returncode, "stale" in done.stdout, out.read_bytes()) == (1, True, before)


@pytest.mark.slow
def test_without_tex_it_says_what_to_install_and_offers_html(tmp_path):
    done = deriv("belt.speed", "-o", tmp_path / "a.pdf", PATH=str(tmp_path))
    assert done.returncode == 2
    assert "texlive-latex-recommended" in done.stderr
    assert "a.html" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "name", "cause"), [("mine.torque", "a.doc", ".tex"), ("mine.torqe", "a.tex", "mine.torque")]
)
def test_bad_input_writes_nothing(tmp_path, entry, name, cause):
    done = deriv(entry, "--with", AWKWARD, "-o", tmp_path / name)
    assert done.returncode == 2
    assert cause in done.stderr
    assert not (tmp_path / name).exists()


def test_a_symbol_cannot_make_tex_read_a_file(write):
    path = write("[symbols]\nx = { latex = '\\input{notes}' }\n")
    with pytest.raises(DerivError, match=r"symbol x: .*\\input is not one of the allowed"):
        Catalogue([path])


@pytest.mark.slow
def test_steps_cite_parents_and_survive_bad_maths(typeset):
    steps = (
        Step("premise", "w(0) = lam*T", "mine.friction"),
        Step("premise", "P = T*omega", "mechanics.rotary_power"),
        Step("solving", "Matrix[[1, 2]] & 5%"),
    )
    outcome = Outcome("derive", "proved", steps=steps, extras={"latex": {"lam": r"\lambda"}})
    latex = sheet_of(Result("mine.friction", "", "stated"), Result("mine.torque", "", "proved", outcomes=(outcome,)))
    assert r"w(0) = \lambda T" in latex
    text = typeset(latex)
    for expected in ("(1.1):", "mechanics.rotary_power", "Matrix[[1, 2]] & 5%"):
        assert expected in text


def test_a_certified_error_is_rounded_outwards():
    steps = (Step("The exact value", "P/(2*pi*n)"),)
    outcome = Outcome(
        "bound", "bounded", steps=steps, witness={"n": "1e3 rpm"}, error=CertifiedError(0.012399, 0.012401, 0.02)
    )
    latex = sheet_of(Result("mine.torque", "approximation", "bounded", outcomes=(outcome,)))
    assert r"between $1.23\,\%$ and $1.25\,\%$; the tolerance is $2\,\%$" in latex
    assert r"T = \frac{P}{2 \pi n}" in latex
    assert r"$n = 10^{3}\,\mathrm{rpm}$" in latex


@pytest.mark.slow
def test_every_character_and_allowed_command_compiles(typeset):
    letters = [chr(code) for code in (*range(0x530), *range(0x1E00, 0x2300), 0xFB01, 0x1D6FC)]
    commands = [f"$x\\{name}{'{A}' * count} y$" for name, count in _ARGUMENTS.items()]
    latex = sheet_of(Result("mine.friction", "", "stated"))
    text = re.sub(CYRILLIC, r"\\DerivCyrillic{\g<0>}", " ".join(map(escape, letters)))
    pages = typeset(latex.replace(r"\end{document}", rf"\raggedright {text} {' '.join(commands)} \end{{document}}"))
    assert "ЭЮЯ" in pages.replace(" ", "")
