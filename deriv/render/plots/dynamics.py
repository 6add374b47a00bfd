"""Plots of mode shapes, frequency responses and simulated runs."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from deriv.notation.numbers import figures

if TYPE_CHECKING:
    from deriv.calc.dynamics.modes import Modes, Response
    from deriv.calc.dynamics.simulate import Run

_MOST_MODES = 6
_MOST_LINES = 10


def modes_figure(modes: "Modes", response: "Response") -> Figure:
    """The lowest shapes, above the response of the links, or of the coordinates if there are none."""
    figure = Figure(figsize=(9, 8.5), layout="constrained")
    shapes, sizes, phases = figure.subplots(3, 1, height_ratios=(3, 3, 1.6))
    _draw_shapes(shapes, modes)
    names = [name for name in response.amplitudes if name not in modes.coordinates and not name.endswith("_red")]
    names = [name for name in names if np.nanmax(np.abs(response.amplitudes[name]), initial=0) > 0]
    for name in _spread(names or list(modes.coordinates)):
        values = response.amplitudes[name]
        sizes.plot(response.frequencies_hz, np.abs(values), label=f"{name}, {response.units[name]}", linewidth=1.2)
        phases.plot(response.frequencies_hz, -(-np.round(np.angle(values, True), 6) % 360), linewidth=1)
    sizes.set(xscale="log", yscale="log", ylabel="amplitude")
    sizes.set_title(f"Response to a drive of 1 {response.drive_unit} at {response.drive}")
    top = sizes.get_ylim()[1]
    highest = max(np.nanmax(line.get_ydata()) for line in sizes.lines)
    if sizes.get_ylim()[0] < highest * 1e-7:
        sizes.set_ylim(highest * 1e-7, min(top, highest * 3))
    phases.set(xscale="log", xlabel="frequency, Hz", ylabel="phase, deg", yticks=(-360, -180, 0))
    phases.set_xlim(sizes.get_xlim())
    for axes in (shapes, sizes, phases):
        _finish(axes)
    return figure


def _draw_shapes(axes: Axes, modes: "Modes") -> None:
    is_small, places = len(modes.coordinates) <= 16, np.arange(1, len(modes.coordinates) + 1)
    elastic = np.flatnonzero(modes.frequencies_hz)
    for k in (elastic if elastic.size else np.arange(len(modes.shapes)))[:_MOST_MODES]:
        label = f"mode {k + 1}: {figures(modes.frequencies_hz[k], 4)} Hz"
        shape = np.abs(modes.shapes[k]) if np.iscomplexobj(modes.shapes) else modes.shapes[k]
        axes.plot(places, shape, marker="o" if is_small else "", markersize=4, linewidth=1.2, label=label)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(title=f"Mode shapes of {modes.id}", ylabel="relative amplitude")
    if is_small:
        axes.set_xticks(places, modes.coordinates, rotation=30 * (len(places) > 5))
    else:
        axes.set_xlabel("number of the coordinate")


def run_figure(run: "Run") -> Figure:
    """A panel for each unit among the speeds, the links, and the frictions and inputs."""
    groups = run.groups
    links = [name for name in groups["links"] if not name.endswith("_red")]
    kinds = {
        "position": [] if links or groups["friction"] else groups["coordinates"],
        "speed": groups["velocities"],
        "link load": links,
        "applied": groups["friction"] + groups["inputs"],
    }
    panels: dict[str, list[str]] = {}
    for kind, names in kinds.items():
        for name in names:
            panels.setdefault(f"{kind}, {run.symbols[name].unit}".removesuffix(", 1"), []).append(name)
    figure = Figure(figsize=(9, 1 + 2.3 * len(panels)), layout="constrained")
    every = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, (label, names) in zip(every, panels.items(), strict=True):
        _draw_series(axes, run, names)
        axes.set(ylabel=label, xlim=(0, run.time[-1]))
        _finish(axes)
    every[0].set_title(run.id)
    every[-1].set_xlabel("time, s")
    return figure


def _draw_series(axes: Axes, run: "Run", names: list[str]) -> None:
    if names[0] in run.peaks and len(names) > _MOST_LINES:
        names = sorted(names, key=lambda name: -abs(run.peaks[name].value))[:_MOST_LINES]
    for name in _spread(names):
        peak, slip = run.peaks.get(name), run.friction.get(name)
        label = f"{name}, peak {figures(peak.value, 5)}" if peak else name
        label += f", locked from {figures(slip.lock_time, 4)} s" if slip and slip.lock_time else ""
        (line,) = axes.plot(run.time, run.series[name], linewidth=1.1, label=label)
        if peak:
            axes.plot(peak.time, peak.value, "o", color=line.get_color(), markersize=5, clip_on=False)
        if slip and slip.lock_time:
            axes.axvline(slip.lock_time, color=line.get_color(), linestyle=":", linewidth=1)


def _spread(names: list[str]) -> list[str]:
    """As many as can be told apart, from the first to the last."""
    return [names[k] for k in np.unique(np.linspace(0, len(names) - 1, _MOST_LINES).round().astype(int))]


def _finish(axes: Axes) -> None:
    axes.grid(alpha=0.3)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
