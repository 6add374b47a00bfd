"""Hold a printed equation or criterion against the catalogue's, and measure the difference."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from deriv.algebra.jets import calculus_parts
from deriv.algebra.linear import linear_parts
from deriv.calc.answer import Answer
from deriv.calc.evaluate import evaluate
from deriv.calc.inputs import read_inputs
from deriv.calc.report import NoSolution
from deriv.catalogue.formula import Formula
from deriv.catalogue.scope import Scope
from deriv.errors import DerivError
from deriv.intervals.sampling import samples
from deriv.intervals.values import sign_at
from deriv.notation.numbers import amount, figures
from deriv.notation.symbolic import symbol
from deriv.notation.units import convert
from deriv.numeric.domain import Domain
from deriv.verify.errata.worked_example import size_of, tests_in

_POINTS = 9
_TRIES = 150
_NOTICEABLE = 1e-9  # far above the rounding of the floats that are compared

Values = dict[str, Any]  # exact numbers, or tuples of them, in the units of `Pair.symbols`


@dataclass(frozen=True)
class Difference:
    point: Values
    check: str
    effect: str
    error: float | None = None
    certified: bool = False


@dataclass(frozen=True)
class Pair:
    correct: Formula
    printed: Formula
    find: str = ""

    @property
    def symbols(self) -> dict[str, Any]:
        return {
            **self.correct.symbols,
            **{n: s for n, s in self.printed.symbols.items() if n not in self.correct.symbols},
        }

    @property
    def is_test(self) -> bool:
        """Whether the two are compared by what they accept, and not by a value."""
        has_inequality = any(node.text != "=" for node in self.printed.written)
        gives_it = set(self.printed.outputs) & set(self.correct.outputs)
        return not self.find and (has_inequality or (self.correct.kind == "criterion" and not gives_it))

    @property
    def targets(self) -> list[str]:
        results = [name for name in self.correct.outputs if name in self.printed.symbols]
        stated = [name for name in self.printed.outputs if name in self.correct.symbols]
        both = [name for name in stated if name in results]
        found = [self.find] if self.find else both or results[:1] or stated[:1]
        if not found or any(name not in self.correct.symbols or name not in self.printed.symbols for name in found):
            raise DerivError("say with `find` which symbol, of both the printed and the correct form, to compare")
        return list(dict.fromkeys(found))

    def shown(self, point: Values) -> dict[str, str]:
        def text(name: str, value: Any) -> str:
            numbers = value if isinstance(value, tuple) else (value,)
            unit = self.symbols[name].unit
            return "; ".join(figures(x, 12) for x in numbers) + ("" if unit.text == "1" else f" {unit}")

        return {name: text(name, value) for name, value in point.items()}


def refute(pair: Pair, inputs: Mapping[str, object]) -> Difference | None:
    """A point at which the two forms differ: the one given, or a typical one from the ranges."""
    if inputs:
        point = read_inputs(inputs, pair.symbols)
        return _test(pair, point) if pair.is_test else _value(pair, point)
    found: list[Difference] = []
    tried = 0
    for point in _sampled(pair):
        with suppress(NoSolution):
            difference = _test(pair, point) if pair.is_test else _value(pair, point, in_range=True)
            found += [difference] if difference else []
            tried += 1
        if len(found) >= _POINTS or (tried >= 4 * _POINTS and not pair.is_test):
            break
    return _typical(found) if found else None


def _typical(found: list[Difference]) -> Difference:
    sized = sorted((item for item in found if item.error is not None), key=lambda item: item.error or 0)
    if not sized:
        return min(found, key=lambda item: "rejects" in item.effect)
    middle, low, high = sized[len(sized) // 2], size_of(sized[0].error or 0), size_of(sized[-1].error or 0)
    spread = "the same at all" if low == high else f"from {low} to {high} over"
    return replace(middle, effect=f"{middle.effect} ({spread} {len(sized)} sampled points where they differ)")


def _sampled(pair: Pair) -> Iterator[Values]:
    if any(item.depends for item in pair.symbols.values()):
        raise DerivError("give `inputs`: symbols that vary under a sum, an integral or a derivative cannot be sampled")
    if pair.is_test:
        found = {*pair.correct.outputs, *pair.printed.outputs}
    else:
        found = {*pair.targets, *(() if len(pair.correct.written) == 1 else pair.correct.outputs)}
    free = {name: item for name, item in pair.symbols.items() if name not in found}
    ranges = {symbol(name): item.stated_range() for name, item in free.items()}
    conditions = tuple(c for c in pair.correct.domain(coherent=False).conditions if c.free_symbols <= ranges.keys())
    for number, point in enumerate(samples(Domain(ranges, conditions), _TRIES)):
        usual = {name: item.default for name, item in free.items() if item.default is not None}
        listed = {name: item.values[number % len(item.values)] for name, item in free.items() if item.values}
        yield {name: point[symbol(name)] for name in free} | (usual if number < _TRIES // 2 else {}) | listed


def _evaluated(pair: Pair, formula: Formula, point: Values, target: str | None) -> Answer:
    """The printed form may take a symbol in another unit."""

    def own(name: str, value: Any) -> Any:
        if isinstance(value, tuple):
            return [own(name, item) for item in value]
        unit, wanted = pair.symbols[name].unit, formula.symbols[name].unit
        return value if unit == wanted else convert(value, unit, wanted)

    values = {name: own(name, value) for name, value in point.items() if name in formula.symbols and name != target}
    return evaluate(formula, values, target, pair.symbols[target].unit if target else None)


def _with_results(point: Values, answer: Answer, formula: Formula) -> Values:
    results = (item for item in (answer, *answer.others) if item.symbol in formula.symbols)
    return {item.symbol: sp.Rational(repr(item.value)) for item in results} | point


def _value(pair: Pair, point: Values, in_range: bool = False) -> Difference | None:
    for target in pair.targets:
        right = _evaluated(pair, pair.correct, point, target)
        if in_range and right.warnings:
            raise NoSolution("outside the ranges")
        known = _with_results(point, right, pair.correct)
        known = {name: value for name, value in known.items() if name in point or name not in pair.printed.outputs}
        correct = f"the correct form gives {amount(right.value, right.unit)}"
        try:
            wrong = _evaluated(pair, pair.printed, known, target)
        except NoSolution:
            return Difference(point, f"the printed form gives no {target}, and {correct}", "it has no real value")
        rights, wrongs = (right.value, *right.alternatives), (wrong.value, *wrong.alternatives)
        if all(abs(a - b) > _NOTICEABLE * max(abs(a), abs(b)) for a in rights for b in wrongs):
            error = wrong.value / right.value - 1 if right.value else None
            size = f"{amount(wrong.value, wrong.unit)} in place of zero" if error is None else size_of(error)
            check = f"the printed form gives {wrong}, and {correct}"
            return Difference(point, check, f"the printed {target} is {size}", error, _certain(pair, point, target))
    return None


def _certain(pair: Pair, point: Values, target: str) -> bool:
    """Whether interval arithmetic confirms the difference. It can where both forms give the target explicitly."""
    right, wrong = (_explicit(formula, symbol(target)) for formula in (pair.correct, pair.printed))
    exact = {symbol(n): pair.symbols[n].unit.to_coherent(v) for n, v in point.items() if not isinstance(v, tuple)}
    if right is None or wrong is None or not right.free_symbols | wrong.free_symbols <= exact.keys():
        return False
    return sign_at((right - wrong).xreplace(exact), {}) in (1, -1)


def _explicit(formula: Formula, x: sp.Symbol) -> sp.Expr | None:
    """The quantity `x` in coherent units, from the equation that has it alone on the left."""
    for item in formula.coherent:
        is_plain = isinstance(item, sp.Eq) and item.lhs.free_symbols == {x} and not calculus_parts(item.rhs)
        if is_plain and (parts := linear_parts(item.lhs - item.rhs, x)):
            return -parts[1] / parts[0]
    return None


def _test(pair: Pair, point: Values) -> Difference | None:
    """A printed equation, such as a value set at the limit, is solved first and then put to the criterion."""
    solved = [name for name in pair.printed.outputs if name not in pair.correct.outputs and name not in point]
    if solved:
        point = _with_results(point, _evaluated(pair, pair.printed, point, solved[0]), pair.printed)
    right = _evaluated(pair, pair.correct, point, None)
    wrong = _evaluated(pair, pair.printed, _with_results(point, right, pair.correct), None)
    if right.holds is None or wrong.holds is None or right.relation != "=" or wrong.relation != "=":
        raise DerivError("to compare two criteria, give `inputs` for all their symbols; for two values, give `find`")
    if right.holds == wrong.holds:
        return None
    tests = [tests_in(item) for item in (wrong, right)]
    effect = "it accepts a case that fails" if wrong.holds else "it rejects a case that passes"
    return Difference(point, f"as printed, {tests[0]}; correctly, {tests[1]}", effect)


def as_numbers(formula: Formula) -> Formula:
    """A formula whose units do not match, read as a user would: with numbers in the listed units."""
    return replace(formula, kind="empirical", scope=Scope(formula.symbols, "stated"))
