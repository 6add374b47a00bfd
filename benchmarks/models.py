"""Time the derivation and the modes of long chains: python benchmarks/models.py [--write]

Every run is a fresh process, so nothing is cached. With --write the table replaces the one in docs/dynamics.md.
"""

import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

RUNS = 3
SHORT, LONG = 50, 500
PAGE = Path(__file__).parents[1] / "docs" / "dynamics.md"


def energies(size: int) -> str:
    """A free chain of equal discs on equal shafts, each with a symbol of its own."""
    discs, shafts = range(size), range(size - 1)
    lines = ["format = 1", 'topic = "bench"', "[symbols]", *(f'q{i} = {{ unit = "rad" }}' for i in discs)]
    lines += [f'J{i} = {{ unit = "kg*m**2", default = 0.5 }}' for i in discs]
    lines += [f'k{i} = {{ unit = "N*m/rad", default = 2e4 }}' for i in shafts]
    kinetic = " + ".join(f"J{i}*diff(q{i}, t)**2/2" for i in discs)
    potential = " + ".join(f"k{i}*(q{i} - q{i + 1})**2/2" for i in shafts)
    lines += ["[model.chain]", f"coordinates = {json.dumps([f'q{i}' for i in discs])}"]
    return "\n".join([*lines, f'kinetic = "{kinetic}"', f'potential = "{potential}"'])


def parts(size: int) -> str:
    lines = ["format = 1", 'topic = "bench"', "[model.chain]", *(f"inertias.d{i} = 0.5" for i in range(size))]
    shafts = (f'{{ from = "d{i}", to = "d{i + 1}", stiffness = 2e4 }}' for i in range(size - 1))
    return "\n".join([*lines, f"shafts = [{', '.join(shafts)}]"])


def clocks() -> list[float]:
    """Elapsed time, and the CPU time of this process and its children."""
    return [time.perf_counter(), sum(os.times()[:4])]


def since(start: list[float]) -> list[float]:
    return [now - then for now, then in zip(clocks(), start, strict=True)]


def medians(measure: Callable[..., list[float]], *args: object) -> list[float]:
    return [statistics.median(times) for times in zip(*(measure(*args) for _ in range(RUNS)), strict=True)]


def with_deriv(path: str) -> list[float]:
    """From the file to the equations and the three matrices."""
    from deriv.catalogue.catalogue import Catalogue
    from deriv.catalogue.model_forms import linearised

    start = clocks()
    matrices = linearised(Catalogue([path]).get("bench.chain")).matrices
    assert len(matrices.stiffness) == SHORT
    return since(start)


def with_sympy(_: str) -> list[float]:
    """Only the derivation: the Lagrangian is built before the clock starts."""
    import sympy as sp
    from sympy.physics.mechanics import LagrangesMethod, dynamicsymbols

    q, inertias, stiffnesses = dynamicsymbols(f"q:{SHORT}"), sp.symbols(f"J:{SHORT}"), sp.symbols(f"k:{SHORT - 1}")
    kinetic = sum(inertia * x.diff() ** 2 / 2 for inertia, x in zip(inertias, q, strict=True))
    lagrangian = kinetic - sum(k * (q[i] - q[i + 1]) ** 2 / 2 for i, k in enumerate(stiffnesses))
    start = clocks()
    assert len(LagrangesMethod(lagrangian, q).form_lagranges_equations()) == SHORT
    return since(start)


def output(*words: object) -> str:
    return subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True, check=True).stdout


def derivation(name: str, path: Path) -> list[float]:
    return json.loads(output(__file__, name, path))


def modes(path: Path) -> list[float]:
    start = clocks()
    found = json.loads(output("-m", "deriv", "modes", "bench.chain", "--with", path, "--json"))["frequencies_hz"]
    seconds = since(start)
    exact = [math.sqrt(2e4 / 0.5) * math.sin(n * math.pi / (2 * LONG)) / math.pi for n in range(LONG)]
    assert all(math.isclose(a, b, rel_tol=1e-10) for a, b in zip(found, exact, strict=True))
    return seconds


def table(folder: Path) -> str:
    files = {"short": energies(SHORT), "energies": energies(LONG), "parts": parts(LONG)}
    for name, text in files.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    ours, theirs = (medians(derivation, name, folder / "short.toml") for name in DERIVERS)
    rows = {
        f"{SHORT} masses: from the file to Lagrange's equations and the matrices": ours,
        f"{SHORT} masses: SymPy's `LagrangesMethod`, equations only": theirs,
    }
    for name in ("energies", "parts"):
        rows[f"{LONG} masses written as {name}: all of `deriv modes`"] = medians(modes, folder / f"{name}.toml")
    lines = [f"| {task} | {elapsed:.2f} s | {cpu:.2f} s |" for task, (elapsed, cpu) in rows.items()]
    lines.insert(
        2, f"| `LagrangesMethod` over Deriv | {theirs[0] / ours[0]:.1f} times | {theirs[1] / ours[1]:.1f} times |"
    )
    return "\n".join(["| Task | Elapsed | CPU |", "|---|---|---|", *lines])


DERIVERS = {"deriv": with_deriv, "sympy": with_sympy}


def main() -> None:
    if len(sys.argv) == 3:
        print(DERIVERS[sys.argv[1]](sys.argv[2]))
        return
    with tempfile.TemporaryDirectory() as folder:
        text = table(Path(folder))
    print(text)
    if "--write" in sys.argv:
        marked = r"(?s)(?<=<!-- benchmark -->\n).*(?=<!-- /benchmark -->)"
        PAGE.write_text(re.sub(marked, f"{text}\n", PAGE.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
