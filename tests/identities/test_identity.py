import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from deriv.identities.identity import is_zero, prove, undefined_points
from deriv.identities.search import IdentitySearch
from deriv.numeric.domain import Domain, Range

x, y = sp.symbols("x y", real=True)


class gcd(sp.Function):
    @classmethod
    def eval(cls, m, n):
        return sp.igcd(m, n) if m.is_Integer and n.is_Integer else None


def read(text):
    names = {name: sp.Symbol(name, real=True) for name in re.findall(r"(?<![\d.])\b[A-Za-z]\b", text)}
    return sp.sympify(text, names | {"gcd": gcd}, rational=True)


def read_domain(text):
    ranges, conditions = {}, []
    for item in text.split():
        if found := re.fullmatch(r"(\w+)([=:])(.+)\.\.(.+)", item):
            ranges[read(found[1])] = Range(read(found[3]), read(found[4]), integer=found[2] == ":")
        else:
            conditions.append(read(item))
    return Domain(ranges, tuple(conditions))


def claim(line):
    a, b, where = line.split(";")
    return read(a), read(b), read_domain(where)


def lines(name):
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    return [line for line in text.splitlines() if not line.startswith("#")]


@pytest.mark.slow
@pytest.mark.parametrize("line", lines("identities_true.txt"))
def test_true_identity_is_proved(line):
    proof = prove(*claim(line))
    assert (proof.verdict, proof.witness) == ("proved", None)


@pytest.mark.slow
@pytest.mark.parametrize("line", lines("identities_false.txt"))
def test_false_identity_gets_a_witness_that_sympy_confirms(line):
    a, b, domain = claim(line)
    proof = prove(a, b, domain)
    assert proof.verdict == "refuted"
    point = proof.witness
    assert set(point) == a.free_symbols | b.free_symbols | set(domain.ranges)
    for symbol, value in point.items():
        assert value.is_Rational
        assert domain.range_of(symbol).low <= value <= domain.range_of(symbol).high
    assert all(condition.subs(point) for condition in domain.conditions)
    assert (a - b).subs(point).evalf(20, maxn=1000, strict=True) != 0


@pytest.mark.slow
@pytest.mark.parametrize("line", [line for line in lines("identities_false.txt") if "atan" not in line])
def test_symbolic_steps_alone_never_prove_a_false_identity(line):
    a, b, domain = claim(line)
    ranges = {symbol: domain.range_of(symbol) for symbol in sorted((a - b).free_symbols, key=str)}
    assert not IdentitySearch(a, b).run(Domain(ranges, domain.conditions))


def test_sampling_alone_is_only_tested():
    # True, but the rules divide the angle of an inverse function only by 2, 3 and 4.
    assert prove(*claim("16*cos(acos(x)/5)**5-20*cos(acos(x)/5)**3+5*cos(acos(x)/5) ; x ; x=0..1")).verdict == "tested"


def test_nothing_is_proved_where_the_sides_are_never_defined_together():
    proof = prove(*claim("sqrt(x-2)*(x+1) ; x*sqrt(x-2)+sqrt(x-2) ; x=0..1"))
    assert proof.verdict == "undecided"
    assert "x - 2 < 0" in proof.undefined[0]


def test_nothing_is_proved_on_an_empty_domain():
    assert prove(*claim("x ; x ; x=0..1 x>2")).verdict == "undecided"


def test_a_proof_reports_its_poles_and_certified_signs():
    proof = prove(*claim("sqrt((x-3)**2)*(x**2-1)/(x-1) ; (3-x)*(x+1) ; x=0..2"))
    assert proof.verdict == "proved"
    assert proof.undefined == ("The left side is undefined where x - 1 = 0 (a division by zero), as at x = 1.",)
    assert "Certified that x - 3 < 0." in proof.steps


def test_a_witness_gives_symbols_that_the_claim_does_not_use():
    assert set(prove(*claim("x ; 2*x ; y=1..2")).witness) == {x, y}


@pytest.mark.parametrize(
    ("expr", "where", "words"),
    [
        (sp.Mul(x, 1 / x, evaluate=False), "x=-1..1", "is undefined where x = 0"),
        (sp.Pow(sp.sqrt(x), 2, evaluate=False), "x=-1..1", "is undefined where x < 0"),
        (sp.tan(x), "x=0..2", "near x = 1.5707963"),
        (1 / (x**2 - 2), "x=0..2", "near x = 1.4142135"),
        (sp.asin(x), "x=0..1.000001", "as at x = 1.000001"),
        (sp.log(x), "x=0..1", "as at x = 0"),
        (1 / (x - y), "x=0..1 y=0.5..2", "is undefined where x - y = 0"),
        (sp.Piecewise((1, x < 1), (2, x > 2)), "x=0..3", "no branch applies"),
    ],
)
def test_undefined_points_are_found(expr, where, words):
    (sentence,) = undefined_points(expr, read_domain(where))
    assert words in sentence


