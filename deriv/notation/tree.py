"""An expression as its author wrote it.

SymPy reorders terms and cancels x/x as it builds, so printing and unit checks work on this tree instead.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Node:
    """One operation.

    op        text                   args
    number    the digits as typed
    name      the symbol
    constant  pi, oo or True
    side      '+' or '-'             the last argument of a one-sided Limit
    sum                              terms; a subtracted one is wrapped in `neg`
    product                          factors; a divisor is wrapped in `over`
    power                            base, exponent
    neg, over, group, degrees        one operand; `group` is the author's brackets, `degrees` is 20°
    quantity  the unit               the number of it, as in 5 mm; only LaTeX that is read leniently has one
    call      the function           its arguments
    apply     a symbol that varies   the values it is taken at, as in omega(0)
    tuple                            limits (x, a, b), or a Piecewise (value, condition)
    relation  = < <= > >= !=         left, right
    and, or                          conditions
    """

    op: str
    args: tuple["Node", ...] = ()
    text: str = ""

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def names(self) -> list[str]:
        """Its symbols, in order of first appearance."""
        return list(dict.fromkeys(node.text for node in self.walk() if node.op in ("name", "apply")))

    def renamed(self, rename: Callable[[str], str]) -> "Node":
        text = rename(self.text) if self.op in ("name", "apply") else self.text
        return replace(self, args=tuple(arg.renamed(rename) for arg in self.args), text=text)

    def with_values(self, values: Mapping[str, "Node"]) -> "Node":
        """With trees in place of symbols."""
        if self.op == "name":
            return values.get(self.text, self)
        return replace(self, args=tuple(arg.with_values(values) for arg in self.args))

    def bare(self) -> "Node":
        """Without its outer brackets."""
        return self.args[0].bare() if self.op == "group" else self

    def __str__(self) -> str:
        return _write(self)


ONE = Node("number", text="1")


def combined(op: str, parts: Sequence[Node]) -> Node:
    """A single part stands for itself."""
    return parts[0] if len(parts) == 1 else Node(op, tuple(parts))


_STRENGTH = {"or": 0, "and": 1, "relation": 2, "sum": 3, "neg": 4, "product": 5, "power": 6}
_ATOM = 7


def _operand(node: Node, least: int) -> str:
    """Bracket where needed: a tree that was built, not parsed, has no `group` nodes."""
    return f"({node})" if _STRENGTH.get(node.op, _ATOM) < least else str(node)


def _write(node: Node) -> str:
    args = node.args
    match node.op:
        case "sum":
            rest = (f" - {_operand(a.args[0], 4)}" if a.op == "neg" else f" + {_operand(a, 4)}" for a in args[1:])
            return _operand(args[0], 3) + "".join(rest)
        case "product":
            text = "".join(f"/{_operand(a.args[0], 6)}" if a.op == "over" else f"*{_operand(a, 6)}" for a in args)
            return text[1:] if text[0] == "*" else f"1{text}"
        case "neg":
            return f"-{_operand(args[0], 5)}"
        case "power":
            return f"{_operand(args[0], _ATOM)}**{_operand(args[1], _ATOM)}"
        case "degrees":
            return f"{_operand(args[0], _ATOM)}°"
        case "quantity":
            return f"[{args[0]} {node.text}]"
        case "group" | "tuple" | "call" | "apply":
            return f"{node.text}({', '.join(map(str, args))})"
        case "relation":
            return f"{args[0]} {node.text} {args[1]}"
        case "and" | "or":
            return f" {node.op} ".join(_operand(a, 2) for a in args)
    return node.text
