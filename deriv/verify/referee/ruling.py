"""The referee's ruling. Each function raises Dissent, or CannotApply, or returns with its assent."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from deriv.notation.symbolic import variable_of
from deriv.notation.tree import Node
from deriv.verify.referee import points
from deriv.verify.referee.case import Case, Solution
from deriv.verify.referee.numbers import NoValue
from deriv.verify.referee.rivals import rivals, unforced
from deriv.verify.referee.values import CannotApply, Hearing, Place

_POINTS = 6  # seeded ones, and as many at the edges
_FEW_POINTS = 2
_TRIES = 8  # for each of them


class Dissent(Exception):
    """The numbers do not bear the prover out. The message says how."""


def confirm_proof(case: Case, solutions: Sequence[Solution], briefly: bool = False) -> None:
    """Each solution meets the premises, and the conclusions hold there and at every other solution that is found."""
    agreed = 0
    for solution in solutions:
        hearing, chance = _opened(case, solution), random.Random(0)
        # Of several candidate roots, each may be a true one in only a part of the range.
        standing = _Standing(may_miss=len(solutions) > 1)
        for place in _places(hearing, standing, chance, briefly or len(solutions) > 4):
            with suppress(NoValue):
                _require_conclusions(place, "where the premises hold")
                agreed += 1
        for place in (
            standing.places[: 2 - briefly] if hearing.is_exact and not any(map(variable_of, hearing.parts)) else ()
        ):
            equations = _equations(case.premises)
            for rival in rivals(place, equations, unforced(equations, _unknowns(hearing)), chance):
                with suppress(NoValue):
                    if all(map(rival.holds, case.premises)):
                        _require_conclusions(rival, "at another solution of the premises")
    if not agreed:
        raise Dissent("it found no point at which the premises hold and the conclusion has a value")


def confirm_refutation(case: Case, solutions: Sequence[Solution]) -> None:
    """At some point the premises hold and a conclusion fails, and the premises leave no way to meet it there."""
    chance = random.Random(0)
    for solution in solutions:
        for place in _places(_opened(case, solution), _Standing(may_miss=True), chance, briefly=False):
            try:
                _require_conclusions(place, "")
            except NoValue:
                continue
            except Dissent:
                return _require_settled(place, chance)
    raise Dissent("it found no point at which the premises hold and the conclusion fails")


def _opened(case: Case, solution: Solution) -> Hearing:
    rates = [key.partition(",")[0] for key in solution.values if key not in case.spans]
    for key in solution.values.keys() - case.spans.keys():
        function = key.partition(",")[0]
        if not key.startswith("diff(") or rates.count(function) > 1 or function[5:] not in case.spans:
            raise CannotApply(f"the premises set a condition on an arbitrary function, through {key}")
        if function[5:] in solution.values:
            raise Dissent(f"the solution gives both {function[5:]} and, apart from it, {key}")
    hearing = Hearing(case, solution)
    if circular := [name for name, others in hearing.moves_with.items() if name in others]:
        raise CannotApply(f"the premises give {circular[0]} only in terms of itself")
    return hearing


class _Standing:
    """Collects the places at which the premises hold."""

    def __init__(self, may_miss: bool) -> None:
        self.may_miss = may_miss
        self.places: list[Place] = []
        self.tried: list[Place] = []

    def admits(self, place: Place) -> bool:
        case, solution = place.hearing.case, place.hearing.solution
        self.tried.append(place)
        try:
            for name in solution.values.keys() & case.spans.keys():
                if not points.inside(case.spans[name], place.symbol(name), name not in solution.confined):
                    return False
            if not all(place.value(node) for node in case.premises if node.text != "="):
                return False
            for node in _equations(case.premises):
                if not all(there.holds(node) for there in _with_variables_moved(place, node)):
                    if self.may_miss:
                        return False
                    raise Dissent(f"the prover's solution does not meet the premise {node}")
        except NoValue:
            return False
        self.places.append(place)
        return True


def _places(hearing: Hearing, standing: _Standing, chance: random.Random, briefly: bool) -> Iterator[Place]:
    depth = max(map(_nested_integrals, hearing.case.premises + hearing.case.conclusions))
    count = 1 if depth and briefly else _FEW_POINTS if depth or briefly else _POINTS
    if depth > 1:  # each point takes seconds
        hints, others = points.hinted(hearing, chance), (points.drawn(hearing, chance, False) for _ in range(_TRIES))
        yield from islice(filter(standing.admits, chain(hints, others)), 1)
        return
    yield from filter(standing.admits, points.hinted(hearing, chance))
    for edges in (False, True):
        candidates = (points.drawn(hearing, chance, edges) for _ in range(count * _TRIES))
        yield from islice(filter(standing.admits, candidates), count)
    yield from filter(standing.admits, points.switches(hearing, standing.tried[: 4 * count]))
    for node in hearing.case.conclusions if standing.places and not depth else ():
        if node.text not in ("=", "!="):
            yield from filter(standing.admits, points.descent(node, standing.places, chance))


def _nested_integrals(node: Node) -> int:
    return (node.op == "call" and node.text == "Integral") + max(map(_nested_integrals, node.args), default=0)


def _with_variables_moved(place: Place, premise: Node) -> Iterator[Place]:
    """Where a premise such as Q = 0 pins a variable, one that gives a symbol in terms of it must hold nearby too."""
    yield place
    for x in place.hearing.varies.get(premise.args[0].bare().text, set()) & place.hearing.solution.values.keys():
        yield Place(place.hearing, place.point, {x: place.symbol(x) * 1.001 or 0.001})


def _equations(nodes: Sequence[Node]) -> list[Node]:
    return [node for node in nodes if node.text == "="]


def _unknowns(hearing: Hearing) -> set[str]:
    return {name for name in hearing.solution.values if not hearing.case.spans[name].whole}


def _require_conclusions(place: Place, where: str) -> None:
    for node in place.hearing.case.conclusions:
        if not place.holds(node):
            raise Dissent(f"{node} fails {where}")


def _require_settled(place: Place, chance: random.Random) -> None:
    """With the same inputs, the formula's own results must not meet the premises too."""
    hearing, case = place.hearing, place.hearing.case
    if not hearing.is_exact or any(map(variable_of, hearing.parts)) or len(_equations(case.conclusions)) == 0:
        return
    unknowns = {name for name, span in case.spans.items() if name not in case.inputs and not span.whole}
    for rival in rivals(place, _equations(case.premises + case.conclusions), unknowns, chance):
        with suppress(NoValue):
            if all(map(rival.holds, case.premises + case.conclusions)):
                raise Dissent("with the same inputs, the premises have another solution, at which the conclusion holds")
