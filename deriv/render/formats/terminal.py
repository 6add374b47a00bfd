"""An entry as plain text, for `deriv show`. Each type of entry has one function in BODIES."""

import shutil
import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

import sympy as sp

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Entry
from deriv.catalogue.formula import Formula
from deriv.catalogue.model import Model
from deriv.catalogue.symbols import Symbol
from deriv.catalogue.table import Column, Table
from deriv.notation.symbolic import to_text
from deriv.render.text.errata import erratum_lines
from deriv.render.text.model import derived_blocks
from deriv.render.text.verdicts import UNCONFIRMED, point
from deriv.verify.result import Outcome, Result

_WIDEST = 110
_IN_COHERENT_UNITS = ("derive", "ode", "bound")
_READINGS = {"restored": "restored from a damaged source", "added": "added; the source does not print it"}
_UNITS = {"any": "any coherent units", "stated": "only those above: it relates the numbers in these units"}
_MATCHES = {
    "exact": "key, matched exactly",
    "band": "key, by band",
    "linear": "key, interpolated linearly",
    "up": "key, rounded up",
    "down": "key, rounded down",
    "nearest": "key, rounded to the nearest",
}


def entry_text(catalogue: Catalogue, entry: Entry, result: Result) -> str:
    body = BODIES[entry.type](entry) if entry.type in BODIES else _procedure(catalogue, entry)
    blocks = [[f"{entry.id}: {entry.title}"], *body, _about(entry, result), *map(_outcome, result.outcomes)]
    if getattr(entry, "units", "") == "stated" and any(o.method in _IN_COHERENT_UNITS for o in result.outcomes):
        blocks.append(_wrapped("", "The algebra above is in coherent SI units, so its constants may look different."))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows in columns, the first being the headings. A column with nothing under its heading is left out."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return [("  " + "  ".join(cells)).rstrip() for cells in zip(*padded, strict=True)]


def symbol_lines(symbols: Iterable[Symbol]) -> list[str]:
    rows = [(item.name, item.about, _unit(item), _range(item), _default(item)) for item in symbols]
    return aligned([("symbol", "meaning", "unit", "range", "default"), *rows])


def _formula(formula: Formula) -> list[list[str]]:
    equations = [f"    {node}" for node in formula.written]
    if formula.where:
        equations.append(f"    where {' and '.join(map(str, formula.where))}")
    return [equations, symbol_lines(formula.symbols.values())]


def _model(model: Model) -> list[list[str]]:
    forces = zip(model.coordinates, model.forces, strict=True)
    parts: dict[str, Sequence[object]] = {
        "coordinates": [", ".join(model.coordinates)],
        "velocities": [", ".join(model.velocities)],
        "kinetic energy": [model.kinetic],
        "potential energy": [model.potential],
        "dissipation": [model.dissipation],
        "forces": [f"on {name}: {force}" for name, force in forces if str(force) != "0"],
        "relations": model.relations,
        "variables": model.variables,
        "equations": model.written,
        "links": model.links,
        "friction": [", ".join(model.friction)],
        "initial": model.initial,
        "where": model.where,
    }
    lines = []
    for label, items in parts.items():
        texts = [text for text in map(str, items) if text not in ("", "0")]
        lines += [f"  {'' if number else label:<18}{text}" for number, text in enumerate(texts)]
    return [lines, symbol_lines(model.symbols.values()), *derived_blocks(model)]


def _table(table: Table) -> list[list[str]]:
    headings, rows = table.layout()
    columns = [(c.name, c.symbol.about, _column_unit(c), _MATCHES.get(c.match, ""), c.default) for c in table.columns]
    return [
        aligned([[str(heading) for heading in headings], *rows]),
        aligned([("column", "meaning", "unit", "use", "default"), *columns]),
    ]


# Each gives the blocks of lines that stand between an entry's title and its source.
BODIES: dict[str, Callable[[Any], list[list[str]]]] = {
    "formula": _formula,
    "model": _model,
    "table": _table,
}


