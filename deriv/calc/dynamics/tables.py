"""Inputs from a CSV file: straight lines through its rows, against time or against one of the states."""

import csv
import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import sympy as sp

from deriv.calc.inputs import spelling
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError, blame
from deriv.files import read_text
from deriv.notation.quantity import read_quantity

_HEADING = re.compile(r"\s*([^\s[(]+)\s*(?:\[(.*)\]|\((.*)\))?\s*")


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


def read_curves(path: Path, symbols: Mapping[str, Symbol]) -> list[Curve]:
    lines = [(n, line) for n, line in enumerate(read_text(path).splitlines(), start=1) if line.strip(" \t,;")]
    lines = [(n, line) for n, line in lines if not line.startswith("#")]
    with blame(str(path)):
        if len(lines) < 3:
            raise DerivError("a table needs a line of headings, such as t [s],M_e [N*m], and two rows at least")
        separator = next((mark for mark in ";\t" if mark in lines[0][1]), ",")
        try:
            headings, *rows = (next(csv.reader([line], delimiter=separator)) for _, line in lines)
        except csv.Error as error:
            raise DerivError(f"not valid CSV: {error}") from None
        columns = [_column(heading, symbols) for heading in headings]
        if len(columns) < 2:
            raise DerivError("a table needs a column of time, or of a state, and then a column for each input")
        numbers = [_row(number, row, columns) for (number, _), row in zip(lines[1:], rows, strict=True)]
        (key, _), (knots, *values) = columns[0], zip(*numbers, strict=True)
        for (number, _), (a, b) in zip(lines[2:], pairwise(knots), strict=True):
            if b < a or (b == a and key.name != "t"):
                raise DerivError(f"line {number}: {key.name} must rise from row to row")
    return [Curve(item.name, key.name, knots, own) for (item, _), own in zip(columns[1:], values, strict=True)]


def _column(heading: str, symbols: Mapping[str, Symbol]) -> tuple[Symbol, str]:
    if not (found := _HEADING.fullmatch(heading)):
        raise DerivError(f"the heading {heading!r} is not a symbol with an optional unit, such as M_e [N*m]")
    with blame("the model"):
        return symbols[spelling(found[1], symbols)], found[2] or found[3] or ""


def _row(number: int, cells: list[str], columns: list[tuple[Symbol, str]]) -> list[float]:
    with blame(f"line {number}"):
        if len(cells) != len(columns):
            raise DerivError(f"it has {len(cells)} cells, but there are {len(columns)} headings")
        pairs = zip(cells, columns, strict=True)
        return [float(s.unit.to_coherent(read_quantity(f"{cell} {unit}".strip(), s.unit))) for cell, (s, unit) in pairs]
