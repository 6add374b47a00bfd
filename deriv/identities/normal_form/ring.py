"""Quotients of polynomials over the rationals, in atoms that may obey polynomial relations."""

from dataclasses import dataclass
from math import comb
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from deriv.intervals.factoring import from_fmpq

Poly = Any  # flint's fmpq_mpoly

MAX_TERMS = 60_000
MAX_PRODUCT = 4_000_000  # pairs of terms in one multiplication
MAX_WORK = 40_000_000  # the same, over a whole proof
MAX_BITS = 200_000
DENSE_DEGREE = 200  # gcd and factoring are dense in the degree, so they are skipped above it


class OutOfReach(Exception):
    """The proof would outgrow its budget, or leave the real numbers."""


class Nowhere(Exception):
    """The expression is defined at no point of the case."""


class Full(Exception):
    """The ring has no variable left for another atom."""


class Budget:
    """Work is counted, never timed, so that a verdict is the same on every machine."""

    def __init__(self) -> None:
        self.left = MAX_WORK

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise OutOfReach


@dataclass(frozen=True, eq=False)
class Atom:
    """A variable of the ring. `argument` is what a root, exponential, logarithm or function was taken of."""

    kind: str
    expr: sp.Expr
    poly: Poly
    index: int
    argument: Any = None
    degree: int = 0  # of a root


