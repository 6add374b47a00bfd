"""Linear relations among inverse trigonometric functions, or among logarithms: guessed from numbers, then proved."""

from collections.abc import Iterator

import sympy as sp
from flint import fmpz_mat

from deriv.identities.normal_form import angles, powers
from deriv.identities.normal_form.cases import brief
from deriv.identities.normal_form.conversion import Conversion
from deriv.identities.normal_form.ring import Quotient
from deriv.identities.normal_form.vanishing import vanishes
from deriv.intervals.values import value_at
from deriv.numeric.signs import NONNEGATIVE, NONZERO, PLUS, flipped

BITS = 160
MAX_COEFFICIENT = 400
MAX_TERMS = 16
HALF, ONE = sp.S.Half, sp.S.One
BRANCHES = {"asin": (-HALF, HALF), "atan": (-HALF, HALF), "acos": (sp.S.Zero, ONE), "pi": (ONE, ONE)}  # times pi


def find_relations(form: Conversion) -> Iterator[sp.Expr]:
    """Expressions that are zero on the whole case."""
    atoms = list(form.ring.atoms)
    inverses = [
        value for atom in atoms if atom.kind in angles.INVERSES and (value := form.value(atom)).as_atom() is atom
    ]
    if inverses:
        for total in _guesses(form, [*inverses, *form.angles, form.pi() / 12]):
            if _is_principal_value(form, total) or _angle_is_zero(form, total):
                yield total.expr()
    logs = [value for atom in atoms if atom.kind == "log" and (value := form.value(atom)).as_atom() is atom]
    for total in _guesses(form, logs) if len(logs) > 1 else ():
        if vanishes(form, (powers.exp(form, total) - 1).top):
            form.case.note(f"{brief(total.expr())} is zero, as its exponential is 1.")
            yield total.expr()


def _is_principal_value(form: Conversion, total: Quotient) -> bool:
    """asin(u) is the one angle within [-pi/2, pi/2] whose sine is u; likewise acos. This needs no sign of a root."""
    terms = [(atom, multiple) for multiple, term in total.terms() if (atom := term.as_atom()) and abs(multiple) == 1]
    atom, multiple = min(terms, key=lambda pair: pair[0].index, default=(None, 1))
    if atom is None or atom.kind not in ("asin", "acos"):
        return False
    rest = form.value(atom) - total * multiple
    cos, sin = angles.turn(form, rest)
    if not vanishes(form, ((sin if atom.kind == "asin" else cos) - atom.argument[0]).top):
        return False
    low, high = BRANCHES[atom.kind]
    if not all(form.case.sign(gap) <= NONNEGATIVE for gap in (rest.expr() - low * sp.pi, high * sp.pi - rest.expr())):
        return False
    form.case.note(f"{brief(rest.expr())} lies on the branch of {brief(atom.expr)} and has the same {atom.kind[1:]}.")
    return True


def _angle_is_zero(form: Conversion, total: Quotient) -> bool:
    cos, sin = angles.turn(form, total)
    if not vanishes(form, sin.top):
        return False
    expr = total.expr()
    whole_turns = vanishes(form, (cos - 1).top) or form.sign([(cos, 1)], strictly=True) == PLUS
    period = 2 * sp.pi if whole_turns else sp.pi
    if _branches_bound(form, total, period / sp.pi) or all(
        form.case.sign(period + side * expr, strictly=True) == PLUS for side in (1, -1)
    ):
        form.case.note(f"{brief(expr)} is a multiple of {period} and certified smaller than that, so it is zero.")
        return True
    return False


def _branches_bound(form: Conversion, total: Quotient, limit: sp.Rational) -> bool:
    """Whether the principal branches alone keep |total| below `limit` times pi."""
    low, high, reached = sp.S.Zero, sp.S.Zero, True
    for multiple, term in total.terms():
        atom = term.as_atom()
        if atom is None or atom.kind not in BRANCHES:
            return False
        ends = BRANCHES[atom.kind]
        if atom.kind != "pi":
            signs = form.sign([(atom.argument[0], 1)], wishing=False)
            middle = sum(ends) / 2
            rising = signs if atom.kind != "acos" else flipped(signs)
            ends = (ends[0] if -1 in rising else middle, ends[1] if 1 in rising else middle)
            reached &= not (atom.kind == "atan" and signs >= NONZERO)
        low, high = low + min(multiple * end for end in ends), high + max(multiple * end for end in ends)
    return bool(max(-low, high) < limit or (max(-low, high) == limit and not reached))


def _guesses(form: Conversion, values: list[Quotient]) -> Iterator[Quotient]:
    """Sums of small whole multiples of `values` that vanish at a few points, found by lattice reduction."""
    distinct: list[Quotient] = []
    for value in values:
        if not any(value.same(other) for other in distinct):
            distinct.append(value)
    columns = _columns(form, [value.expr() for value in distinct]) if len(distinct) <= MAX_TERMS else []
    if not columns:
        return
    count = len(distinct)
    rows = [[int(i == j) for j in range(count)] + [column[i] for column in columns] for i in range(count)]
    for row in fmpz_mat(rows).lll().tolist():
        weights = [int(weight) for weight in row[:count]]
        if max(map(abs, weights)) <= MAX_COEFFICIENT and max(map(abs, row[count:])) <= 4 * sum(map(abs, weights)):
            total = sum((value * weight for value, weight in zip(distinct, weights, strict=True)), form.ring.number(0))
            if not total.is_zero():
                yield total


def _columns(form: Conversion, exprs: list[sp.Expr]) -> list[list[int]]:
    """The values at each of a few points, in fixed point."""
    columns = []
    for point in form.case.points[::-1] if any(expr.free_symbols for expr in exprs) else [{}]:
        values = [value_at(expr, point, 3 * BITS) for expr in exprs]
        sharp = [v for v in values if v is not None and abs(v) < 2**BITS and v.rad() < 2.0**-BITS]
        if len(sharp) == len(exprs):
            pairs = [(int(mantissa), int(exponent) + BITS) for mantissa, exponent in (v.mid().man_exp() for v in sharp)]
            columns.append([m << shift if shift >= 0 else m >> min(-shift, 4 * BITS) for m, shift in pairs])
        if len(columns) == 5:
            break
    return columns
