"""A user's values for a procedure: its inputs, and the intermediate choices that are fixed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from deriv.calc.design.plan import Plan
from deriv.calc.design.record import shown
from deriv.calc.design.terms import Datum, as_list, each, tidy
from deriv.calc.inputs import read_inputs, spelling
from deriv.catalogue.symbols import Symbol
from deriv.catalogue.table_cells import cell_text
from deriv.errors import DerivError, blame, suggest
from deriv.notation.numbers import figures


def read_given(plan: Plan, values: Mapping[str, object]) -> dict[str, Datum]:
    symbols = {name: slot.symbol for name, slot in plan.slots.items()}
    given: dict[str, Datum] = {}
    for typed, value in values.items():
        name = spelling(typed, symbols)
        if name in given:
            raise DerivError(f"{name} is given twice")
        given[name] = read_value(plan, name, value)
        if not plan.slots[name].is_text and any(float(number) < 0 for number in as_list(given[name])):
            _require_signed(_with_range(plan, symbols[name]), given[name])
    return given


def _with_range(plan: Plan, symbol: Symbol) -> Symbol:
    """A value from a table or a rounding has no range of its own, so it takes that of the first formula it feeds."""
    fed = (
        task.entry.symbols[name]
        for task in plan.tasks
        for name, term in task.feeds.items()
        if task.entry and term.text == symbol.name and not task.step.is_conditional and task.step.entry
    )
    return replace(symbol, range=symbol.range or next((item.range for item in fed if item.range), None))


def _require_signed(symbol: Symbol, value: Datum) -> None:
    """A negative load meets every upper limit, so the design would pass. A temperature's sign means nothing."""
    if symbol.range and symbol.range[0] >= 0 and symbol.unit.text not in ("degC", "degF"):
        raise DerivError(f"{symbol.name} = {shown(value, symbol.unit)}: it cannot be negative")


def read_value(plan: Plan, name: str, value: object) -> Datum:
    slot, item = plan.slots[name], plan.inputs.get(name)
    if slot.is_text:
        with blame(name):
            return _choice(cell_text(value) if isinstance(value, bool) else str(value), item.choices if item else ())
    # `depends` is what lets a symbol take a list. A fixed result may be one, if the inputs behind it are.
    takes_list = item.is_list if item else any(other.is_list for other in plan.inputs.values())
    symbol = replace(slot.symbol, depends=("case",) if takes_list else ())
    found = each(tidy, read_inputs({name: value}, {name: symbol})[name])
    if item and item.choices and found not in [read_value(_open(plan, name), name, text) for text in item.choices]:
        raise DerivError(f"{name}: it must be one of {', '.join(item.choices)}")
    return found[0] if isinstance(found, tuple) and len(found) == 1 else found


def _open(plan: Plan, name: str) -> Plan:
    return replace(plan, inputs={**plan.inputs, name: replace(plan.inputs[name], choices=())})


def _choice(text: str, choices: tuple[str, ...]) -> str:
    text = " ".join(text.split())
    alike = [choice for choice in choices if choice.casefold() == text.casefold()]
    if not choices or text in choices or len(alike) == 1:
        return text if text in choices or not choices else alike[0]
    letters = "" if text.isascii() else " Its letters are not all Latin."
    raise DerivError(f"{text!r} is not one of {', '.join(choices)}.{letters or suggest(text, choices)}")


def range_warnings(plan: Plan, values: Mapping[str, Datum]) -> Iterator[str]:
    """For ranges that the procedure itself sets; each formula warns about its own."""
    for name, item in plan.inputs.items():
        if name in values and item.symbol and item.symbol.range and item.symbol.default is None:
            low, high = item.symbol.range
            if not all(low <= number <= high for number in as_list(values[name])):
                unit = item.symbol.unit
                yield f"{name} = {shown(values[name], unit)} is outside {figures(low)} to {shown(float(high), unit)}"
