"""Sines and cosines of sums and multiples, in those of a few base angles; and inverse functions."""

from typing import Any

import sympy as sp
from flint import fmpz_poly

from deriv.identities.normal_form.conversion import Conversion
from deriv.identities.normal_form.powers import root, sqrt
from deriv.identities.normal_form.ring import Atom, OutOfReach, Quotient
from deriv.numeric.signs import PLUS

Turn = tuple[Quotient, Quotient]  # cosine and sine
INVERSES = ("asin", "acos", "atan", "atan2")
MAX_MULTIPLE = 48
MAX_FIELD_DEGREE = 48


def turn(form: Conversion, *summands: Quotient) -> Turn:
    form.case.note("Expanded sines and cosines over common angles, with sin**2 + cos**2 = 1.")
    result = form.ring.number(1), form.ring.number(0)
    for angle in summands:
        for multiple, term in angle.terms():
            result = _add(result, _term_turn(form, multiple, term))
    for value in result:
        if len(value.top) > 1 and len(value.top) <= 8 and value.bottom.is_one():
            _remember_square(form, value)
    return result


def inverse(form: Conversion, function: Any, argument: Quotient) -> Quotient:
    """asin, acos or atan. An argument and its opposite share one atom."""
    if argument.is_zero():
        return form.pi() / 2 if function is sp.acos else argument
    if argument.top.leading_coefficient() < 0:
        opposite = inverse(form, function, -argument)
        return form.pi() - opposite if function is sp.acos else -opposite
    if function is not sp.atan:
        for margin in (argument + 1, -argument + 1):
            if margin.bottom.is_one():
                _learn_nonnegative(form, margin)
    return form.applied(function, argument)


def _learn_nonnegative(form: Conversion, value: Quotient) -> None:
    number, factors = form.factors([(value, 1)])
    if len(factors) == 1 and factors[0][1] == 1:
        form.learn(factors[0][0], frozenset({0, 1 if number > 0 else -1}))


def _remember_square(form: Conversion, value: Quotient) -> None:
    _, factors = form.ring.factor(value.top)
    for poly, _ in factors:
        if len(poly) > 1 and not any(poly == base for base, _ in form.ring.squares):
            square = form.ring.power(poly, 2)
            if square != poly**2:
                form.ring.squares.insert(0, (poly, square))


def _add(left: Turn, right: Turn) -> Turn:
    return left[0] * right[0] - left[1] * right[1], left[1] * right[0] + left[0] * right[1]


def _times(base: Turn, count: int) -> Turn:
    if abs(count) > 2000:
        raise OutOfReach
    result = base
    for bit in bin(abs(count))[3:]:
        result = _add(result, result)
        if bit == "1":
            result = _add(result, base)
    return result if count > 0 else (result[0], -result[1])


def _term_turn(form: Conversion, multiple: sp.Rational, term: Quotient) -> Turn:
    atom = term.as_atom()
    if atom is not None and atom.kind == "pi":
        return _constant_turn(form, multiple)
    if atom is not None and atom.kind in INVERSES and (base := _inverse_turn(form, atom, multiple.q)):
        return _times(base, multiple.p)
    key = term.expr()
    if multiple.q == 1 and key.has(sp.pi) and form.is_integer(term / form.pi()):
        return _parity(form, key) ** (multiple.p % 2), form.ring.number(0)
    unit = form.unit("angle", key, multiple, MAX_MULTIPLE)
    return _times(_free_turn(form, unit * key), int(multiple / unit))


def _parity(form: Conversion, angle: sp.Expr) -> Quotient:
    atom = form.atom("parity", sp.cos(angle, evaluate=False))
    form.ring.relations[atom] = atom.poly**2 - 1
    return form.value(atom)


def _free_turn(form: Conversion, angle: sp.Expr) -> Turn:
    cos = form.atom("cos", sp.cos(angle, evaluate=False))
    sin = form.atom("sin", sp.sin(angle, evaluate=False))
    if sin not in form.ring.relations:
        form.ring.relations[sin] = sin.poly**2 + cos.poly**2 - 1
        form.ring.squares.append((sin.poly, 1 - cos.poly**2))
    return form.value(cos), form.value(sin)


