"""Evaluate an entry by id, whether it is a formula or a table."""

from collections.abc import Mapping

from deriv.calc.answer import Answer
from deriv.calc.evaluate import evaluate
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError


def evaluate_entry(
    catalogue: Catalogue,
    entry_id: str,
    values: Mapping[str, object],
    target: str | None = None,
    unit: str | None = None,
) -> Answer:
    entry = catalogue.get(entry_id)
    if entry.type == "procedure":
        raise DerivError(f"{entry_id} is a procedure, not a formula; run it with `deriv design {entry_id}`")
    if entry.type == "table":
        from deriv.calc.lookup import look_up
        from deriv.catalogue.table import Table

        assert isinstance(entry, Table)
        return look_up(entry, values, target, unit)
    return evaluate(catalogue.formula(entry_id), values, target, unit)