class Ring:
    """Later atoms rank higher, so dividing by a relation rewrites a power of its atom in earlier ones."""

    def __init__(self, size: int, budget: Budget) -> None:
        self.size, self.budget = size, budget
        self.context = fmpq_mpoly_ctx.get(("v", size), "lex")
        self.one = self.context.constant(1)
        self.atoms: list[Atom] = []
        self.relations: dict[Atom, Poly] = {}
        self.zeros: list[Poly] = []
        self.squares: list[tuple[Poly, Poly]] = []  # that do not look it once reduced, such as 1 - cos**2

    def new_atom(self, kind: str, expr: sp.Expr, argument: Any = None, degree: int = 0) -> Atom:
        index = self.size - 1 - len(self.atoms)
        if index < 0:
            raise Full
        self.atoms.append(Atom(kind, expr, self.context.gen(index), index, argument, degree))
        return self.atoms[-1]

    def atoms_in(self, poly: Poly) -> list[Atom]:
        degrees = poly.degrees()
        return [atom for atom in self.atoms if degrees[atom.index] > 0]

    def as_atom(self, poly: Poly) -> Atom | None:
        if len(poly) == 1 and poly.total_degree() == 1 and poly.leading_coefficient() == 1:
            return self.atoms_in(poly)[0]
        return None

    def number(self, value: Any) -> "Quotient":
        value = sp.Rational(value)
        return Quotient(self, self.context.constant(fmpq(value.p, value.q)), self.one)

    def whole(self, poly: Poly) -> "Quotient":
        return Quotient(self, self.reduce(poly), self.one)

    def times(self, left: Poly, right: Poly) -> Poly:
        pairs = len(left) * len(right)
        if pairs > MAX_PRODUCT:
            raise OutOfReach
        self.budget.spend(pairs + 20)
        product = left * right
        if len(product) > MAX_TERMS:
            raise OutOfReach
        return product

    def power(self, poly: Poly, exponent: int) -> Poly:
        if exponent > 8 and not poly.is_zero():
            bits = max(max(abs(c.p), c.q).bit_length() - 1 for c in poly.coeffs()) + len(poly) - 1
            if bits * exponent > MAX_BITS:
                raise OutOfReach
        result = self.one
        for bit in bin(exponent)[2:]:
            result = self.reduce(self.times(result, result))
            if bit == "1":
                result = self.reduce(self.times(result, poly))
        return result

    def reduce(self, poly: Poly) -> Poly:
        if poly.is_constant():
            return poly
        for atom, relation in reversed(self.relations.items()):
            times = int(poly.degrees()[atom.index] // relation.degrees()[atom.index])
            if times > 0:
                if times > 2000 or (atom.kind == "root" and comb(times + len(relation) - 2, times) > MAX_TERMS):
                    raise OutOfReach
                self.budget.spend(len(poly) * len(relation) * times)
                poly = poly % relation
        for zero in self.zeros:
            if poly.total_degree() <= DENSE_DEGREE:
                poly = poly % zero
        return poly

    def quotient(self, top: Poly, bottom: Poly) -> "Quotient":
        top, bottom = self.reduce(top), self.reduce(bottom)
        if bottom.is_zero():
            raise Nowhere
        if top.is_zero():
            return Quotient(self, top, self.one)
        if not bottom.is_constant():
            top, bottom = self._cancel(top, bottom)
            if (multiplier := self._rationaliser(bottom)) is not None:
                return self.quotient(top * multiplier, bottom * multiplier)
        lead = bottom.leading_coefficient()
        return Quotient(self, top / lead, bottom / lead)

    def _cancel(self, top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
        if max(top.total_degree(), bottom.total_degree()) > DENSE_DEGREE:
            common = top.term_content().gcd(bottom.term_content())
        else:
            self.budget.spend(20 * (len(top) + len(bottom)))
            common = top.gcd(bottom)
        return top / common, bottom / common

    def _rationaliser(self, bottom: Poly) -> Poly | None:
        """A root that divides the denominator is not zero, so its powers may multiply both parts."""
        if not self.relations:
            return None
        degrees = bottom.term_content().degrees()
        for atom in reversed(self.relations):
            if atom.kind == "root" and 0 < degrees[atom.index] < atom.degree:
                return atom.poly ** (atom.degree - int(degrees[atom.index]))
        return None

    def factor(self, poly: Poly) -> tuple[sp.Rational, list[tuple[Poly, int]]]:
        """A number, and factors with their multiplicities."""
        if poly.is_constant():
            return (sp.S.Zero if poly.is_zero() else from_fmpq(poly.leading_coefficient())), []
        content = poly.term_content()
        degrees = content.degrees()
        factors = [(atom.poly, int(degrees[atom.index])) for atom in self.atoms_in(content)]
        rest = poly / content
        for base, square in self.squares:
            while not square.is_constant() and rest.total_degree() <= DENSE_DEGREE:
                smaller, remainder = divmod(rest, square)
                if not remainder.is_zero():
                    break
                rest = smaller
                factors.append((base, 2))
        if rest.total_degree() > DENSE_DEGREE or len(rest) > 2000:
            lead = rest.leading_coefficient()
            return from_fmpq(lead), [*factors, (rest / lead, 1)]
        self.budget.spend(200 * len(rest))
        number, found = rest.factor()
        return from_fmpq(number), factors + [(factor, int(count)) for factor, count in found]

    def collect(self, poly: Poly, atoms: list[Atom]) -> dict[tuple[int, ...], Poly]:
        """The coefficient of each product of powers of `atoms`."""
        self.budget.spend(100 * len(poly))
        groups: dict[tuple[int, ...], dict] = {}
        for powers, coefficient in poly.terms():
            rest = list(powers)
            for atom in atoms:
                rest[atom.index] = 0
            groups.setdefault(tuple(int(powers[atom.index]) for atom in atoms), {})[tuple(rest)] = coefficient
        return {powers: self.context.from_dict(terms) for powers, terms in groups.items()}

    def expr(self, poly: Poly) -> sp.Expr:
        self.budget.spend(2000 * len(poly))
        atoms = self.atoms_in(poly)
        return sp.Add(
            *(
                sp.Mul(from_fmpq(coefficient), *(a.expr ** int(powers[a.index]) for a in atoms if powers[a.index]))
                for powers, coefficient in poly.terms()
            )
        )


@dataclass(frozen=True, eq=False)
class Quotient:
    ring: Ring
    top: Poly
    bottom: Poly

    def _lift(self, other: Any) -> "Quotient":
        return other if isinstance(other, Quotient) else self.ring.number(other)

    def __add__(self, other: Any) -> "Quotient":
        other, times = self._lift(other), self.ring.times
        if self.bottom == other.bottom:
            return self.ring.quotient(self.top + other.top, self.bottom)
        mine, theirs = self.ring._cancel(self.bottom, other.bottom)
        return self.ring.quotient(times(self.top, theirs) + times(other.top, mine), times(self.bottom, theirs))

    def __neg__(self) -> "Quotient":
        return Quotient(self.ring, -self.top, self.bottom)

    def __sub__(self, other: Any) -> "Quotient":
        return self + -self._lift(other)

    def __mul__(self, other: Any) -> "Quotient":
        other, times = self._lift(other), self.ring.times
        if other.is_zero():
            return other
        top, other_bottom = self.ring._cancel(self.top, other.bottom)
        other_top, bottom = self.ring._cancel(other.top, self.bottom)
        return self.ring.quotient(times(top, other_top), times(bottom, other_bottom))

    def __truediv__(self, other: Any) -> "Quotient":
        other = self._lift(other)
        if other.is_zero():
            raise Nowhere
        return self * Quotient(self.ring, other.bottom, other.top)

    def __pow__(self, exponent: int) -> "Quotient":
        top, bottom = (self.top, self.bottom) if exponent >= 0 else (self.bottom, self.top)
        return self.ring.quotient(self.ring.power(top, abs(exponent)), self.ring.power(bottom, abs(exponent)))

    def is_zero(self) -> bool:
        return bool(self.top.is_zero())

    def same(self, other: "Quotient") -> bool:
        times = self.ring.times
        return bool(self.ring.reduce(times(self.top, other.bottom) - times(other.top, self.bottom)).is_zero())

    def as_number(self) -> sp.Rational | None:
        if not (self.top.is_constant() and self.bottom.is_one()):
            return None
        return sp.S.Zero if self.is_zero() else from_fmpq(self.top.leading_coefficient())

    def as_atom(self) -> Atom | None:
        return self.ring.as_atom(self.top) if self.bottom.is_one() else None

    def expr(self) -> sp.Expr:
        return self.ring.expr(self.top) / self.ring.expr(self.bottom)

    def terms(self) -> list[tuple[sp.Rational, "Quotient"]]:
        """The value as a sum of rational multiples of simple quotients, for exp, sin and cos to split."""
        ring = self.ring
        if len(self.top) > 40 or (len(self.bottom) > 1 and self.top.total_degree() > 40):
            lead = from_fmpq(self.top.leading_coefficient())
            return [(lead, self / lead)]
        found = []
        for part, bottom in zip(divmod(self.top, self.bottom), (ring.one, self.bottom), strict=True):
            for powers, coefficient in part.terms():
                found.append((from_fmpq(coefficient), ring.quotient(ring.context.from_dict({powers: 1}), bottom)))
        return found
