"""`deriv.compare`: is this formula right, and how good is this approximation?"""

import os
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

import sympy as sp

from deriv.algebra.domain import Point
from deriv.catalogue.catalogue import Catalogue
from deriv.errors import DerivError
from deriv.notation.latex_printer import to_latex
from deriv.sheets import comparison_text as text
from deriv.verify.compare.claim import read_claim
from deriv.verify.compare.decide import Finding, decide


class Comparison:
    """What `compare` found. Points map names, spelled as in `where`, to exact numbers."""

    def __init__(self, finding: Finding) -> None:
        self._finding = finding
        bound, claim = finding.bound, finding.claim
        self.verdict: str = finding.verdict
        self.error_low: float | None = bound.low if bound else None
        self.error_high: float | None = bound.high if bound else None
        self.witness = self._named(finding.witness)
        self.worst_point = self._named(bound.point if bound else None)
        self.side: str | None = bound.side if bound else None
        self.valid_ranges = None if finding.valid is None else [(part.low, part.high) for part in finding.valid]
        self.readings: tuple[str, ...] = tuple(map(str, claim.nodes))
        self.steps, self.undefined = finding.steps, finding.undefined
        self.notes: tuple[str, ...] = (*(bound.notes if bound else ()), *claim.notes)

    def _named(self, point: Point | None) -> dict[str, sp.Expr] | None:
        typed = self._finding.claim.typed
        return None if point is None else {typed.get(s.name, s.name): point[s] for s in sorted(point, key=str)}

    def __bool__(self) -> bool:
        """True only for `proved` and `bounded`, so that `assert deriv.compare(...)` can fail."""
        return self.verdict in ("proved", "bounded")

    def to_json(self) -> dict[str, Any]:
        """Exact numbers are text, and an error without an upper bound has None."""

        def exact(point: dict[str, sp.Expr] | None) -> dict[str, str] | None:
            return None if point is None else {name: text.exact_text(value) for name, value in point.items()}

        valid = self.valid_ranges
        return {
            "verdict": self.verdict,
            "error_low": self.error_low,
            "error_high": None if self.error_high == float("inf") else self.error_high,
            "witness": exact(self.witness),
            "absolute": self._finding.absolute,
            "worst_point": exact(self.worst_point),
            "side": self.side,
            "valid_ranges": None if valid is None else [list(map(text.exact_text, part)) for part in valid],
            "readings": list(self.readings),
            "steps": list(self.steps),
            "undefined": list(self.undefined),
            "notes": list(self.notes),
        }

    def plot(self, file: str | os.PathLike[str] | None = None) -> Any:
        """The error as a Matplotlib figure, also written to `file` (.png, .svg or .pdf) if one is given."""
        from deriv.sheets.error_plot import error_figure, save_figure

        finding, claim = self._finding, self._finding.claim
        if claim.are_equations:
            raise DerivError("a plot needs two expressions, or equations with the same symbol alone on the left")
        figure = error_figure(
            claim.values[0],
            claim.values[1],
            claim.domain,
            absolute=finding.absolute,
            tolerance=None if finding.tolerance is None else float(finding.tolerance),
            worst=finding.bound.point if finding.bound else None,
            units={name: text.unit_text(finding, name) for name in claim.units},
            error_unit=text.unit_text(finding, claim.output),
        )
        if file is not None:
            save_figure(figure, Path(file))
        return figure

    def __repr__(self) -> str:
        return text.report(self._finding)

    def _repr_html_(self) -> str:
        from latex2mathml.converter import convert

        cells = [(label, escape(line)) for label, line in text.rows(self._finding)]
        for n, node in enumerate(self._finding.claim.nodes):
            cells[n] = cells[n][0], f"{convert(to_latex(node))} &emsp; <code>{cells[n][1]}</code>"
        body = "".join(f'<tr><th>{label}</th><td style="text-align:left">{cell}</td></tr>' for label, cell in cells)
        return f"<p><b>{self.verdict}</b>: {escape(text.headline(self._finding))}</p><table>{body}</table>"


def compare(
    a: Any,
    b: Any,
    where: Any = None,
    tolerance: Any = None,
    absolute: bool = False,
    *,
    files: Iterable[str | os.PathLike[str]] = (),
) -> Comparison:
    """Prove or refute a = b; or, with a tolerance, bound the error |a/b - 1| (|a - b| if `absolute`).

    A side is plain text, LaTeX, a SymPy expression or the id of a formula, which may be in one of `files`.
    `where` is like {"x": (0, 0.3)}, or a list of such mappings and of lines like "x=0..30deg" and "d2>=d1".
    """
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(file) for file in files]
    return Comparison(decide(read_claim(a, b, where, Catalogue(paths) if paths else None), tolerance, absolute))
