"""A formula as a problem: the symbols to compute, in terms of the others and in the symbols' units."""

from collections.abc import Sequence

import sympy as sp

from deriv.algebra.linear import linear_parts
from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.kernels.explicit import equation_for, explicit, require_matching_units
from deriv.kernels.implicit import bracketed
from deriv.kernels.problem import Implicit, Problem, closed
from deriv.notation.symbolic import symbol

Solved = tuple[list[sp.Basic], Implicit | None]


def default_targets(formula: Formula) -> list[str]:
    """The symbols alone on the left, or else the first that each equation names. None for a criterion."""
    if formula.outputs or formula.kind == "criterion":
        return formula.outputs
    found: list[str] = []
    for node in formula.written:
        names = [formula.scope.spelling(part.text) for part in node.walk() if part.op == "name" and node.text == "="]
        found += [name for name in names if name not in found and not formula.symbols[name].values][:1]
    return found


def formula_problem(formula: Formula, target: str | Sequence[str] | None = None) -> Problem:
    """The arguments are in the order in which the formula names them, with those that have defaults last."""
    require_matching_units(formula)
    if not formula.written:
        raise DerivError("it has no equation to compute")
    wanted = default_targets(formula) if target is None else target if isinstance(target, list | tuple) else [target]
    names = [formula.scope.spelling(str(name)) for name in wanted]
    if len(set(names)) < len(names) or (target is not None and not names):
        raise DerivError("name each symbol to compute once")
    results, implicit = _solved(formula, names) if names else ([sp.And(*formula.numeric)], None)
    results = [closed(result) for result in results]
    needed = {x for part in (*results, implicit.gap if implicit else sp.S.Zero) for x in part.free_symbols}
    needed -= {implicit.unknown} if implicit else set()
    items = sorted(
        (s for s in formula.symbols.values() if symbol(s.name) in needed), key=lambda s: s.default is not None
    )
    positive = frozenset(symbol(name) for name, item in formula.symbols.items() if item.stated_range().low >= 0)
    return Problem(tuple(symbol(s.name) for s in items), tuple(results), tuple(names or ["holds"]), implicit, positive)


def _solved(formula: Formula, names: list[str]) -> Solved:
    unknowns = [symbol(name) for name in names]
    if len(names) == 1 and (gap := equation_for(formula, unknowns[0], coherent=False)) is not None:
        try:
            return [explicit(formula, names[0], coherent=False)], None
        except DerivError:
            return [unknowns[0]], bracketed(formula, closed(gap), unknowns[0])
    # A system's other results are unknown too, so long as there are equations left for them.
    gaps = [closed(relation.lhs - relation.rhs) for relation in formula.numeric if relation.rel_op == "=="]
    helping = [
        symbol(name) for name in formula.outputs if name not in names and sum(g.has(symbol(name)) for g in gaps) > 1
    ]
    values, implicit = _eliminated(formula, gaps, unknowns + helping[: max(len(gaps) - len(names), 0)])
    return [values[x] for x in unknowns], implicit


def _eliminated(
    formula: Formula, gaps: list[sp.Expr], unknowns: list[sp.Symbol]
) -> tuple[dict[sp.Symbol, sp.Expr], Implicit | None]:
    """Unknowns that stand linearly are substituted away, by their own equations first. One may be searched for."""
    values = {x: x for x in unknowns}
    left = list(unknowns)
    owners = [node.args[0].bare().text for node in formula.written if node.text == "="]
    lines = list(zip(owners, gaps, strict=True))
    while left:
        choices = [
            ((owner != x.name, bool(parts[0].free_symbols & set(left)), not parts[0].is_number), k, x, parts)
            for k, (owner, gap) in enumerate(lines)
            for x in left
            if (parts := linear_parts(gap, x) or linear_parts(sp.expand_mul(gap), x)) and parts[0] != 0
        ]
        if not choices:
            break
        _, k, x, (slope, rest) = min(choices, key=lambda choice: choice[:2])
        step = {x: -rest / slope}
        lines = [(owner, gap.xreplace(step)) for j, (owner, gap) in enumerate(lines) if j != k]
        values = {y: value.xreplace(step) for y, value in values.items()}
        left.remove(x)
    remaining = [gap for _, gap in lines if gap.free_symbols & set(left)]
    if not left:
        return values, None
    if len(remaining) < len(left):
        raise DerivError(f"its equations do not determine {' and '.join(map(str, unknowns))}")
    if len(left) > 1:
        raise DerivError(f"{' and '.join(map(str, left))} must be searched for together; evaluate the formula instead")
    return values, bracketed(formula, remaining[0], left[0])
