"""The energy balance of a model: Lagrange's equations, times the velocities, add up to the rate of its energy."""

from dataclasses import replace

import sympy as sp

from deriv.catalogue.model import Model
from deriv.identities.identity import prove
from deriv.mechanics.linear_system import cancels
from deriv.mechanics.motion import balance
from deriv.notation.symbolic import to_text
from deriv.verdict import FAILING, PROVED, TESTED, UNDECIDED, Verdict
from deriv.verify.result import Outcome, Step

_WORDS = {
    PROVED: "The energy balance is proved",
    TESTED: "The energy balance agrees wherever tried, with no proof",
}


def with_balance(model: Model, outcome: Outcome) -> Outcome:
    """A model is no better than its balance. The balance says nothing of printed equations, so it raises no verdict."""
    if outcome.verdict in FAILING:
        return outcome
    system, terms = model.system, balance(model.system)
    plain = system.kinetic + system.potential
    is_plain = cancels(terms.energy - plain)
    verdict = _verdict(model, system.clock.rate(plain if is_plain else terms.energy) + terms.dissipated - terms.driven)
    if verdict not in _WORDS:
        return replace(outcome, verdict=UNDECIDED, message="The energy balance of its equations could not be shown.")
    energy = "T + V" if is_plain else f"Jacobi's integral, {to_text(sp.expand(terms.energy))},"
    power = terms.applied + terms.driven - terms.dissipated
    words = f"{_WORDS[verdict]}: along every motion, {energy} {'is constant.' if power == 0 else 'changes at the rate'}"
    step = Step(words, "" if power == 0 else to_text(power))
    outcome = replace(outcome, steps=(*outcome.steps, step), extras=outcome.extras | {"energy_balance": verdict})
    if verdict == TESTED and outcome.verdict == PROVED:
        return replace(outcome, verdict=TESTED, message=f"{outcome.message} {_WORDS[verdict]}.")
    return outcome


def _verdict(model: Model, expected: sp.Expr) -> Verdict:
    system = model.system
    found = sp.Add(*(v * side for v, side in zip(system.velocities, system.left_sides, strict=True)))
    return PROVED if cancels(found - expected) else prove(found, expected, model.plain_domain(found, expected)).verdict
