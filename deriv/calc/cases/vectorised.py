"""Many rows at once, along the steps that the evaluation of one row took.

Floats answer only the rows on which they must agree with a single evaluation. The rest are handed back: a row at a pole
or a step, on the edge of a range or a criterion, with heavy cancellation, or out of range where roots must be chosen.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from deriv.algebra.linear import linear_parts
from deriv.calc.answer import Answer
from deriv.calc.cases.outcome import FAILED, MARGIN, WARNING, Outcome
from deriv.calc.evaluate import Evaluation
from deriv.calc.report import range_complaint
from deriv.calc.system import AGREEMENT, Relation, State
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError
from deriv.kernels.formula_kernel import formula_kernel
from deriv.kernels.kernel import kernel
from deriv.notation.numbers import amount, figures
from deriv.notation.symbolic import symbol
from deriv.notation.units import conversion
from deriv.numeric.reals import ends_of

_NUDGE, _DRIFT = 1e-14, 1e-10  # a result may move by _DRIFT when an input moves by _NUDGE
_EDGE = 1e-9
_STEPS = (sp.floor, sp.ceiling, sp.Mod, sp.sign, sp.Piecewise)

Arrays = dict[sp.Symbol, np.ndarray]


def fill(outcome: Outcome, evaluation: Evaluation, answer: Answer) -> list[int] | None:
    """Put in the rows that floats can answer, and give the places of the others. None if there is no kernel."""
    state = evaluation.solved()[0]
    has_lists = any(item.depends for item in evaluation.formula.symbols.values())
    if answer.relation != "=" or state.failures or has_lists or evaluation.obstacles:
        return None
    try:
        with np.errstate(all="ignore"):
            return _Batch(outcome, evaluation, state).fill(answer)
    except DerivError:
        return None


def _function(*parts: sp.Expr) -> Callable[[Arrays], list[np.ndarray]]:
    """nan wherever something is divided by zero, which floats would carry on from."""
    names = sorted({x for part in parts for x in part.free_symbols}, key=str)
    powers = (power for part in parts if not part.has(sp.Piecewise) for power in part.atoms(sp.Pow))
    divisors = sorted({p.base for p in powers if p.exp.is_negative and p.base.free_symbols}, key=str)
    compute = kernel(names, [*parts, *divisors])

    def at(values: Arrays) -> list[np.ndarray]:
        size = len(next(iter(values.values())))
        found = [np.broadcast_to(result, size) for result in compute(*(values[x] for x in names))]
        is_pole = np.any([divisor == 0 for divisor in found[len(parts) :]], axis=0)
        return [np.where(is_pole | np.isinf(result), np.nan, result) for result in found[: len(parts)]]

    return at


def _may_miss_a_pole(item: Relation) -> bool:
    """In floats tan 90° is finite and 0.3 - 0.1 - 0.2 is not zero. Only a zero result hides that from a nudge."""
    divisors = (power.base for power in item.numeric.atoms(sp.Pow) if power.exp.is_negative)
    return item.numeric.has(sp.tan, sp.cot, sp.sec, sp.csc) or any(d.has(sp.Add, sp.Function) for d in divisors)


@dataclass(frozen=True)
class _Step:
    x: sp.Symbol
    value: Callable[[Arrays], np.ndarray]
    is_linear: bool


def _steps(evaluation: Evaluation, state: State) -> Iterator[_Step]:
    known = set(state.values) - set(state.inputs)
    equations = [item for item in (*evaluation.relations, *evaluation.system.where) if item.is_equation]
    for x in state.inputs:
        gaps = [e.gap for e in equations if e not in state.unused and e.numeric.free_symbols - known == {x}]
        if gaps and (parts := linear_parts(gaps[0], x)):
            line = _function(*parts)
            yield _Step(x, lambda values, line=line: -np.divide(*line(values)[::-1]), True)  # type: ignore[misc]
        else:
            root = formula_kernel(evaluation.formula, x.name)
            if not known.issuperset(map(symbol, root.names)):
                raise DerivError("the kernel needs other values")
            yield _Step(x, lambda values, root=root: root(*(values[symbol(n)] for n in root.names)), False)  # type: ignore[misc]
        known.add(x)


class _Batch:
    def __init__(self, outcome: Outcome, evaluation: Evaluation, state: State) -> None:
        self.outcome, self.evaluation, self.state = outcome, evaluation, state
        self.steps = list(_steps(evaluation, state))
        self.is_stepped = any(item.numeric.has(*_STEPS) or "gcd" in str(item.written) for item in evaluation.relations)
        self.unsure = np.zeros(outcome.size, bool)
        self.unsure[list(outcome.cases.faults)] = True
        self.remarks: list[tuple[np.ndarray, str]] = []

    def fill(self, answer: Answer) -> list[int]:
        given = self.given()
        values = self.solved(given)
        tests = [(item, _function(*item.numeric.args)) for item in self.state.testable]
        self.doubt_the_sensitive(given, values, [sides for _, sides in tests])
        self.put_results(values, answer)
        failed = self.put_margins([(item, sides(values)) for item, sides in tests])
        warned = np.zeros_like(failed)
        for rows, texts in self.warnings(values):
            warned |= rows
            self.say(rows, texts)
        if not all(step.is_linear for step in self.steps):
            self.unsure |= warned  # out of range, the kernel's root need not be the one to choose
        for rows, text in self.remarks:
            self.say(rows, [text] * int(rows.sum()))
        for status, rows in ((WARNING, warned), (FAILED, failed)):
            for place in np.flatnonzero(rows).tolist():
                self.outcome.statuses[place] = status
        return np.flatnonzero(self.unsure).tolist()

    def given(self) -> Arrays:
        known = {x: float(value) for x, value in self.state.values.items() if x not in self.state.inputs}
        given = {x: np.full(self.outcome.size, value) for x, value in known.items()}
        for name, column in self.outcome.cases.inputs.items():
            numbers, item = column.floats(), column.slot.symbol
            if item.default is not None and not all(column.cells):
                empty = np.array([not cell for cell in column.cells])
                numbers[empty] = float(item.default)
                self.remarks.append((empty, f"{name} by default"))
            self.unsure |= ~np.isin(numbers, [float(v) for v in item.values]) if item.values else np.isnan(numbers)
            given[symbol(name)] = numbers
        return given

    def solved(self, given: Arrays) -> Arrays:
        values = dict(given)
        for step in self.steps:
            values[step.x] = np.broadcast_to(step.value(values), self.outcome.size) + 0.0
        return values

    def doubt_the_sensitive(self, given: Arrays, values: Arrays, tests: list[Callable]) -> None:
        def results(values: Arrays) -> list[np.ndarray]:
            return [*(values[step.x] for step in self.steps), *(side for sides in tests for side in sides(values))]

        usual = results(values)
        if any(map(_may_miss_a_pole, self.evaluation.relations)):
            self.unsure |= np.any([values[step.x] == 0 for step in self.steps], axis=0)
        for x in (x for x in given if not self.evaluation.system.symbols[x].values):
            for nudge in (_NUDGE, -_NUDGE) if self.is_stepped else (_NUDGE,):
                nudged = results(self.solved(given | {x: given[x] * (1 + nudge)}))
                for before, after in zip(usual, nudged, strict=True):
                    is_steady = abs(after - before) <= _DRIFT * abs(before)
                    self.unsure |= ~is_steady & ((before != 0) | self.is_stepped)

    def put_results(self, values: Arrays, answer: Answer) -> None:
        for value in (answer, *answer.others) if self.steps else ():
            numbers, own = values[symbol(value.symbol)], self.evaluation.formula.symbols[value.symbol].unit
            if value.unit != own:
                if own.offset or value.unit.offset:
                    raise DerivError("temperatures are converted one by one")
                numbers = numbers * float(conversion(own, value.unit)[0])
            self.unsure |= ~np.isfinite(numbers) | ((numbers != 0) & (abs(numbers) < 1e-200))
            self.outcome.results[value.symbol, value.unit.text] = numbers.tolist()

    def put_margins(self, tests: list[tuple[Relation, list[np.ndarray]]]) -> np.ndarray:
        """The rows that fail a criterion."""
        failed, least = np.zeros_like(self.unsure), np.full(self.outcome.size, np.nan)
        for item, (left, right) in tests:
            unmet = ~self.is_met(item, left, right)
            margin = np.full(self.outcome.size, np.nan)
            if item.numeric.rel_op not in ("==", "!="):
                slack = (left - right) if ">" in item.numeric.rel_op else (right - left)
                margin = 100 * slack / abs(left if item.numeric.lhs.is_number else right)
                margin[np.isinf(margin)] = np.nan
                self.unsure |= (margin != 0) & (abs(margin) < 1e-2)  # a difference of nearly equal sides
            sizes = margin[unmet].tolist()
            failure = f"{item.written} fails"
            self.say(unmet, [f"{failure} by {figures(abs(x), 3)}%" if x == x else failure for x in sizes])
            failed, least = failed | unmet, np.fmin(least, margin)
        if not np.isnan(least).all():
            self.outcome.results[MARGIN, "%"] = [x if x == x else None for x in least.tolist()]
        return failed

    def is_met(self, item: Relation, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        gap, size = left - right, np.maximum(abs(left), abs(right))
        if item.is_equation:
            self.unsure |= ~(abs(gap) <= 0.999 * AGREEMENT * size)
            return np.ones_like(self.unsure)
        self.unsure |= np.isnan(gap) | ((gap != 0) & (abs(gap) < _EDGE * size))
        return {"<": gap < 0, "<=": gap <= 0, ">": gap > 0, ">=": gap >= 0, "!=": gap != 0}[item.numeric.rel_op]

    def warnings(self, values: Arrays) -> Iterator[tuple[np.ndarray, list[str]]]:
        """In the words and the order of a single evaluation."""
        system = self.evaluation.system
        for x, item in ((x, item) for x, item in system.symbols.items() if x in values):
            complaints = [(self.outside(item, values[x]), range_complaint(item))]
            if item.integer:
                complaints.append((abs(values[x] - np.rint(values[x])) > 1e-9, "should be a whole number"))
            for rows, complaint in complaints:
                yield rows, [f"{item.name} = {amount(n, item.unit)} {complaint}" for n in values[x][rows].tolist()]
        for condition in (condition for condition in system.where if not condition.unknowns(values)):
            rows = ~self.is_met(condition, *_function(*condition.numeric.args)(values))
            yield rows, [f"the formula holds only where {condition.written}, which is not so here"] * int(rows.sum())
        for text in self.evaluation.report.warnings(State({}, ())):
            yield np.ones_like(self.unsure), [text] * self.outcome.size

    def outside(self, item: Symbol, numbers: np.ndarray) -> np.ndarray:
        span = item.stated_range()
        low, high = map(float, ends_of(span))
        for end in (low, high):
            self.unsure |= (numbers != end) & (abs(numbers - end) < _EDGE * abs(end))
        below = numbers <= low if span.open_low else numbers < low
        return below | (numbers >= high if span.open_high else numbers > high)

    def say(self, rows: np.ndarray, texts: list[str]) -> None:
        messages = self.outcome.messages
        for place, text in zip(np.flatnonzero(rows).tolist(), texts, strict=True):
            messages[place] = f"{messages[place]}; {text}" if messages[place] else text
