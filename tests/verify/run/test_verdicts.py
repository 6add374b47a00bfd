import pytest

from deriv.catalogue.caveats import Caveats
from deriv.verify.result import CertifiedError, Outcome
from deriv.verify.run.findings import Findings, Traits
from deriv.verify.run.verdicts import combine


def judge(kind, *outcomes, name="t.x", parents=(), **traits):
    cited = {parent.result.id: parent for parent in parents}
    return combine(name, Findings(Traits(kind, **traits), outcomes), cited, Caveats())


def check(verdict, method="derive", **keys):
    return Outcome(method, verdict, **keys)


def child_of(parent, verdict="proved", kind="derived", name="t.x", **keys):
    return judge(kind, check(verdict, parents=(parent.result.id,), **keys), name=name, parents=[parent])


@pytest.mark.parametrize(
    ("kind", "found", "verdict"),
    [
        ("derived", "proved undecided refuted", "refuted"),
        ("derived", "proved undecided", "undecided"),
        ("derived", "tested proved bounded", "proved"),
        ("approximation", "tested bounded", "bounded"),
        ("empirical", "tested", "tested"),
        ("derived", "", "undecided"),
        ("derived", "stated", "undecided"),
        ("approximation", "", "undecided"),
        ("", "", "stated"),
        ("table", "", "stated"),
    ],
)
def test_checks_combine(kind, found, verdict):
    assert judge(kind, *map(check, found.split())).result.verdict == verdict


def test_an_erratum_raises_nothing_but_must_hold():
    assert judge("empirical", check("proved", "erratum")).result.verdict == "stated"
    assert judge("derived", check("proved", "erratum")).result.verdict == "undecided"
    assert judge("derived", check("proved"), check("refuted", "erratum")).result.verdict == "undecided"


@pytest.mark.parametrize("parent", ["refuted", "undecided"])
@pytest.mark.parametrize("found", ["proved", "bounded", "tested", "refuted"])
def test_nothing_stands_on_a_failing_parent(parent, found):
    result = child_of(judge("derived", check(parent), name="t.p"), found, witness={"x": "1"}).result
    assert (result.verdict, result.message, result.witness) == ("undecided", f"it rests on t.p, which is {parent}", {})


def test_a_tested_derivation_caps_all_below_it():
    middle = child_of(judge("derived", check("tested"), name="t.p"), kind="", name="t.q")
    assert middle.result.verdict == child_of(middle, "bounded").result.verdict == "tested"


def test_a_note_on_a_proof_is_named_by_all_that_rest_on_it():
    noted = judge("derived", check("proved", assumptions=("It needs w > 0.",)), name="t.p")
    assert child_of(child_of(noted, name="t.q")).result.rests_on == {"conditional": ["t.p"]}


@pytest.mark.parametrize(
    ("parent", "verdict"),
    [
        (judge("principle", name="t.p"), "proved"),
        (judge("derived", check("proved", range_free=True), name="t.p"), "proved"),
        (judge("derived", check("proved"), name="t.p"), "undecided"),
        (judge("empirical", name="t.p"), "undecided"),
        (judge("approximation", check("bounded"), name="t.p"), "undecided"),
        (child_of(judge("empirical", name="t.o"), name="t.p", range_free=True), "undecided"),
    ],
)
def test_only_a_range_free_parent_may_be_used_beyond_its_ranges(parent, verdict):
    assert child_of(parent, beyond={"t.p": "d may pass 500"}).result.verdict == verdict
    result = child_of(parent, beyond_signs={"t.p": "d may be negative"}).result
    assert (result.verdict, result.message) == ("undecided", "t.p: d may be negative")


@pytest.mark.parametrize(("found", "verdict"), [("proved", "proved"), ("tested", "refuted"), ("undecided",) * 2])
def test_derived_constants_carry_units_only_with_a_proof(found, verdict):
    assert judge("derived", check(found), unit_fault="x is in m", unit_bound="if proved").result.verdict == verdict


def test_json_has_the_witness_and_error_at_hand():
    bound = check("bounded", "bound", witness={"x": "1 m"}, error=CertifiedError(0.01, 0.0101, 0.02))
    data = judge("approximation", check("tested"), bound).result.to_json()
    assert (data["witness"], data["error_low"], data["error_high"]) == ({"x": "1 m"}, 0.01, 0.0101)
