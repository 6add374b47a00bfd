"""Plain text in columns and wrapped lines. Nothing here needs SymPy, so a cached run stays quick."""

import shutil
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

_WIDEST, _WIDEST_CELL = 110, 70


def wrapped(lead: str, text: str, width: int = 0) -> list[str]:
    """With `lead` before the first line, and as much space before the others."""
    width = width or max(40, min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST))
    margins = {"initial_indent": lead, "subsequent_indent": " " * len(lead)}
    return textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False, **margins).wrap(text)  # type: ignore[arg-type]


def aligned(rows: Sequence[Sequence[str]], wrap: bool = False) -> list[str]:
    """Rows in columns, the first being the headings. A column with nothing under its heading is left out."""
    if wrap:
        cells = ([wrapped("", cell, _WIDEST_CELL) or [""] for cell in row] for row in rows)
        rows = [line for row in cells for line in zip_longest(*row, fillvalue="")]
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return [("  " + "  ".join(cells)).rstrip() for cells in zip(*padded, strict=True)]


def paragraphs(*blocks: Sequence[str]) -> str:
    """Blocks of lines, with an empty line between. An empty block is left out."""
    return "\n\n".join("\n".join(block) for block in blocks if block)
