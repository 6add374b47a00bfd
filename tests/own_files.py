"""Small formula files, written from Python values."""

import json

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.caveats import Ancestry
from deriv.verify.methods import run_check
from deriv.verify.run.findings import Findings, traits_of
from deriv.verify.run.verdicts import combine


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in value.items()) + " }"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)


def claim_file(equation, symbols=None, entry=None, parents=None, method="derive", **options):
    """The formula `mine.claim`, one check on it, and principles as further entries."""
    declared = {name: {} for name in "abcdhkmnrstuvwxyzAFIMW"} | (symbols or {})
    lines = ["[symbols]", *(f"{name} = {toml(keys)}" for name, keys in declared.items())]
    formulas = {"claim": {"equation": equation, "kind": "derived"} | (entry or {})}
    for name, keys in (parents or {}).items():
        formulas[name] = {"kind": "principle"} | (keys if isinstance(keys, dict) else {"equation": keys})
    for name, keys in formulas.items():
        lines += [f"[formula.{name}]", *(f"{k} = {toml(v)}" for k, v in ({"units": "any"} | keys).items())]
    options = {"formula": "claim", "method": method} | ({"from": list(parents)} if parents else {}) | options
    return "\n".join([*lines, "[[check]]", *(f"{key} = {toml(value)}" for key, value in options.items()), ""])


def checked(path):
    """The outcome of the claim's check, found in this process, where a test may have broken the prover."""
    catalogue = Catalogue([path])
    return run_check(catalogue.checks("mine.claim")[0], catalogue)


def standing(catalogue, entry_id):
    """The verdict without worker processes, which are slow to start."""
    checks = catalogue.checks(entry_id)
    parents = {name: standing(catalogue, name) for check in checks for name in check.parents}
    outcomes = tuple(run_check(check, catalogue) for check in checks)
    findings = Findings(traits_of(catalogue, entry_id), outcomes)
    return combine(entry_id, findings, parents, Ancestry(catalogue).of(entry_id))
