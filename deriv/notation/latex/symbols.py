"""Names, numbers and units in LaTeX."""

import re
import unicodedata
from functools import lru_cache

from deriv.notation.latex.commands import GREEK_COMMANDS, STYLES, check_latex, tokens
from deriv.notation.names import ALLOWED, AS_LATIN, GREEK, PRIME
from deriv.notation.tree import Node
from deriv.notation.units import unit_tree

# Engineering texts use the rounded forms.
_COMMANDS = {name: f"\\{name}" for name in GREEK_COMMANDS} | {"phi": r"\varphi", "epsilon": r"\varepsilon"}
_COMMANDS |= {"hbar": r"\hbar"}
_GREEK_WORD = "|".join(sorted(GREEK_COMMANDS, key=lambda name: (-len(name), name)))
_UNITS = {
    "deg": r"{}^{\circ}",
    "degC": r"{}^{\circ}\mathrm{C}",
    "degF": r"{}^{\circ}\mathrm{F}",
    "delta_degC": r"\Delta{}^{\circ}\mathrm{C}",
    "delta_degF": r"\Delta{}^{\circ}\mathrm{F}",
    "delta_K": r"\mathrm{K}",
    "percent": r"\%",
    "um": r"\mu\mathrm{m}",
    "us": r"\mu\mathrm{s}",
    "ohm": r"\Omega",
    "Omega": r"\Omega",
    "inch": r"\mathrm{in}",
    "hour": r"\mathrm{h}",
}


def greek_latex(letter: str) -> str:
    """The maths for one Greek letter; empty for any other character."""
    name = "varsigma" if letter == "ς" else GREEK.get(letter, "")
    return _COMMANDS.get(name) or (rf"\mathrm{{{AS_LATIN[name]}}}" if name else "")


@lru_cache(maxsize=8192)
def symbol_latex(name: str, declared: str = "", differential: bool = False) -> str:
    """K_Hbeta is K with the subscript Hβ, d1 is d₁, and words are upright."""
    if declared.strip():
        return _with_ascii_maths(check_latex(declared).strip())
    if differential and re.match(r"d_?[^\W\d_]", name):
        return rf"\mathrm{{d}}{symbol_latex(name[1:].removeprefix('_'))}"
    if name.endswith(PRIME):
        return symbol_latex(name.removesuffix(PRIME)) + "'"
    if name.endswith(ALLOWED):
        return f"[{symbol_latex(name.removesuffix(ALLOWED))}]"
    head, *tail = [part for part in name.split("_") if part]
    # The parser spells ΔT as Delta_T.
    if head == "Delta" and tail and re.fullmatch(rf"([A-Za-z]|{_GREEK_WORD})\d*", tail[0]):
        return rf"\Delta {symbol_latex('_'.join(tail))}"
    base, index = re.split(r"(?=\d)|$", head, maxsplit=1)
    subscript = ",".join(map(_subscript, filter(None, [index, *tail])))
    return _word(base) + (f"_{{{subscript}}}" if subscript else "")


def _word(word: str) -> str:
    if word in _COMMANDS:
        return _COMMANDS[word]
    if not word.isascii():
        return rf"\text{{{word}}}"
    return word if len(word) == 1 else rf"\mathrm{{{word}}}"


def _subscript(part: str) -> str:
    pieces = []
    for run in re.findall(r"[0-9]+|[^0-9]+", part):
        # Only after capitals or one letter is it Greek: Hbeta is Hβ, but `theta` is not thη, nor `menu` meν.
        mixed = re.fullmatch(rf"([A-Z]+|[a-z](?=....))({_GREEK_WORD})|({_GREEK_WORD})([A-Z]+)", run)
        words = filter(None, mixed.groups()) if mixed and run not in _COMMANDS else [run]
        pieces += [word if re.fullmatch("[0-9]+", word) else _word(word) for word in words]
    return re.sub(r"(?<![a-z]) | (?![A-Za-z])", "", " ".join(pieces))


def _with_ascii_maths(latex: str) -> str:
    """TeX takes letters beyond ASCII only as text."""

    def spell(found: re.Match[str]) -> str:
        run = found.group()
        if run.isascii() or run.startswith("\\"):
            return run
        return "{" + (greek_latex(run) or rf"\text{{{run}}}") + "}"

    pattern = r"\\text[a-z]*\s*\{[^{}]*\}|[Ͱ-Ͽµ]|[^\x00-\x7fͰ-Ͽ]+"
    return re.sub(pattern, spell, unicodedata.normalize("NFC", latex))


def outline(latex: str) -> list[str]:
    """The tokens on the base line of a symbol: a braced group counts as one, and subscripts are left out."""
    found, depth = [], 0
    for token in tokens(latex):
        if depth == 0 and token[1:] not in STYLES:
            found.append(token)
        depth += (token == "{") - (token == "}")
    return [token for at, token in enumerate(found) if "_" not in found[max(at - 1, 0) : at + 1]]


def number_latex(text: str) -> str:
    digits, _, exponent = text.lower().partition("e")
    digits = ("0" if digits.startswith(".") else "") + digits.removesuffix(".")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits} \cdot {power}"


@lru_cache(maxsize=1024)
def unit_latex(text: str) -> str:
    """Upright and on one line; empty for a plain number."""
    node = unit_tree(text).bare()
    return "" if node.op == "number" else _unit(node)


def _unit(node: Node) -> str:
    match node.op:
        case "name":
            word = node.text.replace("_", " ")
            plain = rf"\mathrm{{{word}}}" if word.isascii() and word.isalnum() else rf"\text{{{word}}}"
            return _UNITS.get(node.text, plain)
        case "group":
            return f"({_unit(node.args[0])})"
        case "power":
            return f"{_unit_factor(node.args[0])}^{{{node.args[1].bare()}}}"
        case "product":
            signs = ("/" if arg.op == "over" else r"{\cdot}" for arg in node.args[1:])
            first, *rest = map(_unit_factor, node.args)
            return first + "".join(sign + factor for sign, factor in zip(signs, rest, strict=True))
    return node.text


def _unit_factor(node: Node) -> str:
    node = node.args[0] if node.op == "over" else node
    return r"\mathrm{deg}" if node.text == "deg" else _unit(node)


def with_unit(number: str, unit: str) -> str:
    """Both are LaTeX already."""
    if unit == _UNITS["deg"]:
        return rf"{number}^{{\circ}}" if re.fullmatch(r"-?[\d.]+", number) else rf"{number}\,\mathrm{{deg}}"
    return rf"{number}\,{unit}" if unit else number
