"""The cells of a file, before anything is known about what they mean."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from deriv.calc.spreadsheets.workbook import TOP, Rating, read_workbook
from deriv.errors import DerivError
from deriv.files import read_bytes, read_text

_DELIMITERS = ("\t", ";", ",", "|")
_END = "\0"  # no text has it, so it comes back as a row of its own unless a quote is left open


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]  # empty ones too, so that a row's place is its number in the file
    delimiter: str = ""  # none in a workbook
    declares_delimiter: bool = False  # in a first line such as sep=;


def read_grid(path: Path, rate: Rating, encoding: str | None = None, sheet: str | None = None) -> Grid:
    """`rate` says how much a row looks like the header, which settles the delimiter."""
    start = read_bytes(path)[:4] if path.is_file() else b""
    if start == b"\xd0\xcf\x11\xe0":
        raise DerivError(f"{path}: it is an old .xls workbook, or has a password; save it as .xlsx or CSV")
    if start == b"PK\x03\x04":
        return Grid(read_workbook(path, rate, sheet))
    if sheet is not None:
        raise DerivError(f"{path}: --sheet is for workbooks, and this is text")
    text = read_text(path, encoding, "name it with --encoding, such as cp1251 or cp1252")
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text) + 9, 2**31 - 1)))
    declared = re.match(r'(?i) *"?sep=(.)"?[;,\t ]*(?=\n)', text)
    if declared and declared[1] not in '" ':
        return Grid(_rows(path, text[declared.end() :], declared[1]), declared[1], True)
    delimiter = _delimiter(text, rate)
    return Grid(_rows(path, text, delimiter), delimiter)


def _rows(path: Path, text: str, delimiter: str) -> list[list[str]]:
    rows = list(csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True))
    if rows.pop() != [_END]:
        raise DerivError(f'{path}: row {len(rows) + 1} opens a quote (") that is never closed')
    return rows


def _delimiter(text: str, rate: Rating) -> str:
    top = text[:100_000]

    def best(delimiter: str) -> tuple[tuple[int, ...], int]:
        rows = islice(csv.reader(io.StringIO(top), delimiter=delimiter, skipinitialspace=True), TOP)
        return max(((rate(row), len(row)) for row in rows), default=((), 0))

    ratings = {delimiter: best(delimiter) for delimiter in _DELIMITERS}
    chosen = max(ratings, key=ratings.__getitem__)
    if ratings[chosen][1] > 1:
        return chosen
    return ";" if re.search(r"[0-9],[0-9]", top) else "," if ratings[","] == ratings[chosen] else ";"  # one column


def column_letter(place: int) -> str:
    """A for 0 and AA for 26, as in a spreadsheet."""
    return (column_letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def column_word(place: int, header: Sequence[str]) -> str:
    """What --ignore takes for a column: its letter, or its number where that letter is also a header."""
    return str(place + 1) if column_letter(place) in header else column_letter(place)
