"""What follows from Lagrange's equations: the matrices, the accelerations and the energy balance."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from deriv.mechanics.lagrange import System, gradient
from deriv.mechanics.linear_system import LinearSystem, Row, cancels

_STEPS = (sp.sign, sp.floor, sp.ceiling)


def slopes(expr: sp.Expr, variables: Collection[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """Like `gradient`, but a step has no slope, so dry friction adds nothing to a matrix."""
    if not expr.has(*_STEPS, sp.Abs, sp.Mod):
        return gradient(expr, variables)
    expr = expr.replace(sp.Mod, lambda a, b: a - b * sp.floor(a / b))
    held = {step: sp.Dummy(real=True) for step in sorted(expr.atoms(*_STEPS), key=str)}
    # SymPy cannot tell that sqrt(x) is real, and would differentiate its modulus as that of a complex number.
    smooth = expr.xreplace(held).replace(sp.Abs, lambda u: u * held.setdefault(sp.sign(u), sp.Dummy(real=True)))
    found = gradient(smooth, variables)
    for step, dummy in reversed(held.items()):
        found = {item: slope.xreplace({dummy: step}) for item, slope in found.items()}
    return found


def jacobians(exprs: Iterable[sp.Expr], *groups: Sequence[sp.Symbol]) -> tuple[list[Row], ...]:
    """A sparse matrix for each group of variables, with a row for each expression."""
    places = {item: (g, j) for g, group in enumerate(groups) for j, item in enumerate(group)}
    matrices: tuple[list[Row], ...] = tuple([] for _ in groups)
    for expr in exprs:
        for matrix in matrices:
            matrix.append({})
        for item, slope in slopes(expr, places).items():
            if slope != 0:
                matrices[places[item][0]][-1][places[item][1]] = slope
    return matrices


@dataclass(frozen=True)
class Matrices:
    """M q'' + C q' + K q. Forces that change with the state count in C and K."""

    mass: list[Row]
    damping: list[Row]
    stiffness: list[Row]

    @classmethod
    def of(cls, system: System, residuals: Iterable[sp.Expr]) -> "Matrices":
        return cls(*jacobians(residuals, system.accelerations, system.velocities, system.coordinates))

    @property
    def named(self) -> dict[str, list[Row]]:
        return {"mass": self.mass, "damping": self.damping, "stiffness": self.stiffness}

    @property
    def entries(self) -> list[sp.Expr]:
        return [entry for matrix in self.named.values() for row in matrix for entry in row.values()]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {item for entry in self.entries for item in entry.free_symbols}

    def at(self, point: Mapping[sp.Symbol, sp.Expr]) -> "Matrices":
        def put(row: Row) -> Row:
            return {j: value for j, entry in row.items() if (value := entry.xreplace(point)) != 0}

        return Matrices(*([put(row) for row in matrix] for matrix in self.named.values()))


def dense(rows: Sequence[Row]) -> sp.Matrix:
    return sp.Matrix([[row.get(j, 0) for j in range(len(rows))] for row in rows])


def accelerations(system: System) -> tuple[sp.Expr, ...]:
    """Raises Unsolvable if the mass matrix is singular."""
    equations = LinearSystem(system.residuals, system.accelerations, cancels)
    return tuple(map(equations.solution, system.accelerations))


@dataclass(frozen=True)
class Balance:
    """d(energy)/dt = applied + driven - dissipated, along every motion."""

    energy: sp.Expr  # Jacobi's integral, which is T + V when T is quadratic in the velocities
    applied: sp.Expr  # the power of the forces
    driven: sp.Expr  # the power of whatever changes the energies with time: -dL/dt at a fixed state
    dissipated: sp.Expr


def balance(system: System) -> Balance:
    state, velocities = {*system.coordinates, *system.velocities}, set(system.velocities)
    lagrangian = system.kinetic - system.potential

    def doubled(expr: sp.Expr) -> sp.Expr:
        return sp.Add(*(v * slope for v, slope in gradient(expr, velocities).items()))

    clocked = {item for item in lagrangian.free_symbols - state if system.clock.varies(item)}
    driven = -sp.Add(*(slope * system.clock.rate_of(item) for item, slope in gradient(lagrangian, clocked).items()))
    applied = sp.Add(*(force * v for force, v in zip(system.forces, system.velocities, strict=True)))
    return Balance(doubled(lagrangian) - lagrangian, applied, driven, doubled(system.dissipation))
