"""An entry's equations as LaTeX maths, with each symbol as the entry declares it."""

from collections.abc import Iterable
from math import inf
from typing import TYPE_CHECKING, cast

from deriv.catalogue.entry import Entry
from deriv.catalogue.formula import Formula
from deriv.catalogue.symbols import Symbol
from deriv.notation.latex.lines import display_latex
from deriv.notation.latex.printer import Printer
from deriv.notation.latex.symbols import symbol_latex

if TYPE_CHECKING:
    from deriv.catalogue.model import Model


def symbol_names(symbols: Iterable[Symbol]) -> dict[str, str]:
    """The LaTeX of each symbol, by name."""
    return {item.name: symbol_latex(item.name, item.latex, item.differential) for item in symbols}


def partial_names(entry: Entry) -> list[str]:
    """The symbols that change with several variables."""
    return [name for name, item in entry.symbols.items() if len(item.depends) > 1] if isinstance(entry, Formula) else []


def formula_latex(formula: Formula, room: float = inf) -> str:
    """Without $ signs; a system is an `aligned` block. Lines longer than `room` ems are broken."""
    # Only a model can be without equations; its kinetic energy then stands for it.
    nodes = formula.written or (cast("Model", formula).kinetic,)
    printer = Printer.of(nodes, symbol_names(formula.symbols.values()), partial_names(formula))
    return display_latex(printer, nodes, room)
