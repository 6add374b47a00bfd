"""MATLAB that also runs in Octave: a file for each function, which holds all that the function needs."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

from deriv.kernels.export.comments import heading, paragraph
from deriv.kernels.export.printer import COMMON, OWN, Printer
from deriv.kernels.export.routine import Library
from deriv.kernels.export.source import Language, Module, folded, line_comment, render
from deriv.kernels.terms import INFIX

_RESERVED = """break case catch classdef continue else elseif end for function global if otherwise parfor persistent
return spmd switch try while arguments do until endif endfor endwhile endswitch endfunction endparfor endspmd
end_try_catch unwind_protect unwind_protect_cleanup end_unwind_protect endclassdef endmethods endproperties endevents
endenumeration endarguments methods properties events enumeration ans nargin nargout varargin varargout deal double
zeros true false NaN Inf"""
# Where MATLAB would answer with a complex number, the argument is made NaN first.
_OUTSIDE = {"sqrt": "x < 0", "log": "x < 0", "log1p": "x < -1", "acosh": "x < 1"}
_OUTSIDE |= dict.fromkeys(("asin", "acos", "atanh"), "abs(x) > 1")


class MatlabPrinter(Printer):
    functions: ClassVar = OWN | {op: op for op in (*COMMON, "expm1", "floor", "ceil", "sign", "erf", "erfc")}
    functions |= {op: f"real_{op}" for op in _OUTSIDE} | {"pow": "real_power"}
    signs: ClassVar = INFIX | {"mul": ".*", "div": "./", "powi": ".^"}
    nan, inf = "NaN", "Inf"

    def root(self, residual: str, nodes: Sequence[str], inputs: Sequence[str]) -> str:
        return super().root(f"@{residual}", nodes, inputs)


LANGUAGE = Language(MatlabPrinter, frozenset(_RESERVED.split()), "{}({})", 1)


def files(library: Library) -> dict[str, str]:
    module = Module(library, LANGUAGE)
    found = {f"{f.name}.m": _rendered("function.m.j2", module=module, f=f, outside=_OUTSIDE) for f in module.functions}
    titles = (f"{f.name} - {heading(routine)}" for f, routine in zip(module.functions, library.routines, strict=True))
    index = [
        *module.preface,
        "",
        "Functions:",
        *(line for text in titles for line in paragraph(text, " " * 4, " " * 8)),
    ]
    found[f"{module.name}.m"] = line_comment("%", index) + "\n"
    return found | {f"{module.name}_test.m": _rendered("test.m.j2", module=module)}


def _rendered(template: str, **values: Any) -> str:
    return folded(render(template, partial(line_comment, "%"), **values), ("%",), " ...")
