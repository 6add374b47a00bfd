"""Plain text to a tree. Only the whitelist is understood, and nothing is ever executed."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple, NoReturn

from deriv.errors import DerivError, suggest
from deriv.notation.functions import ALIASES, FUNCTIONS
from deriv.notation.names import ALLOWED, GREEK, PRIME, stem, symbol_key
from deriv.notation.tree import Node, combined

MAX_LENGTH = 100_000
MAX_DEPTH = 40
MAX_DIGITS = 400

_TOKEN = re.compile(
    r"""(?P<space>\s+)
      | (?P<side>(?:dir\s*=\s*)?(?:'[-+]'|"[-+]")(?=\s*\)))
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
      | (?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<name>[^\W\d_⁰¹²³⁴-⁹¼-¾⅐-⅞](?:_\{\w+\}|[^\W⁰¹²³⁴-⁹¼-¾⅐-⅞]|['′″]+(?![^\W_]))*)
      | (?P<allowed>\[[^\W\d_][^\W⁰¹²³⁴-⁹]*\](?:_[^\W⁰¹²³⁴-⁹]+)?)
      | (?P<sign>\*\*|<=|>=|==|!=|[-+*/^(),=<>&|°√−–·×⋅∙÷≤≥≠])""",
    re.VERBOSE,
)
_SIGNS = {"^": "**", "==": "=", "−": "-", "–": "-", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!=", "&": "and", "|": "or"}
_SIGNS |= dict.fromkeys("·×⋅∙", "*")
_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻−", "0123456789+--")
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
RELATIONS = ("=", "<", "<=", ">", ">=", "!=")
_CONDITIONS = ("relation", "and", "or")


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


def parse(text: str, varying: Collection[str] = ()) -> Node:
    """Read an expression, an equation or a condition. Symbols in `varying` may take arguments, as in omega(0)."""
    check_length(text)
    return _Parser(text, {symbol_key(name) for name in varying}).whole()


def check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise DerivError(f"the expression has {len(text)} characters; the limit is {MAX_LENGTH}")


def read_condition(side: Callable[[], Node], take_sign: Callable[..., str], take_word: Callable[[str], str]) -> Node:
    """Chains of relations joined by `and` and `or`, in plain text or LaTeX; or one `side`, if no relation follows."""

    def relation() -> Node:
        left, links = side(), []
        while sign := take_sign(*RELATIONS):
            right = side()
            links.append(Node("relation", (left, right), sign))
            left = right
        return combined("and", links) if links else left

    def joined(word: str, part: Callable[[], Node]) -> Node:
        parts = [part()]
        while take_word(word):
            parts.append(part())
        return combined(word, parts)

    return joined("or", lambda: joined("and", relation))


def is_condition(node: Node) -> bool:
    return node.bare().op in _CONDITIONS


def stop_at(text: str, at: int, cause: str) -> NoReturn:
    """Raise an error that shows the place in `text` where reading stopped."""
    start = max(0, at - 50)
    shown = re.sub(r"\s", " ", text[start : at + 30])
    raise DerivError(f"{cause}\n  {shown}\n  {' ' * (at - start)}^")


def _spell(name: str, text: str, at: int) -> str:
    """Greek letters become their names, so that α_w is alpha_w."""
    name = name.translate(_LOWERED).replace("{", "").replace("}", "")
    primes = len(re.findall("['′]", name.replace("″", "''")))
    name = re.sub("['′″]", "", name)
    name = re.sub(r"^Δ(?=[^\W\d_])", "Δ_", name)
    base = stem(name)
    if len(base) > 1 and any(letter in GREEK for letter in base):
        stop_at(text, at, f"{base} may be one symbol or a product; write * between factors, or _ before a subscript")
    return "".join(GREEK.get(letter, letter) for letter in name) + PRIME * primes


def _tokens(text: str) -> list[_Token]:
    tokens, at = [], 0
    while at < len(text):
        found = _TOKEN.match(text, at)
        if not found:
            stop_at(text, at, f"{text[at]!r} is not part of a formula")
        kind, word = found.lastgroup or "", found.group()
        if kind == "name":
            tokens.append(_Token("sign" if word in ("and", "or") else kind, _spell(word, text, at), at))
        elif kind == "side":
            tokens.append(_Token(kind, f"'{word[-2]}'", at))
        elif kind == "allowed":
            tokens.append(_Token("name", _spell(re.sub(r"[][]", "", word), text, at) + ALLOWED, at))
        elif kind != "space":
            tokens.append(_Token(kind, _SIGNS.get(word, word).translate(_DIGITS), at))
        at = found.end()
    return [*tokens, _Token("end", "", len(text))]


class _Parser:
    def __init__(self, text: str, varying: set[str]) -> None:
        self.text, self.varying = text, varying
        self.tokens = _tokens(text)
        self.index = self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def fail(self, cause: str, token: _Token | None = None) -> NoReturn:
        stop_at(self.text, (token or self.next).at, cause)

    def take(self, *signs: str) -> str:
        if self.next.kind != "sign" or self.next.text not in signs:
            return ""
        self.index += 1
        return self.tokens[self.index - 1].text

    def unexpected(self, wanted: str) -> NoReturn:
        if self.next.kind in ("name", "number") or self.next.text in ("(", "√"):
            self.fail("an operator is missing here; write * for a product")
        if self.next.text == ",":
            self.fail("unexpected comma; write decimals with a point")
        self.fail(f"expected {wanted}")

    def whole(self) -> Node:
        node = self.condition()
        if self.next.kind != "end":
            self.unexpected("the end of the expression")
        check_operands(node)
        return node

    def condition(self) -> Node:
        return read_condition(self.sum, self.take, self.take)

    def sum(self) -> Node:
        terms = [self.signed(self.product)]
        while sign := self.take("+", "-"):
            term = self.signed(self.product)
            terms.append(Node("neg", (term,)) if sign == "-" else term)
        return combined("sum", terms)

    def signed(self, operand: Callable[[], Node]) -> Node:
        sign = self.take("+", "-")
        return Node("neg", (operand(),)) if sign == "-" else operand()

    def product(self) -> Node:
        factors = [self.power()]
        while sign := self.take("*", "/"):
            factor = self.signed(self.power)
            factors.append(Node("over", (factor,)) if sign == "/" else factor)
        return combined("product", factors)

    def power(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail(f"the expression is nested more than {MAX_DEPTH} deep")
        node = Node("call", (self.power().bare(),), "sqrt") if self.take("√") else self.atom()
        if self.take("°"):
            node = Node("degrees", (node,))
        if self.next.kind == "raised":
            node = Node("power", (node, self.raised()))
        elif self.take("**"):
            node = Node("power", (node, self.signed(self.power)))
        self.depth -= 1
        return node

    def raised(self) -> Node:
        token = self.next
        self.index += 1
        digits = self.number(token._replace(text=token.text.lstrip("+-")))
        return Node("neg", (digits,)) if token.text[0] == "-" else digits

    def number(self, token: _Token) -> Node:
        exponent = token.text.lower().partition("e")[2]
        if len(token.text) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
            self.fail(f"a number may have {MAX_DIGITS} digits and an exponent of {MAX_DIGITS} at most", token)
        return Node("number", text=token.text)

    def atom(self) -> Node:
        token = self.next
        if self.take("("):
            inner = self.arguments()
            return Node("group" if len(inner) == 1 else "tuple", inner)
        if token.kind not in ("number", "name"):
            self.fail("expected a number, a symbol or a bracket")
        self.index += 1
        if token.kind == "number":
            return self.number(token)
        if self.take("("):
            return self.call(token)
        return Node("constant" if token.text == "pi" else "name", text=token.text)

    def arguments(self, takes_side: bool = False) -> tuple[Node, ...]:
        found = [self.condition()]
        while self.take(","):
            if takes_side and len(found) == 3 and self.next.kind == "side":
                found.append(Node("side", text=self.next.text))
                self.index += 1
            else:
                found.append(self.condition())
        if not self.take(")"):
            self.unexpected("a closing bracket")
        return tuple(found)

    def call(self, token: _Token) -> Node:
        if symbol_key(token.text) in self.varying:
            return Node("apply", self.arguments(), token.text)
        name = ALIASES.get(token.text, token.text)
        if name not in FUNCTIONS:
            hint = suggest(name, FUNCTIONS) or f" For a product, write {name}*(...)."
            self.fail(f"{name} is not a known function.{hint}", token)
        args = self.arguments(takes_side=name == "Limit")
        least, most = FUNCTIONS[name].arity
        if not least <= len(args) <= most:
            self.fail(f"{name} cannot take {len(args)} argument{'s' * (len(args) > 1)}", token)
        if name in _SPECIAL_FORMS:
            usage, read = _SPECIAL_FORMS[name]
            args = read(args) or self.fail(f"write {usage}", token)
        return Node("call", args, name)


def _with_infinity(node: Node) -> Node:
    """`oo` is infinity only as a limit; elsewhere the name is the user's."""
    if node == Node("name", text="oo"):
        return Node("constant", text="oo")
    return Node("neg", (_with_infinity(node.args[0]),)) if node.op == "neg" else node


def _read_diff(args: tuple[Node, ...]) -> tuple[Node, ...]:
    order_is_small = len(args) == 2 or (args[2].op == "number" and re.fullmatch("[1-9]", args[2].text))
    return args if args[1].op == "name" and order_is_small else ()


def _read_limits(args: tuple[Node, ...]) -> tuple[Node, ...]:
    body, limits = args
    if limits.op != "tuple" or len(limits.args) != 3 or limits.args[0].op != "name":
        return ()
    return body, Node("tuple", (limits.args[0], *map(_with_infinity, limits.args[1:])))


def _read_limit(args: tuple[Node, ...]) -> tuple[Node, ...]:
    is_well_formed = args[1].op == "name" and all(side.op == "side" for side in args[3:])
    return (*args[:2], _with_infinity(args[2]), *args[3:]) if is_well_formed else ()


def _read_pieces(args: tuple[Node, ...]) -> tuple[Node, ...]:
    if any(piece.op != "tuple" or len(piece.args) != 2 for piece in args):
        return ()
    *first, last = args
    if last.args[1] == Node("name", text="True"):
        last, args = Node("tuple", (last.args[0], Node("constant", text="True"))), tuple(first)
    return (*first, last) if all(is_condition(piece.args[1]) for piece in args) else ()


_SPECIAL_FORMS = {
    "diff": ("diff(expression, x) or diff(expression, x, order), with an order up to 9", _read_diff),
    "Integral": ("Integral(expression, (x, from, to))", _read_limits),
    "Sum": ("Sum(expression, (i, from, to))", _read_limits),
    "Limit": ("Limit(expression, x, value), or Limit(expression, x, value, '+') from one side", _read_limit),
    "Piecewise": ("Piecewise((value, condition), ..., (value, True))", _read_pieces),
}


def check_operands(node: Node) -> None:
    """Numbers, conditions and bracketed lists each have their own places."""
    if node.op == "tuple":
        raise DerivError(f"{node} is a list where a value should be; write decimals with a point")
    if node.op in ("and", "or") and not all(map(is_condition, node.args)):
        raise DerivError(f"in {node}, `{node.op}` must join two conditions")
    values, others = list(node.args), []
    if node.op in ("and", "or", "group"):
        values, others = [], values
    elif node.op == "call" and node.text == "Piecewise":
        values, others = [piece.args[0] for piece in values], [piece.args[1] for piece in values]
    elif node.op == "call" and node.text in ("Integral", "Sum"):
        values = [values[0], *values[1].args]
    for value in values:
        if is_condition(value):
            raise DerivError(f"{value} is a condition where a value should be")
    for arg in values + others:
        check_operands(arg)
