"""Slips that leave an equation well formed: degrees taken for radians, turns for radians, a decimal comma.

None is certain, so each is a warning and the equation keeps its meaning.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from deriv.catalogue.scope import Scope
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError
from deriv.notation.functions import TAKE_ANGLES
from deriv.notation.homogeneity import Gauge, Measure, Mismatch, times
from deriv.notation.symbolic import to_sympy
from deriv.notation.tree import Node
from deriv.notation.units import Unit, parse_unit

_TURN = sp.Dummy("turn")
_ROUND = (0.25, 0.5, 1, 2, 3, 4, 8, 30, 60, 1000, 3600, 60_000)  # a 2π cannot hide in these
_PER_MINUTE = (30, 60, 60_000, 9.55, 9.549, 9549, 9550, 9.55e6, 5252, 63_025, 0.1047, 0.105)
_WITH_PI = [math.pi**a * 2.0**b for a in (-2, -1, 1, 2) for b in range(-3, 4)]


def slips(scope: Scope, nodes: Iterable[Node]) -> list[str]:
    nodes = list(nodes)
    found = [*bare_angles(nodes), *_numbers_beside_angles(scope, nodes), *_defaults_in_degrees(scope, nodes)]
    if any(item.unit.turns for item in scope.symbols.values()):
        found += [text for node in nodes for text in (*_turns_as_radians(scope, node), *_converted_twice(scope, node))]
    return found


def _parts(nodes: Iterable[Node]) -> Iterator[Node]:
    return (part for node in nodes for part in node.walk())


def _terms(node: Node) -> list[Node]:
    """Without their signs and brackets."""
    is_compound = node.op in ("sum", "neg", "group", "relation")
    return [term for arg in node.args for term in _terms(arg)] if is_compound else [node]


def _angle_terms(nodes: Iterable[Node]) -> Iterator[tuple[Node, Node]]:
    calls = (part for part in _parts(nodes) if part.op == "call" and part.text in TAKE_ANGLES)
    return ((call, term) for call in calls for term in _terms(call.args[0]))


def _is_degree_like(term: Node) -> bool:
    """A number too large for an angle in radians, or a share of a circle such as 180/z."""
    if all(part.op in ("number", "product", "over", "group") for part in term.walk()):
        try:
            return bool(to_sympy(term) > 3.2)
        except DerivError:  # it is reported when the whole is read
            return False
    divisors = term.args[1:] if term.op == "product" and term.args[0].text in ("90", "180", "360") else ()
    is_plain = all(part.op in ("over", "name") for part in _parts(divisors))
    return bool(divisors) and is_plain and all(part.op == "over" for part in divisors)


def bare_angles(nodes: Iterable[Node]) -> list[str]:
    return [
        f"In {call}, {term} is taken in radians; for degrees, write {Node('degrees', (term,))}."
        for call, term in _angle_terms(nodes)
        if _is_degree_like(term)
    ]


def _is_angle(unit: Unit) -> bool:
    return unit.angle == 1 and not any(unit.dimension)


def _numbers_beside_angles(scope: Scope, nodes: list[Node]) -> Iterator[str]:
    """As in gamma = 90 - delta."""
    for part in (part for part in _parts(nodes) if part.op in ("sum", "relation")):
        terms = _terms(part)
        units = [scope.symbols[term.text].unit for term in terms if term.op == "name"]
        if any(_is_angle(unit) and (scope.units == "any" or unit.scale == 1) for unit in units):
            for term in (term for term in terms if term.op == "number" and float(term.text) > 6.3):
                yield f"Beside an angle, {term} is taken in radians; for degrees, write {term}°."


def in_radians(symbols: Mapping[str, Symbol], nodes: Iterable[Node]) -> set[str]:
    """The symbols whose numbers are radians: by their unit, or by standing without one under sin or its kin."""
    under = {term.text for _, term in _angle_terms(nodes) if term.op == "name"}
    return {
        name
        for name, item in symbols.items()
        if (_is_angle(item.unit) and item.unit.scale == 1) or (name in under and item.unit == Unit())
    }


def fits_degrees(size: float) -> bool:
    """More than a turn in radians, and at most one in degrees."""
    return bool(6.3 < size <= 360)


def _defaults_in_degrees(scope: Scope, nodes: list[Node]) -> Iterator[str]:
    for name in sorted(in_radians(scope.symbols, nodes)):
        if (default := scope.symbols[name].default) is not None and default.is_Rational and fits_degrees(abs(default)):
            yield f'The default of {name} is taken in radians; for degrees, give it unit = "deg".'


@dataclass(frozen=True)
class _Turns(Gauge):
    """Counts the turns in each term. A term with π, or a constant that may hold it, fits any count."""

    is_stated: bool = False

    def measure(self, node: Node, angle: bool = False) -> Measure | None:
        if node.op == "number":
            value = float(node.text)
            hides_pi = value not in _ROUND if self.is_stated else any(abs(value / x - 1) < 0.005 for x in _WITH_PI)
            return None if hides_pi or not value else {}
        if node.op == "over":
            below = self.measure(node.args[0], angle)
            return None if below is None else times({}, below, -1)
        return None if node.op in ("constant", "degrees") else super().measure(node, angle)

    def pure(self, node: Node, angle: bool) -> Measure:
        return super().pure(node, angle) if angle else {}


def _turns_as_radians(scope: Scope, node: Node) -> Iterator[str]:
    def turns(name: str, _: bool) -> Measure:
        return {_TURN: count} if (count := scope.symbols[name].unit.turns) else {}

    found = _Turns(turns, is_stated=scope.units == "stated").mismatch(node)
    if found and _needs_radians(scope, found):
        name = next(name for name in node.names() if scope.symbols[name].unit.turns)
        yield (
            f"{name} is in {scope.symbols[name].unit} and so counts turns, but {node} seems to need radians. "
            f"If so, write 2*pi*{name}, or give {name} in rad/s."
        )


def _needs_radians(scope: Scope, found: Mismatch) -> bool:
    """A pump's flow and a screw's feed go by turns. Torques, inertias, radii and natural frequencies go by radians."""
    if found.second is None:
        return True
    terms = (found.first, found.second)
    is_root = any(term.op == "call" and term.text == "sqrt" for term in terms)
    return is_root or any(_goes_by_radians(scope.symbols[name]) for term in terms for name in term.names())


def _goes_by_radians(item: Symbol) -> bool:
    unit, words = item.unit, item.about.lower()
    if unit.dimension == parse_unit("m").dimension:
        return bool(re.search("radius|diameter|радиус|диаметр", words) or re.match(r"[rRdD](?![a-zA-Z])", item.name))
    is_torque = unit.dimension == parse_unit("N*m").dimension and not re.search("J|Дж|Wh|cal", unit.text)
    is_work = bool(re.search("work|energy", words))
    return bool(unit.angle) or (is_torque and not is_work) or unit.dimension == parse_unit("kg*m**2").dimension


def _converted_twice(scope: Scope, node: Node) -> Iterator[str]:
    """With units = "any", a speed in rpm is already taken per second."""
    names = [name for name in node.names() if (unit := scope.symbols[name].unit).turns and unit.scale != 1]
    for part in (part for part in node.walk() if names and scope.units == "any" and part.op == "product"):
        factors = [(arg.args[0] if arg.op == "over" else arg).bare() for arg in part.args]
        for number in (factor for factor in factors if factor.op == "number" and float(factor.text) in _PER_MINUTE):
            yield (
                f"{names[0]} is already converted to turns a second, and {number} looks like a second conversion. "
                'If the equation relates the numbers in the symbols\' units, write units = "stated".'
            )


def decimal_commas(text: str, node: Node) -> list[str]:
    """Max(0,5, x) has three arguments. Other functions take too few for such a slip to pass."""
    found = []
    for call in (part for part in node.walk() if part.op == "call" and part.text in ("Min", "Max") and part.args[2:]):
        for left, right in pairwise(call.args):
            pair = re.search(r"(?<![\w.])\d+\0\d+(?![\d.])", f"{left}\0{right}")
            typed = pair[0].replace("\0", ",") if pair else ""
            if typed and re.search(typed + r"\s*[,)\\]" * (right.op == "number"), text):
                advice = "write a decimal with a point, or put a space after the comma"
                found.append(f"In {call.text}, the comma of {typed} was read as a separator; {advice}.")
    return found
