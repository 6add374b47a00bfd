import os
import shutil
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from deriv.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "tool" in item.fixturenames:
            item.add_marker("slow")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests never read or write the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        base = tmp_path_factory.getbasetemp()
        # Parallel workers share one, so that the handbook is verified once.
        patch.setenv("DERIV_CACHE", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"))
        yield


@pytest.fixture(scope="session")
def tool():
    """The path of an outside program. Without it a test skips for users and fails in CI."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def write(tmp_path):
    """Write a formula file of topic `mine` and give its path."""

    def make(body, name="mine.toml", header='format = 1\ntopic = "mine"\n'):
        path = tmp_path / name
        path.write_text(header + body, encoding="utf-8")
        return path

    return make


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run the command in this process, which is quicker, in an empty folder."""

    def run(*args):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["deriv", *map(str, args)])
        with pytest.raises(SystemExit) as stop:
            main()
        return subprocess.CompletedProcess(args, stop.value.code, *capsys.readouterr())

    return run
