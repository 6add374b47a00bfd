"""An ES module, and the same functions as a plain script for a web page."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from deriv.kernels.export.printer import COMMON, OWN, SIGNS, Printer
from deriv.kernels.export.routine import Library, Routine
from deriv.kernels.export.source import Language, Module, block_comment, folded, render

_RESERVED = """arguments await break case catch class const continue debugger default delete do else enum eval export
extends false finally for function if implements import in instanceof interface let new null package private protected
public return static super switch this throw true try typeof undefined var void while with yield Infinity Math NaN"""
_MATH = (*COMMON, "expm1", "log1p", "floor", "ceil", "sign", "min", "max", "pow")


class JavaScriptPrinter(Printer):
    functions: ClassVar = {op: name for op, name in OWN.items() if op != "if"} | {"erf": "erf", "erfc": "erfc"}
    functions |= {op: f"Math.{op}" for op in _MATH}
    signs: ClassVar = SIGNS | {"eq": "===", "powi": " ** "}
    nan, inf = "NaN", "Infinity"


LANGUAGE = Language(JavaScriptPrinter, frozenset(_RESERVED.split()))


def files(library: Library) -> dict[str, str]:
    module = Module(library, LANGUAGE)
    return {
        f"{module.name}.mjs": _rendered("module.mjs.j2", module),
        f"{module.name}_test.mjs": _rendered("test.mjs.j2", module),
    }


def script(routines: Sequence[Routine]) -> tuple[str, dict[str, str]]:
    """Function declarations with no comments, and so no text of a user's; and each function's name, by id."""
    module = Module(Library(tuple(routines)), LANGUAGE)
    names = {routine.id: function.name for routine, function in zip(routines, module.functions, strict=True)}
    return _rendered("module.mjs.j2", module, bare=True), names


def _rendered(template: str, module: Module, bare: bool = False) -> str:
    return folded(render(template, partial(block_comment, opening="/**"), module=module, bare=bare), ("*", "//"))
