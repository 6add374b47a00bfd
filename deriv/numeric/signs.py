"""Sets of signs, and their arithmetic."""

Signs = frozenset[int]  # those of -1, 0 and 1 that are not ruled out

ANY, PLUS, MINUS, NIL = frozenset({-1, 0, 1}), frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, NONPOSITIVE, NONZERO = PLUS | NIL, MINUS | NIL, PLUS | MINUS


def flipped(signs: Signs) -> Signs:
    return frozenset(-s for s in signs)


def product_signs(a: Signs, b: Signs) -> Signs:
    return frozenset(s * t for s in a for t in b)


def sum_signs(a: Signs, b: Signs) -> Signs:
    return ANY if -1 in product_signs(a, b) else frozenset(s or t for s in a for t in b)
