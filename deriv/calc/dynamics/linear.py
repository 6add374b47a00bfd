"""A model's matrices as exact numbers, about the state that a user gives and with any clutches locked."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import sympy as sp

from deriv.calc.dynamics.parts import Link, frictions_of, links_of
from deriv.calc.dynamics.setting import Setting
from deriv.calc.inputs import spelling
from deriv.errors import DerivError, suggest
from deriv.mechanics.linear_system import Row
from deriv.mechanics.motion import Matrices, jacobians
from deriv.mechanics.sparse import squares

_NO_VALUE = {sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I}


class Linear:
    """`matrices` are in the coordinates `free`; `spread` gives all the model's coordinates from these."""

    def __init__(self, setting: Setting, locked: Iterable[str] = ()) -> None:
        self.setting, self.model, system = setting, setting.model, setting.system
        self.notes: list[str] = []
        self.warnings = list(setting.warnings)
        self.point = setting.state(use_initial=False) | dict.fromkeys(system.accelerations, sp.S.Zero)
        self.frictions = {item.symbol.name: item for item in frictions_of(self.model)}
        self.residuals = [setting.put(residual) for residual in system.residuals]
        refuse_undefined(self.residuals, "with these values the equations divide by zero or have no real value")
        whole = Matrices.of(system, self.residuals)
        self.matrices = self._at_point(whole)
        self.free = list(range(len(system.coordinates)))
        self._spread: list[Row] = [{i: sp.S.One} for i in self.free]
        locked = list(dict.fromkeys(locked))
        for name in locked:
            self._lock(name)
        if slipping := [name for name in self.frictions if name not in locked]:
            self.notes.append(f"Not named as locked, and so taken to slip and couple nothing: {', '.join(slipping)}.")
        self.notes += [f"Taken as locked: {', '.join(locked)}."] if locked else []
        refuse_singular(self.matrices.mass, [self.model.coordinates[i] for i in self.free])

    def _at_point(self, whole: Matrices) -> Matrices:
        matrices = whole.at(self.point)
        if self.setting.system.clock.time in matrices.free_symbols:
            raise DerivError("its matrices change with time, so it has no natural modes")
        self.setting.require(matrices.entries)
        refuse_undefined(matrices.entries, "the equations have no slope at this state; give values for the state")
        if whole.free_symbols & self.point.keys():
            given = ", ".join(f"{name} as given" for name in self.setting.starts)
            about = f"{given} and the rest of the state zero" if given else "rest with every coordinate zero"
            self.notes.append(f"The model is nonlinear, and is linearised about {about}.")
            self._check_equilibrium()
            self._check_corners(whole)
        return matrices

    def _check_corners(self, whole: Matrices) -> None:
        steps = {step for entry in whole.entries for step in entry.atoms(sp.sign) if step.xreplace(self.point) == 0}
        for step in sorted(steps, key=str):
            if whole.at({step: sp.S.One}).at(self.point) != whole.at({step: sp.S.NegativeOne}).at(self.point):
                self.warnings.append("a force has a corner at this state, and the mean of its two slopes is used")
                return

    def _check_equilibrium(self) -> None:
        """A force that is left over must be small beside the terms that it is the sum of, or beside their slopes."""
        system = self.setting.system
        for name, residual in zip(self.model.coordinates, self.residuals, strict=True):
            terms = [term.xreplace(self.point) for term in sp.Add.make_args(residual)]
            if all(term.is_comparable for term in terms):
                (row,) = jacobians([residual], system.coordinates)[0]
                linear = ((slope * system.coordinates[j]).xreplace(self.point) for j, slope in row.items())
                terms += [term for term in linear if term.is_comparable]
                if abs(float(residual.xreplace(self.point))) > 1e-4 * sum(abs(float(term)) for term in terms):
                    self.warnings.append(f"the state is not an equilibrium: the forces on {name} do not balance")
                    return

    def _lock(self, name: str) -> None:
        """Eliminate the last coordinate that the slip holds."""
        if name not in self.frictions:
            known = suggest(name, self.frictions) or f" It has {', '.join(self.frictions) or 'none'}."
            raise DerivError(f"it has no clutch or friction called {name}.{known}")
        factors = {i: self.setting.put(factor) for i, factor in self.frictions[name].factors.items()}
        self.setting.require(factors.values())
        (slip,) = _product([factors], self._spread)
        if not slip:
            return
        if len(self.free) == 1:
            raise DerivError(f"with {name} locked, nothing can move")
        last = max(slip)
        step: list[Row] = [{j - (j > last): sp.S.One} for j in range(len(self.free))]
        step[last] = {j: -factor / slip[last] for j, factor in slip.items() if j != last}
        del self.free[last]
        back = [{i: row[j] for i, row in enumerate(step) if j in row} for j in range(len(self.free))]
        self._spread = _product(self._spread, step)
        self.matrices = Matrices(*(_product(back, _product(m, step)) for m in self.matrices.named.values()))

    @cached_property
    def floats(self) -> tuple[np.ndarray, ...]:
        """Mass, damping and stiffness."""
        return tuple(as_array(rows, len(rows)) for rows in self.matrices.named.values())

    @cached_property
    def spread(self) -> np.ndarray:
        return as_array(self._spread, len(self.free))

    def link_slopes(self) -> tuple[list[Link], np.ndarray, np.ndarray]:
        """The links whose values are all given, with their slopes by the coordinates and by the velocities."""
        system, links = self.setting.system, links_of(self.model)
        both = jacobians([self.setting.put(link.load) for link in links], system.coordinates, system.velocities)
        by_q, by_v = ([{j: x.xreplace(self.point) for j, x in row.items()} for row in rows] for rows in both)
        kept = [k for k in range(len(links)) if all(x.is_comparable for x in (*by_q[k].values(), *by_v[k].values()))]
        of_q, of_v = (as_array([rows[k] for k in kept], len(system.coordinates)) for rows in (by_q, by_v))
        return [links[k] for k in kept], of_q, of_v

    def drive(self, typed: str) -> tuple[str, np.ndarray]:
        """The forces that one coherent unit of an input gives; for a coordinate, a unit force on it."""
        name, system = spelling(typed, self.setting.symbols), self.setting.system
        if name in self.model.coordinates:
            return name, np.eye(len(system.coordinates))[self.model.coordinates.index(name)]
        item = self.setting.term(name)
        is_input = item.is_Symbol and item not in self.point and name != "t"
        if is_input and system.clock.varies(item):
            rate = system.clock.rate_of(item)
            is_input = not any(residual.has(rate, system.clock.rate_of(rate)) for residual in system.residuals)
        (rows,) = jacobians(system.residuals, [item] if is_input else [])
        forces = [-self.setting.put(row.get(0, sp.S.Zero)).xreplace(self.point) for row in rows]
        self.setting.require(forces)
        if not any(forces):
            own = self.model.coordinates[0]
            raise DerivError(f"{name} cannot drive it; name a coordinate, such as {own}, or a symbol in the forces")
        return name, np.array(forces, dtype=float)


