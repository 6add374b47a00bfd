import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError

SYMBOLS = """
[symbols]
d = { about = "діаметр", unit = "mm", range = [63, 500] }
n = { unit = "rpm" }
v = { unit = "m/s" }
alpha = { unit = "deg" }
T = { unit = "degC" }
T0 = { unit = "degC" }
x = { range = [0, 1] }
[formula.f]
"""


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('equation = "v = pi*d*n/60000"', "factor of 60000"),
        ('equation = "T = x*T0"', "273.15"),
        ('equation = "x = sin(alpha*pi/180)"', "already taken as an angle"),
        ('equation = "x = sin(90 - alpha)"', "write 90°"),
        ('equation = "alpha = asin(x)"\nunits = "stated"', "radians"),
        ('equation = "x = 1"\nsymbols.x = { range = [2, 1] }', "empty"),
        ('equation = "x = 1"\nwhere = "x > 2"', "empty"),
        ('equation = "x = 1"\nunit = "any"', "Did you mean units"),
        ('equation = "x = 1"\nsymbols.x = { rnage = [1, 2] }', "Did you mean range"),
        ('equation = "x = 1"\nsymbols.x = { unit = "furlongz" }', "not a known unit"),
        ('equation = "x = 1"\nsymbols = { y1 = {}, y_1 = {} }', "same symbol"),
        ('equation = "x = 1"\nkind = "proved"', "`kind`"),
        ('equation = "x = alpah"', "Did you mean alpha"),
        ('equation = "x + 1"', "not an equation"),
        ("equation = 5", "must be text"),
        ('title = "Nothing"', "`equation` is missing"),
        ("equation = x", "not valid TOML"),
        ('equation = "x = 1"\n[[check]]\nformula = "g"\nmethod = "derive"', "no entry mine.g"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_cause(write, body, message):
    with pytest.raises(DerivError, match=message) as caught:
        Catalogue([write(SYMBOLS + body)])
    assert "mine.toml" in str(caught.value)


@pytest.mark.parametrize("equation", ["x = sin(90° - alpha)", "T = T0", "x = x**2"])
def test_units_may_be_left_out_when_both_readings_agree(write, equation):
    assert not Catalogue([write(f'{SYMBOLS}equation = "{equation}"')]).formula("mine.f").unit_fault


@pytest.mark.parametrize("header", ["", 'format = 2\ntopic = "mine"\n', "format = 1\n"])
def test_the_header_is_required(write, header):
    with pytest.raises(DerivError, match=r"format|topic"):
        Catalogue([write("", header=header)])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_files_as_editors_save_them(write, encoding):
    path = write(f'{SYMBOLS}equation = "d = d*x"')
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert Catalogue([path]).formula("mine.f").symbols["d"].about == "діаметр"


def test_a_legacy_encoding_is_read_where_its_words_leave_no_doubt(write):
    path = write(f'{SYMBOLS}equation = "d = d*x"')
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1251"))
    catalogue = Catalogue([path])
    assert catalogue.get(catalogue.ids("mine")[0]).symbols["d"].about == "діаметр"


def test_an_id_may_be_defined_once(write):
    body = f'{SYMBOLS}equation = "x = 1"'
    with pytest.raises(DerivError, match="both"):
        Catalogue([write(body), write(body, "other.toml")])


def test_a_range_is_not_inherited_across_a_change_of_unit(write):
    path = write(f'{SYMBOLS}equation = "d = d*x"\nsymbols.d = {{ unit = "m" }}')
    assert Catalogue([path]).formula("mine.f").symbols["d"].range is None
