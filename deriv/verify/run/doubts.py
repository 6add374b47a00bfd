"""Whether a calculation stands on formulas that hold."""

from collections.abc import Iterable

from deriv.catalogue.catalogue import Catalogue
from deriv.verdict import FAILING
from deriv.verify.result import Result


def doubts_about(catalogue: Catalogue, procedure: str) -> list[str]:
    """The entries under a design that are refuted or undecided, or that carry a warning."""
    cited = (parent for check in catalogue.checks(procedure) if check.method == "steps" for parent in check.parents)
    results = _verified(catalogue, cited)
    failing = [
        f"the design rests on {r.id}, which is {r.verdict}: {r.message}" for r in results if r.verdict in FAILING
    ]
    return failing + _warnings(results)


def warnings_about(catalogue: Catalogue, entry_id: str) -> list[str]:
    """Whoever tests a part against a criterion must be told if meeting it is not enough."""
    is_criterion = getattr(catalogue.get(entry_id), "kind", "") == "criterion"
    is_derived = any(check.method == "derive" for check in catalogue.checks(entry_id))
    return _warnings(_verified(catalogue, [entry_id])) if is_criterion and is_derived else []


def _warnings(results: list[Result]) -> list[str]:
    return [f"{result.id}: {text}" for result in results for text in result.warnings]


def _verified(catalogue: Catalogue, ids: Iterable[str]) -> list[Result]:
    """Only users' entries. The handbook's own are verified before each release, and none fails or has a warning."""
    users = [entry_id for entry_id in ids if catalogue.is_users(entry_id)]
    if not users:
        return []
    from deriv.verify.run.runner import verify

    return verify(catalogue, users)
