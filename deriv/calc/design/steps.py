"""Running one step."""

import math
from collections.abc import Mapping

from deriv.calc.answer import Answer, Value
from deriv.calc.design.plan import Plan, Task
from deriv.calc.design.record import Criterion, Done
from deriv.calc.design.terms import Datum, Values, as_list, each, tidy
from deriv.calc.evaluate import evaluate
from deriv.calc.lookup import look_up
from deriv.calc.table_keys import read_keys
from deriv.catalogue.formula import Formula
from deriv.catalogue.table import Table
from deriv.catalogue.table_cells import ANY, GAPS
from deriv.errors import DerivError
from deriv.notation.numbers import figures
from deriv.notation.units import Unit, conversion

MOST_CANDIDATES = 2000
_ROUND = {"up": math.ceil, "down": math.floor, "nearest": lambda x: math.floor(x + 0.5)}


def applies(task: Task, values: Values) -> bool:
    chosen = all(values[name] in names for name, names in task.step.when_chosen.items())
    holds = task.terms["when"].value(values) if chosen and "when" in task.terms else chosen
    if isinstance(holds, tuple):
        raise DerivError("`when` cannot test a list")
    return holds


def perform(plan: Plan, task: Task, values: Values) -> Done:
    """Any kind of step but `try`."""
    if task.entry is None:
        value = task.terms["value"].value(values)
        if task.step.kind == "round":
            multiple = task.terms["multiple"].value(values) if "multiple" in task.terms else 1
            if not multiple > 0:
                raise DerivError("`multiple` must be positive")
            value = each(lambda x: tidy(_ROUND[task.step.texts["to"]](tidy(x / multiple)) * multiple), value)
        return Done(task, found=dict.fromkeys(task.results, value))
    fed = _spread(task.entry, {name: term.value(values) for name, term in task.feeds.items()})
    answers = {name: _answers(task, fed, source) for name, source in task.results.items()} or {"": _answers(task, fed)}
    found = {n: each(lambda a, n=n: _in_unit(a, plan.slots[n].symbol.unit), answers[n]) for n in task.results}
    every = [answer for item in answers.values() for answer in as_list(item)]
    unmet = dict.fromkeys(text for answer in every for text in answer.unmet)
    criteria = [Criterion(f"{task.entry.id} holds only where {text}", False) for text in unmet]
    if task.step.kind == "check" or _is_tested(every):
        criteria.append(_criterion(task, every))
    notes = [note for answer in every for note in answer.notes] if isinstance(task.entry, Table) else []
    warnings = [w for answer in every for w in answer.warnings if not any(text in w for text in unmet)]
    notes = [note for note in notes if "restored" not in note and "is rounded" not in note]
    return Done(task, fed, found, {}, tuple(criteria), tuple(dict.fromkeys(notes)), tuple(dict.fromkeys(warnings)))


def _spread(entry: Formula | Table, fed: dict[str, Datum]) -> dict[str, Datum]:
    """Under a sum, a single value serves for each case."""
    if not any(part.text == "Sum" for node in getattr(entry, "written", ()) for part in node.walk()):
        return fed
    varying = {name: value for name, value in fed.items() if entry.symbols[name].depends}
    cases = max((len(value) for value in varying.values() if isinstance(value, tuple)), default=1)
    return fed | {name: (value,) * cases for name, value in varying.items() if not isinstance(value, tuple)}


def _is_tested(answers: list[Answer]) -> bool:
    """A system may give a value and test it too, as t = 1.5*m + 2 with t >= 6 does."""
    return any(answer.holds is not None and answer.relation == "=" for answer in answers)


def _answers(task: Task, fed: Mapping[str, Datum], target: str | None = None) -> Datum:
    """Once for each gear or load case, unless the entry itself sums over them."""
    entry = task.entry
    assert entry is not None
    whole = {name: value for name, value in fed.items() if entry.symbols[name].depends and isinstance(value, tuple)}
    single = [name for name in fed if name not in whole]

    def answer(*data: Datum) -> Answer:
        given = dict(zip(single, data, strict=True)) | whole
        return look_up(entry, given, target) if isinstance(entry, Table) else evaluate(entry, given, target)

    return each(answer, *(fed[name] for name in single))


def _in_unit(answer: Value, unit: Unit) -> Datum:
    if isinstance(answer.value, str):
        return answer.value
    factor, shift = conversion(answer.unit, unit)
    return tidy(answer.value * float(factor) + float(shift))


def _criterion(task: Task, answers: list[Answer]) -> Criterion:
    if any(answer.holds is None or answer.relation != "=" for answer in answers):
        raise DerivError(f"{task.step.entry} is not given all its values, so it cannot be tested")
    worst = min(answers, key=lambda answer: (answer.holds, answer.margin or 0))
    written = getattr(task.entry, "written", ())
    text = " and ".join([str(node) for node in written if node.text != "="] or map(str, written))
    return Criterion(text, bool(worst.holds), worst.margin, task.step.texts.get("advice", ""))


def candidates(plan: Plan, task: Task, values: Values) -> list[Datum]:
    """In the order in which they are written."""
    low: Datum = task.terms["from"].value(values) if "from" in task.terms else None
    high: Datum = task.terms["to"].value(values) if "to" in task.terms else None
    if isinstance(task.entry, Table):
        found = _series(plan, task, task.entry, values)
    elif task.step.values:
        found = [term.value(values) for key, term in task.terms.items() if key.startswith("candidate")]
    elif high - low > MOST_CANDIDATES:
        raise DerivError(f"there are more than {MOST_CANDIDATES} candidates")
    else:
        found = [float(n) for n in range(math.ceil(low), math.floor(high) + 1)]
    found = [x for x in found if (low is None or x >= low) and (high is None or x <= high)]
    if not found:
        ends = "".join(f" {word} {figures(end)}" for word, end in (("from", low), ("up to", high)) if end is not None)
        raise DerivError(f"there is no candidate for {task.step.subject}{ends}")
    return list(dict.fromkeys(found))


def _series(plan: Plan, task: Task, table: Table, values: Values) -> list[Datum]:
    ((name, source),) = task.results.items()
    column = table.column(source)
    keys, _ = read_keys(table, {key: term.value(values) for key, term in task.feeds.items()})
    keys.pop(source, None)
    records = [r for r in table.records if all(r[key].holds(value) for key, value in keys.items())]
    cells = [record[source] for record in records if record[source].text not in (*GAPS, ANY)]
    if column.is_text:
        return [cell.text for cell in cells]
    unit = plan.slots[name].symbol.unit
    return [_in_unit(Value(source, float(cell.edge), column.symbol.unit), unit) for cell in cells]
