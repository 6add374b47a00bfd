"""Narrow a table's rows key by key, down to one reading."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy as sp

from deriv.calc.table_keys import Given, listed
from deriv.catalogue.table import ROUNDINGS, Column, Record, Table
from deriv.catalogue.table_cells import ANY, GAPS, Cell
from deriv.errors import DerivError
from deriv.notation.numbers import amount, figures, with_unit
from deriv.notation.units import Unit, convert

Records = Sequence[Record]
_CHOOSING = ("exact", "band")


class MissingCell(DerivError):
    """The keys are on the table, but the cell has no value."""


class Reading(NamedTuple):
    value: Any  # an exact number, or text
    unit: Unit


@dataclass
class RowFinder:
    table: Table
    given: Given
    notes: dict[str, None] = field(default_factory=dict)  # dictionaries as ordered sets
    warnings: dict[str, None] = field(default_factory=dict)

    def read(self, column: Column) -> Reading:
        keys = sorted(
            self.table.keys, key=lambda k: (k.match not in _CHOOSING, k.match in _CHOOSING and self._lacks(k))
        )
        return self._read(self.table.records, keys, column)

    def _lacks(self, key: Column) -> bool:
        return key.name not in self.given

    def _read(self, records: Records, keys: list[Column], column: Column) -> Reading:
        if not keys:
            return self._agreed(records, column)
        key, *rest = keys
        if self._lacks(key):
            return self._whatever(key, records, rest, column)
        if inside := [record for record in records if record[key.name].holds(self.given[key.name])]:
            return self._read(inside, rest, column)
        if key.match in _CHOOSING:
            raise self._off_table(key, records)
        below, above = self._neighbours(key, records)
        low, high, value = sp.S(below[0][key.name].high), sp.S(above[0][key.name].low), self.given[key.name]
        if key.match in ROUNDINGS:
            up = key.match == "up" or (key.match == "nearest" and value - low >= high - value)
            rounded = amount(high if up else low, key.symbol.unit)
            self.notes[f"{self._stated(key)} is rounded {'up' if up else 'down'} to {rounded}."] = None
            return self._read(above if up else below, rest, column)
        ends = self._read(below, rest, column), self._read(above, rest, column)
        between = f"{key.name} = {figures(low)} and {amount(high, key.symbol.unit)}"
        if column is key or ends[0] == ends[1]:
            return Reading(value, key.symbol.unit) if column is key else ends[0]
        if column.match or any(isinstance(end.value, str) for end in ends):
            raise DerivError(f"{column.name} cannot be interpolated between {between}")
        self.notes[f"Interpolated linearly between {between}."] = None
        rise = convert(ends[1].value, ends[1].unit, ends[0].unit) - ends[0].value
        return Reading(ends[0].value + rise * (value - low) / (high - low), ends[0].unit)

    def _neighbours(self, key: Column, records: Records) -> tuple[Records, Records]:
        cells: list[Any] = _cells(key, records)  # those of a numeric key all have ends
        value = self.given[key.name]
        low = max((cell.high for cell in cells if cell.high <= value), default=None)
        high = min((cell.low for cell in cells if cell.low >= value), default=None)
        if low is None or high is None or low == high:
            raise self._off_table(key, records)
        return [r for r in records if r[key.name].high == low], [r for r in records if r[key.name].low == high]

    def _whatever(self, key: Column, records: Records, rest: list[Column], column: Column) -> Reading:
        """A key may be left out if every value that it has here gives the same reading."""
        cells = _cells(key, records)
        if len(cells) == 1 and (column is not key or self.given):
            if cells[0].text != ANY and column is not key:
                self.warnings[f"This holds for {key.name} = {_span(key, records)} only."] = None
            return self._read(records, rest, column)
        groups = ([record for record in records if record[key.name] == cell] for cell in cells)
        outcomes = [self._attempt(group, rest, column) for group in groups]
        if isinstance(outcomes[0], Reading) and len(set(outcomes)) == 1:
            return outcomes[0]
        if all(isinstance(outcome, MissingCell) for outcome in outcomes):
            raise MissingCell(str(outcomes[0]))
        about = f" ({key.symbol.about})" if key.symbol.about else ""
        raise DerivError(f"give {key.name}{about}: {_span(key, records)}")

    def _attempt(self, records: Records, keys: list[Column], column: Column) -> Reading | DerivError:
        try:
            return self._read(records, keys, column)
        except DerivError as error:
            return error

    def _agreed(self, records: Records, column: Column) -> Reading:
        for record in records:
            if (cell := record[column.name]).is_gap:
                raise MissingCell(f"there is no {column.name} at {self._place(record)}: {GAPS[cell.text]}")
        readings = [self._reading(record[column.name], column) for record in records]
        for record, reading in zip(records, readings, strict=True):
            if reading != readings[0]:
                first, second = (f"{self._place(r)} gives {r[column.name]}" for r in (records[0], record))
                raise DerivError(f"{column.name} is ambiguous: the row {first}, but the row {second}")
        return readings[0]

    def _reading(self, cell: Cell, column: Column) -> Reading:
        unit = cell.unit or column.symbol.unit
        if cell.value is not None:
            return Reading(cell.value, unit)
        if column.match not in ROUNDINGS or self._lacks(column):
            return Reading(str(cell), unit)
        # An end such as "<=40" takes what lies beyond it, but never rounds the wrong way.
        edge, value = cell.edge, self.given[column.name]
        return Reading({"up": max(edge, value), "down": min(edge, value)}.get(column.match, edge), unit)

    def _place(self, record: Record) -> str:
        return ", ".join(f"{key.name} = {_with_unit(key, str(record[key.name]))}" for key in self.table.keys)

    def _stated(self, key: Column) -> str:
        value = self.given[key.name]
        return f"{key.name} = {value if isinstance(value, str) else amount(value, key.symbol.unit)}"

    def _off_table(self, key: Column, records: Records) -> DerivError:
        others = [k for k in self.table.keys if k is not key and k.match in _CHOOSING and not self._lacks(k)]
        chosen = [self._stated(k) for k in others if all(r[k.name].holds(self.given[k.name]) for r in records)]
        where = f"for {', '.join(chosen)} " if chosen else ""
        return DerivError(f"{self._stated(key)} is off the table: {where}it has {_span(key, records)}")


def _cells(key: Column, records: Records) -> list[Cell]:
    return list(dict.fromkeys(record[key.name] for record in records))


def _with_unit(key: Column, text: str) -> str:
    return text if text == "any" else with_unit(text, key.symbol.unit)


def _span(key: Column, records: Records) -> str:
    """The values that a key has in these rows, in words."""
    cells = _cells(key, records)
    if key.match in _CHOOSING or len(cells) == 1:
        return _with_unit(key, listed([str(cell) for cell in cells]))
    low, high = sp.Min(*(cell.low for cell in cells)), sp.Max(*(cell.high for cell in cells))
    if sp.oo in (high, -low):
        ends = {"from": low, "up to": high}
        finite = (f"{word} {amount(end, key.symbol.unit)}" for word, end in ends.items() if end.is_finite)
        return next(finite, "any value")
    return f"{figures(low)} to {amount(high, key.symbol.unit)}"
