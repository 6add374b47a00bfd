"""What can be said of an entry before any check is run: its kind, its units and which symbols have no range."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from deriv.catalogue.catalogue import Catalogue
from deriv.verify.result import Outcome

if TYPE_CHECKING:
    from deriv.catalogue.formula import Formula

_MAY_CARRY_UNITS = ("empirical", "approximation", "criterion", "")


@dataclass(frozen=True)
class Traits:
    kind: str  # of a formula; for any other entry, its type
    unit_fault: str = ""
    unit_bound: str = "no"  # whether constants may carry the fault: "yes", "no" or "if proved"
    unranged: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @property
    def refuted_by_units(self) -> bool:
        return bool(self.unit_fault) and self.unit_bound == "no"


@dataclass(frozen=True)
class Findings:
    """All that the workers found about one entry, with its parents taken on trust."""

    traits: Traits
    outcomes: tuple[Outcome, ...] = ()

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Findings":
        traits = Traits(**data["traits"] | {key: tuple(data["traits"][key]) for key in ("unranged", "cautions")})
        return cls(traits, tuple(map(Outcome.from_json, data["outcomes"])))


def traits_of(catalogue: Catalogue, entry_id: str) -> Traits:
    from deriv.catalogue.formula import Formula

    entry = catalogue.get(entry_id)
    if not isinstance(entry, Formula):
        return Traits(entry.type)
    return Traits(
        kind=entry.kind if entry.type == "formula" else entry.type,
        unit_fault=entry.unit_fault,
        unit_bound=_unit_bound(entry) if entry.unit_fault else "no",
        unranged=tuple(name for name, item in entry.symbols.items() if item.range is None and not item.values),
        cautions=entry.cautions,
    )


def _unit_bound(formula: "Formula") -> str:
    from deriv.catalogue.readings import only_symbolic_powers_mismatch

    if formula.units != "stated" or formula.type != "formula":
        return "no"
    if formula.kind in _MAY_CARRY_UNITS or only_symbolic_powers_mismatch(
        formula.scope, formula.written + formula.where
    ):
        return "yes"
    return "if proved" if formula.kind == "derived" else "no"
