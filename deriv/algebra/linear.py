"""Read off the coefficients of an expression that is linear in a symbol, without expanding it."""

import sympy as sp


def linear_parts(expr: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if `expr` is a*x + b as it stands."""
    if x not in expr.free_symbols:
        return sp.S.Zero, expr
    if expr == x:
        return sp.S.One, sp.S.Zero
    if not (expr.is_Add or expr.is_Mul):
        return None
    parts = [found for arg in expr.args if (found := linear_parts(arg, x))]
    varying = [part for part in parts if part[0] != 0]
    if len(parts) < len(expr.args) or (expr.is_Mul and len(varying) != 1):
        return None
    if expr.is_Add:
        return sp.Add(*(a for a, _ in parts)), sp.Add(*(b for _, b in parts))
    factor = sp.Mul(*(b for a, b in parts if a == 0))
    return factor * varying[0][0], factor * varying[0][1]
