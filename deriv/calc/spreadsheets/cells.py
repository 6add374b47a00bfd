"""Numbers in cells: the file's decimal mark, and each cell as an exact value or as a float."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import numpy as np

from deriv.calc.design.terms import Slot
from deriv.calc.spreadsheets.header import Heading, tidied
from deriv.calc.spreadsheets.workbook import DATE_FAULT, Stored
from deriv.errors import DerivError
from deriv.notation.numbers import figures
from deriv.notation.quantity import split_quantity
from deriv.notation.units import Unit, conversion, convert, parse_unit

_MONTHS = (
    "jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez|"
    "янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек"
)
_DATE = re.compile(
    rf"\d{{1,2}}([./-])\d{{1,2}}\1(\d\d|\d{{4}})\b|\d{{4}}([./-])\d\d?\3\d\d?\b"
    rf"|\d\d?[-./ ]+({_MONTHS})|({_MONTHS})\w*[-./ ]+\d",
    re.IGNORECASE,
)
_OTHER = {".": ",", ",": "."}
# 1,450 and 1.450 may be thousands. Every other number with a mark shows what the mark means.
_DOUBTFUL = {mark: re.compile(rf"(?<![0-9.,])[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}(?![0-9.,eE])") for mark in ".,"}
_DECIMAL = {
    mark: re.compile(
        rf"(?<![0-9.,])(?:(?:0|[0-9]{{4,}}|[0-9]{{1,3}}(?:[{other}][0-9]{{3}})+)?[{mark}][0-9]+"
        rf"|[0-9]+[{mark}](?:[0-9]{{1,2}}|[0-9]{{4,}}|[0-9]+(?=[eE])))(?![0-9.,])"
    )
    for mark, other in _OTHER.items()
}
_SIMPLE = re.compile(r"([-+]?[0-9]{1,17}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?)\s*((?:[^\W\d]|[%°]|(?<=\s)1/).*)?")
_COMMA_LIST = r"\[[^;\n]*\]"  # in [1,2] the comma is no decimal mark
_WIDE_DIGITS = str.maketrans("０１２３４５６７８９．", "0123456789.")
_TAKEN = "taken as the unit of the cells that show it"
_WORDS = {".": "point", ",": "comma"}


def _typed(cells: Sequence[str]) -> str:
    text = "\n".join([cell for cell in cells if type(cell) is str])
    return re.sub(_COMMA_LIST, "", text) if "[" in text else text


def decimal_mark(columns: Mapping[Heading, Sequence[str]], numbers: Sequence[int], delimiter: str) -> str:
    """The mark that the numbers show; none if they show both or neither. Refuses a number that stays in doubt."""
    texts = [_typed(cells) for cells in columns.values()]
    shown = {mark for mark in ".," if any(mark in text and _DECIMAL[mark].search(text) for text in texts)}
    is_safe = {",": shown == {","}, ".": shown == {"."} or (not shown and delimiter != ";")}
    for mark in (mark for mark in ".," if not is_safe[mark]):
        for (heading, cells), text in zip(columns.items(), texts, strict=True):
            if mark in text and _DOUBTFUL[mark].search(text):
                row, found = next(_doubts(cells, numbers, mark))
                raise DerivError(
                    f"row {row}, {heading}: {found} is ambiguous, since the {_WORDS[mark]} may mark decimals or "
                    f"thousands; give --decimal {_WORDS[mark]} to read {figures(found.replace(',', '.'))}, "
                    f"or --decimal {_WORDS[_OTHER[mark]]} to read {found.replace(mark, '')}"
                )
    return shown.pop() if len(shown) == 1 else ""


def _doubts(cells: Sequence[str], numbers: Sequence[int], mark: str) -> Iterator[tuple[int, str]]:
    for row, cell in zip(numbers, cells, strict=True):
        if type(cell) is str and (found := _DOUBTFUL[mark].search(cell)):
            yield row, found.group()


def pointed(text: str, mark: str) -> str:
    """With decimal points, and nothing between the thousands."""
    text = re.sub(
        r"(?<![0-9.,])[1-9][0-9]{0,2}(?:['’ ][0-9]{3})+(?![0-9/])", _joined, tidied(text).translate(_WIDE_DIGITS)
    )
    if not mark:
        return text
    other = _OTHER[mark]
    text = re.sub(rf"(?<![0-9.,])[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+(?![0-9{other}])", _joined, text)
    if re.search(rf"[0-9][{other}][0-9]", text):
        raise DerivError(f"{text} has a {_WORDS[other]}, but the decimal mark is a {_WORDS[mark]}")
    return re.sub(r",(?=[0-9])", ".", text) if mark == "," else text


def _joined(found: re.Match[str]) -> str:
    return re.sub(r"\D", "", found.group())


def take_shown_units(heading: Heading, wanted: Unit, cells: list[str]) -> list[str]:
    """Write into each cell the unit that its format shows. Returns notes on what was taken and what was not."""
    labels: dict[str, bool] = {}
    for place, cell in enumerate(cells):
        if isinstance(cell, Stored) and (label := cell.look.label):
            if label not in labels:
                labels[label] = _is_unit_for(label, wanted)
            if labels[label]:
                text = f"{figures(Decimal(cell).scaleb(-3 * cell.look.thousands), 15)} {label}"
                cells[place] = Stored(text, text)
    return [
        f"a number format in {heading} shows {label}, which is {_TAKEN if is_unit else 'not read as a unit'}"
        for label, is_unit in labels.items()
    ]


def _is_unit_for(label: str, wanted: Unit) -> bool:
    """After a count, letters may only spell a unit by chance. After a quantity, one that does not fit is an error."""
    try:
        return not any(parse_unit(label).dimension) or any(wanted.dimension)
    except DerivError:
        return False


@dataclass(frozen=True)
class Column:
    heading: Heading
    slot: Slot
    cells: Sequence[str]
    mark: str

    def exact(self, cell: str) -> object:
        """As `evaluate` takes it. A unit in the cell counts before the header's."""
        if isinstance(cell, Stored) and cell.fault:
            raise DerivError(f"{cell} {cell.fault}")
        text = tidied(cell).removeprefix("'")
        if self.slot.is_text:
            return text
        if _DATE.match(text):
            raise DerivError(f"{text} {DATE_FAULT}")
        if not isinstance(cell, Stored) and not re.match(_COMMA_LIST, text):
            text = pointed(text, self.mark)
        if ";" in text or text.startswith("["):
            has_unit = split_quantity(re.split(r"[;\[]|, ", text)[-1].replace("]", " "))[1] is not None
            return text if has_unit or self.heading.unit is None else f"{text} {self.heading.unit}"
        number, unit = split_quantity(text)
        given = unit or self.heading.unit
        return convert(number, given, self.slot.symbol.unit) if given else number

    def floats(self) -> np.ndarray:
        """In the symbol's unit; nan for a cell that is anything but a simple number and perhaps a unit."""
        scales = {None: _scale(self.heading.unit, self.slot.symbol.unit)}
        if (numbers := self._all_alike(scales)) is not None:
            return numbers
        return np.array([self._float(cell, scales) for cell in self.cells])

    def _all_alike(self, scales: dict) -> np.ndarray | None:
        """The quick way, for plain numbers that all have one unit or none."""
        text, first = "\n".join([*self.cells, ""]), _SIMPLE.fullmatch(self.cells[0].replace(",", "."))
        if text.count("\n") != len(self.cells):
            return None
        if unit := first and first[2]:
            ending = f"{self.cells[0][first.end(1) :]}\n"
            if text.count(ending) != len(self.cells) or math.isnan(self._float(self.cells[0], scales)):
                return None
            text = text.replace(ending, "\n")
        if re.search(rf"[^-+0-9eE\n{self.mark or '.'}]", text) or re.search(r"e-[0-9]{3}", text.lower()):
            return None
        try:
            numbers = np.array([float(cell or "nan") for cell in text.replace(",", ".").split("\n")[:-1]])
        except ValueError:
            return None
        factor, shift = scales[unit]
        return np.where(abs(numbers) < 1e100, numbers * factor + shift, np.nan)

    def _float(self, cell: str, scales: dict) -> float:
        if isinstance(cell, Stored):
            found = None if cell.fault else _SIMPLE.fullmatch(cell)
        elif self.mark == ",":
            found = None if "." in cell else _SIMPLE.fullmatch(cell.replace(",", "."))
        else:
            found = _SIMPLE.fullmatch(cell)
        try:
            if not found and type(cell) is str and not _DATE.match(cell):
                found = _SIMPLE.fullmatch(pointed(cell, self.mark).replace(",", ".").replace("−", "-"))
            if not found:
                return math.nan
            if found[2] not in scales:
                scales[found[2]] = (math.nan, 0.0)
                if split_quantity(f"7 {found[2]}")[0] == 7:  # and not 7 pi
                    scales[found[2]] = _scale(parse_unit(found[2]), self.slot.symbol.unit)
        except DerivError:
            return math.nan
        factor, shift = scales[found[2]]
        return float(found[1]) * factor + shift


@cache
def _scale(given: Unit | None, wanted: Unit) -> tuple[float, float]:
    factor, shift = conversion(given, wanted) if given else (1, 0)
    return float(factor), float(shift)
