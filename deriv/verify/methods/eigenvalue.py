"""The `eigenvalue` method: the formula's frequency is a root of det(K - w**2*M) for a cited model."""

import sympy as sp

from deriv.catalogue import fields
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check
from deriv.catalogue.formula import Formula
from deriv.catalogue.model import Model
from deriv.catalogue.model_forms import linearised
from deriv.catalogue.symbols import Symbol
from deriv.errors import DerivError
from deriv.identities.identity import Proof, is_zero, prove
from deriv.intervals.signs import signs_of
from deriv.mechanics.motion import Matrices, dense
from deriv.notation.symbolic import symbol, to_text
from deriv.notation.units import parse_unit
from deriv.numeric.domain import Domain
from deriv.verdict import FAILING, PROVED, REFUTED, TESTED, UNDECIDED
from deriv.verify.argument import solutions
from deriv.verify.argument.hand_over import FROM_ENERGIES, unjudged
from deriv.verify.argument.premises import Premises
from deriv.verify.result import Outcome, Step

_METHOD = "eigenvalue"
_LARGEST = 8  # coordinates, for a determinant in closed form


def run(check: Check, catalogue: Catalogue) -> Outcome:
    """Every equation of the formula must give a frequency, since the verdict is on all of them."""
    fields.allow_keys(check.options, ("from", "let", "symbols", "note"))
    premises = Premises(check, catalogue)
    model = premises.citations[0].parent if len(premises.citations) == 1 else None
    if not isinstance(model, Model) or len(model.coordinates) > _LARGEST:
        raise DerivError(f"`from` must cite one model, of {_LARGEST} coordinates at most")
    squares, linear = _squares(premises.formula), linearised(model)
    matrices, domain = _in_own_terms(premises, model, linear.matrices, set(squares))
    if any(not is_zero(gap, domain) for gap in dense(matrices.damping) - dense(matrices.damping).T):
        return Outcome(_METHOD, UNDECIDED, f"{model.id} is gyroscopic, so K and M alone do not give its frequencies.")
    unknown = sp.Dummy("w", real=True)
    determinant = (dense(matrices.stiffness) - unknown**2 * dense(matrices.mass)).det(method="berkowitz")
    if is_zero(determinant, domain):
        raise DerivError("with this `let` the determinant is zero at every frequency")
    steps = [Step(fields.text(check.options, "note"))] if "note" in check.options else []
    let = ", ".join(f"{name} = {text}" for name, text in premises.citations[0].let.items())
    steps.append(
        Step(f"det(K - w**2*M) of {model.id}{let and ', with '}{let}", to_text(sp.factor(determinant)), model.id)
    )
    assumptions = [linear.remark, "The frequency is the undamped one." * any(matrices.damping)]
    verdict = PROVED
    for name, (square, sign) in squares.items():
        proof = _root(determinant.xreplace({unknown: sp.sqrt(square)}), sign, domain)
        if proof.verdict in FAILING:
            witness = solutions.describe(proof.witness, premises.scope.symbols) if proof.witness else {}
            how = "is not" if proof.verdict == REFUTED else "could not be shown to be positive and"
            found = Outcome(_METHOD, proof.verdict, f"{name} {how} a natural frequency of {model.id}", witness=witness)
            return unjudged(found, FROM_ENERGIES)
        verdict = verdict if proof.verdict == PROVED else TESTED
        assumptions += proof.undefined
        steps.append(Step(f"It is zero at the frequency {name}. {' '.join(proof.steps)}"))
    assumptions.append("The check shows that it is a natural frequency, and not which one.")
    message = f"{' and '.join(squares)} is a natural frequency of {model.id}"
    return unjudged(Outcome(_METHOD, verdict, message, tuple(steps), tuple(filter(None, assumptions))), FROM_ENERGIES)


def _root(determinant: sp.Expr, sign: sp.Expr, domain: Domain) -> Proof:
    first, *rest = sp.Add.make_args(determinant)
    proof = prove(first, -sp.Add(*rest), domain)
    return Proof(UNDECIDED) if proof.verdict != REFUTED and -1 in signs_of(sign, domain) else proof


def _squares(formula: Formula) -> dict[str, tuple[sp.Expr, sp.Expr]]:
    """By name, the square of each frequency in rad/s, and the expression that must not be negative."""
    found = {}
    for node, relation in zip(formula.written, formula.coherent, strict=True):
        names = node.args[0].names()
        factor, power = relation.lhs.as_coeff_exponent(symbol(names[0])) if len(names) == 1 else (sp.S.One, 0)
        if node.text != "=" or power not in (1, 2) or not factor.is_number or names[0] in found:
            raise DerivError(f"{node} must have a frequency of its own, or its square, alone on the left")
        value = relation.rhs / factor
        found[names[0]] = _to_radians(formula.symbols[names[0]]) ** 2 * value ** (2 // power), value
    if any(item.name in found for _, value in found.values() for item in value.free_symbols):
        raise DerivError("a frequency may not stand on the right of an equation")
    return found


def _to_radians(item: Symbol) -> sp.Expr:
    unit = item.unit
    if unit.dimension != parse_unit("Hz").dimension or sorted([unit.turns, unit.angle]) != [0, 1]:
        raise DerivError(f"{item.name} must be in a unit such as Hz, rpm or rad/s, which tells turns from radians")
    return (2 * sp.pi) ** unit.turns


def _in_own_terms(premises: Premises, model: Model, matrices: Matrices, results: set[str]) -> tuple[Matrices, Domain]:
    let, formula = premises.citations[0].let, premises.formula
    parameters = sorted(matrices.free_symbols, key=str)
    if moving := [item for item in parameters if model.clock.varies(item)]:
        raise DerivError(f"the matrices of {model.id} change with {moving[0]}")
    values = {item: premises.value_for(model.symbols[item.name], let.get(item.name, item.name)) for item in parameters}
    used = {item for value in values.values() for item in value.free_symbols}
    if any(item.name in results | {"t"} for item in used) or any(x.atoms(sp.Derivative) for x in values.values()):
        raise DerivError("`let` must give the model constants, which do not depend on the frequency")
    conditions = [c for c in formula.domain().conditions if results.isdisjoint(map(str, c.free_symbols))]
    names = {*formula.symbols, *map(str, used)} - results
    ranges = {symbol(name): premises.scope.symbols[name].coherent_range() for name in sorted(names)}
    return matrices.at(values), Domain(ranges, tuple(conditions))
