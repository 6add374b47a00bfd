import itertools
import math
import re

import pytest

from deriv.errors import DerivError
from deriv.notation.latex.commands import check_latex
from deriv.notation.latex.lines import display_latex, width
from deriv.notation.latex.printer import Printer, to_latex
from deriv.notation.latex.symbols import symbol_latex, unit_latex
from deriv.notation.latex.text import escape
from deriv.notation.parser import parse


def squeezed(latex):
    return latex.replace(" ", "")


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("z = 1.18*b + a", "z = 1.18 b + a"),
        ("pi*d*n/60000", r"\frac{\pi d n}{60000}"),
        ("a/b/c", r"\frac{a}{b c}"),
        ("a/b*c", r"\frac{a}{b} c"),
        ("(a + b)/(c*d)", r"\frac{a + b}{c d}"),
        ("a - (b - c)", "a - (b - c)"),
        ("a + (b*c)", "a + b c"),
        ("-(a + b)", "-(a + b)"),
        ("a*-b", "a (-b)"),
        ("2*(1/3)", r"2 \cdot \frac{1}{3}"),
        ("2*3*a*4", r"2 \cdot 3 a \cdot 4"),
        ("(-a)**2", "(-a)^{2}"),
        ("(a**b)**c", "(a^{b})^{c}"),
        ("(a/b)**2", r"\left(\frac{a}{b}\right)^{2}"),
        ("a**(1/3)*sqrt(b)", r"\sqrt[3]{a}\,\sqrt{b}"),
        ("a**(1/(2*m))", "a^{1/(2 m)}"),
        ("1e7*a + 2.5e-3", r"10^{7} a + 2.5 \cdot 10^{-3}"),
        ("1e7**2", "(10^{7})^{2}"),
        ("exp(f*alpha)", r"e^{f \alpha}"),
        ("e*exp(x)", r"e \exp(x)"),
        ("r*cos(alpha)", r"r \cos \alpha"),
        ("cos(alpha)*r", r"\cos(\alpha)\,r"),
        ("cos(alpha*r)", r"\cos(\alpha r)"),
        ("sin(x)**2*cos(20°)", r"\sin^{2} x \cos 20^{\circ}"),
        ("sin(x)**-1", r"(\sin x)^{-1}"),
        ("log(x, 2) + ln(x)", r"\log_{2} x + \ln x"),
        ("diff(q1, t, 2) + diff(phi, t)**2", r"\ddot{q}_{1} + \dot{\varphi}^{2}"),
        ("diff(y, x, 2)", r"\frac{\mathrm{d}^{2}y}{\mathrm{d}x^{2}}"),
        ("Integral(a + b, (t, 0, oo))", r"\int_{0}^{\infty} (a + b)\,\mathrm{d}t"),
        ("Sum(a, (i, 1, n))*b", r"\left(\sum_{i=1}^{n} a\right) b"),
        (
            "Piecewise((m, 1 < m <= 7), (8, True))",
            r"\begin{cases} m, & 1 < m \le 7 \\ 8, & \text{otherwise} \end{cases}",
        ),
    ],
)
def test_prints_as_written(text, latex):
    assert squeezed(to_latex(parse(text))) == squeezed(latex)


def test_different_values_never_print_alike():
    """Every way to nest three operations, with Python's own arithmetic as the judge."""
    forms = ["({}+{})", "({}-{})", "({}*{})", "({}/{})", "({}**{})", "{}*{}", "{}/{}", "(-{}*{})", "sin({})*{}"]
    forms += ["sin({}*{})", "sin({}/{})", "sin({})/{}"]
    values, seen = {"a": 1.3, "b": 0.7, "c": 0.4, "sin": math.sin}, {}
    for f, g, h in itertools.product(forms, repeat=3):
        for text in (
            f.format("a", g.format("b", h.format("c", "2"))),
            f.format("a", g.format(h.format("b", "c"), "2")),
        ):
            value = eval(text, values)
            first, known = seen.setdefault(squeezed(to_latex(parse(text))).replace(r"\,", ""), (text, value))
            assert value == pytest.approx(known), f"{text} prints like {first}"


