"""Plots of results, as SVG files or on matplotlib axes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import real
from ._sim_results import FilePath, SimulationResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curves: TypeAlias = (
    SimulationResults
    | Iterable[SimulationResults]
    | Mapping[str, SimulationResults | tuple[ArrayLike, ArrayLike]]
)


def plot(
    path: FilePath | Axes,
    curves: Curves,
    *,
    metric: str = "fer",
    title: str | None = None,
    normal_approximation: bool = False,
) -> None:
    """Plots results, or {label: results}, into an SVG file or on matplotlib axes.

    Under a label, a pair of arrays (x, y) is a curve from elsewhere. `metric` is "fer", "ber",
    "app-ber", "log-loss" or "calibration". `normal_approximation` adds that estimate of the best
    frame error rate for the codes' n and k.
    """
    runs: list[tuple[str | None, _native.Results]] = []
    given: list[tuple[str, list[tuple[float, float]]]] = []
    if isinstance(curves, Mapping):
        for label, curve in curves.items():
            if isinstance(curve, SimulationResults):
                runs.append((str(label), curve._native))
            else:
                x, y = (np.ravel(real("a curve", values)).astype(float) for values in curve)
                given.append((str(label), list(zip(x, y, strict=True))))
    else:
        listed = [curves] if isinstance(curves, SimulationResults) else curves
        runs = [(None, results._native) for results in listed]
    native = _native.Plot(runs, given, metric, title, bool(normal_approximation))
    if isinstance(path, str | os.PathLike):
        native.save(path)
    elif hasattr(path, "errorbar"):
        _draw(native, path, logarithmic_x=metric == "calibration")
    else:
        raise TypeError(f"expected a path or matplotlib axes, not {type(path).__name__}")


def _as_text(text: str) -> str:
    """matplotlib would read dollar signs as a formula, and hide a label that starts with _."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def _draw(plot: _native.Plot, axes: Axes, *, logarithmic_x: bool) -> None:
    (title, x_label, y_label), curves = plot.chart()
    for index, (label, measured, points) in enumerate(curves, len(axes.containers)):
        marker, line = "s^Dvx"[index % 5], ("-", "--", ":", "-.")[index % 4]
        x, y, low, high = np.reshape(points, (-1, 4)).T
        bars = np.maximum([y - low, high - y], 0) if measured else None
        axes.errorbar(x, y, bars, fmt=line + marker * measured, label=_as_text(label))
    axes.set(title=_as_text(title), xlabel=x_label, ylabel=y_label, yscale="log")
    if logarithmic_x:
        axes.set_xscale("log")
    axes.grid(which="both", alpha=0.3)
    axes.legend()
