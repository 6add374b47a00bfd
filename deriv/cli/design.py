"""`deriv design`: run a procedure."""

import sys
from typing import Annotated

import typer

from deriv.cli.options import Json, With
from deriv.cli.output import print_json


def command(
    entry_id: Annotated[str, typer.Argument(metavar="ID", help="A procedure, such as vbelt.design.")],
    values: Annotated[
        list[str] | None, typer.Argument(metavar="NAME=VALUE...", help="Its inputs, and any choice that you fix.")
    ] = None,
    files: With = None,
    as_json: Json = False,
) -> None:
    """Run a design procedure, printing each step and the margin of every criterion."""
    from deriv.calc.design.plan import plan_of
    from deriv.calc.design.run import design
    from deriv.calc.inputs import split_assignments
    from deriv.catalogue.catalogue import Catalogue
    from deriv.sheets.design_text import design_text
    from deriv.verify.trust import doubts_about

    catalogue = Catalogue(files or ())
    result = design(plan_of(catalogue, entry_id), split_assignments(values or ()))
    doubts = doubts_about(catalogue, result.plan)
    if as_json:
        print_json(result.to_json() | {"unverified": doubts})
    else:
        print(design_text(result))
    for warning in (*result.warnings, *doubts):
        print(f"warning: {warning}", file=sys.stderr)
    if doubts or not result.passed:
        raise typer.Exit(1)
