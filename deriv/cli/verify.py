import typer

from deriv.cli.options import Budget, Json, NoCache, Selection, With
from deriv.cli.output import json_text, progress_line
from deriv.verdict import FAILING
from deriv.verify.result import BUDGET, tally


def command(
    selection: Selection = None,
    files: With = None,
    no_cache: NoCache = False,
    budget: Budget = BUDGET,
    as_json: Json = False,
) -> None:
    """Check formulas and give each a verdict.

    Exits 1 if any is refuted or undecided.
    """
    from deriv.catalogue.catalogue import open_selection
    from deriv.render.text.verdicts import report
    from deriv.verify.run.runner import verify

    catalogue, ids = open_selection(selection or (), files or ())
    with progress_line() as progress:
        results = verify(catalogue, ids, cache=not no_cache, progress=progress, budget=budget)
    if as_json:
        print(json_text({"results": [result.to_json() for result in results], "summary": tally(results)}))
    else:
        print(report(results))
    if any(result.verdict in FAILING for result in results):
        raise typer.Exit(1)
