"""The formats of a sheet. Each is `render(sheet) -> str | bytes` in the module deriv.sheets.<name>."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from deriv.errors import DerivError
from deriv.sheets.view import Sheet

FORMATS = {
    ".tex": "tex",
}


def renderer(path: Path) -> Callable[[Sheet], str | bytes]:
    if path.suffix.lower() not in FORMATS:
        raise DerivError(f"{path}: the name of a sheet must end in {' or '.join(FORMATS)}")
    return import_module(f"deriv.sheets.{FORMATS[path.suffix.lower()]}").render
