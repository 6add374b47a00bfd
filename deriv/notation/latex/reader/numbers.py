"""Numbers in LaTeX: decimal commas, thin spaces, degrees with minutes."""

import re
from collections.abc import Callable

from deriv.notation.latex.reader.tokens import WIDE, Cursor
from deriv.notation.parser import MAX_DIGITS
from deriv.notation.tree import Node, combined


def is_digit(text: str) -> bool:
    return len(text) == 1 and text in "0123456789"


def starts_number(cursor: Cursor) -> bool:
    return is_digit(cursor.peek()) or (cursor.peek() == "." and is_digit(cursor.peek(1)))


def read_number(cursor: Cursor, in_list: bool, is_symbol: Callable[[str], bool] = bool) -> Node:
    """With its digits as typed. Between the arguments of a function a bare comma separates."""
    start, digits = cursor.token(), _digits(cursor)
    while len(digits) <= MAX_DIGITS and _run(cursor) == 3 and cursor.token().gap < WIDE:
        digits += _digits(cursor)
    mark = cursor.peek() if is_digit(cursor.peek(1)) else ""
    if mark == "," and in_list and cursor.touches(1):
        cursor.doubt(f"the comma after {digits}", "a separator", "write {,} in a decimal, or a space after it", start)
    elif mark in (".", "{,}") or (mark == "," and cursor.touches() and cursor.touches(1)):
        cursor.pop()
        decimals = _digits(cursor)
        if mark != "." and re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed := f"{digits},{decimals}"):
            advice = f"write {digits}.{decimals} or {digits}{decimals}"
            if decimals == "000":
                cursor.fail(f"{typed} is ambiguous: the comma may mark thousands or decimals; {advice}", start)
            cursor.doubt(typed, "a decimal", advice, start)
        while len(decimals) % 3 == 0 and 0 < _run(cursor) <= 3 and cursor.token().gap < WIDE:
            decimals += _digits(cursor)
        digits += f".{decimals}"
    if len(digits) > MAX_DIGITS:
        cursor.fail(f"a number may have {MAX_DIGITS} digits at most", start)
    return Node("number", text=digits + _exponent(cursor, is_symbol))


def _exponent(cursor: Cursor, is_symbol: Callable[[str], bool]) -> str:
    """The e9 of 200e9."""
    found = re.compile(r"([eE])([-+]?)(\d+)").match(cursor.text, cursor.token(-1).end)
    if not found:
        return ""
    advice = r"for a power of ten write \cdot 10^{...}, or else put spaces round the sign"
    if (found[2] and is_symbol(found[1])) or re.match(r"\.\d|\s*\^", cursor.text[found.end() :]):
        cursor.fail(f"this is ambiguous: {advice}")
    if len(found[3]) > 3 or int(found[3]) > MAX_DIGITS:
        cursor.fail(f"a number may have an exponent of {MAX_DIGITS} at most")
    if found[2]:
        cursor.remark(f"{found[0]} after a number was read as a power of ten.")
    cursor.index += len(found[0])
    return found[0].lower()


def read_degrees(cursor: Cursor, value: Node) -> Node:
    """What follows the sign in 20°30'15''."""
    if cursor.peek() in ("C", "С") and value.op == "number" and cursor.peek(1) != "_":
        cursor.fail(r"°C is a unit; leave it out, or write \cdot for a product")
    terms = [value]
    while value.op == "number" and _run(cursor):
        count = read_number(cursor, False)
        cursor.expect("'")
        parts = Node("number", text="3600" if cursor.take("'") else "60")
        terms.append(Node("product", (count, Node("over", (parts,)))))
    if value.op == "name":
        cursor.remark(f"{value}° was read as {value}*pi/180: there {value} is a number of degrees.")
    return Node("degrees", (combined("sum", terms),))


def _run(cursor: Cursor) -> int:
    """How many digits stand together here."""
    count = 0
    while is_digit(cursor.peek(count)) and (count == 0 or cursor.touches(count)):
        count += 1
    return count


def _digits(cursor: Cursor) -> str:
    return "".join([cursor.pop() for _ in range(_run(cursor))])
