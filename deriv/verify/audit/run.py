"""Show that checks can fail: make each proved or bounded formula wrong, and run its checks again."""

import hashlib
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from deriv.catalogue import fields
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.verify.methods import run_check
from deriv.verify.result import BUDGET, Outcome, Result
from deriv.verify.run.cache import Cache
from deriv.verify.run.findings import Findings, Traits, traits_of
from deriv.verify.run.fingerprints import Fingerprints
from deriv.verify.run.runner import Progress, verify
from deriv.verify.run.workers import Unfinished, Worker, in_workers

if TYPE_CHECKING:
    from deriv.verify.audit.mutations import Mutant

CATCHES = ("units", "refuted", "error", "undecided")
_CERTAIN = ("proved", "bounded")
_NUMERIC = ("example", "fit")


def audit(
    catalogue: Catalogue,
    ids: Iterable[str],
    *,
    per_formula: int = 6,
    cache: bool = True,
    progress: Progress | None = None,
    budget: float = BUDGET,
) -> dict[str, Any]:
    """The counts and the survivors, as JSON data. With `per_formula` 0, every mutant is tried."""
    formulas = [entry_id for entry_id in ids if catalogue.locate(entry_id)[1] in ("formula", "model")]
    results = verify(catalogue, formulas, cache=cache, progress=progress, budget=budget)
    results = [result for result in results if result.verdict in _CERTAIN]
    store, fingerprints = Cache(), Fingerprints(catalogue)
    keys = {r.id: hashlib.sha256(f"audit {per_formula} {fingerprints.key(r.id)}".encode()).hexdigest() for r in results}
    # Each mutant's fate is kept as an outcome, so that the cache of verdicts can hold it.
    fates = {entry_id: kept.outcomes for entry_id, key in keys.items() if cache and (kept := store.get(key))}
    missing = [result for result in results if result.id not in fates]
    with closing(in_workers(partial(_examine, per_formula), missing, catalogue, budget)) as answers:
        for done, (result, outcomes) in enumerate(answers, start=1):
            fates[result.id] = outcomes
            if cache and all(outcome.verdict != "unfinished" for outcome in outcomes):
                store.put(keys[result.id], Findings(Traits("audit"), outcomes))
            if progress:
                progress(done, len(missing))
    return _summary({result.id: fates[result.id] for result in results})


def _summary(fates: dict[str, tuple[Outcome, ...]]) -> dict[str, Any]:
    every = [(entry_id, outcome) for entry_id, outcomes in fates.items() for outcome in outcomes]
    tried = [(entry_id, outcome) for entry_id, outcome in every if outcome.verdict != "discarded"]
    caught_by = {way: sum(outcome.verdict == way for _, outcome in tried) for way in CATCHES}
    return {
        "formulas": len(fates),
        "mutants": len(tried),
        "caught": sum(caught_by.values()),
        "caught_by": caught_by,
        "discarded": len(every) - len(tried),
        "survivors": [
            {"id": entry_id, "kind": outcome.method, **outcome.details, "reason": outcome.message}
            for entry_id, outcome in tried
            if outcome.verdict not in CATCHES
        ],
        "without_mutants": sorted(fates.keys() - {entry_id for entry_id, _ in tried}),
    }


def _examine(per_formula: int, worker: Worker, result: Result) -> tuple[Outcome, ...]:
    bounds = [o.details for o in result.outcomes if o.verdict == result.verdict == "bounded"]
    try:
        chosen = worker.call(_choose, result.id, bounds, per_formula)
    except (Unfinished, DerivError) as cause:
        return (Outcome("none", "unfinished", f"no mutants were made: {cause}", details={"written": "", "mutant": ""}),)
    found = []
    for mutant, texts, is_wrong in chosen:
        try:
            fate, reason = worker.call(_fate, result.id, mutant) if is_wrong else ("discarded", "")
        except Unfinished as cause:
            fate, reason = "unfinished", str(cause)
        found.append(Outcome(mutant.kind, fate, reason, details=texts))
    return tuple(found)


# The rest runs in the workers.


def _choose(
    catalogue: Catalogue, entry_id: str, bounds: list[dict[str, Any]], wanted: int
) -> list[tuple["Mutant", dict[str, str], bool]]:
    """Mutants in their seeded order, each with whether it is wrong, until `wanted` are."""
    from deriv.verify.audit.equivalence import Allowance, Judge
    from deriv.verify.audit.mutations import mutants

    formula, allowance = catalogue.formula(entry_id), None
    if bounds:
        options = next(check.options for check in catalogue.checks(entry_id) if check.method == "bound")
        allowance = Allowance(
            tolerance=bounds[0]["tolerance"],
            error=bounds[0]["error_high"],
            unit=bounds[0]["unit"] if bounds[0]["absolute"] else None,
            defines=tuple(map(formula.scope.spelling, fields.texts(options, "defines"))),
            is_own_exact=not any(key in options for key in ("exact", "from", "given")),
        )
    judge, found, count = Judge(formula, allowance), [], 0
    for mutant in mutants(formula):
        is_wrong = judge.is_wrong(mutant)
        found.append((mutant, {"written": str(formula.written[mutant.line]), "mutant": str(mutant.node)}, is_wrong))
        count += is_wrong
        if wanted and count == wanted:
            break
    return found


def _fate(catalogue: Catalogue, entry_id: str, mutant: "Mutant") -> tuple[str, str]:
    """How the first check to fail catches it, with the proofs tried first."""
    from deriv.verify.methods import lagrange

    formula = mutant.of(catalogue.formula(entry_id))
    changed = catalogue.with_entry(formula)
    checks = sorted(changed.checks(entry_id), key=lambda check: check.method in _NUMERIC)
    runs = [partial(lagrange.run, formula)] if formula.type == "model" else []  # type: ignore[arg-type]
    runs += [partial(run_check, check, changed) for check in checks if check.method != "erratum"]
    passed = []
    try:
        if (traits := traits_of(changed, entry_id)).refuted_by_units:
            return "units", traits.unit_fault
        for outcome in (run() for run in runs):
            # A search that stopped between its bounds ran out of effort, and found no fault.
            gave_up = outcome.verdict == "undecided" and "error_low" in outcome.details
            if outcome.verdict in CATCHES and not gave_up:
                return outcome.verdict, outcome.message
            passed.append(f"{outcome.method} gives {outcome.verdict}")
    except DerivError as error:
        return "error", str(error)
    return "survived", ", ".join(dict.fromkeys(passed))
