"""Results as Pint quantities that convert between turns and radians correctly."""

from contextlib import suppress
from functools import cache
from typing import Any

import pint

from deriv.errors import DerivError
from deriv.notation.quantity import unit_of
from deriv.notation.units import Unit, conversion, spelled_out, unit_tree


def to_pint(value: float, unit: Unit) -> Any:
    """A quantity of Pint's application registry."""
    registry = pint.get_application_registry().get()
    if unit.offset:
        return registry.Quantity(value, "degC" if unit.scale == 1 else "degF")
    kind = _counting_quantity(registry) if unit.turns or unit.angle else registry.Quantity
    return kind(value, str(spelled_out(unit_tree(unit.text))))


@cache
def _counting_quantity(registry: Any) -> type:
    class Quantity(registry.Quantity):
        """Pint takes Hz and 1/min for radians in a unit of time, so its own rpm to Hz is off by 2π."""

        def to(self, other: Any = None, *contexts: Any, **options: Any) -> Any:
            result = super().to(other, *contexts, **options)
            with suppress(DerivError):
                own, wanted = unit_of(self), unit_of(result)
                if own.turns or wanted.turns:
                    return type(self)(self.magnitude * float(conversion(own, wanted)[0]), result.units)
            return result

        def ito(self, other: Any = None, *contexts: Any, **options: Any) -> None:
            result = self.to(other, *contexts, **options)
            self._magnitude, self._units = result.magnitude, result._units

    return Quantity
