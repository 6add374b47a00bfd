"""Equations that are linear in a symbol: reading off their coefficients without expanding them, and solving them."""

from collections.abc import Callable, Iterable, Sequence

import sympy as sp

# From an equation's place, the unknown, its slope and the unknowns that are left. None rules the step out.
Cost = Callable[[int, sp.Symbol, sp.Expr, list[sp.Symbol]], tuple[bool, ...] | None]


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


def balancing_forms(gap: sp.Expr, symbols: Iterable[sp.Symbol]) -> list[tuple[sp.Symbol, sp.Expr]]:
    """Those in which `gap` is linear, each with the value that makes it zero."""
    return [(y, -parts[1] / parts[0]) for y in symbols if (parts := linear_parts(gap, y)) and parts[0] != 0]


def substituted_away(
    gaps: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], cost: Cost, keep: int = 0, expand: bool = False
) -> tuple[list[sp.Expr], list[sp.Symbol], list[tuple[sp.Symbol, sp.Expr]]]:
    """Use up the unknowns that stand linearly, the cheapest first, until `keep` are left.

    Gives the equations and unknowns that remain, and how to recover the others in turn.
    """
    lines, left = dict(enumerate(gaps)), list(unknowns)
    recover: list[tuple[sp.Symbol, sp.Expr]] = []
    while len(left) > keep:
        options = [
            (price, k, x, -parts[1] / parts[0])
            for k, gap in lines.items()
            for x in left
            if (parts := linear_parts(gap, x) or (expand and linear_parts(sp.expand_mul(gap), x)))
            and parts[0] != 0
            and (price := cost(k, x, parts[0], left)) is not None
        ]
        if not options:
            break
        _, used, x, value = min(options, key=lambda option: option[:2])
        lines = {k: gap.xreplace({x: value}) for k, gap in lines.items() if k != used}
        recover.insert(0, (x, value))
        left.remove(x)
    return list(lines.values()), left, recover
