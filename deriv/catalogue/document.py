"""One TOML file: its outline, read without importing SymPy."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from deriv.catalogue import fields
from deriv.catalogue.entry import Check
from deriv.catalogue.toml_slips import explained, mended
from deriv.errors import DerivError, blame
from deriv.files import read_text

if TYPE_CHECKING:
    from deriv.catalogue.scope import Scope
    from deriv.catalogue.symbols import Symbol

FORMAT = 1
# Each type of entry is a table of the file, built by `read` in the module deriv.catalogue.<type>.
ENTRY_TYPES = ("formula", "model", "table", "procedure", "example")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True, eq=False)
class Document:
    label: str  # how messages name the file
    raw: fields.Raw
    warnings: tuple[str, ...] = ()  # on how its text was read

    @property
    def topic(self) -> str:
        return self.raw["topic"]

    def qualified(self, entry_id: str) -> str:
        """An id without a topic is in this file's topic."""
        return entry_id if "." in entry_id else f"{self.topic}.{entry_id}"

    @cached_property
    def entries(self) -> dict[str, tuple[str, fields.Raw]]:
        """The type and keys of each entry, by id."""
        found: dict[str, tuple[str, fields.Raw]] = {}
        for entry_type in (key for key in self.raw if key in ENTRY_TYPES):
            for name, raw in fields.table(self.raw, entry_type).items():
                if not _NAME.fullmatch(name) or not isinstance(raw, Mapping):
                    raise DerivError(f"write [{entry_type}.NAME], with a name of letters, digits and _, not {name!r}")
                if self.qualified(name) in found:
                    raise DerivError(f"two entries have the id {self.qualified(name)}")
                found[self.qualified(name)] = (entry_type, raw)
        return found

    @cached_property
    def checks(self) -> list[Check]:
        found = []
        for number, raw in enumerate(fields.items(self.raw, "check"), start=1):
            with blame(f"check {number}"):
                options = dict(fields.table({"check": raw}, "check"))
                formula, method = self.qualified(fields.text(raw, "formula")), fields.text(raw, "method")
                del options["formula"], options["method"]
                found.append(Check(formula, method, options, self, number))
        for entry_id, (entry_type, keys) in self.entries.items():
            if entry_type == "procedure":  # it rests on what its steps cite, with no check written
                cited = [cited_id(step) for step in fields.items(keys, "steps") if isinstance(step, Mapping)]
                found.append(Check(entry_id, "steps", {"from": list(filter(None, cited))}, self, 0))
        return found

    @cached_property
    def symbols(self) -> dict[str, "Symbol"]:
        return _read_symbols(fields.table(self.raw, "symbols"), {})

    def own_symbols(self, raw: fields.Raw) -> dict[str, "Symbol"]:
        """The `symbols` of an entry or check. Keys that it leaves out come from the file's symbol of that name."""
        return _read_symbols(fields.table(raw, "symbols"), fields.table(self.raw, "symbols"))

    def scope(self, raw: fields.Raw) -> "Scope":
        from deriv.catalogue.scope import Scope, merged

        return Scope(merged(self.own_symbols(raw).values(), self.symbols.values()))


def cited_id(step: fields.Raw) -> str:
    """The formula or table that a step of a procedure cites, if any. A `check` may be an inequality instead."""
    text = step.get("use", step.get("series", step.get("check")))
    return text if isinstance(text, str) and all(map(_NAME.fullmatch, text.split("."))) else ""


def _read_symbols(declared: fields.Raw, shared: fields.Raw) -> dict[str, "Symbol"]:
    from deriv.catalogue.symbols import read_symbol
    from deriv.notation.names import symbol_key

    inherited = {symbol_key(name): raw for name, raw in shared.items()} if declared else {}
    found: dict[str, Symbol] = {}
    for name in declared:
        with blame(f"symbol {name}"):
            item = read_symbol(name, _overridden(inherited.get(symbol_key(name), {}), fields.table(declared, name)))
            if (twin := found.setdefault(symbol_key(item.name), item)) is not item:
                raise DerivError(f"it is the same symbol as {twin.name}")
    return {item.name: item for item in found.values()}


def _overridden(shared: fields.Raw, own: fields.Raw) -> dict[str, Any]:
    """Numbers are not inherited across a change of unit or meaning, where they would be misread."""
    if own.get("unit", shared.get("unit")) != shared.get("unit") or ("about" in own and "unit" in own):
        return dict(own)
    dropped = ("range", "range_from", "values") if "range" in own or "values" in own else ()
    return {key: value for key, value in shared.items() if key not in dropped} | dict(own)


def read_document(path: Path, label: str = "") -> Document:
    """A `label` is for the handbook's own files, whose typing is tested and need not be searched for slips."""
    text, slips = (read_text(path), []) if label else mended(read_text(path))
    with blame(label or str(path)):
        try:
            raw = _parsed(text)
        except (ValueError, RecursionError, InvalidOperation) as error:
            raise DerivError(f"not valid TOML: {explained(text, str(error))}") from None
        _check_header(raw)
        document = Document(label or str(path), raw, tuple(f"{path}: {slip}" for slip in slips))
        _ = document.entries, document.checks
        return document


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError:  # text pasted from a page may have no-break spaces, which TOML takes only in quotes
        return tomllib.loads(re.sub("[\xa0\u2007\u2009\u202f]", " ", text), parse_float=Decimal)


def _check_header(raw: fields.Raw) -> None:
    if "format" not in raw:
        raise DerivError(f"the file must start with `format = {FORMAT}`")
    if type(raw["format"]) is not int or raw["format"] != FORMAT:
        raise DerivError(f"it has format = {raw['format']!r}, and this version of Deriv reads format = {FORMAT}")
    fields.allow_keys(raw, ("format", "topic", "title", "symbols", "check", *ENTRY_TYPES))
    fields.text(raw, "title", "")
    if not _NAME.fullmatch(fields.text(raw, "topic")):
        raise DerivError("`topic` must be a word of letters, digits and _")
