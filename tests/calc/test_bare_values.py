import json
import math

import openpyxl
import pytest

import deriv


@pytest.mark.parametrize(
    ("entry", "given", "meant"),
    [
        ("mechanics.force_components", {"F": 100, "theta": 30}, "30 deg"),
        ("mechanics.pitch_diameter", {"m": 4, "z": 25}, "4 mm"),
        ("mechanics.hooke", {"E": 210_000, "strain": 0.001}, "210000 MPa"),
        ("mechanics.circle_area", {"d": 50}, "50 mm"),
        ("mechanics.angular_speed", {"n": 1450}, "1450 rpm"),
    ],
)
def test_a_bare_number_that_no_part_has_is_remarked(entry, given, meant):
    with pytest.warns(UserWarning, match=meant):
        deriv.load()[entry](**given)


@pytest.mark.parametrize("theta", ["30 rad", "30 deg", 0.5])
def test_a_unit_or_a_likely_number_is_not(theta, recwarn):
    deriv.load()["mechanics.force_components"](F=100, theta=theta)
    assert not recwarn


def test_the_number_keeps_its_meaning(cli):
    answer = json.loads(cli("eval", "mechanics.pitch_diameter", "m=4", "z=25", "--json").stdout)
    assert answer["value"] == 100
    assert "4 mm" in answer["warnings"][0]


@pytest.mark.parametrize(("header", "count"), [("m", 1), ("m [m]", 0)])
def test_a_column_is_remarked_once(cli, tmp_path, header, count):
    (tmp_path / "gears.csv").write_text(f"{header},z\n4,25\n5,30\n")
    assert cli("eval", "mechanics.pitch_diameter", "--table", "gears.csv").stderr.count("has no unit") == count


def run_cell(cli, tmp_path, value, number_format):
    book = openpyxl.Workbook()
    book.active.append(["d1", "n1"])
    book.active.append([value, 600])
    book.active["A2"].number_format = number_format
    book.save(tmp_path / "cases.xlsx")
    done = cli("eval", "belt.speed", "--table", "cases.xlsx", "--json")
    return json.loads(done.stdout)["rows"][0], done.stderr


@pytest.mark.parametrize(
    ("value", "number_format", "metres"),
    [
        (5.5, '0.0" in"', 0.1397),
        (5.5, r"0.0\ \i\n", 0.1397),
        (5.5, r"# ?/16\"", 0.1397),
        (14, 'General" cm";[Red]-General" cm"', 0.14),
        (14, "#,##0.00\\ [$cm-409]", 0.14),
        (140, '0.00," m"', 0.14),
        (140, '[>=1000]0.0," m";0" mm"', 0.14),
        (140, '"Ø"0', 0.14),
        (140, "#,##0.00_);(#,##0.00)", 0.14),
        (140, "0.00E+00", 0.14),
    ],
)
def test_a_cell_is_read_as_its_format_shows_it(cli, tmp_path, value, number_format, metres):
    row, _ = run_cell(cli, tmp_path, value, number_format)
    assert row["values"]["V"]["value"] == pytest.approx(math.pi * metres * 10)


def test_a_format_that_shows_no_fitting_unit_is_not_passed_over(cli, tmp_path):
    assert "shows pulgadas, which is not read as a unit" in run_cell(cli, tmp_path, 140, '0" pulgadas"')[1]
    assert "cannot be converted" in run_cell(cli, tmp_path, 140, '0" kg"')[0]["message"]
