"""Run a procedure for each row."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from deriv.calc.cases.outcome import ERROR, FAILED, MARGIN, OK, WARNING, Outcome, Row, empty_cells
from deriv.calc.cases.run import Progress, run_rows
from deriv.calc.design.given import read_given
from deriv.calc.design.plan import Plan
from deriv.calc.design.record import Design
from deriv.calc.design.run import design
from deriv.calc.spreadsheets.table import Source, read_cases
from deriv.errors import blame
from deriv.notation.units import parse_unit


def design_cases(
    plan: Plan,
    source: Source,
    shared: Mapping[str, object],
    failures: Callable[[Design], Iterable[str]],
    doubts: Sequence[str] = (),
    progress: Progress | None = None,
) -> Outcome:
    """An empty cell leaves an input to its default, and a choice to the procedure.

    `failures` words what a design does not meet. `doubts` about the cited formulas fail every row.
    """
    with blame(plan.procedure.id):
        given = read_given(plan, shared)
    cases = read_cases(source, plan.slots, given)
    outcome = Outcome(plan.procedure.id, cases)
    known = {*given, *(name for name, column in cases.inputs.items() if all(column.cells))}
    defaults: dict[str, None] = {}

    def run(place: int) -> Row:
        result = design(plan, {**shared, **cases.values(place)})
        empty = empty_cells(cases, place)
        defaults.update((result.assignment(n, result.inputs[n]), None) for n in result.defaulted if n not in empty)
        found = {name: value for done in result.steps for name, value in done.values.items() if name not in known}
        values = {name: (value, result.unit(name)) for name, value in found.items()}
        if margins := [criterion.margin for _, criterion in result.criteria if criterion.margin is not None]:
            values[MARGIN] = (100 * min(margins), parse_unit("%"))
        remarks = [f"{name} by default" for name in result.defaulted if name in empty]
        status = FAILED if doubts or not result.passed else WARNING if result.warnings else OK
        return Row(status, "; ".join([*failures(result), *doubts, *result.warnings, *remarks]), values)

    run_rows(outcome, range(outcome.size), run, progress)
    first = outcome.messages[0]
    if set(outcome.statuses) == {ERROR} and set(outcome.messages) == {first} and first.startswith("values are missing"):
        with blame(str(source.path)):
            design(plan, {**shared, **cases.values(0)})  # the fault is the table's, not a row's
    order = [*(name for task in plan.tasks for name in task.results), MARGIN]
    outcome.results = dict(sorted(outcome.results.items(), key=lambda item: order.index(item[0][0])))
    outcome.notes += [f"by default, {', '.join(defaults)}"] if defaults else []
    if fixed := [name for name in cases.inputs if name not in plan.inputs]:
        outcome.notes.append(f"these columns fix what the procedure would work out: {', '.join(fixed)}")
    return outcome
