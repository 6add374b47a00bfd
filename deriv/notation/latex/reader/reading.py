"""What a piece of LaTeX was taken to mean."""

from dataclasses import dataclass

from deriv.notation.tree import Node


@dataclass(frozen=True)
class Reading:
    node: Node  # an expression, a relation, or rows of relations joined by `and`
    conditions: tuple[Node, ...] = ()  # those that follow it, as in `for x < 1`
    label: str = ""  # the unit that follows it, as in `[mm]`
    notes: tuple[str, ...] = ()  # how something doubtful was read
    warnings: tuple[str, ...] = ()  # those of the notes whose reading may well be wrong
