"""Long equations broken across lines, at the outermost signs that will do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf

from deriv.notation.latex.commands import FRACTIONS, GREEK_COMMANDS, STYLES, tokens
from deriv.notation.latex.printer import (
    FENCES,
    RELATIONS,
    Printer,
    continues,
    fractions,
    is_fraction,
    operator,
    product_of,
    root_of,
    row,
    signed_terms,
)
from deriv.notation.tree import Node, combined

_WIDTHS = {r"\,": 0.17, r"\cdot": 0.72, r"\int": 1.1, r"\sum": 1.6, r"\sqrt": 1.0, r"\left": 0.3, r"\right": 0.3}
_WIDTHS |= dict.fromkeys([*"+-", r"\times"], 1.22) | dict.fromkeys(RELATIONS.values(), 1.34)
_WIDTHS |= dict.fromkeys("()[]|,.'ijl", 0.36) | {"m": 0.85, "&": 1.0}
_INDENT = 1.0


@lru_cache(maxsize=8192)
def width(latex: str) -> float:
    """An estimate in ems. The sheet scales down whatever still does not fit."""
    return _list_width(tokens(latex)[::-1])


def _list_width(rest: list[str]) -> float:
    widest = total = 0.0
    while rest and (token := rest.pop()) != "}":
        if token == r"\\":
            widest, total = max(widest, total), 0.0
        else:
            total += _token_width(token, rest)
    return max(widest, total)


def _token_width(token: str, rest: list[str]) -> float:
    def argument() -> float:
        return _token_width(rest.pop(), rest) if rest else 0.0

    name = token[1:]
    if token == "{":
        return _list_width(rest)
    if token in ("^", "_"):
        return 0.75 * argument()
    if name in FRACTIONS:
        return max(argument(), argument()) + 0.3
    if name in ("begin", "end"):
        return min(argument(), 0.5)
    if name in STYLES:
        return 0.0
    if token in _WIDTHS:
        return _WIDTHS[token]
    return 0.6 if name in GREEK_COMMANDS else 0.5 * len(name) if name else 0.78 if token.isupper() else 0.52


@dataclass(frozen=True)
class _Piece:
    """What is never broken, with the sign that joins it to the piece before: within a line, and at a line's start."""

    text: str
    depth: int
    joint: str = ""
    opening: str = ""


@dataclass(frozen=True)
class _Breaker:
    printer: Printer
    room: float

    def pieces(self, node: Node, text: str, depth: int, bracketed: bool = False) -> list[_Piece]:
        """`text` is the node as it would print unbroken, in brackets if `bracketed`."""
        node = node.bare()
        if width(text) <= self.room - 2 or not node.args:
            return [_Piece(text, depth)]
        if bracketed:
            return self.fenced(node, depth)
        if node.op == "sum":
            terms = [(f" {sign} ", f"{sign} ", self.term(term, sign, depth + 1)) for sign, term in signed_terms(node)]
            return _joined(terms, depth)
        if node.op == "neg":
            return _wrapped("-", self.term(node.args[0], "-", depth), "")
        if is_fraction(node):
            above, below = (self.fenced(product_of(part), depth + 1) for part in fractions(node)[0])
            return _joined([("", "", above), (r" \Big/ ", r"\Big/ ", below)], depth)
        if node.op == "product":
            return self.product(row(node), depth)
        if root := root_of(node):
            return _wrapped("", self.fenced(root[0], depth), f"^{{1/{root[1]}}}")
        if node.op == "power":
            return _wrapped("", self.fenced(node.args[0], depth), f"^{{{self.printer.script(node.args[1])}}}")
        return self.call(node, depth) if node.op == "call" else [_Piece(text, depth)]

    def term(self, node: Node, sign: str, depth: int) -> list[_Piece]:
        text = self.printer.term(node, sign)
        return self.pieces(node, text, depth, text != self.printer.write(node))

    def fenced(self, node: Node, depth: int, opener: str = "(", closer: str = ")") -> list[_Piece]:
        """In brackets of a fixed size, since \\left and \\right cannot span lines."""
        text = self.printer.write(node)
        if not node.bare().args and opener == "(" and text.replace(".", "").isalnum():
            return [_Piece(text, depth)]
        size = r"\bigg" if r"\frac" in text else r"\big"
        return _wrapped(f"{size}l{opener}", self.pieces(node, text, depth + 2), f"{size}r{closer}")

    def product(self, nodes: list[Node], depth: int) -> list[_Piece]:
        parts = []
        for at, (node, (joint, text)) in enumerate(zip(nodes, self.printer.factors(nodes), strict=True)):
            following = nodes[at + 1] if at + 1 < len(nodes) else None
            bracketed = self.printer.needs_brackets(node, following) or is_fraction(node)
            parts.append((joint, r"\times ", self.pieces(node, text, depth + 1, bracketed)))
        return _joined(parts, depth + 1)

    def call(self, node: Node, depth: int) -> list[_Piece]:
        if node.text in FENCES:
            return self.fenced(node.args[0], depth, *FENCES[node.text])
        if node.text in ("Integral", "Sum", "Limit"):
            head, tail = self.printer.big_operator(node)
            return _wrapped(f"{head} ", self.fenced(node.args[0], depth), tail)
        if node.text in ("Piecewise", "diff") or (node.text == "log" and node.args[1:]):
            return [_Piece(self.printer.write(node), depth)]
        parts = [self.pieces(arg, self.printer.write(arg), depth + 2) for arg in node.args]
        listed = [(r"\, ", "", _wrapped("", part, "," if part is not parts[-1] else "")) for part in parts]
        return _wrapped(rf"{operator(node.text)}\Bigl(", _joined(listed, depth + 1), r"\Bigr)")


