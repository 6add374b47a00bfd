"""latex2sympy2_extended shares no code with our printer and reader, so it can catch a fault that those two share.

It misreads some letters (D/d, I, e, gamma), so it is given neutral names.
"""

import random
import re

import pytest
import sympy as sp
from latex2sympy2_extended import latex2sympy

from deriv.catalogue.catalogue import Catalogue
from deriv.notation.latex.printer import to_latex
from deriv.notation.latex.reader import read_latex
from deriv.notation.symbolic import to_sympy

NEUTRAL = "abcghkmnpqrsuvwxyz"
ITS_FUNCTIONS = {
    "sqrt",
    "sin",
    "cos",
    "tan",
    "cot",
    "asin",
    "acos",
    "atan",
    "log",
    "exp",
    "sinh",
    "cosh",
    "tanh",
    "Abs",
}


def value(expr):
    """At one point that depends on the names alone. Complex values are compared too."""
    expr = expr.doit()
    point = {item: sp.Float(random.Random(item.name).uniform(0.3, 0.9), 30) for item in expr.free_symbols}
    return complex(expr.xreplace(point).evalf(20))


def agree(latex, ours):
    latex = re.sub(r"\\left|\\right", "", latex)  # its grammar knows no sized brackets
    return value(latex2sympy(latex, normalization_config=None)) == pytest.approx(value(ours), rel=1e-9)


def in_its_reach(node):
    return len(node.names()) <= len(NEUTRAL) and all(
        part.op not in ("apply", "degrees") and (part.op != "call" or part.text in ITS_FUNCTIONS)
        for part in node.walk()
    )


@pytest.mark.slow
@pytest.mark.parametrize("topic", Catalogue().topics())
def test_it_reads_what_we_print(topic):
    catalogue = Catalogue()
    formulas = [catalogue.formula(key) for key in catalogue.ids(topic) if catalogue.locate(key)[1] == "formula"]
    sides = [side for formula in formulas for node in formula.written for side in node.args if side.args]
    neutral = [side.renamed(dict(zip(side.names(), NEUTRAL, strict=False)).get) for side in sides if in_its_reach(side)]
    assert neutral
    assert [to_latex(node) for node in neutral if not agree(to_latex(node), to_sympy(node))] == []


def random_expression(chance, depth):
    if not depth:
        return chance.choice([*sp.symbols("a b x y", real=True), sp.Integer(chance.randint(2, 9))])
    a, b = (random_expression(chance, depth - 1) for _ in range(2))
    return chance.choice([a + b, a - 2 * b, a * b, a / (b + 10), a**2, sp.sqrt(a), sp.sin(a) * b, -a])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_both_read_alike_what_sympy_prints(seed):
    expr = random_expression(random.Random(seed), 3)
    latex = sp.latex(expr)
    assert value(to_sympy(read_latex(latex, lenient=True).node)) == pytest.approx(value(expr), rel=1e-9)
    assert agree(latex, expr)


@pytest.mark.parametrize(
    "latex",
    [
        *(r"a - b - c + a/b/c", r"-x^2 + a \cdot -b", r"a/b \cdot c", r"a \div b \times c", r"-a b + c x^{-2}"),
        *(r"\frac{1}{2} m v^2", r"\sin^2 x + \sin x^2", r"\sqrt[3]{a + b} c", r"|a - b| c", r"\ln(a b) - \log_2 x"),
    ],
)
def test_both_read_alike_what_people_type(latex):
    assert agree(latex, to_sympy(read_latex(latex, lenient=True).node))
