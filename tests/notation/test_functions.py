"""One row of the table is all that a function such as sech needs, in every part of the engine."""

import math

import mpmath
import pytest
from own_files import checked, claim_file

import deriv
from deriv.notation.functions import TABLE
from deriv.notation.latex.printer import to_latex
from deriv.notation.latex.reader import read_latex
from deriv.notation.parser import parse
from deriv.notation.symbolic import symbol, sympy_function, to_sympy
from deriv.numeric.reals import real, real_or_none

X = symbol("x")
OF_ONE = [name for name, row in TABLE.items() if row.arity[0] == 1 and hasattr(mpmath, name)]


@pytest.mark.parametrize("name", OF_ONE)
@pytest.mark.parametrize("at", [-1.7, -0.4, 0.4, 1.7])
def test_a_row_has_the_value_and_the_domain_that_mpmath_gives(name, at):
    wanted, row = getattr(mpmath, name)(at), TABLE[name]
    found = real_or_none(sympy_function(name)(X), {X: real(to_sympy(parse(str(at))))})
    assert found is None if mpmath.im(wanted) else found == pytest.approx(float(wanted), rel=1e-14)
    if not row.spelled:
        assert all(real(to_sympy(parse(need)), {X: at}) for need in row.needs) == (found is not None)


@pytest.mark.parametrize(("name", "inverse"), [("sech", math.cosh), ("csch", math.sinh)])
def test_sech_and_csch_are_evaluated_compiled_and_printed(name, inverse, write):
    path = write(f'[symbols]\nx = {{}}\ny = {{}}\n[formula.f]\nequation = "y = {name}(x)"')
    formula = deriv.load(path)["mine.f"]
    assert formula(x=0.7).magnitude == pytest.approx(1 / inverse(0.7))
    assert formula(y=1 / inverse(0.7)).magnitude == pytest.approx(0.7)
    assert formula.kernel()(x=0.7) == pytest.approx(1 / inverse(0.7))
    assert rf"\operatorname{{{name}}}" in formula.latex()
    assert read_latex(to_latex(parse(f"{name}(x)"))).node == parse(f"{name}(x)")


def test_sech_and_csch_are_proved_and_bounded(write):
    assert checked(write(claim_file("y = sech(x)**2", given="y = diff(tanh(x), x)"))).verdict == "proved"
    assert checked(write(claim_file("y = csch(x)**2", given="y = diff(tanh(x), x)"))).verdict == "refuted"
    assert deriv.compare("1 - x^2/2", "sech(x)", "x=0..0.3", "1%").error_high == pytest.approx(0.0017, rel=0.02)
    assert "is undefined" in deriv.compare("csch(x)", "1/sinh(x)", "x=-1..1").undefined[0]
