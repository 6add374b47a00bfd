"""What checks find. Plain data with no SymPy in it, so that it crosses processes and is cached as JSON."""

from dataclasses import asdict, dataclass, field
from typing import Any

VERDICTS = ("proved", "bounded", "tested", "stated", "refuted", "undecided")
FAILING = ("refuted", "undecided")
BUDGET = 30.0  # seconds of CPU time for one check


@dataclass(frozen=True)
class Step:
    """One line of a report."""

    text: str
    math: str = ""  # plain notation that deriv.notation.parser reads
    ref: str = ""  # the id of the entry that it quotes


@dataclass(frozen=True)
class Outcome:
    """The finding of one check, taking its parents on trust."""

    method: str
    verdict: str
    message: str = ""
    steps: tuple[Step, ...] = ()
    assumptions: tuple[str, ...] = ()  # what the finding is subject to, beyond the ranges
    witness: dict[str, str] = field(default_factory=dict)  # symbol to value with unit: a counterexample or worst point
    parents: tuple[str, ...] = ()
    range_free: bool = False  # the proof needs only the signs of the symbols, so others may cite it on wider ranges
    beyond: dict[str, str] = field(default_factory=dict)  # parent to how it is used outside its ranges or conditions
    beyond_signs: dict[str, str] = field(default_factory=dict)  # parent to how it is used with another sign
    not_whole: dict[str, str] = field(default_factory=dict)  # parent to the count of its that may be a fraction here
    unchecked: dict[str, str] = field(default_factory=dict)  # parent to the range of its that was not enforced
    counts_terms: bool = False  # it gave a sum its closed form, which holds only for whole counts
    refereed: bool | None = None  # False if the referee could not judge it; None if there was nothing to judge
    warnings: tuple[str, ...] = ()  # what makes the formula unsafe to use, though the verdict stands
    details: dict[str, Any] = field(default_factory=dict)  # JSON data of the method, such as error_low and error_high

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Outcome":
        tuples: dict[str, Any] = {key: tuple(data[key]) for key in ("assumptions", "parents", "warnings")}
        tuples["steps"] = tuple(Step(**step) for step in data["steps"])
        return cls(**data | tuples)


@dataclass(frozen=True)
class Result:
    """The verdict on an entry, from all its checks and the verdicts on its parents."""

    id: str
    kind: str
    verdict: str
    message: str = ""
    notes: tuple[str, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    range_free: bool = False
    unconfirmed: bool = False  # a restored reading that no check confirms
    warnings: tuple[str, ...] = ()  # they come first among the notes too
    rests_on: dict[str, list[str]] = field(default_factory=dict)  # each kind of caveat, with the entries that have it

    @property
    def witness(self) -> dict[str, str]:
        """The counterexample of a refutation, or the worst point of a bound."""
        return next((o.witness for o in self.outcomes if o.verdict == self.verdict and o.witness), {})

    @property
    def error_low(self) -> Any:
        """With `error_high`, the ends between which the worst error lies; None if no check measured one."""
        return self._measured().get("error_low")

    @property
    def error_high(self) -> Any:
        return self._measured().get("error_high")

    def _measured(self) -> dict[str, Any]:
        own = (o for o in self.outcomes if o.verdict == self.verdict and o.method != "erratum")
        return next((o.details for o in own if "error_low" in o.details), {})

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"witness": self.witness, "error_low": self.error_low, "error_high": self.error_high}


def tally(results: list[Result]) -> dict[str, int]:
    return {verdict: sum(result.verdict == verdict for result in results) for verdict in VERDICTS}
