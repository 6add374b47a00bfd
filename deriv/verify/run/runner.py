"""Verify entries and all that they rest on: from the cache where it can, in worker processes where it must."""

import json
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import asdict, replace
from functools import lru_cache, partial
from graphlib import CycleError, TopologicalSorter

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.caveats import Ancestry
from deriv.errors import DerivError, blame
from deriv.verdict import UNDECIDED, VERDICTS
from deriv.verify.methods import run_check
from deriv.verify.result import BUDGET, Outcome, Result
from deriv.verify.run.cache import Cache
from deriv.verify.run.findings import Findings, Traits, traits_of
from deriv.verify.run.fingerprints import Fingerprints
from deriv.verify.run.verdicts import Standing, combine
from deriv.verify.run.workers import Unfinished, Worker, checked_budget, in_workers

Progress = Callable[[int, int], None]


def verify(
    catalogue: Catalogue,
    ids: Iterable[str],
    *,
    cache: bool = True,
    progress: Progress | None = None,
    budget: float = BUDGET,
) -> list[Result]:
    """The results for `ids`, in their order. `progress(done, total)` follows the entries that are not in the cache."""
    checked_budget(budget)
    ids = list(ids)
    order = _parents_first(catalogue, ids)
    findings = _gather(catalogue, order, Cache() if cache else None, progress, budget)
    standings: dict[str, Standing] = {}
    ancestry = Ancestry(catalogue)
    for entry_id in order:
        standings[entry_id] = combine(entry_id, findings[entry_id], standings, ancestry.of(entry_id))
    return [standings[entry_id].result for entry_id in ids]


def _parents_first(catalogue: Catalogue, ids: list[str]) -> list[str]:
    for entry_id in ids:
        catalogue.locate(entry_id)
    parents: dict[str, list[str]] = {}
    errors, waiting = [], ids[::-1]
    while waiting:
        entry_id = waiting.pop()
        if entry_id in parents:
            continue
        parents[entry_id] = []
        for check in catalogue.checks(entry_id):
            try:
                with blame(check.place):
                    for parent in check.parents:
                        catalogue.locate(parent)
                parents[entry_id] += check.parents
            except DerivError as error:
                errors.append(str(error))
        waiting += parents[entry_id]
    _raise_all(errors)
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        place = next(check.place for check in catalogue.checks(cycle[0]) if cycle[1] in check.parents)
        raise DerivError(f"{place}: a cycle of parents, each resting on the next: {' -> '.join(cycle)}") from None


def _raise_all(errors: list[str]) -> None:
    errors = list(dict.fromkeys(errors))
    if errors:
        raise DerivError(errors[0] if len(errors) == 1 else "\n  ".join([f"{len(errors)} errors:", *errors]))


def _gather(
    catalogue: Catalogue, order: list[str], cache: Cache | None, progress: Progress | None, budget: float
) -> dict[str, Findings]:
    keys: dict[str, str] = {}
    found: dict[str, Findings] = {}
    if cache:
        fingerprints = Fingerprints(catalogue)
        keys = {entry_id: fingerprints.key(entry_id) for entry_id in order}
        found = {entry_id: Findings.from_json(kept) for entry_id, key in keys.items() if (kept := cache.get(key))}
    missing = [entry_id for entry_id in order if entry_id not in found]
    errors: dict[str, list[str]] = {}
    with closing(in_workers(partial(_examine, catalogue, keys), missing, catalogue, budget)) as answers:
        for done, (entry_id, (findings, lasting, errors[entry_id])) in enumerate(answers, start=1):
            found[entry_id] = findings
            if cache and lasting:
                cache.put(keys[entry_id], asdict(findings))
            if progress:
                progress(done, len(missing))
    if cache and missing:
        cache.prune()
    _raise_all([error for entry_id in missing for error in errors[entry_id]])
    return found


def _examine(
    catalogue: Catalogue, keys: dict[str, str], worker: Worker, entry_id: str
) -> tuple[Findings, bool, list[str]]:
    """The findings about one entry, whether they may be cached, and the errors in how it is written."""
    _, entry_type, raw = catalogue.locate(entry_id)
    unknown = Traits(str(raw.get("kind", "")) if entry_type == "formula" else entry_type)
    outcomes, errors = [], []
    try:
        traits = worker.call(traits_of, entry_id)
        # Workers read the handbook and the engine for themselves. If either has just been edited, keep nothing.
        lasting = entry_id in keys and worker.call(_key, entry_id) == keys[entry_id]
    except DerivError as error:
        return Findings(unknown), False, [str(error)]
    except Unfinished as cause:
        return Findings(unknown, (Outcome("units", UNDECIDED, str(cause)),)), False, []
    steps: list[tuple[str, int | None]] = [("lagrange", None)] if entry_type == "model" else []
    steps += [("example", None)] if entry_type == "example" else []
    steps += [(check.method, number) for number, check in enumerate(catalogue.checks(entry_id))]
    for method, number in [] if traits.refuted_by_units else steps:
        try:
            outcomes.append(worker.call(_run, entry_id, number))
        except DerivError as error:
            errors.append(str(error))
        except Unfinished as cause:
            outcomes.append(Outcome(method, UNDECIDED, str(cause)))
            lasting = False
    return Findings(traits, tuple(outcomes)), lasting and not errors, errors


# The rest runs in the workers.

_fingerprints = lru_cache(maxsize=1)(Fingerprints)


def _key(catalogue: Catalogue, entry_id: str) -> str:
    return _fingerprints(catalogue).key(entry_id)


def _run(catalogue: Catalogue, entry_id: str, number: int | None) -> Outcome:
    """One of the entry's checks, or with no number Lagrange's equations of a model or the steps of an example."""
    parents: list[str] = []
    if number is None and (example := catalogue.get(entry_id)).type == "example":
        from deriv.verify.errata import worked_example

        with blame(f"{example.file}: {entry_id}"):
            outcome = worked_example.run(example, catalogue)  # type: ignore[arg-type]
    elif number is None:
        from deriv.verify.methods import lagrange

        model = catalogue.get(entry_id)
        with blame(f"{model.file}: {entry_id}"):
            outcome = lagrange.run(model)  # type: ignore[arg-type]
    else:
        check = catalogue.checks(entry_id)[number]
        outcome, parents = run_check(check, catalogue), check.parents
    strangers = {*outcome.beyond, *outcome.beyond_signs} - set(parents)
    if outcome.verdict not in VERDICTS or strangers:
        raise ValueError(f"a malformed outcome: verdict {outcome.verdict}, unknown parents {sorted(strangers)}")
    # Through JSON, so that a fresh outcome is the same as a cached one.
    return Outcome.from_json(json.loads(json.dumps(asdict(replace(outcome, parents=tuple(parents))))))
