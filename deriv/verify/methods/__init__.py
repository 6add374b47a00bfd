"""The check methods. Each is `run(check, catalogue) -> Outcome` in the module of that name here."""

from importlib import import_module

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check
from deriv.errors import DerivError, blame, suggest
from deriv.verify.result import Outcome

METHODS = (
    "derive",
    "ode",
    "bound",
    "extremum",
    "eigenvalue",
    "example",
    "fit",
    "design",
    "steps",
    "erratum",
)


def run_check(check: Check, catalogue: Catalogue) -> Outcome:
    """Raises DerivError if the check itself is badly written."""
    with blame(check.place):
        if check.method not in METHODS:
            hint = suggest(check.method, METHODS) or f" The methods are {', '.join(METHODS)}."
            raise DerivError(f"there is no method `{check.method}`.{hint}")
        return import_module(f"deriv.verify.methods.{check.method}").run(check, catalogue)
