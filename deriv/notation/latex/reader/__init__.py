"""LaTeX to a tree, in the author's order. What could be read in two ways is refused, or remarked upon."""

import re
from collections.abc import Collection, Mapping

from deriv.notation.tree import Node


def is_latex(text: str) -> bool:
    return bool(re.search(r"[$\\{}]", text))


def read_latex(
    text: str, names: Mapping[str, str] | None = None, varying: Collection[str] = (), notes: list[str] | None = None
) -> Node:
    """An expression, a relation, or rows of relations joined by `and`.

    `names` maps each known symbol to its own LaTeX, or to "" if it prints by its name. Those in `varying` may take
    arguments. Notation that has a usual reading and a rare one is refused, unless there are `notes` to say so in.
    """
    from deriv.notation.latex.reader.reader import Reader

    return Reader(text, names or {}, varying, notes).whole()
