"""Worker processes that can be stopped whatever they are doing.

They are plain subprocesses. `multiprocessing` would run the user's script again, or fork a process that has threads.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import IO, Any, TypeVar

from deriv.errors import DerivError
from deriv.notation.numbers import figures
from deriv.verify.result import BUDGET
from deriv.verify.run.worker_process import OUT_OF_TIME, read_message, write_message

MOST_WORKERS = 8
_ITEMS_PER_WORKER = 4  # fewer would not repay a worker's import of SymPy
_PATIENCE = 20  # a call that uses no CPU is given up after this many budgets of wall-clock time
_START_SECONDS = 300
_LONGEST_BUDGET = 1e6

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Unfinished(Exception):
    """A call gave no answer. This says nothing about the formula, so it must not be cached."""


class Worker:
    """Runs `function(context, ...)` in another process, within `budget` seconds of CPU time a call."""

    def __init__(self, context: object, budget: float) -> None:
        self._context, self.budget = pickle.dumps(context), budget
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._closed = False

    def call(self, function: Callable[..., Answer], *args: object) -> Answer:
        request = pickle.dumps((function, args, self.budget))
        try:
            if self._process is None:
                self._start()
            status, value = self._exchange(request, _PATIENCE * self.budget)
        except BaseException:
            self._stop()  # after Ctrl-C, its late reply must not be taken for the answer to the next call
            raise
        if status == "error":
            raise DerivError(value)
        if status == "failure":
            self._stop()  # whatever went wrong may have left its state damaged
            raise Unfinished(value)
        return value

    def close(self) -> None:
        """End the process for good. Any thread may call this."""
        self._closed = True
        self._stop()

    def _start(self) -> None:
        with self._lock:
            if self._closed:
                raise Unfinished("the run was stopped")
            try:
                self._process = _launch()
            except OSError as error:
                raise Unfinished(f"a worker process could not start: {error.strerror}") from None
            self._replies = queue.SimpleQueue()
            threading.Thread(target=_relay, args=(self._process.stdout, self._replies), daemon=True).start()
        status, value = self._exchange(self._context, _START_SECONDS)
        if status != "done":
            self._stop()
            raise Unfinished(value)

    def _exchange(self, request: bytes, seconds: float) -> tuple[str, Any]:
        process = self._process
        if process is None or process.stdin is None:
            raise Unfinished("the run was stopped")
        with suppress(OSError, ValueError):  # a dead worker is reported below, with its cause
            write_message(process.stdin, request)
        try:
            reply = self._replies.get(timeout=min(seconds, threading.TIMEOUT_MAX))
        except queue.Empty:
            self._stop()
            raise Unfinished(f"the worker process gave no answer in {figures(seconds)} s") from None
        if reply is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            self._stop()
            raise Unfinished(self._cause_of_death(process.returncode))
        return pickle.loads(reply)

    def _cause_of_death(self, code: int) -> str:
        if code == OUT_OF_TIME:
            return f"the budget of {figures(self.budget)} s of CPU time ran out; --budget raises it"
        return f"the worker process died ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})"

    def _stop(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            if process is not None:
                process.kill()
                process.wait()
                with suppress(OSError):
                    process.stdin.close()  # type: ignore[union-attr]


class _Kept:
    """A thread's own worker. It ends with the thread, and a forked child leaves it alone."""

    def __init__(self) -> None:
        self.worker, self.process = Worker(None, BUDGET), os.getpid()
        weakref.finalize(self, _close_own, self.worker, self.process)


def _close_own(worker: Worker, process: int) -> None:
    if process == os.getpid():
        worker.close()


_threads = threading.local()


def within_budget(budget: float, function: Callable[..., Answer], *args: object) -> Answer:
    """`function(None, ...)` in a worker that this thread keeps, so that only the first call waits for it to start."""
    if getattr(getattr(_threads, "kept", None), "process", None) != os.getpid():
        _threads.kept = _Kept()
    worker = _threads.kept.worker
    worker.budget = checked_budget(budget)
    return worker.call(function, *args)


def checked_budget(budget: float) -> float:
    if not 0 < budget <= _LONGEST_BUDGET:
        raise DerivError(f"the budget must be above 0 and at most {_LONGEST_BUDGET:.0f} seconds, not {figures(budget)}")
    return budget


def _launch() -> "subprocess.Popen[bytes]":
    environment = os.environ | {
        "PYTHONHASHSEED": "0",  # SymPy's answers can depend on the order of sets
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",  # idle threads would spend the CPU budget and the memory cap
        "OMP_NUM_THREADS": "1",
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "deriv.verify.run.worker_process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
    )


def _relay(stream: IO[bytes], replies: "queue.SimpleQueue[bytes | None]") -> None:
    with stream:
        while (reply := read_message(stream)) is not None:
            replies.put(reply)
    replies.put(None)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_workers(
    task: Callable[[Worker, Item], Answer], items: Sequence[Item], context: object, budget: float
) -> Generator[tuple[Item, Answer], None, None]:
    """Each item with `task(worker, item)`, as they finish. Closing the iterator ends every worker."""
    waiting: queue.SimpleQueue[Item] = queue.SimpleQueue()
    for item in items:
        waiting.put(item)
    finished: queue.SimpleQueue[tuple[Item, Answer] | BaseException] = queue.SimpleQueue()
    stopped = threading.Event()

    def drive(worker: Worker) -> None:
        try:
            while not stopped.is_set():
                item = waiting.get_nowait()
                finished.put((item, task(worker, item)))
        except queue.Empty:
            pass
        except BaseException as error:
            finished.put(error)
        finally:
            worker.close()

    count = min(_cores(), MOST_WORKERS, -(-len(items) // _ITEMS_PER_WORKER))
    workers = [Worker(context, budget) for _ in range(count)]
    try:
        for worker in workers:
            threading.Thread(target=drive, args=(worker,), daemon=True).start()
        for _ in items:
            answer = _next(finished)
            if isinstance(answer, BaseException):
                raise answer
            yield answer
    finally:
        stopped.set()
        for worker in workers:
            worker.close()


def _next(answers: "queue.SimpleQueue[Answer]") -> Answer:
    """Waits in short turns, since on Windows an endless wait would not notice Ctrl-C."""
    while True:
        with suppress(queue.Empty):
            return answers.get(timeout=0.25)
