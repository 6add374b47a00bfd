"""The structure of one bracket level, from the grammar of latex2sympy2_extended.

The library sees numbered placeholders between explicit operators, and nothing else: given real symbols it takes D/d
for a derivative and I for the imaginary unit. Its parse tree is used, since its SymPy output loses the order.
"""

from collections.abc import Sequence
from functools import lru_cache
from threading import Lock
from typing import Any

from antlr4 import CommonTokenStream, InputStream, PredictionMode
from latex2sympy2_extended.antlr_parser import PSLexer, PSParser

from deriv.errors import DerivError
from deriv.notation.tree import Node

MAX_OPERANDS = 300
_LOCK = Lock()  # all ANTLR parsers of a grammar share one prediction cache


def assemble(row: Sequence[Node | str]) -> Node:
    """Operands between the signs + - * /, as one tree."""
    operands = [item for item in row if isinstance(item, Node)]
    if len(row) == 1:
        return operands[0]
    if len(operands) > MAX_OPERANDS:
        raise DerivError(f"one bracket may hold {MAX_OPERANDS} terms and factors at most")
    numbers = iter(range(len(operands)))
    shape = _shape(" ".join(item if isinstance(item, str) else str(next(numbers)) for item in row))
    if [part.text for part in shape.walk() if part.op == "number"] != [str(n) for n in range(len(operands))]:
        raise DerivError("the LaTeX parser lost a part of the expression")
    return _filled(shape, operands)


def _filled(shape: Node, operands: list[Node]) -> Node:
    if shape.op == "number":
        return operands[int(shape.text)]
    return Node(shape.op, tuple(_filled(arg, operands) for arg in shape.args))


@lru_cache(maxsize=1024)
def _shape(skeleton: str) -> Node:
    with _LOCK:
        lexer = PSLexer(InputStream(skeleton))
        parser = PSParser(CommonTokenStream(lexer))
        lexer.removeErrorListeners()
        parser.removeErrorListeners()
        parser._interp.predictionMode = PredictionMode.SLL  # enough for explicit operators, and far quicker
        tree = parser.additive()
        if parser.getNumberOfSyntaxErrors():
            raise DerivError("the LaTeX parser could not follow the operators")
        return _sum(tree)


def _sum(tree: Any) -> Node:
    terms = []
    while tree.mp() is None:
        term = _product(tree.additive(1).mp())
        terms.append(Node("neg", (term,)) if tree.SUB() else term)
        tree = tree.additive(0)
    first = _product(tree.mp())
    return Node("sum", (first, *reversed(terms))) if terms else first


def _product(tree: Any) -> Node:
    factors = []
    while tree.unary() is None:
        factor = _signed(tree.mp(1).unary())
        factors.append(Node("over", (factor,)) if tree.DIV() else factor)
        tree = tree.mp(0)
    first = _signed(tree.unary())
    if not factors:
        return first
    if first.op == "neg":
        return Node("neg", (Node("product", (*first.args, *reversed(factors))),))
    return Node("product", (first, *reversed(factors)))


def _signed(tree: Any) -> Node:
    return Node("neg", (_signed(tree.unary()),)) if tree.SUB() else Node("number", text=tree.getText())
