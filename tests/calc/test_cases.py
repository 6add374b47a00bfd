import datetime
import math
import random

import openpyxl
import pytest

from deriv.calc.cases import run
from deriv.calc.spreadsheets.table import Source
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError

FORMULAS = """
[symbols]
d = { about = "pulley diameter", unit = "mm", range = [63, 500] }
D = { about = "large diameter", unit = "mm", range = [63, 2000] }
n = { about = "pulley speed", unit = "rpm", range = [100, 6000] }
v = { about = "belt speed", unit = "m/s" }
eta = { about = "share of the speed that is kept", default = 1 }
u = { range = [0.01, 100] }
z = { integer = true }
x = { range = [0.1, 3] }
[formula.speed]
equation = "v = eta*pi*d*n/60000"
units = "stated"
[formula.ratio]
equation = "u = D/d"
[formula.count]
equation = "z = ceiling(D/d*1.1)"
[formula.gap]
equation = "u = sqrt(d/(D - d))"
where = "D >= 1.5*d"
[formula.slope]
equation = "u = (D/d - 1)*tan(pi*d/(D + d))"
[formula.system]
equation = ["u = D/d", "u <= 3"]
[formula.fits]
equation = "2*d <= D"
[formula.root]
equation = "D/d = x + exp(x)"
[table.factor]
columns.kind = { match = "exact" }
columns.d = { unit = "mm", match = "band" }
columns.k = {}
rows = [["A", "63..100", 1.5], ["B", "63..100", 2.5]]
"""
SPEEDS = pytest.approx([math.pi * 140 * 1450 / 60000, math.pi * 112.5 * 2900 / 60000], rel=1e-12)
CLEAN = "name,d [mm],n [rpm]\nШкив малый,140,1450\npump,112.5,2900\n"


@pytest.fixture
def cases(tmp_path, write):
    catalogue = Catalogue([write(FORMULAS)])

    def evaluate(content, entry="speed", shared=None, target=None, unit=None, **options):
        path = tmp_path / "cases.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run.evaluate_cases(catalogue, f"mine.{entry}", Source(path, **options), shared or {}, target, unit)

    return evaluate


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251")),
        CLEAN.replace("Шкив малый", "Größe").encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " \xa0, "),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Pulleys, as built; hall 2\n\nDate,2024\n" + CLEAN.replace("\n", ",\n,,,\n"),
        CLEAN + "Total,252.5,4350\n",
        CLEAN.replace("pump", "name,d [mm],n [rpm]\npump"),
        'd (cm),n (1/min)\n14,1450\n"11,25",2900',
        "d, м;n, об/мин\n0,14;1\xa0450\n0,1125;2 900",
        "d,n\ncm,rpm\n14,1450\n11.25,2900",
        "d [m],n\n140 mm,1450 rpm\n0.1125,2.9e3",
        "d;D;n\n140;1;1450\n112,500;2;2900,0",
        "d,n,v\n140,1450,\n112.5,2900,",
        workbook(["Pulleys"], [], [None, "d [mm]", "n"], [None, 140, "1450"], [None, "112,5", 2900]),
    ],
)
def test_files_as_people_save_them(cases, content):
    outcome = cases(content)
    assert outcome.results["v", "m/s"] == SPEEDS and outcome.statuses == ["ok", "ok"]


def test_one_column_with_a_comma_before_its_unit(cases):
    assert cases("d, cm\n14\n11,25", "ratio", {"D": 450}).results["u", "1"] == pytest.approx([45 / 14, 4])


def test_case_tells_symbols_apart(cases):
    assert cases("D,d\n400,100", "ratio").results["u", "1"] == [4]


@pytest.mark.parametrize(
    ("content", "message", "option", "speed"),
    [
        ('d,n\n140,"1,450"', "row 2, column B .* 1,450 is ambiguous.*--decimal", {"decimal": "point"}, 1450),
        ("d;n\n140,0;1.450", "1.450 is ambiguous", {"decimal": "comma"}, 1450),
        ("d;n\n140;1.450", "1.450 is ambiguous", {"decimal": "point"}, 1.45),
        ("d,n,n [Hz]\n140,1450,5", "both give n.*--ignore C", {"ignore": ["B"]}, 300),
        ("d,n,Eta\n140,1450,0.5", "looks like eta", {"ignore": ["Eta"]}, 1450),
        ("d,n,eat\n140,1450,0.5", "looks like eta", {"ignore": ["C"]}, 1450),
        ("d,n,factor eta\n140,1450,0.5", "looks like eta", {"ignore": ["C"]}, 1450),
        ("d,unit,n\n140,in,1450", "looks like the unit of d", {"ignore": ["unit"]}, 1450),
        ("d,n,x\n140,1450,Ø".encode("cp1252"), "line 2 .*--encoding", {"encoding": "cp1252"}, 1450),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(cases, content, message, option, speed):
    with pytest.raises(DerivError, match=message):
        cases(content)
    assert cases(content, **option).results["v", "m/s"] == pytest.approx([math.pi * 140 * speed / 60000])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("d,n\n", "no cases"),
        ("D,N\n1,2", "no row is a header"),
        ("d [kg],n\n1,2", "kg cannot be converted to mm"),
        ("d,name\n140,x", "values are missing"),
        ('d,n\n140,"1450\n150,1450', "row 2 opens a quote"),
        ("d,n\n140,1450\nd [in],n\n5,1450", "row 3 is a second, different header"),
        (b"PK\x03\x04 broken", "cannot be read as an .xlsx"),
    ],
)
def test_a_file_that_cannot_be_run(cases, content, message):
    with pytest.raises(DerivError, match=message):
        cases(content)


