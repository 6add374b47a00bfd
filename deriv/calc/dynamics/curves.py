"""Inputs from a CSV file or a workbook: straight lines through its rows, against time or against one of the states."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import sympy as sp

from deriv.calc.design.terms import Slot
from deriv.calc.spreadsheets.table import Cases, Source, read_cases
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError, blame
from deriv.notation.quantity import read_quantity


@dataclass(frozen=True)
class Curve:
    """`name` against `key`, in coherent units. Beyond the ends it keeps its last value."""

    name: str
    key: str
    knots: tuple[float, ...]
    values: tuple[float, ...]
    # The present segment enters the equations as `offset + slope*key`, which can be differentiated like any input.
    offset: sp.Symbol = field(default_factory=lambda: sp.Dummy(real=True))
    slope: sp.Symbol = field(default_factory=lambda: sp.Dummy(real=True))

    def segment(self, x: float) -> tuple[float, float]:
        k = bisect_right(self.knots, x)
        if k in (0, len(self.knots)):
            return self.values[-1 if k else 0], 0.0
        slope = (self.values[k] - self.values[k - 1]) / (self.knots[k] - self.knots[k - 1])
        return self.values[k - 1] - slope * self.knots[k - 1], slope


def read_curves(source: Source, symbols: Mapping[str, Symbol]) -> tuple[list[Curve], list[str]]:
    """With remarks on what was not read. The first column that is read is the key."""
    cases = read_cases(source, {name: Slot(item) for name, item in symbols.items()}, (), comments=True)
    with blame(str(source.path)):
        if len(cases.inputs) < 2 or len(cases.numbers) < 2:
            needs = "a column of time or of a state, a column for each input, and two rows at least"
            raise DerivError("; ".join([f"a table needs {needs}", *cases.notes]))
        key, *names = cases.inputs
        knots, *values = zip(*(_row(cases, place, symbols) for place in range(len(cases.numbers))), strict=True)
        for number, (a, b) in zip(cases.numbers[1:], pairwise(knots), strict=True):
            if b < a or (b == a and key != "t"):
                raise DerivError(f"row {number}: {key} must rise from row to row")
    curves = [Curve(name, key, knots, own) for name, own in zip(names, values, strict=True)]
    return curves, [f"{source.path}: {note.removeprefix('copied and ')}" for note in cases.notes]


def _row(cases: Cases, place: int, symbols: Mapping[str, Symbol]) -> list[float]:
    with blame(f"row {cases.numbers[place]}"):
        given = cases.values(place)
        if empty := [name for name in cases.inputs if name not in given]:
            raise DerivError(f"{empty[0]} is empty")
        return [float(symbols[n].unit.to_coherent(read_quantity(x, symbols[n].unit))) for n, x in given.items()]
