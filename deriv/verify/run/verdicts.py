"""From the findings about an entry and the verdicts on its parents to one verdict, never more than was shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from deriv.catalogue.caveats import Caveats, in_brief
from deriv.catalogue.entry import LAWS
from deriv.verdict import BOUNDED, CERTAIN, FAILING, PROVED, REFUTED, STATED, TESTED, UNDECIDED, Verdict
from deriv.verify.result import Outcome, Result
from deriv.verify.run.findings import Findings, Traits

UNRANGED = "Taken as positive, for want of a range"
UNIT_BOUND = "Its constants carry units, so it holds only in the stated ones"
_EVIDENCE = (PROVED, BOUNDED, TESTED)  # strongest first
_INEXACT = ("approximation", "empirical")
_NEEDS_A_CHECK = {"derived": "it is derived", "approximation": "it is an approximation"}
_TRUE_ON_ANY_RANGE = (*LAWS, "model")
_INHERITED = "It rests on"
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Standing:
    """A result, with what an entry that cites it inherits."""

    result: Result
    unproved: bool = False  # it should follow from others, and is only tested
    counts_terms: bool = False  # it rests on the closed form of a sum
    conditional: tuple[str, ...] = ()  # the entries whose proofs are subject to a note, itself included


Parents = Mapping[str, Standing]


def combine(entry_id: str, findings: Findings, parents: Parents, caveats: Caveats) -> Standing:
    traits = findings.traits
    outcomes = tuple(_weighed(outcome, parents) for outcome in findings.outcomes)
    verdict, message = _decide(traits, outcomes)
    deciding = [o for o in outcomes if o.verdict == verdict and o.method != "erratum" and verdict not in FAILING]
    cited = [parents[name] for outcome in deciding for name in outcome.parents]
    warnings = _unique(
        [*traits.cautions, *(text for o in outcomes for text in o.warnings), *_inherited_warnings(cited)]
    )
    provisos = _provisos(deciding, parents)
    conditional = _unique(key for parent in cited for key in parent.conditional)
    beneath = caveats.beneath | ({"conditional": list(conditional)} if conditional else {})
    result = Result(
        id=entry_id,
        kind=traits.kind,
        verdict=verdict,
        message=message,
        notes=_unique([*warnings, *in_brief(beneath), *_notes(traits, verdict), *provisos]),
        outcomes=outcomes,
        range_free=_range_free(traits, verdict, deciding, parents),
        unconfirmed="unconfirmed" in caveats.own and verdict not in FAILING,
        warnings=warnings,
        rests_on=beneath,
    )
    demoted = any(o.verdict in CERTAIN and o.method != "erratum" for o in findings.outcomes)
    return Standing(
        result,
        unproved=verdict == TESTED and (traits.kind == "derived" or demoted),
        counts_terms=any(item.counts_terms for item in deciding) or any(item.counts_terms for item in cited),
        conditional=(entry_id, *conditional) if provisos and verdict in CERTAIN else conditional,
    )


def _inherited_warnings(cited: list[Standing]) -> list[str]:
    return [
        text if text.startswith(_INHERITED) else f"{_INHERITED} {parent.result.id}. {text}"
        for parent in cited
        for text in parent.result.warnings
    ]


def _provisos(deciding: list[Outcome], parents: Parents) -> list[str]:
    """A range that was not enforced is no matter if the parent is true on any range."""
    unchecked = [note for o in deciding for name, note in o.unchecked.items() if not parents[name].result.range_free]
    return [*(assumption for outcome in deciding for assumption in outcome.assumptions), *unchecked]


def _weighed(outcome: Outcome, parents: Parents) -> Outcome:
    """The outcome once its parents are no longer taken on trust."""
    if outcome.verdict == UNDECIDED:
        return outcome
    for name in outcome.parents:
        parent = parents[name].result
        if parent.verdict in FAILING:
            return _undecided(outcome, f"it rests on {name}, which is {parent.verdict}")
    misuses = list(outcome.beyond_signs.items())
    misuses += [(name, how) for name, how in outcome.beyond.items() if not parents[name].result.range_free]
    misuses += [(name, how) for name, how in outcome.not_whole.items() if parents[name].counts_terms]
    if misuses:
        return _undecided(
            outcome, "; ".join(how if name in how else f"{name}: {how}" for name, how in _unique(misuses))
        )
    unproved = [name for name in outcome.parents if parents[name].unproved]
    if unproved and outcome.verdict in CERTAIN:
        return replace(outcome, verdict=TESTED, message=f"it rests on {unproved[0]}, which is only tested")
    return outcome


def _undecided(outcome: Outcome, message: str) -> Outcome:
    """Without the witness and the error, which were found on premises that do not stand."""
    return replace(outcome, verdict=UNDECIDED, message=message, witness={}, error=None)


def _decide(traits: Traits, outcomes: tuple[Outcome, ...]) -> tuple[Verdict, str]:
    mismatch = f"its units do not match: {traits.unit_fault}"
    if traits.refuted_by_units:
        return REFUTED, mismatch
    # An erratum is about the printed form. It is no evidence for the entry or against it, but it must hold.
    own = [outcome for outcome in outcomes if outcome.method != "erratum"]
    first = {outcome.verdict: outcome.message for outcome in reversed(own)}
    for verdict in FAILING:
        if verdict in first:
            return verdict, first[verdict]
    if traits.unit_bound == "if proved" and not any(verdict in first for verdict in CERTAIN):
        return REFUTED, f"{mismatch}, and no proof shows that its constants carry the difference"
    for outcome in outcomes:
        if outcome.verdict in FAILING:
            return UNDECIDED, f"its erratum is not demonstrated: {outcome.message}"
    for verdict in _EVIDENCE:
        if verdict in first:
            return verdict, first[verdict]
    if traits.kind in _NEEDS_A_CHECK:
        return UNDECIDED, f"{_NEEDS_A_CHECK[traits.kind]} and has no check"
    return STATED, first.get(STATED, "")


def _range_free(traits: Traits, verdict: Verdict, deciding: list[Outcome], parents: Parents) -> bool:
    if verdict in FAILING or traits.kind in (*_INEXACT, "table"):
        return False
    if traits.kind in _TRUE_ON_ANY_RANGE or verdict == STATED:
        return True
    return verdict == PROVED and any(
        outcome.range_free and all(parents[name].result.range_free for name in outcome.parents) for outcome in deciding
    )


def _notes(traits: Traits, verdict: Verdict) -> list[str]:
    notes = []
    if traits.unranged:
        notes.append(f"{UNRANGED}: {', '.join(traits.unranged)}.")
    if traits.unit_fault and verdict != REFUTED:
        notes.append(f"{UNIT_BOUND}: {traits.unit_fault}.")
    return notes


def _unique(items: Iterable[_Item]) -> tuple[_Item, ...]:
    return tuple(dict.fromkeys(items))
