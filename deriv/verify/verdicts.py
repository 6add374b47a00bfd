"""From the findings about an entry and the verdicts on its parents to one verdict, never more than was shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from deriv.verify.facts import Facts, Findings
from deriv.verify.result import FAILING, Outcome, Result

UNRANGED = "Taken as positive, for want of a range"
UNIT_BOUND = "Its constants carry units, so it holds only in the stated ones"
_EVIDENCE = ("proved", "bounded", "tested")  # strongest first
_CERTAIN = ("proved", "bounded")
_INEXACT = ("approximation", "empirical")
_NEEDS_A_CHECK = {"derived": "it is derived", "approximation": "it is an approximation"}
_TRUE_ON_ANY_RANGE = ("definition", "principle", "model")


@dataclass(frozen=True)
class Standing:
    """A result, with what an entry that cites it inherits."""

    result: Result
    inexact: tuple[str, ...] = ()  # the approximate and empirical entries behind it, itself included
    unproved: bool = False  # it should follow from others, and is only tested


Parents = Mapping[str, Standing]


def combine(entry_id: str, findings: Findings, parents: Parents) -> Standing:
    facts = findings.facts
    outcomes = tuple(_weighed(outcome, parents) for outcome in findings.outcomes)
    verdict, message = _decide(facts, outcomes)
    deciding = [o for o in outcomes if o.verdict == verdict and o.method != "erratum" and verdict in _EVIDENCE]
    behind = _unique(key for outcome in deciding for name in outcome.parents for key in parents[name].inexact)
    confirmed = any(o.verdict in _EVIDENCE and o.method != "erratum" for o in outcomes)
    result = Result(
        id=entry_id,
        kind=facts.kind,
        verdict=verdict,
        message=message,
        notes=_notes(facts, verdict, deciding, behind),
        outcomes=outcomes,
        range_free=_range_free(facts, verdict, deciding, parents),
        unconfirmed=facts.restored and verdict == "stated" and not confirmed,
    )
    is_inexact = facts.kind in _INEXACT or verdict == "bounded"
    demoted = any(o.verdict in _CERTAIN and o.method != "erratum" for o in findings.outcomes)
    return Standing(
        result,
        inexact=(entry_id, *behind) if is_inexact else behind,
        unproved=verdict == "tested" and (facts.kind == "derived" or demoted),
    )


def _weighed(outcome: Outcome, parents: Parents) -> Outcome:
    """The outcome once its parents are no longer taken on trust."""
    if outcome.verdict == "undecided":
        return outcome
    for name in outcome.parents:
        parent = parents[name].result
        if parent.verdict in FAILING:
            return _undecided(outcome, f"it rests on {name}, which is {parent.verdict}")
    misuses = list(outcome.beyond_signs.items())
    misuses += [(name, how) for name, how in outcome.beyond.items() if not parents[name].result.range_free]
    if misuses:
        return _undecided(outcome, "; ".join(how if name in how else f"{name}: {how}" for name, how in misuses))
    unproved = [name for name in outcome.parents if parents[name].unproved]
    if unproved and outcome.verdict in _CERTAIN:
        return replace(outcome, verdict="tested", message=f"it rests on {unproved[0]}, which is only tested")
    return outcome


def _undecided(outcome: Outcome, message: str) -> Outcome:
    """Without the witness and the error, which were found on premises that do not stand."""
    details = {key: value for key, value in outcome.details.items() if key not in ("error_low", "error_high")}
    return replace(outcome, verdict="undecided", message=message, witness={}, details=details)


def _decide(facts: Facts, outcomes: tuple[Outcome, ...]) -> tuple[str, str]:
    mismatch = f"its units do not match: {facts.unit_fault}"
    if facts.refuted_by_units:
        return "refuted", mismatch
    # An erratum is about the printed form. It is no evidence for the entry or against it, but it must hold.
    own = [outcome for outcome in outcomes if outcome.method != "erratum"]
    first = {outcome.verdict: outcome.message for outcome in reversed(own)}
    for verdict in FAILING:
        if verdict in first:
            return verdict, first[verdict]
    if facts.unit_bound == "if proved" and not any(verdict in first for verdict in _CERTAIN):
        return "refuted", f"{mismatch}, and no proof shows that its constants carry the difference"
    for outcome in outcomes:
        if outcome.verdict in FAILING:
            return "undecided", f"its erratum is not demonstrated: {outcome.message}"
    for verdict in _EVIDENCE:
        if verdict in first:
            return verdict, first[verdict]
    if facts.kind in _NEEDS_A_CHECK:
        return "undecided", f"{_NEEDS_A_CHECK[facts.kind]} and has no check"
    return "stated", first.get("stated", "")


def _range_free(facts: Facts, verdict: str, deciding: list[Outcome], parents: Parents) -> bool:
    if verdict in FAILING or facts.kind in (*_INEXACT, "table"):
        return False
    if facts.kind in _TRUE_ON_ANY_RANGE or verdict == "stated":
        return True
    return verdict == "proved" and any(
        outcome.range_free and all(parents[name].result.range_free for name in outcome.parents) for outcome in deciding
    )


def _notes(facts: Facts, verdict: str, deciding: list[Outcome], inexact: tuple[str, ...]) -> tuple[str, ...]:
    notes = []
    if inexact:
        what = "which is" if len(inexact) == 1 else "which are"
        notes.append(f"It is only as good as {', '.join(inexact)}, {what} approximate or empirical.")
    if facts.unranged:
        notes.append(f"{UNRANGED}: {', '.join(facts.unranged)}.")
    if facts.unit_fault and verdict != "refuted":
        notes.append(f"{UNIT_BOUND}: {facts.unit_fault}.")
    return _unique([*notes, *(assumption for outcome in deciding for assumption in outcome.assumptions)])


def _unique(items: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(items))
