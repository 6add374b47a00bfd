"""A procedure joined to the entries that it cites: every name resolved and every unit matched before anything runs."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace

import sympy as sp

from deriv.calc.design.terms import Slot, Term, condition, slot_like, slot_named, term_for
from deriv.calc.inputs import spelling
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.formula import Formula, relations
from deriv.catalogue.procedure import Input, Instruction, Procedure
from deriv.catalogue.symbols import Symbol
from deriv.catalogue.table import ROUNDINGS, Table
from deriv.errors import DerivError, blame, suggest
from deriv.notation.names import symbol_key
from deriv.notation.numbers import figures
from deriv.notation.parser import parse

LEFT_OUT = "-"


@dataclass(frozen=True)
class Task:
    """One step, ready to run."""

    number: int
    step: Instruction
    entry: Formula | Table | None
    feeds: Mapping[str, Term]  # by the entry's symbol
    terms: Mapping[str, Term]  # the step's own: value, multiple, from, to, when
    results: Mapping[str, str]  # the procedure's name to the entry's symbol, or to nothing

    @property
    def reads(self) -> list[str]:
        names = [name for term in (*self.feeds.values(), *self.terms.values()) for name in term.reads]
        return list(dict.fromkeys([*names, *self.step.when_chosen]))

    @property
    def title(self) -> str:
        return self.entry.title if self.entry else ""


@dataclass(frozen=True)
class Plan:
    procedure: Procedure
    inputs: Mapping[str, Input]
    slots: Mapping[str, Slot]
    tasks: tuple[Task, ...]


def plan_of(catalogue: Catalogue, entry_id: str, named: bool = True) -> Plan:
    """Its errors name the file and the procedure, unless the caller will."""
    procedure = catalogue.get(entry_id)
    if not isinstance(procedure, Procedure):
        raise DerivError(f"{entry_id} is a {procedure.type}, not a procedure; `deriv list procedure` lists them")
    with blame(f"{procedure.file}: {entry_id}") if named else nullcontext():
        return _Planner(catalogue, procedure).plan()


def entry_slots(entry: Formula | Table) -> dict[str, Slot]:
    if isinstance(entry, Table):
        return {column.name: Slot(column.symbol, column.is_text) for column in entry.columns}
    return {name: Slot(item) for name, item in entry.symbols.items()}


@dataclass
class _Planner:
    catalogue: Catalogue
    procedure: Procedure
    slots: dict[str, Slot] = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)  # names that have a value whatever is chosen

    def plan(self) -> Plan:
        for item in self.procedure.inputs:
            with blame(f"input {item.name}"):
                self.add_input(item, self.input_slot(item))
        tasks = []
        for number, step in enumerate(self.procedure.steps, start=1):
            with blame(f"step {number}"):
                tasks.append(self.task(number, step))
        self.check_names(tasks)
        return Plan(self.procedure, self.inputs, self.slots, tuple(tasks))

    def check_names(self, tasks: list[Task]) -> None:
        if unused := [name for name in self.inputs if not any(name in task.reads for task in tasks)]:
            raise DerivError(f"no step uses the input {unused[0]}")
        if unknown := [name for name in self.procedure.results if name not in self.slots]:
            raise DerivError(f"`results` names {unknown[0]}, which no step gives.{suggest(unknown[0], self.slots)}")
        for task in tasks:
            later = {t.step.entry or t.step.subject for t in tasks[task.number :] if t.step.kind == "check"}
            if task.step.kind == "try" and (not later or set(task.step.until) - later):
                raise DerivError(
                    f"step {task.number}: a `try` runs until later `check` steps pass; name those in `until`"
                )

    def add_input(self, item: Input, slot: Slot) -> None:
        self.inputs[item.name] = item
        self.slots[item.name] = Slot(replace(slot.symbol, about=item.about or slot.symbol.about), slot.is_text)
        self.settled.add(item.name)

    def entry(self, step: Instruction) -> Formula | Table | None:
        entry = self.catalogue.get(step.entry) if step.entry else None
        wanted = {"use": (Formula, Table), "check": (Formula,)}.get(step.kind, (Table,))
        if entry is not None and not isinstance(entry, wanted):
            raise DerivError(f"a `{step.kind}` step cannot cite {entry.id}, which is a {entry.type}")
        return entry

    def input_slot(self, item: Input) -> Slot:
        """As declared, or else as the first entry that takes it has it."""
        if item.symbol is not None:
            return Slot(item.symbol)
        if takers := list(self.takers(item.name)):
            # A symbol that `let` feeds is often more general than the input: a "height" for a band's thickness.
            meanings = [slot.symbol for slot in takers if symbol_key(slot.symbol.name) == symbol_key(item.name)]
            meaning = meanings[0] if meanings else self.procedure.shared.get(item.name, takers[0].symbol)
            first = takers[0].named(item.name)
            return Slot(replace(first.symbol, about=meaning.about or first.symbol.about), first.is_text)
        if item.choices:
            return Slot(Symbol(item.name), is_text=True)
        if item.name not in self.procedure.shared:
            raise DerivError('give its `unit`, or "1" for a plain number')
        return Slot(self.procedure.shared[item.name])

    def takers(self, input_name: str) -> Iterator[Slot]:
        """The symbols of the cited entries that an input feeds, in the order of the steps."""
        for step in self.procedure.steps:
            entry = self.entry(step)
            for name, slot in entry_slots(entry).items() if entry else ():
                text = next((v for k, v in step.let.items() if symbol_key(k) == symbol_key(name)), name)
                if symbol_key(text.strip()) == symbol_key(input_name):
                    yield slot

    def task(self, number: int, step: Instruction) -> Task:
        entry = self.entry(step)
        terms = {"when": condition(step.when, self.slots)[0]} if step.when else {}
        self.check_choices(step)
        if step.kind == "check" and entry is None:
            entry = self.inline_criterion(step.subject)
        found = self.found(step, entry)
        offered = entry_slots(entry) if entry else {}
        feeds = self.feeds(step, entry, found) if entry else {}
        if isinstance(entry, Formula) and found and set(found) <= set(entry.outputs):
            entry = _without_known(entry, set(feeds) - set(step.let) - set(found))
        results = dict(zip(step.names or found, found or [""] * len(step.names), strict=True))
        for name, source in results.items():
            slot = self.result_slot(step, name, offered.get(source))
            terms |= self.own_terms(step, slot)
            self.add_result(step, name, slot)
        if step.kind == "round" and isinstance(entry, Table):
            match = step.texts["to"]
            columns = tuple(replace(c, match=match) if c.name == found[0] else c for c in entry.columns)
            entry = replace(entry, columns=columns)
            feeds[found[0]] = self.feed(offered[found[0]], step.subject)
        return Task(number, step, entry, feeds, terms, results)

    def check_choices(self, step: Instruction) -> None:
        for name, wanted in step.when_chosen.items():
            if name not in self.slots or not self.slots[name].is_text:
                raise DerivError(
                    f'`when` tests {name}, which is not a name chosen so far; for a number write when = "x > 3"'
                )
            choices = self.inputs[name].choices if name in self.inputs else ()
            if unknown := [item for item in wanted if choices and item not in choices]:
                raise DerivError(f"`when` tests for {unknown[0]}, which is not among the choices of {name}")

    def inline_criterion(self, text: str) -> Formula:
        _, node, scope = condition(text, self.slots)
        unbounded = {n: replace(s, range=(-sp.oo, sp.oo), values=(), integer=False) for n, s in scope.symbols.items()}
        scope = replace(scope, symbols=unbounded)
        return Formula(id=self.procedure.id, title=text, kind="criterion", written=tuple(relations(node)), scope=scope)

    def found(self, step: Instruction, entry: Formula | Table | None) -> list[str]:
        """The entry's symbols that the step is after."""
        if entry is None or step.kind == "check":
            return []
        if step.find:
            return [spelling(name, entry.symbols) for name in step.find]
        if isinstance(entry, Formula):
            options = entry.outputs
        elif step.kind == "use":
            options = [column.name for column in entry.results]
        else:
            options = [key.name for key in entry.keys if key.match in ROUNDINGS] or [c.name for c in entry.columns]
        if len(options) != 1:
            raise DerivError(f"`find` is missing: say which of {', '.join(options or entry.symbols)} is wanted")
        return options

    def feed(self, target: Slot, text: str) -> Term:
        with blame(target.symbol.name):
            return term_for(target, text, self.slots)

    def feeds(self, step: Instruction, entry: Formula | Table, found: list[str]) -> dict[str, Term]:
        """A symbol takes the value of its name, unless `let` says otherwise. One with a default becomes an input."""
        offered = entry_slots(entry)
        let = {spelling(name, entry.symbols): text for name, text in step.let.items()}
        takes = [key.name for key in entry.keys] if isinstance(entry, Table) else list(offered)
        feeds = {name: self.feed(offered[name], text) for name, text in let.items() if text != LEFT_OUT}
        for name in (name for name in takes if name not in let and name not in found):
            item = offered[name].symbol
            if not slot_named(name, self.slots) and item.default is not None and len(item.values) != 1:
                self.add_input(Input(name, item, default=figures(item.default, 12)), offered[name])
            if slot_named(name, self.slots):
                feeds[name] = self.feed(offered[name], name)
            elif isinstance(entry, Formula) and len(entry.written) == 1 and _is_needed(entry, name):
                raise DerivError(f"nothing gives {name} ({item.about}) to {entry.id}; add an input, a step or `let`")
        return feeds

    def result_slot(self, step: Instruction, name: str, source: Slot | None) -> Slot:
        if name in self.procedure.own:
            return Slot(self.procedure.own[name], bool(source and source.is_text))
        if name in self.slots:
            return self.slots[name]
        if source is not None:
            return source.named(name)
        shared = self.procedure.shared.get(name)
        if step.kind == "try":
            return Slot(shared or Symbol(name, integer=not step.values), any(v[:1].isalpha() for v in step.values))
        like = slot_like(name, step.subject if step.kind == "round" else step.texts["value"], self.slots)
        is_bare = step.kind == "set" and not like.is_text and _is_number(step.texts["value"])
        return Slot(shared) if shared and (is_bare or shared.unit == like.symbol.unit) else like

    def own_terms(self, step: Instruction, slot: Slot) -> dict[str, Term]:
        keys = {"set": ("value",), "round": ("multiple",), "try": ("from", "to")}.get(step.kind, ())
        terms = {key: self.feed(slot, step.texts[key]) for key in keys if key in step.texts}
        terms |= {f"candidate {n}": self.feed(slot, text) for n, text in enumerate(step.values)}
        return terms | ({"value": self.feed(slot, step.subject)} if step.kind == "round" else {})

    def add_result(self, step: Instruction, name: str, slot: Slot) -> None:
        if name in self.settled or slot_named(name, self.slots) not in (None, name):
            raise DerivError(f"{name} already has a value; give this one another name with `as`")
        self.slots[name] = slot
        if not step.is_conditional:
            self.settled.add(name)


def _without_known(system: Formula, known: set[str]) -> Formula:
    """A result of the system that the procedure already has, perhaps rounded or fixed, is not worked out again."""
    kept = tuple(node for node in system.written if node.text != "=" or str(node.args[0]) not in known)
    return system if kept == system.written else replace(system, written=kept)


def _is_number(text: str) -> bool:
    try:
        return not parse(text).names()
    except DerivError:
        return False


def _is_needed(formula: Formula, name: str) -> bool:
    """Not so for a constant, a symbol of `where` alone, or one that a sum or integral runs over."""
    in_equation = any(name in node.names() for node in formula.written)
    has_calculus = any(part.text in ("Sum", "Integral") for node in formula.written for part in node.walk())
    is_tied = any(node.text == "=" and name in node.names() for node in formula.where)
    return in_equation and not has_calculus and not is_tied and len(formula.symbols[name].values) != 1
