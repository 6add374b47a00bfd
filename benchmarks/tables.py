"""How long `deriv eval --table` takes, from the start of the process to the written file. Prints a Markdown table."""

import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

SIZES = (10_000, 100_000, 1_000_000)
Draw = Callable[[float, float], float]


def plain(draw: Draw) -> str:
    return f"{draw(80, 400):.2f},{draw(500, 2900):.1f}"


def continental(draw: Draw) -> str:
    return f"Шкив;{draw(8, 40):.2f};{draw(50, 300):.1f}".replace(".", ",")


def with_units(draw: Draw) -> str:
    return f"{draw(0.1, 2):.4f} kN,{draw(0.2, 0.5):.2f},{draw(120, 180):.1f} deg"


def for_a_root(draw: Draw) -> str:
    return f"{draw(80, 200):.1f},{draw(250, 500):.1f},{draw(2500, 4000):.1f}"


CASES = (
    ("`belt.speed`", "belt.speed", "utf-8", "d1 [mm],n1 [rpm]", plain),
    ("the same in UTF-16, with decimal commas", "belt.speed", "utf-16", "name;d1 [cm];n1 [rad/s]", continental),
    ("`belt.euler_tension`, units in the cells", "belt.euler_tension", "utf-8", "S2,f,alpha", with_units),
    ("`belt.length`, solved for `a`", "belt.length", "utf-8", "d1,d2,L", for_a_root),
)


def seconds(folder: Path, entry_id: str, rows: int) -> float:
    """With an empty cache, so that compiling the kernel counts."""
    command = [sys.executable, "-m", "deriv", "eval", entry_id, "--table", "cases.csv", "-o", "results.csv"]
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True, env=os.environ | {"DERIV_CACHE": cache})
        taken = time.perf_counter() - start
    if (folder / "results.csv").read_bytes().count(b"\n") != rows + 1:
        raise RuntimeError("rows are missing from the results")
    return taken


def main() -> None:
    print(f"| Case | {' | '.join(f'{size:,} rows' for size in SIZES)} |\n|---|{'--:|' * len(SIZES)}")
    with tempfile.TemporaryDirectory() as name:
        for title, entry_id, encoding, header, row in CASES:
            times, draw = [], random.Random(0).uniform
            for size in SIZES:
                Path(name, "cases.csv").write_text("\n".join([header, *(row(draw) for _ in range(size))]), encoding)
                times.append(f"{seconds(Path(name), entry_id, size):.1f} s")
            print(f"| {title} | {' | '.join(times)} |", flush=True)
    print(f"\nOne run each, on {os.cpu_count()} {platform.machine()} cores with Python {platform.python_version()}.")


if __name__ == "__main__":
    main()
