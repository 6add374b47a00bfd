import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import faulty_checks
import pytest

from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.verify.run import cache, fingerprints, runner
from deriv.verify.run.fingerprints import Fingerprints
from deriv.verify.run.runner import verify

SYMBOLS = '[symbols]\nx = { unit = "m" }\ny = { unit = "m", range = [1, 2] }\n'


def entry(name, *parents, note="", method="derive"):
    return (
        f'[formula.{name}]\nkind = "derived"\nequation = "y = 2*x"\n'
        f'[[check]]\nformula = "{name}"\nmethod = "{method}"\nfrom = {list(parents)}\nnote = "{note}"\n'
    )


CHAIN = SYMBOLS + entry("a", note="first") + entry("b", "a") + entry("c", "b") + entry("d", note="apart")


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Checks do what their note says. Gives a function for the entries checked since it was last called."""
    log = tmp_path / "log"
    log.touch()
    monkeypatch.setenv("CHECK_LOG", str(log))
    monkeypatch.setenv("DERIV_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(runner, "_run", faulty_checks.by_note)

    def since():
        names = sorted(line.split()[0].removeprefix("mine.") for line in log.read_text().splitlines())
        log.write_text("")
        return names

    return since


def run(path, *ids, **options):
    catalogue = Catalogue([path])
    return verify(catalogue, catalogue.select(ids or [path]), **options)


@pytest.mark.slow
def test_parents_are_checked_once_and_an_edit_reruns_all_that_rests_on_it(write, calls):
    seen = []
    first = run(write(CHAIN), "mine.c", progress=lambda *count: seen.append(count))
    assert [(r.id, r.verdict) for r in first] == [("mine.c", "proved")]
    assert (calls(), seen) == (["a", "b", "c"], [(1, 3), (2, 3), (3, 3)])
    assert run(write(CHAIN))[2] == first[0]
    assert calls() == ["d"]
    run(write(CHAIN.replace("first", "edited")))
    assert calls() == ["a", "b", "c"]
    run(write(CHAIN), "mine.d", cache=False)
    assert calls() == ["d"]


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("[1, 2]", "[1, 3]", True),
        ('[formula.a]\nkind = "derived"', '[formula.a]\nkind = "empirical"', True),
        ("[[1, 5]]", "[[1, 6]]", True),
        ("apart", "elsewhere", False),
    ],
)
def test_the_key_follows_symbols_ancestors_and_anything_named(write, old, new, changes):
    text = CHAIN + '[[check]]\nformula = "a"\nmethod = "fit"\ntable = "t"\n'
    text += '[table.t]\ncolumns = { p = { match = "exact" }, q = {} }\nrows = [[1, 5]]\n'
    before, after = (Fingerprints(Catalogue([write(body)])).key("mine.c") for body in (text, text.replace(old, new)))
    assert (before != after) == changes


def test_the_key_follows_the_engine(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprints, "_PACKAGE", tmp_path)
    source = tmp_path / "algebra" / "deep" / "rule.py"
    source.parent.mkdir(parents=True)
    keys = set()
    for text in ("x = 1", "x = 2"):
        source.write_text(text)
        keys.add(Fingerprints(Catalogue()).key("mechanics.power"))
    assert len(keys) == 2


@pytest.mark.slow
def test_a_damaged_cache_changes_no_verdict(write, calls):
    expected = run(write(CHAIN))
    calls()
    files = sorted(cache.Cache().folder.iterdir())
    files[0].write_bytes(files[3].read_bytes())
    files[1].write_bytes(b"\xff\x00")
    files[2].write_bytes(files[2].read_bytes().replace(b"proved", b"tested"))
    assert run(write(CHAIN)) == expected
    assert len(calls()) == 3


def test_a_cache_that_cannot_be_written_only_costs_time(write, calls, monkeypatch):
    monkeypatch.setenv("DERIV_CACHE", str(write(CHAIN)))
    assert run(write(CHAIN), "mine.a")[0].verdict == "proved"


def test_the_cache_drops_what_was_used_longest_ago(calls, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 2)
    store = cache.Cache()
    for age, key in enumerate("abc"):
        store.put(key, {"kind": "table"})
        os.utime(store.folder / key, (age, age))
    store.get("a")
    store.prune()
    assert [key for key in "abc" if store.get(key)] == ["a", "c"]


@pytest.mark.slow
def test_two_runs_at_once_from_threads(write, calls):
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(run, [write(CHAIN)] * 2)
    calls()
    assert first == second == run(write(CHAIN))
    assert {result.verdict for result in first} == {"proved"}
    assert calls() == []


@pytest.mark.slow
@pytest.mark.parametrize(("note", "cause"), [("spin", "budget"), ("raise", "KeyError: 'oops'"), ("die", "exit code 7")])
def test_a_check_that_does_not_finish_is_undecided_and_not_cached(write, calls, note, cause):
    path = write(SYMBOLS + entry("a", note=note) + entry("b", "a") + entry("c"))
    a, b, c = run(path, budget=1)
    assert [a.verdict, b.verdict, c.verdict] == ["undecided", "undecided", "proved"]
    assert cause in a.message
    assert "mine.a" in b.message
    keys = Fingerprints(Catalogue([path]))
    assert [cache.Cache().get(keys.key(result.id)) is None for result in (a, b, c)] == [True, False, False]


def test_a_cycle_is_named(write):
    with pytest.raises(DerivError, match=r"mine\.toml.*cycle.*mine\.a -> mine\.b -> mine\.c -> mine\.a"):
        run(write(SYMBOLS + entry("a", "b") + entry("b", "c") + entry("c", "a")))


def test_all_badly_written_checks_are_reported_together(write):
    with pytest.raises(DerivError, match=r"(?s)2 errors.*check 1 of mine\.a.*derive\?.*check 2 of mine\.b"):
        run(write(SYMBOLS + entry("a", method="derve") + entry("b", method="guess")))


@pytest.mark.slow
def test_which_unit_mismatches_refute(write):
    cases = {
        "rule": ("empirical", "stated", "y = x + 3", "stated"),
        "kindless": ("", "stated", "y = x + 3", "stated"),
        "quantities": ("empirical", "any", "y = x + 3", "refuted"),
        "silent": ("empirical", "", "y = x + 3", "refuted"),
        "law": ("principle", "stated", "y = x + 3", "refuted"),
        "unproved": ("derived", "stated", "y = x + 3", "refuted"),
        "power": ("principle", "stated", "y = x**m", "stated"),
        "power_of_quantities": ("principle", "any", "y = x**m", "refuted"),
    }
    text = SYMBOLS + "m = {}\n"
    for name, (kind, units, equation, _) in cases.items():
        keys = {"kind": kind, "units": units, "equation": equation}
        text += f"[formula.{name}]\n" + "".join(f'{key} = "{value}"\n' for key, value in keys.items() if value)
    results = run(write(text))
    assert [result.verdict for result in results] == [case[-1] for case in cases.values()]
    assert results[0].notes[0] == "Taken as positive, for want of a range: x."
    assert "constants carry units" in results[0].notes[1]


@pytest.mark.slow
def test_a_script_needs_no_guard_and_a_cached_run_needs_no_sympy(tmp_path, calls):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, deriv\nprint(deriv.load().verify('mechanics.power')[0].verdict, 'sympy' in sys.modules)\n"
    )
    for _ in range(2):
        assert subprocess.check_output([sys.executable, script], text=True, timeout=120) == "stated False\n"
    assert len(list(cache.Cache().folder.iterdir())) == 1


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_no_worker(write, calls, name, code):
    program = (
        "import signal, faulty_checks, deriv.cli, deriv.verify.run.runner as runner\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "runner._run = faulty_checks.by_note; deriv.cli.main()"
    )
    command = [sys.executable, "-c", program, "verify", write(SYMBOLS + entry("a", note="spin")), "--budget", "600"]
    log = Path(os.environ["CHECK_LOG"])
    with subprocess.Popen(command, cwd=Path(faulty_checks.__file__).parent, stderr=subprocess.PIPE) as parent:
        try:
            wait_for(log.read_text)
            parent.send_signal(getattr(signal, name))
            assert b"Traceback" not in parent.communicate(timeout=60)[1]
        finally:
            parent.kill()
    assert parent.returncode == code
    wait_for(lambda: not is_running(log.read_text().split()[1]))
