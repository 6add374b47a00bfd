"""What the commands share in writing to the terminal."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.5


def print_warnings(texts: Iterable[str]) -> None:
    for text in texts:
        print(f"warning: {text}", file=sys.stderr)


def json_text(data: object) -> str:
    return json.dumps(_finite(data), indent=2)


def _finite(data: object) -> object:
    """JSON has no infinity and no nan."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


@contextmanager
def progress_line(doing: str = "verifying") -> Iterator[Callable[[int, int], None]]:
    """A counter on stderr, shown only on a terminal and once a run has taken a while."""
    start, shown = time.monotonic(), ""

    def show(done: int, total: int) -> None:
        nonlocal shown
        if sys.stderr.isatty() and time.monotonic() - start > _QUIET_SECONDS:
            shown = f"{doing}: {done} of {total}"
            print(f"\r{shown}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
