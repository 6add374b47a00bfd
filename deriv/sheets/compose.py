"""From entries and their verdicts to the view of a sheet."""

from collections.abc import Iterable, Mapping, Sequence

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.entry import Entry
from deriv.catalogue.example import Example
from deriv.catalogue.formula import Formula
from deriv.catalogue.model import Model
from deriv.catalogue.symbols import Symbol
from deriv.catalogue.table import Heading, Table
from deriv.catalogue.table_cells import GAPS
from deriv.errors import DerivError, blame
from deriv.notation.latex_symbols import unit_latex
from deriv.notation.parser import parse
from deriv.notation.tree import Node
from deriv.sheets.equations import formula_latex, symbol_names
from deriv.sheets.evidence import evidence
from deriv.sheets.phrases import Quoter, joined, range_of, sentence
from deriv.sheets.view import EntryView, Grid, Line, Math, Passage, Ref, Remark, Section, Sheet, SymbolRow
from deriv.verify.result import FAILING, Result, tally

ROOM = 40.0  # ems for a line of maths on an A4 page
_MEANINGS = {
    "proved": "follows exactly from its premises on the whole stated range",
    "bounded": "its error against the exact form is certified on the whole stated range",
    "tested": "agrees numerically, with no proof",
    "stated": "a definition, principle, empirical rule, criterion or table: only its units could be checked",
    "refuted": "wrong: do not use it",
    "undecided": "neither confirmed nor refuted",
}
_READINGS = {"restored": "Restored from a damaged source", "added": "Not printed in the source"}


def compose(catalogue: Catalogue, results: Sequence[Result], room: float = ROOM) -> Sheet:
    """A section a topic, in the order of the results."""
    topics: dict[str, list[Result]] = {}
    for result in results:
        topics.setdefault(catalogue.get(result.id).topic, []).append(result)
    refs = _numbered(catalogue, topics.values())
    sections = tuple(
        Section(topic, catalogue.topic_title(topic), tuple(_entry(catalogue.get(r.id), r, refs, room) for r in members))
        for topic, members in topics.items()
    )
    return Sheet(
        title="Formula sheet",
        sections=sections,
        verdicts=tuple(
            (verdict, count, _MEANINGS[verdict]) for verdict, count in tally(list(results)).items() if count
        ),
        refuted=tuple(refs[result.id] for result in results if result.verdict == "refuted"),
    )


def _numbered(catalogue: Catalogue, sections: Iterable[list[Result]]) -> dict[str, Ref]:
    """Equations and tables are counted apart, within each section."""
    refs = {}
    for section, results in enumerate(sections, start=1):
        counts = {True: 0, False: 0}
        for entry in (catalogue.get(result.id) for result in results):
            if entry.type == "example":
                refs[entry.id] = Ref(entry.id, entry.title)
                continue
            is_table = isinstance(entry, Table)
            counts[is_table] += 1
            refs[entry.id] = Ref(entry.id, entry.title, f"{section}.{counts[is_table]}", is_table)
    return refs


def _entry(entry: Entry, result: Result, refs: Mapping[str, Ref], room: float) -> EntryView:
    with blame(f"{entry.file}: {entry.id}"):
        if not isinstance(entry, Formula | Table | Example):
            raise DerivError(f"a sheet cannot show a {entry.type}")
        symbols = () if isinstance(entry, Example) else tuple(entry.symbols.values())
        quoter = Quoter(symbol_names(symbols), refs, room - 2)
        is_formula = isinstance(entry, Formula)
        stated_units = isinstance(entry, Formula) and entry.units == "stated"
        return EntryView(
            id=entry.id,
            number=refs[entry.id].number,
            title=entry.title,
            kind=result.kind,
            verdict=result.verdict,
            warning=_warning(result, quoter),
            lead=_energies(entry, quoter) if isinstance(entry, Model) else (),
            equation=Math(formula_latex(entry, room)) if isinstance(entry, Formula) else None,
            grid=_grid(entry, quoter) if isinstance(entry, Table) else None,
            symbols=tuple(_symbol(item, quoter, is_formula) for item in symbols),
            remarks=tuple(remark for remark in _remarks(entry, result, quoter) if remark.line),
            evidence=tuple(evidence(outcome, quoter, stated_units) for outcome in result.outcomes),
        )


