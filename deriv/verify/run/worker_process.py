"""The program that a worker runs: it answers calls from its parent, and limits its own time and memory."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO

from deriv.errors import DerivError

MEMORY_BYTES = 2 * 1024**3
_HAS_TIMER = hasattr(signal, "setitimer")
OUT_OF_TIME = -signal.SIGPROF if _HAS_TIMER else 124  # the exit status of a worker whose budget ran out
_PR_SET_PDEATHSIG = 1


def write_message(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8) + message)
    stream.flush()


def read_message(stream: IO[bytes]) -> bytes | None:
    """None once the other side has gone."""
    size = int.from_bytes(stream.read(8))
    message = stream.read(size)
    return message if size and len(message) == size else None


@contextmanager
def _cpu_limit(seconds: float) -> Iterator[None]:
    """The process ends when the time is up. An exception could be swallowed, or wait for ever on a call into C."""
    done = threading.Event()
    if _HAS_TIMER:
        signal.setitimer(signal.ITIMER_PROF, seconds)
    else:
        threading.Thread(target=_watch, args=(time.process_time() + seconds, done), daemon=True).start()
    try:
        yield
    finally:
        done.set()
        if _HAS_TIMER:
            signal.setitimer(signal.ITIMER_PROF, 0)


def _watch(deadline: float, done: threading.Event) -> None:
    while not done.wait(0.1):
        if time.process_time() > deadline:
            os._exit(OUT_OF_TIME)


def _confine() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    if _HAS_TIMER:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
    with suppress(ImportError, ValueError, OSError):
        import resource

        if not 0 <= resource.getrlimit(resource.RLIMIT_AS)[0] < MEMORY_BYTES:
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            # Die with the parent even inside a call into C, where `_listen` cannot run.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _listen(source: IO[bytes], requests: "queue.SimpleQueue[bytes]") -> None:
    while (request := read_message(source)) is not None:
        requests.put(request)
    os._exit(0)


def _reply(work: Callable[[], object]) -> bytes:
    try:
        return pickle.dumps(("done", work()))
    except DerivError as error:
        return pickle.dumps(("error", str(error)))
    except MemoryError:
        cause = f"it needed more than {MEMORY_BYTES // 1024**3} GB of memory"
    except Exception as error:
        cause = f"internal error{_place(error)}: {type(error).__name__}: {str(error)[:300]}"
    return pickle.dumps(("failure", cause))


def _place(error: Exception) -> str:
    """The last line of Deriv's own code that the error passed through."""
    place, trace = "", error.__traceback__
    while trace is not None:
        module = trace.tb_frame.f_globals.get("__name__", "")
        if module.startswith("deriv."):
            place = f" in {module}, line {trace.tb_lineno}"
        trace = trace.tb_next
    return place


def _call(context: object, request: bytes) -> object:
    function, args, budget = pickle.loads(request)
    with _cpu_limit(budget):
        return function(context, *args)


def _warm_up() -> None:
    """Outside any budget, so that the first check has as long as the others."""
    import deriv.catalogue.formula  # noqa: F401

    # SymPy makes many objects and few cycles, so frequent collections cost a tenth of the time and free little.
    gc.freeze()
    gc.set_threshold(50_000)


def main() -> None:
    source, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading NumPy waits for any read that is pending on standard input, so that must be no pipe.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a stray print must not land among the replies
    _confine()
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()
    context = pickle.loads(requests.get())
    write_message(replies, _reply(_warm_up))
    while True:
        write_message(replies, _reply(partial(_call, context, requests.get())))


if __name__ == "__main__":
    main()