def _joined(parts: list[tuple[str, str, list[_Piece]]], depth: int) -> list[_Piece]:
    found = list(parts[0][2])
    for joint, opening, (first, *rest) in parts[1:]:
        found += [_Piece(first.text, depth, joint, opening), *rest]
    return found


def _wrapped(before: str, pieces: list[_Piece], after: str) -> list[_Piece]:
    pieces = [replace(pieces[0], text=before + pieces[0].text), *pieces[1:]]
    return [*pieces[:-1], replace(pieces[-1], text=pieces[-1].text + after)]


def _fill(pieces: list[_Piece], room: float) -> list[str]:
    """The fewest lines, broken at the shallowest places, and of those the most even."""
    widths = [width(piece.joint + piece.text) for piece in pieces]
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(pieces) + 1):
        choices: list = []
        used = 0.0
        for start in range(end - 1, -1, -1):
            used += widths[start]
            if choices and used + _INDENT * bool(start) > room:
                break
            penalty = 10 + 2 * pieces[start].depth * bool(start) + (1 - used / room) ** 2
            choices.append((best[start][0] + penalty, start))
        best.append(min(choices))
    lines, end = [], len(pieces)
    while end:
        start = best[end][1]
        first, *rest = pieces[start:end]
        lines.append(first.opening + first.text + "".join(piece.joint + piece.text for piece in rest))
        end = start
    return lines[::-1]


def _lines(printer: Printer, node: Node, room: float) -> list[str]:
    text = printer.write(node)
    return [text] if width(text) <= room else _fill(_Breaker(printer, room - _INDENT).pieces(node, text, 0), room)


def chains(nodes: Sequence[Node]) -> list[Node]:
    """A file's a <= x <= b is kept as two relations; join them again."""
    groups: list[list[Node]] = []
    for node in (node.bare() for node in nodes):
        if groups and continues(groups[-1][-1], node):
            groups[-1].append(node)
        else:
            groups.append([node])
    return [combined("and", group) for group in groups]


def _rows(printer: Printer, node: Node, room: float, margin: float | None) -> list[str]:
    """Aligned at the relation, `margin` ems in; or flush left if there is no margin."""
    if node.op != "relation":
        first, *rest = _lines(printer, node, room)
    elif margin is None:
        sign, breaker = RELATIONS[node.text], _Breaker(printer, room - 2 * _INDENT)
        sides = [(f" {sign} ", f"{sign} ", breaker.pieces(side, printer.write(side), 1)) for side in node.args]
        first, *rest = _fill(_joined(sides, 0), room)
    else:
        (left, right), sign = node.args, RELATIONS[node.text]
        first, *rest = _lines(printer, right, room - margin - width(sign))
        return [f"{printer.write(left)} &{sign} {first}", *(rf"&\qquad {{}}{line}" for line in rest)]
    return [f"&{first}", *(rf"&\quad {{}}{line}" for line in rest)]


def display_latex(printer: Printer, nodes: Sequence[Node], room: float = inf) -> str:
    """One relation or a system as one piece of maths, at most about `room` ems wide."""
    nodes = chains(nodes)
    if len(nodes) == 1 and width(printer.write(nodes[0])) <= room:
        return printer.write(nodes[0])
    relations = [node for node in nodes if node.op == "relation"]
    left, right = (max((width(printer.write(n.args[side])) for n in relations), default=0.0) for side in (0, 1))
    aligns = len(relations) == len(nodes) and (left <= room / 4 or left + right + width("=") <= room)
    rows = [line for node in nodes for line in _rows(printer, node, room, left if aligns else None)]
    gap = r" \\[1ex] " if any(r"\frac" in line for line in rows) else r" \\ "
    body = gap.join(f"{{}}{line}" if line[0] in "[*" else line for line in rows)
    return rf"\begin{{aligned}} {body} \end{{aligned}}"
