"""LaTeX as a row of tokens, without what only serves the layout."""

import re
import unicodedata
from typing import NamedTuple, NoReturn

from deriv.notation.names import GREEK
from deriv.notation.parser import check_length, stop_at

THIN, WIDE = 1, 2
WORD = '"'  # starts the token of an upright word
BREAK = "\\\\"
UNSEEN = r"\left."

UPRIGHT = r"\\(?:text(?:rm|normal|up)?|mathrm|mbox)(?![a-zA-Z])"
# Words with the punctuation of prose. Short letters, as in \text{a-b}, and functions are still mathematics.
_PROSE = r"(?=[^{}]*(?<![\\a-zA-Z])[^\W\d_]{3})(?![^{}]*(?:\w\(|\b(?:sin|cos|tan|log|exp|inv)\b))"
_PROSE += r"(?:[^\W_]|[-\s.,:;'’()~]|\\[ ,;])*"
_FONT = r"\\(?:text(?:rm|it|bf|normal|up)?|math(?:rm|it|bf|sf|normal)|mbox|operatorname\*?|boldsymbol|bm)(?![a-zA-Z])"
_LAYOUT = r"(?:equation|align|aligned|gather|gathered|split|multline|displaymath|eqnarray)\*?"
_TOKEN = re.compile(
    rf"""(?P<row>\\\\(?:\[[-\d.]+[a-z]{{2}}\])?)
      | (?P<skip>\s+|\\[()\[\]!]|\\(?:tag\*?|label)\s*\{{[^{{}}]*\}}|\\(?:begin|end)\s*\{{{_LAYOUT}\}}
          |\\(?:displaystyle|textstyle|scriptstyle|limits|nolimits|nonumber|notag|mathstrut|boxed|mathop)(?![a-zA-Z]))
      | (?P<thin>\\[,;:>\s]|~|\\(?:thinspace|enspace|space)(?![a-zA-Z]))
      | (?P<wide>\\(?:q?quad|hfill|eqno)(?![a-zA-Z])|\\hspace\*?\{{[^{{}}]*\}})
      | (?:{_FONT}\s*\{{|\{{\s*\\(?:rm|it|bf)(?![a-zA-Z]))(?P<word>(?:[^\W_]|[\s.,])*)\}}
      | (?:{UPRIGHT}\s*\{{|\{{\s*\\rm(?![a-zA-Z]))(?P<phrase>{_PROSE})\}}
      | (?P<font>{_FONT}|\\(?:rm|it|bf)(?![a-zA-Z]))
      | (?P<sized>\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\s*(?:\\[a-zA-Z]+|\\?.))
      | (?P<degrees>(?:\{{\}})?\^\s*(?:\\circ|\{{\s*\\circ\s*\}}))
      | (?P<primes>\^\s*(?:\\prime|\{{(?:\s*(?:\\prime|'))+\s*\}}))
      | (?P<raised>[⁺⁻]?[⁰¹²³⁴-⁹]+) | (?P<lowered>[₀-₉]+)
      | (?P<other>\\(?:begin|end)\{{\w+\}}|\\[a-zA-Z]+|\{{[,.]\}}|<=|>=|\\?.)""",
    re.VERBOSE | re.DOTALL,
)
_SAME = {
    "*": r"\cdot \times \ast \cdotp \bullet · × ⋅ ∙",
    "/": r"\div ÷ :",
    "-": "− –",
    "=": r"\approx \simeq \cong \equiv ≈",
    "<=": r"\le \leq \leqslant ≤",
    ">=": r"\ge \geq \geqslant ≥",
    "!=": r"\ne \neq ≠",
    "<": r"\lt",
    ">": r"\gt",
    "|": r"\vert",
    "|(": r"\lvert",
    "|)": r"\rvert",
    "[": r"\lbrack",
    "]": r"\rbrack",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "'": r"\prime ′ ’",
    "°": r"\degree \textdegree",
    ".": "{.}",
    "l": r"\ell",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
    r"\to": r"\rightarrow →",
    r"\infty": "∞",
    r"\pm": r"\mp ± ∓",
    r"\bar": r"\overline",
    r"\hat": r"\widehat",
    r"\vec": r"\overrightarrow",
    r"\hbar": r"\hslash ħ ℏ",
    WORD + "Re": r"\Re",
    WORD + "Pr": r"\Pr",
    r"\tilde": r"\widetilde",
    r"\Delta": r"\varDelta ∆",
}
_CANONICAL = {other: token for token, others in _SAME.items() for other in others.split()}
_CANONICAL |= {letter: f"\\{name}" for letter, name in GREEK.items()}
_CANONICAL |= {f"\\up{name}": f"\\{name}" for name in GREEK.values()}
_EQUATION_NUMBER = re.compile(r"(?:\\q?quad|\\hfill|\\eqno)\s*(?:\\text\{)?\(\d[\d.]*[a-z]?\)\}?(?=[\s$.,]*(?:\\\])?$)")


class Token(NamedTuple):
    text: str
    at: int
    end: int
    gap: int = 0  # the explicit space before it
    lead: int = 0  # where the fonts and spaces before it start


