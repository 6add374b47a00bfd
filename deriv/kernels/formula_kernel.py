"""A formula as a function of plain arrays in its symbols' units."""

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.catalogue.formula import Formula
from deriv.errors import DerivError, blame
from deriv.kernels.explicit import explicit, require_matching_units
from deriv.kernels.kernel import Kernel


def formula_kernel(formula: Formula, target: str | None = None) -> Kernel:
    """Gives `target`, by default the formula's left side; for a criterion, whether it holds.

    The arguments are in the order in which the formula names them, with those that have defaults last.
    """
    with blame(formula.id):
        require_matching_units(formula)
        if target is None and all(node.text != "=" for node in formula.written):
            expr = sp.And(*formula.numeric)
        elif target is None and len(formula.outputs) != 1:
            raise DerivError(f"name the symbol to compute: one of {', '.join(formula.outputs or formula.symbols)}")
        else:
            expr = explicit(formula, formula.outputs[0] if target is None else str(target), coherent=False)
        if varying := sorted(part.name for part in expr.atoms(AppliedUndef)):
            raise DerivError(f"it has no kernel, because {varying[0]} is an unknown function and not a number")
        needed = {x.name for x in expr.free_symbols}
        items = [item for name, item in formula.symbols.items() if name in needed]
        defaults = {item.name: float(item.default) for item in items if item.default is not None}
        return Kernel(sorted((item.name for item in items), key=defaults.__contains__), expr, defaults)
