"""An ES module, and the same functions as a plain script for a web page."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from deriv.kernels.export.printer import COMMON, OWN, SIGNS, Printer
from deriv.kernels.export.routine import Library, Routine
from deriv.kernels.export.source import Language, Module, block_comment

_RESERVED = """arguments await break case catch class const continue debugger default delete do else enum eval export
extends false finally for function if implements import in instanceof interface let new null package private protected
public return static super switch this throw true try typeof undefined var void while with yield Infinity Math NaN"""
_MATH = (*COMMON, "expm1", "log1p", "floor", "ceil", "sign", "min", "max", "pow")


class JavaScriptPrinter(Printer):
    functions: ClassVar = {op: name for op, name in OWN.items() if op != "if"} | {"erf": "erf", "erfc": "erfc"}
    functions |= {op: f"Math.{op}" for op in _MATH}
    signs: ClassVar = SIGNS | {"eq": "===", "powi": " ** "}
    nan, inf = "NaN", "Infinity"


LANGUAGE = Language(JavaScriptPrinter, frozenset(_RESERVED.split()), partial(block_comment, opening="/**"), ("*", "//"))


def files(library: Library) -> dict[str, str]:
    return Module(library, LANGUAGE).files({".mjs": "module.mjs.j2", "_test.mjs": "test.mjs.j2"}, bare=False)


def script(routines: Sequence[Routine]) -> tuple[str, dict[str, str]]:
    """Function declarations with no comments, and so no text of a user's; and each function's name, by id."""
    module = Module(Library(tuple(routines)), LANGUAGE)
    names = {routine.id: function.name for routine, function in zip(routines, module.functions, strict=True)}
    return module.render("module.mjs.j2", bare=True), names
