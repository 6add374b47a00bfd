"""A model's matrices and first-order form, as lines of text and as JSON data."""

from typing import Any

from deriv.catalogue.model import Model
from deriv.catalogue.model_forms import first_order, linearised
from deriv.errors import DerivError
from deriv.mechanics.linear_system import Row
from deriv.notation.symbolic import to_text

_WIDEST = 110


def derived_json(model: Model) -> dict[str, Any]:
    linear, size = linearised(model), len(model.coordinates)
    matrices = {name: [_cells(row, size) for row in rows] for name, rows in linear.matrices.named.items()}
    try:
        rates: dict[str, str] | None = _rates(model)
    except DerivError:
        rates = None
    return {"matrices": matrices, "linearised": linear.remark, "first_order": rates}


def derived_blocks(model: Model) -> list[list[str]]:
    linear = linearised(model)
    blocks = [_matrix(name, rows, model.coordinates) for name, rows in linear.matrices.named.items()]
    blocks.append([f"  {linear.remark}"] if linear.remark else [])
    try:
        return [*blocks, ["  first-order form", *(f"    diff({x}, t) = {rate}" for x, rate in _rates(model).items())]]
    except DerivError as error:
        return [*blocks, [f"  first-order form: none; {error}"]]


def _rates(model: Model) -> dict[str, str]:
    form = first_order(model)
    return {state.name: to_text(rate) for state, rate in zip(form.states, form.rates, strict=True)}


def _cells(row: Row, size: int) -> list[str]:
    return [to_text(row[j]) if j in row else "0" for j in range(size)]


def _matrix(name: str, rows: list[Row], names: tuple[str, ...]) -> list[str]:
    """As a grid if that fits, and otherwise as a list of the entries that are not zero."""
    if not any(rows):
        return [f"  {name} matrix: zero"]
    cells = [_cells(row, len(rows)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [f"    [ {'   '.join(map(str.ljust, row, widths))} ]" for row in cells]
    if len(lines[0]) > _WIDEST:
        lines = [f"    {names[i]}, {names[j]}: {cells[i][j]}" for i, row in enumerate(rows) for j in sorted(row)]
    return [f"  {name} matrix", *lines]
