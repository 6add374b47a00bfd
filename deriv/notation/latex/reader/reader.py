"""Settles what each operand of a formula is, and where products stand without a sign."""

import re
from collections.abc import Collection, Mapping
from typing import NoReturn

from deriv.notation.latex.reader import calculus, numbers, rows
from deriv.notation.latex.reader.functions import BRACKETS, function_here, read_function
from deriv.notation.latex.reader.symbols import DOTS, Spellings, letter, read_symbol
from deriv.notation.latex.reader.tokens import BREAK, WIDE, WORD, Cursor, Token
from deriv.notation.names import symbol_key
from deriv.notation.parser import MAX_DEPTH, RELATIONS, check_operands, is_condition, read_condition
from deriv.notation.tree import ONE, Node, combined

_FENCES = {"|": ("|", "Abs"), "|(": ("|)", "Abs"), r"\lfloor": (r"\rfloor", "floor"), r"\lceil": (r"\rceil", "ceiling")}
_OPENERS = (*BRACKETS, "{", "|(", r"\lfloor", r"\lceil", r"\frac", r"\sqrt", "√", r"\infty", *calculus.OPERATORS)
_JOINING = tuple(WORD + word for word in ("and", "or", "if", "for", "when", "where", "otherwise", "при", "где"))
_HINTS = {
    r"\pm": "± stands for two formulas; write each with its own sign",
    "_": "a subscript belongs on a symbol, and there may be only one",
    "^": "a second power is ambiguous; add braces",
    "'": "a prime belongs on a symbol",
    ",": "unexpected comma; give one formula at a time",
    "$": "give one formula, with $ only at its ends",
    r"\over": r"\over is ambiguous here; put the fraction in braces",
}


def _quotient(above: Node, below: Node) -> Node:
    is_plain = above.op == "product" and all(factor.op != "over" for factor in above.args)
    return Node("product", (*(above.args if is_plain else (above,)), Node("over", (below,))))


