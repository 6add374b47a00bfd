"""A file of cases, read for the symbols of one formula, table, procedure or model."""

import re
from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from deriv.calc.design.terms import Slot
from deriv.calc.spreadsheets.cells import Column, decimal_mark, take_shown_units
from deriv.calc.spreadsheets.grid import Grid, column_letter, column_word, read_grid
from deriv.calc.spreadsheets.header import INVISIBLE, Heading, Headings, tidied
from deriv.calc.spreadsheets.workbook import TOP
from deriv.errors import DerivError, blame, suggest

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|итого|всего|сумма):?", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """A file, and the user's answers to what it leaves open."""

    path: Path
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    ignore: Sequence[str] = ()


@dataclass(frozen=True)
class Cases:
    path: Path
    header: list[str]
    columns: list[list[str]]  # all of them, read or not
    numbers: list[int]  # of each row, in the file
    inputs: dict[str, Column]
    faults: dict[int, str]  # by place, the rows that do not fit under the header
    delimiter: str
    declares_delimiter: bool
    mark: str  # the decimal mark to write
    notes: list[str]

    def values(self, place: int) -> dict[str, object]:
        """What one row gives. An empty cell gives nothing."""
        if place in self.faults:
            raise DerivError(self.faults[place])
        found = {}
        for name, column in self.inputs.items():
            if cell := column.cells[place]:
                with blame(name):
                    found[name] = column.exact(cell)
        return found


def read_cases(
    source: Source,
    slots: Mapping[str, Slot],
    shared: Collection[str],
    wanted: str | None = None,
    comments: bool = False,
) -> Cases:
    """`shared` are the symbols that have one value for all rows, and `wanted` is the one that is asked for.

    With `comments`, a row that starts with # is passed over.
    """
    if source.decimal is not None and source.decimal not in _MARKS:
        raise DerivError(f"--decimal is point or comma, not {source.decimal}")
    headings = Headings(slots)
    grid = read_grid(source.path, headings.rate, source.encoding, source.sheet)
    if comments:
        grid = replace(grid, rows=[[] if row and row[0].startswith("#") else row for row in grid.rows])
    with blame(str(source.path)):
        top = _header_place(grid, headings)
        header = [tidied(cell) for cell in grid.rows[top]]
        numbers, columns, faults = _body(grid, top + 1, header)
        ignored = {place for word in source.ignore for place in _places(word, header)}
        found = headings.read(header, ignored)
        if numbers and _take_units(headings, found, header, columns):
            del numbers[0]
        skipped = _drop_other_rows(headings, found, grid.rows[top], numbers, columns)
        if not numbers:
            raise DerivError(f"there are no cases under the header in row {top + 1}")
        settled = ignored | {heading.place for heading in found.values()}
        unread = [place for place, text in enumerate(header) if text and place not in settled]
        _refuse_near_misses(headings, header, unread, found, [*shared, *filter(None, [wanted])])
        found = {name: heading for name, heading in found.items() if any(columns[heading.place])}
        _refuse_twice_given(found, shared, wanted)
        numeric = {heading: columns[heading.place] for name, heading in found.items() if not slots[name].is_text}
        mark = _MARKS[source.decimal] if source.decimal else decimal_mark(numeric, numbers, grid.delimiter)
    notes = [f"copied and not read: {', '.join(header[place] for place in unread)}"] if unread else []
    above = (k for k, row in enumerate(grid.rows[:top]) if any(headings.split(c.partition("=")[0])[0] for c in row))
    notes += [f"row {k + 1} is above the header, and is not read" for k in above]
    notes += skipped
    for heading, cells in numeric.items() if not grid.delimiter else ():
        notes += take_shown_units(heading, slots[heading.name].symbol.unit, cells)
    kept = set(numbers) if faults else ()
    faults = {bisect_left(numbers, n): fault for n, fault in faults.items() if n in kept}
    inputs = {name: Column(heading, slots[name], columns[heading.place], mark) for name, heading in found.items()}
    written = mark or ("," if grid.delimiter == ";" else ".")
    return Cases(
        source.path, header, columns, numbers, inputs, faults, grid.delimiter, grid.declares_delimiter, written, notes
    )


def _header_place(grid: Grid, headings: Headings) -> int:
    ratings = [headings.rate(row) for row in grid.rows[:TOP]]
    if ratings and max(ratings)[0]:
        return ratings.index(max(ratings))
    cells = [tidied(cell) for row in grid.rows[:5] for cell in row[:50] if cell.strip()]
    if not any(cell.strip() for row in grid.rows for cell in row):
        raise DerivError("it is empty")
    near = (f" Is {cell!r} meant as {name}?" for cell in cells if (name := headings.near_miss(cell, headings.slots)))
    raise DerivError(f"no row is a header that names any of {', '.join(headings.slots)}.{next(near, '')}")


