from typing import Annotated

import typer

from deriv.cli.options import Budget, Json, NoCache, Selection, With
from deriv.cli.output import json_text, progress_line
from deriv.verify.result import BUDGET

PerFormula = Annotated[int, typer.Option(min=0, metavar="N", help="How many mutants of each formula; 0 for all.")]


def command(
    selection: Selection = None,
    files: With = None,
    per_formula: PerFormula = 6,
    no_cache: NoCache = False,
    budget: Budget = BUDGET,
    as_json: Json = False,
) -> None:
    """Show that the checks can fail, by mutating formulas.

    Exits 1 if a wrong formula survives its checks.
    """
    from deriv.catalogue.catalogue import open_selection
    from deriv.render.text.errata import audit_report
    from deriv.verify.audit.run import audit

    catalogue, ids = open_selection(selection or (), files or ())
    with progress_line("auditing") as progress:
        found = audit(catalogue, ids, per_formula=per_formula, cache=not no_cache, progress=progress, budget=budget)
    print(json_text(found) if as_json else audit_report(found))
    if found["survivors"]:
        raise typer.Exit(1)
