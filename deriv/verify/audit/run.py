"""Show that checks can fail: make each proved or bounded formula wrong, and run its checks again."""

import hashlib
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from deriv.catalogue import fields
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.verdict import BOUNDED, CERTAIN, REFUTED, UNDECIDED
from deriv.verify.methods import run_check
from deriv.verify.result import BUDGET, CertifiedError, Result
from deriv.verify.run.cache import Cache
from deriv.verify.run.findings import traits_of
from deriv.verify.run.fingerprints import Fingerprints
from deriv.verify.run.runner import Progress, verify
from deriv.verify.run.workers import Unfinished, Worker, in_workers

if TYPE_CHECKING:
    from deriv.verify.audit.mutations import Mutant

CATCHES = ("units", REFUTED, "error", UNDECIDED)
_NUMERIC = ("example", "fit")

Fate = tuple[str, dict[str, str]]  # what became of a mutant, and how to report it if that is not a catch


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
    results = [result for result in results if result.verdict in CERTAIN]
    store, fingerprints = Cache(), Fingerprints(catalogue)
    keys = {r.id: hashlib.sha256(f"audit {per_formula} {fingerprints.key(r.id)}".encode()).hexdigest() for r in results}
    fates = {entry_id: kept for entry_id, key in keys.items() if cache and (kept := store.get(key)) is not None}
    missing = [result for result in results if result.id not in fates]
    with closing(in_workers(partial(_examine, per_formula), missing, catalogue, budget)) as answers:
        for done, (result, outcomes) in enumerate(answers, start=1):
            fates[result.id] = outcomes
            if cache and all(fate != "unfinished" for fate, _ in outcomes):
                store.put(keys[result.id], outcomes)
            if progress:
                progress(done, len(missing))
    return _summary({result.id: fates[result.id] for result in results})


def _summary(fates: dict[str, list[Fate]]) -> dict[str, Any]:
    every = [(fate, {"id": entry_id, **report}) for entry_id, found in fates.items() for fate, report in found]
    tried = [(fate, report) for fate, report in every if fate != "discarded"]
    caught_by = {way: sum(fate == way for fate, _ in tried) for way in CATCHES}
    return {
        "formulas": len(fates),
        "mutants": len(tried),
        "caught": sum(caught_by.values()),
        "caught_by": caught_by,
        "discarded": len(every) - len(tried),
        "survivors": [report for fate, report in tried if fate not in CATCHES],
        "without_mutants": sorted(fates.keys() - {report["id"] for _, report in tried}),
    }


def _examine(per_formula: int, worker: Worker, result: Result) -> list[Fate]:
    error = next((o.error for o in result.outcomes if o.verdict == result.verdict == BOUNDED), None)
    try:
        chosen = worker.call(_choose, result.id, error, per_formula)
    except (Unfinished, DerivError) as cause:
        return [
            ("unfinished", {"kind": "none", "written": "", "mutant": "", "reason": f"no mutants were made: {cause}"})
        ]
    found = []
    for mutant, texts, is_wrong in chosen:
        try:
            fate, reason = worker.call(_fate, result.id, mutant) if is_wrong else ("discarded", "")
        except Unfinished as cause:
            fate, reason = "unfinished", str(cause)
        found.append((fate, {"kind": mutant.kind, **texts, "reason": reason}))
    return found


# The rest runs in the workers.


def _choose(
    catalogue: Catalogue, entry_id: str, error: CertifiedError | None, wanted: int
) -> list[tuple["Mutant", dict[str, str], bool]]:
    """Mutants in their seeded order, each with whether it is wrong, until `wanted` are."""
    from deriv.verify.audit.equivalence import Allowance, Judge
    from deriv.verify.audit.mutations import mutants

    formula, allowance = catalogue.formula(entry_id), None
    if error:
        options = next(check.options for check in catalogue.checks(entry_id) if check.method == "bound")
        allowance = Allowance(
            tolerance=error.tolerance,
            error=error.error_high or 0.0,
            unit=error.unit if error.absolute else None,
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
            gave_up = outcome.verdict == UNDECIDED and outcome.error is not None
            if outcome.verdict in CATCHES and not gave_up:
                return outcome.verdict, outcome.message
            passed.append(f"{outcome.method} gives {outcome.verdict}")
    except DerivError as error:
        return "error", str(error)
    return "survived", ", ".join(dict.fromkeys(passed))
