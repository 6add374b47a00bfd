"""The calculators of an HTML sheet: each formula's exported JavaScript, and what its form needs to know."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.kernels.export.javascript import script
from deriv.kernels.export.routine import Routine, Slot, formula_routine
from deriv.kernels.solving import formula_problem
from deriv.notation.tree import Node
from deriv.render.view import EntryView
from deriv.verdict import REFUTED

Form = dict[str, Any]


def calculators(entries: Iterable[EntryView]) -> tuple[str, dict[str, Form]]:
    """A JavaScript expression for the array of functions, and each entry's form, which names functions by place."""
    routines: list[Routine] = []
    forms = {}
    for entry in entries:
        if entry.formula is None or entry.verdict == REFUTED:
            continue
        try:
            own = _routines(entry.formula)
        except DerivError:
            continue  # a differential equation, say, or a sum over a list
        forms[entry.id] = _form(entry.formula, own, len(routines))
        routines += own
    source, names = script(routines) if routines else ("", {})
    return f"(() => {{\n{source}\nreturn [{', '.join(names[item.id] for item in routines)}];\n}})()", forms


def _limits(formula: Formula) -> tuple[Node, ...]:
    """An equality among the conditions is left to the reader: typed numbers would never meet it exactly."""
    return tuple(node for node in formula.where if node.text != "=")


def _routines(formula: Formula) -> list[Routine]:
    """The formula, and then its side conditions as a criterion, if it has any."""
    found = [formula_routine(formula, formula_problem(formula))]
    if limits := _limits(formula):
        conditions = replace(formula, id=f"{formula.id}.where", written=limits, where=())
        found.append(formula_routine(conditions, formula_problem(conditions)))
    return found


def _form(formula: Formula, routines: list[Routine], place: int) -> Form:
    main = routines[0]
    # A side condition may name a symbol that the equation does not.
    slots = {slot.name: slot for routine in routines for slot in routine.arguments}
    results = [slot.name for slot in main.outputs]
    return {
        "calls": [[place + at, [slot.name for slot in item.arguments]] for at, item in enumerate(routines)],
        "inputs": [_field(slot, formula) for name, slot in slots.items() if name not in results],
        "outputs": [_field(slot, formula) for slot in main.outputs],
        "where": " and ".join(map(str, _limits(formula))),
    }


def _field(slot: Slot, formula: Formula) -> Form:
    field: Form = {"name": slot.name, "unit": slot.unit, "range": slot.range}
    if (item := formula.symbols.get(slot.name)) is None:
        return field
    span = item.stated_range()
    limits = {"low": float(span.low), "high": float(span.high), "default": slot.default}
    flags = {"row": list(formula.symbols).index(slot.name) + 1, "whole": item.integer, "above": item.range is None}
    field |= {key: value for key, value in limits.items() if value is not None and math.isfinite(value)}
    field |= {key: value for key, value in flags.items() if value}
    return field | ({"values": [float(value) for value in item.values], "above": False} if item.values else {})
