"""A design procedure: inputs, and ordered steps that cite formulas and tables by id."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from deriv.catalogue import fields
from deriv.catalogue.document import Document, cited_id
from deriv.catalogue.entry import ENTRY_KEYS, Entry, entry_fields
from deriv.catalogue.symbols import Symbol, check_name
from deriv.catalogue.table import ROUNDINGS
from deriv.catalogue.table_cells import cell_text
from deriv.errors import DerivError, blame

_COMMON = ("note", "when")
_STEP_KEYS = {
    "use": ("find", "as", "let"),
    "set": ("value",),
    "round": ("to", "as", "series", "find", "let", "multiple"),
    "try": ("series", "find", "let", "values", "from", "to", "until"),
    "check": ("let", "advice"),
}
_INPUT_ONLY = ("choices", "why", "list", "default")


@dataclass(frozen=True)
class Input:
    name: str
    symbol: Symbol | None  # None: as the first entry that uses it declares it
    about: str = ""
    default: str | None = None
    choices: tuple[str, ...] = ()
    why: str = ""  # why the procedure cannot find it itself
    is_list: bool = False


@dataclass(frozen=True)
class Instruction:
    kind: str
    entry: str = ""  # the id of the formula or table
    subject: str = ""  # the symbol that is set or tried; what is rounded; an inline criterion
    find: tuple[str, ...] = ()  # the entry's symbols that are wanted
    names: tuple[str, ...] = ()  # and what the procedure calls them
    let: Mapping[str, str] = field(default_factory=dict)
    texts: Mapping[str, str] = field(default_factory=dict)  # value, to, multiple, from, advice and note
    values: tuple[str, ...] = ()
    until: tuple[str, ...] = ()
    when: str = ""
    when_chosen: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def is_conditional(self) -> bool:
        return bool(self.when or self.when_chosen)


@dataclass(frozen=True, kw_only=True)
class Procedure(Entry):
    type: ClassVar[str] = "procedure"
    kind: ClassVar[str] = "procedure"
    inputs: tuple[Input, ...]
    steps: tuple[Instruction, ...]
    results: tuple[str, ...] = ()  # the values that sum a run up
    own: Mapping[str, Symbol]  # these describe results, in place of the entries' own symbols
    shared: Mapping[str, Symbol]  # the file's


def read(entry_id: str, raw: fields.Raw, document: Document) -> Procedure:
    fields.allow_keys(raw, (*ENTRY_KEYS, "inputs", "symbols", "steps", "results"))
    inputs, steps = [], []
    for name in fields.table(raw, "inputs"):
        with blame(f"input {name}"):
            inputs.append(_input(name, fields.table(raw["inputs"], name), document))
    for number, keys in enumerate(fields.items(raw, "steps"), start=1):
        with blame(f"step {number}"):
            steps.append(_step(fields.table({"step": keys}, "step"), document))
    if not steps:
        raise DerivError("`steps` is missing")
    return Procedure(
        **entry_fields(entry_id, raw, document),
        inputs=tuple(inputs),
        steps=tuple(steps),
        results=tuple(fields.texts(raw, "results")),
        own=document.own_symbols(raw),
        shared=document.symbols,
    )


def _input(name: str, raw: fields.Raw, document: Document) -> Input:
    keys = {key: value for key, value in raw.items() if key not in _INPUT_ONLY}
    is_declared = bool(set(keys) - {"about"})
    choices = tuple(map(cell_text, fields.items(raw, "choices")))
    default = "; ".join(map(cell_text, fields.items(raw, "default"))) if "default" in raw else None
    if choices and default is not None and default not in choices:
        raise DerivError(f"the default {default} is not among its choices")
    return Input(
        name=check_name(name),
        symbol=next(iter(document.own_symbols({"symbols": {name: keys}}).values())) if is_declared else None,
        about=fields.text(raw, "about", ""),
        default=default,
        choices=choices,
        why=fields.text(raw, "why", ""),
        is_list=fields.flag(raw, "list"),
    )


def _step(raw: fields.Raw, document: Document) -> Instruction:
    kinds = [kind for kind in _STEP_KEYS if kind in raw]
    if len(kinds) != 1:
        raise DerivError(f"a step has exactly one of the keys {', '.join(_STEP_KEYS)}")
    kind = kinds[0]
    fields.allow_keys(raw, (kind, *_STEP_KEYS[kind], *_COMMON))
    subject, entry = fields.text(raw, kind), cited_id(raw)
    if kind == "use" and not entry:
        raise DerivError(f"`use` takes the id of a formula or table, not {subject!r}")
    find, names = tuple(fields.texts(raw, "find")), tuple(map(check_name, fields.texts(raw, "as")))
    if len(names) > max(len(find), 1) or 0 < len(names) < len(find):
        raise DerivError("`as` gives one name for each symbol in `find`")
    if kind == "round" and (len(names) != 1 or fields.choice(raw, "to", ROUNDINGS) is None):
        raise DerivError("`as` is missing: name the rounded value")
    if kind == "try" and sum(key in raw for key in ("series", "values")) == 0 and not {"from", "to"} <= set(raw):
        raise DerivError("give the candidates: `series`, `values`, or whole numbers with `from` and `to`")
    if kind == "set" and "value" not in raw:
        raise DerivError("`value` is missing")
    when = raw.get("when", "")
    chosen = when if isinstance(when, Mapping) else {}
    return Instruction(
        kind=kind,
        entry=entry and document.qualified(entry),
        subject="" if kind in ("use", "check") and entry else subject,
        find=find,
        names=(check_name(subject),) if kind in ("set", "try") else names,
        let={key: cell_text(value) for key, value in fields.table(raw, "let").items()},
        texts={key: cell_text(raw[key]) for key in ("value", "to", "multiple", "from", "advice", "note") if key in raw},
        values=tuple(map(cell_text, fields.items(raw, "values"))),
        until=tuple(
            item if set(item) & set("<>=") else document.qualified(item) for item in fields.texts(raw, "until")
        ),
        when="" if chosen else fields.text(raw, "when", ""),
        when_chosen={name: tuple(map(cell_text, fields.items(chosen, name))) for name in chosen},
    )
