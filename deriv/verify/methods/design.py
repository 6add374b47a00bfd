"""The `design` method: a procedure, run on a worked example's inputs and choices, gives its printed results."""

from deriv.calc.design.plan import plan_of
from deriv.calc.design.record import Design, shown
from deriv.calc.design.run import design
from deriv.calc.design.terms import as_list
from deriv.catalogue import fields
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check
from deriv.catalogue.table_cells import cell_text
from deriv.errors import DerivError, suggest
from deriv.notation.numbers import figures
from deriv.notation.quantity import last_place, read_quantity, split_quantity
from deriv.notation.tolerance import read_share
from deriv.notation.units import Unit, conversion
from deriv.verdict import REFUTED, TESTED
from deriv.verify.result import Outcome, Step


def run(check: Check, catalogue: Catalogue) -> Outcome:
    options = check.options
    fields.allow_keys(options, ("inputs", "printed", "fails", "tolerance", "source", "note"))
    inputs = _texts(fields.table(options, "inputs"))
    printed = _texts(fields.table(options, "printed"))
    if not printed or set(printed) & set(inputs):
        raise DerivError("`printed` must name one or more results, and none of the inputs")
    if "tolerance" in options and "note" not in options:
        raise DerivError("a `tolerance` needs a `note` that says why the printed rounding is not enough")
    tolerance = read_share(fields.as_text(options.get("tolerance", 0)))
    found = design(plan_of(catalogue, check.formula), inputs)
    source = fields.text(options, "source", "The example")
    steps = [Step(f"{source} takes {', '.join(f'{name} = {text}' for name, text in inputs.items())}")]
    steps += [Step(fields.text(options, "note").rstrip("."))] if "note" in options else []
    faults = []
    for name, text in printed.items():
        agrees, words = _compared(found, name, text, tolerance)
        steps.append(Step(words))
        faults += [] if agrees else [words]
    failed = [criterion.text for _, criterion in found.criteria if not criterion.holds]
    steps += [Step(f"Not met: {text}") for text in failed]
    if bool(failed) != fields.flag(options, "fails"):
        faults.append(f"it fails: {failed[0]}" if failed else "it passes, but should fail")
    if faults:
        return Outcome("design", REFUTED, f"{source}: {'; '.join(faults)}", tuple(steps), witness=inputs)
    within = f"within {figures(100 * tolerance)} %" if tolerance else "as printed"
    return Outcome("design", TESTED, f"{source} comes out {within}", tuple(steps))


def _compared(found: Design, name: str, text: str, tolerance: float) -> tuple[bool, str]:
    if name not in found.plan.slots:
        raise DerivError(f"the procedure has no value {name}.{suggest(name, found.plan.slots)}")
    if name not in found.values:
        return False, f"{name} was not reached"
    value, unit = found.values[name], found.unit(name)
    words = f"{name} = {shown(value, unit)}, printed as {text}"
    if isinstance(value, str):
        return value == text, words
    numbers, parts = as_list(value), text.split(";")
    agree = (_agrees(number, part, unit, tolerance) for number, part in zip(numbers, parts, strict=True))
    return len(numbers) == len(parts) and all(agree), words


def _agrees(value: float, text: str, unit: Unit, tolerance: float) -> bool:
    wanted = float(read_quantity(text, unit))
    half_digit = float(last_place(text) * conversion(split_quantity(text)[1] or unit, unit)[0]) / 2
    return abs(value - wanted) <= max(half_digit * (1 + 1e-9), tolerance * abs(wanted))


def _texts(raw: fields.Raw) -> dict[str, str]:
    return {name: "; ".join(map(cell_text, fields.items(raw, name))) for name in raw}
