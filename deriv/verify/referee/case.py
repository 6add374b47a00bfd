"""What the referee is told: statements as they were typed, and the prover's solution of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from deriv.notation.functions import GIVE_ANGLES, TAKE_ANGLES
from deriv.notation.parser import parse
from deriv.notation.symbolic import to_text, variable_of
from deriv.notation.tree import Node
from deriv.notation.units import Unit


@dataclass(frozen=True)
class Span:
    """The values that a symbol may take, in coherent units."""

    low: sp.Expr
    high: sp.Expr
    is_open: tuple[bool, bool] = (False, False)
    whole: bool = False
    small: bool = False  # an infinitesimal
    depends: tuple[str, ...] = ()


@dataclass(frozen=True)
class Case:
    """The claim that `conclusions` hold wherever `premises` do. Both may be equations or inequalities."""

    spans: Mapping[str, Span]
    premises: tuple[Node, ...]
    conclusions: tuple[Node, ...]
    inputs: frozenset[str] = frozenset()  # the formula's symbols other than its results


@dataclass(frozen=True)
class Solution:
    """The prover's word, and nothing in it is believed.

    Each eliminated symbol is an expression in the free ones, or in others that were eliminated. A key may also be a
    derivative of a free function, such as `diff(x, t, 2)`, where the premises are differential equations.
    """

    values: Mapping[str, Node]
    hints: Sequence[Mapping[str, sp.Expr]] = ()  # points that the prover thinks worth a look
    confined: frozenset[str] = frozenset()  # eliminated symbols that must keep to their spans; others keep their signs


def name(text: str) -> Node:
    return Node("name", text=text)


def number(value: sp.Expr) -> Node:
    return parse(to_text(value))


def minus(a: Node, b: Node) -> Node:
    return Node("sum", (a, Node("neg", (b,))))


def at(body: Node, places: Mapping[str, Node]) -> Node:
    """`body` with variables held at other values, as in omega(0)."""
    return Node("at", (body, *(Node("tuple", (name(variable), place)) for variable, place in places.items())))


@dataclass(frozen=True)
class Reading:
    """How the names of one statement are meant."""

    depends: Mapping[str, tuple[str, ...]]
    stated: Mapping[str, Unit] = field(default_factory=dict)  # where a name means its number in this unit
    let: Mapping[str, Node] = field(default_factory=dict)  # where it stands for something else

    def __call__(self, node: Node, in_angle: bool = False) -> Node:
        """The same statement about the check's own symbols, in coherent units. Nothing is simplified."""
        if node.op in ("name", "apply"):
            term, unit = self.let.get(node.text, name(node.text)), self.stated.get(node.text, Unit())
            if node.op == "apply":
                given = zip(self.depends[node.text], node.args, strict=False)
                term = at(term, {self._variable(x): self._place(x, place) for x, place in given})
            term = minus(term, number(unit.offset)) if unit.offset else term
            return _times(term, (unit.angle_scale if in_angle else 1) / unit.scale)
        if variable := variable_of(node):
            return self._calculus(node, variable, in_angle)
        if node.op == "call":
            in_angle = node.text in TAKE_ANGLES or (in_angle and node.text not in GIVE_ANGLES)
        return replace(node, args=tuple(self(arg, in_angle) for arg in node.args))

    def _variable(self, variable: str) -> str:
        return self.let.get(variable, name(variable)).bare().text

    def _place(self, variable: str, value: Node) -> Node:
        unit = self.stated.get(variable, Unit())
        scaled = _times(self(value), unit.scale)
        return Node("sum", (scaled, number(unit.offset))) if unit.offset else scaled

    def _calculus(self, node: Node, variable: str, in_angle: bool) -> Node:
        body, x = self(node.args[0], in_angle), name(self._variable(variable))
        scale = self.stated.get(variable, Unit()).scale
        if node.text == "diff":
            return _times(replace(node, args=(body, x, *node.args[2:])), scale ** order_of(node))
        if node.text == "Limit":
            return replace(node, args=(body, x, self._place(variable, node.args[2]), *node.args[3:]))
        limits = Node("tuple", (x, *(self._place(variable, end) for end in node.args[1].args[1:])))
        return _times(replace(node, args=(body, limits)), 1 / scale if node.text == "Integral" else sp.S.One)


def _times(node: Node, factor: sp.Expr) -> Node:
    return node if factor == 1 else Node("product", (node, number(factor)))


def order_of(derivative: Node) -> int:
    return int(derivative.args[2].text) if derivative.args[2:] else 1


def free_names(node: Node) -> Iterator[str]:
    """Its symbols, less those that an integral, a sum or a limit runs over."""
    if node.op == "name":
        yield node.text
    elif (variable := variable_of(node)) and node.text != "diff":
        yield from (other for other in free_names(node.args[0]) if other != variable)
        for end in node.args[1].args[1:] or node.args[2:]:
            yield from free_names(end)
    else:
        for arg in node.args:
            yield from free_names(arg)


def what_varies(case: Case) -> dict[str, set[str]]:
    """The variables that each symbol under calculus changes with: as declared, or as a premise gives it in them."""
    calculus = [part for node in case.premises + case.conclusions for part in node.walk() if variable_of(part)]
    variables = set(map(variable_of, calculus))
    buried = {key for part in calculus for key in part.args[0].names()}
    found = {key: {*span.depends, *({key} & variables)} for key, span in case.spans.items()}
    given = [(node.args[0].bare(), node.args[1]) for node in case.premises if node.text == "="]
    for left, right in given * 2 * len(given) if calculus else ():
        if left.op == "name" and left.text in buried - variables:
            buried.update(right.names())
            found[left.text].update(*(found[key] for key in free_names(right)))
    return {key: moves - {key} for key, moves in found.items()}
