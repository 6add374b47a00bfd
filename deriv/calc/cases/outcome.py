"""What the rows of a table gave."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from deriv.calc.spreadsheets.table import Cases
from deriv.notation.units import Unit

OK, WARNING, FAILED, ERROR = "ok", "warning", "failed", "error"
MARGIN, RELATION = "least margin", "limit is"  # no symbol has a space in its name


@dataclass(frozen=True)
class Row:
    status: str
    message: str = ""
    values: dict[str, tuple[Any, Unit]] = field(default_factory=dict)


class Outcome:
    """By column, since there may be a million rows. A result is a number, a name, a tuple of them, or None."""

    def __init__(self, entry_id: str, cases: Cases) -> None:
        self.id, self.cases = entry_id, cases
        self.size = len(cases.numbers)
        self.statuses, self.messages = [OK] * self.size, [""] * self.size
        self.results: dict[tuple[str, str], list[Any]] = {}  # by name and unit
        self.notes = list(cases.notes)

    def put(self, place: int, row: Row) -> None:
        self.statuses[place], self.messages[place] = row.status, row.message
        for column in self.results.values():
            column[place] = None
        for name, (value, unit) in row.values.items():
            if (name, unit.text) not in self.results:
                self.results[name, unit.text] = [None] * self.size
            self.results[name, unit.text][place] = value

    def troubles(self) -> Iterator[tuple[int, str, str]]:
        """The number, status and message of each row that is not plainly right, the worst first."""
        for status in (status for status in (ERROR, FAILED, WARNING) if status in self.statuses):
            rows = zip(self.cases.numbers, self.statuses, self.messages, strict=True)
            yield from (row for row in rows if row[1] == status)


def one_line(error: Exception, entry_id: str) -> str:
    first, *rest = (line.strip() for line in str(error).removeprefix(f"{entry_id}: ").splitlines())
    return f"{first} {'; '.join(rest)}".strip()


def empty_cells(cases: Cases, place: int) -> list[str]:
    return [name for name, column in cases.inputs.items() if not column.cells[place]]
