"""Symbols in LaTeX, under the names that plain text gives them."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache

from deriv.errors import DerivError
from deriv.notation.latex.reader.tokens import WORD, Cursor, tokenise
from deriv.notation.latex.symbols import symbol_latex
from deriv.notation.names import ALLOWED, GREEK, GREEK_NAMES, PRIME, stem, symbol_key

DOTS = {"_dot": 1, "_ddot": 2, "_dddot": 3}
ACCENTS = {f"\\{name}": f"_{name}" for name in ("bar", "hat", "tilde", "vec", "dot", "ddot", "dddot")}
ACCENTS |= {r"\mathcal": "_cal"}
_IN_SUBSCRIPTS = {f"\\{word}": word for word in ("max", "min", "lim", "sup", "inf", "perp", "parallel")}
_IN_SUBSCRIPTS |= {"-": "minus", "+": "plus", r"\infty": "inf", r"\sum": "Sigma", "{": "", "}": "", "_": ""}
_IN_SUBSCRIPTS |= dict.fromkeys((",", ".", "{,}"), "_")
_UNBRACED = re.compile(r"(max|min|lim|eff|eq|out|nom|avg|tot|crit|allow)(?![a-z])")


def letter(token: str) -> str:
    """The name of a token that can be the base of a symbol; otherwise nothing."""
    if token.startswith(WORD):
        name = re.sub(r"\W+", "_", re.sub("['’]", "", token[1:])).strip("_")
        is_word = name == token[1:] or re.search(r"[^\W\d_]{3}", name)  # \mathrm{d x} is none
        return name if is_word and name[:1].isalpha() else ""
    if token.startswith("\\"):
        return token[1:] if token[1:] in GREEK_NAMES or token == r"\hbar" else ""
    return token if token.isalpha() else ""


class Spellings:
    """The known symbols, by the ways in which they may be written."""

    def __init__(self, names: Mapping[str, str], nearby: Collection[str] = ()) -> None:
        self.known, self.nearby = {symbol_key(name) for name in names}, {symbol_key(name) for name in nearby}
        self.by_reading: dict[str, list[str]] = {}
        self.by_tokens: dict[tuple[str, ...], list[str]] = {}
        spelled = {name: _spelling(symbol_latex(name, latex)) for name, latex in names.items()}
        for name, (reading, _) in spelled.items():
            self.by_reading.setdefault(reading, []).append(name)
        for name, (reading, tokens) in spelled.items():
            if tokens and (not reading or len(self.by_reading[reading]) > 1):
                self.by_tokens.setdefault(tokens, []).append(name)
        stems = {stem(key.removeprefix("Delta_")) for key in (*self.by_reading, *names, *nearby)}
        self.stems = stems - GREEK_NAMES  # the names without their subscripts

    def is_near(self, name: str) -> bool:
        """Whether it is declared, or used in a formula nearby."""
        return symbol_key(name) in self.nearby or self.has(name)

    def has(self, name: str) -> bool:
        return symbol_key(name) in self.by_reading or symbol_key(name) in self.known

    def literal(self, cursor: Cursor) -> str:
        """A known symbol whose LaTeX is more than a letter with marks, such as i^{H}_{12}."""
        for tokens in sorted(self.by_tokens, key=len, reverse=True):
            if all(cursor.peek(n) == t for n, t in enumerate(tokens)) and cursor.peek(len(tokens)) not in ("_", "'"):
                name = self._only(self.by_tokens[tokens], cursor)
                cursor.index += len(tokens)
                return name
        return ""

    def declared(self, reading: str, cursor: Cursor) -> str:
        names = self.by_reading.get(symbol_key(reading))
        return self._only(names, cursor) if names else reading

    def _only(self, names: list[str], cursor: Cursor) -> str:
        if len(names) > 1:
            cursor.fail(f"this is ambiguous: {' and '.join(names)} are written alike")
        return names[0]


@lru_cache(maxsize=4096)
def _spelling(latex: str) -> tuple[str, tuple[str, ...]]:
    """The name that it reads as, if it is one symbol, and its tokens."""
    cursor = Cursor(latex)
    try:
        name = read_symbol(cursor)
    except DerivError:
        name = ""
    return "" if cursor.peek() else symbol_key(name), tuple(token.text for token in tokenise(latex))


def read_symbol(cursor: Cursor, spellings: Spellings | None = None) -> str:
    """The name of the symbol here. If there is none, the name is empty and the cursor stays."""
    start = cursor.index
    found = _parts(cursor, spellings, 0)
    if found is None:
        cursor.index = start
        return ""
    base, subscript, marks = found
    # Dots come last, so that they can be taken off as a derivative.
    marks.sort(key=lambda mark: (mark in DOTS, mark == ALLOWED, mark))
    return base + (f"_{subscript}" if subscript else "") + "".join(marks)


def _parts(cursor: Cursor, spellings: Spellings | None, depth: int) -> tuple[str, str, list[str]] | None:
    found = _core(cursor, spellings, depth) if depth < 6 else None
    if found is None:
        return None
    base, subscript, marks = found
    while True:
        if cursor.take("'"):
            marks.append(PRIME)
        elif cursor.peek() == "^" and cursor.peek(1) in ("*", r"\star"):
            cursor.index += 2
            marks.append("_star")
        elif cursor.peek() == "^" and (cursor.peek(1), cursor.peek(2)) == ("{", "'"):
            cursor.tokens.insert(cursor.index, cursor.tokens.pop(cursor.index + 2))
        elif cursor.peek() == "^" and cursor.peek(middle := cursor.past_group(1)) == "_":
            at, end = cursor.index, cursor.past_group(middle + 1)
            cursor.tokens[at : at + end] = cursor.tokens[at + middle : at + end] + cursor.tokens[at : at + middle]
        elif cursor.peek() == "_" and (not subscript or cursor.peek(-1) in ("}", "]")):
            subscript += read_subscript(cursor)
        else:
            return base, subscript, marks


def _core(cursor: Cursor, spellings: Spellings | None, depth: int) -> tuple[str, str, list[str]] | None:
    token = cursor.pop()
    if token in ACCENTS:
        inner = _core(cursor, spellings, depth + 1) if depth < 6 else None
        return inner and (inner[0], inner[1], [*inner[2], ACCENTS[token]])
    if token in ("{", "["):
        inner = _parts(cursor, spellings, depth + 1)
        if inner is None or not cursor.take("}" if token == "{" else "]"):
            return None
        if token == "[" and inner[0] == "pi":
            return None
        return inner[0], inner[1], inner[2] + [ALLOWED] * (token == "[")
    if token == r"\Delta" and cursor.peek() != r"\pi" and (letter(cursor.peek()) or cursor.peek() in ACCENTS):
        start, inner = cursor.index, _parts(cursor, spellings, depth + 1)
        if inner:
            whole = "_".join(filter(None, ["Delta", *inner[:2]]))
            if not (spellings and spellings.has("Delta")) or spellings.has(whole):
                return f"Delta_{inner[0]}", *inner[1:]
        cursor.index = start
    return (letter(token), "", []) if letter(token) else None


def read_subscript(cursor: Cursor) -> str:
    cursor.pop()
    first, end = cursor.token(), cursor.past_group(0)
    typed = cursor.text[first.at :]
    if end == 1 and cursor.touches() and (re.match(r"\d\d", typed) or _UNBRACED.match(typed)):
        cursor.fail("this is ambiguous: only one character is lowered; put the whole subscript in braces")
    if cursor.peek() == "{" and cursor.peek(end - 1) != "}":
        cursor.fail("this brace is not closed")
    text = ""
    for _ in range(end):
        token = cursor.peek()
        if token.startswith(WORD):
            words = re.sub(r"\W", "", re.sub(r"[.,]+", "_", token[1:].replace("-", "minus")))
            text += "".join(GREEK.get(c, c) for c in words)
        elif token in _IN_SUBSCRIPTS or letter(token) or (token.isascii() and token.isdigit()):
            text += _IN_SUBSCRIPTS.get(token, letter(token) or token)
        else:
            cursor.fail("a subscript may hold letters, digits, commas and signs only")
        cursor.pop()
    if not text.strip("_"):
        cursor.fail("the subscript is empty", first)
    # The comma of d_{w,1} is kept, as that is how d_w_1 prints.
    return re.sub("_+", "_", text).strip("_")
