"""The maths commands that a symbol's `latex` may use. Nothing here can make TeX read or write a file."""

import re
from typing import NoReturn

from deriv.errors import DerivError, suggest
from deriv.notation.names import AS_LATIN, GREEK_NAMES

_SIGNS = (
    "ell hbar imath jmath partial nabla infty prime ast star circ bullet dagger perp parallel pm mp times cdot sum "
    "to rightarrow leftarrow uparrow downarrow langle rangle lvert rvert vert Vert lbrack rbrack mid sim approx le ge "
    "leq geq ne neq triangle angle square varnothing emptyset oplus ominus dots ldots cdots % { } |"
)
_OPERATORS = "max min lim sup inf sin cos tan cot log ln lg exp"
_ACCENTS = "bar overline underline hat widehat tilde widetilde dot ddot dddot vec check breve acute grave mathring"
_FONTS = "mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak boldsymbol operatorname"

GREEK_COMMANDS = GREEK_NAMES.difference(AS_LATIN)
FONTS = frozenset(_FONTS.split())
TEXT_FONTS = frozenset(["text", "textrm", "textit", "textbf"])
STYLES = FONTS | TEXT_FONTS | frozenset(_ACCENTS.split())  # these add nothing to the base line
FRACTIONS = frozenset(["frac", "tfrac", "dfrac"])
# These stand alone, and cannot be the unbraced argument of a command or a script.
_LOOSE = frozenset([*_OPERATORS.split(), "rm", "it", "bf", "quad", "dots", "ldots", "cdots", "ne", "neq", *",;:! "])
_ARGUMENTS = (
    dict.fromkeys([*GREEK_COMMANDS, *_SIGNS.split(), *_LOOSE], 0)
    | dict.fromkeys([*STYLES, "sqrt"], 1)
    | dict.fromkeys(FRACTIONS, 2)
)
_DELIMITERS = frozenset([*"()[]|.", r"\{", r"\}", r"\|", r"\langle", r"\rangle", r"\lvert", r"\rvert"])
_PUNCTUATION = frozenset("()[]|+-*/=<>,.;:!?")
_MAX_LENGTH = 200
_MAX_GROUPS = 20


def tokens(latex: str) -> list[str]:
    """Commands and single characters, without the spaces."""
    return re.findall(r"\\[A-Za-z]+|\\.|\S", latex, re.DOTALL)


def check_latex(latex: str) -> str:
    """`latex` itself, if it is well-formed maths made of known commands."""
    if len(latex) > _MAX_LENGTH or latex.count("{") > _MAX_GROUPS:
        _refuse(f"it may have {_MAX_LENGTH} characters and {_MAX_GROUPS} pairs of braces at most")
    if "^^" in latex or not latex.isprintable():
        _refuse("it holds ^^ or a control character; in TOML, put LaTeX in single quotes")
    _read_list(tokens(latex)[::-1], "")
    return latex


def _refuse(cause: str) -> NoReturn:
    raise DerivError(f"`latex` is limited to plain maths: {cause}")


def _read_list(rest: list[str], closer: str) -> None:
    """`rest` holds the unread tokens, last first."""
    scripts = previous = ""
    while rest and rest[-1] != closer:
        token = rest.pop()
        if token in ("^", "_", "'"):
            script = "_" if token == "_" else "^"
            if script in scripts and not (previous == "'" and script == "^"):
                _refuse("it has a double subscript or superscript")
            scripts += script
            if token != "'":
                _read_argument(rest, token)
        else:
            scripts = ""
            _read_atom(token, rest)
        previous = token
    if closer:
        if not rest:
            _refuse(f"a closing {closer} is missing")
        rest.pop()


def _read_argument(rest: list[str], owner: str) -> None:
    token = rest.pop() if rest else "}"
    name = token[1:]
    is_font_script = owner in "^_" and name in FONTS | TEXT_FONTS and name not in ("operatorname", "boldsymbol")
    needs_braces = _ARGUMENTS.get(name) or name in _LOOSE or name == "left" or (owner == r"\sqrt" and token == "[")
    if token in ("}", "^", "_", "'") or (needs_braces and not is_font_script and name not in ("max", "min")):
        _refuse(f"{owner} needs an argument in braces")
    _read_atom(token, rest)


def _read_atom(token: str, rest: list[str]) -> None:
    name = token[1:]
    if token == "{":
        _read_list(rest, "}")
    elif token == r"\left":
        _read_delimiter(rest)
        _read_list(rest, r"\right")
        _read_delimiter(rest)
    elif name in TEXT_FONTS:
        _read_words(rest, token)
    elif name in _ARGUMENTS:
        for _ in range(_ARGUMENTS[name]):
            _read_argument(rest, token)
    elif name:
        hint = suggest(token, (f"\\{known}" for known in _ARGUMENTS))
        _refuse(f"{token} is not one of the allowed commands.{hint}")
    elif not token.isalnum() and token not in _PUNCTUATION:
        _refuse(f"{token} is not allowed here")


def _read_delimiter(rest: list[str]) -> None:
    if not rest or rest.pop() not in _DELIMITERS:
        _refuse(r"\left and \right need a bracket after them")


def _read_words(rest: list[str], owner: str) -> None:
    if rest and rest.pop() == "{":
        while rest and (rest[-1].isalnum() or rest[-1] in _PUNCTUATION or rest[-1] in ("'", r"\%", r"\,")):
            rest.pop()
        if rest and rest.pop() == "}":
            return
    _refuse(f"{owner} takes plain words in braces")
