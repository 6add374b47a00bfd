"""Evaluate a formula: find the symbol that is missing, or test the values if none is."""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from deriv.calc.answer import Answer
from deriv.calc.inputs import read_inputs, spelling
from deriv.calc.report import NoSolution, Report
from deriv.calc.system import LEFT_OPEN, Relation, State, System
from deriv.calc.varying import Flattener
from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.notation.symbolic import symbol
from deriv.notation.units import Unit, parse_unit
from deriv.numeric.reals import Undefined, real

_NUDGE = 1e-9


def evaluate(
    formula: Formula, values: Mapping[str, object], target: str | None = None, unit: str | Unit | None = None
) -> Answer:
    """Raises NoSolution if the values admit no real answer, and DerivError for other bad input."""
    try:
        formula.require_matching_units()
        return Evaluation(formula, values, target, parse_unit(unit) if isinstance(unit, str) else unit).answer()
    except Undefined as error:
        raise NoSolution(f"{formula.id}: it has no real value for these inputs: {error}") from None
    except DerivError as error:
        raise type(error)(f"{formula.id}: {error}") from None


class Evaluation:
    def __init__(self, formula: Formula, values: Mapping[str, object], target: str | None, unit: Unit | None) -> None:
        self.formula = formula
        given = read_inputs(values, formula.symbols)
        self.target = None if target is None else symbol(spelling(target, formula.symbols))
        if self.target is not None and self.target.name in given:
            raise DerivError(f"{self.target} is both given and asked for")
        flat = Flattener(formula, given)
        self.relations, self.obstacles = flat.relations(), flat.obstacles
        if not self.relations:
            raise DerivError(self.obstacles[0])
        self.system = System({symbol(name): item for name, item in formula.symbols.items()}, flat.conditions())
        self.used = [x for x in self.system.symbols if any(x in item.numeric.free_symbols for item in self.relations)]
        self.known = {symbol(name): real(value) for name, value in given.items() if not isinstance(value, tuple)}
        self.outputs = [symbol(name) for name in formula.outputs]
        self.report = Report(formula, self.system, given, unit, [*flat.notes, *self.obstacles])

    def answer(self) -> Answer:
        states = self.solved()
        state = states[0]
        missing = [x for x in self.used if x not in state.values]
        has_results = self.target is None and any(x in state.inputs for x in self.outputs)
        for symbols, cause in state.failures:
            if has_results and cause.startswith(LEFT_OPEN):
                continue
            if self.target not in state.values and any(x not in state.values for x in symbols):
                raise NoSolution(cause)
        found = [x for x in state.inputs if x in self.used]
        if self.target is None and not missing and not found:
            return self.report.tested(state)
        if self.target not in state.values and (limit := self.limit(state, missing)):
            return limit
        if self.target in state.values or (self.target is None and found):
            return self.report.found(states, self.target or self.main_result(state, found), missing)
        raise DerivError(self.lacking(missing))

    def solved(self) -> list[State]:
        """What the user gave comes first; `where` equalities and defaults fill in only what that leaves open."""
        states = self.system.solve([self.with_defaults(State(self.known, tuple(self.relations)), constants=True)])
        ties = tuple(item for item in self.system.where if item.is_equation and item.unknowns(states[0].values))
        if ties and any(x not in states[0].values for x in (*self.used, self.target) if x is not None):
            states = self.system.solve([replace(state, unused=state.unused + ties) for state in states])
            states = [replace(s, unused=tuple(item for item in s.unused if item not in ties)) for s in states]
        return self.system.solve([self.with_defaults(state) for state in states])

    def with_defaults(self, state: State, constants: bool = False) -> State:
        failed = {x for symbols, _ in state.failures for x in symbols}
        defaults = {
            x: real(item.default)
            for x, item in self.system.symbols.items()
            if item.default is not None and x not in state.values and x != self.target and x not in failed
            if x not in self.outputs and (len(item.values) == 1 or not constants)
        }
        return replace(state, values={**state.values, **defaults})

    def main_result(self, state: State, found: list[sp.Symbol]) -> sp.Symbol:
        """An input that was solved for, or else the first result that is not just a step towards another."""
        steps = {x for sources in state.inputs.values() for x in sources}
        return min(found, key=lambda x: (x in self.outputs, x in steps, self.used.index(x)))

    def limit(self, state: State, missing: list[sp.Symbol]) -> Answer | None:
        """The value at which a criterion turns from met to failed, if one free symbol decides it."""
        free = [x for x in missing if x not in self.outputs] if self.target is None else [self.target]
        criteria = [item for item in state.unused if not item.is_equation and item.unknowns(state.values)]
        if len(free) != 1 or not criteria:
            return None
        x, edges, decided = free[0], [], False
        for item in criteria:
            level = Relation(item.written, sp.Eq(*item.numeric.args, evaluate=False))
            rest = tuple(other for other in state.unused if other is not item)
            for edge in self.system.solve([replace(state, unused=(level, *rest), failures=())]):
                decided |= x in edge.values or any(x in symbols for symbols, _ in edge.failures)
                if x in edge.values and (sign := self.side(state, x, edge, item)):
                    edges.append((replace(edge, unused=()), sign))
        if edges:
            return self.report.limits(edges, x)
        if decided:
            lines = " and ".join(str(item.written) for item in criteria)
            raise NoSolution(
                f"no limit on {x} was found at which {lines} turns from met to failed; give {x} to test it"
            )
        return None

    def side(self, state: State, x: sp.Symbol, edge: State, criterion: Relation) -> str:
        """How `x` must compare with its value at `edge`; nothing if the criteria do not turn there."""
        at, met = edge.values[x], []
        for step in (-_NUDGE, _NUDGE):
            near = self.system.solve([replace(state, values={**state.values, x: at + step * (abs(at) or 1)})])[0]
            tests = [item for item in near.testable if item not in state.testable and not item.is_equation]
            met.append(criterion in tests and all(item.is_met(near.values) for item in tests))
        if criterion.numeric.rel_op == "!=":
            return "!=" if all(met) else ""
        return "" if met[0] == met[1] else ("<" if met[0] else ">") + "=" * ("=" in criterion.numeric.rel_op)

    def lacking(self, missing: list[sp.Symbol]) -> str:
        if self.obstacles:
            return self.obstacles[0]
        if self.target is not None and self.target not in self.used:
            return f"{self.target} cannot be solved for: the result does not depend on its value"
        others = [x for x in missing if x != self.target]
        wanted = [x for x in others if x not in self.outputs] or others
        items = [self.system.symbols[x] for x in wanted]
        lines = [f"  {item.name}: {item.about}{f' [{item.unit}]' * (item.unit.text != '1')}" for item in items]
        if len(self.relations) > 1:
            lead = f"the inputs do not determine {self.target or 'any symbol'}; give more of"
        else:
            lead = "give all but one of" if self.target is None and wanted == missing else "give a value for"
        return "\n".join([f"values are missing; {lead}", *lines])
