import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError

KEY, RESULT = 'x = { unit = "mm", match = "linear" }', "y = {}"
ACROSS = 'v = { unit = "m/s", match = "band", across = ["<=5", ">5..10"] }'


def load(write, columns, rows):
    body = "[table.a]\n" + "".join(f"columns.{column}\n" for column in columns) + f"rows = {rows}"
    return Catalogue([write(body)]).get("mine.a")


def test_layout_keeps_the_printed_digits(write):
    headings, lines = load(write, [KEY, ACROSS, RESULT], '[[1.50, [0.10, "?"]], [">=2", 4.4e-11]]').layout()
    assert list(map(str, headings)) == ["x [mm]", "y, v up to 5 m/s", "y, v over 5 to 10 m/s"]
    assert lines == [["1.50", "0.10", "?"], ["from 2", "4.4e-11", "4.4e-11"]]


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [
        ([KEY, RESULT], "[[1, 2], [2]]", "row 2 must be a list of 2 cells"),
        ([KEY, RESULT], "[[1, 2], [1.0, 3]]", "same keys"),
        ([KEY, RESULT], '[[1, 2], [2, "1,5"]]', "text among numbers"),
        ([KEY, RESULT], '[["1-2", 2]]', "row 1, column x: '1-2' is not a number"),
        ([KEY, RESULT], '[["3..2", 2]]', "lower end"),
        ([KEY, RESULT], '[["?", 2]]', "a key cannot be"),
        ([KEY, RESULT], '[[1, "2..3"]]', "two columns"),
        ([KEY, RESULT], "[[1, [2, 3]]]", "needs a key with `across`"),
        ([KEY, RESULT], "[[1, nan]]", "text among numbers"),
        ([KEY, RESULT], '[[1, ""]]', "empty"),
        ([KEY, RESULT], "[]", "needs `columns` and `rows`"),
        ([KEY, ACROSS, RESULT], "[[1, [2, 3, 4]]]", "lists 3 values, but `across` has 2"),
        (['x = { match = "exact" }'], '["1..2"]', "is a band"),
        (['x = { macth = "up" }'], "[1]", "Did you mean match"),
        (["x = {}"], "[1, 2]", "no column is a key"),
        (["x = {}", RESULT], "[[1, 2], [2, 3]]", "no column is a key"),
    ],
)
def test_refusal(write, columns, rows, cause):
    with pytest.raises(DerivError, match=f"mine.toml: mine.a: .*{cause}"):
        load(write, columns, rows)
