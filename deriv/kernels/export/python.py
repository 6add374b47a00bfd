"""A module that needs only NumPy, and a test script."""

from collections.abc import Sequence
from typing import ClassVar

from deriv.kernels.export.printer import AND, COMMON, OWN, SIGNS, SUM, Printer, Text
from deriv.kernels.export.routine import Library
from deriv.kernels.export.source import WIDTH, Language, Module, pieces
from deriv.kernels.terms import ARCS

# Spelt out, so that the output does not depend on the version of Python that writes it.
_RESERVED = """False None True and as assert async await break class continue def del elif else except finally for from
global if import in is lambda nonlocal not or pass raise return try while with yield np"""


class PythonPrinter(Printer):
    functions: ClassVar = {op: f"_{name}" for op, name in (OWN | {"erf": "erf", "erfc": "erfc"}).items()}
    functions |= {op: f"np.{op}" for op in (*COMMON, "expm1", "log1p", "floor", "ceil", "sign", "mod")}
    functions |= {op: f"np.arc{op[1:]}" for op in ARCS} | {"min": "np.minimum", "max": "np.maximum"}
    signs: ClassVar = SIGNS | {"powi": "**"}
    nan, inf, true, false = "np.nan", "np.inf", "True", "False"

    def operation(self, op: str, *args: Text) -> Text:
        if op in ("and", "or"):  # & and | bind tighter than a comparison
            return Text(f"{args[0].within(SUM)} {'&' if op == 'and' else '|'} {args[1].within(SUM)}", AND)
        return super().operation(op, *args)


def _docstring(lines: Sequence[str]) -> str:
    text = "\n".join(lines).replace("\\", "\\\\").replace('"""', r"\"\"\"")
    return f'"""{text}\n"""'


LANGUAGE = Language(PythonPrinter, frozenset(_RESERVED.split()), _docstring)


def files(library: Library) -> dict[str, str]:
    return Module(library, LANGUAGE).files({".py": "module.py.j2", "_test.py": "test.py.j2"}, bracketed=_bracketed)


def _bracketed(before: str, inside: str, after: str = "", indent: int = 4) -> str:
    """On one line if it fits. Where `after` is empty, `inside` has brackets round it only if it must be broken."""
    if indent + len(before + inside + after) <= WIDTH:
        return before + inside + after
    margin = " " * (indent + 4)
    return "\n".join([before + "(" * (not after), *pieces(margin + inside, margin), " " * indent + (after or ")")])
