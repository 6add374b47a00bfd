import runpy
from pathlib import Path

import pytest

faults = runpy.run_path(str(Path(__file__).parent.parent / ".ci" / "imports.py"))["faults"]


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("from deriv.notation import tree\nfrom . import signs\nimport sympy", 0),
        ("def f():\n    import deriv.verify.run.runner", 1),
        ("from deriv import calc", 1),
        ("from ..catalogue import fields", 1),
        ("import_module(f'deriv.cli.{name}')", 1),
    ],
)
def test_an_import_that_points_up_is_found(tmp_path, source, count):
    (tmp_path / "algebra").mkdir()
    (tmp_path / "algebra" / "part.py").write_text(source)
    assert len(list(faults(tmp_path))) == count


def test_a_circle_is_found_within_a_folder(tmp_path):
    (tmp_path / "algebra").mkdir()
    (tmp_path / "algebra" / "a.py").write_text("from deriv.algebra.b import g")
    (tmp_path / "algebra" / "b.py").write_text("def g():\n    from deriv.algebra import a")
    assert ["circle" in fault for fault in faults(tmp_path)] == [True]
