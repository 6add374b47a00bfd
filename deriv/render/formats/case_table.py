"""A table of cases with its results, as CSV, TSV, .xlsx or JSON. Copied text never becomes a spreadsheet formula."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from deriv.calc.cases.outcome import ERROR, FAILED, MARGIN, OK, WARNING, Outcome
from deriv.calc.spreadsheets.cells import pointed
from deriv.calc.spreadsheets.workbook import Stored
from deriv.errors import DerivError
from deriv.notation.numbers import figures

_LISTED = 20
_MOST_ROWS, _MOST_LETTERS = 1_048_575, 32_767  # in a sheet under its header, and in a cell
_STARTS = "-=+@＝＋－＠"
_NUMBER = r"[-+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?%?"
_FORMULA = re.compile(rf"(?!{_NUMBER}\Z|-\Z)\s*[{_STARTS}]")
_ANY_FORMULA = re.compile(rf"\0(?=\s*[{_STARTS}])(?!{_NUMBER}\0)")


def table_writer(path: Path) -> Callable[[Outcome], bytes]:
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".tsv", ".xlsx"):
        raise DerivError(f"{path}: with --table the results go to a .csv, .tsv or .xlsx file")
    return _workbook if suffix == ".xlsx" else lambda outcome: _text_file(outcome, suffix)


def _header(outcome: Outcome) -> list[str]:
    """A result that has the header of a copied column is told apart from it."""
    header = list(outcome.cases.header)
    for name, unit in (*outcome.results, ("status", "1"), ("message", "1")):
        ending = "" if unit == "1" else f" [{unit}]"
        while name + ending in header or name in outcome.cases.inputs:
            name = f"result {name}"
        header.append(name + ending)
    return header


def _text_file(outcome: Outcome, suffix: str) -> bytes:
    cases = outcome.cases
    delimiter = "\t" if suffix == ".tsv" else cases.delimiter
    if suffix == ".csv" and (not delimiter or (delimiter == "\t" and cases.path.suffix.lower() != ".csv")):
        delimiter = ";" if cases.mark == "," else ","
    text = table_text(outcome, delimiter, "\r\n")
    if cases.declares_delimiter and suffix == ".csv":
        text = f"sep={delimiter}\r\n{text}"
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # without the mark, Excel assumes a code page


def table_text(outcome: Outcome, delimiter: str = "", line_end: str = "\n") -> str:
    cases, stream = outcome.cases, io.StringIO()
    copied = cases.columns if cases.delimiter else [_marked(column, cases.mark) for column in cases.columns]
    results = [_shown(column, cases.mark) for column in outcome.results.values()]
    columns = [*map(_inert, (*copied, *results)), outcome.statuses, _inert(outcome.messages)]
    delimiter = delimiter or cases.delimiter or (";" if cases.mark == "," else ",")
    writer = csv.writer(stream, delimiter=delimiter, lineterminator=line_end)
    writer.writerow(_inert(_header(outcome)))
    if any(sign in text for text in map("".join, columns) for sign in (delimiter, '"', "\n", "\r")):
        writer.writerows(zip(*columns, strict=True))
    else:  # nothing needs quotes, and this is several times as fast
        stream.write(line_end.join(map(delimiter.join, zip(*columns, strict=True))) + line_end)
    return stream.getvalue()


def _marked(cells: list[str], mark: str) -> list[str]:
    return [cell.replace(".", mark) if isinstance(cell, Stored) and not cell.fault else cell for cell in cells]


def _shown(values: Sequence[Any], mark: str) -> list[str]:
    return [
        figures(x, 12).replace(".", mark)
        if isinstance(x, float | int)
        else "; ".join(_shown(x, mark))
        if isinstance(x, tuple)
        else x or ""
        for x in values
    ]


def _inert(cells: list[str]) -> list[str]:
    """An apostrophe before whatever a spreadsheet would compute. A signed number is left a number."""
    text = "\0".join(["", *cells, ""])
    if not any(start in text for start in _STARTS) or not _ANY_FORMULA.search(text):
        return cells
    return [f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells]


def _workbook(outcome: Outcome) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    if outcome.size > _MOST_ROWS:
        raise DerivError(f"a workbook holds {_MOST_ROWS} cases at most; write a .csv file")
    book = openpyxl.Workbook(write_only=True)
    sheet, header, mark = book.create_sheet("results"), _header(outcome), outcome.cases.mark
    colours = {WARNING: "FFEB9C", FAILED: "FFC7CE", ERROR: "FFC7CE"}

    def cell(value: Any, **style: Any) -> Any:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)[:_MOST_LETTERS])
        made.data_type = "s"  # openpyxl takes text that begins with = for a formula
        for key, setting in style.items():
            setattr(made, key, setting)
        return made

    sheet.freeze_panes = "A2"
    for place, text in enumerate(header, start=1):
        sheet.column_dimensions[get_column_letter(place)].width = min(max(len(text) + 3, 12), 40)
    sheet.append([cell(text, font=Font(bold=True)) for text in header])
    copied = [[_typed(text, mark) for text in column] for column in outcome.cases.columns]
    results = [[_shown([x], mark)[0] if isinstance(x, tuple) else x for x in xs] for xs in outcome.results.values()]
    for *values, status, message in zip(*copied, *results, outcome.statuses, outcome.messages, strict=True):
        style = {"fill": PatternFill("solid", fgColor=colours[status])} if status in colours else {}
        sheet.append([*map(cell, values), cell(status, **style), cell(message)])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _typed(text: str, mark: str) -> object:
    """A number as a number, but a part number such as 007 or 12E3 as the text that it is."""
    if isinstance(text, Stored):
        return text.value
    if re.fullmatch(rf"[-+]?(?:0|[1-9][0-9]{{0,14}})(?:[{mark}][0-9]+(?:[eE][-+]?[0-9]{{1,2}})?)?", text):
        return float(pointed(text, mark))
    return text


def table_json(outcome: Outcome) -> Iterator[str]:
    """In lines, one for each row."""
    cases, header = outcome.cases, _header(outcome)
    yield f'{{"id": {json.dumps(outcome.id)}, "header": {json.dumps(header[: len(cases.header)])}, "rows": ['
    for place, number in enumerate(cases.numbers):
        found = {key: column[place] for key, column in outcome.results.items() if column[place] is not None}
        margin = found.pop((MARGIN, "%"), None)
        row = {
            "row": number,
            "cells": [column[place] for column in cases.columns],
            "values": {
                name: {"value": value, "unit": unit} for (name, unit), value in found.items() if " " not in name
            },
            "relation": next((value for (name, _), value in found.items() if " " in name), "="),
            "margin": None if margin is None else margin / 100,
            "status": outcome.statuses[place],
            "message": outcome.messages[place],
        }
        yield f"  {json.dumps(row)}{',' * (place < outcome.size - 1)}"
    yield "]}"


def remarks(outcome: Outcome) -> Iterator[str]:
    """For the terminal: the first rows that need a look, and a count of all."""
    yield from (f"note: {note}" for note in outcome.notes)
    for number, status, message in islice(outcome.troubles(), _LISTED):
        yield f"{status}: {outcome.cases.path}: row {number}: {message}"
    counts = Counter(outcome.statuses)
    if (more := outcome.size - counts[OK] - _LISTED) > 0:
        yield f"... and {more} more; see the status and message columns"
    words = {OK: "ok", WARNING: "with a warning", FAILED: "failed", ERROR: "with an error"}
    tally = ", ".join(f"{counts[status]} {word}" for status, word in words.items() if counts[status])
    yield f"{outcome.size} row{'s' * (outcome.size != 1)}: {tally}"
