"""An input written as an expression, such as `[900 N*m]*(1 - exp(-t/[10 ms]))`, read so that no unit is mistaken."""

import re
from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from deriv.catalogue.readings import dimension_fault, refuse_misread_angles, require_one_reading
from deriv.catalogue.scope import Scope
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError
from deriv.notation.functions import TAKE_ANGLES
from deriv.notation.homogeneity import Gauge, Measure
from deriv.notation.parser import is_condition
from deriv.notation.quantity import split_quantity
from deriv.notation.symbolic import symbol, variable_of
from deriv.notation.tree import Node
from deriv.notation.units import Unit

_QUANTITY = re.compile(r"\[\s*([-+.0-9][^][]*)\]")
_BRACKETS = "give each number its unit in square brackets, as in [900 N*m]*(1 - exp(-t/[10 ms]))"


def read_expression(text: str, target: Symbol, symbols: Mapping[str, Symbol]) -> sp.Expr:
    """In coherent units, over `symbol(name)`. Numbers may go without units only where every symbol is coherent."""
    known = {name: replace(item, depends=()) for name, item in symbols.items()}
    quantities: dict[str, tuple[str, sp.Expr, Unit]] = {}

    def hold(found: re.Match[str]) -> str:
        number, unit = split_quantity(found[1])
        name = f"quantity{len(quantities) + 1}_"
        quantities[name] = found[0], number, unit or Unit()
        known[name] = Symbol(name, unit=unit or Unit())
        return f" {name} "

    node = Scope(known).parse(_QUANTITY.sub(hold, text))
    if is_condition(node) or any(variable_of(part) for part in node.walk()):
        raise DerivError("write an expression with no = sign and no calculus; the rate of q is called q_dot")
    equation = Node("relation", (Node("name", text=target.name), node), "=")
    scope = Scope(known).narrowed([equation])
    try:
        if not any(scope.symbols[name].unit.turns for name in quantities):
            refuse_misread_angles(scope, [node])
        _check_units(scope, equation, bool(quantities))
        turn = _turn(scope, equation, quantities)
    except DerivError as error:
        raise DerivError(re.sub(r"quantity\d+_", lambda name: quantities[name[0]][0], str(error))) from None
    values = {symbol(n): unit.to_coherent(number) * turn**unit.turns for n, (_, number, unit) in quantities.items()}
    value = scope.coherent(node).xreplace(values)
    if value.has(sp.zoo, sp.nan, sp.I):
        raise DerivError(f"{text} has no real value")
    return value


def _check_units(scope: Scope, equation: Node, has_quantities: bool) -> None:
    fault = dimension_fault(scope, [equation])
    if has_quantities:
        if fault:
            raise DerivError(f"the units do not match: {fault}; {_BRACKETS}")
        return
    scaled = [item for item in scope.symbols.values() if item.unit.scale != 1 or item.unit.offset]
    if not scaled or (not fault and all(any(item.unit.dimension) and not item.unit.offset for item in scaled)):
        return
    try:
        require_one_reading(scope, [equation])
    except DerivError:
        raise DerivError(
            f"{scaled[0].name} is in {scaled[0].unit}, so bare numbers are ambiguous; {_BRACKETS}"
        ) from None


def _turn(scope: Scope, equation: Node, quantities: Mapping[str, object]) -> sp.Expr:
    """What one turn in a bracketed quantity is worth: 2*pi among symbols in radians, 1 among those that count turns."""
    counting = [name for name, item in scope.symbols.items() if item.unit.turns]
    if not counting:
        return sp.S.One
    if all(name in quantities for name in counting):
        if any(part.op == "constant" and part.text == "pi" for part in equation.walk()):
            raise DerivError(f"{counting[0]} is converted to radians already; leave out pi, or write it in rad/s")
        return 2 * sp.pi

    def turns(name: str, under_angle: bool) -> Measure:
        power = scope.symbols[name].unit.turns
        return {symbol("turn"): power} if power and not under_angle else {}

    calls = (part for part in equation.walk() if part.op == "call" and part.text in TAKE_ANGLES)
    lacks_pi = any(set(call.names()) & set(counting) and "pi" not in str(call) for call in calls)
    if lacks_pi or Gauge(turns).mismatch(equation):
        raise DerivError(
            f"{counting[0]} counts turns, and they could be taken for radians here. Add or compare it only with "
            "quantities in rpm or Hz, and write 2*pi before it under sin or cos"
        )
    return sp.S.One
