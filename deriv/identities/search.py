"""The symbolic proof that an expression is zero: normal form, then relations, then case splits."""

from collections.abc import Callable
from dataclasses import dataclass, field

import sympy as sp

from deriv.identities.normal_form.cases import ANY, Case, Log
from deriv.identities.normal_form.conversion import Conversion
from deriv.identities.normal_form.convert import convert
from deriv.identities.normal_form.relations import find_relations
from deriv.identities.normal_form.ring import Budget, Full, Nowhere, OutOfReach, Quotient, Ring
from deriv.identities.normal_form.vanishing import vanishes
from deriv.intervals.signs import is_empty
from deriv.numeric.domain import Domain

MAX_CASES = 250
MAX_DEPTH = 24
MAX_PASSES = 12
MAX_ATOMS = 512


@dataclass
class IdentitySearch:
    """One attempt to show that a = b wherever both are defined."""

    a: sp.Expr
    b: sp.Expr
    is_refuted: Callable[[], bool] = lambda: False  # asked before the first split, as splits are slow
    log: Log = field(default_factory=Log)
    stuck_on: Domain | None = None  # the case that could not be proved: the place to look for a counterexample
    _budget: Budget = field(default_factory=Budget)
    _cases: int = 0
    _size: int = 16

    def run(self, domain: Domain) -> bool:
        try:
            return self._prove(Case(domain, self.log), 0)
        except OutOfReach:
            return False

    def _prove(self, case: Case, depth: int) -> bool:
        self._cases += 1
        try:
            left = self._reduce(case)
        except Nowhere:
            return depth > 0
        if left is None or (depth > 0 and is_empty(case.domain)):
            return True
        parts = self._split(*left) if self._cases < MAX_CASES and depth < MAX_DEPTH else []
        if not parts or (depth == 0 and self.is_refuted()):
            self.stuck_on = case.domain
            return False
        return all(self._prove(part, depth + 1) for part in parts)

    def _reduce(self, case: Case) -> tuple[Conversion, Quotient] | None:
        """What is left of a - b once nothing more can be learnt on this case; None if that is zero."""
        passes = 0
        while True:
            form = Conversion(case, Ring(self._size, self._budget))
            try:
                gap = self._gap(form)
                passes += 1
                if gap.is_zero():
                    return None
                if form.stale and passes < MAX_PASSES:
                    continue
                if self._cancels(form, gap):
                    return None
                if passes >= MAX_PASSES or not self._learn(form):
                    return form, gap
            except Full:
                self._size *= 2
                if self._size > MAX_ATOMS:
                    raise OutOfReach from None

    def _gap(self, form: Conversion) -> Quotient:
        for zero in form.case.zeros:
            poly = convert(form, zero).top
            if not poly.is_zero():
                form.ring.zeros.append(poly)
                form.converted.clear()
        return convert(form, self.a) - convert(form, self.b)

    def _cancels(self, form: Conversion, gap: Quotient) -> bool:
        try:
            return vanishes(form, gap.top)
        except OutOfReach:
            return False

    def _learn(self, form: Conversion) -> bool:
        case = form.case
        found = []
        try:
            for relation in find_relations(form):
                if relation not in case.zeros:
                    found.append(relation)
        except OutOfReach:
            pass
        case.zeros += found
        if not found and form.untried:
            case.efforts.add(next(iter(form.untried)))
        return bool(found or form.untried) or form.stale

    def _split(self, form: Conversion, gap: Quotient) -> list[Case]:
        case = form.case
        symbols = {symbol for atom in form.ring.atoms_in(gap.top) for symbol in atom.expr.free_symbols}
        for symbol in sorted(symbols, key=str):
            if parts := case.whole_numbers(symbol):
                case.note(f"Took each whole value of {symbol} in turn.")
                return parts
        wishes = [wish for wish in form.wishes if len(case.known.get(wish, ANY)) > 1]
        # A sign that has nothing to do with what is left would only double the work.
        wishes.sort(key=lambda wish: (not wish.free_symbols <= symbols, not wish.is_polynomial()))
        return list(case.split(wishes[0])) if wishes else []
