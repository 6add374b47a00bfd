"""Build and run what is exported, with each target's own tool."""

import math
import re
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest

from deriv.files import write_atomically
from deriv.kernels.export import targets
from deriv.kernels.export.routine import Library, Reference

STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]


class Tool:
    def __init__(self, target, find, folders):
        self.target, self.find, self.folders = target, find, folders

    def call(self, folder, program, *arguments, check=True):
        command = [program if "/" in program else self.find(program), *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600, check=False)
        assert not (check and done.returncode), done.stdout[-2000:] + done.stderr[-4000:]
        return done

    def written(self, library):
        folder = self.folders.mktemp(self.target)
        for name, content in targets.files(library, self.target).items():
            write_atomically(folder / name, content)
        return folder

    def self_test(self, folder):
        """Whether it passed, and what it printed."""
        if self.target == "excel":
            rows = [row for row in self.recalculated(folder)["About"].values if isinstance(row[1], int)]
            passed, failed = (sum(row[k] for row in rows) for k in (1, 2))
            return not failed, f"{passed + failed} values checked, {failed} failed"
        (test,) = folder.glob("*_formulas_test.*")
        module = test.name.replace("_formulas_test", "_formulas")
        if self.target == "c":
            self.call(folder, "gcc", "-std=c99", *STRICT, module, test.name, "-lm")
        if self.target == "fortran":
            self.call(folder, "gfortran", "-std=f2008", *STRICT, "-Wno-compare-reals", module, test.name)
        commands = {
            "python": [sys.executable, "-B", "-W", "error", test.name],
            "javascript": ["node", test.name],
            "matlab": ["octave", "--no-gui", "--norc", "--no-history", "--quiet", "--eval", test.stem],
        }
        done = self.call(folder, *commands.get(self.target, ["./a.out"]), check=False)
        assert "values checked" in done.stdout, done.stderr[-4000:]
        return done.returncode == 0, done.stdout

    def recalculated(self, folder):
        (book,) = folder.glob("*.xlsx")
        profile = f"-env:UserInstallation={(self.folders.getbasetemp() / 'office').as_uri()}"
        self.call(folder, "soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", book.name)
        return openpyxl.load_workbook(folder / "done" / book.name, data_only=True)

    def values(self, asked):
        """For each routine and its points, a row of results a point. A self-test that allows no error prints them."""
        routines = []
        for routine, points in asked:
            count = len(routine.outputs)
            routines.append(
                replace(routine, references=[Reference(x, (0.0,) * count, (-1.0,) * count) for x in points])
            )
        folder = self.written(Library(tuple(routines)))
        if self.target == "excel":
            return self._cells(folder, routines)
        printed = iter([float(text) for text in re.findall(r"gives (\S+) instead", self.self_test(folder)[1])])
        return [[[next(printed) for _ in routine.outputs] for _ in routine.references] for routine in routines]

    def _cells(self, folder, routines):
        rows = [row for sheet in self.recalculated(folder).worksheets[1:] for row in sheet.values]
        ends = [k for k, row in enumerate(rows) if row[4] == "self-test"]
        found = []
        for routine, end in zip(routines, ends, strict=True):
            count = len(routine.outputs)
            columns = zip(
                *(row[5 : 5 + len(routine.references)] for row in rows[end - 2 * count : end - count]), strict=True
            )
            found.append([[math.nan if isinstance(x, str) else float(x) for x in column] for column in columns])
        return found


@pytest.fixture(params=targets.TARGETS)
def target(request, tool, tmp_path_factory):
    return Tool(request.param, tool, tmp_path_factory)