def _constant_turn(form: Conversion, multiple: sp.Rational) -> Turn:
    """Of `multiple` times pi, by symmetry from the first eighth of the circle."""
    quarters, rest = divmod(multiple % 2, sp.S.Half)
    if rest > sp.Rational(1, 4):
        sin, cos = _octant_turn(form, sp.S.Half - rest)
    else:
        cos, sin = _octant_turn(form, rest)
    for _ in range(quarters):
        cos, sin = -sin, cos
    return cos, sin


def _octant_turn(form: Conversion, multiple: sp.Rational) -> Turn:
    number = form.ring.number
    if multiple == 0:
        return number(1), number(0)
    if multiple.q == 4:
        return (sqrt(form, number(sp.S.Half)),) * 2
    if multiple.q == 6:
        return sqrt(form, number(3)) / 2, number(sp.S.Half)
    if multiple.q == 12:
        two, six = sqrt(form, number(2)), sqrt(form, number(6))
        return (six + two) / 4, (six - two) / 4
    if form.tries("algebraic angles"):
        parts = form.unit("circle", sp.pi, sp.Rational(1, sp.ilcm(2 * multiple.q, 4))).q
        if parts <= 1000 and sp.totient(parts) <= 2 * MAX_FIELD_DEGREE:
            steps = int(multiple * parts / 2)
            return _circle_cos(form, parts, steps), _circle_cos(form, parts, parts // 4 - steps)
    return _free_turn(form, multiple * sp.pi)


def _circle_cos(form: Conversion, parts: int, steps: int) -> Quotient:
    """cos(2 pi steps/parts), as a polynomial in the algebraic number 2 cos(2 pi/parts)."""
    form.case.note(f"Used the minimal polynomial of cos(2*pi/{parts}).")
    atom = form.atom("circle", 2 * sp.cos(2 * sp.pi / parts, evaluate=False))
    coefficients = fmpz_poly.cos_minpoly(parts).coeffs()
    form.ring.relations[atom] = sum(atom.poly**power * c for power, c in enumerate(coefficients))
    now, following = form.ring.one * 2, atom.poly
    for _ in range(steps):
        now, following = following, form.ring.reduce(following * atom.poly - now)
    return form.ring.whole(now) / 2


def _inverse_turn(form: Conversion, atom: Atom, divisor: int) -> Turn | None:
    """Of an inverse function's value over `divisor`."""
    if divisor == 1:
        return _whole_inverse_turn(form, atom)
    if divisor == 3:
        return _third_turn(form, atom)
    if divisor not in (2, 4) or not (whole := _inverse_turn(form, atom, divisor // 2)):
        return None
    # The whole angle is within [-pi, pi], so the cosine of its half is not negative.
    cos = sqrt(form, (whole[0] + 1) / 2)
    if divisor == 2 and atom.kind == "acos":
        return cos, sqrt(form, (-whole[0] + 1) / 2)
    if divisor == 2 and atom.kind == "atan2" and form.sign([(whole[0] + 1, 1)], strictly=True) != PLUS:
        return None
    return cos, whole[1] / (cos * 2)


def _whole_inverse_turn(form: Conversion, atom: Atom) -> Turn:
    first = atom.argument[0]
    if atom.kind in ("asin", "acos"):
        other = sqrt(form, -(first**2) + 1)
        return (other, first) if atom.kind == "asin" else (first, other)
    across = atom.argument[1] if atom.kind == "atan2" else form.ring.number(1)
    scale = root(form, [(first**2 + across**2, 1)], -sp.S.Half)
    return across * scale, first * scale


def _third_turn(form: Conversion, whole: Atom) -> Turn:
    """By the cubics 4 c**3 - 3 c = cos and 4 s**3 - 3 s = -sin. The other ratio of the third is never negative."""
    ring, (cos, sin) = form.ring, _whole_inverse_turn(form, whole)
    function, known = (sp.cos, cos) if whole.kind == "acos" else (sp.sin, -sin)
    # Scaled by the denominator, the cubic is monic.
    atom = form.atom("third", ring.expr(known.bottom) * function(whole.expr / 3, evaluate=False))
    ring.relations[atom] = atom.poly**3 - (3 * atom.poly + known.top) * known.bottom**2 / 4
    third = ring.quotient(atom.poly, known.bottom)
    other = sqrt(form, -(third**2) + 1)
    return (third, other) if whole.kind == "acos" else (other, third)
