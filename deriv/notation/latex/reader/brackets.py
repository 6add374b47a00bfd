"""Scripts on a bracket or a bar: a name as in (EI)_x, or a value at a place as in [x²]_0^a."""

import re
from typing import TYPE_CHECKING

from deriv.notation.latex.reader.symbols import read_subscript
from deriv.notation.symbolic import variable_of
from deriv.notation.tree import Node

if TYPE_CHECKING:
    from deriv.notation.latex.reader.reader import Reader

_SIGNS = {"**": "_to_", "*": "_", "/": "_over_", " + ": "_plus_", " - ": "_minus_", "-": "minus_", ".": "p"}
_SIGNS |= {"(": "_of_", ")": "_end_"}
_USUAL_VARIABLES = ("x", "t", "y", "z", "r", "u", "theta")


def has_limits(reader: "Reader", ahead: int = 0) -> bool:
    """Whether both scripts come next."""
    return {reader.peek(ahead), reader.peek(reader.past_group(ahead + 1))} == {"_", "^"}


def is_evaluated_symbol(reader: "Reader") -> bool:
    """[x]_0^a is a difference, but [σ]_H^2 is an allowable value."""
    name = reader.peek(1).removeprefix("\\")
    is_bracketed = reader.peek() == "[" and name in _USUAL_VARIABLES and reader.peek(2) == "]"
    return is_bracketed and has_limits(reader, 3) and not any(key.endswith("_allow") for key in reader.spellings.known)


def with_scripts(reader: "Reader", group: Node, opener: str) -> Node:
    names_a_place = reader.peek() == "_" and "=" in map(reader.peek, range(reader.past_group(1)))
    if names_a_place or (opener == "[" and has_limits(reader)):
        return evaluated(reader, group.bare())
    if reader.peek() != "_":
        return group
    start, subscript = reader.token(), read_subscript(reader)
    name = re.sub(r"_+", "_", f"{as_name(group.bare())}_{subscript}").strip("_")
    if not re.fullmatch(r"[^\W\d]\w*", name):
        reader.fail("a subscript on this bracket cannot be read; give the bracket a symbol of its own", start)
    reader.remark(f"{group} with the subscript {subscript} was read as one symbol, {name}.")
    return reader.named(name)


def as_name(node: Node) -> str:
    if node.op == "call" and node.text == "diff" and node.args[0].op == "name":
        return f"d{node.args[2] if node.args[2:] else ''}{node.args[0]}_d{node.args[1]}"
    if node.op == "product" and all(arg.op == "name" and len(arg.text) == 1 for arg in node.args):
        return "".join(map(str, node.args))
    return re.sub("|".join(map(re.escape, _SIGNS)), lambda sign: _SIGNS[sign[0]], str(node))


def read_bar(reader: "Reader", term: Node, before: list[Node]) -> Node:
    """A bar that no bracket opens takes the term before it."""
    start = reader.token()
    reader.pop()
    value = evaluated(reader, term)
    if {name for other in before for name in other.names()} & (set(term.names()) - set(value.names())):
        reader.fail(r"this is ambiguous: the bar may take one term or the whole sum; open it with \left.", start)
    return value


def evaluated(reader: "Reader", body: Node) -> Node:
    """Its value at the lower place; or with two places, the value at the upper less that at the lower."""
    start, places, named = reader.token(), {}, set()
    while (sign := reader.peek()) in ("_", "^") and sign not in places:
        reader.pop()
        reader.limits += 1
        place = reader.script(is_limit=True)
        reader.limits -= 1
        if place.op == "relation" and place.text == "=" and place.args[0].op == "name":
            named.add(place.args[0].text)
            place = place.args[1]
        places[sign] = place
    variables = named or _variables(reader, body, places)
    if len(variables) != 1 or "_" not in places:
        reader.fail("the bar does not say which symbol takes the value; write it like |_{x=0}^{x=a}", start)
    (variable,) = variables
    if variable not in body.names() or any(variable_of(part) for part in body.walk()):
        advice = "give that value a symbol of its own"
        reader.fail(f"the value of {body} at one {variable} cannot be worked out from the bar; {advice}", start)
    low = _at(body, variable, places["_"])
    if "^" not in places:
        return low
    return Node("group", (Node("sum", (_at(body, variable, places["^"]), Node("neg", (low,)))),))


def _variables(reader: "Reader", body: Node, places: dict[str, Node]) -> set[str]:
    names = set(body.names())
    if len(names) > 1 and len(places) == 2:
        names -= {name for place in places.values() for name in place.names()}
        names = names.intersection(_USUAL_VARIABLES) or names
        if len(names) == 1:
            variable = min(names)
            reader.doubt(
                "the bar", f"giving values to {variable}", f"write {variable}= in its limits", reader.token(-1)
            )
    return names if len(places) == 2 else set()


def _at(body: Node, variable: str, place: Node) -> Node:
    if any(part == Node("constant", text="oo") for part in place.walk()):
        return Node("call", (body, Node("name", text=variable), place), "Limit")
    return body.with_values({variable: place})
