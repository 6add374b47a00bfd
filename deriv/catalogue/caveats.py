"""What an entry takes on trust: the assumptions, empirical rules, approximations and unconfirmed readings beneath it.

It follows from what the checks cite, so it can be told without running them.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Check

# Each kind of caveat, with its words for one entry and for several.
_WORDS = {
    "approximate": ("the approximation", "the approximations"),
    "empirical": ("the empirical rule", "the empirical rules"),
    "assumed": ("the assumption", "the assumptions"),
    "unconfirmed": ("the unconfirmed reading", "the unconfirmed readings"),
    "conditional": ("the notes on the proof of", "the notes on the proofs of"),  # known only once the checks have run
}
_OF_KIND = {"approximation": "approximate", "empirical": "empirical", "assumption": "assumed"}
_STRENGTH = {"derive": 0, "ode": 0, "extremum": 0, "eigenvalue": 0, "bound": 1}  # any other check is weaker
_MOST_NAMED = 3

Beneath = dict[str, list[str]]  # each kind of caveat, with the entries that have it


@dataclass(frozen=True)
class Caveats:
    own: tuple[str, ...] = ()
    beneath: Beneath = field(default_factory=dict)


class Ancestry:
    """The caveats of a catalogue's entries, each worked out once."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._found: dict[str, Caveats] = {}

    def of(self, entry_id: str) -> Caveats:
        if entry_id not in self._found:
            self._found[entry_id] = Caveats()  # a cycle of parents is for `verify` to report
            self._found[entry_id] = self._traced(entry_id)
        return self._found[entry_id]

    def of_all(self, ids: Iterable[str]) -> Beneath:
        """The caveats of these entries and of all beneath them."""
        found: dict[str, dict[str, None]] = {kind: {} for kind in _WORDS}
        for entry_id in ids:
            caveats = self.of(entry_id)
            for kind, named in found.items():
                named.update(dict.fromkeys([entry_id] * (kind in caveats.own) + caveats.beneath.get(kind, [])))
        return {kind: list(named) for kind, named in found.items() if named}

    def _traced(self, entry_id: str) -> Caveats:
        _, entry_type, raw = self._catalogue.locate(entry_id)
        checks = [check for check in self._catalogue.checks(entry_id) if check.method != "erratum"]
        deciding = [check for check in checks if _strength(check) == min(map(_strength, checks))]
        own = [_OF_KIND[kind]] if (kind := str(raw.get("kind"))) in _OF_KIND else []
        own += ["approximate"] * (not own and any(check.method == "bound" for check in deciding))
        checks_itself = entry_type == "example" or (entry_type == "model" and "equations" in raw)
        if raw.get("reading") == "restored" and not checks_itself and not any(map(self._confirms, checks)):
            own.append("unconfirmed")
        return Caveats(tuple(own), self.of_all(parent for check in deciding for parent in check.parents))

    def _confirms(self, check: Check) -> bool:
        """A reading that follows only from another doubtful one may share its fault."""
        return check.method != "steps" and "unconfirmed" not in self.of_all(check.parents)


def _strength(check: Check) -> int:
    return _STRENGTH.get(check.method, 2)


def in_brief(beneath: Mapping[str, Sequence[str]]) -> list[str]:
    """One sentence, or none if there is nothing to say."""
    parts = [f"{_WORDS[kind][len(ids) > 1]} {_named(ids)}" for kind, ids in beneath.items()]
    return [f"It is only as good as {'; '.join(parts)}."] if parts else []


def _named(ids: Sequence[str]) -> str:
    more = len(ids) - _MOST_NAMED
    return ", ".join(ids) if more < 2 else f"{', '.join(ids[:_MOST_NAMED])} and {more} more"
