"""An expression as a function of NumPy arrays."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.errors import DerivError, suggest
from deriv.kernels.numpy_backend import compile_numpy
from deriv.notation.parser import parse
from deriv.notation.symbolic import to_sympy, to_text


def kernel(args: Any, expr: Any) -> "Kernel":
    """Takes what `sympy.lambdify` takes: symbols or their names, and an expression or a list or matrix of them."""
    return Kernel(args, expr)


class Kernel:
    """Call it with numbers or arrays, by position or by name. They broadcast, and are taken as 64-bit floats."""

    def __init__(self, args: Any, expr: Any, defaults: dict[str, float] | None = None) -> None:
        if isinstance(args, set | frozenset):
            raise DerivError("the arguments must be in order: give a list, not a set")
        self._args = args.replace(",", " ").split() if isinstance(args, str) else list(args) if _nests(args) else [args]
        self._expr, self.defaults = expr, defaults or {}
        self.names = tuple(_name(arg) for arg in self._args)
        leaves = list(_leaves(self._args))
        if len(set(leaves)) < len(leaves):
            raise DerivError("an argument is named twice")
        variables = [sp.Symbol(f"x{k}", real=True) for k in range(len(leaves))]
        self._run = compile_numpy(variables, [_renamed(part, leaves, variables) for part in _leaves(expr)])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._args, self._expr, self.defaults)

    def __repr__(self) -> str:
        return f"<kernel of ({', '.join(self.names)})>"

    def __call__(self, /, *positional: Any, **named: Any) -> Any:
        values = self._bound(positional, named)
        arrays = [_floats(value) for value in _unpacked(self._args, values)]
        return _shaped(self._expr, iter(self._run(arrays)))

    def _bound(self, positional: Sequence[Any], named: dict[str, Any]) -> Sequence[Any]:
        if not named and len(positional) == len(self.names):
            return positional
        from deriv.notation.names import symbol_key

        if len(positional) > len(self.names):
            raise DerivError(f"too many values: the kernel takes {', '.join(self.names) or 'none'}")
        values = dict(enumerate(positional))
        places = {symbol_key(name): k for k, name in enumerate(self.names)} | {n: k for k, n in enumerate(self.names)}
        for name, value in named.items():
            place = places.get(name, places.get(symbol_key(name.removesuffix("_"))))
            if place is None:
                raise DerivError(f"the kernel takes {', '.join(self.names)}, not {name}.{suggest(name, self.names)}")
            if place in values:
                raise DerivError(f"{name} is given twice")
            values[place] = value
        if missing := [name for k, name in enumerate(self.names) if k not in values and name not in self.defaults]:
            raise DerivError(f"the kernel needs a value for {', '.join(missing)}")
        return [values[k] if k in values else self.defaults[name] for k, name in enumerate(self.names)]


def _nests(item: Any) -> bool:
    return isinstance(item, list | tuple | sp.Tuple | sp.MatrixBase)


def _name(arg: Any) -> str:
    return arg.name if isinstance(arg, sp.Symbol | AppliedUndef) else str(arg)


def _leaves(item: Any) -> Iterator[Any]:
    if _nests(item):
        for part in item:
            yield from _leaves(part)
    else:
        yield item


def _unpacked(args: Any, values: Any) -> Iterator[Any]:
    if len(args) != len(values):
        raise DerivError(f"{args} takes {len(args)} values, not {len(values)}")
    for arg, value in zip(args, values, strict=True):
        yield from _unpacked(arg, value) if _nests(arg) else (value,)


def _shaped(template: Any, results: Iterator[Any]) -> Any:
    if isinstance(template, sp.MatrixBase):
        entries = np.array([next(results) for _ in template])
        return entries.reshape(template.shape + entries.shape[1:])
    if _nests(template):
        gather: Callable[[Any], Any] = list if isinstance(template, list) else tuple
        return gather([_shaped(part, results) for part in template])
    return next(results)


def _floats(value: Any) -> np.ndarray:
    if hasattr(value, "unit_items"):
        raise DerivError("a kernel takes plain numbers in the symbols' units; use quantity.m_as(unit)")
    array = np.asarray(value)
    if array.dtype.kind not in "biufO":
        raise DerivError(f"a kernel takes real numbers, not {array.dtype.name}")
    return array.astype(np.float64, copy=False)


def _renamed(part: Any, args: list[Any], variables: list[sp.Symbol]) -> sp.Basic:
    """In neutral names, so that no symbol can shadow a function or a constant. An argument matches by its name too."""
    expr = to_sympy(parse(part)) if isinstance(part, str) else sp.sympify(part, strict=True)
    stand_ins = [sp.Dummy(real=True) for _ in args]
    by_name = {
        _name(arg): dummy for arg, dummy in zip(args, stand_ins, strict=True) if isinstance(arg, str | sp.Symbol)
    }
    exact = {arg: dummy for arg, dummy in zip(args, stand_ins, strict=True) if not isinstance(arg, str)}
    expr = expr.xreplace({x: by_name[x.name] for x in expr.free_symbols if x.name in by_name} | exact)
    if loose := (expr.free_symbols - set(stand_ins)) | expr.atoms(AppliedUndef):
        raise DerivError(f"the expression needs {', '.join(sorted(map(to_text, loose)))} among the arguments")
    return expr.xreplace(dict(zip(stand_ins, variables, strict=True)))
