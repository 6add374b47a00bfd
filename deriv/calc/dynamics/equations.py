"""The generated functions of a simulation: forces, mass matrix, Jacobian and outputs, in time and the state."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import sympy as sp

from deriv.calc.dynamics.linear import as_array, refuse_singular, refuse_undefined
from deriv.calc.dynamics.parts import frictions_of, links_of
from deriv.calc.dynamics.setting import Setting
from deriv.errors import DerivError
from deriv.kernels.plan import make_plan
from deriv.kernels.problem import Problem
from deriv.kernels.python_source import function
from deriv.mechanics.linear_system import Row
from deriv.mechanics.motion import Matrices, balance, jacobians


class Generated:
    """Expressions as one function of a list of floats."""

    def __init__(self, arguments: Sequence[sp.Symbol], exprs: Sequence[sp.Expr]) -> None:
        plan = make_plan(Problem(tuple(arguments), tuple(exprs)))
        self._of_floats, self._of_arrays = function(plan, arrays=False), function(plan, arrays=True)

    def __call__(self, values: list[float]) -> np.ndarray:
        try:
            return np.array(self._of_floats(*values), dtype=float)
        except (ArithmeticError, ValueError):  # perhaps only in a branch that is not taken
            return np.array(self._of_arrays(*np.array(values)), dtype=float)


class GeneratedMatrix:
    def __init__(self, arguments: Sequence[sp.Symbol], rows: Sequence[Row], width: int) -> None:
        places = [(i, j) for i, row in enumerate(rows) for j in row]
        self._entries = Generated(arguments, [rows[i][j] for i, j in places])
        self._shape, self._places = (len(rows), width), tuple(np.array(places, dtype=int).reshape(-1, 2).T)

    def __call__(self, values: list[float]) -> np.ndarray:
        matrix = np.zeros(self._shape)
        matrix[self._places] = self._entries(values)
        return matrix


class Equations:
    """mass(q, t) a = forces(q, v, t) - factors' loads, where the loads of the frictions slip at factors v + offsets."""

    def __init__(self, setting: Setting) -> None:
        self.setting, model, system = setting, setting.model, setting.system
        self.size, time = len(system.coordinates), system.clock.time
        every = frictions_of(model)
        no_friction = {friction.marker: sp.S.Zero for friction in every}
        self.frictions = [friction for friction in every if setting.put(friction.capacity) != 0]
        self.links = links_of(model)
        self._residuals = [setting.put(residual.xreplace(no_friction)) for residual in system.residuals]
        self._capacities = [setting.put(friction.capacity) for friction in self.frictions]
        slips = [{i: setting.put(x) for i, x in friction.factors.items()} for friction in self.frictions]
        offsets = [setting.put(friction.offset) for friction in self.frictions]
        terms = balance(system)
        powers = [setting.put(p.xreplace(no_friction)) for p in (terms.applied + terms.driven, terms.dissipated)]
        self._masses = jacobians(self._residuals, system.accelerations)[0]
        v = system.velocities
        quadratic = sp.Add(*(x * v[i] * v[j] / 2 for i, row in enumerate(self._masses) for j, x in row.items()))
        energies = [setting.put(terms.energy), quadratic]  # the second is the scale for errors in the first
        loads = [setting.put(link.load) for link in self.links]
        segments = [item for curve in setting.curves for item in (curve.offset, curve.slope)]
        self._arguments = [time, *setting.states, *segments]
        exprs = [*self._residuals, *self._capacities, *powers, *energies, *loads, *offsets]
        setting.require(
            [*exprs, *(x for row in slips for x in row.values())], [*self._arguments, *system.accelerations]
        )
        if any(x.free_symbols for row, offset in zip(slips, offsets, strict=True) for x in (offset, *row.values())):
            raise DerivError("a ratio through which friction acts must be constant")
        refuse_undefined(exprs, "with these values the equations divide by zero or have no real value")
        self.inputs = self._varying_inputs({friction.symbol.name for friction in every})
        self.factors, self.offsets = as_array(slips, self.size), np.array(offsets, dtype=float)
        self._slips, self._exprs = slips, exprs
        forces = [-r.xreplace(dict.fromkeys(system.accelerations, sp.S.Zero)) for r in self._residuals]
        self.forces = Generated(self._arguments, [*forces, *self._capacities, *powers])
        inputs = [setting.put(setting.term(name)) for name in self.inputs]
        self.outputs = Generated(self._arguments, [*energies, *loads, *inputs])
        self.has_constant_mass = not any(x.free_symbols for row in self._masses for x in row.values())
        if self.has_constant_mass:
            refuse_singular(self._masses, model.coordinates)
        self.mass = GeneratedMatrix(self._arguments, self._masses, self.size)
        self._keys = [self._arguments.index(setting.term(curve.key)) for curve in setting.curves]

    def _varying_inputs(self, frictions: set[str]) -> list[str]:
        known = set(self._arguments)
        values = {n: self.setting.put(self.setting.term(n)) for n in self.setting.inputs if n not in frictions}
        return [name for name, value in values.items() if value.free_symbols and value.free_symbols <= known]

    def refuse_singular_start(self, state: dict[sp.Symbol, sp.Expr]) -> None:
        segments = zip(self._arguments, self.arguments(0, np.array(list(state.values()), dtype=float)), strict=True)
        point = {item: sp.Rational(value) for item, value in segments} | state
        masses = Matrices(self._masses, [], []).at(point)
        refuse_undefined(masses.entries, "the mass matrix has no value at the starting state")
        refuse_singular(masses.mass, self.setting.model.coordinates, " at the starting state")

    def arguments(self, t: float, y: np.ndarray) -> list[float]:
        values = [float(t), *y[: 2 * self.size].tolist()]
        for curve, key in zip(self.setting.curves, self._keys, strict=True):
            values += curve.segment(values[key])
        return values

    @cached_property
    def slopes(self) -> GeneratedMatrix:
        """Of the net forces by the state. After `arguments` it takes the accelerations, and each slip's direction."""
        directions = [sp.Dummy(real=True) for _ in self.frictions]
        net = [-residual for residual in self._residuals]
        for row, direction, capacity in zip(self._slips, directions, self._capacities, strict=True):
            for i, factor in row.items():
                net[i] -= factor * direction * capacity
        arguments = [*self._arguments, *self.setting.system.accelerations, *directions]
        return GeneratedMatrix(arguments, jacobians(net, self.setting.states)[0], 2 * self.size)

    def corners(self, end: float) -> list[float]:
        """The times at which an input has a step or a kink. A solver could stride over a short pulse between two."""
        time = self.setting.system.clock.time
        found = {knot for curve in self.setting.curves if curve.key == "t" for knot in curve.knots}
        for part in {part for expr in self._exprs for part in expr.atoms(sp.Rel, sp.sign, sp.Abs, sp.Min, sp.Max)}:
            gaps = [a - b for i, a in enumerate(part.args) for b in part.args[:i]] or [part.args[0]]
            for gap in (gap for gap in gaps if gap.free_symbols == {time}):
                if (slope := gap.diff(time)).is_number and slope != 0:
                    found.add(float(-gap.xreplace({time: sp.S.Zero}) / slope))
        return [*sorted(t for t in found if 0 < t < end), end]