def tokenise(text: str) -> list[Token]:
    """Each digit and letter is a token, as in TeX. Braces round a script of one token are dropped."""
    check_length(text)
    plain = _EQUATION_NUMBER.sub(lambda found: " " * len(found[0]), text)
    plain = re.sub(r"^\s*\$+|\$+(?=[\s.,;]*$)", lambda found: " " * len(found[0]), plain)
    tokens: list[Token] = []
    gap = 0
    lefts: list[tuple[int, bool]] = []  # the place of each open \left, and whether it is invisible
    for found in _TOKEN.finditer(plain):
        if found.lastgroup == "sized":
            _pair(found, tokens, lefts)
        if found.lastgroup in ("thin", "wide"):
            gap = max(gap, THIN if found.lastgroup == "thin" else WIDE)
        for piece in _pieces(found):
            tokens.append(Token(piece, *found.span(), gap, tokens[-1].end if tokens else 0))
            gap = 0
            if piece == "}" and len(tokens) > 3 and tokens[-3].text == "{" and tokens[-4].text in ("_", "^"):
                tokens[-3:] = [tokens[-2]._replace(at=tokens[-3].at, end=found.end())]
            elif piece == "}" and len(tokens) > 1 and tokens[-2].text == "{":
                gap = tokens[-2].gap
                if len(tokens) < 3 or not tokens[-3].text.startswith(("_", "^", r"\frac", r"\sqrt", "}")):
                    del tokens[-2:]
    while tokens and tokens[-1].text in (".", ",", ";", BREAK):
        tokens.pop()
    return tokens


def _pair(found: re.Match[str], tokens: list[Token], lefts: list[tuple[int, bool]]) -> None:
    """An invisible bracket matters only where a bar closes it."""
    if found[0].startswith(r"\left"):
        lefts.append((len(tokens), found[0].endswith(".")))
    elif found[0].startswith(r"\right") and lefts:
        place, is_invisible = lefts.pop()
        if is_invisible and found[0].endswith(("|", "vert")) and place < len(tokens):
            tokens.insert(place, tokens[place]._replace(text=UNSEEN, end=tokens[place].lead))


def _pieces(found: re.Match[str]) -> list[str]:
    text = found[0]
    match found.lastgroup:
        case "row":
            return [BREAK]
        case "word" | "phrase":
            word = " ".join(re.sub(r"~|\\[ ,;]", " ", found[found.lastgroup]).split())
            if len(word) > 1 or word in ("d", "e"):
                return [WORD + word]
            return [_CANONICAL.get(word, word)] if word else []
        case "sized":
            size, sign = re.findall(r"\\[a-zA-Z]+|\\?\S", text + " .")[:2]
            sign = _CANONICAL.get(sign, sign)
            if sign == "|" and size.endswith(("left", "l", "right", "r")):
                return ["|(" if size.endswith(("left", "l")) else "|)"]
            return [] if sign == "." else [sign]
        case "degrees":
            return ["°"]
        case "primes":
            return ["'"] * (text.count("prime") + text.count("'"))
        case "raised" | "lowered":
            digits = unicodedata.normalize("NFKC", text).replace("−", "-")
            return ["^" if found.lastgroup == "raised" else "_", "{", *digits, "}"]
        case "other":
            return ["'", "'"] if text in '″"' else [_CANONICAL.get(text, text)]
    return []


class Cursor:
    """A place in the tokens."""

    def __init__(self, text: str, lenient: bool = False) -> None:
        self.text, self.lenient, self.index = text, lenient, 0
        self.notes: dict[str, bool] = {}  # each with whether it is a warning
        self.tokens = tokenise(text)

    def token(self, ahead: int = 0) -> Token:
        at = self.index + ahead
        return self.tokens[at] if 0 <= at < len(self.tokens) else Token("", len(self.text), len(self.text))

    def peek(self, ahead: int = 0) -> str:
        return self.token(ahead).text

    def pop(self) -> str:
        self.index += 1
        return self.peek(-1)

    def take(self, *texts: str) -> str:
        return self.pop() if self.peek() in texts else ""

    def expect(self, text: str) -> None:
        if not self.take(text):
            self.fail(f"expected {text}")

    def touches(self, ahead: int = 0) -> bool:
        """Whether that token follows the one before with nothing between."""
        return self.token(ahead - 1).end >= self.token(ahead).at

    def past_group(self, ahead: int) -> int:
        """The place just after the token or braced group that starts `ahead`."""
        depth = 0
        while True:
            depth += (self.peek(ahead) == "{") - (self.peek(ahead) == "}")
            ahead += 1
            if depth <= 0 or not self.peek(ahead):
                return ahead

    def fail(self, cause: str, token: Token | None = None) -> NoReturn:
        self.fail_at((token or self.token()).at, cause)

    def fail_at(self, at: int, cause: str) -> NoReturn:
        stop_at(self.text, at, cause)

    def remark(self, note: str) -> None:
        self.notes.setdefault(note, False)

    def warn(self, note: str) -> None:
        """For a reading that is told even to a caller who shows no notes."""
        self.notes[note] = True

    def doubt(self, what: str, taken: str, advice: str, token: Token) -> None:
        """For notation with one usual reading: take it if the user will be told, and otherwise refuse."""
        if not self.lenient:
            self.fail(f"{what} is ambiguous; {advice}", token)
        self.remark(f"{what} was read as {taken}; to be sure, {advice}.")
