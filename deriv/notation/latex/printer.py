"""A tree to LaTeX: in the author's order, as a textbook sets it, and with only one way to read it back."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from deriv.notation.functions import FUNCTIONS
from deriv.notation.latex.symbols import number_latex, outline, symbol_latex, unit_latex, with_unit
from deriv.notation.tree import ONE, Node, combined

RELATIONS = {"=": "=", "<": "<", ">": ">", "<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
_CONSTANTS = {"pi": r"\pi", "oo": r"\infty", "True": r"\text{otherwise}"}
_PREFIXES = frozenset(name for name, row in FUNCTIONS.items() if row.bare)  # these take their power on the name
FENCES = {"Abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor "), "ceiling": (r"\lceil ", r"\rceil ")}
_TALL = re.compile(r"\\(frac|int|sum|lim|left|begin)(?![a-z])")

Fraction = tuple[list[Node], list[Node]]  # the factors above and below the bar


def to_latex(node: Node, names: Mapping[str, str] | None = None) -> str:
    """`names` gives the LaTeX of symbols that do not print by their names."""
    return Printer.of([node], names or {}).write(node)


def operator(name: str) -> str:
    word = FUNCTIONS[name].latex or name
    return word if word[0] == "\\" else rf"\operatorname{{{word}}}"


def bracket(latex: str, opener: str = "(", closer: str = ")") -> str:
    if _TALL.search(latex) or opener == "|":
        return rf"\left{opener}{latex}\right{closer}"
    return f"{opener}{latex}{closer}"


def fractions(node: Node) -> list[Fraction]:
    """A product as a row of fractions: a*b/c/d is one, and a/b*c is a fraction and then c."""
    found: list[Fraction] = [([], [])]
    for factor in node.args:
        if factor.op == "over":
            found[-1][1].append(factor.args[0])
        elif found[-1][1]:
            found.append(([factor], []))
        else:
            found[-1][0].append(factor)
    return found


def product_of(factors: Sequence[Node]) -> Node:
    return combined("product", factors or [ONE])


def row(node: Node) -> list[Node]:
    """The things that stand side by side in a product; each fraction is one."""
    found: list[Node] = []
    for above, below in fractions(node):
        divisors = [Node("over", (factor,)) for factor in below]
        found += [Node("product", (*(above or [ONE]), *divisors))] if below else above
    return found


def is_fraction(node: Node) -> bool:
    node = node.bare()
    return node.op == "product" and len(parts := fractions(node)) == 1 and bool(parts[0][1])


def root_of(node: Node) -> tuple[Node, str] | None:
    """The radicand and the degree."""
    if node.op == "call" and node.text in ("sqrt", "cbrt"):
        return node.args[0], "2" if node.text == "sqrt" else "3"
    if node.op == "power" and (found := re.fullmatch(r"1/([2-9]|[1-9][0-9])", str(node.args[1].bare()))):
        return node.args[0], found[1]
    return None


def _is_call(node: Node, names: Collection[str]) -> bool:
    return node.op == "call" and node.text in names


def _is_prefixed(node: Node) -> bool:
    """Printed with a function's name in front, like sin α and sin² α."""
    node = node.bare()
    if node.op == "power" and node.args[1].bare().op == "number" and node.args[1].bare().text.isdigit():
        node = node.args[0].bare()
    return _is_call(node, _PREFIXES)


