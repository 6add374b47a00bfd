"""`deriv eval`: a number from a formula or a table."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from deriv.cli import cases
from deriv.cli.options import Json, With
from deriv.cli.output import print_warnings
from deriv.verdict import FAILING

if TYPE_CHECKING:
    from deriv.calc.answer import Answer
    from deriv.catalogue.catalogue import Catalogue


def command(
    entry_id: Annotated[str, typer.Argument(metavar="ID", help="A formula or a table, such as belt.speed.")],
    values: Annotated[
        list[str] | None, typer.Argument(metavar="NAME=VALUE...", help='Such as d1=140 "n1=1450 rpm".')
    ] = None,
    target: Annotated[str | None, typer.Option("--for", metavar="NAME", help="The symbol to solve for.")] = None,
    unit: Annotated[str | None, typer.Option("--unit", metavar="UNIT", help="The unit of the answer.")] = None,
    files: With = None,
    as_json: Json = False,
    output: cases.Output = None,
    table: cases.TableFile = None,
    decimal: cases.Decimal = None,
    encoding: cases.Encoding = None,
    sheet: cases.Sheet = None,
    ignore: cases.Ignore = None,
) -> None:
    """Evaluate a formula for the symbol that is missing, test a criterion, or look up a table."""
    from deriv.calc.bare_values import bare_value_warnings
    from deriv.calc.entry import evaluate_entry
    from deriv.calc.inputs import split_assignments
    from deriv.catalogue.catalogue import Catalogue
    from deriv.catalogue.caveats import Ancestry, in_brief
    from deriv.verify.run.doubts import warnings_about

    catalogue, given = Catalogue(files or ()), split_assignments(values or ())
    doubts, bare = warnings_about(catalogue, entry_id), bare_value_warnings(catalogue.get(entry_id), given)
    if source := cases.source_of(table, decimal, encoding, sheet, ignore):
        from deriv.calc.cases.run import evaluate_cases

        run = partial(evaluate_cases, catalogue, entry_id, source, given, target, unit)
        print_warnings([*bare, *doubts])
        raise typer.Exit(cases.run_table(run, source.path, output, as_json))
    answer = evaluate_entry(catalogue, entry_id, given, target, unit)
    answer = replace(answer, warnings=(*answer.warnings, *bare))
    is_doubted = output is not None and _write_report(output, catalogue, entry_id, given, target, answer)
    answer = replace(answer, warnings=(*answer.warnings, *doubts))
    beneath = Ancestry(catalogue).of(entry_id).beneath
    if as_json:
        print(json.dumps({"id": entry_id} | answer.to_json() | {"rests_on": beneath}, indent=2))
    else:
        for value in (answer, *answer.others):
            print(f"{value}  ({value.about})" if value.about else value)
        for note in answer.notes:
            print(note if answer.holds is not None else f"note: {note}")
        for note in in_brief(beneath):
            print(f"note: {note}")
    print_warnings(answer.warnings)
    if answer.holds is False or is_doubted:
        raise typer.Exit(1)


def _write_report(
    output: Path, catalogue: "Catalogue", entry_id: str, given: dict[str, str], target: str | None, answer: "Answer"
) -> bool:
    """Whether the entry is refuted or undecided."""
    from deriv.files import write_atomically
    from deriv.render.formats import renderer
    from deriv.render.reports.evaluation import evaluation_report
    from deriv.verify.run.runner import verify

    render = renderer(output)
    (result,) = verify(catalogue, [entry_id])
    write_atomically(output, render(evaluation_report(catalogue, result, given, target, answer)))
    if result.verdict in FAILING:
        print_warnings([f"{result.id} is {result.verdict}: {result.message}"])
    return result.verdict in FAILING
