"""Worked examples and design procedures as blocks of a sheet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from deriv.calc.design.plan import LEFT_OUT, Plan, Task, entry_slots
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.example import Calculation, Example
from deriv.catalogue.symbols import Symbol
from deriv.notation.latex.symbols import symbol_latex
from deriv.render.equations import symbol_names
from deriv.render.phrases import Quoter, joined, unit_of
from deriv.render.text.design import candidate_words, rounding_words
from deriv.render.view import Block, Line, Listing, Mark, Math, Panel, Passage, Steps
from deriv.verdict import REFUTED

_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
_STATUS = {"erratum": Mark("Erratum.", REFUTED), "disagrees": Mark("They disagree.", REFUTED)}
_CALCULATION = 0.6  # of the page's width


def example_blocks(
    example: Example, rows: Sequence[Mapping[str, Any]], catalogue: Catalogue, quoter: Quoter
) -> Iterator[Block]:
    """`rows` are the steps as they were replayed."""
    listed = []
    for number, (claim, row) in enumerate(zip(example.steps, rows, strict=False), start=1):
        own = _knowing(claim.calculation, catalogue, quoter.narrowed(_CALCULATION))
        work = (*_calculation(claim.calculation, row["inputs"], catalogue, own), ".")
        mark: Line = (_STATUS[row["status"]],) if row["status"] in _STATUS else ()
        story = joined(filter(None, [work, mark, own.words(row["remark"])]), " ")
        computed = re.sub(r"^((not )?met) \(.*", r"\1", row["computed"])
        listed.append(((f"{number}.",), story, own.words(computed), own.words(row["printed"] or "–")))
    if listed:
        yield Listing(("", "Calculation", "Computed", "Printed"), (0.04, _CALCULATION, 0.23, 0.13), tuple(listed))


def _symbols(calculation: Calculation, catalogue: Catalogue) -> Mapping[str, Symbol]:
    return getattr(catalogue.get(calculation.formula), "symbols", {}) if calculation.formula else {}


def _knowing(calculation: Calculation, catalogue: Catalogue, quoter: Quoter) -> Quoter:
    plain = {name: symbol_latex(name) for name in calculation.inputs if name.isidentifier()}
    return quoter.knowing(plain).preferring(_symbols(calculation, catalogue).values())


def _calculation(calculation: Calculation, told: str, catalogue: Catalogue, quoter: Quoter) -> Line:
    """`told` lists the inputs in words, with the values of those that were worked out."""
    if calculation.formula:
        head: Line = (*quoter.words(catalogue.get(calculation.formula).title), *quoter.cited(calculation.formula))
    else:
        head = quoter.maths(calculation.expression)
    symbols = _symbols(calculation, catalogue)
    inputs = []
    for name, value in calculation.inputs.items():
        if isinstance(value, Calculation):
            found = re.search(rf"(?<!\w){re.escape(name)} = (.*?) \(from (.*)", told)
            inner = _calculation(value, found[2] if found else "", catalogue, _knowing(value, catalogue, quoter))
            inputs.append((*quoter.value(name, found[1] if found else ""), " [", *inner, "]"))
        else:
            inputs.append(_assignment(name, value, symbols.get(name), quoter))
    inputs += [(Math(r"\pi", "pi"), f" as {calculation.pi}")] if calculation.pi else []
    return (*head, " with ", *joined(inputs)) if inputs else head


def _assignment(name: str, value: object, item: Symbol | None, quoter: Quoter) -> Line:
    """A bare number is in the symbol's unit."""
    text = "; ".join(map(str, value)) if isinstance(value, list) else str(value)
    has_unit = item is not None and item.unit.text != "1" and _NUMBER.fullmatch(text.rpartition("; ")[2])
    return quoter.value(name, f"{text} {item.unit.text}" if item and has_unit else text)


def procedure_blocks(plan: Plan, quoter: Quoter) -> Iterator[Block]:
    quoter = quoter.preferring(slot.symbol for slot in plan.slots.values())
    rows = []
    for name, item in plan.inputs.items():
        symbol = plan.slots[name].symbol
        words = [symbol.about + " (a list)" * item.is_list, item.why]
        words += [f"one of: {', '.join(item.choices)}"] if item.choices else []
        meaning = quoter.words("; ".join(text.rstrip(".") for text in words if text))
        default = "required" if item.default is None else item.default
        rows.append(((quoter.symbol(name),), meaning, unit_of(symbol), quoter.words(default)))
    if rows:
        yield Listing(("Input", "Meaning", "Unit", "Default"), (0.14, 0.55, 0.15, 0.16), tuple(rows))
    yield Panel("Steps", (Steps(tuple(Passage(_step(task, quoter)) for task in plan.tasks)),))


def _step(task: Task, quoter: Quoter) -> Line:
    step = task.step
    line = (*_action(task, quoter), *(quoter.cited(step.entry) if step.entry else ()))
    if lets := {name: text for name, text in step.let.items() if text != LEFT_OUT}:
        symbols = {name: slot.symbol for name, slot in entry_slots(task.entry).items()} if task.entry else {}
        theirs = quoter.knowing(symbol_names(symbols.values()))
        line += (", with ", *joined(_let(name, text, symbols.get(name), theirs) for name, text in lets.items()))
    conditions = [quoter.maths(step.when)] if step.when else []
    conditions += [(*quoter.maths(name), f" is {' or '.join(values)}") for name, values in step.when_chosen.items()]
    line += (", if ", *joined(conditions, " and ")) if conditions else ()
    advice = f"If it fails: {step.texts['advice']}" if "advice" in step.texts else ""
    remarks = [quoter.sentences(text) for text in (step.texts.get("note", ""), advice) if text]
    return joined([(*line, "."), *remarks], " ")


def _let(name: str, text: str, item: Symbol | None, quoter: Quoter) -> Line:
    if text in quoter.names:
        return (Math(f"{quoter.symbol(name).latex} = {quoter.names[text]}", f"{name} = {text}"),)
    return _assignment(name, text, item, quoter)


def _action(task: Task, quoter: Quoter) -> Line:
    step, names = task.step, quoter.symbols(task.results)
    if step.kind == "use":
        return (*names, ": ", *quoter.words(task.title))
    if step.kind == "set":
        return ("Take ", *joined(_let(name, step.texts["value"], None, quoter) for name in task.results))
    if step.kind == "round":
        return (*names, ": ", *quoter.maths(step.subject), *quoter.words(rounding_words(task)))
    if step.kind == "try":
        return (*names, ": try ", *quoter.words(candidate_words(task)))
    return ("Check: ", *(quoter.words(task.title) if step.entry else quoter.maths(step.subject)))
