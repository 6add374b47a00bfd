"""What a cell's number format adds to its number: a unit after it, per cent, or a division by thousands."""

import operator
import re
from functools import cache
from typing import NamedTuple

_PIECE = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]|General|[eE][-+]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?[0-9]+(?:\.[0-9]+)?)\]")
_TESTS = {"<=": operator.le, ">=": operator.ge, "<>": operator.ne, "<": operator.lt, ">": operator.gt, "=": operator.eq}


class Look(NamedTuple):
    label: str = ""  # the text after the number
    thousands: int = 0  # how often the number is divided by 1000 to be shown
    is_percent: bool = False


def look_of(number_format: str, value: float) -> Look:
    """Of the section of the format that shows this value."""
    sections = _sections(number_format)
    if not any(condition for condition, _ in sections):
        # A section for negative numbers or zero often leaves the unit out.
        return sections[1][1] if value < 0 and sections[1:] and sections[1][1].label else sections[0][1]
    fitting = (look for test, look in sections if not test or _TESTS[test[1]](value, float(test[2])))
    return next(fitting, Look())


@cache
def _sections(number_format: str) -> list[tuple[re.Match[str] | None, Look]]:
    sections: list[list[str]] = [[]]
    for piece in _PIECE.findall(number_format):
        if piece == ";":
            sections.append([])
        else:
            sections[-1].append(piece)
    return [(next(filter(None, map(_CONDITION.fullmatch, pieces)), None), _look(pieces)) for pieces in sections]


def _look(pieces: list[str]) -> Look:
    digits = [place for place, piece in enumerate(pieces) if piece.lower() in ("0", "#", "?", "general")]
    after = pieces[digits[-1] + 1 :] if digits else []
    while after and (after[0] == "/" or after[0].isdigit()):  # the rest of a fraction such as # ?/16
        after = after[1:]
    thousands = next((place for place, piece in enumerate(after) if piece != ","), len(after))
    label = "".join(map(_literal, after[thousands:])).strip()
    return Look(label if "(" in label else label.rstrip(") -"), thousands, "%" in pieces)


def _literal(piece: str) -> str:
    if piece[0] in "_*" and len(piece) == 2:  # padding
        return ""
    if piece[0] == "[":  # a colour, or a currency as in [$kN-409]
        return re.split(r"[-\]]", piece[2:])[0] if piece[1:2] == "$" else ""
    return piece[1:-1] if piece[0] == '"' else piece[-1]
