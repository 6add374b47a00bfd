"""The cells of one sheet of an .xlsx workbook."""

import datetime
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from deriv.calc.spreadsheets.number_formats import Look, look_of
from deriv.errors import DerivError, suggest
from deriv.files import read_bytes
from deriv.notation.numbers import figures

TOP = 100  # the header is among this many rows
DATE_FAULT = "is a date, which a spreadsheet may have made of a number; format the column as numbers and type it again"
_UNCOMPUTED = "is a formula with no saved value; open the workbook in a spreadsheet program and save it"
Rating = Callable[[Sequence[str]], tuple[int, ...]]


class Stored(str):
    """A workbook's number, date or truth value, which no decimal mark applies to. `fault` says why it is no input."""

    value: object
    fault: str
    look: Look

    def __new__(cls, text: str, value: object, fault: str = "", look: Look | None = None) -> "Stored":
        cell = super().__new__(cls, text)
        cell.value, cell.fault, cell.look = value, fault, look or Look()
        return cell


def read_workbook(path: Path, rate: Rating, sheet: str | None) -> list[list[str]]:
    import openpyxl  # slow to load

    data = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved) for saved in (True, False)
            )
            name = _chosen(values, formulas, rate, sheet)
            return list(_rows(values[name], formulas[name]))
    except DerivError as error:
        raise DerivError(f"{path}: {error}") from None
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise DerivError(f"{path}: it cannot be read as an .xlsx workbook ({error}); save it as .xlsx or CSV") from None


def _chosen(values: Any, formulas: Any, rate: Rating, sheet: str | None) -> str:
    """The sheet that is asked for, or else the only visible one that has a header."""
    names = [page.title for page in values.worksheets]
    if sheet is not None:
        if sheet not in names:
            raise DerivError(f"it has no sheet {sheet}.{suggest(sheet, names)} Its sheets are {', '.join(names)}.")
        return sheet
    visible = [name for name in names if values[name].sheet_state == "visible"] or names
    headed = [n for n in visible if any(rate(row)[0] for row in islice(_rows(values[n], formulas[n]), TOP))]
    if len(headed) > 1:
        raise DerivError(f"several sheets have cases: {', '.join(headed)}; choose one with --sheet NAME")
    return (headed or visible)[0]


def _rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    for page in (values, formulas):
        page.reset_dimensions()  # some programs state a size that leaves rows out
    for saved, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield [_text(cell, source) for cell, source in zip(saved, typed, strict=True)]


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        if source.data_type == "f" and cell.data_type not in ("s", "str"):  # a formula may give empty text
            text = str(getattr(source.value, "text", source.value))
            return Stored(text, text, _UNCOMPUTED)
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return Stored(str(value).lower(), value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Stored(str(value).removesuffix(" 00:00:00"), value, DATE_FAULT)
    digits = figures(value, 15)  # all that a spreadsheet shows
    look = look_of(cell.number_format or "", value)
    if look.is_percent:
        # It shows 2% and holds 0.02, which under a header in % would be read a hundred times too small.
        digits = f"{Decimal(digits).scaleb(2):f}%"
        return Stored(digits, digits)
    return Stored(digits, value, look=look)
