"""LaTeX to a tree, in the author's order. What could be read in two ways is refused, or remarked upon."""

import re
from collections.abc import Collection, Mapping

from deriv.notation.latex.reader.reading import Reading


def is_latex(text: str) -> bool:
    return bool(re.search(r"[$\\{}]", text))


def read_latex(
    text: str,
    names: Mapping[str, str] | None = None,
    varying: Collection[str] = (),
    *,
    lenient: bool = False,
    nearby: Collection[str] = (),
) -> Reading:
    """`names` maps each declared symbol to its own LaTeX, or to "" if it prints by its name.

    Those in `varying` take arguments. The symbols `nearby`, in another formula, help to tell names from products.
    A `lenient` reading is for callers that show the notes: it takes the usual meaning of doubtful notation, and
    may hold quantities and unknown functions.
    """
    from deriv.notation.latex.reader.reader import Reader
    from deriv.notation.latex.reader.symbols import Spellings

    return Reader(text, Spellings(names or {}, nearby), varying, lenient).whole()
