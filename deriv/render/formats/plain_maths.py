"""A lone symbol, number or unit as Markdown text, since GitHub sets only so much maths on a page."""

import re

from deriv.notation.names import GREEK

_LETTERS = {name: letter for letter, name in reversed(GREEK.items())}
_LETTERS |= {"varphi": "φ", "phi": "ϕ", "varepsilon": "ε", "epsilon": "ϵ"}
_SIGNS = {"cdot": "·", "le": "≤", "ge": "≥", "infty": "∞", "%": "%", ",": "\u202f"}
_PLAIN = {"-": "−", "'": "′", "<": "&lt;", ">": "&gt;"}
_TOKEN = re.compile(r"\\(?:mathrm|text)\{([\w ./-]*)\}|\\([A-Za-z]+|.)|(.)", re.DOTALL)
_BRACED_SIGN = re.compile(r"\{(\\(?:cdot|le|ge)|[<>])\}(?=\\)")
_SCRIPT = re.compile(r"([_^])(?:\{((?:[^{}]|\\(?:mathrm|text)\{[^{}]*\})*)\}|(\\[A-Za-z]+|\w))")


def as_text(latex: str) -> str | None:
    """None for anything with structure, such as a sum, a fraction or a root."""
    latex = re.sub(r"(\{\})?\^\{\\circ\}", "°", latex)
    pieces, end = [], 0
    for script in _SCRIPT.finditer(latex):
        tag = "sub" if script[1] == "_" else "sup"
        pieces += [_run(latex[end : script.start()]), f"<{tag}>", _run(script[2] or script[3] or ""), f"</{tag}>"]
        end = script.end()
    pieces.append(_run(latex[end:]))
    is_lone = "".join(piece or "" for piece in pieces[::4]).count("<i>") <= 1 + ("=" in latex)
    return "".join(filter(None, pieces)).replace("</i><i>", "") if is_lone and None not in pieces else None


def _run(latex: str) -> str | None:
    pieces = []
    for upright, command, sign in _TOKEN.findall(_BRACED_SIGN.sub(r"\1", latex)):
        if command in _LETTERS or sign.isalpha():
            pieces.append(f"<i>{_LETTERS.get(command, sign)}</i>")
        elif command in _SIGNS or (sign and sign in "0123456789.,= /-'<>°"):
            pieces.append(_SIGNS.get(command) or _PLAIN.get(sign, sign))
        elif command or sign or "_" in upright:
            return None
        pieces.append(upright)
    return "".join(pieces)
