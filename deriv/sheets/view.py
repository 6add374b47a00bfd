"""What a sheet says, in no particular format. A template for each format sets it.

A `str` is plain text, which the template must escape. Maths is LaTeX, which every format can carry or convert.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    latex: str


@dataclass(frozen=True)
class Ref:
    """Another entry. `number` is empty when it is not on this sheet."""

    id: str
    title: str = ""
    number: str = ""
    is_table: bool = False


Line = tuple[str | Math | Ref, ...]


@dataclass(frozen=True)
class Remark:
    label: str
    line: Line


@dataclass(frozen=True)
class SymbolRow:
    symbol: Math
    about: str
    unit: Line
    range: Line
    range_from: str  # source, estimate, or assumed for a symbol that is taken as positive


@dataclass(frozen=True)
class Passage:
    """Words, and the maths that they introduce."""

    line: Line
    display: Math | None = None


@dataclass(frozen=True)
class Evidence:
    """What one check found, and how."""

    heading: str
    verdict: str
    steps: tuple[Passage, ...]
    findings: tuple[Passage, ...]


@dataclass(frozen=True)
class Grid:
    """A table's cells. The first `keys` columns name the row."""

    headings: tuple[tuple[Line, ...], ...]  # each column's heading, line by line
    rows: tuple[tuple[str, ...], ...]
    numeric: tuple[bool, ...]
    keys: int


@dataclass(frozen=True)
class EntryView:
    id: str
    number: str
    title: str
    kind: str
    verdict: str
    warning: Line  # why it must not be relied on; empty unless it is refuted or undecided
    lead: tuple[Passage, ...]  # what comes before the equation, such as a model's energies
    equation: Math | None
    grid: Grid | None
    symbols: tuple[SymbolRow, ...]
    remarks: tuple[Remark, ...]
    evidence: tuple[Evidence, ...]


@dataclass(frozen=True)
class Section:
    topic: str
    title: str
    entries: tuple[EntryView, ...]


@dataclass(frozen=True)
class Sheet:
    title: str
    sections: tuple[Section, ...]
    verdicts: tuple[tuple[str, int, str], ...]  # each verdict that occurs, how often, and what it means
    refuted: tuple[Ref, ...]
