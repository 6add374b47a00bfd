import pytest

import deriv
from deriv.errors import DerivError


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        (r"\frac{\sigma(t_1)}{\sigma(t_0)}", "t_1/t_0", "refuted"),
        (r"\frac{\sigma(t_1)}{\sigma(t_0)}", r"\frac{1}{\sigma(t_0)/\sigma(t_1)}", "proved"),
        (r"$y(0)$", "0", "refuted"),
        (r"$k(x - x_0)$", "k*x - k*x_0", "proved"),
        (r"F = 5\,\text{kN}", r"F = 5000\,\mathrm{N}", "proved"),
        (r"F = 5\,\text{kN}", r"F = 5\,\mathrm{N}", "refuted"),
        (r"E = \SI{210}{\giga\pascal}", r"E = 2.1\cdot 10^5\ \text{МПа}", "proved"),
        (r"\rho = \qty{7.85}{\gram\per\cubic\centi\metre}", r"\rho = 7850\,\text{kg/m}^3", "proved"),
        (r"g = 9.81\ m/s^2", "g = 9.81", "proved"),
        (r"T = 5\,\mathrm{N\,m}", "T = 5*N*m", "refuted"),
        (r"y = |x - 1|, \quad x < 1", "y = 1 - x", "proved"),
        (r"$y = |x - 1|$", "y = 1 - x", "refuted"),
        (r"Re^{-t/\tau}", "R*exp(-t/tau)", "proved"),
    ],
)
def test_functions_units_and_conditions_are_no_factors(a, b, verdict):
    assert deriv.compare(a, b).verdict == verdict


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [
        (r"d = 20\,mm", "d = 20", "units on both sides"),
        (r"x = 5\,\mathrm{N}", r"x = 5\,\mathrm{m}", "do not match"),
        (r"v = x \quad [\mathrm{m/s}]", r"v = x \quad [\mathrm{km/h}]", "different units"),
        (r"\int_0^1 f(x)\,dx", "f/2", "unknown function"),
        (r"\vec r \times \vec F", r"\vec F \times \vec r", "vectors"),
    ],
)
def test_what_would_be_misread_is_refused_by_name(a, b, cause):
    with pytest.raises(DerivError, match=cause):
        deriv.compare(a, b)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (r"\frac{Vol}{2}", "product of letters: Vol"),
        (r"$CoV$", "In CoV, Co was read as one symbol"),
        (r"$f(x + y)$", "not as a function"),
        ("tan(20)", "radians"),
        ("Max(0,5, x)", "comma"),
        ("A + \N{CYRILLIC CAPITAL LETTER A}", "Cyrillic"),
    ],
)
def test_a_doubtful_reading_is_told(text, note):
    assert note in " ".join(deriv.compare(text, text).notes)


def test_a_range_makes_a_name_of_letters():
    assert deriv.compare(r"\frac{Vol}{2}", r"0.5\,Vol", where={"Vol": (1, 2)}).readings[0] == "Vol/2"


@pytest.mark.parametrize("text", [r"\int_0^1 \frac{1}{x}\,dx", r"\int_2^3 \sqrt{1 - x^2}\,dx"])
def test_an_integral_without_a_value_is_not_proved_equal_to_itself(text):
    assert deriv.compare(text, text).verdict == "undecided"


def test_a_multiple_integral_equals_itself_where_it_converges():
    text = r"\int_0^1 \int_0^x \sqrt{1 + x^3 y^2}\,dy\,dx"
    result = deriv.compare(text, text)
    assert result.verdict == "proved"
    assert "convergence" in result.undefined[-1]


@pytest.mark.parametrize(
    "text",
    [
        r"\int_0^1 \int_0^1 \frac{1}{x y}\,dx\,dy",
        r"\int_0^1 \int_0^1 \frac{y}{(2x - 1)^2}\,dx\,dy",
        r"\int_0^\infty \int_0^1 x y\,dx\,dy",
    ],
)
def test_a_divergent_multiple_integral_is_not_proved_equal_to_itself(text):
    assert deriv.compare(text, text).verdict == "undecided"
