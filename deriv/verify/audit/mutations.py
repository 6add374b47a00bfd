"""Small mistakes of the kinds that people make, put into a formula as it is written."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from deriv.catalogue.formula import Formula
from deriv.catalogue.readings import dimension_fault
from deriv.notation.functions import FUNCTIONS
from deriv.notation.symbolic import variable_of
from deriv.notation.tree import Node

KINDS = ("sign", "constant", "exponent", "symbol", "function")
_TWO = Node("number", text="2")
_REVERSED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}

Change = tuple[str, Node]


@dataclass(frozen=True)
class Mutant:
    kind: str
    line: int  # which of the formula's relations it replaces
    node: Node

    def of(self, formula: Formula) -> Formula:
        """The symbols stay as they are, so that no mutant is caught just for losing one."""
        written = tuple(self.node if line == self.line else node for line, node in enumerate(formula.written))
        return replace(formula, written=written)


def mutants(formula: Formula) -> list[Mutant]:
    """All of them, in a seeded order: one of each kind, then by turns those that keep the units, then the rest."""
    found = {
        (line, str(node)): Mutant(kind, line, node)
        for line, written in enumerate(formula.written)
        for kind, node in _of_relation(formula, written)
    }
    shuffled = list(found.values())
    random.Random(formula.id).shuffle(shuffled)
    ranked = []
    for kind in KINDS:
        own = [(bool(dimension_fault(formula.scope, [m.node])), m) for m in shuffled if m.kind == kind]
        own.sort(key=lambda pair: pair[0])
        ranked += [((turn > 0, breaks, turn), mutant) for turn, (breaks, mutant) in enumerate(own)]
    return [mutant for _, mutant in sorted(ranked, key=lambda pair: pair[0])]


def _of_relation(formula: Formula, relation: Node) -> Iterator[Change]:
    if relation.text in _REVERSED:
        yield "sign", replace(relation, text=_REVERSED[relation.text])
    for index, side in enumerate(relation.args):
        if index == 0 and side.op == "name" and relation.text == "=":
            continue  # the result keeps its name
        whole = [] if side.op == "sum" or str(side) == "0" else [("sign", _negated(side)), ("constant", _doubled(side))]
        for kind, new in (*whole, *_within(formula, side)):
            if index == 0 or str(relation.args[0]) not in set(new.names()) - set(side.names()):  # not x = 2*x
                yield kind, _put(relation, index, new)


def _put(node: Node, index: int, new: Node) -> Node:
    return replace(node, args=(*node.args[:index], new, *node.args[index + 1 :]))


def _negated(node: Node) -> Node:
    return node.args[0] if node.op == "neg" else Node("neg", (node,))


def _doubled(node: Node) -> Node:
    if node.op == "neg":
        return _negated(_doubled(node.args[0]))
    return Node("product", (_TWO, *(node.args if node.op == "product" else (node,))))


def _within(formula: Formula, node: Node) -> Iterator[Change]:
    yield from _here(formula, node)
    if node.op == "apply":
        return
    # The variable and limits of a derivative, sum or integral are notation, not part of the value.
    for index, arg in enumerate(node.args[:1] if variable_of(node) or node.text == "Limit" else node.args):
        is_exponent = node.op == "power" and index == 1
        for kind, new in _within(formula, arg):
            if not (node.text == "diff" and arg.op == "name" and kind != "symbol"):
                yield "exponent" if is_exponent else kind, _put(node, index, new)


def _here(formula: Formula, node: Node) -> Iterator[Change]:
    match node.op:
        case "sum":
            for index, term in enumerate(node.args):
                yield "sign", _put(node, index, _negated(term))
                yield "constant", _put(node, index, _doubled(term))
        case "number":
            value = Decimal(node.text)
            is_small = value == value.to_integral_value() and value < 10
            yield "constant", replace(node, text=f"{(value + 1 if is_small else value * Decimal('1.1')).normalize():f}")
        case "constant" if node.text == "pi":
            yield "constant", Node("number", text="3")
        case "name":
            yield "exponent", Node("power", (node, _TWO))
            yield from (("symbol", replace(node, text=name)) for name in _stand_ins(formula, node.text))
        case "call":
            names = FUNCTIONS[node.text].mistaken.split()
            if len(node.args) == 1 or node.text != "log":
                yield from (("function", replace(node, text=name)) for name in names)


def _stand_ins(formula: Formula, name: str) -> list[str]:
    """The symbols of the same dimension, or failing those any."""
    own = formula.symbols[name]
    bound = {variable_of(part) for node in formula.written for part in node.walk()}
    used = {key for node in formula.written for key in node.names()} - {name, *bound, *formula.outputs[:1]}
    others = [item for key, item in formula.symbols.items() if key in used and item.depends == own.depends]
    return [item.name for item in [item for item in others if item.unit.dimension == own.unit.dimension] or others]
