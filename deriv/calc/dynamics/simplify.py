"""Shortening a driveline by partial systems, and the error in its frequencies that this causes.

The rules are driveline.one_mass_to_two_mass and driveline.two_mass_to_one_mass. The stiffest partial system is replaced
again and again, while driveline.model_bandwidth and driveline.model_mode_count hold.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg as la

from deriv.calc.dynamics.modes import Modes, read_frequency
from deriv.catalogue.driveline import GROUND
from deriv.errors import DerivError, blame
from deriv.notation.numbers import figures

_MARGIN = 4
Link = tuple[str, str, float]  # its ends and its compliance


@dataclass(frozen=True)
class Chain:
    inertias: dict[str, float]
    links: tuple[Link, ...]

    def frequencies_hz(self, rigid: int) -> np.ndarray:
        """Without the rigid-body modes, whose number no replacement changes."""
        numbers = {name: number for number, name in enumerate(self.inertias)}
        root = np.zeros((len(self.links), len(numbers)))
        for row, (*ends, compliance) in zip(root, self.links, strict=True):
            for end, sign in zip(ends, (1, -1), strict=True):
                if end != GROUND:
                    row[numbers[end]] += sign / math.sqrt(compliance * self.inertias[end])
        return la.svdvals(root)[: len(numbers) - rigid][::-1] / (2 * math.pi) if self.links else np.zeros(0)

    def partials(self) -> Iterator[tuple[float, str | Link]]:
        """The frequency of each mass between two links, and of each link between two masses, away from any fork."""
        at: dict[str, list[Link]] = {name: [] for name in (*self.inertias, GROUND)}
        for link in self.links:
            at[link[0]].append(link)
            at[link[1]].append(link)
        for name, inertia in self.inertias.items():
            if len(at[name]) == 2 and len({end for link in at[name] for end in link[:2]}) == 3:
                yield math.sqrt(sum(1 / link[2] for link in at[name]) / inertia) / (2 * math.pi), name
        for link in self.links:
            a, b, compliance = link
            is_single = sum({a, b} == set(other[:2]) for other in at[a]) == 1
            if GROUND not in (a, b) and is_single and max(len(at[a]), len(at[b])) <= 2:
                yield math.sqrt((1 / self.inertias[a] + 1 / self.inertias[b]) / compliance) / (2 * math.pi), link

    def without_mass(self, name: str) -> "Chain":
        (left, e_left), (right, e_right) = ((a if b == name else b, e) for a, b, e in self.links if name in (a, b))
        total = e_left + e_right
        shares = {left: self.inertias[name] * e_right / total, right: self.inertias[name] * e_left / total}
        inertias = {key: inertia + shares.get(key, 0) for key, inertia in self.inertias.items() if key != name}
        return Chain(inertias, (*(link for link in self.links if name not in link), (left, right, total)))

    def without_link(self, link: Link) -> "Chain":
        """The joined mass keeps the name of the heavier."""
        a, b, compliance = link
        total, name = self.inertias[a] + self.inertias[b], max(a, b, key=self.inertias.__getitem__)
        shares = {a: compliance * self.inertias[b] / total, b: compliance * self.inertias[a] / total}
        inertias = {key: x for key, x in (self.inertias | {name: total}).items() if key == name or key not in shares}
        links = tuple(
            (name if x in shares else x, name if y in shares else y, e + shares.get(x, 0) + shares.get(y, 0))
            for x, y, e in self.links
            if (x, y, e) != link
        )
        return Chain(inertias, links)


@dataclass(frozen=True)
class Simplified:
    """Inertias in kg*m**2 and compliances in rad/(N*m), reduced as the model is. Damping is left out."""

    study_hz: float
    inertias: dict[str, float]
    links: tuple[Link, ...]
    steps: tuple[str, ...]
    frequencies_hz: np.ndarray  # of the elastic modes
    full_frequencies_hz: np.ndarray  # of the same modes before simplifying

    @property
    def errors(self) -> np.ndarray:
        return self.frequencies_hz / self.full_frequencies_hz - 1

    def to_json(self) -> dict[str, Any]:
        lists = {key: getattr(self, key).tolist() for key in ("frequencies_hz", "full_frequencies_hz", "errors")}
        links = [{"from": a, "to": b, "compliance": compliance} for a, b, compliance in self.links]
        return {"study_hz": self.study_hz, "inertias": self.inertias, "links": links, "steps": self.steps} | lists


def simplify(modes: Modes, study: object) -> Simplified:
    with blame(modes.id):
        study_hz, chain = read_frequency(study), _chain(modes)
    rigid, steps = int(np.sum(modes.frequencies_hz == 0)), []
    full = chain.frequencies_hz(rigid)
    least = max(1, int(np.sum(full <= study_hz))) + 1
    while len(chain.inertias) - rigid > least and (step := _next_step(chain, rigid, _MARGIN * study_hz)):
        chain, words = step
        steps.append(words)
    found, order = chain.frequencies_hz(rigid), [*chain.inertias, GROUND]
    links = tuple(sorted(chain.links, key=lambda link: sorted(map(order.index, link[:2]))))
    return Simplified(study_hz, chain.inertias, links, tuple(steps), found, full[: len(found)])


def _next_step(chain: Chain, rigid: int, lowest: float) -> tuple[Chain, str] | None:
    for hertz, part in sorted(chain.partials(), key=lambda partial: -partial[0]):
        if hertz < lowest:
            break
        if isinstance(part, str):
            shorter, what = chain.without_mass(part), f"Shared {part} between its neighbours"
        else:
            shorter, what = chain.without_link(part), f"Joined {part[0]} and {part[1]}"
        if _is_wide_enough(shorter, rigid, lowest):
            return shorter, f"{what}; partial frequency {figures(hertz, 4)} Hz."
    return None


def _is_wide_enough(chain: Chain, rigid: int, hertz: float) -> bool:
    """No partial frequency exceeds the highest natural one, so that is seldom needed."""
    return any(partial >= hertz for partial, _ in chain.partials()) or chain.frequencies_hz(rigid)[-1] >= hertz


def _chain(modes: Modes) -> Chain:
    linear = modes.linear
    names, matrices = [modes.coordinates[i] for i in linear.free], linear.matrices
    rows = list(enumerate(matrices.stiffness))
    springs = [(names[i], names[j], -x) for i, row in rows for j, x in row.items() if i < j]
    springs += [(names[i], GROUND, total) for i, row in rows if (total := sum(row.values())) != 0]
    is_mutual = all(matrices.stiffness[j].get(i) == x for i, row in rows for j, x in row.items())
    is_angular = not any(power for name in names for power in linear.model.symbols[name].unit.dimension)
    if any(len(row) > 1 for row in matrices.mass) or not is_mutual or any(k < 0 for *_, k in springs) or not is_angular:
        raise DerivError("partial systems need a driveline reduced to one shaft, whose links each join two inertias")
    inertias = {name: float(matrices.mass[i][i]) for i, name in enumerate(names)}
    return Chain(inertias, tuple((a, b, 1 / float(k)) for a, b, k in springs))