def test_a_compound_symbol_keeps_its_power_and_factors_outside():
    names = {"dT": r"\Delta T", "h": "h^*", "s": r"[\sigma]", "w": "a+b"}
    assert to_latex(parse("dT**2 + h**2 + s**2"), names) == r"(\Delta T)^{2} + (h^*)^{2} + [\sigma]^{2}"
    assert to_latex(parse("2*w"), names) == r"2\,(a+b)"


def test_a_product_is_not_a_value_at_a_place():
    assert to_latex(parse("w(0) + w*(a + b)", ["w"])) == r"w(0) + w \cdot (a + b)"


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("d1", "d_{1}"),
        ("alpha_w", r"\alpha_{w}"),
        ("K_Hbeta", r"K_{H\beta}"),
        ("K_theta", r"K_{\theta}"),
        ("x_menu", r"x_{\mathrm{menu}}"),
        ("sigma_max", r"\sigma_{\mathrm{max}}"),
        ("F_t1_max", r"F_{t1,\mathrm{max}}"),
        ("Fabs", r"\mathrm{Fabs}"),
        ("Tavg", r"\mathrm{Tavg}"),
        ("Delta_T", r"\Delta T"),
        ("F_тр", r"F_{\text{тр}}"),
    ],
)
def test_symbols(name, latex):
    assert symbol_latex(name) == latex


def test_only_a_declared_differential_gets_an_upright_d():
    assert symbol_latex("dpsi", differential=True) == r"\mathrm{d}\psi"
    assert symbol_latex("dpsi") == r"\mathrm{dpsi}"


@pytest.mark.parametrize(
    ("unit", "latex"),
    [
        ("1", ""),
        ("1/min", r"1/\mathrm{min}"),
        ("mm/(N*m)**(1/3)", r"\mathrm{mm}/(\mathrm{N}{\cdot}\mathrm{m})^{1/3}"),
        ("°C", r"{}^{\circ}\mathrm{C}"),
        ("%", r"\%"),
    ],
)
def test_units(unit, latex):
    assert unit_latex(unit) == latex


@pytest.mark.parametrize("form", ["y = {}", "y = sqrt({})", "y = 2*({})/(1 + x)", "y = sin({})", "{} = 0"])
def test_long_equations_break_and_lose_nothing(form):
    node = parse(form.format(" - ".join(f"a{i}*x" for i in range(40))))
    latex = display_latex(Printer(), [node], room=30)
    assert re.findall(r"a_\{(\d+)\}", latex) == [str(i) for i in range(40)]
    assert latex.count("-") == 39
    lines = latex.replace("[1ex]", "").split(r"\\")
    assert len(lines) > 3
    assert max(map(width, lines)) < 36


@pytest.mark.parametrize(
    "latex",
    [r"[\sigma_H]", r"\Delta T", "h_a^*", "d''_1", r"\bar{x}_\mathrm{max}", r"F_{\text{тр}}", r"\left[s\right]"],
)
def test_maths_is_allowed(latex):
    assert check_latex(latex) == latex


@pytest.mark.parametrize(
    "latex",
    [
        *(r"\input{notes}", r"\write18{x}", r"\csname input\endcsname", r"\def\x{y}", r"\text{\input{notes}}"),
        *("^^5cinput", "x^", "x}", "{x", "x$", "x%", "a&b", "#1", r"a\\b", "x\\", "x\ny", "x_1_2"),
        *(r"\frac{a}", r"\left(x", r"x\right)", r"\text{a_b}"),
    ],
)
def test_anything_else_is_refused(latex):
    with pytest.raises(DerivError, match="limited to plain maths"):
        check_latex(latex)


def test_text_stays_text():
    assert escape("50% & a_b #1") == r"50\% \& a\_b \#1"
    assert escape(r"\input{x} ^^5c") == r"\textbackslash{}input\{x\} \textasciicircum{}\textasciicircum{}5c"
    assert escape("a\n\nb") == "a b"
    assert escape("中") == "{[}U+4E2D{]}"
