"""The `derive` method: the formula follows exactly from its premises."""

from dataclasses import replace

import sympy as sp

from deriv.algebra.calculus import sides_within
from deriv.catalogue import fields
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check
from deriv.errors import DerivError
from deriv.notation.parser import parse
from deriv.notation.symbolic import symbol
from deriv.notation.tree import Node
from deriv.numeric.domain import Domain
from deriv.verify.argument import soundness
from deriv.verify.argument.criteria import with_direction
from deriv.verify.argument.premises import PREMISE_KEYS, Premises
from deriv.verify.argument.problem import Argument, open_argument
from deriv.verify.argument.proof import conclude
from deriv.verify.result import Outcome

_INFINITE = {"oo": sp.oo, "-oo": -sp.oo, "Infinity": sp.oo, "-Infinity": -sp.oo}


def run(check: Check, catalogue: Catalogue) -> Outcome:
    fields.allow_keys(check.options, (*PREMISE_KEYS, "limit"))
    argument = open_argument(check, Premises(check, catalogue))
    soundness.refuse_restatement(argument)
    for key, value in fields.table(check.options, "limit").items():
        _take_limit(argument, key, fields.as_text(value))
    return with_direction(conclude(check.method, argument), argument)


def _take_limit(argument: Argument, key: str, text: str) -> None:
    """The goals are to hold as the symbol tends to that value, from each side that its range has."""
    premises = argument.premises
    item = premises.scope.symbols[premises.scope.spelling(key)]
    if item.name in premises.own:
        raise DerivError(f"`limit` names {item.name}, which is a symbol of the formula itself")
    variable, place = symbol(item.name), _INFINITE.get(text) or premises.value_for(item, text)
    sides = sides_within(Domain({variable: item.coherent_range()}), variable, place)
    argument.limits[variable] = place
    argument.kept.add(variable)
    _, *rest = parse(f"Limit(0, {item.name}, {place if place.is_infinite else 0}, '{sides[:1] or '+'}')").args
    rest[1] = rest[1] if place.is_infinite else premises.typed_value(item, text)
    ends = rest[:2] if len(sides) > 1 else rest
    argument.typed_goals = [
        replace(goal, args=tuple(Node("call", (side, *ends), "Limit") for side in goal.args))
        for goal in argument.typed_goals
    ]