@pytest.mark.parametrize(
    "line",
    [
        "tan(x)+sqrt(x)+asin(x) ; 0 ; x=0..1",
        "1/(x-y) ; 0 ; x>y",
        "Piecewise((sin(x)/x,x>0),(1,True)) ; 0 ; x=-1..1",
        "x**y ; 0 ; x=0..1 y=1..2",
        "(-1)**n ; 0 ; n:1..9",
    ],
)
def test_a_defined_expression_has_no_undefined_points(line):
    expr, _, domain = claim(line)
    assert undefined_points(expr, domain) == ()


def test_is_zero_uses_the_range():
    assert is_zero(sp.sqrt(x**2) - x, Domain())
    assert not is_zero(sp.sqrt(x**2) - x, read_domain("x=-1e-9..1"))
    assert not is_zero(sp.nan, Domain())


def test_is_zero_takes_unknown_functions_as_atoms():
    q = sp.Function("q", real=True)(x)
    assert is_zero(q.diff(x) * (sp.sin(q) ** 2 + sp.cos(q) ** 2) - q.diff(x), Domain())
    assert not is_zero(q.diff(x) - q, Domain())


def test_a_huge_expansion_is_given_up():
    a = read("(x+y+z+w+1)**300*(x+y+z+w+2)**300")
    assert prove(a, read("((x+y+z+w)**2+3*(x+y+z+w)+2)**300"), Domain()).verdict in ("tested", "proved")


@pytest.mark.slow
def test_threads_give_the_same_proofs():
    claims = [claim(line) for line in lines("identities_true.txt")[:8] + lines("identities_false.txt")[:8]]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda one: prove(*one), claims)) == [prove(*one) for one in claims]


SQUARE = read_domain("x=-2..3 y=0.5..2")
LEAVES = st.sampled_from([x, y, x - y, sp.Rational(1, 3), sp.Integer(2), sp.pi / 4])
UNARY = [sp.sin, sp.cos, sp.atan, sp.Abs, sp.tanh, lambda u: u**2, lambda u: sp.sqrt(u**2 + 1), lambda u: u / 2]
BINARY = [sp.Add, sp.Mul, lambda u, v: u - v, lambda u, v: u / (v**2 + 1)]
REWRITES = [
    lambda u: sp.log(sp.exp(u) * y) - sp.log(y),
    lambda u: u * (sp.sin(u) ** 2 + sp.cos(u) ** 2),
    lambda u: ((u + y) ** 2 - (u - y) ** 2) / (4 * y),
    lambda u: sp.sqrt(u**2 + 1) - 1 / (sp.sqrt(u**2 + 1) + u),
    lambda u: sp.tan(sp.atan(u) / 2) * (1 + sp.sqrt(1 + u**2)),
]


def trees(unary, binary, leaves):
    def grow(inner):
        one = st.builds(lambda f, u: f(u), st.sampled_from(unary), inner)
        return one | st.builds(lambda f, u, v: f(u, v), st.sampled_from(binary), inner, inner)

    return st.recursive(LEAVES, grow, max_leaves=leaves)


SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)


@pytest.mark.slow
@SEEDED
@given(trees(UNARY, BINARY, 4), st.sampled_from(REWRITES))
def test_a_rewritten_identity_is_never_refuted(expr, rewrite):
    assert prove(expr, rewrite(expr), SQUARE).verdict in ("proved", "tested")


@SEEDED
@given(trees(UNARY, BINARY, 4), st.sampled_from(REWRITES), st.integers(1, 60), st.booleans())
def test_a_perturbed_identity_is_never_proved(expr, rewrite, digits, in_a_sliver):
    tiny = sp.Rational(1, 10**digits)
    wrong = rewrite(expr) + (sp.Max(0, x - 3 + tiny) if in_a_sliver else tiny)
    assert prove(expr, wrong, SQUARE).verdict != "proved"


@pytest.mark.slow
@pytest.mark.parametrize("line", lines("identities_false.txt"))
def test_the_hunt_refutes_a_false_identity_that_the_search_accepts(line, monkeypatch):
    monkeypatch.setattr(IdentitySearch, "run", lambda *_: True)
    assert prove(*claim(line)).verdict == "refuted"
