"""The `deriv` command: one small module a command, with no logic of its own."""

import sys
from importlib import import_module

from deriv.errors import DerivError

# Each is the function `command` in the module deriv.cli.<name>, which imports what it needs only when it runs.
COMMANDS = (
    "verify",
    "list",
    "show",
    "eval",
    "sheet",
)


def main() -> None:
    import typer

    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False, no_args_is_help=True)
    app.callback(help="Verify, evaluate and print formulas.")(lambda: None)
    for name in [arg for arg in sys.argv[1:2] if arg in COMMANDS] or COMMANDS:
        app.command(name)(import_module(f"deriv.cli.{name}").command)
    try:
        app(prog_name="deriv")
    except DerivError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
