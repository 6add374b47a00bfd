"""Functions in LaTeX, and how far an argument without brackets reaches."""

import re
from typing import TYPE_CHECKING

from deriv.notation.functions import FUNCTIONS, LATEX_ALIASES
from deriv.notation.latex.reader.numbers import is_digit
from deriv.notation.latex.reader.symbols import read_symbol
from deriv.notation.latex.reader.tokens import WORD
from deriv.notation.latex.reader.units import unit_here
from deriv.notation.latex.reader.words import letters
from deriv.notation.names import GREEK_NAMES, symbol_key
from deriv.notation.tree import Node, combined

if TYPE_CHECKING:
    from deriv.notation.latex.reader.reader import Reader

_OWN_FORMS = ("Piecewise", "diff", "Integral", "Sum", "Limit", "sqrt")
_NAMES = {name: name for name in FUNCTIONS if name not in _OWN_FORMS} | LATEX_ALIASES
_HIDDEN = re.compile(rf"sin|cos|tan|sqrt|frac|^pi$|^.?.?tg$|{'|'.join(sorted(n for n in GREEK_NAMES if len(n) > 2))}")
_RATES = ("omega", "Omega", "pi")  # these lead an argument, as in sin ωt, and do not end it
BRACKETS = {"(": ")", "[": "]", r"\{": r"\}"}


def function_here(reader: "Reader") -> str:
    """The written name of the function at the cursor, if there is one."""
    token = reader.peek()
    if token.startswith(("\\", WORD)):
        is_symbol = token[0] == WORD and (reader.spellings.has(token[1:]) or reader.peek(1) == "_")
        is_symbol = is_symbol and token[1:] != "log" and reader.peek(1) != "("
        return token[1:] if token[1:] in _NAMES and not is_symbol else ""
    run = letters(reader)
    after = reader.peek(len(run))
    if _HIDDEN.search(run) and (not run.endswith("tg") or after == "(" or after[1:] in GREEK_NAMES):
        reader.fail(f"{run} is ambiguous: a name needs its backslash, and a product of letters needs spaces")
    return ""


def read_function(reader: "Reader") -> Node:
    start, written = reader.token(), function_here(reader)
    if reader.text[start.at].isalpha() and all(map(reader.spellings.has, written)):
        reader.doubt(f"{written} without a backslash", "a function", rf"write \operatorname{{{written}}}", start)
    reader.pop()
    name, power, base = _NAMES[written], None, None
    for _ in range(2):
        if power is None and reader.take("^"):
            power = reader.script()
        elif base is None and written == "log" and reader.take("_"):
            base = reader.script()
    if written == "log" and base is None:
        reader.doubt(r"\log", "the natural logarithm", r"write \ln, \lg or \log_{10}", start)
    if power is not None and power.op == "neg":
        if str(power) != "-1" or f"a{name}" not in FUNCTIONS:
            reader.fail(f"a negative power on {written} is ambiguous: it may mean the inverse function", start)
        reader.remark(f"{written}^-1 was read as the inverse function, a{name}.")
        name, power = f"a{name}", None
    args = _arguments(reader, name, written)
    least, most = (1, 1) if name == "log" else FUNCTIONS[name].arity
    if not least <= len(args) <= most:
        reader.fail(f"{written} cannot take {len(args)} argument{'s' * (len(args) > 1)}", start)
    call = Node("call", (*args, base) if base else args, name)
    if reader.peek() == "^":
        if power is not None:
            reader.fail("a second power is ambiguous; add brackets")
        advice = "put brackets round what is raised"
        reader.doubt(f"the power after {written}(...)", "a power of its value", advice, reader.token())
    return call if power is None else Node("power", (call, power))


def _arguments(reader: "Reader", name: str, written: str) -> tuple[Node, ...]:
    if reader.peek() in BRACKETS:
        return reader.listed(BRACKETS[reader.pop()], several=name != "log" and FUNCTIONS[name].arity[1] > 1)
    if reader.peek() == "{" and reader.peek(reader.past_group(0)) not in ("_", "^", "°", "'"):
        reader.pop()
        return (reader.enclosed("}").bare(),)
    negative = reader.take("-")
    if not reader.starts_factor():
        reader.fail(f"{written} needs an argument")
    factors = [reader.factor()]
    while reader.starts_factor() and _continues(reader, factors, written):
        factors.append(reader.factor())
    if reader.peek() == "/" and (is_digit(reader.peek(1)) or str(factors[-1]) == "pi"):
        reader.fail(f"this is ambiguous: the division may be inside {written} or outside it; add brackets")
    if reader.peek() == "/":
        reader.index += 1
        if not function_here(reader):
            reader.doubt(f"the slash after {written}", "dividing its value", "add brackets", reader.token(-1))
        reader.index -= 1
    argument = combined("product", factors)
    return (Node("neg", (argument,)) if negative else argument,)


