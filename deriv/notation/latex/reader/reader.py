"""Settles what each operand of a formula is, and where products stand without a sign."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import NoReturn

from deriv.notation.latex.reader import brackets, calculus, numbers, rows, trailer, units, vectors
from deriv.notation.latex.reader.functions import BRACKETS, function_here, read_application, read_function
from deriv.notation.latex.reader.reading import Reading
from deriv.notation.latex.reader.symbols import DOTS, Spellings, letter, read_symbol
from deriv.notation.latex.reader.tokens import BREAK, UNSEEN, WIDE, WORD, Cursor, Token
from deriv.notation.latex.reader.words import join_words
from deriv.notation.names import symbol_key
from deriv.notation.parser import MAX_DEPTH, RELATIONS, check_operands, is_condition, read_condition
from deriv.notation.tree import ONE, Node, combined

_FENCES = {"|": ("|", "Abs"), "|(": ("|)", "Abs"), r"\lfloor": (r"\rfloor", "floor"), r"\lceil": (r"\rceil", "ceiling")}
_OPENERS = (*BRACKETS, "{", "|(", r"\lfloor", r"\lceil", r"\frac", r"\sqrt", "√", r"\infty", *calculus.OPERATORS)
_OPENERS += (UNSEEN, *units.SIUNITX)
_HINTS = {
    r"\pm": "± stands for two formulas; write each with its own sign",
    "_": "a subscript belongs on a symbol, and there may be only one",
    "^": "a second power is ambiguous; add braces",
    "'": "a prime belongs on a symbol",
    ",": "unexpected comma; give one formula at a time",
    "$": "give one formula, with $ only at its ends",
    r"\over": r"\over is ambiguous here; put the fraction in braces",
    "|)": "a bar needs its place, as in |_{x=0}",
}
_OF_VECTORS = r"\nabla \langle \otimes \wedge \| \Vert \lVert \begin{pmatrix} \begin{bmatrix} \begin{vmatrix}"
_HINTS |= {sign: f"{sign} belongs to vectors or matrices, and only scalars can be read" for sign in _OF_VECTORS.split()}


def _quotient(above: Node, below: Node) -> Node:
    is_plain = above.op == "product" and all(factor.op != "over" for factor in above.args)
    return Node("product", (*(above.args if is_plain else (above,)), Node("over", (below,))))


def _is_number(node: Node) -> bool:
    return not any(part.op in ("name", "apply", "quantity") or part.text == "pi" for part in node.walk())


def _with_unit(factors: list[Node], unit: Node) -> list[Node]:
    """The unit takes the numbers before it, as in 2.1·10⁵ MPa."""
    count = len(factors)
    while count and _is_number(factors[count - 1]) and factors[count - 1].op != "over":
        count -= 1
    return [*factors[:count], replace(unit, args=(combined("product", factors[count:] or [ONE]),))]


class Reader(Cursor):
    def __init__(self, text: str, spellings: Spellings, varying: Collection[str], lenient: bool) -> None:
        super().__init__(text, lenient)
        self.tokens = rows.joined(self.tokens)
        self.spellings, self.varying = spellings, {symbol_key(name) for name in varying}
        self.depth = self.integrals = self.limits = 0
        self.closer, self.in_list = "", False
        self.number_end = -1  # the place after the last factor that was a number
        self.italic_d: Token | None = None  # where it made a derivative
        self.italic_e: Token | None = None  # where it made an exponential
        self.products: dict[int, str] = {}  # by where they start, letters that touch and are no known name
        self.split: dict[str, None] = {}  # those of them that were read as symbols
        self.bold: set[str] = set()
        join_words(self)

    @property
    def after_number(self) -> bool:
        return self.number_end == self.index

    def whole(self) -> Reading:
        parts = [self.fraction_or_condition()]
        while is_condition(parts[-1]) and self.take(BREAK):
            parts.append(self.condition())
        conditions, label = trailer.read_trailer(self)
        if self.peek():
            self.unexpected("the end of the formula")
        node = combined("and", parts)
        for name, token, role in (("d", self.italic_d, "a derivative"), ("e", self.italic_e, "the exponential")):
            if token and name in node.names():
                advice = rf"write \mathrm{{{name}}} for that, or give {name} a range"
                self.fail(f"{name} is ambiguous: it is a symbol elsewhere, but here it may be {role}; {advice}", token)
        for part in (node, *conditions):
            check_operands(part)
        vectors.check_vectors(self, node)
        if self.split:
            advice = r"for one symbol, write it in \mathrm{…} or give it a range"
            self.remark(f"Read as a product of letters: {', '.join(self.split)}; {advice}.")
        warnings = tuple(note for note, is_warning in self.notes.items() if is_warning)
        return Reading(node, tuple(conditions), label, tuple(self.notes), warnings)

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
        terms = [self.term([])]
        while not one_term and (sign := self.take("+", "-")):
            terms.append(Node("neg", (self.term(terms),)) if sign == "-" else self.term(terms))
        return combined("sum", terms)

    def term(self, before: list[Node]) -> Node:
        """A sign in front belongs to the whole product, and a later one to its factor."""
        is_negative, factors, divides = self.take("+", "-") == "-", [self.factor()], False
        while (sign := self.take("*", "/")) or self.starts_factor():
            if not sign:
                self.check_product(factors[-1], divides)
            factor = Node("neg", (self.factor(),)) if self.take("+", "-") == "-" else self.factor()
            divides = sign == "/"
            if not sign and factor.op == "quantity" and factor.args == (ONE,):
                factors = _with_unit(factors, factor)
            else:
                factors.append(Node("over", (factor,)) if divides else factor)
        product = combined("product", factors)
        if self.at_bar():
            product = brackets.read_bar(self, product, before)
        return Node("neg", (product,)) if is_negative else product

    def at_bar(self) -> bool:
        """Whether a bar with a place stands here, and closes nothing."""
        return self.peek() in ("|", "|)") and self.closer not in ("|", "|)") and self.peek(1) in ("_", "^")

    def check_product(self, left: Node, divides: bool) -> None:
        """Refuse two things side by side that may not be a product."""
        if divides:
            self.fail(r"this is ambiguous: it may stand above or below the slash; add brackets, or use \frac")
        if self.after_number and units.unit_here(self):
            return
        if self.token().gap == WIDE:
            self.fail(r"this is ambiguous: a wide space may end the formula; write \cdot for a product")
        if numbers.starts_number(self) and self.text[self.token().at - 1].isalnum():
            self.fail(r"a number here is ambiguous; write \cdot before a factor, or _ before a subscript")
        if (left := left.args[0] if left.op == "neg" else left).op == "number":
            rest = "".join(self.peek(n) for n in range(12))
            is_scale = "." in left.text and rest.startswith("10^") and self.token().gap  # as in 3.16\ 10^7
            if numbers.starts_number(self) and not is_scale:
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
        if self.at_differential() or self.at_bar():
            return False
        if self.after_number and units.unit_here(self):
            return True
        if trailer.starts(self):
            return False
        if token == "|":
            return self.closer != "|"
        return token in _OPENERS or numbers.starts_number(self) or bool(function_here(self)) or self.starts_symbol()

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
        self.number_end = self.index if node.op != "degrees" and _is_number(node) else -1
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
            return read_application(self, Node("name", text=name))
        if unit := units.unit_here(self):
            return units.read_unit(self, unit)
        if self.peek() in units.SIUNITX:
            return units.read_siunitx(self)
        if function_here(self):
            return read_function(self)
        if slope := calculus.read_slashed(self):
            return slope
        if self.starts_symbol() and not trailer.is_joining(self) and not brackets.is_evaluated_symbol(self):
            return self.exponential() or read_application(self, self.symbol())
        if numbers.starts_number(self):
            return numbers.read_number(self, self.in_list, self.spellings.is_near)
        if self.peek() in calculus.OPERATORS:
            return calculus.read_operator(self)
        if token := self.take(*BRACKETS):
            return brackets.with_scripts(self, Node("group", (self.enclosed(BRACKETS[token]),)), token)
        if self.take(UNSEEN):
            return brackets.evaluated(self, self.enclosed("|)"))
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
        start, first = self.token(), self.index
        name = self.spellings.literal(self)
        node = Node("name", text=name) if name else self.spelled_symbol()
        if vectors.is_bold(self, first):
            self.bold.update(node.names()[:1])
        if start.at in self.products:
            self.split[self.products[start.at]] = None
        return node

    def spelled_symbol(self) -> Node:
        start, leads = self.token(), not letter(self.peek(-1))
        name = read_symbol(self, self.spellings)
        if not name:
            self.unexpected("a symbol")
        is_word = start.text.startswith(WORD) and len(start.text) > 2 and not self.spellings.has(name)
        is_called = self.peek() in BRACKETS and not self.token().gap and name[0].islower() and "_" not in name
        if is_word and (is_called or self.text.startswith(r"\operatorname", start.at)):
            self.fail(rf"{name} is not a known function; for a product, write \mathrm{{{name}}} \cdot", start)
        if is_word and (start.text[1:] != letter(start.text) or start.text[1:].islower()):
            self.remark(f'The words "{start.text[1:]}" were read as one symbol, {name}.')
        if name == "d" and (letter(self.peek()) or self.peek() == "(") and not self.spellings.has("d"):
            if start.text == WORD + "d":
                self.fail("a differential is read only in a derivative or an integral", start)
            if start.text == "d" and (self.touches() or leads):
                self.remark("d before a letter was read as a factor, not as a differential.")
        for mark, order in DOTS.items():
            if name.endswith(mark) and not self.spellings.has(name):
                return calculus.derivative(self.named(name.removesuffix(mark)), Node("name", text="t"), order)
        return self.named(name)

    def named(self, name: str) -> Node:
        return Node("constant", text=name) if name == "pi" else Node("name", text=self.spellings.declared(name, self))
