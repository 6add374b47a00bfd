import pytest

import deriv
from deriv.catalogue import handbook
from deriv.catalogue.toml_slips import mended
from deriv.errors import DerivError

SYMBOLS = "[symbols]\nG = {}\nE = {}\nnu = { default = 0.3 }\nu = { default = 4 }\n[formula.f]\n"


@pytest.mark.parametrize("quotes", ['"', '"""'])
def test_latex_in_double_quotes_keeps_its_commands(write, quotes):
    path = write(rf"{SYMBOLS}latex = {quotes}G = \frac{{E}}{{2(1+\nu)}}{quotes}")
    with pytest.warns(UserWarning, match=r"mine.toml: line 9: \\(nu|frac) .* single quotes"):
        formula = deriv.load(path)["mine.f"]
    assert formula(E=2.6).magnitude == pytest.approx(1)


def test_a_title_keeps_its_tau_and_a_note_its_line_break(write, cli):
    path = write(SYMBOLS + 'equation = "G = E"\n' + r'title = "Stress \tau"' + "\n" + r'note = "E is big,\nu is not"')
    with pytest.warns(UserWarning, match="single quotes"):
        formula = deriv.load(path)["mine.f"]
    assert (formula.title, formula.note) == (r"Stress \tau", "E is big,\nu is not")


def test_sound_text_is_left_alone(write, recwarn):
    body = r"""latex = "G = \\frac{E}{2}"  # "\nu" [1, 2,5]
title = '\tau'
note = "one\ttab\nthen [1, 2,5]"
symbols.u = { values = [1,2,3,
  4,5,6] }
"""
    formula = deriv.load(write(SYMBOLS + body))["mine.f"]
    assert (formula.title, formula.note, list(recwarn)) == (r"\tau", "one\ttab\nthen [1, 2,5]", [])


@pytest.mark.parametrize("rows", ["[10, 11,2, 12,5, 14]", "[10,11,2,12,5,14]"])
def test_decimal_commas_in_a_list_are_remarked(write, rows):
    with pytest.warns(UserWarning, match="line 5: .*decimals with a point"):
        deriv.load(write(f'[table.f]\ncolumns.d = {{ unit = "mm", match = "up" }}\nrows = {rows}'))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("equation = “G = E”", "typographic quote"),
        (r'latex = "G = \sigma"', "single quotes"),
        (r'latex = "G = \upsilon"', "single quotes"),
        ("symbols.g = { default = 9,81 }", "9,81 has a comma"),
        ("symbols.g = { range = [0,5; 2] }", "0,5 has a comma"),
        ('equation = "G = E"\nsymbols.g = { range = [0,5, 2] }', "comma of 0,5"),
        ("symbols.g = { default = −1 }", "minus"),
        ("symbols.\N{CYRILLIC CAPITAL LETTER A} = {}", "not Latin"),
        ('equation = "G = \N{CYRILLIC CAPITAL LETTER IE}"', "Cyrillic"),
    ],
)
def test_an_error_names_the_slip_behind_it(write, line, cause):
    with pytest.raises(DerivError, match=cause):
        deriv.load(write(SYMBOLS + line))


def test_the_handbook_has_no_slip_since_loading_does_not_search_it():
    texts = [path.read_text(encoding="utf-8") for topic in handbook.topics() for path in handbook.files_of(topic)]
    assert texts and all(mended(text) == (text, []) for text in texts)
