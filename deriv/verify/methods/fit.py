"""The check `fit`: a formula against every row of a table, within a tolerance."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import sympy as sp

from deriv.calc.table_keys import read_key
from deriv.catalogue import fields
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check
from deriv.catalogue.formula import Formula
from deriv.catalogue.readings import dimension_gauge, dimension_of, name_dimension, refuse_misread_angles
from deriv.catalogue.scope import Scope, merged
from deriv.catalogue.symbols import Symbol
from deriv.catalogue.table import Column, Record, Table
from deriv.catalogue.table_cells import ANY, Cell, number_cell
from deriv.errors import DerivError, blame
from deriv.intervals.sampling import within
from deriv.notation.homogeneity import Mismatch, times
from deriv.notation.numbers import amount, percent
from deriv.notation.quantity import read_quantity
from deriv.notation.symbolic import symbol
from deriv.notation.units import convert
from deriv.numeric.reals import real, real_or_none
from deriv.verdict import REFUTED, TESTED
from deriv.verify.methods.bound import tolerance_of
from deriv.verify.result import Outcome, Step

_KEYS = ("from", "let", "rows", "tolerance", "tolerance_from", "absolute", "note")
Point = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class _Miss:
    error: sp.Expr
    point: Point
    computed: sp.Expr


def run(check: Check, catalogue: Catalogue) -> Outcome:
    options = check.options
    fields.allow_keys(options, _KEYS)
    formula, table = catalogue.formula(check.formula), _cited_table(check, catalogue)
    if len(formula.written) != 1 or not formula.outputs or formula.outputs[0] in formula.written[0].args[1].names():
        raise DerivError("`fit` needs one equation with a symbol alone on its left")
    output = formula.symbols[formula.outputs[0]]
    given = tolerance_of(check)
    with blame("`tolerance`"):
        tolerance, absolute = given.size_in(output.unit), given.absolute
    bindings = _bindings(formula, table, fields.table(options, "let"))
    points, gaps = _points(table, bindings, fields.table(options, "rows"))
    inside = [point for point in points if _in_range(formula, point, output.name)]
    if not inside:
        raise DerivError(f"no row of {table.id} has values within the formula's ranges")
    worst = max((_miss(formula, output, point, absolute) for point in inside), key=lambda miss: miss.error)

    def size(error: sp.Expr) -> str:
        return amount(error, output.unit) if absolute else f"{percent(error)}%"

    fits, left_out = worst.error <= tolerance, {"without a value": gaps, "out of range": len(points) - len(inside)}
    omitted = " and ".join(f"{count} {why}" for why, count in left_out.items() if count)
    tabled = amount(worst.point[symbol(output.name)], output.unit)
    found = amount(worst.computed, output.unit) if worst.computed.is_real else "no value"
    message = (
        f"{'Fits' if fits else 'Misses'} {table.id} at {len(inside)} points"
        + (f", leaving out {omitted}" if omitted else "")
        + f". At the worst it gives {found} for the table's {tabled}"
        + (f", off by {size(worst.error)}" if worst.error.is_finite else "")
        + f"; the tolerance is {size(tolerance)}."
    )
    note = fields.text(options, "note", "")
    return Outcome(
        "fit",
        TESTED if fits else REFUTED,
        message,
        steps=(*[Step(note)] * bool(note), Step(table.title, ref=table.id)),
        witness={name: amount(worst.point[symbol(name)], item.unit) for name, item in formula.symbols.items()},
        extras={"table": table.id, "points": len(inside), "absolute": absolute, "tolerance": float(tolerance)}
        | ({"error": float(worst.error)} if worst.error.is_finite else {}),
    )


def _cited_table(check: Check, catalogue: Catalogue) -> Table:
    cited = [catalogue.get(check.document.qualified(name)) for name in fields.texts(check.options, "from")]
    if len(cited) != 1 or not isinstance(cited[0], Table):
        raise DerivError("`from` must name one table")
    return cited[0]


def _cell_symbol(column: Column) -> sp.Symbol:
    """Kept apart from a symbol of the formula that has the same name."""
    if column.is_text or column.unit_varies:
        raise DerivError(f"the column {column.name} does not hold numbers in one unit")
    return symbol(f"[{column.name}]")


def _bindings(formula: Formula, table: Table, let: fields.Raw) -> Point:
    """Each symbol of the formula, as a number in its unit, in terms of the cells of a row."""
    named = {formula.scope.spelling(name): value for name, value in let.items()}
    columns = Scope(table.symbols)
    bound: Point = {}
    for name in dict.fromkeys([*(name for name in formula.symbols if name not in named), *named]):
        item = formula.symbols[name]
        with blame(f"`let`: {name}"):
            if name in named:
                bound[symbol(name)] = _binding(item, fields.as_text(named[name]), formula, table, bound)
            elif columns.parse(name).text in table.symbols:
                bound[symbol(name)] = _binding(item, name, formula, table, bound)
            elif item.default is None:
                raise DerivError(f"it needs a value, or one in terms of the columns {', '.join(table.symbols)}")
            else:
                bound[symbol(name)] = item.default
    if not bound[symbol(formula.outputs[0])].free_symbols:
        raise DerivError(f"{formula.outputs[0]} must come from a column of the table")
    return bound


def _binding(item: Symbol, text: str, formula: Formula, table: Table, bound: Point) -> sp.Expr:
    earlier = [formula.symbols[name.name] for name in bound]
    scope = Scope(merged(table.symbols.values(), earlier))
    try:
        node = scope.parse(text)
    except DerivError:
        if not text.lstrip("+-. ")[:1].isdigit():
            raise
        return read_quantity(text, item.unit)
    if not node.names() or (text[0].isdigit() and not set(node.names()) & set(scope.symbols)):
        return read_quantity(text, item.unit)
    scope = scope.narrowed([node])
    values = {
        symbol(name): _cell_symbol(table.column(name)) if name in table.symbols else bound[symbol(name)]
        for name in scope.symbols
    }
    if node.op == "name":
        return convert(values[symbol(node.text)], scope.symbols[node.text].unit, item.unit)
    refuse_misread_angles(scope, [node])
    try:
        measure = dimension_gauge(scope).measure(node)
    except Mismatch:
        raise DerivError(f"the units in {node} do not match") from None
    if measure is not None and times(measure, dimension_of(item.unit), -1):
        raise DerivError(f"{node} is {name_dimension(measure)}, but {item.name} is in {item.unit}")
    return item.unit.from_coherent(scope.numeric(node).xreplace(values))


def _selector(table: Table, name: str, raw: object) -> Callable[[Cell], bool]:
    column = table.column(name)
    if column.is_text:
        wanted = read_key(table, column, raw)
        return lambda cell: cell.text in (wanted, ANY)
    band = number_cell(raw, own_unit=False)
    if band.low is None:
        raise DerivError(f"{name} must be a number or a band")
    return lambda cell: cell.text == ANY or _overlap(cell, band)


def _overlap(cell: Cell, band: Cell) -> bool:
    if cell.low is None:
        return False
    return cell.holds(band.value) if band.value is not None else any(map(band.holds, _ends(cell)))


def _ends(cell: Cell) -> list[sp.Expr]:
    return [end for end in dict.fromkeys((cell.low, cell.high)) if end is not None and end.is_finite]


def _points(table: Table, bindings: Point, rows: fields.Raw) -> tuple[list[Point], int]:
    """The formula's symbols at each chosen row, and how many rows lack a value."""
    with blame("`rows`"):
        selectors = {table.column(name).name: _selector(table, name, raw) for name, raw in rows.items()}
    chosen = [r for r in table.records if all(select(r[name]) for name, select in selectors.items())]
    used = {item.name[1:-1]: item for value in bindings.values() for item in value.free_symbols}
    used = {name: used[name] for name in table.symbols if name in used}
    found = [list(_cells(record, used)) for record in chosen]
    points = [{name: value.xreplace(cells) for name, value in bindings.items()} for row in found for cells in row]
    return points, sum(not row for row in found)


