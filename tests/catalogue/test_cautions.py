import pytest

import deriv
from deriv.catalogue.catalogue import Catalogue

SYMBOLS = """
[symbols]
P = { unit = "W" }
T = { unit = "N*m" }
W = { unit = "J" }
n = { unit = "rpm" }
f = { unit = "Hz" }
omega = { unit = "rad/s" }
v = { unit = "m/s" }
r = { unit = "m" }
lead = { unit = "m" }
k = { unit = "N/m" }
m = { unit = "kg" }
t = { unit = "s" }
alpha = { unit = "deg" }
beta = { unit = "deg" }
theta = { default = 20 }
x = {}
y = {}
[formula.f]
"""


def cautions(write, equation, units="any"):
    path = write(f'{SYMBOLS}equation = "{equation}"\nunits = "{units}"')
    return " ".join(Catalogue([path]).formula("mine.f").cautions)


@pytest.mark.parametrize(
    ("equation", "units", "advice"),
    [
        ("P = T*n", "any", "2*pi*n"),
        ("P = T*n/60", "stated", "2*pi*n"),
        ("omega = n", "any", "2*pi*n"),
        ("v = r*n", "any", "2*pi*n"),
        ("f = sqrt(k/m)", "any", "counts turns"),
        ("y = sin(f*t)", "any", "2*pi*f"),
        ("omega = pi*n/30", "any", "second conversion"),
        ("T = 9.55*P/n", "any", "second conversion"),
        ("y = x*tan(20)", "any", "20°"),
        ("y = cos(x + 14.5)", "any", "14.5°"),
        ("y = sin(180/x)", "any", "(180/x)°"),
        ("alpha = 90 - beta", "any", "90°"),
        ("y = tan(theta)", "any", "deg"),
        ("y = Max(0,5, x)", "any", "0,5"),
    ],
)
def test_a_slip_is_named(write, equation, units, advice):
    assert advice in cautions(write, equation, units)


@pytest.mark.parametrize(
    ("equation", "units"),
    [
        ("P = 2*pi*T*n", "any"),
        ("P = 6.283*T*n", "any"),
        ("P = T*omega", "any"),
        ("P = W*n", "any"),
        ("T = 9.55*P/n", "stated"),
        ("omega = pi*n/30", "stated"),
        ("v = lead*n", "any"),
        ("f = sqrt(k/m)/(2*pi)", "any"),
        ("y = sin(2*pi*f*t)", "any"),
        ("y = tan(20°) + tan(20*pi/180) + sin(1) + sin(180°/x)", "any"),
        ("alpha = 90 - beta", "stated"),
        ("alpha = 90° - beta", "any"),
        ("y = Max(0, 5, x) + Max(0,5*x)", "any"),
    ],
)
def test_a_sound_equation_gets_no_warning(write, equation, units):
    assert not cautions(write, equation, units)


@pytest.mark.slow
def test_the_warning_goes_wherever_the_formula_does_and_changes_no_number(write, cli, tmp_path):
    path = write(f'{SYMBOLS}equation = "P = T*n"\nunits = "any"')
    formula = deriv.load(path)["mine.f"]
    with pytest.warns(UserWarning, match="counts turns"):
        assert formula(T=100, n=600).magnitude == 1000
    with pytest.warns(UserWarning, match="counts turns"):
        formula.kernel()
    (tmp_path / "cases.csv").write_text("T,n\n100,600\n")
    assert "counts turns" in cli("eval", "mine.f", "--table", "cases.csv", "--with", path).stderr
    assert "counts turns" in formula.verify().warnings[0]
    cli("export", path, "--to", "python", "-o", "out")
    assert any("2*pi*n" in file.read_text() for file in (tmp_path / "out").glob("*.py"))


def test_latex_in_a_file_brings_its_conditions_and_its_doubts(write):
    formula = Catalogue([write(SYMBOLS + r"latex = 'v = x(t) v \text{ for } x < 1'")]).get("mine.f")
    assert list(map(str, formula.where)) == ["x < 1"]
    assert "looks like a function" in formula.cautions[0]


def test_a_declared_name_wins_over_its_letters(write):
    path = write("[symbols]\ny = {}\nR = {}\nRe = {}\n[formula.f]\nlatex = 'y = Re^{2}/R'")
    assert deriv.load(path)["mine.f"](Re=6, R=4).magnitude == 9
