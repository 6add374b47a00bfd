"""A sheet as a LaTeX document."""

import re
from dataclasses import dataclass

from deriv.notation.latex_lines import width
from deriv.notation.latex_text import CYRILLIC, escape, escape_letters
from deriv.sheets.view import Grid, Line, Math, Ref, Sheet

_PAGE = 50.5  # ems across the page, in a table's type
_GUTTER = 1.4
_WIDEST_COLUMN = 18.0


class Tex(str):
    """LaTeX that is ready. The template escapes every other string."""


@dataclass(frozen=True)
class Block:
    """As many columns of a table as fit across the page."""

    columns: Tex
    headings: list[list[Line]]  # line by line
    rows: list[list[Line]]


def render(sheet: Sheet) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("deriv.sheets"),
        variable_start_string="<<",
        variable_end_string=">>",
        block_start_string="<%",
        block_end_string="%>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
        finalize=to_tex,
    )
    environment.filters |= {"label": _label, "display": _display, "blocks": _blocks}
    body = environment.get_template("body.tex.j2").render(sheet=sheet)
    # Cyrillic fonts are a package of their own, so only a sheet that needs them asks for them.
    body, cyrillic = CYRILLIC.subn(r"\\DerivCyrillic{\g<0>}", body)
    return environment.get_template("sheet.tex.j2").render(sheet=sheet, body=Tex(body), cyrillic=cyrillic)


def to_tex(value: object) -> str:
    match value:
        case Tex():
            return value
        case Math(latex):
            return f"${escape_letters(latex)}$"
        case Ref(number=""):
            return rf"\DerivId{{{escape(value.id)}}}"
        case Ref(is_table=True):
            return rf"Table~\ref{{{_label(value.id)}}}"
        case Ref():
            return rf"\eqref{{{_label(value.id)}}}"
        case tuple():
            return "".join(map(to_tex, value))
    return escape(str(value))


def _label(entry_id: str) -> Tex:
    """Ids and topics hold only letters, digits, _ and a dot, which a label takes as they are."""
    return Tex(f"deriv:{entry_id}")


def _display(maths: Math) -> Tex:
    return Tex(escape_letters(maths.latex))


def _line_width(line: Line) -> float:
    return sum(width(span.latex) if isinstance(span, Math) else _text_width(str(span)) for span in line)


def _text_width(text: str) -> float:
    return sum(0.32 if letter in " .,:il" else 0.54 if re.match("[0-9a-ln-vx-z]", letter) else 0.85 for letter in text)


def _cell(text: str, numeric: bool) -> Line:
    return ("–" if text == "-" else re.sub(r"(?<!\w)-(?=\d)", "−", text) if numeric else text,)


def _blocks(grid: Grid) -> list[Block]:
    """A table that is too wide is set in parts, each with the columns that name the row."""
    widths = []
    for at, heading in enumerate(grid.headings):
        needed = max([*map(_line_width, heading), *(_text_width(row[at]) for row in grid.rows)]) + 0.6
        widths.append(min(needed, _WIDEST_COLUMN if len(grid.headings) > 1 else _PAGE - _GUTTER))

    def span(columns: list[int]) -> float:
        return sum(widths[at] + _GUTTER for at in columns)

    keys = list(range(grid.keys))
    repeated = keys if span(keys) + _WIDEST_COLUMN + _GUTTER <= _PAGE or span(keys) <= _PAGE * 0.75 else []
    parts: list[list[int]] = [list(repeated)]
    for at in range(len(repeated), len(widths)):
        if span([*parts[-1], at]) > _PAGE and parts[-1] != repeated:
            parts.append(list(repeated))
        parts[-1].append(at)
    return [_block(grid, part, [widths[at] * min(1, _PAGE / span(part)) for at in part]) for part in parts]


def _block(grid: Grid, columns: list[int], widths: list[float]) -> Block:
    kinds = ("C" if grid.numeric[at] and len(grid.headings) > 1 else "L" for at in columns)
    depth = max(len(grid.headings[at]) for at in columns)
    return Block(
        columns=Tex("".join(f"{kind}{{{size:.1f}em}}" for kind, size in zip(kinds, widths, strict=True))),
        headings=[[(*grid.headings[at], *[()] * depth)[line] for at in columns] for line in range(depth)],
        rows=[[_cell(row[at], grid.numeric[at]) for at in columns] for row in grid.rows],
    )
