"""Numbers, ranges, cited entries and quoted maths as pieces of a line."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import lru_cache

import sympy as sp

from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError
from deriv.notation.latex.commands import GREEK_COMMANDS
from deriv.notation.latex.lines import display_latex
from deriv.notation.latex.printer import Printer
from deriv.notation.latex.symbols import number_latex, symbol_latex, unit_latex, with_unit
from deriv.notation.names import FUNCTION_ALIASES, FUNCTIONS
from deriv.notation.parser import parse
from deriv.notation.symbolic import to_text
from deriv.notation.tree import Node
from deriv.render.prose import prose
from deriv.render.view import Line, Math, Passage, Ref

_QUANTITY = re.compile(r"(-?)(\d+\.?\d*(?:[eE][-+]?\d+)?)(?: +([^-+*/ ].*))?")


@lru_cache(maxsize=8192)
def read(maths: str) -> Node | None:
    """The tree of a step's maths, where any symbol may take arguments; None if it cannot be read."""
    try:
        return parse(maths, set(re.findall(r"([^\W\d]\w*)\(", maths)) - {*FUNCTIONS, *FUNCTION_ALIASES})
    except DerivError:
        return None


def joined(lines: Iterable[Line], separator: str = ", ") -> Line:
    return tuple(span for line in lines for span in (separator, *line))[1:]


def sentence(text: str) -> str:
    """With a full stop, and a capital unless it starts with what may be a symbol or an id."""
    text = text.strip()
    if re.match(r"(a|[a-z]{2,})([ ,:] ?\w|$)", text) and re.split("[ ,:]", text)[0] not in GREEK_COMMANDS:
        text = text[0].upper() + text[1:]
    return text if not text or text[-1] in ".!?:" else f"{text}."


def exact_number(value: sp.Expr) -> str:
    """A decimal where it has a finite one, so 1.18 and not 59/50."""
    if value.is_negative:
        return f"-{exact_number(-value)}"
    if value.is_infinite:
        return r"\infty"
    if value.is_Rational and 10**60 % value.q == 0:
        decimal = Context(prec=1000).divide(value.p, value.q).normalize(Context(prec=1000))
        is_short = -5 < decimal.adjusted() < 6 or len(decimal.as_tuple().digits) > 4
        return number_latex(f"{decimal:f}" if is_short else f"{decimal:e}")
    return Printer(small=True).write(parse(to_text(value)))


def rounded(value: float, up: bool, scale: int = 1, figures: int = 3) -> str:
    """Outwards, so that a certified bound stays one."""
    context = Context(prec=figures, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    decimal = context.multiply(Decimal(str(value)), scale).normalize()
    if not decimal.is_finite():
        return r"\infty"
    return number_latex(f"{decimal:f}" if -5 < decimal.adjusted() < 6 else f"{decimal:e}")


def unit_of(item: Symbol) -> Line:
    unit = unit_latex(item.unit.text)
    # A degree sign with no number is too small to see.
    return ("deg",) if unit == unit_latex("deg") else (Math(unit),) if unit else ()


def signs_last(node: Node) -> Node:
    """SymPy writes -a + b where a person writes b - a."""
    args = tuple(map(signs_last, node.args))
    if node.op == "sum" and args[0].op == "neg":
        first = next((at for at, term in enumerate(args) if term.op != "neg"), 0)
        args = (args[first], *args[:first], *args[first + 1 :])
    return replace(node, args=args)


@lru_cache(maxsize=4096)
def range_of(item: Symbol) -> tuple[Line, str]:
    """The values that a symbol takes, and who says so."""
    whole = ("whole, ",) if item.integer else ()
    if item.values:
        return joined(((Math(exact_number(value)),) for value in item.values), " or "), ""
    span = item.stated_range()
    low, high = exact_number(span.low), exact_number(span.high)
    if item.range is None:
        return (*whole, Math(f"{{>}}\\,{low}")), "assumed"
    if span.low.is_infinite and span.high.is_infinite:
        return (*whole, "any"), ""
    if span.low.is_infinite or span.high.is_infinite:
        return (*whole, Math(rf"{{\le}}\,{high}" if span.low.is_infinite else rf"{{\ge}}\,{low}")), item.range_from
    return (*whole, Math(low), " to ", Math(high)), item.range_from


@dataclass(frozen=True)
class Quoter:
    """Sets what the checks report about one entry."""

    names: Mapping[str, str]  # the LaTeX of its symbols
    refs: Mapping[str, Ref]  # the entries on the sheet
    room: float
    partial: Collection[str] = ()  # its symbols that change with several variables

    def cited(self, entry_id: str) -> Line:
        """To follow a title: an equation's number is in brackets already."""
        ref = self.ref(entry_id)
        return (" ", ref) if ref.number and not ref.is_table else (" (", ref, ")")

    def ref(self, entry_id: str) -> Ref:
        return self.refs.get(entry_id) or Ref(entry_id)

    def words(self, text: str) -> Line:
        """Text, with ids on the sheet as references, and symbols, quantities and formulas as maths where certain."""
        return prose(text, self.names, self.refs)

    def knowing(self, names: Mapping[str, str]) -> "Quoter":
        """With further symbols. Its own keep their LaTeX."""
        return replace(self, names={**names, **self.names})

    def narrowed(self, share: float) -> "Quoter":
        return replace(self, room=self.room * share)

    def inline(self, *nodes: Node) -> Math:
        """For running text: fractions take a slash."""
        printer = replace(Printer.of(nodes, self.names, self.partial), small=True)
        return Math(display_latex(printer, nodes, self.room * 0.8))

    def display(self, *nodes: Node) -> Math:
        return Math(display_latex(Printer.of(nodes, self.names, self.partial), nodes, self.room))

    def passage(self, line: Line, maths: str) -> Passage:
        """Maths that does not parse is shown as it came."""
        if not maths:
            return Passage(line)
        node = read(maths)
        return Passage(line, self.display(node)) if node else Passage((*line, " ", maths))

    def point(self, witness: Mapping[str, str]) -> Line:
        return joined(self.value(name, value) for name, value in witness.items())

    def value(self, name: str, value: str) -> Line:
        if not re.fullmatch(r"[^\W\d_]\w*", name):
            return (f"{name} = {value}",)
        symbol = self.names.get(name) or symbol_latex(name)
        try:
            if found := _QUANTITY.fullmatch(value):
                return (Math(f"{symbol} = {with_unit(found[1] + number_latex(found[2]), unit_latex(found[3] or ''))}"),)
        except DerivError:
            pass
        return Math(f"{symbol} ="), " ", *self.words(value)
