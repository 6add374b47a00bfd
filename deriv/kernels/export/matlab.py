"""MATLAB that also runs in Octave: a file for each function, which holds all that the function needs."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from deriv.kernels.export.comments import heading, paragraph
from deriv.kernels.export.printer import COMMON, OWN, Printer
from deriv.kernels.export.routine import Library
from deriv.kernels.export.source import Language, Module, line_comment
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


_comment = partial(line_comment, "%")
LANGUAGE = Language(
    MatlabPrinter, frozenset(_RESERVED.split()), _comment, ("%",), " ...", element="{}({})", first_index=1
)


def files(library: Library) -> dict[str, str]:
    module = Module(library, LANGUAGE)
    found, index = {}, [*module.preface, "", "Functions:"]
    for f, routine in zip(module.functions, library.routines, strict=True):
        found[f"{f.name}.m"] = module.render("function.m.j2", f=f, outside=_OUTSIDE)
        index += paragraph(f"{f.name} - {heading(routine)}", " " * 4, " " * 8)
    return found | {f"{module.name}.m": _comment(index) + "\n"} | module.files({"_test.m": "test.m.j2"})
