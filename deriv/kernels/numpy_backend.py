"""Run expressions with NumPy, one array operation a node."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from deriv.errors import DerivError

Step = tuple[Callable[..., Any], list[int]]  # an operation, and the slots of its operands


def compile_numpy(variables: Sequence[sp.Symbol], outputs: Sequence[sp.Basic]) -> Callable[[list[Any]], list[Any]]:
    """A function from one float array a variable to one fresh array an output, all of the broadcast shape."""
    slots: dict[sp.Basic, int] = {x: k for k, x in enumerate(variables)}
    steps: list[Step] = []

    def slot(expr: sp.Basic) -> int:
        if expr not in slots:
            operation, operands = _operation(expr)
            steps.append((operation, [slot(operand) for operand in operands]))
            slots[expr] = len(variables) + len(steps) - 1
        return slots[expr]

    results = [
        slot(expr.doit() if expr.has(sp.Integral, sp.Sum, sp.Limit, sp.Derivative) else expr) for expr in outputs
    ]
    last_use = {operand: k for k, (_, operands) in enumerate(steps) for operand in operands if operand not in results}

    def run(arrays: list[Any]) -> list[Any]:
        shape, memory = np.broadcast_shapes(*(array.shape for array in arrays)), list(arrays)
        with np.errstate(all="ignore"):
            for k, (operation, operands) in enumerate(steps):
                memory.append(operation(*(memory[operand] for operand in operands)))
                for operand in operands:
                    memory[operand] = None if last_use.get(operand) == k else memory[operand]
        fresh = [k >= len(arrays) and results.count(k) == 1 and np.shape(memory[k]) == shape for k in results]
        return [(memory[k] if own else np.full(shape, memory[k]))[()] for k, own in zip(results, fresh, strict=True)]

    return run


def _operation(expr: sp.Basic) -> tuple[Callable[..., Any], Sequence[sp.Basic]]:
    name = type(expr).__name__
    if expr in (sp.true, sp.false):
        return lambda: np.bool_(bool(expr)), ()
    if expr.is_number:
        digits = expr.evalf(30)
        constant = np.float64(digits if digits.is_extended_real else np.nan)
        return lambda: constant, ()
    if expr.is_Pow and expr.exp in _POWERS:
        return _POWERS[expr.exp], (expr.base,)
    if expr.is_Mul:
        below = [1 / factor for factor in expr.args if factor.is_Pow and factor.exp.is_negative]
        above = [factor for factor in expr.args if not (factor.is_Pow and factor.exp.is_negative)]
        if isinstance(above[0] if above else None, sp.Rational) and above[0].q != 1:
            above[0], below = sp.Integer(above[0].p), [*below, sp.Integer(above[0].q)]  # 49/49 is 1; 49*(1/49) is not
            if max(abs(above[0]), below[-1]) > 2**53:
                above[0] /= below.pop()
        return _quotient(len(above)), (*above, *below)
    if isinstance(expr, sp.Piecewise):
        return _cases, [part for value, case in expr.args for part in (value, case, _compared(case))]
    if isinstance(expr, sp.Tuple):
        return lambda *sides: reduce(np.logical_or, map(np.isnan, sides), np.False_), expr.args
    if name in _FUNCTIONS:
        return _FUNCTIONS[name], expr.args
    if name in _SPECIAL:
        import scipy.special

        return getattr(scipy.special, _SPECIAL[name]), expr.args
    raise DerivError(f"a kernel cannot compute this {name}: it has no closed form in the functions that NumPy has")


def _quotient(count: int) -> Callable[..., Any]:
    def value(*factors: Any) -> Any:
        return reduce(np.divide, factors[count:], reduce(np.multiply, factors[:count] or (1.0,)))

    return value


def _compared(condition: sp.Basic) -> sp.Tuple:
    """The values that a condition compares. As an operand, it stands for whether any of them is nan."""
    return sp.Tuple(*sorted({side for relation in condition.atoms(sp.Rel) for side in relation.args}, key=str))


def _cases(*parts: Any) -> Any:
    """A condition on nan is false to NumPy, which would quietly pick a later case."""
    result: Any = np.nan
    for k in reversed(range(0, len(parts), 3)):
        value, holds, unknown = parts[k : k + 3]
        result = np.where(unknown, np.nan, np.where(holds, value, result))
    return result


def _gcd(a: Any, b: Any) -> Any:
    whole = (a % 1 == 0) & (b % 1 == 0)
    return np.where(whole, np.gcd(*(np.where(whole, x, 0).astype(np.int64) for x in (a, b))), np.nan)


def _folded(operation: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *operands: reduce(operation, operands)


_POWERS = {sp.S.Half: np.sqrt, sp.Integer(2): np.square, sp.Integer(-1): np.reciprocal}
_SPECIAL = {"erf": "erf", "erfc": "erfc", "gamma": "gamma", "factorial": "factorial", "besselj": "jv", "bessely": "yv"}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sign", "floor")
    },
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
    "Add": _folded(np.add),
    "Pow": np.power,
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "coth": lambda x: 1 / np.tanh(x),
    "acot": lambda x: np.arctan(1 / x),
    "sinc": lambda x: np.sinc(x / np.pi),
    "Abs": np.abs,
    "ceiling": np.ceil,
    "Mod": np.mod,
    "gcd": _gcd,
    "Heaviside": np.heaviside,
    "Min": _folded(np.minimum),
    "Max": _folded(np.maximum),
    "And": _folded(np.logical_and),
    "Or": _folded(np.logical_or),
    "Not": np.logical_not,
    "ITE": np.where,
    "Equality": np.equal,
    "Unequality": np.not_equal,
    "LessThan": np.less_equal,
    "StrictLessThan": np.less,
    "GreaterThan": np.greater_equal,
    "StrictGreaterThan": np.greater,
}
