"""From a SymPy tree to a quotient of polynomials in atoms."""

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy.core.function import AppliedUndef

from deriv.identities.normal_form import angles, branches, powers
from deriv.identities.normal_form.conversion import Conversion, Parts
from deriv.identities.normal_form.ring import Nowhere, OutOfReach, Quotient
from deriv.numeric.defined import SPELLED_OUT
from deriv.numeric.signs import MINUS, NIL, PLUS

# Each takes the cosine and sine of the argument, circular or hyperbolic.
RATIOS: dict[str, Callable[[Quotient, Quotient], Quotient]] = {
    "sin": lambda cos, sin: sin,
    "cos": lambda cos, sin: cos,
    "tan": lambda cos, sin: sin / cos,
    "cot": lambda cos, sin: cos / sin,
    "sec": lambda cos, sin: cos**-1,
    "csc": lambda cos, sin: sin**-1,
}
CIRCULAR = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh)


def convert(form: Conversion, expr: sp.Expr) -> Quotient:
    if expr not in form.converted:
        form.ring.budget.spend(500)
        form.converted[expr] = _convert(form, expr)
    return form.converted[expr]


def _convert(form: Conversion, expr: sp.Expr) -> Quotient:
    ring = form.ring
    if expr.is_Rational or expr.is_Float:
        return ring.number(expr)
    if expr.is_Symbol:
        span = form.case.domain.range_of(expr)
        if span.low == span.high:
            return convert(form, span.low)
        return form.value(form.atom("integer" if span.integer else "symbol", expr))
    if expr is sp.pi:
        return form.pi()
    if expr is sp.E:
        return powers.exp(form, ring.number(1))
    if expr in (sp.nan, sp.zoo):
        raise Nowhere
    if expr in (sp.oo, -sp.oo, sp.I):
        raise OutOfReach
    if expr.is_Add:
        return sum((convert(form, term) for term in expr.args), ring.number(0))
    if expr.is_Mul:
        result = ring.number(1)
        for factor in expr.args:
            result *= convert(form, factor)
        return result
    if expr.is_Pow:
        return _power(form, *expr.args)
    if isinstance(expr, sp.Piecewise):
        return _piecewise(form, expr)
    known = isinstance(expr, sp.Function | sp.Max | sp.Min) and not isinstance(expr, AppliedUndef)
    if known and all(isinstance(arg, sp.Expr) for arg in expr.args):
        return _function(form, expr)
    return form.value(form.atom("other", expr))


def _parts(form: Conversion, expr: sp.Expr, power: int = 1) -> Parts:
    if expr.is_Mul:
        return [part for factor in expr.args for part in _parts(form, factor, power)]
    if expr.is_Pow and expr.exp.is_Integer and expr.exp != 0:
        return _parts(form, expr.base, power * int(expr.exp))
    return [(convert(form, expr), power)]


def _summands(form: Conversion, expr: sp.Expr) -> list[Quotient]:
    """A sum over one denominator is canonical, but hides terms whose denominators differ."""
    terms = [convert(form, term) for term in sp.Add.make_args(expr)]
    bottoms = [term.bottom for term in terms if not term.bottom.is_one()]
    hidden = any(len(bottom) > 1 for bottom in bottoms) and any(bottom != bottoms[0] for bottom in bottoms)
    return terms if hidden and form.tries("terms as written") else [convert(form, expr)]


def _power(form: Conversion, base: sp.Expr, written: sp.Expr) -> Quotient:
    exponent = convert(form, written)
    number = exponent.as_number()
    if number is not None and number.q == 1:
        return powers.whole_power(form, convert(form, base), number.p)
    if number is not None:
        return powers.root(form, _parts(form, base), number)
    parts = _parts(form, base)
    signs = form.sign(parts, strictly=True, written=base)
    if signs == PLUS:
        logarithm = powers.log(form, parts)
        return powers.exp(form, *(summand * logarithm for summand in _summands(form, written)))
    if signs == MINUS:
        # Defined only where the exponent is whole, and there cos(pi*exponent) is its sign.
        size = powers.exp(form, exponent * powers.log(form, [*parts, (form.ring.number(-1), 1)]))
        return size * angles.turn(form, exponent * form.pi())[0]
    if signs == NIL and form.sign([(exponent, 1)], strictly=True) == PLUS:
        return form.ring.number(0)
    return form.applied(sp.Pow, convert(form, base), exponent)


def _piecewise(form: Conversion, expr: sp.Piecewise) -> Quotient:
    for branch, condition in expr.args:
        holds = branches.truth(form, condition, partial(convert, form))
        if holds is None:
            # Its branches must stay unread: converting one would assume that it is defined on the whole case.
            return form.value(form.atom("other", expr))
        if holds:
            return convert(form, branch)
    raise Nowhere


def _function(form: Conversion, expr: sp.Expr) -> Quotient:
    function, first = expr.func, expr.args[0]
    if function is sp.log and len(expr.args) == 2:
        return powers.log(form, _parts(form, first)) / powers.log(form, _parts(form, expr.args[1]))
    if function is sp.log:
        return powers.log(form, _parts(form, first))
    if function is sp.Abs:
        return branches.absolute(form, _parts(form, first), first)
    values = [convert(form, argument) for argument in expr.args]
    if function is sp.sign:
        return branches.signum(form, _parts(form, first), values[0], first)
    if function in CIRCULAR:
        cos, sin = angles.turn(form, *_summands(form, first))
        form.angles.append(values[0])
        form.converted.setdefault(sp.cos(first, evaluate=False), cos)
        form.converted.setdefault(sp.sin(first, evaluate=False), sin)
        return RATIOS[function.__name__](cos, sin)
    if function in SPELLED_OUT:
        return convert(form, SPELLED_OUT[function](first))
    if function is sp.exp:
        return powers.exp(form, *_summands(form, first))
    if function in (sp.Max, sp.Min):
        return branches.extreme(form, values, 1 if function is sp.Max else -1)
    if len(values) == 1:
        return _unary(form, function, values[0])
    if function is sp.Mod:
        return values[0] - values[1] * branches.floor(form, values[0] / values[1])
    if function is sp.atan2:
        return branches.polar_angle(form, values[0], values[1])
    if function.__name__ == "gcd" and all(value.as_number() is not None and form.is_integer(value) for value in values):
        return form.ring.number(sp.igcd(*(value.as_number() for value in values)))
    return form.applied(function, *values)


def _unary(form: Conversion, function: type, value: Quotient) -> Quotient:
    if function in HYPERBOLIC:
        up = powers.exp(form, value)
        return RATIOS[function.__name__.removesuffix("h")]((up + up**-1) / 2, (up - up**-1) / 2)
    if function in (sp.asin, sp.acos, sp.atan):
        return angles.inverse(form, function, value)
    if function is sp.acot:
        return branches.arccotangent(form, value)
    if function in (sp.asinh, sp.acosh):
        return powers.log(form, [(value + powers.sqrt(form, value**2 + (1 if function is sp.asinh else -1)), 1)])
    if function is sp.atanh:
        return powers.log(form, [(value + 1, 1), (-value + 1, -1)]) / 2
    if function in (sp.floor, sp.ceiling):
        return branches.floor(form, value) if function is sp.floor else -branches.floor(form, -value)
    if function is sp.erf and (value.is_zero() or value.top.leading_coefficient() < 0):
        return value if value.is_zero() else -form.applied(sp.erf, -value)
    return form.applied(function, value)
