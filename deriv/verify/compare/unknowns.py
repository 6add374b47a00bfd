"""The derivatives and values of functions that no side defines. Each becomes a symbol of its own."""

import re
from dataclasses import replace
from itertools import combinations

from deriv.errors import DerivError
from deriv.notation.latex.reader.brackets import as_name
from deriv.notation.symbolic import to_sympy, variable_of
from deriv.notation.tree import Node
from deriv.verify.compare.where import Where


def with_rates(nodes: list[Node], notes: list[str]) -> list[Node]:
    """The derivative of a bare symbol becomes a symbol of its own: q_dot, q_ddot or dy_dx."""
    calls = [part for node in nodes for part in node.walk() if part.op == "call" and part.text == "diff"]
    varying = {(call.args[0].bare().text, variable_of(call)) for call in calls if _is_rate(call)}

    def replaced(node: Node) -> Node:
        if node not in calls:
            return Node(node.op, tuple(map(replaced, node.args)), node.text)
        body, by = node.args[0].bare(), variable_of(node)
        if not _is_rate(node):
            if by not in body.names() or any((name, by) in varying for name in body.names()):
                raise DerivError(f"{node} is ambiguous: it does not say how its symbols depend on {by}")
            return Node(node.op, (replaced(body), *node.args[1:]), node.text)
        order, stem = int(node.args[2].text) if node.args[2:] else 1, body.text
        if body.args not in ((), (Node("name", text=by),)):
            stem = _value_name(body)
        name = f"{stem}_{'d' * order}ot" if by == "t" else f"d{order if order > 1 else ''}{stem}_d{by}"
        notes.append(f"{'The function ' * bool(body.args)}{node} is taken as a symbol of its own, {name}.")
        return Node("name", text=name)

    return [replaced(node) for node in nodes]


def _is_rate(call: Node) -> bool:
    body, by = call.args[0].bare(), variable_of(call)
    return body.text != by if body.op == "name" else body.op == "apply" and by in body.names()


def with_function_values(nodes: list[Node], limits: Where, notes: list[str]) -> tuple[list[Node], Where]:
    """σ(t₁) and σ(t₀) are unrelated numbers while t₁ and t₀ differ, and each has the range of σ."""
    for node in nodes:
        _refuse_calculus(node)
    symbols: dict[Node, str] = {}  # by the value, with the symbols of inner values in its arguments
    taken = {name for node in nodes for name in node.names()}

    def replaced(node: Node) -> Node:
        node = replace(node, args=tuple(map(replaced, node.args)))
        if node.op != "apply":
            return node
        value = next((known for known in symbols if known.text == node.text and not _difference(known, node)), node)
        if value not in symbols:
            name = node.text if _is_only_use(node, nodes) else _value_name(node)
            while name in symbols.values() or (name != node.text and name in taken):
                name += "_2"
            symbols[value] = name
            advice = r"for a product, write \cdot"
            notes.append(f"{node} was read as the value of a function, and is the symbol {name}; {advice}.")
        return Node("name", text=symbols[value])

    found, conditions = [replaced(node) for node in nodes], [replaced(node) for node in limits.conditions]
    pairs = (_difference(a, b) for a, b in combinations(symbols, 2) if a.text == b.text)
    conditions += [Node("relation", pair, "!=") for pair in pairs if pair and any(arg.names() for arg in pair)]
    ends = {name: limits.ends[value.text] for value, name in symbols.items() if value.text in limits.ends}
    gone = {value.text for value in symbols} - {name for node in found for name in node.names()}
    ends |= {name: given for name, given in limits.ends.items() if name not in gone}
    return found, Where(ends, {name: typed for name, typed in limits.typed.items() if name in ends}, conditions)


def _refuse_calculus(node: Node) -> None:
    for call in filter(variable_of, node.walk()):
        for part in call.args[0].walk():
            if part.op == "apply" and variable_of(call) in part.names():
                advice = r"put in its formula, or write \cdot for a product"
                raise DerivError(f"{part} is an unknown function, so {call} cannot be worked out; {advice}")


def _difference(a: Node, b: Node) -> tuple[Node, Node] | None:
    """The first two arguments that differ."""
    if len(a.args) != len(b.args):
        raise DerivError(f"the function {a.text} has different numbers of arguments in {a} and {b}")
    return next(((x, y) for x, y in zip(a.args, b.args, strict=True) if to_sympy(x) != to_sympy(y)), None)


def _is_only_use(value: Node, nodes: list[Node]) -> bool:
    """Whether V(t) may be called V: it is the only value of V, and a bare V is the same result in another side."""
    uses = [
        {part for part in node.walk() if part.op in ("name", "apply") and part.text == value.text} for node in nodes
    ]
    is_result = any(node.text == "=" and node.args[0] == value for node in nodes)
    allowed = [set(), {value}] + [{Node("name", text=value.text)}] * is_result
    return all(found in allowed for found in uses)


def _value_name(value: Node) -> str:
    return re.sub(r"[\W_]+", "_", "_".join([value.text, "at", *map(as_name, value.args)])).strip("_")
