"""A term as an expression, with just the brackets that keep its order of operations. A target changes what differs."""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from deriv.errors import DerivError
from deriv.kernels.terms import ELEMENTARY, HELPERS, INFIX, Term

CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM = range(9)
_LEVELS = {"or": OR, "and": AND, "add": SUM, "sub": SUM, "mul": PRODUCT, "div": PRODUCT}
_LEVELS |= dict.fromkeys(("lt", "le", "eq"), COMPARISON)
SIGNS = INFIX | {"and": "&&", "or": "||"}
COMMON = (*ELEMENTARY, "sqrt", "abs")
# What the templates call the functions that languages lack, or define otherwise.
OWN = {op: op for op in sorted(HELPERS)} | {"inv": "involute", "cbrt": "cube_root", "sign": "signum", "if": "choose"}
OWN |= {"min": "smaller", "max": "larger", "mod": "floor_mod", "gcd": "whole_gcd", "root": "first_root"}


class Text(NamedTuple):
    text: str
    level: int = ATOM

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


class Printer:
    """As it stands, it writes the syntax that C and JavaScript share."""

    functions: ClassVar[Mapping[str, str]]
    signs: ClassVar[Mapping[str, str]] = SIGNS
    nan, inf, true, false = "NAN", "INFINITY", "true", "false"

    def __init__(self, arguments: Sequence[str] = (), steps: Sequence[str] = ()) -> None:
        self.leaves = {"arg": arguments, "step": steps}

    def __call__(self, term: Term) -> str:
        return self.write(term).text

    def write(self, term: Term) -> Text:
        match term.op:
            case "arg" | "step":
                return Text(self.leaves[term.op][term.value])
            case "truth":
                return Text(self.true if term.value else self.false)
            case "num":
                text = self.number(term.value)
                return Text(text, SIGN if text.startswith("-") else ATOM)
            case "powi":
                return self.power(self.write(term.args[0]), term.value)
        return self.operation(term.op, *map(self.write, term.args))

    def operation(self, op: str, *args: Text) -> Text:
        if op == "neg":
            return self.negative(*args)
        if op in self.functions:
            return self.call(self.functions[op], *args)
        if op in _LEVELS:
            return self.infix(op, *args)
        if op == "pow":  # in a target that has no function for it
            return Text(f"{args[0].within(ATOM)} ** {args[1].within(ATOM)}", POWER)
        if op == "if":
            test, then, otherwise = args
            return Text(f"{test.within(OR)} ? {then.within(OR)} : {otherwise.text}", CHOICE)
        raise DerivError(f"the target has no function {op}")

    def number(self, value: float) -> str:
        if math.isnan(value):
            return self.nan
        return "-" * (value < 0) + (self.inf if math.isinf(value) else self.digits(abs(value)))

    def digits(self, value: float) -> str:
        return repr(value).removesuffix(".0")

    def call(self, name: str, *args: Text) -> Text:
        return Text(f"{name}({', '.join(arg.text for arg in args)})")

    def negative(self, arg: Text) -> Text:
        return Text(f"-{arg.within(ATOM)}", SIGN)  # languages disagree about -x^2

    def infix(self, op: str, left: Text, right: Text) -> Text:
        level = _LEVELS[op]
        if level < COMPARISON:
            first = left.text if left.level == level else left.within(COMPARISON)
            return Text(f"{first} {self.signs[op]} {right.within(COMPARISON)}", level)
        # Fortran allows no sign after an operator, and reads -a*b as -(a*b), which is the same number.
        second = f"({right.text})" if right.text.startswith("-") and level > COMPARISON else right.within(level + 1)
        return Text(f"{left.within(level)} {self.signs[op]} {second}", level)

    def power(self, base: Text, n: int) -> Text:
        return Text(f"{base.within(ATOM)}{self.signs['powi']}{n}", POWER)

    def root(self, residual: str, nodes: Sequence[str], inputs: Sequence[str]) -> str:
        return f"{self.functions['root']}({', '.join([residual, '[' + ', '.join(nodes) + ']', *inputs])})"
