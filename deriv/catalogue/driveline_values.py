"""The values in a driveline's description. A number becomes a symbol with a default, so that a run can change it."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from deriv.catalogue import fields
from deriv.catalogue.readings import dimension_gauge, dimension_of
from deriv.catalogue.scope import TIME, Scope, merged
from deriv.errors import DerivError, blame
from deriv.notation.names import symbol_key
from deriv.notation.quantity import read_quantity, split_quantity
from deriv.notation.symbolic import to_text
from deriv.notation.tree import Node
from deriv.notation.units import parse_unit

_ANY, _NOT_NEGATIVE = [Decimal("-inf"), Decimal("inf")], [0, Decimal("inf")]


class _Role(NamedTuple):
    letter: str
    about: str
    unit: str
    range: list[Any] | None = None  # positive


_ROLES = {
    "inertia": _Role("J", "moment of inertia of", "kg*m**2"),
    "stiffness": _Role("k", "stiffness of", "N*m/rad"),
    "compliance": _Role("e", "compliance of", "rad/(N*m)"),
    "damping": _Role("c", "damping of", "N*m*s/rad", _NOT_NEGATIVE),
    "ratio": _Role("u", "ratio of", "1"),
    "capacity": _Role("M", "friction torque of", "N*m", _NOT_NEGATIVE),
    "torque": _Role("M", "torque on", "N*m", _ANY),
    "speed": _Role("omega0", "starting speed of", "rad/s", _ANY),
}


class Values:
    def __init__(self, declared: Scope) -> None:
        self._scope = Scope(merged(declared.symbols.values(), [TIME]))
        self._taken = set(map(symbol_key, self._scope.symbols))
        self.made: dict[str, dict[str, Any]] = {}

    def checked_name(self, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_]*", name):
            raise DerivError(f"{name!r} cannot be part of a symbol's name; use letters, digits and _")
        return name

    def declare(self, name: str, about: str, unit: str, **keys: Any) -> str:
        if symbol_key(name) in self._taken:
            raise DerivError(f"the name {name} is needed for the {about}, but is taken; rename one of the two")
        self._taken.add(symbol_key(name))
        self.made[name] = {"about": about, "unit": unit, **keys}
        return name

    def read(self, value: object, key: str, owner: str) -> str:
        """A quantity, or an expression in the file's symbols, as text that may stand as a factor."""
        role, text = _ROLES[key], fields.as_text(value)
        if (node := self._expression(text)) is not None:
            return self._checked(node, key)
        with blame(f"`{key}`"):
            number = read_quantity(text, parse_unit(role.unit))
        span = [Decimal("-inf"), 0] if key == "ratio" and number < 0 else role.range
        if (number < 0 and span in (None, _NOT_NEGATIVE)) or (number == 0 and span is None):
            raise DerivError(f"the {key} cannot be {text}")
        keys = {"default": to_text(number)} | ({"range": span} if span else {})
        return self.declare(f"{role.letter}_{owner}", f"{role.about} {owner}", role.unit, **keys)

    def _expression(self, text: str) -> Node | None:
        """`2*m` is an expression, and `2 m` a quantity."""
        try:
            node = self._scope.parse(text)
        except DerivError as error:
            try:
                split_quantity(text)
            except DerivError:
                if not re.match(r"[-+]?[0-9.,]+ +\w", text):
                    raise error from None
            return None
        return node if node.names() else None

    def _checked(self, node: Node, key: str) -> str:
        unit, scope = parse_unit(_ROLES[key].unit), self._scope.narrowed([node])
        gauge = dimension_gauge(scope)
        if gauge.mismatch(node) or gauge.measure(node) not in (None, dimension_of(unit)):
            raise DerivError(f"the {key} {node} is not in {unit}")
        if key == "capacity" and node.op != "name":
            raise DerivError("`capacity` is a quantity or one symbol; a run may give that symbol an expression")
        if key != "torque" and (turning := [name for name, item in scope.symbols.items() if item.unit.turns]):
            raise DerivError(f"{turning[0]} counts turns, but the {key} is in {unit}; declare it in radians")
        if key not in ("torque", "capacity") and any(n == "t" or self._scope.symbols[n].depends for n in node.names()):
            raise DerivError(f"the {key} {node} must be constant")
        return node.text if node.op == "name" else f"({node})"
