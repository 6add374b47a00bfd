import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.verify.methods import run_check

FILE = """
[formula.rule]
kind = "empirical"
equation = "{equation}"
units = "stated"
symbols.b = {{ unit = "mm" }}
symbols.d = {{ unit = "mm", range = [50, 500] }}

[table.widths]
columns.duty = {{ match = "exact" }}
columns.d = {{ unit = "m", match = "linear" }}
columns.b = {{ unit = "cm" }}
columns.ratio = {{}}
rows = [
  ["light", 0.1, 2.0, 0.2], ["light", 0.2, 4.1, 0.205], ["light", 0.3, "?", "?"], ["light", 0.9, 1, 1],
  ["heavy", 0.1, 3.0, 0.3],
]

[[check]]
formula = "rule"
method = "fit"
from = ["widths"]
"""
LIGHT = 'rows = { duty = "light" }\n'


@pytest.fixture
def fit(write):
    def run(options, equation="b = d/5"):
        catalogue = Catalogue([write(FILE.format(equation=equation) + options)])
        return run_check(catalogue.checks("mine.rule")[0], catalogue)

    return run


def test_reports_the_worst_row_and_those_left_out(fit):
    outcome = fit(LIGHT + 'tolerance = "2.5%"')
    assert outcome.verdict == "tested"
    assert outcome.witness == {"b": "41 mm", "d": "200 mm"}
    assert outcome.details["error"] == pytest.approx(1 / 41)
    assert "2 points, leaving out 1 without a value and 1 out of range" in outcome.message


@pytest.mark.parametrize(
    ("options", "equation", "verdict"),
    [
        (LIGHT + "tolerance = 0.024", "b = d/5", "refuted"),
        (LIGHT + 'tolerance = "0.1 cm"', "b = d/5", "tested"),
        (LIGHT + 'tolerance = "0.9 mm"', "b = d/5", "refuted"),
        (LIGHT + 'tolerance = "2.5%"', "b = d/4", "refuted"),
        (LIGHT + 'tolerance = "900%"', "b = sqrt(d - 150)", "refuted"),
        (LIGHT + 'tolerance = "2.5%"\nlet = { b = "ratio*d" }', "b = d/5", "tested"),
        ('tolerance = "2.5%"', "b = d/5", "refuted"),
        ('tolerance = 0\nrows = { duty = "light", d = "<0.2" }', "b = d/5", "tested"),
    ],
)
def test_verdict(fit, options, equation, verdict):
    assert fit(options, equation).verdict == verdict


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "`tolerance` is missing"),
        ('tolerance = "1 kg"', "cannot be converted"),
        ('tolerance = 1\nlet = { b = "2*ratio" }', "is a plain number"),
        ('tolerance = 1\nlet = { b = "20 mm" }', "must come from a column"),
        ("tolerance = 1\nrows = { d = 0.9 }", "no row"),
        ('tolerance = 1\nrows = { duty = "lihgt" }', "Did you mean light"),
    ],
)
def test_bad_check(fit, options, cause):
    with pytest.raises(DerivError, match=cause):
        fit(options)


def test_a_value_that_is_real_only_through_complex_numbers_is_no_value(fit):
    outcome = fit(LIGHT + 'tolerance = "5%"', "b = -sqrt(d - 600)*sqrt(d - 700)*d/5/sqrt((d - 600)*(d - 700))")
    assert (outcome.verdict, "no value" in outcome.message) == ("refuted", True)