def _unit(item: Symbol) -> str:
    return "" if item.unit.text == "1" else item.unit.text


def _column_unit(column: Column) -> str:
    return "in each cell" if column.unit_varies else _unit(column.symbol)


def _number(value: sp.Expr) -> str:
    """A decimal where that is exact, as the author will have typed it."""
    if value.is_Rational and (decimal := Decimal(value.p) / value.q).as_integer_ratio() == (value.p, value.q):
        return f"{decimal:g}"
    return to_text(value)


def _range(item: Symbol) -> str:
    whole = "whole, " if item.integer else ""
    if item.values:
        return " or ".join(map(_number, item.values))
    if item.range is None:
        return "above absolute zero" if item.unit.offset else f"{whole}positive"
    low, high = item.range
    if low.is_infinite and high.is_infinite:
        return f"{whole}any"
    span = f"{_number(low)} to {_number(high)}"
    span = f"from {_number(low)}" if high.is_infinite else f"up to {_number(high)}" if low.is_infinite else span
    return f"{whole}{span} ({item.range_from})"


def _default(item: Symbol) -> str:
    return "" if item.default is None or len(item.values) == 1 else _number(item.default)


def _wrapped(lead: str, text: str) -> list[str]:
    width = max(40, min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST))
    margin = " " * len(lead)
    return textwrap.wrap(
        text, width, initial_indent=lead, subsequent_indent=margin, break_long_words=False, break_on_hyphens=False
    )


def _about(entry: Entry, result: Result) -> list[str]:
    rows = [
        ("Kind", result.kind),
        ("Units", _UNITS[entry.units] if isinstance(entry, Formula) else ""),
        ("Source", entry.source),
        ("Reading", UNCONFIRMED if result.unconfirmed else _READINGS.get(entry.reading, "")),
        ("Note", entry.note),
        ("Verdict", _headline(result.verdict, result.message)),
        *(("WARNING" * (note in result.warnings), note) for note in result.notes),
    ]
    return [line for label, text in rows for line in _wrapped(f"{label:<9}", text)]


def _headline(verdict: str, message: str) -> str:
    return f"{verdict}: {message}" if message else verdict


def _procedure(catalogue: Catalogue, entry: Entry) -> list[list[str]]:
    from deriv.calc.design.plan import plan_of
    from deriv.render.text.design import plan_blocks

    return plan_blocks(plan_of(catalogue, entry.id)) if entry.type == "procedure" else []


def _replayed(steps: list[dict[str, Any]]) -> list[str]:
    lines = []
    for number, step in enumerate(steps, start=1):
        lines += _wrapped(f"{number:>3}. ", step["by"] + (step["inputs"] and f" with {step['inputs']}"))
        printed = f"printed {step['printed']}: {step['status']}" if step["printed"] else "no result is printed"
        lines += _wrapped(" " * 9, f"{step['computed']:<28}  {printed}") + _wrapped(" " * 9, step["remark"])
    return lines


def _outcome(outcome: Outcome) -> list[str]:
    if outcome.method == "example" and "steps" in outcome.details:
        return _replayed(outcome.details["steps"])
    if outcome.method == "erratum" and outcome.details:
        item = outcome.details["errata"][0]
        return ["Erratum" if item["demonstrated"] else "Erratum, not demonstrated", *erratum_lines(item)]
    if outcome.method == "steps":  # the steps are shown already
        return []
    lines = _wrapped("", f"Check by {outcome.method}, {_headline(outcome.verdict, outcome.message)}")
    for number, step in enumerate(outcome.steps, start=1):
        cited = f" [{step.ref}]" if step.ref and step.ref not in step.text else ""
        lines += _wrapped(f"{number:>3}. ", step.text + cited) or [f"{number:>3}."]
        lines += [f"         {step.math}"] if step.math else []
    if outcome.witness:
        lines += _wrapped("  Witness: " if outcome.verdict == "refuted" else "  Worst at: ", point(outcome.witness))
    return lines
