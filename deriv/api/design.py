"""A run of a procedure as Python users see it."""

from typing import Any

from deriv.calc.design.record import Design
from deriv.calc.design.terms import each
from deriv.calc.pint_output import to_pint
from deriv.errors import DerivError, suggest
from deriv.sheets.design_text import design_text


class DesignResult:
    """`passed` says whether every criterion is met; `result["a"]` is a value; printing it shows every step."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self.passed: bool = design.passed

    @property
    def values(self) -> dict[str, Any]:
        """Pint quantities, and text for a category, by name."""
        return {name: self[name] for name in self._design.values}

    def __getitem__(self, name: str) -> Any:
        values = self._design.values
        if name not in values:
            raise DerivError(f"the design has no value {name}.{suggest(name, values)}")
        return each(lambda x: x if isinstance(x, str) else to_pint(x, self._design.unit(name)), values[name])

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return design_text(self._design)
