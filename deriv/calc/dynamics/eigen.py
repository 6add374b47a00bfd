"""The modes of M q'' + C q' + K q = 0. How many are rigid-body motions is found exactly, never by a threshold."""

from dataclasses import dataclass, field

import numpy as np
import scipy.linalg as la

from deriv.mechanics.motion import Matrices
from deriv.mechanics.sparse import Pivot, is_symmetric, rank, squares

_ROUNDING = 1e-10  # of the largest root, for the sign of a real part


@dataclass
class Spectrum:
    """One entry a mode, by rising frequency. Frequencies and roots are in rad/s."""

    omegas: np.ndarray
    ratios: np.ndarray  # nan for a rigid-body mode, and inf for an overdamped one that has no ratio of its own
    shapes: np.ndarray  # a column a mode
    growth: list[float] = field(default_factory=list)  # the real parts of the roots that are unstable
    notes: list[str] = field(default_factory=list)


def spectrum(matrices: Matrices, mass: np.ndarray, damping: np.ndarray, stiffness: np.ndarray) -> Spectrum:
    is_classical = is_symmetric(matrices.damping) and is_symmetric(matrices.stiffness)
    pivots = squares(matrices.stiffness) if is_classical else None
    if pivots is None:
        return _from_roots(matrices, mass, damping, stiffness)
    # The frequencies are the singular values of a square root of K, which keeps twice the digits for a soft mode.
    size, lower = len(mass), la.cholesky(mass, lower=True)
    root = np.zeros((len(pivots), size))
    for row, pivot in zip(root, pivots, strict=True):
        row[list(pivot.column)] = np.sqrt(pivot.size) * np.array(list(pivot.column.values()))
    omegas, elastic = np.zeros(0), np.zeros((size, 0))
    if pivots:
        vectors, omegas, _ = la.svd(la.solve_triangular(lower, root.T, lower=True), full_matrices=False)
        omegas, elastic = omegas[::-1], la.solve_triangular(lower.T, vectors[:, ::-1])
    rigid = _null_vectors(pivots, size)
    found = Spectrum(np.r_[np.zeros(size - len(pivots)), omegas], np.zeros(size), np.c_[rigid, elastic])
    if damping.any():
        normal = la.solve_triangular(lower.T, la.qr(lower.T @ rigid, mode="economic")[0]) if rigid.size else rigid
        _damp(found, np.c_[normal, elastic], damping, squares(matrices.damping) is not None)
    found.ratios[: rigid.shape[1]] = np.nan
    return found


def _null_vectors(pivots: list[Pivot], size: int) -> np.ndarray:
    vectors = np.eye(size)[:, sorted(set(range(size)) - {pivot.index for pivot in pivots})]
    for pivot in reversed(pivots):
        vectors[pivot.index] = -sum(x * vectors[j] for j, x in pivot.column.items() if j != pivot.index)
    return vectors


def _damp(found: Spectrum, normal: np.ndarray, damping: np.ndarray, is_passive: bool) -> None:
    """The exact ratios. Where damping couples the modes, each takes the complex root in which it has most part."""
    from scipy.optimize import linear_sum_assignment

    modal, elastic = normal.T @ damping @ normal, np.flatnonzero(found.omegas)
    omegas, own = found.omegas[elastic], np.diag(modal)
    if np.abs(modal - np.diag(own)).max() <= 1e-12 * np.abs(modal).max():
        found.ratios[elastic] = own[elastic] / (2 * omegas)
        reals = -own / 2 + np.sign(-own) * np.sqrt(np.maximum(own**2 / 4 - found.omegas**2, 0))
    else:
        coupling = np.diag(found.omegas)[elastic]
        roots, vectors = la.eig(np.block([[np.zeros((len(elastic),) * 2), coupling], [-coupling.T, -modal]]))
        swinging, reals = np.flatnonzero(roots.imag > 0), roots.real[roots.imag >= 0]
        modes, chosen = linear_sum_assignment(np.abs(vectors[: len(elastic), swinging]) ** 2, maximize=True)
        found.ratios[elastic] = np.inf
        found.ratios[elastic[modes]] = -roots[swinging[chosen]].real / np.abs(roots[swinging[chosen]])
        found.notes.append(
            "Damping couples the modes. Frequencies and shapes are the undamped ones; the ratios are exact."
        )
    if is_passive:
        found.ratios = np.maximum(found.ratios, 0)
    else:
        found.growth = _growing(reals, max(np.abs(reals).max(), found.omegas.max()))


def _growing(reals: np.ndarray, scale: float) -> list[float]:
    return sorted(float(real) for real in reals if real > _ROUNDING * scale)


def _from_roots(matrices: Matrices, mass: np.ndarray, damping: np.ndarray, stiffness: np.ndarray) -> Spectrum:
    """For a model that is gyroscopic, circulatory or statically unstable, and so has no real normal modes."""
    size = len(mass)
    first_order = np.block([[np.zeros((size, size)), np.eye(size)], [-la.solve(mass, np.c_[stiffness, damping])]])
    roots, vectors = la.eig(first_order)
    kept = np.argsort(np.abs(roots), kind="stable")[_zero_roots(matrices) :]
    swinging = kept[roots[kept].imag > 0]
    count = min(size - rank(matrices.stiffness), size - len(swinging))
    rigid = la.svd(stiffness)[2][size - count :].T
    scale, omegas = np.abs(roots).max(), np.abs(roots[swinging])
    ratios = np.where(np.abs(roots[swinging].real) > _ROUNDING * scale, -roots[swinging].real / omegas, 0)
    suspects = {"gyroscopic": matrices.damping, "circulatory": matrices.stiffness}
    causes = [word for word, matrix in suspects.items() if not is_symmetric(matrix)]
    note = (
        f"The model is {' and '.join(causes) or 'statically unstable'}. Each frequency is the size of a complex root, "
        "damping included; motions that do not oscillate are not listed."
    )
    growth = _growing(roots[kept][roots[kept].imag >= 0].real, scale)
    shapes = np.c_[rigid, vectors[:size, swinging]]
    return Spectrum(np.r_[np.zeros(count), omegas], np.r_[np.full(count, np.nan), ratios], shapes, growth, [note])


def _zero_roots(matrices: Matrices) -> int:
    """The multiplicity of s = 0 in det(M s**2 + C s + K): the number of solutions that are polynomials in time."""
    size, rows, count = len(matrices.mass), [], 0
    blocks = (matrices.stiffness, matrices.damping, matrices.mass)
    for degree in range(2 * size + 1):
        for i in range(size):
            shifted = zip(range(degree, -1, -1), blocks, strict=False)
            rows.append({k * size + j: x for k, block in shifted for j, x in block[i].items()})
        count, before = len(rows) - rank(rows), count
        if count == before:
            break
    return count
