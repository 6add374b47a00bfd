"""Elimination in sparse matrices of exact numbers, which tells a zero from a number that is merely small.

Rational entries are eliminated exactly. Any others, such as those that hold pi, become balls of 600 digits, and a
ball is zero if it holds zero.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import flint

from deriv.mechanics.linear_system import Row
from deriv.numeric.precision import precision

_DIGITS = 600
Numbers = dict[int, Any]


@dataclass(frozen=True)
class Pivot:
    """One term `size * l l'` of a symmetric matrix. `column` is l, which is 1 at `index`."""

    index: int
    size: float
    column: dict[int, float]


def squares(rows: Sequence[Row]) -> list[Pivot] | None:
    """A symmetric matrix as a sum of as many squares as its rank; None if it has a negative eigenvalue."""
    with _numbers(rows) as left:
        found = []
        while left:
            index = min(left, key=lambda i: len(left[i]))  # the shortest row fills in least
            row = left.pop(index)
            if not row:
                continue
            if index not in row or row[index] < 0:
                return None
            for other in row.keys() - {index}:
                _clear(left[other], row, index)
            found.append(Pivot(index, float(row[index]), {j: float(x / row[index]) for j, x in row.items()}))
        return found


def rank(rows: Sequence[Row]) -> int:
    with _numbers(rows) as left:
        pivots: dict[int, Numbers] = {}
        for row in left.values():
            while row and (first := min(row)) in pivots:
                _clear(row, pivots[first], first)
            if row:
                pivots[first] = row
        return len(pivots)


def is_symmetric(rows: Sequence[Row]) -> bool:
    with _numbers(rows) as left:
        return all(_is_zero(x - left[j].get(i, 0)) for i, row in left.items() for j, x in row.items())


def _clear(row: Numbers, pivot: Numbers, index: int) -> None:
    factor = row.pop(index, 0) / pivot[index]
    for j in pivot.keys() - {index}:
        row[j] = row.get(j, 0) - factor * pivot[j]
        if _is_zero(row[j]):
            del row[j]


def _is_zero(number: Any) -> bool:
    return not (number > 0 or number < 0)


@contextmanager
def _numbers(rows: Sequence[Row]) -> Iterator[dict[int, Numbers]]:
    is_rational = all(entry.is_Rational for row in rows for entry in row.values())

    def number(entry: Any) -> Any:
        if entry.is_Rational:
            return flint.fmpq(entry.p, entry.q) if is_rational else flint.arb(flint.fmpq(entry.p, entry.q))
        value = flint.arb(str(entry.evalf(_DIGITS + 10, maxn=3 * _DIGITS)))
        return value + flint.arb(0, f"1e-{_DIGITS}") * (1 + abs(value))

    with precision(math.ceil(_DIGITS * math.log2(10)) + 3):
        converted = ({j: number(entry) for j, entry in row.items()} for row in rows)
        yield {i: {j: x for j, x in row.items() if not _is_zero(x)} for i, row in enumerate(converted)}
