"""The value of a typed statement at one point of a solution."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from deriv.notation.functions import FUNCTIONS
from deriv.notation.parser import parse
from deriv.notation.symbolic import variable_of
from deriv.notation.tree import Node
from deriv.verify.referee.case import Case, Solution, free_names, minus, order_of, what_varies
from deriv.verify.referee.numbers import NoValue, Real, derivative, integral, limit, mp, snapped, total

SMALL = mp.mpf("1e-30")  # the size that infinitesimals are given
_MOST_TERMS = 2000
_parsed = lru_cache(parse)
_SIGNS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


class CannotApply(Exception):
    """The referee has no way to judge this argument. The message says why."""


@dataclass
class Hearing:
    """A case with one solution of it."""

    case: Case
    solution: Solution

    @cached_property
    def varies(self) -> dict[str, set[str]]:
        return what_varies(self.case)

    @cached_property
    def parts(self) -> list[Node]:
        return [part for node in self.case.premises + self.case.conclusions for part in node.walk()]

    @cached_property
    def is_exact(self) -> bool:
        """Whether it is plain algebra. Differences, quadrature and infinitesimals keep fewer digits."""
        calculus = any(variable_of(part) and part.text != "Sum" for part in self.parts)
        return not calculus and not any(span.small for span in self.case.spans.values())

    @cached_property
    def moves_with(self) -> dict[str, set[str]]:
        """Every symbol whose change may change this one."""
        values = self.solution.values
        found = {key: set(free_names(values[key])) if key in values else {*self.varies[key]} for key in self.varies}
        for key in [*found] * len(values):
            found[key] = found[key].union(*(found[other] for other in found[key]))
        return found


@dataclass(frozen=True)
class Place:
    """The free symbols have the values in `point`, but for the variables that calculus has `moved`."""

    hearing: Hearing
    point: Mapping[str, Real]
    moved: Mapping[str, Real] = field(default_factory=dict)
    known: dict[object, Real] = field(default_factory=dict)

    def symbol(self, name: str) -> Real:
        if name in self.moved:
            return self.moved[name]
        moves = self.hearing.moves_with[name]
        key = (name, mp.prec, *[(x, value._mpf_) for x, value in self.moved.items() if x in moves])
        if key not in self.known:
            values = self.hearing.solution.values
            self.known[key] = self.value(values[name]) if name in values else self._free(name)
        return self.known[key]

    def _free(self, name: str) -> Real:
        """An arbitrary function becomes a seeded smooth curve through the point."""
        value = self.point[name]
        for x in self.hearing.varies[name] & self.moved.keys():
            if any(key.startswith(f"diff({name}, {x}") for key in self.hearing.solution.values):
                raise CannotApply(f"the premises give {name} only through a differential equation")
            start = replace(self, moved={}).symbol(x)
            rise = mp.atan(self.moved[x] / (abs(start) or 1)) - mp.atan(mp.sign(start))
            value *= 1 + _slope(f"{name} {x} {float(self.point[name])}") * rise
        return value

    def value(self, node: Node) -> Any:
        """A finite real number, or the truth of a condition."""
        if node.op == "name":
            return self.symbol(node.text)
        if node.op in _ARITHMETIC:
            return _ARITHMETIC[node.op]([self.value(arg) for arg in node.args])
        if node.op in ("number", "constant"):
            return _constant(node.text, mp.prec)
        if node.op == "at":
            places = {pair.args[0].text: self.value(pair.args[1]) for pair in node.args[1:]}
            return replace(self, moved={**self.moved, **places}).value(node.args[0])
        if node.op == "defined":
            try:
                return self.value(node.args[0]) * 0 + 1
            except NoValue:
                return mp.zero
        if node.op == "relation":
            return mp.sign(self.value(minus(*node.args))) in _SIGNS[node.text]
        if node.op == "call" and node.text == "Piecewise":
            for piece in node.args:
                if self.value(piece.args[1]):
                    return self.value(piece.args[0])
            raise NoValue
        if variable_of(node):
            return self._calculus(node, variable_of(node))
        if node.op == "call" and (spelled := FUNCTIONS[node.text].spelled):
            return replace(self, moved={"x": self.value(node.args[0])}).value(_parsed(spelled))
        operation = _OPERATIONS.get(node.text or node.op) or getattr(mp, node.text)
        try:
            found = operation(*map(self.value, node.args))
        except (ZeroDivisionError, OverflowError):
            raise NoValue from None
        if not (isinstance(found, mp.mpf) and mp.isfinite(found)):
            raise NoValue
        return found

    def _calculus(self, node: Node, x: str) -> Real:
        def body(value: Real) -> Real:
            return replace(self, moved={**self.moved, x: value}).value(node.args[0])

        if node.text == "diff":
            # At one instant the derivatives of an arbitrary function are arbitrary numbers, so the prover may fix them.
            if not self.moved and (given := self.hearing.solution.values.get(str(node))):
                return self.value(given)
            return derivative(body, self.symbol(x), order_of(node))
        if node.text == "Limit":
            sides = [1 if "+" in side.text else -1 for side in node.args[3:]] or [1, -1]
            return limit(body, self.value(node.args[2]), sides)
        low, high = map(self.value, node.args[1].args[1:])
        if node.text == "Integral":
            return integral(body, low, high)
        if mp.isinf(high):
            raise CannotApply("a sum has infinitely many terms")
        low, high = snapped(low), snapped(high)
        if not (mp.isint(low) and mp.isint(high) and -1 <= high - low < _MOST_TERMS):
            raise NoValue
        return total(body(mp.mpf(k)) for k in range(int(low), int(high) + 1))

    def margin(self, relation: Node) -> Real:
        """Its left side less its right, as a share of its largest term; zero if that is within rounding."""
        terms = [term for side, sign in zip(relation.args, (1, -1), strict=True) for term in self._terms(side, sign)]
        # Beside finite terms that cancel, an equation is about its infinitesimal ones.
        has_small = any(span.small for span in self.hearing.case.spans.values())
        small = [abs(term) for term in terms if has_small and 0 < abs(term) < SMALL * 1e12]
        share = mp.fsum(terms) / (max(small or map(abs, terms)) or 1)
        return share if abs(share) > (1e-40 if self.hearing.is_exact else 1e-10) else mp.zero

    def _terms(self, node: Node, sign: int) -> list[Real]:
        if node.op in ("sum", "group", "neg"):
            return [term for arg in node.args for term in self._terms(arg, -sign if node.op == "neg" else sign)]
        return [sign * self.value(node)]

    def holds(self, relation: Node) -> bool:
        """A failure is believed only if it stays with many more digits. A tie passes for `<` as well as for `<=`."""
        allowed = _SIGNS[relation.text] | ({0} if relation.text != "!=" else set())
        if mp.sign(self.margin(relation)) in allowed:
            return True
        with mp.extradps(180):
            return mp.sign(self.margin(relation)) in allowed


@lru_cache(maxsize=4096)
def _constant(text: str, precision: int) -> Any:
    return {"pi": +mp.pi, "oo": mp.inf, "True": True}.get(text) or mp.mpf(text)


@lru_cache(maxsize=4096)
def _slope(seed: str) -> float:
    chance = random.Random(seed)
    return chance.uniform(0.1, 0.4) * chance.choice((1, -1))


def _tame(x: Real) -> Real:
    if mp.mag(x) > 50:
        raise NoValue
    return x


def _sin(x: Real) -> Real:
    """sin(pi) and cos(pi/2) are zero, and so tan(pi/2) has no value."""
    return mp.sinpi(snapped(2 * _tame(x) / mp.pi) / 2)


def _cos(x: Real) -> Real:
    return mp.cospi(snapped(2 * _tame(x) / mp.pi) / 2)


_ARITHMETIC: dict[str, Callable[[list[Any]], Any]] = {
    "sum": total,
    "product": lambda factors: math.prod(factors[1:], start=factors[0]),
    "neg": lambda args: -args[0],
    "group": lambda args: args[0],
    "degrees": lambda args: args[0] * mp.pi / 180,
    "and": all,
    "or": any,
}
# These may have no value. Any other function is mpmath's of the same name.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "over": lambda x: mp.one / x,
    "power": lambda x, y: x ** snapped(_tame(y)),
    "sin": _sin,
    "cos": _cos,
    "tan": lambda x: _sin(x) / _cos(x),
    "asin": lambda x: mp.asin(snapped(x)),
    "acos": lambda x: mp.acos(snapped(x)),
    "log": lambda x, *base: mp.log(snapped(x), *base),
    "exp": lambda x: mp.exp(_tame(x)) if x > -1e15 else mp.zero,
    "Abs": abs,
    "Min": min,
    "Max": max,
    "floor": lambda x: mp.floor(snapped(x)),
    "ceiling": lambda x: mp.ceil(snapped(x)),
    "Mod": lambda a, b: total([a, -b * mp.floor(snapped(a / b))]),
    "gcd": lambda *xs: (
        mp.mpf(math.gcd(*(int(snapped(x)) for x in xs))) if all(map(mp.isint, map(snapped, xs))) else None
    ),
}
