"""A table or standard series: columns with units, and rows that keep their printed digits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, ClassVar

from deriv.catalogue import fields
from deriv.catalogue.document import Document
from deriv.catalogue.entry import ENTRY_KEYS, Entry, entry_fields
from deriv.catalogue.symbols import Symbol, check_name
from deriv.catalogue.table_cells import ANY, Cell, cell_text, is_name, name_key, number_cell
from deriv.errors import DerivError, blame, suggest
from deriv.notation.latex.commands import check_latex
from deriv.notation.names import symbol_key
from deriv.notation.numbers import with_unit
from deriv.notation.units import parse_unit

ROUNDINGS = ("up", "down", "nearest")
MATCHES = ("exact", "band", "linear", *ROUNDINGS)
MAX_RECORDS = 100_000
_COLUMN_KEYS = ("about", "unit", "latex", "match", "across", "default")

Record = Mapping[str, Cell]


@dataclass(frozen=True)
class Column:
    symbol: Symbol
    match: str = ""  # how a key is matched; empty for a result
    is_text: bool = False
    unit_varies: bool = False  # each cell carries its own unit
    across: tuple[Cell, ...] = ()  # the values of a key that runs along the top
    default: str = ""

    @property
    def name(self) -> str:
        return self.symbol.name


@dataclass(frozen=True)
class Heading:
    """The head of one printed column; `at` places it under the keys that run along the top."""

    column: Column
    at: tuple[tuple[Column, Cell], ...] = ()

    def __str__(self) -> str:
        name, unit = self.column.name, self.column.symbol.unit
        places = (with_unit(f"{key.name} {cell}", key.symbol.unit) for key, cell in self.at)
        return ", ".join([name if unit.text == "1" else f"{name} [{unit}]", *places])


@dataclass(frozen=True, kw_only=True)
class Table(Entry):
    type: ClassVar[str] = "table"
    kind: ClassVar[str] = "table"
    columns: tuple[Column, ...]
    rows: tuple[Mapping[str, tuple[Cell, ...]], ...]  # as written: a key's alternatives, a result's cells across

    @property
    def keys(self) -> list[Column]:
        return [column for column in self.columns if column.match]

    @property
    def results(self) -> list[Column]:
        return [column for column in self.columns if not column.match]

    @property
    def symbols(self) -> dict[str, Symbol]:
        return {column.name: column.symbol for column in self.columns}

    def column(self, name: str) -> Column:
        for column in self.columns:
            if symbol_key(column.name) == symbol_key(name):
                return column
        hint = suggest(name, self.symbols) or f" Its columns are {', '.join(self.symbols)}."
        raise DerivError(f"{self.id} has no column {name}.{hint}")

    @cached_property
    def _places(self) -> list[tuple[tuple[Column, Cell], ...]]:
        return list(product(*([(key, cell) for cell in key.across] for key in self.keys if key.across)))

    @cached_property
    def records(self) -> tuple[Record, ...]:
        """One cell a column, with grids and lists written out."""
        return tuple(record for row in self.rows for record in self._written_out(row))

    def _written_out(self, row: Mapping[str, tuple[Cell, ...]]) -> Iterator[Record]:
        down = [key.name for key in self.keys if not key.across]
        for cells, (index, place) in product(product(*(row[name] for name in down)), enumerate(self._places)):
            results = {c.name: row[c.name][index if len(row[c.name]) > 1 else 0] for c in self.results}
            yield dict(zip(down, cells, strict=True)) | {key.name: cell for key, cell in place} | results

    def is_spread(self, column: Column) -> bool:
        """Whether it is the body of a grid: a result with a value for each place along the top."""
        return not column.match and any(len(row[column.name]) > 1 for row in self.rows)

    def layout(self) -> tuple[list[Heading], list[list[str]]]:
        """The headings and the rows of text, to print. The cells are the user's text, and need escaping."""
        headings: list[Heading] = []
        lines: list[list[str]] = [[] for _ in self.rows]
        for column in (column for column in self.columns if not column.across):
            spread = self.is_spread(column)
            headings += [Heading(column, place) for place in self._places] if spread else [Heading(column)]
            for line, row in zip(lines, self.rows, strict=True):
                texts = [str(cell) for cell in row[column.name]]
                line += texts * (len(self._places) // len(texts)) if spread else [", ".join(texts)]
        return headings, lines


def read(entry_id: str, raw: fields.Raw, document: Document) -> Table:
    fields.allow_keys(raw, (*ENTRY_KEYS, "columns", "rows"))
    declared = fields.table(raw, "columns")
    if not declared or not fields.items(raw, "rows"):
        raise DerivError("a table needs `columns` and `rows`")
    down = [name for name in declared if "across" not in fields.table(declared, name)]
    rows = _named_cells(fields.items(raw, "rows"), down, len(declared) == 1)
    columns: dict[str, Column] = {}
    for name, keys in declared.items():
        with blame(f"column {name}"):
            columns[name] = _read_column(name, keys, [row[name] for row in rows] if name in down else keys["across"])
    if len({symbol_key(column.name) for column in columns.values()}) < len(columns):
        raise DerivError("two columns are spellings of one name")
    if not any(column.match for column in columns.values()):
        raise DerivError('no column is a key; say how one is matched, as in match = "exact"')
    shape = [len(column.across) for column in columns.values() if column.across]
    table = Table(
        **entry_fields(entry_id, raw, document),
        columns=tuple(columns.values()),
        rows=tuple(_read_row(number, row, columns, shape) for number, row in enumerate(rows, start=1)),
    )
    _refuse_repeats(table, prod(shape))
    return table


def _named_cells(rows: list[Any], names: list[str], is_series: bool) -> list[dict[str, Any]]:
    if is_series and not any(isinstance(row, list) for row in rows):
        rows = [[rows]]  # a series: one row that lists its values
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != len(names):
            raise DerivError(f"row {number} must be a list of {len(names)} cells: {', '.join(names)}")
    return [dict(zip(names, row, strict=True)) for row in rows]


def _flat(cells: object) -> list[Any]:
    return [leaf for cell in cells for leaf in _flat(cell)] if isinstance(cells, list) else [cells]


def _read_column(name: str, raw: fields.Raw, cells: object) -> Column:
    fields.allow_keys(raw, _COLUMN_KEYS)
    unit, match = fields.text(raw, "unit", "1"), fields.choice(raw, "match", MATCHES, "")
    names = [cell for cell in _flat(cells) if is_name(cell)] if "unit" not in raw else []
    if names and (match not in ("", "exact") or any(not isinstance(cell, str | bool) for cell in _flat(cells))):
        raise DerivError(f"{names[0]!r} is text among numbers; in a column of names, put every cell in quotes")
    if match and unit == "varies":
        raise DerivError("a key has one unit for all its rows")
    if not match and ("across" in raw or "default" in raw):
        raise DerivError("`across` and `default` are for keys, which say how they `match`")
    about, latex = fields.text(raw, "about", ""), check_latex(fields.text(raw, "latex", ""))
    column = Column(
        Symbol(check_name(name), about, parse_unit("1" if unit == "varies" else unit), latex=latex),
        match,
        is_text=bool(names),
        unit_varies=unit == "varies",
        default=cell_text(raw["default"]) if "default" in raw else "",
    )
    return replace(column, across=_key_cells(column, raw["across"])) if "across" in raw else column


def _cell(column: Column, raw: object) -> Cell:
    return Cell(name_key(cell_text(raw))) if column.is_text else number_cell(raw, column.unit_varies)


def _key_cells(column: Column, raw: object) -> tuple[Cell, ...]:
    cells = tuple(_cell(column, item) for item in (raw if isinstance(raw, list) else [raw]))
    if not cells:
        raise DerivError("the list is empty")
    for cell in cells:
        if cell.is_gap or (cell.text == ANY and column.match not in ("exact", "band")):
            raise DerivError(f'a key cannot be "{cell.text}"; in an exact or band key, "*" matches any value')
        if cell.low is None or cell.value is not None or column.match in ("band", "linear"):
            continue
        if column.match == "exact" or not cell.text.startswith(("<=", ">=")):
            raise DerivError(f'{cell.text!r} is a band, which needs match = "band" or "linear"')
    return cells


def _result_cells(column: Column, raw: object, shape: list[int]) -> tuple[Cell, ...]:
    if not isinstance(raw, list):
        cell = _cell(column, raw)
        if cell.text == ANY or (cell.low is not None and cell.value is None):
            raise DerivError(f"{cell.text!r} is for keys; give a recommended range as two columns")
        return (cell,)
    if not shape:
        raise DerivError("a list of results needs a key with `across` to say what each is for")
    if len(raw) != shape[0]:
        raise DerivError(f"it lists {len(raw)} values, but `across` has {shape[0]}")
    parts = [_result_cells(column, item, shape[1:]) for item in raw]
    return tuple(cell for part in parts for cell in part * (prod(shape[1:]) // len(part)))


def _read_row(
    number: int, row: fields.Raw, columns: Mapping[str, Column], shape: list[int]
) -> dict[str, tuple[Cell, ...]]:
    if prod(shape) > MAX_RECORDS:
        raise DerivError(f"a table may have {MAX_RECORDS} combinations of keys at most")
    cells = {}
    for name, raw in row.items():
        column = columns[name]
        with blame(f"row {number}, column {name}"):
            cells[column.name] = _key_cells(column, raw) if column.match else _result_cells(column, raw, shape)
    return cells


def _refuse_repeats(table: Table, width: int) -> None:
    down = [key.name for key in table.keys if not key.across]
    if width * sum(prod(len(row[name]) for name in down) for row in table.rows) > MAX_RECORDS:
        raise DerivError(f"a table may have {MAX_RECORDS} combinations of keys at most")
    seen = set()
    for record in table.records:
        cells = [record[key.name] for key in table.keys]
        place = tuple(cell if cell.low is None else replace(cell, text="") for cell in cells)
        if place in seen:
            named = ", ".join(f"{key.name} = {record[key.name]}" for key in table.keys)
            raise DerivError(f"two rows have the same keys: {named}")
        seen.add(place)
