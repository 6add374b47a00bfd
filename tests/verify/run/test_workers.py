import os
import sys
import time
from contextlib import closing

import pytest

from deriv.errors import DerivError
from deriv.notation.parser import parse
from deriv.verify.run import workers
from deriv.verify.run.workers import Unfinished, Worker


@pytest.mark.slow
def test_a_worker_stuck_in_c_is_ended_and_replaced():
    with closing(Worker(range(10**15), budget=0.2)) as worker:
        with pytest.raises(Unfinished, match=r"budget of 0\.2 s of CPU"):
            worker.call(sum)
        assert worker.call(len) == 10**15


@pytest.mark.slow
def test_waiting_spends_no_budget_until_the_backstop(monkeypatch):
    with closing(Worker(0.6, budget=0.2)) as worker:
        monkeypatch.setattr(workers, "_PATIENCE", 500)
        assert worker.call(time.sleep) is None
        monkeypatch.setattr(workers, "_PATIENCE", 1)
        with pytest.raises(Unfinished, match="no answer"):
            worker.call(time.sleep)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_memory_is_capped():
    with closing(Worker(3 * 1024**3, budget=30)) as worker, pytest.raises(Unfinished, match="memory"):
        worker.call(bytes)


def test_errors_and_stray_output_leave_the_worker_usable():
    with closing(Worker("1 +", budget=30)) as worker:
        with pytest.raises(DerivError):
            worker.call(parse)
        worker.call(print, "x" * 100_000)
        assert worker.call(len) == 3


def test_the_hash_seed_is_fixed(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "random")
    with closing(Worker("PYTHONHASHSEED", budget=30)) as worker:
        assert worker.call(os.getenv) == "0"
