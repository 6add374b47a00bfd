import pytest

from deriv.calc.lookup import look_up
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError

TABLES = """
[table.power]
columns.section = { match = "exact" }
columns.d = { unit = "mm", match = "linear" }
columns.V = { about = "belt speed", unit = "m/s", match = "linear", across = [5, 10, 15] }
columns.L0 = { unit = "mm" }
columns.P = { unit = "kW" }
rows = [["A", 100, 1700, [1.0, 2.0, "?"]], ["A", ">=200", 1700, [3.0, 6.0, 7.0]], ["B", 125, 2240, [4, 5, "-"]]]

[table.up]
columns.d = { unit = "mm", match = "up" }
rows = [100, 125, 140, 160]

[table.down]
columns.d = { unit = "mm", match = "down" }
rows = [100, 125, ">=140"]

[table.modules]
columns.series = { match = "exact", default = "first" }
columns.m = { unit = "mm", match = "nearest" }
rows = [[["first", "both"], [1, 2, 3]], ["both", [1.5, 2.5]]]

[table.bands]
columns.x = { unit = "deg", match = "band" }
columns.C = {}
columns.duty = {}
rows = [["<=60", 1.0, "light"], [">60..80", 0.9, "light"], ["80..<90", 0.8, "heavy"]]

[table.limits]
columns.quantity = { match = "exact" }
columns.low = { unit = "varies" }
columns.high = { unit = "varies" }
rows = [["pressure", "0.65 MPa", "0.75 MPa"], ["speed", "-", "40 m/s"], ["wear", "?", "-"]]

[table.service]
columns.machine = { match = "exact" }
columns.motor = { match = "exact", across = ["AC", "DC"] }
columns.shifts = { match = "exact", across = [1, 2] }
columns.K = {}
rows = [["fan", [[1, 2], [3, 4]]], ["*", [5, [6, 7]]]]

[table.speeds]
columns.n = { unit = "rpm", match = "band" }
columns.grade = { match = "exact" }
columns.z = {}
rows = [["<=1000", [7, 8], 10], [">1000", 7, 12]]
"""


@pytest.fixture
def ask(write):
    catalogue = Catalogue([write(TABLES)])
    return lambda name, target=None, unit=None, **values: look_up(catalogue.get(f"mine.{name}"), values, target, unit)


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("power", {"section": "A", "d": 100, "V": 10}, 2),
        ("power", {"section": "a", "d": "12,5 cm", "V": "27 km/h"}, 0.75 * 1.5 + 0.25 * 4.5),
        ("power", {"section": "A", "d": 900, "V": 12.5}, 6.5),
        ("power", {"section": "B", "target": "L0", "unit": "m"}, 2.24),
        ("up", {"d": "5 in"}, 140),
        ("up", {"d": 140.00000000000003}, 140),
        ("up", {"d": 140.001}, 160),
        ("down", {"d": 139}, 125),
        ("down", {"d": 500}, 140),
        ("modules", {"m": 1.4}, 1),
        ("modules", {"m": 1.5}, 2),
        ("modules", {"m": 1.4, "series": "both"}, 1.5),
        ("bands", {"x": 60}, 1),
        ("bands", {"x": "1.1 rad"}, 0.9),
        ("bands", {"x": 85, "target": "duty"}, "heavy"),
        ("limits", {"quantity": "pressure", "target": "high", "unit": "bar"}, 7.5),
        ("service", {"machine": "crusher", "motor": "AC", "shifts": 2}, 5),
        ("service", {"machine": "crusher", "motor": "DC", "shifts": 1}, 6),
        ("speeds", {"n": "105 rad/s", "grade": 7}, 12),
    ],
)
def test_value(ask, name, values, expected):
    assert ask(name, **values).value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("power", {"section": "A", "d": 150, "V": 12}, "unreadable"),
        ("power", {"section": "B", "d": 125, "V": 15}, "gives no value"),
        ("power", {"section": "A", "d": 99, "V": 5}, "d = 99 mm is off the table: for section = A it has from 100 mm"),
        ("power", {"section": "B", "d": 130, "V": 5}, "off the table"),
        ("power", {"section": "A", "d": 100}, r"give V \(belt speed\): 5 to 15 m/s"),
        ("power", {"d": 150, "V": 5}, "give section"),
        ("power", {"section": "\N{CYRILLIC CAPITAL LETTER VE}"}, "Cyrillic"),
        ("power", {"section": "A", "P": 3}, "P is a result"),
        ("power", {"secton": "A"}, "Did you mean section"),
        ("power", {"section": "A", "d": "3 kg"}, "cannot be converted"),
        ("up", {"d": 161}, "100 to 160 mm"),
        ("up", {"d": 0.14}, "off the table"),
        ("up", {}, "give d"),
        ("bands", {"x": 80}, "ambiguous"),
        ("bands", {"x": 90}, "off the table"),
        ("bands", {"x": 5, "target": "duty", "unit": "m"}, "is text"),
        ("limits", {"quantity": "presure"}, "Did you mean pressure"),
        ("limits", {"quantity": "speed", "target": "low"}, "gives no value"),
        ("limits", {"quantity": "wear"}, "unreadable"),
        ("service", {"machine": "fan", "motor": "AC", "shifts": 1}, "ambiguous"),
        ("speeds", {"n": 2000, "grade": 8}, "off the table"),
    ],
)
def test_never_guesses(ask, name, values, cause):
    with pytest.raises(DerivError, match=cause):
        ask(name, **values)


def test_all_results_come_with_what_is_missing(ask):
    answer = ask("limits", quantity="speed")
    assert str(answer) == "high = 40 m/s"
    assert "no low" in answer.warnings[0]
    assert [str(other) for other in ask("bands", x=85).others] == ["duty = heavy"]


def test_a_key_left_out_is_named_if_it_limits_the_answer(ask):
    assert ask("speeds", grade=8).warnings == ("This holds for n = up to 1000 rpm only.",)
