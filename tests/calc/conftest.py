import json

import pytest

from deriv.catalogue.catalogue import Catalogue


@pytest.fixture
def formula(write):
    """A formula `mine.f`. Each symbol is the inside of its TOML table; those not named are plain positive numbers."""

    def make(equation, extra="", **symbols):
        declared = dict.fromkeys("abckxyz", "") | symbols
        lines = ["[symbols]", *(f"{name} = {{ {keys} }}" for name, keys in declared.items())]
        lines += ["[formula.f]", f"equation = {json.dumps(equation)}", extra or 'units = "any"']
        return Catalogue([write("\n".join(lines))]).formula("mine.f")

    return make
