"""The values that a user gives for a table's keys."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import sympy as sp

from deriv.catalogue.table import Column, Table
from deriv.catalogue.table_cells import ANY, cell_text, name_key
from deriv.errors import DerivError, blame, suggest
from deriv.notation.quantity import read_quantity

Given = dict[str, Any]  # a name, or an exact number

_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТУХаекморсухІ", "ABEKMHOPCTYXaekmopcyxI")
_ROUND_OFF = 1e-12


def read_keys(table: Table, values: Mapping[str, object]) -> tuple[Given, list[str]]:
    """Names as the table spells them and numbers in their columns' units, with a note for each default used."""
    given: Given = {}
    for name, value in values.items():
        key = table.column(name)
        if not key.match:
            raise DerivError(f"{name} is a result; the keys are {', '.join(k.name for k in table.keys) or 'none'}")
        if key.name in given:
            raise DerivError(f"{key.name} is given twice")
        given[key.name] = read_key(table, key, value)
    defaults = [key for key in table.keys if key.default and key.name not in given]
    given |= {key.name: read_key(table, key, key.default) for key in defaults}
    return given, [f"{key.name} = {key.default} is the default." for key in defaults]


def read_key(table: Table, key: Column, value: object) -> str | sp.Expr:
    with blame(key.name):
        return _name(table, key, value) if key.is_text else _number(table, key, value)


def _number(table: Table, key: Column, value: object) -> sp.Expr:
    """A computed 140.00000000000003 is 140, and must not be rounded up to 160."""
    number = read_quantity(value, key.symbol.unit)
    rough = float(number)
    edges = (edge for record in table.records for edge in (record[key.name].low, record[key.name].high))
    finite = (edge for edge in dict.fromkeys(edges) if edge is not None and edge.is_finite)
    return next((edge for edge in finite if abs(rough - float(edge)) < _ROUND_OFF * abs(float(edge))), number)


def _name(table: Table, key: Column, value: object) -> str:
    typed = name_key(cell_text(value) if isinstance(value, bool) else str(value))
    names = list(dict.fromkeys(record[key.name].text for record in table.records))
    folded = {"true": "yes", "false": "no"}.get(typed.casefold(), "")
    alike = [name for name in names if name.casefold() in (typed.casefold(), folded)]
    if typed in names or len(alike) == 1:
        return typed if typed in names else alike[0]
    for name in names:
        if typed.translate(_LOOK_ALIKES).casefold() == name.translate(_LOOK_ALIKES).casefold() and not alike:
            raise DerivError(
                f"{typed!r} has {_alphabets(typed)} letters and the table's {name!r} has {_alphabets(name)} ones. "
                f"They look alike but may not mean the same; choose from {listed(names)}"
            )
    if ANY in names and not alike and not suggest(typed, names):
        return typed
    raise DerivError(f"there is no {typed!r}.{suggest(typed, names)} Choose from {listed(names)}")


def _alphabets(text: str) -> str:
    found = (unicodedata.name(letter, "other").split()[0].capitalize() for letter in text if letter.isalpha())
    return " and ".join(dict.fromkeys(found))


def listed(names: list[str]) -> str:
    return ("; " if any("," in name for name in names) else ", ").join(names[:40]) + ", ..." * (len(names) > 40)
