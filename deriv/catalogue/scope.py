"""A set of symbols, and the two readings of an equation among them: as quantities, or as numbers in their units."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError, suggest
from deriv.notation.latex.reader import read_latex
from deriv.notation.latex.reader.reading import Reading
from deriv.notation.latex.symbols import symbol_latex
from deriv.notation.names import symbol_key
from deriv.notation.parser import parse
from deriv.notation.symbolic import Meaning, symbol, to_sympy, variable_of
from deriv.notation.tree import Node
from deriv.notation.units import parse_unit
from deriv.numeric.domain import Domain

TIME = Symbol("t", "time", parse_unit("s"), (sp.S.Zero, sp.oo))


def merged(*layers: Iterable[Symbol]) -> dict[str, Symbol]:
    """Symbols by name; an earlier layer hides a later one, however each spells the name."""
    found: dict[str, Symbol] = {}
    for layer in layers:
        for item in layer:
            found.setdefault(symbol_key(item.name), item)
    return {item.name: item for item in found.values()}


@dataclass(frozen=True)
class Scope:
    symbols: Mapping[str, Symbol]
    units: str = "any"

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {symbol_key(name): name for name in self.symbols}

    def spelling(self, name: str) -> str:
        """The declared spelling of a symbol, or an error with a suggestion."""
        if symbol_key(name) not in self._spellings:
            raise DerivError(f"the symbol {name} is not declared.{suggest(name, self.symbols)}")
        return self._spellings[symbol_key(name)]

    def parse(self, text: str) -> Node:
        """Read text and spell its symbols as declared. Call `narrowed` next: it refuses undeclared ones."""
        return self.spelled(parse(text, [name for name, item in self.symbols.items() if item.depends]))

    def parse_latex(self, text: str) -> Reading:
        """Like `parse`. A symbol may be written as it prints."""
        names = {n: symbol_latex(n, s.latex, s.differential) for n, s in self.symbols.items()}
        found = read_latex(text, names, [name for name, item in self.symbols.items() if item.depends])
        return replace(found, node=self.spelled(found.node), conditions=tuple(map(self.spelled, found.conditions)))

    def spelled(self, node: Node) -> Node:
        return node.renamed(lambda name: self._spellings.get(symbol_key(name), name))

    def narrowed(self, nodes: Iterable[Node]) -> "Scope":
        """Just the symbols that `nodes` use, in order of appearance.

        The index of a sum and the `t` of a derivative or integral need no declaration. A bare symbol under `diff`
        depends on its variable. `depends` is kept only where it matters: under calculus over that variable.
        """
        nodes = list(nodes)
        parts = [part for node in nodes for part in node.walk()]
        calculus = [part for part in parts if variable_of(part)]
        implied = [Symbol(variable_of(p), "index", integer=True) for p in calculus if p.text == "Sum"]
        implied += [TIME for part in calculus if variable_of(part) == "t"]
        wider = Scope(merged(self.symbols.values(), implied))
        used = {wider.spelling(name): wider.symbols[wider.spelling(name)] for node in nodes for name in node.names()}
        for part in calculus:
            inner, variable = part.args[0].bare(), variable_of(part)
            if part.text == "diff" and inner.op == "name" and variable not in (inner.text, *used[inner.text].depends):
                used[inner.text] = replace(used[inner.text], depends=(*used[inner.text].depends, variable))
        applied = {part.text for part in parts if part.op == "apply"}
        variables = {variable_of(part) for part in calculus}
        variables |= {variable for name in applied for variable in used[name].depends}
        for name, item in list(used.items()):
            used[name] = replace(item, depends=item.depends if variables & set(item.depends) else ())
            for variable in used[name].depends:
                used.setdefault(variable, wider.symbols.get(variable) or _undeclared(variable))
        return Scope(used, self.units)

    def coherent(self, node: Node) -> sp.Basic:
        """In SymPy, with each symbol standing for its quantity in coherent SI units."""
        return to_sympy(node, self._coherent_meanings)

    def numeric(self, node: Node) -> sp.Basic:
        """In SymPy, with each symbol standing for its number in its own unit."""
        return to_sympy(node, self._numeric_meanings)

    @cached_property
    def _coherent_meanings(self) -> dict[str, Meaning]:
        if self.units == "any":
            return {name: Meaning(arguments=item.depends) for name, item in self.symbols.items()}
        return {
            name: Meaning(1 / item.unit.scale, item.unit.from_coherent(sp.S.Zero), item.unit.angle_scale, item.depends)
            for name, item in self.symbols.items()
        }

    @cached_property
    def _numeric_meanings(self) -> dict[str, Meaning]:
        if self.units == "any":
            return {n: Meaning(s.unit.scale, s.unit.offset, arguments=s.depends) for n, s in self.symbols.items()}
        return {n: Meaning(angle_factor=s.unit.angle_scale, arguments=s.depends) for n, s in self.symbols.items()}

    def domain(self, where: Iterable[Node] = (), coherent: bool = True) -> Domain:
        """The ranges with the inequalities among `where`. A symbol with `values` gets the range that spans them."""
        ranges = {symbol(n): s.coherent_range() if coherent else s.stated_range() for n, s in self.symbols.items()}
        read = self.coherent if coherent else self.numeric
        return Domain(ranges, tuple(read(condition) for condition in where if condition.text != "="))


def _undeclared(variable: str) -> Symbol:
    if variable != "t":
        raise DerivError(f"a symbol depends on {variable}, which is not declared")
    return TIME
