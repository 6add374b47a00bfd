"""Line breaks: which continue a formula, and which start the next one of a system."""

from deriv.notation.latex.reader.tokens import BREAK, Token
from deriv.notation.parser import RELATIONS

_OPERATORS = ("+", "-", "*", "/", *RELATIONS)


def joined(tokens: list[Token]) -> list[Token]:
    """Without alignment marks, and with a break only between two relations. Cases keep their own."""
    rows: list[list[Token]] = [[]]
    related, breaks, cases = [False], [], 0
    for token in tokens:
        cases += (token.text == r"\begin{cases}") - (token.text == r"\end{cases}")
        if token.text == BREAK and not cases:
            rows.append([])
            related.append(False)
            breaks.append(token)
        elif token.text != "&" or cases:
            rows[-1].append(token)
            related[-1] |= token.text in RELATIONS and not cases and not _is_open(rows[-1])
    found, has_relation = rows[0], related[0]
    for mark, row, is_relation in zip(breaks, rows[1:], related[1:], strict=True):
        if not row or not found:
            found += row
        elif found[-1].text in _OPERATORS:
            # A sign may be repeated after the break; it counts once.
            found += row[1:] if row[0].text == found[-1].text else [row[0]._replace(gap=0), *row[1:]]
        elif _is_open(found) or row[0].text in (RELATIONS if is_relation and has_relation else _OPERATORS):
            found += row
        else:
            found = [*(found[:-1] if found[-1].text in (",", ";") else found), mark, *row]
            has_relation = False
        has_relation |= is_relation
    return found


def _is_open(row: list[Token]) -> bool:
    return sum((token.text in ("{", "(")) - (token.text in ("}", ")")) for token in row) > 0
