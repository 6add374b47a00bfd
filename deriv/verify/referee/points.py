"""Where the referee looks: at seeded points, at the edges of the ranges, and where a failure looks likeliest."""

import random
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import combinations

import sympy as sp

from deriv.notation.symbolic import variable_of
from deriv.notation.tree import Node
from deriv.verify.referee.case import Span, minus
from deriv.verify.referee.numbers import NoValue, Real, mp, total
from deriv.verify.referee.values import SMALL, Hearing, Place

_MOST_SWITCHES = 10
_DESCENT = 48


@lru_cache(maxsize=4096)
def real(value: sp.Expr) -> Real:
    with mp.workdps(300):
        return mp.inf * int(sp.sign(value)) if value.is_infinite else mp.mpf(sp.Float(value.evalf(300), 300)._mpf_)


def inside(span: Span, x: Real, signs_only: bool = False) -> bool:
    low, high = real(span.low), real(span.high)
    if (signs_only or span.small) and x:
        return not (x < 0 <= low or high <= 0 < x)
    margins = (total([x, -low]) if mp.isfinite(low) else 1, total([high, -x]) if mp.isfinite(high) else 1)
    return all(m > 0 or (m == 0 and not is_open) for m, is_open in zip(margins, span.is_open, strict=True))


def draw(span: Span, chance: random.Random, edge: Real | None = None) -> Real:
    """A value in the span; with `edge`, one at that share of its width from an end."""
    low, high = real(span.low), real(span.high)
    if span.small:
        return SMALL * chance.uniform(0.5, 2)
    if mp.isfinite(high - low) and edge is not None:
        end = chance.randrange(2)
        x = (low, high)[end] + (high - low) * (1, -1)[end] * (edge or 1e-9 * span.is_open[end])
    elif mp.isfinite(high - low):
        x = low * (high / low) ** chance.random() if high > 100 * low > 0 else low + (high - low) * chance.random()
    else:
        size = mp.mpf(10 ** (chance.uniform(-1, 1) * (1 if edge is None else 3)))
        start, side = (low, 1) if mp.isfinite(low) else (high, -1) if mp.isfinite(high) else (0, chance.choice((1, -1)))
        x = start + side * size * (1 + abs(start))
    return min(max(mp.nint(x), mp.ceil(low) + span.is_open[0]), mp.floor(high)) if span.whole else x


def drawn(hearing: Hearing, chance: random.Random, edges: bool) -> Place:
    """Calculus keeps a little way in from the edges, where a derivative may be one-sided. Sums are kept short."""
    sums = [part for part in hearing.parts if variable_of(part) and part.text == "Sum"]
    counts = {name for part in sums for end in part.args[1].args[1:] for name in end.names()}
    point = {}
    for name, span in hearing.case.spans.items():
        edge = (0 if hearing.is_exact else 1e-3) if edges and chance.random() < 0.8 else None
        point[name] = draw(span, chance, edge)
        if name in counts:
            point[name] = min(mp.ceil(max(real(span.low), 1)) + chance.randrange(5), mp.floor(real(span.high)))
    return Place(hearing, point)


def hinted(hearing: Hearing, chance: random.Random) -> Iterator[Place]:
    """The prover's own points. It may choose where, but only within the spans."""
    spans = hearing.case.spans
    for hint in hearing.solution.hints:
        given = {name: real(x) for name, x in hint.items() if name in spans and not spans[name].small}
        given = {name: x for name, x in given.items() if inside(spans[name], x)}
        yield Place(hearing, {**drawn(hearing, chance, False).point, **given})


def switches(hearing: Hearing, places: list[Place]) -> Iterator[Place]:
    """On and beside each place where a difference changes sign. Branches, spikes and criteria's limits are there."""
    found = 0
    for guard in dict.fromkeys(_guards(Node("tuple", hearing.case.conclusions + hearing.case.premises))):
        by_sign = {}
        for place in places:
            with suppress(NoValue):
                by_sign[mp.sign(place.value(guard))] = place
        if 1 in by_sign and -1 in by_sign and (found := found + 1) <= _MOST_SWITCHES:
            with suppress(NoValue, ZeroDivisionError):
                yield from _around_zero(guard, by_sign[1], by_sign[-1])


def _guards(node: Node) -> Iterator[Node]:
    if variable_of(node):
        return
    if node.op == "sum":
        yield node
    elif (node.op == "relation" and node.text != "=") or (node.op == "call" and node.text in ("Min", "Max")):
        yield from (minus(*pair) for pair in combinations(node.args, 2))
    elif node.op in ("call", "power") and node.text != "Piecewise":
        yield node.args[0].bare()
    for arg in node.args:
        yield from _guards(arg)


def _around_zero(guard: Node, first: Place, second: Place) -> list[Place]:
    spans = first.hearing.case.spans

    def between(share: Real) -> Place:
        line = {name: x + (second.point[name] - x) * share for name, x in first.point.items()}
        return Place(first.hearing, {name: mp.nint(x) if spans[name].whole else x for name, x in line.items()})

    low, high = mp.zero, mp.one
    for _ in range(44):
        middle = (low + high) / 2
        low, high = (middle, high) if between(middle).value(guard) > 0 else (low, middle)
    steps = (-1e-6, 0, high - low, 1e-6) if first.hearing.is_exact else (-1e-3, 1e-3)
    return [between(low + step) for step in steps if 0 <= low + step <= 1]


def descent(relation: Node, places: list[Place], chance: random.Random) -> Iterator[Place]:
    """From the place where an inequality has least to spare, in shrinking steps to where it has less."""

    def spare(place: Place) -> Real:
        try:
            if all(map(place.holds, place.hearing.case.premises)):
                return place.margin(relation) * (-1 if "<" in relation.text else 1)
        except NoValue:
            pass
        return mp.inf

    least, best = min(((spare(place), place) for place in places), key=lambda pair: pair[0])
    spans = best.hearing.case.spans
    names = [n for n in spans if n not in best.hearing.solution.values and not spans[n].whole]
    for step in range(_DESCENT if names else 0):
        name = chance.choice(names)
        x = best.point[name] + (draw(spans[name], chance) - best.point[name]) * 0.85**step
        if (found := spare(trial := Place(best.hearing, {**best.point, name: x}))) < least:
            least, best = found, trial
    yield best
