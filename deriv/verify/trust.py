"""Whether a design stands on formulas that hold."""

from deriv.calc.design.plan import Plan
from deriv.catalogue.catalogue import Catalogue
from deriv.verify.result import FAILING


def doubts_about(catalogue: Catalogue, plan: Plan) -> list[str]:
    """The cited entries that are refuted or undecided. The handbook's own are verified before each release."""
    cited = dict.fromkeys(task.step.entry for task in plan.tasks if task.step.entry)
    users = [entry_id for entry_id in cited if catalogue.is_users(entry_id)]
    if not users:
        return []
    from deriv.verify.runner import verify

    results = (result for result in verify(catalogue, users) if result.verdict in FAILING)
    return [f"the design rests on {result.id}, which is {result.verdict}: {result.message}" for result in results]
