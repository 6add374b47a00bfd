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
    """Its cautions. Whoever tests a part against a criterion must also be told if meeting it is not enough."""
    entry = catalogue.get(entry_id)
    is_derived = any(check.method == "derive" for check in catalogue.checks(entry_id))
    if getattr(entry, "kind", "") == "criterion" and is_derived:
        return _warnings(_verified(catalogue, [entry_id]))
    return [f"{entry_id}: {text}" for text in getattr(entry, "cautions", ())]


def _warnings(results: list[Result]) -> list[str]:
    return [f"{result.id}: {text}" for result in results for text in result.warnings]


def _verified(catalogue: Catalogue, ids: Iterable[str]) -> list[Result]:
    """Only users' entries. The handbook's own are verified before each release, and none fails or has a warning."""
    users = [entry_id for entry_id in ids if catalogue.is_users(entry_id)]
    if not users:
        return []
    from deriv.verify.run.runner import verify

    return verify(catalogue, users)
