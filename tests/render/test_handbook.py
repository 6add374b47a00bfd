"""The handbook's own sheets."""

import re
from xml.etree import ElementTree

import pytest
import sympy as sp

from deriv.catalogue.catalogue import Catalogue
from deriv.catalogue.formula import relations
from deriv.identities.identity import is_zero
from deriv.render.compose.sheet import BRIEF_ROOM, ROOM, compose
from deriv.render.equations import formula_latex
from deriv.render.formats import html, tex

CATALOGUE = Catalogue()


@pytest.mark.slow
@pytest.mark.parametrize("brief", [False, True])
def test_it_compiles_with_every_reference_and_within_the_margins(handbook, typeset, brief):
    catalogue, results = handbook
    results = [item for item in results if not brief or catalogue.locate(item.id)[1] in ("formula", "model")]
    assert "Belt speed" in typeset(tex.render(compose(catalogue, results, brief)), most_over=10)


@pytest.mark.slow
def test_its_html_has_well_formed_maths_and_no_dead_link(handbook):
    page = html.render(compose(*handbook))
    maths = set(re.findall(r"<math.*?</math>", page))
    assert len(maths) > 20
    assert not [item for item in maths if "\\" in "".join(ElementTree.fromstring(item).itertext())]
    assert not re.findall(r"<code>[^<]*\\", page)
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))


def same(printed, computed, formula):
    if printed == computed:
        return True
    sides = zip(printed.args, computed.args, strict=True)
    return type(printed) is type(computed) and all(
        sp.expand(a - b) == 0 or is_zero(a - b, formula.domain()) for a, b in sides
    )


@pytest.mark.slow
@pytest.mark.parametrize("topic", CATALOGUE.topics())
def test_every_printed_equation_reads_back_as_the_one_that_is_computed(topic):
    """On one line, and broken for a page and for a column."""
    faults = []
    for formula in (CATALOGUE.get(key) for key in CATALOGUE.ids(topic)):
        if not getattr(formula, "written", ()):
            continue
        for latex in {formula_latex(formula, room) for room in (float("inf"), ROOM - 2, BRIEF_ROOM)}:
            printed = [formula.scope.coherent(node) for node in relations(formula.scope.parse_latex(latex).node)]
            pairs = zip(printed, formula.coherent, strict=True)
            faults += [] if all(same(a, b, formula) for a, b in pairs) else [(formula.id, latex)]
    assert not faults


def test_reading_back_notices_a_misprint():
    formula = CATALOGUE.formula("belt.speed")
    misprint = formula.scope.parse_latex(formula_latex(formula).replace("60000", "6000")).node
    assert not same(formula.scope.coherent(misprint), formula.coherent[0], formula)
