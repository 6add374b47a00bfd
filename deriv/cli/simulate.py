"""`deriv simulate`: a model's motion and loads over time."""

from pathlib import Path
from typing import Annotated

import typer

from deriv.cli import cases
from deriv.cli.options import Json, With
from deriv.cli.output import json_text, print_warnings

Time = Annotated[str, typer.Option("--time", metavar="DURATION", help="How long to run, as in 2 or 300ms.")]
Inputs = Annotated[list[Path] | None, typer.Option("--inputs", metavar="FILE", help="Inputs in a CSV or .xlsx file.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the motion as .csv.")]
Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Plot it: .png, .svg or .pdf.")]
Points = Annotated[int, typer.Option("--points", metavar="N", help="Rows of the CSV file and points of the plot.")]
Method = Annotated[str, typer.Option("--method", metavar="NAME", help="auto, DOP853, Radau, LSODA, BDF or RK45.")]
Tolerance = Annotated[float, typer.Option("--tolerance", metavar="X", help="The solver's relative tolerance.")]


def command(
    entry_id: Annotated[str, typer.Argument(metavar="ID", help="A model, such as clutch.two_mass_model.")],
    values: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=VALUE...", help="Parameters, starting values, and inputs, which may be expressions."
        ),
    ] = None,
    time: Time = "1 s",
    inputs: Inputs = None,
    output: Output = None,
    plot: Plot = None,
    points: Points = 2001,
    method: Method = "auto",
    tolerance: Tolerance = 1e-10,
    files: With = None,
    as_json: Json = False,
    decimal: cases.Decimal = None,
    encoding: cases.Encoding = None,
    sheet: cases.Sheet = None,
    ignore: cases.Ignore = None,
) -> None:
    """Simulate a model: peak link torques, lock-up times, slip work and the energy balance."""
    from deriv.calc.dynamics.simulate import simulate
    from deriv.calc.inputs import split_assignments
    from deriv.calc.spreadsheets.table import Source
    from deriv.catalogue.catalogue import Catalogue
    from deriv.errors import DerivError
    from deriv.files import write_atomically
    from deriv.render.text.dynamics import run_text

    if output and output.suffix.lower() != ".csv":
        raise DerivError(f"{output}: the output is a .csv file; --plot writes a picture")
    if output and output.resolve() in [path.resolve() for path in inputs or ()]:
        raise DerivError(f"{output}: the output would replace the table of inputs")
    if plot:
        from deriv.render.plots.comparison import plot_format, save_figure
        from deriv.render.plots.dynamics import run_figure

        plot_format(plot)
    entry, given = Catalogue(files or ()).get(entry_id), split_assignments(values or ())
    tables = [Source(path, decimal, encoding, sheet, ignore or ()) for path in inputs or ()]
    run = simulate(entry, time, given, tables, method, tolerance, points)
    if output:
        write_atomically(output, run.csv())
    if plot:
        save_figure(run_figure(run), plot)
    print(json_text(run.to_json()) if as_json else run_text(run))
    print_warnings(run.warnings)
