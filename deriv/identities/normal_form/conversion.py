"""The state of one conversion to normal form: its atoms, and the signs of polynomials in them."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from deriv.identities.normal_form.cases import Case, brief, settled
from deriv.identities.normal_form.ring import Atom, Nowhere, Poly, Quotient, Ring
from deriv.intervals.factoring import from_fmpq
from deriv.intervals.values import constant_signs
from deriv.numeric.signs import ANY, NONNEGATIVE, NONZERO, PLUS, Signs, product_signs

Parts = Sequence[tuple[Quotient, int]]  # a product of powers, not multiplied out so that its factors stay in sight
Factors = list[tuple[Poly, int]]
MAX_SIGN_TERMS = 150


class Conversion:
    def __init__(self, case: Case, ring: Ring) -> None:
        self.case, self.ring = case, ring
        self.converted: dict[sp.Expr, Quotient] = {}
        self.angles: list[Quotient] = []
        self.wishes: list[sp.Expr] = []  # whose signs would help, if the case were split by them
        self.stale = False  # something was learnt too late for this conversion, so another would do better
        self.untried: dict[str, None] = {}  # efforts that would have applied
        self._atoms: dict[Any, Atom] = {}

    def atom(self, kind: str, expr: sp.Expr, argument: Any = None, degree: int = 0) -> Atom:
        if (kind, expr) not in self._atoms:
            self._atoms[kind, expr] = self.ring.new_atom(kind, expr, argument, degree)
        return self._atoms[kind, expr]

    def value(self, atom: Atom) -> Quotient:
        return self.ring.whole(atom.poly)

    def pi(self) -> Quotient:
        return self.value(self.atom("pi", sp.pi))

    def applied(self, function: Any, *arguments: Quotient) -> Quotient:
        """An atom for a function that no rule takes apart; equal arguments give the same atom."""
        kind = function.__name__
        for atom in self.ring.atoms:
            if atom.kind == kind and len(atom.argument) == len(arguments):  # noqa: SIM102
                if all(old.same(new) for old, new in zip(atom.argument, arguments, strict=True)):
                    return self.value(atom)
        expr = function(*(argument.expr() for argument in arguments), evaluate=False)
        return self.value(self.atom(kind, expr, arguments))

    def unit(self, kind: str, key: sp.Expr, multiple: sp.Rational, finest: int | None = None) -> sp.Rational:
        """The largest step that divides every multiple of `key` met so far, so that they can share one atom."""
        old = self.case.units.setdefault((kind, key), abs(multiple))
        new = sp.Rational(sp.igcd(old.p, multiple.p), sp.ilcm(old.q, multiple.q))
        if finest is not None and max(old, abs(multiple)) > finest * new:
            return abs(multiple)
        if new != old:
            self.case.units[kind, key], self.stale = new, True
        return new

    def is_integer(self, value: Quotient) -> bool:
        return (
            value.bottom.is_one()
            and all(coefficient.q == 1 for coefficient in value.top.coeffs())
            and all(atom.kind in ("integer", "floor", "parity") for atom in self.ring.atoms_in(value.top))
        )

    def tries(self, effort: str) -> bool:
        """Whether a rule of last resort is switched on. If not, it is offered for the next conversion."""
        if effort not in self.case.efforts:
            self.untried[effort] = None
        return effort in self.case.efforts

    def wish(self, poly: Poly) -> None:
        if len(poly) <= MAX_SIGN_TERMS and (expr := self.ring.expr(poly)).free_symbols:
            self.wishes.append(expr)

    def learn(self, poly: Poly, signs: Signs) -> None:
        if len(poly) > MAX_SIGN_TERMS:
            return
        expr = self.ring.expr(poly)
        if self.case.learn(expr, signs) and expr in self.wishes:
            self.stale = True
            self.case.note(f"The sign of {brief(expr)} follows from both sides being defined.")

    def factors(self, parts: Parts) -> tuple[sp.Rational, Factors]:
        """A number times powers of distinct polynomials, simplest first."""
        number, merged = sp.S.One, []
        for part, power in parts:
            for poly, count in ((part.top, power), (part.bottom, -power)):
                constant, found = self.ring.factor(poly)
                if constant == 0 and count < 0:
                    raise Nowhere
                number *= (self.ring.number(constant) ** count).as_number()
                merged += [(factor, count * times) for factor, times in found]
        distinct: Factors = []
        for factor, _ in merged:
            if not any(factor == other for other, _ in distinct):
                distinct.append((factor, sum(count for other, count in merged if other == factor)))
        return number, sorted(((factor, count) for factor, count in distinct if count), key=lambda pair: len(pair[0]))

    def factor_sign(self, poly: Poly, strictly: bool = False) -> Signs:
        atom = self.ring.as_atom(poly)
        if atom is not None and atom.kind in ("exp", "pi"):
            return PLUS
        if atom is not None and atom.kind in ("root", "abs"):
            if not strictly:
                return NONNEGATIVE
            signs = self.sign([(self.ring.whole(atom.argument), 1)], strictly=True, wishing=False)
            return frozenset(abs(sign) for sign in signs) & self.case.known.get(self.ring.expr(poly), ANY)
        if len(poly) > MAX_SIGN_TERMS:
            return ANY
        expr = self.ring.expr(poly)
        if len(poly) > 1 and not settled(self.case.sign(expr, strictly, quickly=True), strictly):
            self.case.learn(expr, self._sign_as_written(poly, strictly))
            if not settled(self.case.known[expr], strictly):
                self.case.certify(expr, self._sign_of_larger_part(poly))
        return self.case.sign(expr, strictly)

    def _sign_as_written(self, poly: Poly, strictly: bool) -> Signs:
        """Intervals do better on an expression as it was written than multiplied out."""
        for written, value in self.converted.items():
            if len(value.top) == len(poly) and value.bottom.is_one():
                ratio = value.top.leading_coefficient() / poly.leading_coefficient()
                if value.top == poly * ratio:
                    return product_signs(self.case.sign(written, strictly), constant_signs(from_fmpq(ratio)))
        return ANY

    def _sign_of_larger_part(self, poly: Poly) -> Signs:
        """a + b*sqrt(c) has the sign of the part with the larger square."""
        ring = self.ring
        root = ring.atoms_in(poly)[-1]
        if root.kind != "root" or root.degree != 2 or poly.degrees()[root.index] != 1 or len(poly) > 30:
            return ANY
        plain = poly % root.poly
        lead = self.sign([(ring.whole(plain**2 - (poly - plain) ** 2), 1)], strictly=True, wishing=False)
        if not settled(lead) or lead == {0}:
            return ANY
        signs = self.sign([(ring.whole(plain if 1 in lead else poly - plain), 1)], strictly=True, wishing=False)
        return signs | {0} if 0 in lead else signs & NONZERO

    def sign(self, parts: Parts, strictly: bool = False, written: sp.Expr | None = None, wishing: bool = True) -> Signs:
        """The signs that a product may have. If they are not settled, wish for those of its factors."""
        number, factors = self.factors(parts)
        signs, open_factors = constant_signs(number), []
        for poly, count in factors:
            own = self.factor_sign(poly, strictly) if count % 2 or (strictly and count > 0) else ANY
            own = frozenset(sign ** (2 - count % 2) for sign in (own & NONZERO if count < 0 else own))
            signs = product_signs(signs, own)
            if not settled(own, strictly):
                open_factors.append(poly)
        if written is not None and not settled(signs, strictly):
            signs &= self.case.sign(written, strictly)
        if not signs:
            raise Nowhere
        if wishing and not settled(signs, strictly):
            for poly in open_factors:
                self.wish_through(poly)
        return signs

    def wish_through(self, poly: Poly) -> None:
        """A root or an absolute value is zero just where its argument is."""
        atom = self.ring.as_atom(poly)
        if atom is not None and atom.kind in ("root", "abs"):
            for factor, _ in self.ring.factor(atom.argument)[1]:
                self.wish_through(factor)
        else:
            self.wish(poly)

    def magnitude(self, poly: Poly) -> Poly:
        """The absolute value of a factor."""
        signs = self.factor_sign(poly)
        if settled(signs):
            return -poly if -1 in signs else poly
        self.wish(poly)
        atom = self.atom("abs", sp.Abs(self.ring.expr(poly), evaluate=False), poly, 2)
        self.ring.relations[atom] = atom.poly**2 - self.ring.power(poly, 2)
        return atom.poly

    def magnitudes(self, parts: Parts, whole: Signs) -> tuple[sp.Rational, Factors]:
        """The nonnegative factors of a product that has the signs `whole` wherever the claim is defined."""
        number, factors = self.factors(parts)
        if number == 0:
            return number, []
        if number < 0 and not factors:
            raise Nowhere
        if 0 not in whole:
            for poly, _ in factors:
                self.learn(poly, NONZERO)
        self._deduce(number, factors, whole)
        return abs(number), [(self.magnitude(poly), count) for poly, count in factors]

    def _deduce(self, number: sp.Rational, factors: Factors, whole: Signs) -> None:
        """A radicand is not negative, which settles its hardest factor once the others are known not to vanish."""
        odd = [poly for poly, count in factors if count % 2]
        if not odd:
            return
        last = next((poly for poly in odd[:-1] if not settled(self.factor_sign(poly))), odd[-1])
        others, vanishing = constant_signs(number), []
        for poly, count in factors:
            if poly is not last:
                if count % 2:
                    others = product_signs(others, self.factor_sign(poly) & NONZERO)
                if 0 in whole and count > 0 and 0 in self.factor_sign(poly, strictly=True):
                    vanishing.append(poly)
        if len(others) == 1 and not vanishing:
            self.learn(last, product_signs(others, whole))
        elif not product_signs(others, self.factor_sign(last)) <= NONNEGATIVE:
            for poly in vanishing:
                self.wish_through(poly)
