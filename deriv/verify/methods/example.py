"""The `example` check: replay a printed result and hold it to its printed rounding."""

from deriv.calc.report import NoSolution
from deriv.catalogue import fields
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check
from deriv.catalogue.formula import Formula
from deriv.errors import DerivError
from deriv.verdict import REFUTED, TESTED
from deriv.verify.errata.replay import ROUNDINGS, replay
from deriv.verify.result import Outcome, Step

_KEYS = ("inputs", "printed", "rounding", "pi", "source", "note")


def run(check: Check, catalogue: Catalogue) -> Outcome:
    options = check.options
    fields.allow_keys(options, _KEYS)
    inputs, printed = fields.table(options, "inputs"), fields.table(options, "printed")
    if not printed:
        raise DerivError('`printed` is missing: give the result as it is printed, such as { V = "10.63" }')
    rounding = fields.choice(options, "rounding", ROUNDINGS, "nearest")
    pi = fields.as_text(options.get("pi", ""))
    source = fields.text(options, "source", "")
    given = {
        name: str(value) if not isinstance(value, list) else "; ".join(map(str, value))
        for name, value in inputs.items()
    }
    entry = catalogue.get(check.formula)
    if isinstance(entry, Formula) and entry.units == "any" and entry.unit_fault:
        return Outcome("example", REFUTED, entry.unit_fault)
    try:
        replays = [
            replay(catalogue, check.formula, inputs, name, fields.as_text(value), rounding, pi)
            for name, value in printed.items()
        ]
    except NoSolution as error:
        return Outcome("example", REFUTED, str(error).removeprefix(f"{check.formula}: "), witness=given)
    wrong = [item for item in replays if not item.agrees]
    listed = ", ".join(f"{name} = {value}" for name, value in given.items())
    steps = [Step(f"{source or 'The example'} takes {listed or 'no inputs'}{f', with pi as {pi}' if pi else ''}.")]
    steps += [Step(f"This gives {item}.") for item in replays]
    steps += [Step(f"Here {text}.") for text in dict.fromkeys(w for item in replays for w in item.answer.warnings)]
    return Outcome(
        "example",
        REFUTED if wrong else TESTED,
        "; ".join(map(str, wrong or replays)) + (f" ({source})" if source else ""),
        tuple(steps),
        witness=given if wrong else {},
        extras={"computed": {item.answer.symbol: item.answer.value for item in replays}},
    )
