import os
import re
import subprocess
from pathlib import Path

import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.render.compose.sheet import compose
from deriv.render.formats.pdf import typeset as run_tex
from deriv.verify.run.runner import verify

FAULTS = r".*Reference.*undefined.*|.*multiply defined.*|Missing character.*|Overfull \\vbox.*"


@pytest.fixture(scope="session")
def awkward():
    return Path(__file__).with_name("awkward.toml")


@pytest.fixture(scope="session")
def awkward_sheet(awkward):
    catalogue = Catalogue([awkward])
    return compose(catalogue, verify(catalogue, catalogue.select([awkward])))


@pytest.fixture(scope="session")
def handbook():
    """The catalogue and its results: all of them in CI, and otherwise a sample with every type of entry."""
    catalogue = Catalogue()
    ids = catalogue.select([])
    if not os.environ.get("CI"):
        types = {entry_id: catalogue.locate(entry_id)[1] for entry_id in ids}
        firsts = {kind: entry_id for entry_id, kind in reversed(types.items())}
        ids = list(dict.fromkeys([*ids[::150], *firsts.values(), "belt.speed", "belt.wrap_angle"]))
    return catalogue, verify(catalogue, ids)


@pytest.fixture
def typeset(tool, tmp_path):
    """Compile LaTeX, require a clean log, and give the text of the pages."""

    def run(latex, most_over=0):
        tool("pdflatex")
        pdf, log = run_tex(latex, tmp_path)
        assert not re.findall(FAULTS, log)
        assert not [x[0] for x in re.finditer(r"Overfull \\hbox \(([\d.]+)pt.*", log) if float(x[1]) > most_over]
        pages = subprocess.run([tool("pdftotext"), "-layout", "-", "-"], input=pdf, capture_output=True, check=True)
        return " ".join(pages.stdout.decode().split())

    return run