def test_bad_rows_keep_their_numbers_and_the_rest_run(cases):
    rows = [
        "Title",
        "d,n,eta",
        "",
        "140,1450,",
        "nan,1,1",
        "1/2/2024,1,1",
        "3-May,1,1",
        ",1,1",
        "1,5,1450,1",
        "30,725,1",
    ]
    outcome = cases("\n".join(rows))
    troubles = {number: (status, message) for number, status, message in outcome.troubles()}
    causes = {5: "not a finite", 6: "is a date", 7: "is a date", 8: "no value for d", 9: "4 cells", 10: "is outside"}
    assert troubles.keys() == causes.keys() and all(causes[n] in troubles[n][1] for n in causes)
    assert outcome.statuses == ["ok", *["error"] * 5, "warning"] and outcome.messages[0] == "eta by default"
    assert outcome.results["v", "m/s"][1:6] == [None] * 5


def test_what_a_workbook_makes_of_numbers(cases):
    book = workbook(["d", "n", "eta [%]"], [140, 1450, 0.5], [datetime.date(2024, 5, 1), 1, 1], ["=A2", 1, 1])
    book.active["C2"].number_format = "0%"
    outcome = cases(book)
    assert outcome.results["v", "m/s"] == [pytest.approx(math.pi * 70 * 1450 / 60000), None, None]
    assert "is a date" in outcome.messages[1] and "no saved value" in outcome.messages[2]


def test_several_sheets_with_cases(cases):
    book = workbook(["Read me"])
    for name, diameter in (("old", 100), ("new", 200)):
        for row in (["d", "D"], [diameter, 400]):
            (book[name] if name in book else book.create_sheet(name)).append(row)
    with pytest.raises(DerivError, match="old, new; choose one with --sheet"):
        cases(book, "ratio")
    assert cases(book, "ratio", sheet="new").results["u", "1"] == [2]


def test_a_table_is_looked_up_for_each_row(cases):
    outcome = cases("kind,d [cm]\nB,7\nA,8\nA,20", "factor")
    assert outcome.results["k", "1"] == [2.5, 1.5, None] and outcome.statuses[2] == "error"


def test_a_limit_says_which_way_it_runs(cases):
    assert list(cases("d\n100", "fits").results.values())[:2] == [[">="], [200]]


@pytest.mark.slow
@pytest.mark.parametrize("entry", ["ratio", "count", "gap", "slope", "system", "fits", "root"])
def test_the_kernel_gives_what_single_evaluations_give(cases, monkeypatch, entry):
    chance = random.Random(0)
    rows = [f"{chance.uniform(5, 52):.2f},{chance.uniform(600, 900):.1f}" for _ in range(25)]
    rows += ["11,100", "11,300", "7.7,70", "10,100", "10,150", "10,200", "10.1,303", "0,100", "-7,100", "6.3,2000"]
    rows += ["10,100.00000001", "x,1", "4 in,0.3 m", "1/2,100", "1e400,100", "20,90"]
    text, single = "\n".join(["d [cm],D", *rows]), []
    row = run._Job.row
    monkeypatch.setattr(run._Job, "row", lambda job, place: single.append(place) or row(job, place))
    fast = cases(text, entry)
    assert len(set(single)) < len(rows) - 10
    monkeypatch.setattr(run, "ONE_BY_ONE", 1000)
    slow = cases(text, entry)
    assert (fast.statuses, fast.messages) == (slow.statuses, slow.messages)
    assert list(fast.results) == list(slow.results)
    for key, values in slow.results.items():
        assert fast.results[key] == [x and pytest.approx(x, rel=1e-11, abs=0) for x in values]


@pytest.mark.parametrize(("cell", "last"), [("{},5 cm", "7,5 cm"), ("{},5cm", "75"), ("{},5 cm", "0,075 m")])
def test_units_in_the_cells_of_a_long_table(cases, cell, last):
    outcome = cases("\n".join(["D;d", *(f"{cell.format(k)};100" for k in range(10, 50)), f"{last};100"]), "ratio")
    assert outcome.results["u", "1"] == pytest.approx([*((k + 0.5) / 10 for k in range(10, 50)), 0.75])
