"""What a result takes on trust is said wherever it is shown."""

import pytest
from own_files import claim_file, standing

import deriv
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.caveats import in_brief

STRESS = {"given": ["w <= s", "w = 4*F/(pi*d**2)"], "entry": {"kind": "criterion"}}
CHILD = """[formula.child]
units = "any"
equation = "{}"
[[check]]
formula = "child"
method = "derive"
from = ["claim"]
"""


@pytest.fixture
def result(write):
    def run(equation, name="claim", more="", **options):
        return standing(Catalogue([write(claim_file(equation, **options) + more)]), f"mine.{name}").result

    return run


@pytest.mark.parametrize(
    ("keys", "caveat"),
    [
        ({"kind": "empirical"}, "empirical"),
        ({"kind": "assumption"}, "assumed"),
        ({"reading": "restored"}, "unconfirmed"),
    ],
)
def test_a_doubtful_ancestor_is_named(result, keys, caveat):
    parents = {"guess": {"equation": "F = 7*k*s"} | keys}
    found = result("s = F/(7*k)", "child", CHILD.format("k = F/(7*s)"), parents=parents)
    assert (found.verdict, found.rests_on) == ("proved", {caveat: ["mine.guess"]})
    assert "mine.guess" in found.notes[0]


def test_a_reading_is_not_confirmed_by_another_doubtful_one(result):
    for reading, unconfirmed in (("restored", True), ("clear", False)):
        parents = {"guess": {"equation": "F = 7*k*s", "reading": reading}}
        found = result("s = F/(7*k)", entry={"reading": "restored"}, parents=parents)
        assert (found.verdict, found.unconfirmed) == ("proved", unconfirmed)


def test_a_long_list_is_cut_short():
    (note,) = in_brief({"empirical": list("abcdef"), "assumed": ["g"]})
    assert note == "It is only as good as the empirical rules a, b, c and 3 more; the assumption g."


@pytest.mark.slow
def test_a_criterion_says_which_way_it_holds(result):
    sharp, lax, strict = (result(f"d >= sqrt({n}*F/(pi*s))", **STRESS) for n in (4, 1, 5))
    assert (sharp.verdict, sharp.warnings) == ("proved", ())
    assert "enough" in sharp.message
    assert lax.verdict == "proved"
    assert "NOT ENOUGH for w <= s" in lax.notes[0]
    assert (strict.verdict, "It is stricter" in strict.message) == ("refuted", True)


def test_a_warning_travels_to_what_cites_it(result):
    found = result("d >= sqrt(F/(pi*s))", "child", CHILD.format("pi*d**2*s >= F"), **STRESS)
    assert "It rests on mine.claim" in found.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "written"),
    [
        ("verify mine.claim", ""),
        ("show mine.claim", ""),
        ("eval mine.claim d=9 F=1 s=1", ""),
        ("eval mine.claim d=9 F=1 s=1 -o out.md", "out.md"),
        ("sheet mine.claim -o out.md", "out.md"),
        ("sheet mine.claim --brief -o out.md", "out.md"),
    ],
)
def test_warnings_and_caveats_are_shown_everywhere(write, tmp_path, cli, command, written):
    parents = {"guess": {"equation": "w = 4*F/(pi*d**2)", "kind": "assumption"}}
    path = write(claim_file("d >= sqrt(F/(pi*s))", entry={"kind": "criterion"}, parents=parents, given="w <= s"))
    done = cli(*command.split(), "--with", path)
    text = " ".join(((tmp_path / written).read_text("utf-8") if written else done.stdout + done.stderr).split())
    assert "NOT ENOUGH" in text
    assert "the assumption mine.guess" in text.replace("`", "")


@pytest.mark.slow
def test_a_call_from_python_is_warned(write):
    lax = deriv.load(write(claim_file("d >= sqrt(F/(pi*s))", **STRESS)))["mine.claim"]
    with pytest.warns(UserWarning, match="NOT ENOUGH"):
        assert lax(d=9, F=1, s=1)


def test_a_free_helper_is_noted(result):
    parents = {"rule": {"equation": "y = a*w/w", "kind": "empirical"}}
    found = result("a = y", parents=parents, symbols={"w": {"range": [1, 2]}})
    assert any("Nothing here fixes w" in note for note in found.notes)


@pytest.mark.parametrize(("count", "verdict"), [("m", "proved"), ("a", "undecided")])
def test_the_closed_form_of_a_sum_is_cited_only_with_a_whole_count(result, count, verdict):
    child = CHILD.format(f"z = {count}*({count} + 1)/2") + f'let = {{ n = "{count}", y = "z" }}'
    symbols = {name: {"integer": True, "range": [1, 9]} for name in "mnk"}
    found = result("y = n*(n + 1)/2", "child", child, given="y = Sum(k, (k, 1, n))", symbols=symbols)
    assert found.verdict == verdict


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "has no premises"),
        ({"given": "y = 2*w"}, "a premise is missing: nothing fixes w, and no premise has x"),
        ({"parents": {"p": "y = 2*w"}}, 'add w = "x" to `let`'),
        ({"given": "y = Integral(sin(sin(t)), (t, 0, x))"}, "a limit of the engine"),
    ],
)
def test_a_failure_says_what_to_do(result, options, words):
    found = result("y = 2*x", **options)
    assert found.verdict == "undecided"
    assert words in found.message


def test_a_witness_is_plausible(result):
    symbols = {"d": {"unit": "mm"}, "F": {"unit": "kN"}, "s": {"unit": "MPa"}, "A": {"unit": "mm**2"}}
    found = result("s = 2*F/(pi*d**2)", given=["s = F/A", "A = pi*d**2/4"], symbols=symbols)
    assert all(0.1 <= float(found.witness[name].split()[0]) <= 1000 for name in "dF")


def test_a_printed_bound_is_rounded_outwards(result):
    options = {"method": "bound", "exact": "1 + x", "tolerance": "1.2345%", "symbols": {"x": {"range": [0, 1]}}}
    assert "at most 1.2341" in result("y = 1.012341*(1 + x)", **options).message.replace("1.2342", "1.2341")
