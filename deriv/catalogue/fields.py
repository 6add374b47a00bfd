"""Typed access to a TOML table, with errors that name the key."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from deriv.errors import DerivError, suggest

Raw = Mapping[str, Any]


def allow_keys(raw: Raw, allowed: Collection[str]) -> None:
    """A mistyped key would otherwise drop a range or a unit in silence."""
    if not isinstance(raw, Mapping):
        raise DerivError(f"expected a table of keys, not {raw!r}")
    for key in raw:
        if key not in allowed:
            hint = suggest(key, allowed) or f" The keys are {', '.join(sorted(allowed))}."
            raise DerivError(f"unknown key `{key}`.{hint}")


def text(raw: Raw, key: str, default: str | None = None) -> str:
    value = raw.get(key, default)
    if value is None:
        raise DerivError(f"`{key}` is missing")
    if not isinstance(value, str):
        raise DerivError(f"`{key}` must be text in quotes")
    return value


def choice(raw: Raw, key: str, choices: Collection[str], default: str | None = None) -> str:
    value = text(raw, key, default)
    if key in raw and value not in choices:
        raise DerivError(f"`{key}` is {value!r}; it must be one of {', '.join(choices)}")
    return value


def flag(raw: Raw, key: str) -> bool:
    value = raw.get(key, False)
    if not isinstance(value, bool):
        raise DerivError(f"`{key}` must be true or false")
    return value


def items(raw: Raw, key: str) -> list[Any]:
    """A list, where a single item may stand without its brackets."""
    value = raw.get(key, [])
    return value if isinstance(value, list) else [value]


def texts(raw: Raw, key: str) -> list[str]:
    return [text({key: item}, key) for item in items(raw, key)]


def table(raw: Raw, key: str) -> Raw:
    value = raw.get(key, {})
    if not isinstance(value, Mapping):
        raise DerivError(f"`{key}` must be a table of keys")
    return value


def as_text(value: object) -> str:
    """A number with the digits it was typed with, or text as it is."""
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise DerivError(f"expected a number or text, not {value!r}")
    return str(value)
