import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.verify.methods import run_check

SPEED = "v = pi*d*n/60000"  # 10.62905 m/s at 140 mm and 1450 rpm; 10.62367 with 3.14


@pytest.fixture
def outcome(write):
    def run(keys, equation=SPEED):
        path = write(f"""
            [symbols]
            d = {{ unit = "mm" }}
            n = {{ unit = "rpm" }}
            v = {{ unit = "m/s" }}
            [formula.f]
            equation = "{equation}"
            units = "stated"
            [[check]]
            formula = "f"
            method = "example"
            inputs = {{ d = 140, n = "1450 rpm" }}
            {keys}
        """)
        catalogue = Catalogue([path])
        return run_check(catalogue.checks("mine.f")[0], catalogue)

    return run


@pytest.mark.parametrize(
    ("printed", "keys", "verdict"),
    [
        ('"10.63"', "", "tested"),
        ('"10,6"', "", "tested"),
        ('"10.60"', "", "refuted"),
        ("10.60", "", "refuted"),
        ('"10.62"', "", "refuted"),
        ('"10.62"', 'rounding = "down"', "tested"),
        ('"10.63"', 'rounding = "down"', "refuted"),
        ('"10.7"', 'rounding = "up"', "tested"),
        ('"10.624"', "pi = 3.14", "tested"),
        ('"10.629"', "pi = 3.14", "refuted"),
        ('"1.1e1"', "", "tested"),
        ('"638 m/min"', "", "tested"),
        ('"637 m/min"', "", "refuted"),
    ],
)
def test_printed_rounding(outcome, printed, keys, verdict):
    assert outcome(f"printed = {{ v = {printed} }}\n{keys}").verdict == verdict


def test_a_wrong_formula_is_refuted_with_the_inputs_as_witness(outcome):
    found = outcome('printed = { v = "10.63" }', "v = pi*d*n/6000")
    assert (found.verdict, found.witness) == ("refuted", {"d": "140", "n": "1450 rpm"})
    assert outcome('printed = { v = "10.63" }', "v = sqrt(d - n)").verdict == "refuted"


def test_a_criterion_prints_its_bound(outcome):
    assert outcome('printed = { v = "10.63" }', "v >= pi*d*n/60000").verdict == "tested"


@pytest.mark.parametrize(
    "keys", ["", 'printed = { w = "1" }', 'printed = { d = "140" }', "printed = { v = 1 }\npi = 4"]
)
def test_a_badly_written_check_is_an_error(outcome, keys):
    with pytest.raises(DerivError):
        outcome(keys)
