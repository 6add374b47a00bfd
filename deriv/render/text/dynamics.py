"""Modes, frequency responses, simplified chains and simulated runs as plain text."""

from typing import TYPE_CHECKING

import numpy as np

from deriv.notation.numbers import amount, figures
from deriv.render.text.columns import aligned, paragraphs

if TYPE_CHECKING:
    from deriv.calc.dynamics.modes import Modes, Response
    from deriv.calc.dynamics.simplify import Simplified
    from deriv.calc.dynamics.simulate import Run, Slip

_MOST_SHAPES = 8  # columns
_MOST_ROWS = 40
_MOST_EVENTS = 6
_BALANCE = "Energy: {start} at the start + {supplied} supplied - {damped} damped - {slip} of slip work = {end}"


def modes_text(modes: "Modes") -> str:
    rows = [("mode", "frequency, Hz", "rad/s", "damping ratio", "note")]
    for number, (hertz, ratio) in enumerate(zip(modes.frequencies_hz, modes.damping_ratios, strict=True), start=1):
        note = "rigid body" if hertz == 0 else "overdamped" if ratio > 1 else "unstable" if ratio < 0 else ""
        shown = figures(ratio, 4) if np.isfinite(ratio) else ""
        rows.append((str(number), figures(hertz), figures(2 * np.pi * hertz), shown, note))
    blocks = [[f"Modes of {modes.id}", *aligned(rows)], _shapes(modes)] if rows[1:] else [["No mode oscillates."]]
    return paragraphs(*blocks, [f"note: {note}" for note in modes.notes])


def _shapes(modes: "Modes") -> list[str]:
    if len(modes.coordinates) > _MOST_ROWS:
        return ["The shapes are in --json and --plot."]
    shapes = modes.shapes[:_MOST_SHAPES]
    rows = [[name, *map(_amplitude, row)] for name, row in zip(modes.coordinates, shapes.T, strict=True)]
    title = "Shapes" + f" of the first {len(shapes)}" * (len(shapes) < len(modes.shapes))
    return [title, *aligned([["mode", *(f" {n + 1}" for n in range(len(shapes)))], *rows])]


def _amplitude(x: complex) -> str:
    if np.iscomplexobj(x):
        return f" {abs(x):.4f} at {round(np.angle(x, True))}°"
    return f"{round(x.real, 4) + 0.0: .4f}"


def response_text(response: "Response") -> str:
    rows = [["output", "unit", *(f"at {figures(hertz)} Hz" for hertz in response.frequencies_hz)]]
    for name, values in response.amplitudes.items():
        cells = (
            f"{figures(abs(x), 5)} at {round(np.angle(x, True))}°" if np.isfinite(x) else "unbounded" for x in values
        )
        rows.append([name, response.units[name], *cells])
    title = f"Amplitude and phase for a drive of 1 {response.drive_unit} at {response.drive}"
    return paragraphs([title, *aligned(rows)])


def simplified_text(short: "Simplified") -> str:
    steps = [f"{number:>3}. {step}" for number, step in enumerate(short.steps, start=1)]
    title = f"Simplified by partial systems, for vibration up to {figures(short.study_hz)} Hz"
    if not steps:
        return f"{title}\n  Nothing can be taken out: the model must keep a spare mode, and one at four times that."
    inertias = [("mass", "inertia, kg*m**2"), *((name, figures(x)) for name, x in short.inertias.items())]
    links = [("link", "compliance, rad/(N*m)"), *((f"{a} to {b}", figures(e)) for a, b, e in short.links)]
    errors = [("full, Hz", "simplified, Hz", "error", "note")]
    for full, found, error in zip(short.full_frequencies_hz, short.frequencies_hz, short.errors, strict=True):
        note = "not studied" if full > short.study_hz else ""
        errors.append((figures(full), figures(found), f"{100 * error:+.3g}%", note))
    return paragraphs([title, *steps], aligned(inertias), aligned(links), aligned(errors))


def run_text(run: "Run") -> str:
    peaks = [
        (name, amount(p.value, p.unit), f"{figures(p.time)} s", run.symbols[name].about)
        for name, p in run.peaks.items()
    ]
    slips = [(name, _lock(slip), f"{figures(slip.slip_work)} J", _history(slip)) for name, slip in run.friction.items()]
    states = zip(run.groups["coordinates"], run.groups["velocities"], strict=True)
    final = [[c for n in pair for c in (n, amount(run.series[n][-1], run.symbols[n].unit.text))] for pair in states]
    energy = _BALANCE.format_map({key: f"{figures(value)} J" for key, value in run.energy.items()})
    return paragraphs(
        [f"{run.id} over {figures(run.time[-1])} s, in {run.steps} steps of {run.method}"],
        aligned([("link", "peak", "at", "meaning"), *peaks]),
        aligned([("friction", "locked from", "slip work", "history"), *slips]),
        aligned([("coordinate", "at the end", "velocity", "at the end"), *final]),
        [energy, f"Energy-balance error: {run.energy_error:.1e}"],
    )


def _lock(slip: "Slip") -> str:
    return "-" if slip.lock_time is None else f"{figures(slip.lock_time)} s"


def _history(slip: "Slip") -> str:
    words = [f"{mark} from {figures(t, 4)} s" if t else mark for t, mark in slip.events]
    if len(words) > _MOST_EVENTS:
        words[2:-1] = [f"{len(words) - 3} more changes"]
    return ", ".join(words)
