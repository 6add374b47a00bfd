import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from deriv.errors import DerivError
from deriv.notation.names import symbol_key
from deriv.notation.parser import parse
from deriv.notation.symbolic import symbol, to_sympy, to_text

a, b, c = map(symbol, "abc")


def read(text):
    return to_sympy(parse(text))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("0.1 + 0.2", sp.Rational(3, 10)),
        ("-a**2", -(a**2)),
        ("a^b^c", a ** (b**c)),
        ("a/b*c", a * c / b),
        ("a/b/c", a / (b * c)),
        ("a - b - c", a - b - c),
        ("a**-b*c", c / a**b),
        ("a²·b − √c", a**2 * b - sp.sqrt(c)),
        ("sin(30°)", sp.S.Half),
        ("inv(a) + ln(b)", sp.tan(a) - a + sp.log(b)),
        ("a < b <= c", sp.And(a < b, b <= c)),
        ("Piecewise((a, a <= 7), (8, True))", sp.Piecewise((a, a <= 7), (8, True))),
    ],
)
def test_reading(text, wanted):
    assert read(text) == wanted == read(str(parse(text))) == read(to_text(wanted))


@pytest.mark.parametrize("name", ["E", "I", "N", "S", "O", "e", "gamma", "lambda", "oo", "sin"])
def test_every_name_is_the_users(name):
    assert read(f"2*{name}") == 2 * symbol(name)


def test_spellings():
    assert read("α_w") == symbol("alpha_w")
    assert symbol_key("d1") == symbol_key("d_1") == symbol_key("d_{1}") != symbol_key("D1")


@pytest.mark.parametrize(
    "text",
    ["open({0!r}, 'w')", "__import__('pathlib').Path({0!r}).touch()", "a.real", "[a, b]", "lambda: 1", "exec(a)"],
)
def test_python_is_refused_and_nothing_runs(text, tmp_path):
    with pytest.raises(DerivError):
        read(text.format(str(tmp_path / "ran")))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        *("", "2a", "a b", "a(b)", "1,5", "(a", "sin(a, b)", "a + (b < c)", "1/0", "sqrt(-1)", "(-8)**(1/3)"),
        *("9**9**9**9", "1e9999", "exp(10**9)", "1" * 500, "(" * 100 + "a" + ")" * 100, "a+" * 60_000 + "a"),
    ],
    ids=lambda text: text[:20],
)
def test_malformed_and_enormous_text_is_refused(text):
    with pytest.raises(DerivError):
        read(text)


@given(st.lists(st.sampled_from([*"ab012+-*/^(),=<°²√", "sin(", "Max(", "diff(", " and ", "pi"]), max_size=8))
def test_any_text_is_read_back_or_refused(pieces):
    try:
        tree = parse("".join(pieces))
        value = to_sympy(tree)
    except DerivError:
        return
    assert read(str(tree)) == value
