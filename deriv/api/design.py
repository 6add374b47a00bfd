"""A run of a procedure as Python users see it."""

from pathlib import Path
from typing import Any

from deriv.calc.design.record import Design
from deriv.calc.design.terms import each
from deriv.calc.pint_output import to_pint
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError, suggest
from deriv.render.text.design import design_text


class DesignResult:
    """`passed` says whether every criterion is met; `result["a"]` is a value; printing it shows every step."""

    def __init__(self, design: Design, catalogue: Catalogue) -> None:
        self._design, self._catalogue = design, catalogue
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

    def save(self, path: str | Path) -> None:
        """Write the calculation report: .pdf, .html, .md or .tex."""
        from deriv.render.reports.design import save_report

        save_report(Path(path), self._catalogue, self._design)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return design_text(self._design)
