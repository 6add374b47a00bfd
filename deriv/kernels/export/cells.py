"""A plan as spreadsheet formulas in one column. Cells are cited by address, so no symbol's name reaches a formula."""

import math
from typing import ClassVar

from deriv.kernels.export.printer import ATOM, COMMON, SIGNS, Printer, Text
from deriv.kernels.plan import Plan
from deriv.kernels.terms import DEFINED, ONE, TWO, Term, call, expanded

_TESTED = ("pow", "cbrt", "gcd")  # their operands are tested first, and so written twice


class ExcelPrinter(Printer):
    functions: ClassVar = {op: op.upper() for op in (*COMMON, "erf", "erfc", "sign", "min", "max", "mod", "and", "or")}
    functions |= {"if": "IF", "log": "LN", "floor": "INT"}
    signs: ClassVar = SIGNS | {"eq": "=", "powi": "^"}
    nan, inf, true, false = "NA()", "NA()", "TRUE", "FALSE"

    def digits(self, value: float) -> str:
        return super().digits(value).upper()

    def write(self, term: Term) -> Text:
        text = super().write(term)
        if term.op in ("lt", "le", "eq") and not all(_never_fails(arg) for arg in term.args):
            return Text(f"IFERROR({text.text},FALSE)")  # as a comparison with NaN is
        return text

    def operation(self, op: str, *args: Text) -> Text:
        a, b = args[0], args[-1]
        match op:
            case "atan2":
                return self.call("ATAN2", b, a)
            case "ceil":
                return self.negative(self.call("INT", self.negative(a)))
            case "cbrt":  # spreadsheets take odd roots of negative numbers
                return Text(f"IF({a.text}<0,NA(),{a.within(ATOM)}^(1/3))")
            case "pow":
                return Text(f"IF(AND({a.text}<0,MOD({b.text},1)<>0),NA(),{a.within(ATOM)}^{b.within(ATOM)})")
            case "gcd":  # GCD would cut off the fractions
                return Text(f"IF(MOD({a.text},1)+MOD({b.text},1)=0,GCD(ABS({a.text}),ABS({b.text})),NA())")
        return super().operation(op, *args)


def _never_fails(term: Term) -> bool:
    if term.op == "num":
        return math.isfinite(term.value)
    return term.op in ("arg", "add", "sub", "mul", "neg", "abs", "powi") and all(map(_never_fails, term.args))


def _cosh_factor(term: Term) -> tuple[Term, Term] | None:
    """x and c, if it is c*cosh(x)."""
    if term.op == "cosh":
        return term.args[0], ONE
    pairs = (term.args, term.args[::-1]) if term.op == "mul" else ()
    return next(((a.args[0], b) for a, b in pairs if a.op == "cosh"), None)


def flattened(plan: Plan) -> tuple[list[Term], list[Term]]:
    """The steps and the results in a spreadsheet's own functions. An operand that is written twice becomes a step."""
    steps: list[Term] = []
    moved: list[Term] = []

    def leaf(term: Term) -> Term:
        if term.args:
            steps.append(term)
        return Term("step", value=len(steps) - 1) if term.args else term

    def rewritten(term: Term) -> Term:
        if term.op == "step":
            return moved[term.value]
        if term.op == "div" and (split := _cosh_factor(term.args[1])):
            # A cell has no infinity, so dividing by an overflowing cosh would be an error and not zero.
            small = leaf(call("exp", call("neg", call("abs", rewritten(split[0])))))
            return rewritten(term.args[0] / split[1]) * (TWO * small / (ONE + small * small))
        args = tuple(map(rewritten, term.args))
        if term.op in DEFINED:
            return expanded(call(term.op, leaf(args[0])), DEFINED)
        return Term(term.op, tuple(map(leaf, args)) if term.op in _TESTED else args, term.value, term.exact)

    for step in plan.steps:
        assert isinstance(step, Term)
        moved.append(leaf(rewritten(step)))
    return steps, [rewritten(result) for result in plan.results]


def formulas(plan: Plan, column: str = "B", first_row: int = 1) -> list[str]:
    """One for each step and then each result, for the rows below the arguments, which start at `first_row`."""
    steps, results = flattened(plan)
    cells = [f"{column}{first_row + k}" for k in range(len(plan.arguments) + len(steps))]
    printer = ExcelPrinter(cells[: len(plan.arguments)], cells[len(plan.arguments) :])
    return ["=" + printer(term).replace(" ", "") for term in (*steps, *results)]
