"""The targets by name. Each is a module with `files(library)`, and with `refusal(routine)` if it cannot write all."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

from deriv.errors import DerivError, suggest

if TYPE_CHECKING:
    from deriv.kernels.export.routine import Library

TARGETS = ("python", "c", "fortran", "javascript", "matlab", "excel")


def target_named(name: str) -> str:
    if name.lower() not in TARGETS:
        raise DerivError(f"cannot export to {name}; the targets are {', '.join(TARGETS)}.{suggest(name, TARGETS)}")
    return name.lower()


def expressible(library: "Library", target: str) -> "Library":
    """With the routines that the target cannot express moved to the omissions."""
    from deriv.kernels.export.routine import Library, Omission

    refusal = getattr(import_module(f"{__package__}.{target}"), "refusal", lambda _: "")
    reasons = [(routine, refusal(routine)) for routine in library.routines]
    refused = tuple(Omission(routine.id, reason) for routine, reason in reasons if reason)
    return Library(tuple(routine for routine, reason in reasons if not reason), library.omissions + refused)


def function_names(library: "Library", target: str) -> list[str | None]:
    """None where the target has no functions."""
    from deriv.kernels.export.source import Module

    language = getattr(import_module(f"{__package__}.{target}"), "LANGUAGE", None)
    return [f.name for f in Module(library, language).functions] if language else [None] * len(library.routines)


def files(library: "Library", target: str) -> Mapping[str, str | bytes]:
    """The content of each file, by its name."""
    return import_module(f"{__package__}.{target}").files(library)
