"""Running text, with the ids, symbols, quantities and formulas in it set as such. What is uncertain stays text."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from deriv.errors import DerivError
from deriv.notation.latex.commands import GREEK_COMMANDS
from deriv.notation.latex.printer import Printer
from deriv.notation.latex.symbols import number_latex, unit_latex, with_unit
from deriv.notation.parser import parse
from deriv.render.view import Line, Math, Ref, Span

_SIMPLE_UNIT = r"(?:[kMGmcdu]?(?:N|Pa|W|J|m|g|s|Hz)|rpm|deg[CF]?|rad|h|min|kgf|K|L)(?:\*\*-?\d+(?:\.\d+)?)?"
_UNIT = rf" ((?:1/)?{_SIMPLE_UNIT}(?:[*/]\(?{_SIMPLE_UNIT}(?:\*{_SIMPLE_UNIT}\))?)*)(?![\w*/-])"
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_CALL = r"(?:diff|Integral|Sum|Min|Max)\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"  # these hold commas
_OPERAND = rf"(?:-?\(|-?(?!{_CALL})[A-Za-z]\w*\()*-?(?:{_CALL}|{_NUMBER}°?|[A-Za-z]\w*)\)*"
_RUN = rf"{_OPERAND}(?:(?:\*\*|[*/]| (?:[-+=<>]|[<>!]=) ){_OPERAND})*"
_PIECE = re.compile(rf"(?<![\w*/^'.\\-])(?:([A-Za-z]\w*\.[A-Za-z]\w*)|({_RUN})(?![\w*/^]|\.\w)(?:(?<=\d){_UNIT})?)")
_WORD = re.compile(r"(?<![\w*/^'.\\-])[A-Za-z]\w*(?![\w*/^]|\.\w)")


def prose(text: str, names: Mapping[str, str], refs: Mapping[str, Ref]) -> Line:
    """`names` has the LaTeX of the symbols that the text may mention."""
    spans: list[Span] = []
    end = 0
    for found in _PIECE.finditer(text):
        entry_id, run, unit = found.groups()
        spans.append(text[end : found.start()])
        spans += [refs.get(entry_id, entry_id)] if entry_id else _run(run, unit or "", names, text[found.end() :])
        end = found.end()
    return _merged([*spans, text[end:]])


def _merged(spans: list[Span]) -> Line:
    line: list[Span] = []
    for span in filter(None, spans):
        if line and isinstance(span, str) and isinstance(line[-1], str):
            line[-1] += span
        else:
            line.append(span)
    return tuple(line)


def _run(run: str, unit: str, names: Mapping[str, str], after: str) -> list[Span]:
    opening, core, closing = _without_loose_brackets(run)
    latex = _maths(core, unit, names)
    if latex:
        return [opening, Math(latex, f"{core} {unit}".rstrip()), closing]
    return list(_symbols(f"{run} {unit}".rstrip(), names, after))


def _without_loose_brackets(run: str) -> tuple[str, str, str]:
    """Those of the sentence around it."""
    surplus = run.count("(") - run.count(")")
    if surplus < 0:
        return "", run[:surplus], run[surplus:]
    if re.fullmatch(r"\([^()]*\)", run):
        return "(", run[1:-1], ")"
    return run[:surplus], run[surplus:], ""


def _maths(run: str, unit: str, names: Mapping[str, str]) -> str:
    """Empty unless it is a formula in known symbols, or a quantity that plain text would show badly."""
    try:
        if re.fullmatch(f"-?{_NUMBER}", run):
            is_ugly = "*" in unit or unit.startswith(("deg", "u")) or bool(re.search(r"e[-+]?\d", run))
            return with_unit(number_latex(run), unit_latex(unit)) if is_ugly else ""
        if re.fullmatch(_UNIT, f" {run}"):
            return unit_latex(run) if "*" in run else ""
        if run.isidentifier():
            return ""
        node = parse(run)
        is_known = re.search(_CALL, run) or all(name in names for name in node.names())
        if not is_known or not (node.names() or re.search(r"\*|pi", run)):
            return ""
        latex = replace(Printer.of([node], names), small=True).write(node)
        is_angle = unit == "deg" and latex[-1].isdigit()
        return f"{latex}^{{\\circ}}" if is_angle else with_unit(latex, unit_latex(unit))
    except DerivError:
        return ""


def _symbols(text: str, names: Mapping[str, str], after: str) -> Iterator[Span]:
    """A symbol that could be an English word or a unit is taken for a symbol only before an equals sign."""
    end = 0
    for found in _WORD.finditer(text):
        word, rest = found.group(), text[found.end() :] + after
        if word not in names:
            continue
        is_no_word = not word.isalpha() or word in GREEK_COMMANDS or names[word].startswith(r"\mathrm{d}")
        if is_no_word or rest.startswith(" = "):
            yield from (text[end : found.start()], Math(names[word], word))
            end = found.end()
    yield text[end:]
