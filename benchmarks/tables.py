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


def timing(folder: Path, entry_id: str, rows: int) -> str:
    """With an empty cache, so that compiling the kernel counts."""
    command = [sys.executable, "-m", "deriv", "eval", entry_id, "--table", "cases.csv", "-o", "results.csv"]
    with tempfile.TemporaryDirectory() as cache:
        start, used = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(command, cwd=folder, check=True, capture_output=True, env=os.environ | {"DERIV_CACHE": cache})
        taken = time.perf_counter() - start
    if (folder / "results.csv").read_bytes().count(b"\n") != rows + 1:
        raise RuntimeError("rows are missing from the results")
    return f"{taken:.1f} s ({sum(os.times()[2:4]) - used:.1f})"


def main() -> None:
    print(f"| Case | {' | '.join(f'{size:,} rows' for size in SIZES)} |\n|---|{'--:|' * len(SIZES)}")
    with tempfile.TemporaryDirectory() as name:
        for title, entry_id, encoding, header, row in CASES:
            times, draw = [], random.Random(0).uniform
            for size in SIZES:
                Path(name, "cases.csv").write_text("\n".join([header, *(row(draw) for _ in range(size))]), encoding)
                times.append(timing(Path(name), entry_id, size))
            print(f"| {title} | {' | '.join(times)} |", flush=True)
    machine = f"{os.cpu_count()} {platform.machine()} cores with Python {platform.python_version()}"
    print(f"\nElapsed time, and CPU seconds in brackets. One run each, on {machine}.")


if __name__ == "__main__":
    main()