@dataclass(frozen=True)
class Printer:
    names: Mapping[str, str] = field(default_factory=dict)
    varying: Collection[str] = ()  # symbols that may take arguments, so that a bracket after one needs a dot
    e_is_taken: bool = False
    small: bool = False  # in an exponent or a limit, where fractions take a slash
    partial: Collection[str] = ()  # symbols that change with several variables, so that a derivative takes ∂

    @classmethod
    def of(cls, nodes: Sequence[Node], names: Mapping[str, str], partial: Collection[str] = ()) -> "Printer":
        used = {name: names.get(name) or symbol_latex(name) for node in nodes for name in node.names()}
        applied = {part.text for node in nodes for part in node.walk() if part.op == "apply"}
        slopes = {part.args[:2] for node in nodes for part in node.walk() if _is_call(part, ("diff",))}
        bodies = [body.bare().text for body, _ in slopes if body.bare().op == "name"]
        several = {*partial, *(name for name in bodies if bodies.count(name) > 1)}
        return cls({**names, **used}, applied, "e" in (*names.values(), *used.values()), partial=several)

    def write(self, node: Node) -> str:
        """The node where it needs no brackets of its own."""
        node = node.bare()
        if root := root_of(node):
            return rf"\sqrt{'' if root[1] == '2' else f'[{root[1]}]'}{{{self.write(root[0])}}}"
        match node.op:
            case "number":
                return number_latex(node.text)
            case "constant":
                return _CONSTANTS[node.text]
            case "name":
                return self.symbol(node.text)
            case "apply":
                return self.symbol(node.text) + self.listed(node.args)
            case "sum":
                return " ".join(f"{sign} {self.term(term, sign)}".strip() for sign, term in signed_terms(node))
            case "neg":
                return f"-{self.term(node.args[0], '-')}"
            case "product":
                return self.fraction(node) if is_fraction(node) else "".join(map("".join, self.factors(row(node))))
            case "power" if _is_prefixed(node):
                return self.prefixed(node)
            case "power":
                return f"{self.base(node.args[0])}^{{{self.script(node.args[1])}}}"
            case "degrees":
                return rf"{self.base(node.args[0])}^{{\circ}}"
            case "quantity":
                return with_unit(self.term(node.args[0], ""), unit_latex(node.text))
            case "relation":
                return f"{self.write(node.args[0])} {RELATIONS[node.text]} {self.write(node.args[1])}"
            case "and" | "or":
                return self.condition(node)
        return self.call(node)

    def symbol(self, name: str) -> str:
        return self.names.get(name) or symbol_latex(name)

    def script(self, node: Node) -> str:
        return replace(self, small=True).write(node)

    def listed(self, nodes: Sequence[Node]) -> str:
        return bracket(r",\, ".join(map(self.write, nodes)))

    def is_sum(self, node: Node) -> bool:
        """Whether it shows a sign on its base line. A symbol's own LaTeX may."""
        node = node.bare()
        if node.op == "name":
            shape = outline(self.symbol(node.text))
            return any(token in "+-/" and before != "^" for before, token in zip(["", *shape], shape, strict=False))
        return node.op in ("sum", "neg")

    def term(self, node: Node, sign: str) -> str:
        leads = not sign and node.bare().op == "neg"
        return bracket(self.write(node)) if self.is_sum(node) and not leads else self.write(node)

    def needs_brackets(self, node: Node, following: Node | None) -> bool:
        """As a factor."""
        node = node.bare()
        if node.op == "product":
            return self.small or not is_fraction(node)
        takes_the_rest = _is_call(node, ("Sum", "Limit", "Piecewise")) or (
            _is_call(node, ("diff",)) and node.args[0].bare().op != "name"
        )
        return self.is_sum(node) or (takes_the_rest and following is not None)

    def factors(self, nodes: Sequence[Node]) -> list[tuple[str, str]]:
        """Each factor, with what joins it to the one before."""
        found: list[tuple[str, str]] = []
        for at, node in enumerate(nodes):
            following = nodes[at + 1] if at + 1 < len(nodes) else None
            if self.needs_brackets(node, following):
                text = bracket(self.write(node))
            elif _is_prefixed(node) and following is not None and not _is_prefixed(following):
                text = self.prefixed(node.bare(), closed=True)
            else:
                text = self.write(node)
            found.append((self.joint(nodes[at - 1].bare(), found[-1][1], node.bare(), text) if at else "", text))
        return found

    def joint(self, left: Node, before: str, right: Node, after: str) -> str:
        opens = after.startswith(("(", r"\left("))
        if after[0].isdigit() or (after.startswith(r"\frac") and (before[-1].isdigit() or is_fraction(left))):
            return r" \cdot "
        if left.op == "number" and (re.match(r"(\\left)?\(-?[\d.]+(\\right)?\)", after) or is_fraction(right)):
            return r" \cdot "
        if opens and (left.op == "name" and left.text in self.varying):
            return r" \cdot "
        if left.op == "name" and re.fullmatch(r"\\(mathrm|text)\{\w{2,}\}", before):
            return r" \cdot "  # or a word such as sgn would read as a function
        if _is_prefixed(left) and not _is_prefixed(right):
            return r" \cdot " if opens else r"\,"
        is_word = any(node.op == "name" and not self.is_letter(node) for node in (left, right))
        ends_word = left.op == "name" and re.search(r"\\(mathrm|text)\{[^{}]*\}\}$", before)
        return r"\," if is_word or ends_word or root_of(left) or after.startswith(r"\mathrm") else " "

    def is_letter(self, node: Node) -> bool:
        latex = self.symbol(node.text)
        return len([t for t in outline(latex) if t != "'"]) == 1 and not latex.startswith((r"\mathrm", r"\text"))

    def fraction(self, node: Node) -> str:
        above, below = map(product_of, fractions(node)[0])
        if not self.small:
            inner = replace(self, small=True) if _storeys(node) > 2 else self  # a third storey is too small to read
            return rf"\frac{{{inner.write(above)}}}{{{inner.write(below)}}}"
        ends_open = _is_prefixed(last := _last_factor(above)) or _is_call(last, ("Sum", "Limit", "diff"))
        top = bracket(self.write(above)) if self.is_sum(above) or is_fraction(above) or ends_open else self.write(above)
        is_compound = self.is_sum(below) or below.bare().op == "product" or r"\cdot" in self.write(below)
        return f"{top}/{bracket(self.write(below)) if is_compound else self.write(below)}"

    def base(self, node: Node) -> str:
        """What stands under an exponent."""
        node, text = node.bare(), self.write(node)
        if node.op == "name":
            shape = outline(text)
            is_whole = len(shape) == 1 or (shape[:1] == ["["] and shape[-1] == "]" and shape.count("[") == 1)
            return text if is_whole else bracket(text)
        is_whole = node.op in ("constant", "apply") or _is_call(node, FENCES) or bool(re.fullmatch(r"[\d.]+", text))
        is_dotted = _is_call(node, ("diff",)) and not text.startswith(r"\frac")
        return text if is_whole or is_dotted else bracket(text)

    def prefixed(self, node: Node, closed: bool = False) -> str:
        """sin α, or sin(α) where what follows could be taken for more of the argument."""
        raised = ""
        if node.op == "power":
            node, raised = node.args[0].bare(), f"^{{{self.script(node.args[1])}}}"
        name = rf"\log_{{{self.script(node.args[1])}}}" if len(node.args) == 2 else operator(node.text)
        argument = node.args[0].bare()
        text = self.write(argument)
        is_simple = (
            (argument.op == "name" and self.is_letter(argument))
            or argument.op in ("constant", "degrees")
            or re.fullmatch(r"[\d.]+", text)
            or (is_fraction(argument) and not self.small)
        )
        return f"{name}{raised} {text}" if is_simple and not closed else name + raised + bracket(text)

    def condition(self, node: Node) -> str:
        text, previous = "", None
        for part in (arg.bare() for arg in node.args):
            if node.op == "and" and previous is not None and continues(previous, part):
                text += f" {RELATIONS[part.text]} {self.write(part.args[1])}"
            else:
                written = self.write(part) if part.op == "relation" else bracket(self.write(part))
                text += rf" \text{{ {node.op} }} {written}" if text else written
            previous = part
        return text

    def call(self, node: Node) -> str:
        name, first = node.text, node.args[0]
        if name in FENCES:
            return bracket(self.write(first), *FENCES[name]).strip()
        if name in _PREFIXES:
            return self.prefixed(node)
        match name:
            case "exp" if not self.e_is_taken and not _TALL.search(self.script(first)) and len(str(first)) < 60:
                return f"e^{{{self.script(first)}}}"
            case "diff":
                return self.derivative(first.bare(), node.args[1].text, int(node.args[2].text) if node.args[2:] else 1)
            case "Integral" | "Sum" | "Limit":
                head, tail = self.big_operator(node)
                return f"{head} {self.term(first, '+')}{tail}"
            case "Piecewise":
                cases = (f"{self.write(piece.args[0])}, & {self.write(piece.args[1])}" for piece in node.args)
                return r"\begin{cases} " + r" \\ ".join(cases) + r" \end{cases}"
        return operator(name) + self.listed(node.args)

    def big_operator(self, node: Node) -> tuple[str, str]:
        """What stands before and after the body of an integral, a sum or a limit."""
        if node.text == "Limit":
            place = self.script(node.args[2])
            if node.args[3:]:
                place = f"{place if not node.args[2].args else bracket(place)}^{{{node.args[3].text[1]}}}"
            return rf"\lim_{{{self.write(node.args[1])} \to {place}}}", ""
        variable, low, high = map(self.script, node.args[1].args)
        if node.text == "Sum":
            return rf"\sum_{{{variable}={low}}}^{{{high}}}", ""
        return rf"\int_{{{low}}}^{{{high}}}", rf"\,\mathrm{{d}}{variable}"

    def derivative(self, body: Node, variable: str, order: int) -> str:
        text = self.write(body)
        is_partial = any(name in self.partial for name in body.names())
        d = r"\partial " if is_partial else r"\mathrm{d}"
        if variable == "t" and not is_partial and order <= 3 and body.op == "name" and self.is_letter(body):
            letter = re.fullmatch(r"([A-Za-z]|\\[A-Za-z]+)(_.*)?", text)
            if letter:
                return rf"\{'d' * order}ot{{{letter[1]}}}{letter[2] or ''}"
        raised = f"^{{{order}}}" if order > 1 else ""
        by = self.base(Node("name", text=variable)) + raised if raised else self.symbol(variable)
        if body.op == "name":
            return rf"\frac{{{d}{raised}{self.term(body, '+')}}}{{{d}{by}}}"
        return rf"\frac{{{d}{raised}}}{{{d}{by}}}{bracket(text)}"


def signed_terms(node: Node) -> list[tuple[str, Node]]:
    """The terms of a sum. The first has no sign of its own."""
    first, *rest = node.args
    return [("", first), *(("-", term.args[0]) if term.op == "neg" else ("+", term) for term in rest)]


def continues(first: Node, second: Node) -> bool:
    """Whether two inequalities read as one chain, a < x < b."""
    if first.op != "relation" or second.op != "relation" or first.args[1] != second.args[0]:
        return False
    return first.text[0] == second.text[0] and first.text[0] in "<>"


def _storeys(node: Node) -> int:
    """How deeply its fraction bars nest. An exponent takes a slash."""
    parts = node.args[:1] if node.op == "power" else () if _is_call(node, ("exp",)) else node.args
    return any(part.op == "over" for part in parts) + max(map(_storeys, parts), default=0)


def _last_factor(node: Node) -> Node:
    node = node.bare()
    return node.args[-1].bare() if node.op == "product" else node
