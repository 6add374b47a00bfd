"""A tolerance as people type it: `2%`, `0.02`, or with a unit, which makes it absolute."""

from dataclasses import dataclass, replace

import sympy as sp

from deriv.errors import DerivError
from deriv.notation.numbers import Rounding, amount, figures, percent
from deriv.notation.quantity import number_and_unit
from deriv.notation.units import Unit, conversion


@dataclass(frozen=True)
class Tolerance:
    value: sp.Expr  # coherent, or a fraction
    absolute: bool
    unit: Unit

    def size_in(self, unit: Unit) -> sp.Expr:
        """An absolute one for a result in `unit`. A bare number is in that unit already."""
        if not self.absolute or self.unit.text == "1":
            return self.value
        return self.value / self.unit.scale * conversion(self.unit, replace(unit, is_difference=True))[0]

    def number(self, error: float) -> float:
        """A coherent error in this tolerance's unit."""
        return error / float(self.unit.scale) if self.absolute else error

    def words(self, error: float, rounding: Rounding = "nearest", count: int = 3) -> str:
        if self.absolute:
            return amount(self.number(error), self.unit, count, rounding)
        return f"{percent(error, count, rounding)} %"

    def beside(self, error: float, rounding: Rounding) -> str:
        """Rounded outwards, with the figures that it takes to stay on its own side of the tolerance."""
        limit = float(figures(self.number(float(self.value)), 12))
        for count in range(3, 13):
            shown = float(figures(self.number(error), count, rounding))
            if (shown <= limit) == (self.number(error) <= limit):
                break
        return self.words(error, rounding, count)


def read_tolerance(given: object, absolute: bool = False) -> Tolerance:
    number, unit = number_and_unit(given)
    if number < 0:
        raise DerivError("it cannot be negative")
    unit = unit or Unit()
    return Tolerance(number * unit.scale, absolute or bool(any(unit.dimension) or unit.angle or unit.turns), unit)


def read_share(given: object) -> float:
    """A tolerance that can only be relative."""
    if (tolerance := read_tolerance(given)).absolute:
        raise DerivError(f'it must be a share, such as "2%", and not in {tolerance.unit}')
    return float(tolerance.value)
