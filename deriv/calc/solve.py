"""Rearrange a formula for one of its symbols."""

import sympy as sp

from deriv.catalogue.formula import Formula
from deriv.errors import blame
from deriv.kernels.explicit import explicit, require_matching_units


def closed_form(formula: Formula, name: str) -> sp.Expr:
    """Read like the formula itself: between quantities if its units are `any`, between numbers if `stated`."""
    with blame(formula.id):
        require_matching_units(formula)
        return explicit(formula, name, coherent=formula.units == "any")
