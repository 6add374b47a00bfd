"""A proof as a textbook tells it: every premise, and of the machine's algebra only the steps that say something."""

import re
from collections.abc import Sequence

from deriv.catalogue.formula import Formula
from deriv.render.phrases import Quoter, joined, read, sentence, signs_last
from deriv.render.view import Line, Passage
from deriv.verify.result import Step

# The checks' own steps start with these words. Any other is shown as it came.
_SOLVE = "Solve for "
_EXACT = "The exact value"
_EQUAL = "With these, both sides are equal"
_REFEREE = "The referee put"
_ROOT = ", taking the root"
_WORKING = ("Work out", "Differentiate a premise")
_MACHINE = (_SOLVE, _EXACT, *_WORKING, "In the limit", "On the whole range", "Lagrange's")
_LONGEST = 110  # characters of plain notation in a step of the machine's
_MOST_SOLVED = 4
_MOST_NAMED = 10


def told(steps: Sequence[Step], formula: Formula | None, quoter: Quoter) -> tuple[Passage, ...]:
    if quoter.in_full:
        return tuple(_passage(step, quoter) for step in steps)
    stated = [_symbols(step) for step in steps if step.math and not step.text.startswith(_MACHINE)]
    # In coherent units, a formula with stated ones looks different, so its last step is worth seeing.
    stated += [set(node.names()) for node in formula.written] if formula and formula.units != "stated" else []
    passages: list[Passage] = []
    eliminated: list[str] = []
    solved, workings, previous = 0, 0, Step("")
    for step in steps:
        if step.text.startswith(_WORKING):
            workings += 1
            if workings > _MOST_SOLVED:
                passages += [Passage(("Further steps of this kind are left out.",))] * (workings == _MOST_SOLVED + 1)
                continue
        if step.text.startswith(_SOLVE):
            is_new = len(step.math) <= _LONGEST * 0.7 and _symbols(step) not in stated and solved < _MOST_SOLVED
            is_new = is_new and step.math.count("/") < 3
            if not is_new and _ROOT not in step.text:
                eliminated.append(step.text.removeprefix(_SOLVE))
                continue
            solved += is_new
            step = step if is_new else Step(step.text)
        if step.text == _EQUAL:
            passages.append(Passage(_conclusion(eliminated, formula, quoter)))
            eliminated = []
        elif step.text.startswith(_REFEREE) and previous.text == _EQUAL:
            passages[-1] = Passage((*passages[-1].line, " ", sentence(step.text)))
        elif step.text == _EXACT:
            passages += _exact_value(step, steps, formula, quoter)
        elif step.ref and (step.ref, step.text) == (previous.ref, previous.text) and step.math:
            passages.append(quoter.passage(("Likewise:",), step.math))
        else:
            passages.append(_passage(step, quoter))
        previous = step
    return tuple(passage for at, passage in enumerate(passages) if passage not in passages[max(at - 1, 0) : at])


def _renamed(step: Step) -> dict[str, list[str]]:
    """The symbols that a cited formula's own stand for."""
    lets = re.findall(r"(\w+) = ([^,]+)", step.text.partition(", with ")[2]) if step.ref else []
    return {name: node.names() if (node := read(value)) else [] for name, value in lets}


def _symbols(step: Step) -> set[str]:
    node, renamed = read(step.math), _renamed(step)
    return {other for name in (node.names() if node else ()) for other in renamed.get(name, [name])}


def _symbol(name: str, quoter: Quoter) -> Line:
    return (quoter.inline(node),) if (node := read(name)) else (name,)


def _conclusion(eliminated: list[str], formula: Formula | None, quoter: Quoter) -> Line:
    names = [name for name in dict.fromkeys(eliminated) if not formula or name not in formula.symbols]
    if names[_MOST_NAMED:]:
        return ("Eliminating the other unknowns makes both sides equal.",)
    if not names:
        return (f"{_EQUAL}.",)
    return "Eliminating ", *joined(_symbol(name, quoter) for name in names), " makes both sides equal."


def _exact_value(step: Step, steps: Sequence[Step], formula: Formula | None, quoter: Quoter) -> list[Passage]:
    """Left out where a premise gives it already, as its author wrote it."""
    outputs = formula.outputs if formula else []
    premises = [item for item in steps if item.math and not item.text.startswith(_MACHINE)]
    lefts = [_renamed(item).get(left := item.math.partition(" = ")[0], [left]) for item in premises]
    if outputs and all([name] in lefts for name in outputs):
        return []
    if len(step.math) > 2 * _LONGEST:
        return [Passage(("The exact value follows from these.",))]
    return [_passage(Step(step.text, f"{outputs[0]} = {step.math}" if len(outputs) == 1 else step.math), quoter)]


def _lets(text: str, quoter: Quoter) -> Line:
    """Without the renamings that do not show, where two names print alike."""
    pairs = [(item, *item.partition(" = ")[::2]) for item in re.split(r", (?=\w+ = )", text) if item]
    shown = [quoter.words(item) for item, old, new in pairs if quoter.names.get(old, old) != quoter.names.get(new)]
    return (", with ", *joined(shown)) if shown else ()


def _passage(step: Step, quoter: Quoter) -> Passage:
    text = sentence(step.text.replace("Premise: the exact form", "The exact form").replace("Premise: ", "Premise. ", 1))
    is_machines = step.text.startswith(_MACHINE)
    if is_machines and len(step.math) > 2 * _LONGEST and not quoter.in_full:
        return Passage((*quoter.words(text.removesuffix(".")), ": the result is too long to print."))
    words = text.removesuffix(".") if step.math or step.ref else text
    if step.text.startswith(_SOLVE):
        name, comma, rest = words.removeprefix(_SOLVE).partition(_ROOT)
        line: Line = (_SOLVE, *_symbol(name, quoter), comma + rest)
    elif step.ref and step.ref not in step.text:
        title, _, lets = words.partition(", with ")
        line = (*quoter.words(title), *quoter.cited(step.ref), *_lets(lets, quoter), "." * (not step.math))
    else:
        line = quoter.words(words)
    line = (*line, ":") if step.math and line and not text.endswith(":") else line
    if is_machines and (node := read(step.math)):
        return Passage(line, quoter.display(signs_last(node)))
    return quoter.passage(line, step.math)