def refuse_undefined(exprs: Iterable[sp.Expr], message: str) -> None:
    if any(_is_undefined(part) for expr in exprs for part in sp.preorder_traversal(expr)):
        raise DerivError(message)


def _is_undefined(part: sp.Basic) -> bool:
    is_irrational = (part.is_Pow or part.is_Function) and part.is_number
    return part in _NO_VALUE or (is_irrational and part.is_real is False)


def refuse_singular(mass: Sequence[Row], names: Sequence[str], where: str = "") -> None:
    pivots = squares(mass)
    if pivots is None:
        raise DerivError(f"the mass matrix is not positive{where}: a mass or an inertia is negative")
    if light := sorted(set(range(len(mass))) - {pivot.index for pivot in pivots}):
        raise DerivError(f"the mass matrix is singular{where}: {names[light[0]]} has no inertia of its own")


def as_array(rows: Sequence[Row], width: int) -> np.ndarray:
    array = np.zeros((len(rows), width))
    for i, row in enumerate(rows):
        array[i, list(row)] = [float(entry) for entry in row.values()]
    if not np.isfinite(array).all():
        raise DerivError("the values are too large to compute with")
    return array


def _product(left: Sequence[Row], right: Sequence[Row]) -> list[Row]:
    found = []
    for row in left:
        total: Row = {}
        for k, a in row.items():
            for j, b in right[k].items():
                total[j] = total.get(j, sp.S.Zero) + a * b
        found.append({j: entry for j, entry in total.items() if entry != 0})
    return found
