"""Entries, with the verdicts on them, as a library: each becomes a routine or an omission with its reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from deriv.catalogue.entry import Entry
from deriv.catalogue.formula import Formula
from deriv.catalogue.model import Model
from deriv.errors import DerivError
from deriv.kernels.export.models import model_routine
from deriv.kernels.export.references import references
from deriv.kernels.export.routine import Library, Omission, Routine, formula_routine
from deriv.kernels.problem import Problem
from deriv.kernels.solving import formula_problem
from deriv.verdict import REFUTED, UNDECIDED, Verdict

_NOT_FUNCTIONS = {
    "table": "a table is not exported; `deriv eval` looks it up",
    "procedure": "a procedure is not exported; `deriv design` runs it",
    "example": "a worked example is not a function",
}
_WARNINGS = {REFUTED: "REFUTED, DO NOT USE:", UNDECIDED: "UNDECIDED:"}


@dataclass(frozen=True)
class Judgement:
    word: Verdict
    remarks: tuple[str, ...] = ()


def gather(
    entries: Sequence[tuple[Entry, Judgement]],
    *,
    unknown: str | None = None,
    include_refuted: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Library:
    routines, omissions = [], []
    for done, (entry, verdict) in enumerate(entries):
        progress(done, len(entries))
        try:
            if isinstance(entry, Formula) and verdict.word == REFUTED and not include_refuted:
                raise DerivError("it is refuted; --include-refuted exports it all the same")
            routines.append(_judged(routine_of(entry, unknown), verdict))
        except DerivError as error:
            omissions.append(Omission(entry.id, str(error).replace("it has no kernel, because ", "")))
    return Library(tuple(routines), tuple(omissions))


def prepared(entry: Entry, unknown: str | None = None) -> tuple[Routine, Formula, Problem]:
    """Its routine, and the ranges and the problem from which to test it."""
    if not isinstance(entry, Formula):
        raise DerivError(_NOT_FUNCTIONS.get(entry.type, f"a {entry.type} is not a function"))
    if isinstance(entry, Model):
        return model_routine(entry)
    problem = formula_problem(entry, unknown)
    routine = formula_routine(entry, problem)
    if unknown is not None:
        routine = replace(routine, title=f"{entry.title}, solved for {unknown}", solved_for=unknown)
    return routine, entry, problem


def routine_of(entry: Entry, unknown: str | None = None) -> Routine:
    routine, ranges, problem = prepared(entry, unknown)
    return replace(routine, references=references(ranges, problem))


def _judged(routine: Routine, verdict: Judgement) -> Routine:
    facts = [*routine.facts, ("Verdict", "; ".join([verdict.word, *verdict.remarks]))]
    if not routine.references:
        facts.append(("Self-test", "none, because no well-conditioned point was found in its ranges"))
    return replace(routine, facts=tuple(facts), warning=_WARNINGS.get(verdict.word, ""))