def _continues(reader: "Reader", factors: list[Node], written: str) -> bool:
    """sin 2α and sin ωt take both factors. A function, a bracket, or a space after an angle ends the argument."""
    last = factors[-1]
    if unit_here(reader):
        return reader.after_number
    if function_here(reader) or last.op == "degrees" or reader.peek(-1) in ("|", "|)"):
        return False
    head = last.text.split("_")[0] if last.op in ("name", "constant") else ""
    is_gap, is_symbol = reader.token().gap, reader.starts_symbol()
    if (head in _RATES and (not is_gap or head == "pi" or reader.peek() == "t")) or (
        last.op == "number" and not (is_gap and written in ("ln", "lg", "log"))
    ):
        return True
    if not is_symbol or (is_gap and (head in GREEK_NAMES or not head)):
        return False
    if is_gap or head in GREEK_NAMES or not head:
        reader.fail(rf"this is ambiguous: it may be inside {written} or a factor after it; add brackets or \cdot")
    whole = f"the product after {written}"
    reader.doubt(whole, "its argument", "put the argument in brackets", reader.token())
    return True


def read_application(reader: "Reader", node: Node) -> Node:
    """A symbol with what follows it in brackets, if that is a function's argument as in σ(t), and no factor."""
    braced = reader.peek() == "{" and reader.peek(1) == "("  # as SymPy prints a function
    if node.op == "constant" or reader.peek(braced) != "(" or reader.token().gap:
        return node
    is_declared = symbol_key(node.text) in reader.varying
    inside = _inside(reader, braced + 1)
    is_call = "," in inside or _is_lone(reader, braced + 1, len(inside))
    if node.op == "call":
        return _rate_at(reader, node, inside) if is_call and not braced else node
    is_raised = reader.peek(braced + len(inside) + 2) == "^"
    if (is_declared and (reader.touches() or is_call)) or (is_call and reader.lenient and not is_raised):
        reader.index += braced + 1
        reader.limits += 1
        node = Node("apply", reader.listed(")", several=True), node.text)
        reader.limits -= 1
        if braced:
            reader.expect("}")
    elif is_call:
        advice = rf"write \cdot for a product, or declare what {node} depends on"
        reader.warn(f"{node}(…) was read as a product, though it looks like a function; {advice}.")
    elif reader.touches() and (node.text in ("f", "g") or not {"+", "-"}.intersection(inside[1:])):
        reader.remark(f"{node}(…) was read as a product, not as a function.")
    return node


def _rate_at(reader: "Reader", rate: Node, inside: list[str]) -> Node:
    """The (t) after a dotted symbol only names the variable."""
    if inside == ["t"]:
        reader.index += 3
        reader.remark(f"The (t) after {rate} was read as the variable of that function.")
    elif reader.lenient:
        reader.fail(rf"this may be the value of the function {rate}; give it a symbol of its own, or write \cdot")
    else:
        reader.warn(rf"{rate}(…) was read as a product, though it looks like a function; write \cdot for a product.")
    return rate


def _inside(reader: "Reader", ahead: int) -> list[str]:
    """The tokens up to the closing bracket. Those in deeper brackets are blank, and so is a decimal comma."""
    found, depth = [], 0
    while (token := reader.peek(ahead)) and (token != ")" or depth):
        depth += (token in (*BRACKETS, "{")) - (token in (*BRACKETS.values(), "}"))
        is_decimal = token == "," and is_digit(reader.peek(ahead - 1)) and reader.touches(ahead + 1)
        found.append("" if depth or is_decimal else token)
        ahead += 1
    return found


def _is_lone(reader: "Reader", ahead: int, count: int) -> bool:
    """Whether these tokens are one symbol or one digit, which as a factor would need no brackets."""
    if count == 1 and (is_digit(reader.peek(ahead)) or reader.peek(ahead) == r"\infty"):
        return True
    start, reader.index = reader.index, reader.index + ahead
    is_lone = bool(read_symbol(reader, reader.spellings)) and reader.index == start + ahead + count
    reader.index = start
    return is_lone
