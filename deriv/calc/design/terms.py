"""What a step may be fed: a constant, a name of a category, or an expression in the procedure's values."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from deriv.catalogue.readings import dimension_fault, dimension_gauge, dimension_of, refuse_misread_angles
from deriv.catalogue.scope import Scope
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError
from deriv.notation.names import symbol_key
from deriv.notation.numbers import figures, nearest
from deriv.notation.parser import is_condition
from deriv.notation.quantity import read_quantity, split_quantity
from deriv.notation.symbolic import exact, symbol
from deriv.notation.tree import Node
from deriv.notation.units import Unit, conversion
from deriv.numeric.reals import Undefined, real

# A number in its slot's unit, the name of a category, or one number for each gear or load case.
Datum = Any
Values = Mapping[str, Datum]
REDUCTION = re.compile(r"(Max|Min)\(\s*(\w+)\s*\)")  # of one name: over its list


@dataclass(frozen=True)
class Slot:
    """One named value of a procedure."""

    symbol: Symbol
    is_text: bool = False

    def named(self, name: str) -> "Slot":
        if name == self.symbol.name:
            return self
        return Slot(replace(self.symbol, name=name, latex="", default=None), self.is_text)


def tidy(number: Any) -> float:
    """Twelve figures: 3.0000000000000004 belts must not be rounded up to 4."""
    return nearest(number, 12)


def each(function: Callable[..., Any], *data: Datum) -> Datum:
    """Apply to single values, or across lists of one length."""
    lengths = {len(item) for item in data if isinstance(item, tuple)}
    if len(lengths) > 1:
        raise DerivError(f"lists of different lengths meet here: {' and '.join(map(str, sorted(lengths)))} values")
    if not lengths:
        return function(*data)
    rows = range(lengths.pop())
    return tuple(function(*(item[n] if isinstance(item, tuple) else item for item in data)) for n in rows)


@dataclass(frozen=True)
class Term:
    text: str
    reads: tuple[str, ...]
    value: Callable[[Values], Datum]


def _constant(text: str, value: Datum) -> Term:
    return Term(text, (), lambda _: value)


def slot_named(text: str, slots: Mapping[str, Slot]) -> str | None:
    key = symbol_key(text.strip())
    return next((name for name in slots if symbol_key(name) == key), None)


def term_for(target: Slot, text: str, slots: Mapping[str, Slot]) -> Term:
    """`text` as a value of `target`. A bare number is in the target's unit; an expression relates quantities."""
    name = slot_named(text, slots)
    if target.is_text:
        return Term(text, (name,), lambda values: _as_name(values[name])) if name else _constant(text, text)
    if name and not slots[name].is_text:
        factor, shift = map(float, conversion(slots[name].symbol.unit, target.symbol.unit))
        return Term(text, (name,), lambda values: each(lambda x: tidy(x * factor + shift), values[name]))
    if reduction := REDUCTION.fullmatch(text):
        pick, inner = max if reduction[1] == "Max" else min, term_for(target, reduction[2], slots)
        return Term(text, inner.reads, lambda values: pick(as_list(inner.value(values))))
    if _is_quantity(text):
        return _constant(text, tidy(read_quantity(text, target.symbol.unit)))
    node, scope = _read(text, slots)
    measure, unit = dimension_gauge(scope).measure(node), target.symbol.unit
    if is_condition(node) or (measure is not None and measure != dimension_of(unit)):
        raise DerivError(f"{text} cannot stand for {target.symbol.name}, which is in {unit}")
    units = [scope.symbols[used].unit for used in node.names()]
    is_mixed = any((unit.angle and other.turns) or (unit.turns and other.angle) for other in units)
    if is_mixed and any(unit.dimension) and "pi" not in text:
        raise DerivError(f"{text} and {target.symbol.name} mix turns and radians; write the factor 2*pi")
    return _computed(text, node, unit.from_coherent(scope.numeric(node)), tidy)


def as_list(value: Datum) -> tuple:
    return value if isinstance(value, tuple) else (value,)


def _as_name(value: Datum) -> Datum:
    return each(lambda item: item if isinstance(item, str) else figures(item, 12), value)


def _is_quantity(text: str) -> bool:
    """`2 m` is a quantity, and `2*m` an expression."""
    try:
        unit = split_quantity(text)[1]
    except DerivError:
        return False
    return unit is None or (
        not text.removesuffix(unit.text).rstrip().endswith(("*", "/")) and unit.text[0] not in "*/1"
    )


def _read(text: str, slots: Mapping[str, Slot]) -> tuple[Node, Scope]:
    scope = Scope({n: replace(s.symbol, depends=()) if s.symbol.depends else s.symbol for n, s in slots.items()})
    node = scope.parse(text)
    scope = scope.narrowed([node])
    if named := [name for name in node.names() if slots[name].is_text]:
        raise DerivError(f"{named[0]} is a name, not a number; test it with when = {{ {named[0]} = ... }}")
    refuse_misread_angles(scope, [node])
    if fault := dimension_fault(scope, [node]):
        raise DerivError(f"the units of {text} do not match: {fault}")
    return node, scope


def _computed(text: str, node: Node, expr: sp.Basic, finish: Callable[[Any], Datum]) -> Term:
    names = tuple(node.names())

    def at(*numbers: float) -> Datum:
        try:
            return finish(real(expr, {symbol(n): real(exact(repr(x))) for n, x in zip(names, numbers, strict=True)}))
        except Undefined as error:
            raise DerivError(f"{text} has no value here: {error}") from None

    return Term(text, names, lambda values: each(at, *(values[name] for name in names)))


def condition(text: str, slots: Mapping[str, Slot]) -> tuple[Term, Node, Scope]:
    node, scope = _read(text, slots)
    if not is_condition(node):
        raise DerivError(f"{text} is not a condition, such as u > 3")
    return _computed(text, node, scope.numeric(node), bool), node, scope


def slot_like(name: str, text: str, slots: Mapping[str, Slot]) -> Slot:
    """The slot for the value of an expression: that of one of its symbols which measures the same thing."""
    if reduction := REDUCTION.fullmatch(text):
        return slot_like(name, reduction[2], slots)
    if _is_quantity(text):
        return Slot(Symbol(name, unit=split_quantity(text)[1] or Unit()))
    if (other := slot_named(text, slots)) and slots[other].is_text:
        return slots[other].named(name)
    node, scope = _read(text, slots)
    measure = dimension_gauge(scope).measure(node)
    alike = [slots[used].symbol for used in node.names() if dimension_of(slots[used].symbol.unit) == measure]
    is_plain_sum = all(part.op not in ("over", "call") or part.text in ("Min", "Max", "Abs") for part in node.walk())
    if alike and (measure or is_plain_sum):
        return Slot(Symbol(name, alike[0].about if node.op == "name" else "", alike[0].unit))
    if measure:
        raise DerivError(f"declare {name} in `symbols`, so that {text} has a unit")
    return Slot(Symbol(name))
