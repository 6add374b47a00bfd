from pathlib import Path
from typing import Annotated

import typer

from deriv.cli.options import Selection, With
from deriv.cli.output import progress_line
from deriv.errors import DerivError
from deriv.verify.result import FAILING, tally

Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The sheet to write: FILE.tex.")]


def command(output: Output, selection: Selection = None, files: With = None) -> None:
    """Write a formula sheet, with the verdict on each entry.

    Exits 1 if any is refuted or undecided; the sheet is still written, and marks them.
    """
    from deriv.catalogue.catalogue import open_selection
    from deriv.files import write_atomically
    from deriv.sheets.compose import compose
    from deriv.sheets.formats import renderer
    from deriv.verify.runner import verify

    render = renderer(output)
    catalogue, ids = open_selection(selection or (), files or ())
    if not ids:
        raise DerivError("the selection has no entries to put on a sheet")
    with progress_line() as progress:
        results = verify(catalogue, ids, progress=progress)
    write_atomically(output, render(compose(catalogue, results)))
    print(f"{output}: {', '.join(f'{count} {verdict}' for verdict, count in tally(results).items() if count)}")
    failures = [result for result in results if result.verdict in FAILING]
    for result in failures:
        print(f"{result.verdict:<11}{result.id}: {result.message}")
    if failures:
        raise typer.Exit(1)
