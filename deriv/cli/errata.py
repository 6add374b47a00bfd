import typer

from deriv.cli.options import Budget, Json, NoCache, Selection, With
from deriv.cli.output import json_text, progress_line
from deriv.verify.result import BUDGET


def command(
    selection: Selection = None,
    files: With = None,
    no_cache: NoCache = False,
    budget: Budget = BUDGET,
    as_json: Json = False,
) -> None:
    """List the sources' mistakes, each with its refutation.

    Exits 1 if any is not demonstrated.
    """
    from deriv.catalogue.catalogue import open_selection
    from deriv.render.text.errata import errata_report
    from deriv.verify.run.errata import errata

    catalogue, ids = open_selection(selection or (), files or ())
    with progress_line() as progress:
        found = errata(catalogue, ids, cache=not no_cache, progress=progress, budget=budget)
    print(json_text(found) if as_json else errata_report(found))
    if not all(item["demonstrated"] for item in found):
        raise typer.Exit(1)
