"""One cell of a table: a number, a band, a name or a gap, with the digits it was printed with."""

import re
import unicodedata
from dataclasses import dataclass

import sympy as sp

from deriv.catalogue import fields
from deriv.errors import DerivError
from deriv.notation.symbolic import exact
from deriv.notation.units import Unit, parse_unit

GAPS = {"-": "the table gives no value", "?": "the value is unreadable in the source"}
ANY = "*"

_NUMBER = r"[-+]?\d{1,40}(?:\.\d{1,40})?(?:[eE][-+]?\d{1,2})?"
_BETWEEN = re.compile(rf"(>?)\s*({_NUMBER})\s*\.\.\s*(<?)\s*({_NUMBER})")
_BEYOND = re.compile(rf"([<>])(=?)\s*({_NUMBER})")
_QUANTITY = re.compile(rf"({_NUMBER})(?:\s+(\S.*))?")


@dataclass(frozen=True)
class Cell:
    """A number is a band whose ends meet. A name, a gap and `*` have no ends."""

    text: str
    low: sp.Expr | None = None
    high: sp.Expr | None = None
    open_low: bool = False
    open_high: bool = False
    unit: Unit | None = None  # in a column whose unit varies from row to row

    @property
    def is_gap(self) -> bool:
        return self.text in GAPS

    @property
    def value(self) -> sp.Expr | None:
        return self.low if self.low == self.high else None

    @property
    def edge(self) -> sp.Expr:
        """The lower end of a number or a band, unless only the higher is finite."""
        return self.high if self.low == -sp.oo else self.low

    def holds(self, value: str | sp.Expr) -> bool:
        if self.text == ANY or isinstance(value, str):
            return self.text in (ANY, value)
        above = value > self.low if self.open_low else value >= self.low
        return bool(above and (value < self.high if self.open_high else value <= self.high))

    def __str__(self) -> str:
        """As a book would print it."""
        if self.low is None or self.value is not None:
            return "any" if self.text == ANY else self.text
        if between := _BETWEEN.fullmatch(self.text):
            over, low, under, high = between.groups()
            return f"{'over ' * bool(over)}{low} to {'under ' * bool(under)}{high}"
        words = {"<": "under", "<=": "up to", ">": "over", ">=": "from"}
        return re.sub(r"([<>]=?)\s*", lambda sign: f"{words[sign.group(1)]} ", self.text)


def cell_text(raw: object) -> str:
    if isinstance(raw, bool):
        return "yes" if raw else "no"
    text = fields.as_text(raw).strip()
    if not text:
        raise DerivError('a cell is empty; write "-" where there is no value')
    return text if isinstance(raw, str) else text.lower().replace("e+", "e")


def is_name(raw: object) -> bool:
    """Whether a cell is text, and not a number, a band or a marker."""
    text = cell_text(raw)
    return text not in (*GAPS, ANY) and not (
        re.fullmatch(_NUMBER, text) or _BETWEEN.fullmatch(text) or _BEYOND.fullmatch(text)
    )


def name_key(text: str) -> str:
    """Names match whatever their spacing. Case counts here; a lookup forgives it where that is safe."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def number_cell(raw: object, own_unit: bool) -> Cell:
    text = cell_text(raw)
    if text in (*GAPS, ANY):
        return Cell(text)
    if (found := _QUANTITY.fullmatch(text)) and (own_unit or not found[2]):
        return Cell(text, exact(found[1]), exact(found[1]), unit=parse_unit(found[2] or "1") if own_unit else None)
    if found := _BEYOND.fullmatch(text):
        edge, excluded = exact(found[3]), not found[2]
        return Cell(text, -sp.oo, edge, True, excluded) if found[1] == "<" else Cell(text, edge, sp.oo, excluded, True)
    if found := _BETWEEN.fullmatch(text):
        if exact(found[2]) >= exact(found[4]):
            raise DerivError(f"the band {text!r} must run from its lower end to its higher")
        return Cell(text, exact(found[2]), exact(found[4]), bool(found[1]), bool(found[3]))
    raise DerivError(f'{text!r} is not a number, a band such as ">60..80", "-" or "?"')
