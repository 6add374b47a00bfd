"""Roots, exponentials and logarithms, split over factors whose signs are certified."""

from math import comb

import sympy as sp

from deriv.identities.normal_form.conversion import Conversion, Factors, Parts
from deriv.identities.normal_form.ring import Nowhere, Poly, Quotient
from deriv.numeric.signs import NONNEGATIVE, NONZERO, PLUS

MAX_EXPANDED = 2000  # terms


def root(form: Conversion, base: Parts, exponent: sp.Rational) -> Quotient:
    """A fractional power, which is defined only where its base is not negative."""
    form.case.note("Split roots over their factors, and reduced their powers.")
    number, factors = form.magnitudes(base, NONNEGATIVE if exponent > 0 else PLUS)
    if number == 0:
        if exponent < 0:
            raise Nowhere
        return form.ring.number(0)
    result = form.ring.number(1)
    for poly, count in _primes(form, number) + factors:
        result *= _factor_power(form, poly, count * exponent)
    return result


def sqrt(form: Conversion, value: Quotient) -> Quotient:
    return root(form, [(value, 1)], sp.S.Half)


def log(form: Conversion, argument: Parts) -> Quotient:
    form.case.note("Split logarithms and powers over their positive factors.")
    number, factors = form.magnitudes(argument, PLUS)
    if number == 0:
        raise Nowhere
    result = form.ring.number(0)
    for poly, count in _primes(form, number) + factors:
        result += _factor_log(form, poly) * count
    return result


def exp(form: Conversion, *summands: Quotient) -> Quotient:
    form.case.note("Wrote exponentials as products of common ones.")
    result = form.ring.number(1)
    for multiple, term in [term for summand in summands for term in summand.terms()]:
        atom = term.as_atom()
        if atom is not None and atom.kind == "log":
            result *= _factor_power(form, atom.argument, multiple)
        else:
            key = term.expr()
            unit = form.unit("exp", key, multiple)
            atom = form.atom("exp", sp.exp(unit * key, evaluate=False), term * unit)
            result *= form.value(atom) ** int(multiple / unit)
    return result


def whole_power(form: Conversion, base: Quotient, exponent: int) -> Quotient:
    """A power too large to multiply out is an atom, which the higher powers of the same base share."""
    size, terms = abs(exponent), max(len(base.top), len(base.bottom))
    if terms == 1 or comb(size + terms - 1, terms - 1) <= MAX_EXPANDED or size < 4 or form.tries("large powers"):
        return base**exponent
    key = ("power", base.expr())
    least = form.case.units.setdefault(key, sp.Integer(size))
    if size < least:
        least = form.case.units[key] = sp.Integer(size)
        form.stale = True
    shared = form.applied(sp.Pow, base, form.ring.number(least))
    value = shared ** (size // int(least)) * base ** (size % int(least))
    return value if exponent > 0 else value**-1


def _primes(form: Conversion, number: sp.Rational) -> Factors:
    found = []
    for whole, side in ((number.p, 1), (number.q, -1)):
        small = whole.bit_length() <= 1000
        primes = sp.factorint(whole, limit=2000, use_rho=False, use_pm1=False, use_ecm=False) if small else {whole: 1}
        found += [(form.ring.one * int(prime), side * int(count)) for prime, count in sorted(primes.items())]
    return found


def _factor_power(form: Conversion, poly: Poly, exponent: sp.Rational) -> Quotient:
    ring = form.ring
    if exponent.q == 1:
        return ring.whole(poly) ** exponent.p
    inner = ring.as_atom(poly)
    if inner is not None and inner.kind == "root":
        return _factor_power(form, inner.argument, exponent / inner.degree)
    if inner is not None and inner.kind == "exp":
        return exp(form, inner.argument * exponent)
    base = ring.expr(poly)
    degree = form.unit("root", base, sp.Rational(1, exponent.q)).q
    atom = form.atom("root", sp.Pow(base, sp.Rational(1, degree), evaluate=False), poly, degree)
    ring.relations[atom] = atom.poly**degree - poly
    whole, rest = divmod(int(exponent * degree), degree)
    return ring.whole(poly) ** whole * ring.whole(atom.poly**rest)


def _factor_log(form: Conversion, poly: Poly) -> Quotient:
    inner = form.ring.as_atom(poly)
    if inner is not None and inner.kind == "root":
        return _factor_log(form, inner.argument) / inner.degree
    if inner is not None and inner.kind == "exp":
        return inner.argument
    if inner is not None and inner.kind == "abs":
        form.learn(inner.argument, NONZERO)
    return form.value(form.atom("log", sp.log(form.ring.expr(poly), evaluate=False), poly))
