"""One symbol of a formula as an expression in the others."""

import random
from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.algebra.linear import linear_parts
from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.notation.symbolic import symbol, to_text
from deriv.numeric.domain import Domain
from deriv.numeric.reals import Values, contains, draw, real, real_or_none

_TRIES = 1500
_POINTS = 60
_ADVICE = "evaluate the formula to get a numeric root"


def require_matching_units(formula: Formula) -> None:
    if formula.units == "any" and formula.unit_fault:
        raise DerivError(f"its units do not match, so no result would be right: {formula.unit_fault}")


def explicit(formula: Formula, name: str, coherent: bool) -> sp.Expr:
    """The closed form that stays in range. A root that is not linear is substituted back at seeded points."""
    x = symbol(formula.scope.spelling(name))
    if (gap := equation_for(formula, x, coherent)) is None:
        raise DerivError(f"its equations must be solved together; {_ADVICE}")
    if (parts := linear_parts(gap, x)) and parts[0] != 0:
        return -parts[1] / parts[0] if parts[0].is_number else sp.signsimp(-parts[1] / parts[0])
    from deriv.identities.isolate import roots

    domain = formula.domain(coherent)
    candidates = None if gap.has(sp.Integral, sp.Sum, AppliedUndef) else roots(gap, x, domain)
    if not candidates:
        raise DerivError(f"no closed form was found for {x}; {_ADVICE}")
    points = list(_solutions(formula, gap, x, candidates, domain, coherent))
    right = [root for root in candidates if points and all(_agree(real_or_none(root, p), p[x]) for p in points)]
    if not right:
        listed = " or ".join(map(to_text, candidates))
        raise DerivError(f"no one closed form gives {x} on the whole range ({listed}); narrow the ranges, or {_ADVICE}")
    return right[0]


def equation_for(formula: Formula, x: sp.Symbol, coherent: bool) -> sp.Expr | None:
    """The one equation that fixes `x`, once a system's intermediate results are substituted into it.

    None if those results depend on each other.
    """
    every = list(zip(formula.written, formula.coherent if coherent else formula.numeric, strict=True))
    lines = [(node, rel.lhs - rel.rhs) for node, rel in every if node.text == "=" or len(every) == 1]
    defined: dict[sp.Symbol, tuple[int, sp.Expr]] = {}
    for k, (node, gap) in enumerate(lines):
        side = node.args[0].bare()
        if side.op == "name" and (parts := linear_parts(gap, symbol(side.text))) and parts[0] != 0:
            defined.setdefault(symbol(side.text), (k, -parts[1] / parts[0]))
    steps = {y: k for y, (k, _) in defined.items() if any(gap.has(y) for j, (_, gap) in enumerate(lines) if j != k)}
    chosen = [defined[x][0]] if x in defined else [k for k in range(len(lines)) if k not in steps.values()]
    for k in chosen:
        gap, values = lines[k][1], {y: defined[y][1] for y, j in steps.items() if j != k}
        for _ in values:
            gap = gap.xreplace(values)
        if gap.free_symbols & values.keys():
            return None
        if x in gap.free_symbols:
            return gap
    raise DerivError(f"no equation of it gives {x} in closed form")


def _solutions(
    formula: Formula, gap: sp.Expr, x: sp.Symbol, candidates: list[sp.Expr], domain: Domain, coherent: bool
) -> Iterator[Values]:
    """Solutions in range, some made without the candidates, so that a missed branch shows."""
    chance, count = random.Random(0), 0
    others = [y for y in domain.ranges if y != x and y in gap.free_symbols]
    forms = [(y, -p[1] / p[0]) for y in others if (p := linear_parts(gap, y)) and not formula.symbols[y.name].values]
    forms += [(x, root) for root in candidates]
    for attempt in range(_TRIES):
        point = {}
        for z, span in domain.ranges.items():
            item = formula.symbols[z.name]
            choices = [item.unit.to_coherent(v) if coherent else v for v in item.values]
            point[z] = real(chance.choice(choices)) if choices else draw(span, chance)
        y, form = forms[attempt % len(forms)]
        value = real_or_none(form, point)
        if value is None or not contains(domain.range_of(y), value):
            continue
        point[y] = value
        if real_or_none(gap, point) == 0 and all(real_or_none(test, point) for test in domain.conditions):
            yield point
            if (count := count + 1) == _POINTS:
                return


def _agree(a: float | None, b: float) -> bool:
    return a is not None and abs(a - b) <= 1e-15 * abs(b)