def _warning(result: Result, quoter: Quoter) -> Line:
    if result.verdict not in FAILING:
        return ()
    line = quoter.words(sentence(result.message) or sentence(_MEANINGS[result.verdict]))
    return (*line, " Counterexample: ", *quoter.point(result.witness), ".") if result.witness else line


def _unit(item: Symbol) -> Line:
    unit = unit_latex(item.unit.text)
    # A degree sign with no number is too small to see.
    return ("deg",) if unit == unit_latex("deg") else (Math(unit),) if unit else ()


def _symbol(item: Symbol, quoter: Quoter, has_range: bool) -> SymbolRow:
    span, range_from = range_of(item) if has_range else ((), "")
    return SymbolRow(Math(quoter.names[item.name]), item.about, _unit(item), span, range_from)


def _remarks(entry: Entry, result: Result, quoter: Quoter) -> list[Remark]:
    found = []
    if isinstance(entry, Formula):
        conditions = joined((quoter.inline(node),) for node in entry.where)
        found.append(Remark("Valid for", (*conditions, ".") if conditions else ()))
        if entry.units == "stated":
            found.append(Remark("Units", ("It holds only for numbers in the units listed.",)))
    if isinstance(entry, Table):
        marks = {str(cell) for row in entry.rows for cells in row.values() for cell in cells if cell.is_gap}
        key = "; ".join(f"{'–' if mark == '-' else mark} means that {GAPS[mark]}" for mark in sorted(marks))
        found.append(Remark("Gaps", (f"{key}.",) if key else ()))
    # The table of symbols and the remark on units say these already.
    notes = [note for note in result.notes if not note.startswith(("Taken as positive", "Its constants carry units"))]
    found.append(Remark("Note", quoter.words(entry.note)))
    found.append(Remark("Caution", joined(map(quoter.words, map(sentence, notes)), " ")))
    reading = _READINGS.get(entry.reading, "") + (", and no check confirms it" if result.unconfirmed else "")
    source = " ".join(text if text.endswith(".") else f"{text}." for text in (entry.source, reading) if text)
    return [*found, Remark("Source", (source,) if source else ())]


def _energies(model: Model, quoter: Quoter) -> tuple[Passage, ...]:
    """Everything but the numbered equation. The energies get no letters, which the model's symbols may have taken."""
    coordinates = joined((Math(quoter.names[name]),) for name in model.coordinates)
    parts = [("Kinetic energy", model.kinetic)] if model.written else []
    parts += [("Potential energy", model.potential), ("Dissipation function", model.dissipation)]
    lines: list[tuple[Line, Node]] = [((f"{label}:",), node) for label, node in parts]
    lines += [
        (("Force on ", Math(quoter.names[name]), ":"), force)
        for name, force in zip(model.coordinates, model.forces, strict=True)
    ]
    found = [Passage(("Coordinates: ", *coordinates, "."))]
    found += [Passage(line, quoter.display(node)) for line, node in lines if str(node) != "0"]
    rates = [
        parse(f"{rate} = diff({name}, t)") for rate, name in zip(model.velocities, model.coordinates, strict=False)
    ]
    groups = {
        "Velocities": rates,
        "Variables": model.variables,
        "Relations": model.relations,
        "At the start": model.initial,
    }
    for label, nodes in groups.items():
        if nodes:
            found.append(Passage((f"{label}: ", *joined((quoter.inline(node),) for node in nodes), ".")))
    return (*found, Passage(("Equations of motion:" if model.written else "Kinetic energy:",)))


def _grid(table: Table, quoter: Quoter) -> Grid:
    headings, rows = table.layout()
    return Grid(
        headings=tuple(_heading(heading, quoter) for heading in headings),
        rows=tuple(map(tuple, rows)),
        numeric=tuple(not heading.column.is_text for heading in headings),
        keys=next((at for at, heading in enumerate(headings) if not heading.column.match), 0),
    )


def _heading(heading: Heading, quoter: Quoter) -> tuple[Line, ...]:
    column = heading.column
    lines = [joined(filter(None, [(Math(quoter.names[column.name]),), _unit(column.symbol)]))]
    for key, cell in heading.at:
        text = str(cell) if key.is_text else str(cell).replace("-", "−")
        sign = (" ", Math("="), " ") if cell.value is not None else (": ",)
        lines.append(joined(filter(None, [(Math(quoter.names[key.name]), *sign, text), _unit(key.symbol)]), " "))
    return tuple(lines)
