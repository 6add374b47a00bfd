"""One side of a comparison: plain text, LaTeX, SymPy or a formula of the catalogue."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.cautions import bare_angles, decimal_commas
from deriv.catalogue.formula import Formula, relations
from deriv.catalogue.scope import Scope
from deriv.errors import DerivError, blame
from deriv.notation.functions import FUNCTIONS
from deriv.notation.latex.reader import is_latex, read_latex
from deriv.notation.latex.reader.reading import Reading
from deriv.notation.parser import is_condition, parse
from deriv.notation.symbolic import exact, sympy_function, to_text
from deriv.notation.tree import Node

MAX_LENGTH = 5000
_ID = re.compile(r"[A-Za-z][\w-]*\.[A-Za-z_][\w-]*")


@dataclass(frozen=True)
class Side:
    node: Node
    formula: Formula | None = None
    conditions: tuple[Node, ...] = ()  # those typed after it
    label: str = ""  # the unit typed after it
    notes: tuple[str, ...] = ()

    @property
    def is_equation(self) -> bool:
        return self.node.op == "relation"

    @property
    def order(self) -> str:
        """The sign of an inequality."""
        return self.node.text if self.is_equation and self.node.text != "=" else ""

    @property
    def output(self) -> str:
        """The symbol that it gives explicitly, if any."""
        if not self.is_equation or self.order or (left := self.node.args[0].bare()).op != "name":
            return ""
        return "" if left.text in self.node.args[1].names() else left.text


def is_id(given: str) -> bool:
    return bool(_ID.fullmatch(given.strip()))


def catalogue_side(catalogue: Catalogue, entry_id: str) -> Side:
    formula = catalogue.formula(entry_id.strip())
    if len(formula.written) != 1:
        raise DerivError(f"{formula.id} is a system; only a single equation or inequality can be compared")
    if any(item.depends for item in formula.symbols.values()) or any(c.text == "=" for c in formula.where):
        raise DerivError(f"the symbols of {formula.id} depend on one another; prove it with a check in a file")
    return Side(formula.written[0], formula)


def typed_sides(texts: Mapping[str, str], names: Mapping[str, str]) -> list[Side]:
    """By the place that errors name. Each is read alone, and then again with what the other tells of its symbols."""
    alone: dict[str, Side] = {}
    for place, text in texts.items():
        with suppress(DerivError):  # it comes again below, unless the other side settles it
            alone[place] = _typed_side(text, names, (), ())
    functions = {part.text for side in alone.values() for part in side.node.walk() if part.op == "apply"}
    found = []
    for place, text in texts.items():
        nearby = [name for other, side in alone.items() if other != place for name in side.node.names()]
        with blame(place):
            side = _typed_side(text, names, functions, nearby)
        # Names in LaTeX may be guesses, so they spare the other side no note.
        keeps_notes = all(map(is_latex, texts.values())) and place in alone and alone[place].node == side.node
        found.append(alone[place] if keeps_notes else side)
    return found


def _typed_side(text: str, names: Mapping[str, str], functions: Collection[str], nearby: Collection[str]) -> Side:
    if len(text) > MAX_LENGTH:
        raise DerivError(f"it has {len(text)} characters; the limit is {MAX_LENGTH}")
    if is_latex(text):
        reading = read_latex(text, names, functions, lenient=True, nearby=nearby)
    else:
        reading = Reading(parse(text, functions))
    node = reading.node.bare()
    if is_condition(node) and (node.op != "relation" or node.text == "!="):
        raise DerivError("give an expression, one equation or one inequality, not a chain, a system or !=")
    conditions = tuple(part for condition in reading.conditions for part in relations(condition))
    notes = [*reading.notes, *(f"The condition {part} was read as a limit on both sides." for part in conditions)]
    notes += [*bare_angles([node]), *decimal_commas(text, node), *_imaginary_units(node, names)]
    return Side(node, None, conditions, reading.label, tuple(notes))


def _imaginary_units(node: Node, names: Collection[str]) -> list[str]:
    inside = {name for part in node.walk() if part.op == "call" and part.text == "exp" for name in part.names()}
    letters = sorted(inside.intersection("ij").difference(names))
    return [f"{letter} is taken as a real symbol; complex numbers are not supported." for letter in letters]


def as_text(given: object) -> str:
    if isinstance(given, str):
        return given
    if isinstance(given, Real) and not isinstance(given, bool | sp.Basic):
        given = sp.Float(given) if isinstance(given, float) else sp.S(given)
    if not isinstance(given, sp.Expr | sp.Rel) or getattr(given, "is_Matrix", False):
        raise DerivError(f"expected text, a number or a SymPy expression, not a {type(given).__name__}")
    if given.has(sp.I, sp.nan, sp.zoo, AppliedUndef) or given in (sp.oo, -sp.oo):
        raise DerivError("it must be real and finite, and have no unknown function")
    symbols = given.free_symbols
    if len({s.name for s in symbols}) < len(symbols) or any(not _is_name(s.name) for s in symbols):
        raise DerivError("each symbol needs a name of its own, of letters, digits and _, and not pi")
    # A float means its shortest decimal; SymPy would print only 15 of its digits.
    decimals = {
        f: exact(repr(float(f)) if f._prec <= 53 and 1e-300 < abs(f) < 1e300 else str(f)) for f in given.atoms(sp.Float)
    }
    return to_text(given.xreplace(decimals))


def _is_name(name: str) -> bool:
    return name.isidentifier() and name != "pi" and name[0] != "_"


def as_written(node: Node, scope: Scope) -> sp.Expr:
    """Something that is defined just where the written formula is. SymPy would cancel x/x and sqrt(x)**2."""
    parts: list[sp.Expr] = []

    def visit(part: Node) -> None:
        if part.op == "call" and part.text in ("Piecewise", "Integral", "Sum", "Limit"):
            parts.extend([scope.numeric(part)] if part.text == "Piecewise" else [])
            return
        for arg in part.args:
            visit(arg)
        if part.op in ("over", "power"):
            base, *exponent = map(scope.numeric, part.args)
            parts.append(sp.Pow(base, exponent[0] if exponent else -1, evaluate=False))
        elif part.op == "call" and part.text in ("sqrt", "cbrt"):
            parts.append(sp.Pow(scope.numeric(part.args[0]), sp.S.Half, evaluate=False))
        elif part.op == "call" and (spelled := FUNCTIONS[part.text].spelled):
            visit(parse(spelled).with_values({"x": part.args[0]}))
        elif part.op == "call" and _may_lack_value(scope, part):
            parts.extend([sympy_function(part.text)(scope.numeric(part.args[0]), evaluate=False), scope.numeric(part)])
        elif part.op == "call":
            parts.append(scope.numeric(part))

    visit(node)
    return sp.Add(*dict.fromkeys(parts), evaluate=False)


def _may_lack_value(scope: Scope, call: Node) -> bool:
    """Of a function of one argument, unless that is an angle in other units than radians."""
    row = FUNCTIONS[call.text]
    is_plain = scope.units == "any" or all(scope.symbols[name].unit.angle_scale == 1 for name in call.names())
    return bool(row.needs) and row.arity[0] == 1 and (is_plain or row.angle != "takes")
