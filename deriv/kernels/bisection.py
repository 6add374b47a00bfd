"""The first root among fixed nodes, by halving: slow beside Newton's method, but it cannot run away."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

HALVINGS = 200


def first_root(residual: Callable[..., float], nodes: Sequence[float], *inputs: float) -> float:
    """nan if there is none. `residual` is nan outside its domain, and a root may lie close to that edge."""
    for (a, fa), (b, fb) in pairwise((x, residual(x, *inputs)) for x in nodes):
        if fa == 0:
            return a
        if math.isnan(fb):  # b is always an end with a value
            a, fa, b, fb = b, fb, a, fa
        if fb == 0:
            return b
        side = math.copysign(1.0, fb)
        if math.isnan(fb) or fa * side > 0:
            continue
        size = abs(fb) + (abs(fa) if math.isfinite(fa) else 0.0)
        for _ in range(HALVINGS):
            x = 0.5 * (a + b)
            if x in (a, b):
                break
            fx = residual(x, *inputs)
            if fx == 0:
                return x
            if math.isnan(fa) and math.isfinite(fx):  # b alone may be too close to the root to give a scale
                size += abs(fx)
            a, fa, b, fb = (a, fa, x, fx) if fx * side > 0 else (x, fx, b, fb)
        if abs(fa - fb) <= 1e-4 * size:  # and so not a pole, a jump or the edge of the domain
            return b
    return math.nan


def first_roots(residual: Callable[..., Any], nodes: Sequence[float], *inputs: Any) -> Any:
    """`first_root` for arrays."""
    shape = np.broadcast_shapes(*map(np.shape, inputs))
    columns = [np.broadcast_to(value, shape).ravel() for value in inputs]
    found, grid = np.full(math.prod(shape), np.nan), np.array(nodes)
    values = np.array([np.broadcast_to(residual(x, *columns), found.shape) for x in grid])
    signs = np.sign(values)
    untried = ~(signs[:-1] * signs[1:] > 0) & ~(np.isnan(values[:-1]) & np.isnan(values[1:]))
    while (rows := np.flatnonzero(untried.any(axis=0) & np.isnan(found))).size:
        k = untried[:, rows].argmax(axis=0)
        untried[k, rows] = False
        swap = np.isnan(values[k + 1, rows]) | (values[k, rows] == 0)
        ends = [part for end in (k + swap, k + ~swap) for part in (grid[end], values[end, rows])]
        found[rows] = _halved(residual, [column[rows] for column in columns], *ends)
    return found.reshape(shape)


def _halved(residual: Callable[..., Any], columns: list[Any], a: Any, fa: Any, b: Any, fb: Any) -> Any:
    side, size = np.sign(fb), abs(fb) + np.where(np.isfinite(fa), abs(fa), 0.0)
    for _ in range(HALVINGS):
        x = 0.5 * (a + b)
        busy = (x != a) & (x != b) & (fb != 0)
        if not busy.any():
            break
        fx = residual(x, *columns)
        size = np.where(busy & np.isnan(fa) & np.isfinite(fx), size + abs(fx), size)
        same = fx * side >= 0
        a, fa = np.where(busy & ~same, x, a), np.where(busy & ~same, fx, fa)
        b, fb = np.where(busy & same, x, b), np.where(busy & same, fx, fb)
    return np.where((fb == 0) | (abs(fa - fb) <= 1e-4 * size), b, np.nan)
