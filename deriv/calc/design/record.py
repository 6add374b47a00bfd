"""What a run of a procedure found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from deriv.calc.design.plan import Plan, Task
from deriv.calc.design.terms import Datum
from deriv.notation.numbers import amount
from deriv.notation.units import Unit


def shown(value: Datum, unit: Unit) -> str:
    if isinstance(value, tuple):
        return "; ".join(shown(item, unit if n == len(value) else Unit()) for n, item in enumerate(value, start=1))
    return value if isinstance(value, str) else amount(value, unit)


@dataclass(frozen=True)
class Criterion:
    text: str  # the relation, and how it stands
    holds: bool
    margin: float | None = None  # as a fraction of its bound
    advice: str = ""


@dataclass(frozen=True)
class Done:
    task: Task
    fed: Mapping[str, Datum] = field(default_factory=dict)  # by the entry's symbol, in that symbol's unit
    found: Mapping[str, Datum] = field(default_factory=dict)  # by the procedure's name; what the step itself gives
    fixed: Mapping[str, Datum] = field(default_factory=dict)  # the user's values, which take their place
    criteria: tuple[Criterion, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def values(self) -> dict[str, Datum]:
        return {**self.found, **self.fixed}


@dataclass(frozen=True)
class Design:
    plan: Plan
    inputs: Mapping[str, Datum]
    defaulted: tuple[str, ...]
    steps: tuple[Done, ...]
    stopped: str = ""  # why the steps after a failed criterion could not be run
    input_warnings: tuple[str, ...] = ()

    @property
    def values(self) -> dict[str, Datum]:
        return dict(self.inputs) | {name: value for done in self.steps for name, value in done.values.items()}

    @property
    def results(self) -> dict[str, Datum]:
        """Those of the values that the procedure names as its results."""
        values = self.values
        return {name: values[name] for name in self.plan.procedure.results if name in values}

    @property
    def criteria(self) -> list[tuple[Done, Criterion]]:
        return [(done, criterion) for done in self.steps for criterion in done.criteria]

    @property
    def passed(self) -> bool:
        return all(criterion.holds for _, criterion in self.criteria)

    @property
    def warnings(self) -> list[str]:
        found = (f"step {done.task.number}: {text}" for done in self.steps for text in done.warnings)
        return [*self.input_warnings, *found]

    def unit(self, name: str) -> Unit:
        return self.plan.slots[name].symbol.unit

    def assignment(self, name: str, value: Datum) -> str:
        return f"{name} = {shown(value, self.unit(name))}"

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.plan.procedure.id,
            "passed": self.passed,
            "values": {name: {"value": value, "unit": self.unit(name).text} for name, value in self.values.items()},
            "results": list(self.results),
            "criteria": [
                {"step": done.task.number, "id": done.task.step.entry or None, **vars(criterion)}
                for done, criterion in self.criteria
            ],
            "defaults": list(self.defaulted),
            "warnings": self.warnings,
            "stopped": self.stopped or None,
        }
