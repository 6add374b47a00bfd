from typing import Annotated

import typer

from deriv.cli.options import Budget, Json, NoCache, With
from deriv.cli.output import json_text, progress_line
from deriv.verify.result import BUDGET

Shown = Annotated[list[str], typer.Argument(metavar="ID...", help="Ids; a topic or a file shows all its entries.")]


def command(
    selection: Shown, files: With = None, no_cache: NoCache = False, budget: Budget = BUDGET, as_json: Json = False
) -> None:
    """Show an entry: its equation, symbols, source and derivation."""
    from deriv.catalogue.catalogue import open_selection
    from deriv.render.compose.sheet import compose
    from deriv.render.formats import terminal
    from deriv.render.formats.json import entry_json
    from deriv.verify.run.runner import verify

    catalogue, ids = open_selection(selection, files or ())
    with progress_line() as progress:
        results = verify(catalogue, ids, cache=not no_cache, progress=progress, budget=budget)
    if as_json:
        print(json_text([entry_json(catalogue, catalogue.get(result.id), result) for result in results]))
    else:
        print(terminal.render(compose(catalogue, results, in_full=True)))