def _cells(record: Record, used: Mapping[str, sp.Symbol]) -> Iterator[Point]:
    for values in product(*(_ends(record[name]) for name in used)):
        yield dict(zip(used.values(), values, strict=True))


def _in_range(formula: Formula, point: Point, output: str) -> bool:
    if not all(value.is_real for value in point.values()):
        raise DerivError("`let` has no real value at one of the rows")
    inputs = (item for item in formula.symbols.values() if item.name != output)
    conditions = (formula.scope.numeric(node) for node in formula.where)
    return all(within(item.stated_range(), point[symbol(item.name)]) for item in inputs) and all(
        (gap := (c.lhs - c.rhs).xreplace(point)).is_real and c.func(gap, 0) == sp.true for c in conditions
    )


def _miss(formula: Formula, output: Symbol, point: Point, absolute: bool) -> _Miss:
    coherent = {item: formula.symbols[item.name].unit.to_coherent(value) for item, value in point.items()}
    left, right = formula.coherent[0].args
    # The left side is the output itself, or with stated units a multiple of it.
    start, slope = left.xreplace({symbol(output.name): 0}), left.diff(symbol(output.name))
    given = output.unit.from_coherent((right - start) / slope)
    if (value := real_or_none(given, {item: real(x) for item, x in coherent.items()})) is None:
        return _Miss(sp.oo, point, sp.nan)
    # An exact fraction is kept, so that an error just at the tolerance is within it.
    computed = given.xreplace(coherent)
    computed = computed if computed.is_Rational else sp.Float(value, 30)
    tabled = point[symbol(output.name)]
    gap = abs(computed - tabled)
    return _Miss(gap if absolute or gap.is_zero else gap / abs(tabled) if tabled != 0 else sp.oo, point, computed)
