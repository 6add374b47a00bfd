"""Any text as LaTeX that prints it, and that pdflatex compiles with T1 fonts."""

import re
import unicodedata
from functools import lru_cache

from deriv.notation.latex.symbols import greek_latex

# The letters of Russian, Ukrainian, Belarusian, Bulgarian, Serbian and Macedonian. They need the T2A fonts.
CYRILLIC = re.compile("[ЁЂЄ-ЋЎ-яёђє-ћўџҐґ]+")
_LONGEST_WORD = 24
_BREAK = r"\penalty500{}"

_ESCAPES = {sign: f"\\{sign}" for sign in "&%_#${}"} | {
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "|": r"\textbar{}",
    # After \\ or \item these would be read as options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{NO-BREAK SPACE}": "~",
    "\N{THIN SPACE}": r"\,",
    "\N{NARROW NO-BREAK SPACE}": r"\,",
    "ʼ": "'",
    "‐": "-",
    "‑": "-",
}
_MATHS = (
    r"≤\le ≥\ge ≠\ne ≈\approx ≡\equiv ∝\propto ∞\infty −- ∓\mp ⋅\cdot ∙\cdot √\surd ∑\Sigma ∆\Delta ∫\smallint "
    r"∂\partial ∇\nabla →\to ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ∈\in ⊥\perp ∥\parallel ∠\angle ≪\ll ≫\gg "
    r"⌀\varnothing ∅\varnothing ′{}' ″{}'' ∼\sim ✓\checkmark ⩽\leqslant ⩾\geqslant ℓ\ell"
)
_ESCAPES |= {item[0]: rf"\ensuremath{{{item[1:]}}}" for item in _MATHS.split()}
# What LaTeX's own UTF-8 input sets in T1 and TS1 fonts.
_KNOWN = re.compile("[ -~¡-¬®-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-ž–—‘’‚“”„†‡•…‰‹›€№™]")
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=')(?=')")


def escape(text: str) -> str:
    """On one line. A character that the fonts lack prints as its code point, such as [U+4E2D]."""
    words = re.split(r"[ \t\r\n\f\v]+", unicodedata.normalize("NFC", text))
    return " ".join(map(_word, words))


@lru_cache(maxsize=8192)
def _word(word: str) -> str:
    """A long one, such as an address, may break after its punctuation, and failing that anywhere."""
    parts = re.split(r"(?<=[/_.])(?=\w)", word) if len(word) > _LONGEST_WORD else [word]
    return _BREAK.join(map(_unbroken, parts))


def _unbroken(part: str) -> str:
    letters = [_character(letter) for letter in part]
    if sum(8 if "U+" in letter else 1 for letter in letters) > _LONGEST_WORD:
        return _BREAK.join(letters)
    return _LIGATURE.sub("{}", "".join(letters))


def _character(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if _KNOWN.match(letter) or CYRILLIC.match(letter):
        return letter
    if greek := greek_latex(letter):
        return rf"\ensuremath{{{greek}}}"
    category = unicodedata.category(letter)
    if category in ("Cc", "Cf", "Mn") or category[0] == "Z":
        return " " if category[0] == "Z" else ""
    plain = unicodedata.normalize("NFKD", letter).replace("⁄", "/")
    if plain == letter:
        return f"{{[}}U+{ord(letter):04X}{{]}}"
    script = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(
        unicodedata.decomposition(letter).split(" ")[0]
    )
    spelled = "".join(map(_character, plain))
    return f"{script}{{{spelled}}}" if script else spelled


def escape_letters(maths: str) -> str:
    """Maths from the printer, whose only characters beyond ASCII are letters of names inside \\text."""
    return re.sub(r"[^\x00-\x7f]", lambda found: _character(found.group()), maths)