class Reader(Cursor):
    def __init__(self, text: str, names: Mapping[str, str], varying: Collection[str], notes: list[str] | None) -> None:
        super().__init__(text, notes)
        self.tokens = rows.joined(self.tokens)
        self.spellings, self.varying = Spellings(names), {symbol_key(name) for name in varying}
        self.depth = self.integrals = self.limits = 0
        self.closer, self.in_list = "", False
        self.italic_d: Token | None = None  # where it made a derivative
        self.italic_e: Token | None = None  # where it made an exponential

    def whole(self) -> Node:
        parts = [self.fraction_or_condition()]
        while is_condition(parts[-1]) and self.take(BREAK):
            parts.append(self.condition())
        if self.peek():
            self.unexpected("the end of the formula")
        node = combined("and", parts)
        for name, token, role in (("d", self.italic_d, "a derivative"), ("e", self.italic_e, "the exponential")):
            if token and name in node.names():
                advice = rf"write \mathrm{{{name}}} for that, or give {name} a range"
                self.fail(f"{name} is ambiguous: it is a symbol elsewhere, but here it may be {role}; {advice}", token)
        check_operands(node)
        return node

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.peek()
        if re.fullmatch(r"\\[a-zA-Z]+", token) and token not in _HINTS:
            self.fail(f"{token} is not understood here")
        self.fail(_HINTS.get(token, f"expected {wanted}"))

    def condition(self) -> Node:
        return read_condition(self.expression, self.take, lambda word: self.take(WORD + word, rf"\l{word}"))

    def fraction_or_condition(self) -> Node:
        node = self.condition()
        return _quotient(node, self.expression()) if not is_condition(node) and self.take(r"\over") else node

    def expression(self, one_term: bool = False) -> Node:
        terms = [self.term()]
        while not one_term and (sign := self.take("+", "-")):
            terms.append(Node("neg", (self.term(),)) if sign == "-" else self.term())
        return combined("sum", terms)

    def term(self) -> Node:
        """A sign in front belongs to the whole product, and a later one to its factor."""
        is_negative, factors, divides = self.take("+", "-") == "-", [self.factor()], False
        while (sign := self.take("*", "/")) or self.starts_factor():
            if not sign:
                self.check_product(factors[-1], divides)
            factor = Node("neg", (self.factor(),)) if self.take("+", "-") == "-" else self.factor()
            divides = sign == "/"
            factors.append(Node("over", (factor,)) if divides else factor)
        product = combined("product", factors)
        return Node("neg", (product,)) if is_negative else product

    def check_product(self, left: Node, divides: bool) -> None:
        """Refuse two things side by side that may not be a product."""
        if divides:
            self.fail(r"this is ambiguous: it may stand above or below the slash; add brackets, or use \frac")
        if self.token().gap == WIDE:
            self.fail(r"this is ambiguous: a wide space may end the formula; write \cdot for a product")
        numbers.refuse_unit(self, self.spellings.known)
        if numbers.starts_number(self) and self.text[self.token().at - 1].isalnum():
            self.fail(r"a number here is ambiguous; write \cdot before a factor, or _ before a subscript")
        if (left := left.args[0] if left.op == "neg" else left).op == "number":
            rest = "".join(self.peek(n) for n in range(12))
            if numbers.starts_number(self):
                self.fail(r"two numbers side by side are ambiguous; write \cdot between factors")
            if left.text.isdigit() and re.match(r"\\frac(\{\d+\}|\d)(\{\d+\}|\d)", rest):
                self.fail(r"this is ambiguous: it may be a mixed number or a product; write + or \cdot")

    def at_differential(self) -> bool:
        if not self.integrals or not (letter(self.peek(1)) or self.peek(1) == "{"):
            return False
        return self.peek() == WORD + "d" or (self.peek() == "d" and not self.spellings.has("d"))

    def starts_symbol(self) -> bool:
        start = self.index
        found = self.spellings.literal(self) or read_symbol(self, self.spellings)
        self.index = start
        return bool(found)

    def starts_factor(self) -> bool:
        token = self.peek()
        if token in _JOINING or self.at_differential():
            return False
        if token == "|":
            return self.closer != "|"
        return token in _OPENERS or numbers.starts_number(self) or bool(function_here(self)[0]) or self.starts_symbol()

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail(f"the expression is nested more than {MAX_DEPTH} deep")
        is_fraction, node = self.peek() == r"\frac", self.atom()
        if is_fraction and self.peek() == "^":
            self.doubt("a power on a bare fraction", "a power of all of it", "write brackets", self.token())
        if self.take("°"):
            node = numbers.read_degrees(self, node)
        if self.take(r"\%"):
            node = _quotient(node, Node("number", text="100"))
        if self.take("^"):
            start, exponent = self.token(), self.script()
            if node.op == "name" and exponent.op == "group" and exponent.args[0].op in ("number", "name"):
                self.fail("a bracketed superscript is ambiguous: it may be an index or a power", start)
            if node.op == "number" and str(exponent) in ("o", "0") and not self.spellings.has(str(exponent)):
                self.doubt(f"{node}^{exponent}", "a power", r"write ^\circ for degrees", start)
            node = Node("power", (node, exponent))
        self.depth -= 1
        return node

    def script(self, is_limit: bool = False) -> Node:
        """One token or a braced group, as TeX takes it for an exponent or an argument."""
        if self.take("{"):
            return self.enclosed("}")
        token = self.token()
        if numbers.is_digit(token.text):
            if self.peek(-1) == "^" and not is_limit and re.match(r"\d[.,]?\d", self.text[token.at :]):
                self.fail("this is ambiguous: only one digit is raised; put the whole exponent in braces")
            return Node("number", text=self.pop())
        if token.text in (r"\frac", r"\sqrt", r"\infty"):
            return self.factor() if token.text != r"\infty" else self.atom()
        if not letter(token.text):
            self.fail("expected one symbol, one digit or a group in braces")
        return self.named(letter(self.pop()))

    def enclosed(self, closer: str) -> Node:
        return self.listed(closer, several=False)[0]

    def listed(self, closer: str, several: bool) -> tuple[Node, ...]:
        outer, self.closer, self.in_list = (self.closer, self.in_list), closer, several
        found = [self.fraction_or_condition()]
        while several and self.take(",", ";"):
            found.append(self.expression())
        if not self.take(closer):
            self.unexpected(f"the closing {'|' if closer[0] == '|' else closer}")
        self.closer, self.in_list = outer
        return tuple(found)

    def atom(self) -> Node:
        if name := self.spellings.literal(self):
            return self.applied(Node("name", text=name))
        if function_here(self)[0]:
            return read_function(self)
        if self.starts_symbol() and self.peek() not in _JOINING:
            return self.exponential() or self.applied(self.symbol())
        if numbers.starts_number(self):
            return numbers.read_number(self, self.in_list)
        if self.peek() in calculus.OPERATORS:
            return calculus.read_operator(self)
        if token := self.take(*BRACKETS):
            return Node("group", (self.enclosed(BRACKETS[token]),))
        if token := self.take(*_FENCES):
            return Node("call", (self.enclosed(_FENCES[token][0]),), _FENCES[token][1])
        if self.take(r"\frac"):
            return calculus.read_derivative(self) or _quotient(self.script(), self.script())
        if self.take(r"\sqrt"):
            return self.root()
        if self.take("√"):
            return Node("call", (self.factor().bare(),), "sqrt")
        if self.limits and self.take(r"\infty"):
            return Node("constant", text="oo")
        if self.peek() == "{":
            return self.braced()
        self.unexpected("a number, a symbol or a bracket")

    def root(self) -> Node:
        degree = self.enclosed("]") if self.take("[") else None
        if re.match(r"\d[.,]?\d", self.text[self.token().at :]):
            self.fail("this is ambiguous: only one digit is under the root; put the number in braces")
        radicand = self.script()
        if degree is None:
            return Node("call", (radicand,), "sqrt")
        return Node("power", (radicand, _quotient(ONE, degree)))

    def braced(self) -> Node:
        """Braces do not print, so where they would act as brackets the page and the source disagree."""
        start, before = self.token(), self.peek(-1)
        self.pop()
        node = self.enclosed("}")
        is_row = node.op == "product" and node.args[-1].op != "over"
        is_bound = self.peek() in ("^", "*", "/") or self.starts_factor()
        is_bound |= before not in ("", "+", "{", "&", *BRACKETS, *RELATIONS)
        is_split = (self.peek() == "^" and (is_row or node.op == "neg")) or (before == "/" and is_row)
        if (node.op == "sum" and is_bound) or is_split:
            self.doubt("a group in braces, which do not print,", "if in brackets", "write brackets", start)
        return node

    def exponential(self) -> Node | None:
        token = self.token()
        if token.text not in ("e", WORD + "e") or self.peek(1) in ("_", "'"):
            return None
        is_raised = self.peek(1) == "^" and self.peek(2) != "*"
        if token.text == "e" and (self.spellings.has("e") or not is_raised):
            return None
        self.index += 1 + is_raised
        if token.text == "e":
            self.italic_e = token
        return Node("call", (self.script() if is_raised else ONE,), "exp")

    def symbol(self) -> Node:
        start = self.token()
        if name := self.spellings.literal(self):
            return Node("name", text=name)
        name = read_symbol(self, self.spellings)
        if not name:
            self.unexpected("a symbol")
        is_word = start.text.startswith(WORD) and len(start.text) > 2 and not self.spellings.has(name)
        is_called = self.peek() == "(" and self.touches() and name.islower()
        if is_word and (is_called or self.text.startswith(r"\operatorname", start.at)):
            self.fail(rf"{name} is not a known function; for a product, write \mathrm{{{name}}} \cdot", start)
        if name == "d" and letter(self.peek()) and not self.spellings.has("d"):
            if start.text == WORD + "d":
                self.fail("a differential is read only in a derivative or an integral", start)
            if start.text == "d" and self.touches():
                self.remark("d directly before a letter was read as a factor, not as a differential.")
        for mark, order in DOTS.items():
            if name.endswith(mark) and not self.spellings.has(name):
                return calculus.derivative(self.named(name.removesuffix(mark)), Node("name", text="t"), order)
        return self.named(name)

    def named(self, name: str) -> Node:
        return Node("constant", text=name) if name == "pi" else Node("name", text=self.spellings.declared(name, self))

    def applied(self, node: Node) -> Node:
        if node.op != "name" or self.peek() != "(" or not self.touches():
            return node
        if symbol_key(node.text) in self.varying:
            self.pop()
            return Node("apply", self.listed(")", several=True), node.text)
        if self.peek(2) == ")":
            self.remark(f"{node}(...) was read as a product, not as a function.")
        return node
