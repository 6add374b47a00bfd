"""A Fortran 2008 module of elemental procedures, and a test program."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from deriv.kernels.export.printer import COMMON, OWN, SIGNS, Printer, Text
from deriv.kernels.export.routine import Library
from deriv.kernels.export.source import Language, Module, line_comment
from deriv.kernels.terms import DEFINED

# Fortran reserves no words. These are the ones that the module uses, and the intrinsics that an id could shadow.
_RESERVED = """dp nan inf merge real logical unused int64 real64 iso_fortran_env bit_size cpu_time len_trim new_line
date_and_time dot_product get_command image_index is_contiguous move_alloc num_images random_number random_seed
set_exponent storage_size system_clock this_image log_gamma erfc_scaled merge_bits bessel_j0 bessel_j1 bessel_jn
bessel_y0 bessel_y1 bessel_yn"""


class FortranPrinter(Printer):
    functions: ClassVar = OWN | {op: op for op in (*COMMON, "expm1", "log1p", "erf", "erfc")}
    functions |= {"floor": "round_down", "ceil": "round_up", "mod": "modulo"}
    signs: ClassVar = SIGNS | {"and": ".and.", "or": ".or.", "powi": "**"}
    nan, inf, true, false = "nan", "inf", ".true.", ".false."

    def digits(self, value: float) -> str:
        return f"{value!r}_dp"

    def operation(self, op: str, *args: Text) -> Text:
        if op == "if":
            return self.call("merge", args[1], args[2], args[0])
        return super().operation(op, *args)

    def root(self, residual: str, nodes: Sequence[str], inputs: Sequence[str]) -> str:
        return f"first_root({residual}, [{', '.join(nodes)}], [{', '.join(inputs) or '0.0_dp'}])"


LANGUAGE = Language(
    FortranPrinter,
    frozenset(_RESERVED.split()),
    partial(line_comment, "!"),
    ("!",),
    continuation=" &",
    packs_inputs=True,
    element="{}({})",
    first_index=1,
    fold=True,
    defined=DEFINED,
)


def files(library: Library) -> dict[str, str]:
    return Module(library, LANGUAGE).files({".f90": "module.f90.j2", "_test.f90": "test.f90.j2"})