def _body(grid: Grid, start: int, header: list[str]) -> tuple[list[int], list[list[str]], dict[int, str]]:
    """The rows that are not empty: their numbers, their cells by column, and by number, what is wrong with them."""
    numbers = [n for n, row in enumerate(grid.rows[start:], start + 1) if "".join(row).strip()]
    rows, faults = [grid.rows[n - 1] for n in numbers], {}
    if not grid.delimiter:  # a workbook's cells cannot slip into the next column
        header += [""] * (max(map(len, rows), default=0) - len(header))
    width = len(header)
    for place in [place for place, row in enumerate(rows) if len(row) != width]:
        row = rows[place]
        if "".join(row[width:]).strip():
            cause = "; a decimal comma needs quotes round it in this file" * (grid.delimiter == ",")
            faults[numbers[place]] = f"it has {len(row)} cells and the header has {width}{cause}"
            row = [*row[: width - 1], grid.delimiter.join(row[width - 1 :])]
        rows[place] = row + [""] * (width - len(row))
    columns = [_trimmed([row[k] for row in rows]) for k in range(width)]
    while not header[-1] and not any(columns[-1]):
        del header[-1], columns[-1]
    return numbers, columns, faults


def _trimmed(cells: list[str]) -> list[str]:
    text = "".join(cells)
    if not text.isascii() and any(chr(code) in text for code in INVISIBLE):
        cells = [cell if type(cell) is not str or cell.translate(INVISIBLE).strip() else "" for cell in cells]
    return [cell.strip() if type(cell) is str else cell for cell in cells]


def _places(word: str, header: list[str]) -> list[int]:
    """The columns that --ignore names, by their header, letter or number."""
    places = [k for k, text in enumerate(header) if text == tidied(word)]
    places = places or [k for k in range(len(header)) if word in (column_letter(k), str(k + 1))]
    if not places:
        raise DerivError(f"--ignore {word}: there is no such header or column letter.{suggest(word, header)}")
    return places


def _take_units(headings: Headings, found: dict[str, Heading], header: list[str], columns: list[list[str]]) -> bool:
    """Move a row of units from under the header into it."""
    cells = {name: columns[h.place][0] for name, h in found.items() if not headings.slots[name].is_text}
    units = {name: text for name, text in cells.items() if text not in ("", "-", "–", "—", "1")}
    is_row_of_units = all(not text[0].isdigit() or text.startswith("1/") for text in units.values())
    if not is_row_of_units or not any(headings.fits(name, text) for name, text in units.items()):
        return False
    for name, text in units.items():
        with blame(f"the unit under {found[name]}"):
            unit = headings.unit(name, text)
            if found[name].unit not in (None, unit):
                raise DerivError(f"it is {text}, and the header says {found[name].unit}")
        found[name] = replace(found[name], unit=unit)
    for place, column in enumerate(columns):
        if (text := column.pop(0).strip("[]")) and text not in header[place].partition(" ")[2]:
            header[place] += f" [{text}]"
    return True


def _drop_other_rows(
    headings: Headings, found: Mapping[str, Heading], header: list[str], numbers: list[int], columns: list[list[str]]
) -> list[str]:
    """A repeated header and a last row of totals are no cases. A different header starts rows that would be misread."""
    worded = set()
    for cells in (columns[h.place] for name, h in found.items() if not headings.slots[name].is_text):
        if re.search(r"\n[^\W\d]", "\n".join(["", *cells])):
            names = {cell for cell in set(cells) if cell[:1].isalpha() and headings.split(cell)[0]}
            worded |= {place for place, cell in enumerate(cells) if cell in names}
    dropped = {}
    for place in sorted(worded):
        row = [tidied(cells[place]) for cells in columns]
        if all(row[h.place] == tidied(header[h.place]) for h in found.values()):
            dropped[place] = "repeats the header"
        elif headings.rate(row)[1]:
            raise DerivError(f"row {numbers[place]} is a second, different header; put each table in a file of its own")
    if len(numbers) > 1 and any(_TOTAL.fullmatch(cells[-1]) for cells in columns):
        dropped[len(numbers) - 1] = "is a total"
    notes = [f"row {numbers[place]} {what}, and is left out" for place, what in dropped.items()]
    lists: list[list] = [numbers, *columns] if dropped else []
    for items in lists:
        items[:] = [item for place, item in enumerate(items) if place not in dropped]
    return notes[:5]


def _refuse_near_misses(
    headings: Headings, header: list[str], unread: list[int], found: Mapping[str, Heading], settled: list[str]
) -> None:
    open_names = [name for name in headings.slots if name not in found and name not in settled]
    for place in unread:
        text, letter = header[place], column_letter(place)
        way_out = f"or if it is something else, give --ignore {column_word(place, header)}"
        if name := headings.near_miss(text, open_names):
            raise DerivError(f"column {letter} ({text}) is not a symbol, but looks like {name}; rename it, {way_out}")
        before = next((h for h in found.values() if h.place == place - 1 and h.unit is None), None)
        if before and (text.casefold() in ("unit", "units") or headings.fits(before.name, text)):
            raise DerivError(
                f"column {letter} ({text}) looks like the unit of {before.name}; "
                f"write the unit in its header, as in {before.name} [unit], or in its cells, {way_out}"
            )


def _refuse_twice_given(found: Mapping[str, Heading], shared: Collection[str], wanted: str | None) -> None:
    for name, heading in found.items():
        if name in shared or name == wanted:
            clash = "asked for" if name == wanted else "given on the command line"
            raise DerivError(
                f"{name} is {clash}, and {heading} gives it too; leave that out with --ignore '{heading.text}'"
            )
