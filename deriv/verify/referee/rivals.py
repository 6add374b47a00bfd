"""Other solutions than the prover's. It may have dropped a root, or fixed a symbol that the premises leave free."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from deriv.notation.tree import Node
from deriv.verify.referee.case import Solution, minus
from deriv.verify.referee.numbers import NoValue, Real, mp
from deriv.verify.referee.points import draw, inside
from deriv.verify.referee.values import Hearing, Place

_STARTS = 3
_ITERATIONS = 24
_LINEAR = ("sum", "product", "neg", "over", "group", "relation")


def rivals(place: Place, equations: Sequence[Node], unknowns: set[str], chance: random.Random) -> Iterator[Place]:
    """Points within the spans that meet the equations, and differ from `place` only in the unknowns."""
    case = place.hearing.case
    plain, point = Hearing(case, Solution({})), {name: place.symbol(name) for name in case.spans}
    equations = [node for node in equations if unknowns & set(node.names())]
    for attempt in range(_STARTS if equations else 0):
        start = {name: _start(place, name, attempt, chance) for name in sorted(unknowns)}
        with suppress(NoValue, np.linalg.LinAlgError):
            found = _newton(Place(plain, point | start), equations, list(start))
            if all(inside(case.spans[name], found.point[name]) for name in unknowns):
                yield found


def unforced(equations: Sequence[Node], unknowns: set[str]) -> set[str]:
    """Less those that plainly have one value: each is the last unknown of an equation, once and in plain arithmetic."""
    for node in [*equations] * len(unknowns):
        left = [part.text for part in node.walk() if part.op == "name" and part.text in unknowns]
        if len(left) == 1 and _is_linear(node, left[0]):
            unknowns = unknowns - {left[0]}
    return unknowns


def _is_linear(node: Node, name: str) -> bool:
    return node.op == "name" or (
        node.op in _LINEAR and any(name in a.names() and _is_linear(a, name) for a in node.args)
    )


def _start(place: Place, name: str, attempt: int, chance: random.Random) -> Real:
    """The mirror image first, as the other root of a square is there. Then anywhere in the span."""
    span, x = place.hearing.case.spans[name], place.symbol(name)
    if attempt == 0 and inside(span, -x):
        return -x
    if x and (span.low.is_infinite or span.high.is_infinite):
        near = x * 10 ** chance.uniform(-1.5, 1.5)
        return -near if inside(span, -near) and chance.random() < 0.5 else near
    return draw(span, chance)


def _newton(place: Place, equations: Sequence[Node], unknowns: list[str]) -> Place:
    """Least squares, so that there may be more equations than unknowns, or fewer."""

    def gaps(changes: dict[str, Real]) -> list[Real]:
        moved = Place(place.hearing, {**place.point, **changes})
        return [moved.value(minus(*node.args)) for node in equations]

    met = 0
    for _ in range(_ITERATIONS):
        # Two more steps once they are met, since a conclusion may magnify what is left.
        if (met := 0 if any(map(place.margin, equations)) else met + 1) > 2:
            return place
        here, sizes = gaps({}), {name: abs(place.point[name]) or mp.one for name in unknowns}
        columns = [gaps({name: place.point[name] + size * 1e-20}) for name, size in sizes.items()]
        rows = [[(column[n] - gap) * 1e20 for column in columns] + [-gap] for n, gap in enumerate(here)]
        scaled = np.array([[float(x / (max(map(abs, row)) or 1)) for x in row] for row in rows])
        steps = np.linalg.lstsq(scaled[:, :-1], scaled[:, -1], rcond=None)[0].clip(-10, 10)
        changes = {name: place.point[name] + sizes[name] * float(x) for name, x in zip(sizes, steps, strict=True)}
        place = Place(place.hearing, {**place.point, **changes})
    raise NoValue
