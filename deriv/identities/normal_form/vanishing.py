"""Polynomials that are zero though their atoms' relations do not reduce them to it."""

from math import gcd, prod

from flint import arb

from deriv.identities.normal_form.conversion import MAX_SIGN_TERMS, Conversion
from deriv.identities.normal_form.ring import Atom, Poly, Ring
from deriv.intervals.values import value_at
from deriv.numeric.signs import NONPOSITIVE, NONZERO

MAX_TERMS = 400
MAX_ALGEBRAIC_DEGREE = 100


def vanishes(form: Conversion, poly: Poly, depth: int = 4) -> bool:
    """Whether `poly` is zero at every point of the case."""
    if poly.is_zero():
        return True
    ring = form.ring
    if depth == 0 or len(poly) > MAX_TERMS or not any(atom in ring.relations for atom in ring.atoms_in(poly)):
        return False
    factors = [factor for factor, _ in ring.factor(poly)[1] if len(factor) > 1]
    if any(ring.reduce(factor).is_zero() for factor in factors):
        return True
    return _coefficients_vanish(form, poly) or any(_powers_agree(form, factor, depth) for factor in factors)


def _powers_agree(form: Conversion, poly: Poly, depth: int) -> bool:
    """Two terms cancel if an odd power of them does, or their squares agree and their signs are opposite."""
    ring = form.ring
    roots = [atom for atom in ring.atoms_in(poly) if atom.kind in ("root", "abs")]
    if not roots:
        return False
    root = roots[-1]
    groups = {power: coefficient for (power,), coefficient in ring.collect(poly, [root]).items()}
    step = gcd(root.degree, *groups)
    order = root.degree // step
    if order % 2 and (len(groups) != 2 or order > 15):
        return False
    chosen = [power for power in groups if (power // step % 2 if order % 2 == 0 else power)]
    left = sum((groups[power] * root.poly**power for power in chosen), ring.one * 0)
    right, exponent = left - poly, order if order % 2 else 2
    if not vanishes(form, ring.power(left, exponent) - ring.power(right, exponent), depth - 1):
        return False
    if exponent == 2 and not _same_sign(form, left, right):
        return False
    form.case.note("Both sides have the same square and the same sign." if exponent == 2 else "Equal odd powers.")
    return True


def _same_sign(form: Conversion, left: Poly, right: Poly) -> bool:
    whole = form.ring.whole
    if form.sign([(whole(left), 1), (whole(-right), 1)]) <= NONPOSITIVE:
        return True
    return len(left + right) <= MAX_SIGN_TERMS and form.factor_sign(left + right, strictly=True) <= NONZERO


def _coefficients_vanish(form: Conversion, poly: Poly) -> bool:
    ring = form.ring
    algebraic: list[Atom] = []
    for atom in ring.atoms:
        if atom in ring.relations and all(o is atom or o in algebraic for o in ring.atoms_in(ring.relations[atom])):  # noqa: SIM102
            if not atom.expr.free_symbols:
                algebraic.append(atom)
    others = [atom for atom in ring.atoms_in(poly) if atom not in algebraic]
    if all(_number_is_zero(ring, number) for number in ring.collect(poly, others).values()):
        form.case.note("An algebraic number is zero: it is nearer to zero than any other root of its polynomial.")
        return True
    return False


def _number_is_zero(ring: Ring, number: Poly) -> bool:
    """Eliminating the atoms leaves z**k * rest(z) = 0 for z = `number`; so it is zero if rest(z) is not."""
    if number.is_constant():
        return bool(number.is_zero())
    expr = ring.expr(number)
    value = value_at(expr, {}, 256)
    if value is None or not value.contains(0):
        return False
    unknown = ring.new_atom("other", expr)
    poly, degrees = unknown.poly - number, []
    for atom in reversed(ring.atoms[:-1]):
        if poly.degrees()[atom.index] > 0:
            degrees.append(int(ring.relations[atom].degrees()[atom.index]))
            if prod(degrees) > MAX_ALGEBRAIC_DEGREE:
                return False
            poly = poly.resultant(ring.relations[atom], atom.index)
    if poly.is_zero() or poly.term_content().is_constant():
        return False
    rest = poly / poly.term_content()
    value = value_at(expr, {}, 4096)
    if value is None:
        return False
    terms = (arb(coefficient) * prod([value] * int(powers[unknown.index])) for powers, coefficient in rest.terms())
    return not sum(terms, arb(0)).contains(0)
