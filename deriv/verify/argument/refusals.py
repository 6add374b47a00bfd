"""Slips in the writing of a check that would change what is proved: a lost 2*pi, or a variable held constant."""

from collections.abc import Iterable, Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.catalogue.scope import Scope
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError
from deriv.notation.homogeneity import Gauge
from deriv.notation.symbolic import symbol, to_text, variable_of
from deriv.notation.tree import Node


def refuse_other_kind(a: Symbol, b: Symbol) -> None:
    """Two symbols of one dimension that still cannot be the same quantity."""
    if (a.unit.angle and b.unit.turns) or (a.unit.turns and b.unit.angle):
        raise DerivError(
            f"{a.name} is in {a.unit} and {b.name} in {b.unit}: one counts turns and the other radians. "
            "Write the factor 2*pi in `let`."
        )
    if (a.unit.offset and b.unit.is_difference) or (a.unit.is_difference and b.unit.offset):
        raise DerivError(
            f"{a.name} is in {a.unit} and {b.name} in {b.unit}: one is a temperature and the other a difference"
        )


def refuse_lost_turn(scope: Scope, node: Node, target: Symbol | None = None) -> None:
    """Turns and rad/s balance only with a pi between them. `node` is an equation, or the value of `target`."""
    items = [scope.symbols[name] for name in node.names()] + ([target] if target else [])
    turns = [item for item in items if item.unit.turns]
    radians = [item for item in items if item.unit.angle and any(item.unit.dimension)]
    if not turns or not radians or any(part.text == "pi" for part in node.walk()):
        return

    def counted(item: Symbol) -> dict:
        return {symbol("turn"): item.unit.turns} if item.unit.turns else {}

    gauge = Gauge(lambda name, _: counted(scope.symbols[name]), {})
    if gauge.mismatch(node) or (target and gauge.measure(node) not in (None, counted(target))):
        raise DerivError(
            f"in {node}, {turns[0].name} counts turns and {radians[0].name} radians; write the factor 2*pi"
        )


def refuse_varying_constants(nodes: Iterable[Node], relations: Iterable[sp.Rel], scope: Scope) -> None:
    """`F = k*x` beside `Integral(F, (x, 0, s))` needs F to be declared as varying, or F would be drawn out."""
    equations = [relation for relation in relations if isinstance(relation, sp.Eq)]
    for part, variable, held in _calculus(nodes, equations, scope):
        identities = [e for e in equations if any(f.has(symbol(variable)) for f in e.lhs.atoms(AppliedUndef))]
        for name, equation in _following(symbol(variable), equations).items():
            # With a varying symbol in it, an equation may just as well say how that one keeps `name` constant.
            is_buried = not equation.has(AppliedUndef) and any(name in other.free_symbols for other in identities)
            if name in held or is_buried:
                raise DerivError(
                    f"{name} is held constant for {part}, but {to_text(equation)} ties it to {variable}. "
                    f'Say what varies, as in depends = {{ {variable} = ["{name}"] }}.'
                )


def _calculus(nodes: Iterable[Node], equations: list[sp.Eq], scope: Scope) -> Iterator[tuple[str, str, set[sp.Symbol]]]:
    """Each derivative, integral or sum, as written or in a parent, with its variable and the constants under it."""
    for part in (part for node in nodes for part in node.walk() if variable_of(part)):
        variable = variable_of(part)
        names = (n for n in part.args[0].names() if n != variable and variable not in scope.symbols[n].depends)
        yield str(part), variable, set(map(symbol, names))
    for equation in equations:
        for cited in sorted(equation.atoms(sp.Integral, sp.Sum), key=str):
            yield from ((to_text(cited), x.name, cited.function.free_symbols - {x}) for x in cited.variables)


def _following(variable: sp.Symbol, equations: list[sp.Eq]) -> dict[sp.Symbol, sp.Eq]:
    """The plain symbols that the equations make change with the variable, each with the one that does."""
    found: dict[sp.Symbol, sp.Eq] = {}
    for equation in equations * len(equations):
        moving, sides = {variable, *found}, equation.args
        if equation in found.values() or not equation.free_symbols & moving:
            continue
        alone = [a for a, b in (sides, sides[::-1]) if a.is_Symbol and a not in moving and b.free_symbols & moving]
        if any(part.has(variable) for part in equation.atoms(AppliedUndef)):
            alone = [a for a in alone if a == equation.lhs and not equation.has(sp.Derivative)]
        elif not alone and variable in equation.free_symbols:
            alone = sorted(equation.free_symbols - moving, key=str)
        if set(alone) | {variable} != set(sides):  # x = L only names a place
            found |= dict.fromkeys(alone, equation)
    return found
