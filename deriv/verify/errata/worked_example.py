"""Replay a worked example, step by step, against its printed numbers."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from deriv.calc.answer import Answer
from deriv.calc.report import NoSolution
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.example import Claim, Example
from deriv.errors import DerivError, blame
from deriv.notation.numbers import amount, figures, percent
from deriv.notation.quantity import split_quantity
from deriv.notation.units import Unit, conversion
from deriv.verdict import REFUTED, TESTED, UNDECIDED, Verdict
from deriv.verify.errata.calculation import inputs_of, value_text, work_out
from deriv.verify.errata.replay import compared
from deriv.verify.result import Outcome, Step

_ROUNDED = {"down": "cut short", "up": "rounded up"}


@dataclass(frozen=True)
class Comparison:
    """A claim beside what its calculation gives."""

    by: str  # the id or the expression
    inputs: str
    printed: str
    computed: str
    status: str  # agrees, within tolerance, disagrees or not printed
    effect: str = ""
    error: float | None = None  # printed/computed - 1
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.by}{self.inputs and f' with {self.inputs}'} gives {self.computed}"


def size_of(error: float) -> str:
    """In words, how printed/correct - 1 makes the printed value wrong."""
    if error == -1:
        return "zero"
    if error < -1:
        return "of the wrong sign" if abs(error + 2) < 1e-9 else f"{figures(1 + error, 3)} times the correct value"
    if error >= 1 - 1e-9 or error < -0.9:
        return f"{figures(1 + error, 4)} times the correct value"
    return f"{percent(abs(error))}% too {'high' if error > 0 else 'low'}"


def compare(catalogue: Catalogue, claim: Claim) -> Comparison:
    calculation = claim.calculation
    inputs, listed = inputs_of(catalogue, calculation)
    printed = claim.printed or {True: "met", False: "not met", None: ""}[claim.holds]
    listed += f"{listed and ' and '}pi as {calculation.pi}" if calculation.pi else ""
    found = Comparison(calculation.formula or calculation.expression, listed, printed, "", "not printed")
    try:
        answer = work_out(catalogue, calculation, inputs, _unit_of(claim.printed) if calculation.expression else None)
    except NoSolution as error:
        cause = str(error).removeprefix(f"{calculation.formula}: ")
        return replace(found, computed="no value", status="disagrees", effect=cause)
    found = replace(found, computed=_named(answer), warnings=answer.warnings)
    if claim.holds is not None:
        return _criterion(found, claim.holds, answer)
    if not claim.printed:
        return found
    if isinstance(answer.value, str):
        return replace(found, status="agrees" if answer.value == claim.printed.strip() else "disagrees")
    with blame("`printed`"):
        return _number(found, claim, answer)


def _unit_of(printed: str) -> Unit | None:
    with blame("`printed`"):
        return split_quantity(printed)[1] if printed else None


def _named(answer: Answer) -> str:
    return f"{answer.symbol} {answer.relation} {value_text(answer)}" if answer.symbol else value_text(answer)


def tests_in(answer: Answer) -> str:
    """Its notes on the relations that were tested, without those on defaults and readings."""
    return "; ".join(note for note in answer.notes if any(word in note for word in (" holds", " fails", " differ ")))


def _criterion(found: Comparison, claimed: bool, answer: Answer) -> Comparison:
    if answer.holds is None or answer.relation != "=":
        raise DerivError("`holds` needs a criterion or a comparison, with all its inputs")
    tests = tests_in(answer)
    status = "agrees" if answer.holds == claimed else "disagrees"
    return replace(found, computed=f"{'met' if answer.holds else 'not met'} ({tests})", status=status, effect=tests)


def _number(found: Comparison, claim: Claim, answer: Answer) -> Comparison:
    number, unit = split_quantity(claim.printed)
    if unit and unit.dimension != answer.unit.dimension:
        wanted = "a plain number" if answer.unit.text == "1" else f"in {answer.unit}"
        return replace(found, status="disagrees", effect=f"it is {wanted}, and cannot be in {unit}")
    result = compared(_converted(answer, unit) if unit else answer, claim.printed, claim.rounding)
    value, shown = result.answer.value, result.answer.unit
    error = float(number) / value - 1 if value else None
    is_close = error is not None and abs(error) <= claim.tolerance
    return replace(
        found,
        printed=claim.printed if unit or shown.text == "1" else f"{claim.printed} {shown}",
        computed=_named(result.answer),
        status="agrees" if result.agrees else "within tolerance" if is_close else "disagrees",
        effect=f"the printed number is {f'off by {amount(number, shown)}' if error is None else size_of(error)}",
        error=error,
    )


def _converted(answer: Answer, unit: Unit) -> Answer:
    factor, shift = map(float, conversion(answer.unit, unit))
    value, *alternatives = (root * factor + shift for root in (answer.value, *answer.alternatives))
    return replace(answer, value=value, alternatives=tuple(alternatives), unit=unit)


def erratum_of(claim: Claim, found: Comparison) -> dict[str, Any]:
    """What a comparison shows about a suspected mistake, under the keys that every erratum has."""
    is_shown = found.status == "disagrees"
    name = claim.calculation.find or found.computed.partition(" = ")[0] if " = " in found.computed else ""
    number = f"{name} = {found.printed}" if name else found.printed
    return {
        "printed": number if claim.printed else f"{found.by} is taken as {found.printed}",
        "correct": found.computed,
        "effect": found.effect if is_shown else "",
        "error": found.error,
        "check": str(found) + ("" if is_shown else f", which agrees with the printed {found.printed}"),
        "demonstrated": is_shown,
        "cites": list(dict.fromkeys(claim.calculation.cited())),
        "witness": {},
    }


def run(example: Example, catalogue: Catalogue) -> Outcome:
    rows = []
    for number, claim in enumerate(example.steps, start=1):
        with blame(f"step {number}"):
            rows.append((number, claim, compare(catalogue, claim)))
    errata = [
        erratum_of(claim, found) | dict(claim.erratum) | {"source": example.source, "step": number}
        for number, claim, found in rows
        if claim.erratum
    ]
    steps = tuple(Step(_told(claim, found)) for _, claim, found in rows)
    table = [
        asdict(found) | {"status": _status(claim, found), "remark": _remark(claim, found)} for _, claim, found in rows
    ]
    cited = (catalogue.get(name) for claim in example.steps for name in claim.calculation.cited())
    latex = {name: item.latex for entry in cited for name, item in getattr(entry, "symbols", {}).items()}
    return Outcome("example", *_verdict(rows), steps, extras={"steps": table, "errata": errata, "latex": latex})


def _status(claim: Claim, found: Comparison) -> str:
    return "erratum" if claim.erratum and found.status == "disagrees" else found.status


def _verdict(rows: list[tuple[int, Claim, Comparison]]) -> tuple[Verdict, str]:
    statuses = [_status(claim, found) for _, claim, found in rows]
    wrong = [
        f"step {number}: {found}{found.printed and f', but the example prints {found.printed}'} ({found.effect})"
        for (number, _, found), status in zip(rows, statuses, strict=True)
        if status == "disagrees"
    ]
    if wrong:
        return REFUTED, "; ".join(wrong)
    if sound := [str(number) for number, claim, found in rows if claim.erratum and found.status != "disagrees"]:
        return UNDECIDED, f"step {', '.join(sound)} is marked as an erratum, but agrees with the printed result"
    words = {
        "agrees": "as printed",
        "within tolerance": "within a stated tolerance",
        "erratum": "misprinted or miscalculated",
        "not printed": "with no printed result",
    }
    counts = ", ".join(f"{statuses.count(status)} {text}" for status, text in words.items() if status in statuses)
    return TESTED, f"{len(rows)} step{'s' * (len(rows) > 1)}: {counts}"


def _remark(claim: Claim, found: Comparison) -> str:
    parts = []
    if found.status == "disagrees":
        parts += [found.effect, claim.erratum.get("why", "")]
    elif found.status == "within tolerance":
        parts += [f"{found.effect}, within the {figures(claim.tolerance * 100)}% allowed", claim.because]
    elif claim.printed and claim.rounding in _ROUNDED:
        parts.append(f"the printed number is {_ROUNDED[claim.rounding]}")
    parts += [claim.note, *found.warnings]
    return " ".join(
        f"{part[0].upper() if part.startswith(('the ', 'it ')) else part[0]}{part[1:].rstrip('.')}."
        for part in parts
        if part
    )


def _told(claim: Claim, found: Comparison) -> str:
    printed = f"; printed: {found.printed}" if found.printed else "; no result is printed"
    mark = {"erratum": " Erratum.", "disagrees": " They disagree."}.get(_status(claim, found), "")
    return f"{found}{printed}.{mark} {_remark(claim, found)}".strip()
