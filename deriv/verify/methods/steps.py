"""The check that every procedure has: its steps fit the entries that they cite. It then rests on those entries."""

from deriv.calc.design.plan import plan_of
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check
from deriv.verdict import STATED
from deriv.verify.result import Outcome


def run(check: Check, catalogue: Catalogue) -> Outcome:
    plan_of(catalogue, check.formula, named=False)
    return Outcome("steps", STATED)
