"""The calculation report of one evaluation, and the parts that a design's report shares with it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from deriv.calc.answer import Answer
from deriv.calc.inputs import read_inputs, spelling
from deriv.calc.table_keys import read_keys
from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.caveats import in_brief
from deriv.catalogue.formula import Formula
from deriv.catalogue.symbols import Symbol
from deriv.catalogue.table import Table
from deriv.errors import DerivError
from deriv.notation.latex.printer import RELATIONS
from deriv.notation.quantity import split_quantity
from deriv.notation.units import Unit
from deriv.render.equations import partial_names, symbol_names
from deriv.render.phrases import Quoter, joined, source_of, unit_of
from deriv.render.reports.working import ROOM, quantity_latex, worked
from deriv.render.view import Banner, Block, Line, Listing, Mark, Math, Passage, Ref, Remark, Section, Sheet
from deriv.verdict import BOUNDED, FAILING, PROVED, REFUTED, UNDECIDED
from deriv.verify.result import Result


def quoter_for(symbols: Iterable[Symbol]) -> Quoter:
    return Quoter(symbol_names(symbols), {}, ROOM)


def value_line(value: Any, unit: Unit) -> Line:
    """A number, a name, or a list of them."""
    if isinstance(value, tuple):
        return joined((value_line(item, unit) for item in value), "; ")
    return (value,) if isinstance(value, str) else (Math(quantity_latex(float(value), unit)),)


def assigned(item: Symbol, value: Any, unit: Unit | None = None, relation: str = "=") -> Line:
    head = f"{symbol_names([item])[item.name]} {RELATIONS[relation]}"
    if isinstance(value, tuple | str):
        return Math(head), " ", *value_line(value, unit or item.unit)
    return (Math(f"{head} {quantity_latex(float(value), unit or item.unit)}"),)


def input_listing(inputs: Iterable[tuple[Symbol, Any, str]]) -> Listing:
    """Each symbol with its value, and a word on where that came from."""
    rows = tuple(
        ((Math(symbol_names([item])[item.name]),), (item.about,), value_line(value, item.unit), (origin,))
        for item, value, origin in inputs
    )
    return Listing(("Symbol", "Meaning", "Value", ""), (0.12, 0.5, 0.2, 0.18), rows)


def provenance(entry: Formula | Table, result: Result) -> Iterator[Block]:
    """Where an entry comes from, and how far it can be trusted."""
    words = source_of(entry, result)
    bound = (": ", *quoter_for(entry.symbols.values()).words(result.message.rstrip("."))) * (result.verdict == BOUNDED)
    yield Remark("Source.", (Ref(entry.id), ", ", Mark(result.verdict, result.verdict), *bound, f". {words}".rstrip()))
    yield from (Remark("Caution.", (text,)) for text in in_brief(result.rests_on))


def stated_units(formula: Formula) -> Iterator[Block]:
    names = symbol_names(formula.symbols.values())
    units = [(Math(names[name]), " in ", *unit_of(item)) for name, item in formula.symbols.items() if unit_of(item)]
    if formula.units == "stated" and units:
        yield Remark("Units.", ("It takes bare numbers: ", *joined(units), "."))


def alarms(results: Iterable[Result], warnings: Sequence[str], quoter: Quoter) -> Iterator[Block]:
    """For the head of a report."""
    results = list(results)
    warnings = list(dict.fromkeys([*warnings, *(f"{r.id}: {text}" for r in results for text in r.warnings)]))
    for result in (result for result in results if result.verdict in FAILING):
        line = ("This calculation rests on ", Ref(result.id), f", which is {result.verdict}. ")
        yield Banner(result.verdict, "DO NOT RELY ON THIS", (*line, *quoter.sentences(result.message)))
    if warnings:
        yield Banner(UNDECIDED, "WARNING", quoter.sentences(*warnings))


def evaluation_report(
    catalogue: Catalogue, result: Result, values: Mapping[str, object], target: str | None, answer: Answer
) -> Sheet:
    """`result` is the verdict on the formula or table that gave `answer`."""
    entry = catalogue.get(result.id)
    assert isinstance(entry, Formula | Table)
    symbols = entry.symbols
    quoter = Quoter(symbol_names(symbols.values()), {}, ROOM, partial_names(entry))
    given: Mapping[str, Any]
    work: list[Block] = []
    if isinstance(entry, Formula):
        given = read_inputs(values, symbols)
        work += [*(Passage((), maths) for maths in worked(entry, values, target)), *stated_units(entry)]
        work += [Remark("Valid for", (*joined((quoter.inline(n),) for n in entry.where), "."))] * bool(entry.where)
    else:
        given = read_keys(entry, values)[0]
        work.append(Passage(("Looked up at ", *joined(assigned(symbols[n], x) for n, x in given.items()), ".")))
    work += [Passage(quoter.sentences(note)) for note in answer.notes if "restored from" not in note]
    work += [Remark("Note.", quoter.words(entry.note))] * bool(entry.note)
    head = [*_verdict(answer, entry, given, quoter), *alarms([result], answer.warnings, quoter)]
    typed = {spelling(name, symbols): str(text) for name, text in values.items()}
    typed = {name: f"given as {text}" for name, text in typed.items() if _is_converted(text, symbols[name])}
    inputs = input_listing((symbols[n], x, typed.get(n, "")) for n, x in given.items())
    sections = (
        Section("inputs", "Inputs", blocks=(inputs,)),
        Section("calculation", "Calculation", blocks=(*work, *provenance(entry, result))),
    )
    return Sheet(entry.title, sections[not given :], tuple(head))


def _is_converted(text: str, item: Symbol) -> bool:
    try:
        unit = split_quantity(text)[1]
    except DerivError:  # a name or a list
        return False
    return unit is not None and replace(unit, text=item.unit.text) != item.unit


def _verdict(answer: Answer, entry: Formula | Table, given: Mapping[str, Any], quoter: Quoter) -> Iterator[Block]:
    if answer.holds is not None:
        tests = [note for note in answer.notes if any(word in note for word in (" holds", " fails", " differ by "))]
        line = quoter.sentences(*tests)
        yield Banner(PROVED, "PASSED", line) if answer.holds else Banner(REFUTED, "FAILED", line)
    for value in (answer, *answer.others):
        item = entry.symbols.get(value.symbol)
        if item and (isinstance(entry, Table) or value.symbol not in given):
            line = assigned(item, value.value, value.unit, answer.relation if value is answer else "=")
            yield Passage(("Result: ", *line, f", {item.about}." if item.about else "."))
