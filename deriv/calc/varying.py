"""Turn a formula with sums, integrals and varying symbols into relations between plain numbers."""

from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.calc.inputs import Given
from deriv.calc.system import Relation
from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.notation.symbolic import symbol, to_text


class _Unusable(Exception):
    """Why one relation cannot be evaluated. The others of a system still may be."""


@dataclass
class Flattener:
    formula: Formula
    given: Given  # gains the number of terms of a sum, where a list tells it
    notes: list[str] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)

    def relations(self) -> list[Relation]:
        definitions = self._definitions()
        found = []
        for node, relation in zip(self.formula.written, self.formula.numeric, strict=True):
            sides = list(relation.args)
            for line, varying, value in definitions * len(definitions):
                sides = sides if line is relation else [_with_function(side, varying, value) for side in sides]
            try:
                found.append(Relation(node, relation.func(*map(self._plain, sides), evaluate=False)))
            except _Unusable as cause:
                self.obstacles.append(f"{node} cannot be evaluated: {cause}")
        return found

    def conditions(self) -> list[Relation]:
        """The `where` conditions that are about plain numbers."""
        every = (Relation(node, self.formula.scope.numeric(node)) for node in self.formula.where)
        return [item for item in every if not item.numeric.atoms(AppliedUndef)]

    def _definitions(self) -> list[tuple[sp.Rel, AppliedUndef, sp.Expr]]:
        """Equations of the system that say how a symbol varies."""
        found = []
        for relation in self.formula.numeric:
            for varying in relation.lhs.atoms(AppliedUndef) if relation.rel_op == "==" else ():
                slope = relation.lhs.diff(varying) if all(arg.is_Symbol for arg in varying.args) else sp.S.Zero
                rest = relation.lhs - slope * varying
                if slope.is_number and slope != 0 and rest.is_number and not relation.rhs.has(varying.func):
                    found.append((relation, varying, (relation.rhs - rest) / slope))
        return found

    def _plain(self, expr: sp.Basic) -> sp.Basic:
        if isinstance(expr, sp.Derivative | sp.Subs):
            raise _Unusable(f"{to_text(expr)} is a derivative of an unknown function, which no single value fixes")
        if isinstance(expr, AppliedUndef):
            if not all(arg.is_Symbol and arg.name in self.formula.symbols[expr.name].depends for arg in expr.args):
                raise _Unusable(f"it needs {expr}, the value of an unknown function")
            if isinstance(self.given.get(expr.name), tuple):
                raise _Unusable(f"{expr.name} takes a list only under a sum")
            return symbol(expr.name)
        if isinstance(expr, sp.Sum) and expr.atoms(AppliedUndef):
            return self._plain(self._written_out(expr))
        if isinstance(expr, sp.Limit) or (isinstance(expr, sp.Sum) and expr.has(sp.oo, -sp.oo)):
            return _worked_out(expr)
        if isinstance(expr, sp.Integral):
            self._hold_constant(expr)
        special = expr.has(AppliedUndef, sp.Limit, sp.Sum)
        return expr.func(*map(self._plain, expr.args)) if special else expr

    def _hold_constant(self, integral: sp.Integral) -> None:
        for varying in sorted(integral.function.atoms(AppliedUndef), key=str):
            if over := ", ".join(x.name for x in integral.variables if varying.has(x)):
                if varying.name not in self.given and self.formula.symbols[varying.name].default is None:
                    raise _Unusable(f"{varying.name} varies with {over}; give it a value to hold it constant")
                self.notes.append(f"{varying.name} is taken as constant over {over}")

    def _written_out(self, total: sp.Sum) -> sp.Expr:
        index, low, high = total.limits[-1]
        terms = sorted((f for f in total.function.atoms(AppliedUndef) if f.has(index)), key=str)
        if len(total.limits) > 1 or not terms or any(term.args != (index,) for term in terms):
            raise _Unusable(f"only a single sum over lists of values can be, and {to_text(total)} is not one")
        if missing := [term.name for term in terms if term.name not in self.given]:
            raise _Unusable(f'give the values of {", ".join(missing)} as a list, such as "{missing[0]}=1;2;3"')
        lists = {term: v if isinstance(v := self.given[term.name], tuple) else (v,) for term in terms}
        count = len(lists[terms[0]])
        if any(len(values) != count for values in lists.values()):
            raise DerivError(f"the lists for {', '.join(term.name for term in terms)} must be equally long")
        first = self._first_index(low, high, count, terms[0].name)
        rows = ({index: first + k} | {term: values[k] for term, values in lists.items()} for k in range(count))
        return sp.Add(*(total.function.xreplace(row) for row in rows))

    def _first_index(self, low: sp.Expr, high: sp.Expr, count: int, name: str) -> sp.Expr:
        known = {symbol(key): value for key, value in self.given.items() if not isinstance(value, tuple)}
        low, high = low.xreplace(known), high.xreplace(known)
        spare = high - low + 1 - count
        if len(spare.free_symbols) == 1 and (slope := spare.diff(x := next(iter(spare.free_symbols)))).is_number:
            self.given[x.name] = sp.expand(x - spare / slope)
        elif spare != 0:
            raise DerivError(f"the sum has {high - low + 1} terms, but {name} has {count}; separate its values with ;")
        return low


def _with_function(expr: sp.Expr, varying: AppliedUndef, value: sp.Expr) -> sp.Expr:
    if not expr.has(varying.func):
        return expr
    replaced = expr.replace(varying.func, sp.Lambda(varying.args, value))
    return replaced.replace(lambda part: isinstance(part, sp.Derivative), lambda part: part.doit(deep=False))


def _worked_out(expr: sp.Limit | sp.Sum) -> sp.Expr:
    try:
        result = expr.doit()
    except (NotImplementedError, ValueError, TypeError):
        result = expr
    if result.has(sp.Limit, sp.AccumBounds, sp.oo, -sp.oo, sp.zoo, sp.nan, AppliedUndef) and not result.is_Piecewise:
        raise _Unusable(f"no finite closed form was found for {to_text(expr)}")
    return result
