"""Derivatives, integrals, sums, limits and cases in LaTeX."""

from typing import TYPE_CHECKING

from deriv.notation.latex.reader.symbols import read_symbol
from deriv.notation.latex.reader.tokens import BREAK, WORD
from deriv.notation.parser import is_condition
from deriv.notation.tree import ONE, Node

if TYPE_CHECKING:
    from deriv.notation.latex.reader.reader import Reader

UPRIGHT_D = (WORD + "d", r"\partial")
OPERATORS = (r"\int", r"\sum", r"\lim", r"\begin{cases}")


def derivative(body: Node, variable: Node, order: int) -> Node:
    return Node("call", (body, variable, *([Node("number", text=str(order))] if order > 1 else [])), "diff")


def _differential_signs(reader: "Reader") -> tuple[str, ...]:
    return UPRIGHT_D if reader.spellings.has("d") else (*UPRIGHT_D, "d")


def read_derivative(reader: "Reader") -> Node | None:
    """The fraction that starts here, if it is dy/dx or d/dx. An italic d that is a known symbol makes no derivative."""
    start, below, d = reader.index, reader.past_group(0), reader.peek(1)
    if (
        reader.peek() != "{"
        or d not in _differential_signs(reader)
        or (reader.peek(below), reader.peek(below + 1)) != ("{", d)
    ):
        return None
    if reader.peek(2) in ("_", "'"):
        return None
    first = reader.token(1)
    reader.index += below + 2
    variable = reader.symbol() if reader.starts_symbol() else None
    order = _order(reader)
    fits, end = reader.take("}"), reader.index
    reader.index = start + 2
    if variable and variable.op == "name" and fits and _order(reader) == order:
        body = None if reader.take("}") else reader.enclosed("}")
        reader.index = end
        if body or reader.starts_factor():
            if d == "d":
                reader.italic_d = first
            return derivative((body or _operand(reader)).bare(), variable, order)
    reader.index = start
    return None


def read_slashed(reader: "Reader") -> Node | None:
    """dy/dx, if it starts here."""
    start, first = reader.index, reader.token()
    is_bound = reader.peek(-1) == "/" or (first.text == "d" and not reader.touches(1) and reader.peek(1).isalpha())
    has_top = not is_bound and reader.take(*_differential_signs(reader)) and read_symbol(reader)
    if has_top and reader.take("/") and reader.take(first.text) and read_symbol(reader) and reader.peek() != "^":
        reader.index = start + 1
        body = reader.symbol()
        reader.index += 2
        reader.italic_d = first if first.text == "d" else reader.italic_d
        return derivative(body, reader.symbol(), 1)
    reader.index = start
    return None


def _operand(reader: "Reader") -> Node:
    body = reader.factor()
    if body.op != "group" and reader.starts_factor():
        reader.fail("this is ambiguous: put what is differentiated in brackets")
    return body


def _order(reader: "Reader") -> int:
    if reader.peek() == "^" and reader.peek(1) in tuple("123456789"):
        reader.pop()
        return int(reader.pop())
    return 1


def read_operator(reader: "Reader") -> Node:
    token = reader.pop()
    if token == r"\begin{cases}":
        return _cases(reader)
    if token == r"\lim":
        side = _cut_side(reader)
        variable, value = _lower_limit(reader, r"\to")
        return Node("call", (reader.expression(one_term=True), variable, value, *side), "Limit")
    if reader.peek() != "_":
        reader.fail(f"{token} needs its limits, as in {token}_{{...}}^{{...}}")
    if token == r"\sum":
        variable, low = _lower_limit(reader, "=")
        high = _limit(reader, "^")
        return Node("call", (reader.expression(one_term=True), Node("tuple", (variable, low, high))), "Sum")
    low, high = _limit(reader, "_"), _limit(reader, "^")
    reader.integrals += 1
    body = ONE if reader.at_differential() else reader.expression()
    if not reader.at_differential():
        reader.fail(r"expected the differential, such as \,\mathrm{d}x")
    reader.integrals -= 1
    reader.pop()
    return Node("call", (body.bare(), Node("tuple", (reader.symbol(), low, high))), "Integral")


def _cut_side(reader: "Reader") -> tuple[Node, ...]:
    """Take the sign of 0^+, 0^{+} or 0+ out of the subscript that comes next."""
    end = reader.past_group(1) - 1
    for sign in "+-":
        for ending in (["^", "{", sign, "}"], ["^", sign], [sign]):
            start = end - len(ending)
            if start > 1 and [reader.peek(n) for n in range(start, end)] == ending:
                del reader.tokens[reader.index + start : reader.index + end]
                return (Node("side", text=f"'{sign}'"),)
    return ()


def _limit(reader: "Reader", sign: str) -> Node:
    reader.expect(sign)
    reader.limits += 1
    value = reader.script(is_limit=True)
    reader.limits -= 1
    return value


def _lower_limit(reader: "Reader", sign: str) -> tuple[Node, Node]:
    reader.expect("_")
    reader.expect("{")
    variable = reader.symbol()
    reader.expect(sign)
    reader.limits += 1
    value = reader.enclosed("}")
    reader.limits -= 1
    return variable, value


def _cases(reader: "Reader") -> Node:
    pieces = []
    while not reader.take(r"\end{cases}"):
        value = reader.expression()
        reader.take(",")
        reader.expect("&")
        reader.take(*(WORD + word for word in ("if", "for", "when", "при", "если")))
        if reader.take(WORD + "otherwise", WORD + "else", WORD + "иначе"):
            condition = Node("constant", text="True")
        elif not is_condition(condition := reader.condition()):
            reader.fail("expected a condition")
        pieces.append(Node("tuple", (value, condition)))
        reader.take(",", ";", ".")
        if reader.peek() != r"\end{cases}":
            reader.expect(BREAK)
    if not pieces:
        reader.fail("there are no cases")
    return Node("call", tuple(pieces), "Piecewise")
