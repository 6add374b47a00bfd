"""What every entry of a file has, and the checks written about entries."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from deriv.catalogue import fields

if TYPE_CHECKING:
    from deriv.catalogue.document import Document

ENTRY_KEYS = ("title", "source", "note", "reading")
LAWS = ("definition", "principle", "assumption")  # kinds of formula that no range limits
READINGS = ("clear", "restored", "added")


@dataclass(frozen=True, kw_only=True)
class Entry:
    type: ClassVar[str]
    id: str
    title: str
    source: str = ""
    note: str = ""
    reading: str = "clear"  # restored: rebuilt from a damaged source; added: not printed in the source
    file: str = ""

    @property
    def topic(self) -> str:
        return self.id.partition(".")[0]


def entry_fields(entry_id: str, raw: fields.Raw, document: "Document") -> dict[str, Any]:
    return {
        "id": entry_id,
        "title": fields.text(raw, "title", entry_id),
        "source": fields.text(raw, "source", ""),
        "note": fields.text(raw, "note", ""),
        "reading": fields.choice(raw, "reading", READINGS, "clear"),
        "file": document.label,
    }


@dataclass(frozen=True)
class Check:
    """Evidence about an entry. Each method validates its own `options`."""

    formula: str
    method: str
    options: fields.Raw
    document: "Document"
    number: int  # among the checks of its file, from 1; 0 if it is implied

    @property
    def place(self) -> str:
        which = f"check {self.number} of " if self.number else ""
        return f"{self.document.label}: {which}{self.formula}"

    @property
    def parents(self) -> list[str]:
        """The ids in `from`, where an item is an id or a table with an `id`."""
        cited = [item if isinstance(item, dict) else {"id": item} for item in fields.items(self.options, "from")]
        return list(dict.fromkeys(self.document.qualified(fields.text(item, "id")) for item in cited))
