"""Sparse linear algebra with symbolic coefficients, for comparing two systems of equations."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import sympy as sp

from deriv.mechanics.lagrange import gradient

Row = dict[int, sp.Expr]
ZeroTest = Callable[[sp.Expr], bool]


class Unsolvable(Exception):
    """The equations are not linear in the unknowns, or do not fix them."""


def cancels(expr: sp.Expr) -> bool:
    """Whether it is zero by the rules of fractions alone, and so for values of any size and sign."""
    opaque = (part for part in expr.atoms(sp.Function, sp.Pow) if not (part.is_Pow and part.exp.is_Integer))
    expr = sp.expand(expr.xreplace({part: sp.Dummy() for part in opaque}))
    return expr == 0 or sp.expand(expr.as_numer_denom()[0]) == 0


def coefficients(expr: sp.Expr, unknowns: Mapping[sp.Symbol, int]) -> Row:
    """The coefficient of each unknown, by its number."""
    slopes = gradient(expr, unknowns)
    curved = any(item in unknowns for slope in slopes.values() for item in slope.free_symbols)
    if curved or any(item in unknowns for part in expr.atoms(sp.Function) for item in part.free_symbols):
        raise Unsolvable
    return {unknowns[item]: slope for item, slope in slopes.items() if slope != 0}


class LinearSystem:
    """As many equations `residual = 0` as unknowns. Only the blocks that are asked about get inverted."""

    def __init__(self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], is_zero: ZeroTest) -> None:
        self.residuals, self.unknowns, self._is_zero = residuals, unknowns, is_zero
        self.numbers = {item: number for number, item in enumerate(unknowns)}
        self.divisors: list[sp.Expr] = []
        self._inverse: dict[int, Row] = {}

    @cached_property
    def rows(self) -> list[Row]:
        return [coefficients(residual, self.numbers) for residual in self.residuals]

    def multiple(self, expr: sp.Expr) -> Row:
        """The number of the equation that `expr` is plainly a multiple of, with the factor; empty if there is none."""
        try:
            row = coefficients(expr, self.numbers)
        except Unsolvable:
            return {}
        for number in (number for number in row if self.rows[number].keys() == row.keys()):
            factor = sp.cancel(row[number] / self.rows[number][number])
            if factor not in (0, sp.zoo, sp.nan) and cancels(expr - factor * self.residuals[number]):
                return {} if self._is_zero(self.rows[number][number]) else {number: factor}
        return {}

    def multipliers(self, row: Row) -> Row:
        """The multiples of the equations whose sum has these coefficients."""
        total: Row = {}
        for unknown, coefficient in row.items():
            for number, entry in self._inverse_row(unknown).items():
                total[number] = total.get(number, sp.S.Zero) + coefficient * entry
        return {number: entry for number, entry in total.items() if not self._is_zero(entry)}

    def solution(self, unknown: sp.Symbol) -> sp.Expr:
        parts = self._inverse_row(self.numbers[unknown]).items()
        return -sp.Add(*(entry * self._constant(number) for number, entry in parts))

    def _constant(self, number: int) -> sp.Expr:
        return self.residuals[number].xreplace({self.unknowns[unknown]: sp.S.Zero for unknown in self.rows[number]})

    def _inverse_row(self, unknown: int) -> Row:
        if unknown not in self._inverse:
            block = [unknown]
            for number in block:
                block += [other for other in self.rows[number] if other not in block]
            matrix = sp.Matrix([[self.rows[i].get(j, 0) for j in block] for i in block])
            determinant = matrix.det(method="berkowitz")
            if self._is_zero(determinant):
                raise Unsolvable
            self.divisors.append(determinant)
            cofactors = [matrix.cofactor(j, 0, "berkowitz") for j in range(len(block))] if block[1:] else [sp.S.One]
            self._inverse[unknown] = {j: c / determinant for j, c in zip(block, cofactors, strict=True) if c != 0}
        return self._inverse[unknown]


class Span:
    """The combinations of some rows, wherever no pivot is zero."""

    def __init__(self, is_zero: ZeroTest) -> None:
        self._is_zero = is_zero
        self._rows: dict[int, Row] = {}

    @property
    def pivots(self) -> list[sp.Expr]:
        return [row[first] for first, row in self._rows.items()]

    def remainder(self, row: Row) -> Row:
        """Empty if the row is in the span."""
        while row and (first := min(row)) in self._rows:
            known = self._rows[first]
            ratio = row[first] / known[first]
            reduced = {j: row.get(j, sp.S.Zero) - ratio * known.get(j, sp.S.Zero) for j in row | known if j != first}
            row = {j: sp.cancel(entry) for j, entry in reduced.items() if not self._is_zero(entry)}
        return row

    def add(self, row: Row) -> None:
        if rest := self.remainder(row):
            self._rows[min(rest)] = rest
