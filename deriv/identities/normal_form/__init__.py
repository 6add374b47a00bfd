"""The parts of the identity prover; `deriv.identities.identity` is the way in.

An expression becomes a quotient of polynomials in atoms (symbols, roots, exponentials, sines...), reduced by the
relations between those atoms. Every rule keeps one invariant: at each point of the case in hand where the expression
is defined, every atom is a real number, the denominator is not zero, and the quotient is the expression's value.
"""
